"""Life distributions from a file of lives, as the `fit` command shows them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from rolling_stock.intake.forms.lives import read_lives
from rolling_stock.language.text import Language, Text, tr
from rolling_stock.plugin_api.blocks import Block
from rolling_stock.report.render.files import check_destinations, write_whole
from rolling_stock.report.render.json_output import json_pieces, plain
from rolling_stock.report.sections.fit_page import fit_blocks
from rolling_stock.runs.fit import grouped_lives
from rolling_stock.stats import DISTRIBUTIONS
from rolling_stock.stats.intervals import Method
from rolling_stock.stats.ranking import RankedFit, ranked_fits


@dataclass(frozen=True)
class Fitted:
    groups: Mapping[str | None, Sequence[RankedFit]]
    language: Language
    warnings: Sequence[Text]

    @property
    def blocks(self) -> Sequence[Block]:
        return fit_blocks(self.groups, charts=False)

    @property
    def data(self) -> dict[str, object]:
        """What `--json` gives."""
        fits = []
        for name, ranked in self.groups.items():
            for one in ranked:
                values = plain(one, self.language)
                fits.append({"group": name, **values.pop("fit"), **values})
        return {"schema": 1, "fits": fits}


def fit_file(
    file: Path,
    distribution: str | None,
    intervals: Method,
    language: Language,
    page: Path | None,
    json: Path | None,
) -> Fitted:
    check_destinations(filter(None, [page, json]), [file])
    table = read_lives(file)
    warnings = table.attrs.pop("told")
    if "group" in table:
        # Groups keep the file's order: sorted as text, 10 would come before 2.
        table["group"] = pd.Categorical(table["group"], table["group"].dropna().unique())
    lives, keys = grouped_lives(table, source=file.name)
    names = [name if isinstance(name, str) else None for name in keys.get("group", [None])]
    laws = DISTRIBUTIONS if distribution is None else [distribution.lower().replace("-", "_")]
    done = Fitted(dict(zip(names, ranked_fits(lives, laws, intervals), strict=True)), language, warnings)
    if page:
        # matplotlib takes a second to import.
        from rolling_stock.report.render.page import model_page

        title = tr("Life distributions: {file}", file=file.name)
        write_whole(page, model_page(title, fit_blocks(done.groups, charts=True), language))
    if json:
        write_whole(json, json_pieces(done.data))
    return done
