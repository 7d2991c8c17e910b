"""The `fit` command."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from rolling_stock.cli import common
from rolling_stock.language.text import tr

if TYPE_CHECKING:
    from rolling_stock.plugin_api.blocks import Block, Table
    from rolling_stock.stats.intervals import Method
    from rolling_stock.stats.ranking import RankedFit


@click.command()
@click.argument("file", type=common.PATH)
@click.option(
    "--distribution",
    metavar="NAME",
    help="exponential, weibull, gamma, lognormal, rayleigh, normal, truncated_normal or uniform.  "
    "[default: rank them all]",
)
@click.option(
    "--intervals",
    type=click.Choice(["auto", "profile", "wald"]),
    default="auto",
    help="How to find the 95 % intervals.  [default: profile likelihood, and Wald from 1,000 failures]",
)
@click.option("--out", type=common.PATH, help="Also write an HTML page with plots.")
@common.json_option
def fit(
    file: Path, distribution: str | None, intervals: Method, out: Path | None, json_path: Path | None
) -> None:
    """Fit life distributions to a table with `time` and `failed`, and optionally `entry`, `count`, `group`."""
    import pandas as pd

    from rolling_stock.intake.forms.lives import read_lives
    from rolling_stock.report.render.files import check_destinations
    from rolling_stock.report.sections.fit_page import fit_blocks
    from rolling_stock.runs.fit import grouped_lives
    from rolling_stock.stats import DISTRIBUTIONS
    from rolling_stock.stats.ranking import ranked_fits

    check_destinations([path for path in (out, json_path) if path and path != common.STANDARD_OUTPUT], [file])
    table = read_lives(file)
    if "group" in table:
        # Groups keep the file's order: sorted as text, 10 would come before 2.
        table["group"] = pd.Categorical(table["group"], table["group"].dropna().unique())
    lives, keys = grouped_lives(table, source=file.name)
    names = [name if isinstance(name, str) else None for name in keys.get("group", [None])]
    laws = DISTRIBUTIONS if distribution is None else [distribution.lower().replace("-", "_")]
    groups = dict(zip(names, ranked_fits(lives, laws, intervals), strict=True))
    if out:
        _write_page(out, file, fit_blocks(groups, charts=True))
    if json_path:
        common.write_json(json_path, _json(groups))
    if json_path != common.STANDARD_OUTPUT:
        _show(fit_blocks(groups, charts=False))


def _json(groups: Mapping[str | None, Sequence[RankedFit]]) -> dict[str, object]:
    from rolling_stock.report.render.json_output import plain

    fits = []
    for name, ranked in groups.items():
        for one in ranked:
            values = plain(one, common.language())
            fits.append({"group": name, **values.pop("fit"), **values})
    return {"schema": 1, "fits": fits}


def _write_page(out: Path, file: Path, blocks: Sequence[Block]) -> None:
    from rolling_stock.report.render.files import write_whole
    from rolling_stock.report.render.page import model_page

    write_whole(out, model_page(tr("Life distributions: {file}", file=file.name), blocks, common.language()))


def _show(blocks: Sequence[Block]) -> None:
    from rolling_stock.plugin_api.blocks import Finding, Heading, Table

    for block in blocks:
        if isinstance(block, Heading):
            common.show(tr("== {text} ==", text=block.text))
        elif isinstance(block, Finding):
            common.show(block.text)
        elif isinstance(block, Table):
            _show_table(block)


def _show_table(table: Table) -> None:
    from rolling_stock.report.render.views import cell_text

    language = common.language()
    rows = [[language.say(column.title) for column in table.columns]] + [
        [cell_text(value, column.format, language) for value, column in zip(row, table.columns, strict=True)]
        for row in table.rows[: table.limit]
    ]
    # A long reason runs on, rather than widening its whole column.
    widths = [max(len(cell) for cell in cells if len(cell) < 50) for cells in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    click.echo("\n".join(["", language.say(table.title), *lines]))
    if len(table.rows) > table.limit:
        common.show(tr("Shown: {shown:,d} of {total:,d}.", shown=table.limit, total=len(table.rows)))
    if table.note:
        common.show(table.note)


COMMANDS = [fit]
