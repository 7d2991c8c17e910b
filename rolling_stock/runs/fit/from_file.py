"""Life distributions from a file of lives, as the `fit` command shows them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from rolling_stock.intake.forms.lives import read_lives
from rolling_stock.language.text import Language, Text, tr
from rolling_stock.plugin_api.blocks import Block, Finding
from rolling_stock.report.render.files import check_destinations, write_whole
from rolling_stock.report.render.json_output import json_pieces, plain
from rolling_stock.report.render.page import model_page
from rolling_stock.report.sections.fit_findings import Sample, columns_read, misfit
from rolling_stock.report.sections.fit_page import fit_blocks
from rolling_stock.runs.fit.samples import samples_of
from rolling_stock.stats.life.intervals import Method
from rolling_stock.stats.life.law_comparison import ranked_fits


@dataclass(frozen=True)
class Fitted:
    samples: Sequence[Sample]
    columns: Mapping[str, str]
    unused_columns: Sequence[str]
    language: Language
    warnings: Sequence[Text]

    def blocks(self, *, charts: bool = False) -> Sequence[Block]:
        return [
            *fit_blocks(self.samples, charts=charts),
            Finding(columns_read(self.columns, self.unused_columns)),
        ]

    @property
    def remarks(self) -> Sequence[Text]:
        """What must be said even where only the JSON is printed."""
        return [*filter(None, [misfit(self.samples)]), columns_read(self.columns, self.unused_columns)]

    @property
    def data(self) -> dict[str, object]:
        """What `--json` gives."""
        fits = []
        for sample in self.samples:
            for one in sample.ranked:
                values = plain(one, self.language)
                fits.append({"group": sample.group, "mode": sample.mode, **values.pop("fit"), **values})
        return {
            "schema": 1,
            "fits": fits,
            "columns": dict(self.columns),
            "unused_columns": list(self.unused_columns),
        }


def fit_file(
    file: Path,
    distribution: str | None,
    intervals: Method,
    named: Mapping[str, str],
    language: Language,
    page: Path | None,
    json: Path | None,
) -> Fitted:
    check_destinations(filter(None, [page, json]), [file])
    table = read_lives(file, named=named)
    told, table.attrs = table.attrs, {}
    # Groups keep the file's order: sorted as text, 10 would come before 2.
    group, names = (
        pd.factorize(table["group"]) if "group" in table else (np.full(len(table), -1), pd.Index([]))
    )
    samples = samples_of(
        table,
        np.where(group < 0, len(names), group),
        lambda at: tr("{file}, row {row}", file=file.name, row=str(table.index[at])),
    )
    law = distribution and distribution.lower().replace("-", "_")
    labels = [*names, None]
    fitted = [
        Sample(labels[group], None if mode is None else str(mode), ranked)
        for group, mode, ranked in zip(
            samples.groups, samples.modes, ranked_fits(samples.lives, law, intervals), strict=True
        )
    ]
    done = Fitted(fitted, told["columns"], told["unused"], language, [*told["told"], *samples.warnings])
    if page:
        title = tr("Life distributions: {file}", file=file.name)
        write_whole(page, model_page(title, done.blocks(charts=True), language))
    if json:
        write_whole(json, json_pieces(done.data))
    return done
