"""The `fit` command."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from rolling_stock.cli import common
from rolling_stock.language.text import tr

if TYPE_CHECKING:
    from rolling_stock.plugin_api.blocks import Block, Table
    from rolling_stock.stats.intervals import Method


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
    from rolling_stock.runs.fit_file import fit_file

    prints_json = json_path == common.STANDARD_OUTPUT
    done = fit_file(
        file, distribution, intervals, common.output_language(), out, None if prints_json else json_path
    )
    if prints_json:
        common.print_json(done.data)
    else:
        _show(done.blocks)
    common.finish(done.warnings)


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
