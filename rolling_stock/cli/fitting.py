"""The `fit` command."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

import click

from rolling_stock.cli import common
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import tr

if TYPE_CHECKING:
    from rolling_stock.plugin_api.blocks import Block, Table
    from rolling_stock.stats.life.intervals import Method


@click.command()
@click.argument("file", type=common.PATH)
@click.option(
    "--distribution",
    metavar="NAME",
    help="exponential, weibull, gamma, lognormal, rayleigh, normal, truncated_normal, uniform or "
    "weibull_mixture.  [default: rank them all]",
)
@click.option(
    "--column",
    "columns",
    metavar="FIELD=HEADER",
    multiple=True,
    help="Name the column of time, left, right, failed, censored, entry, count, group or mode. No header means none.",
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
    file: Path,
    distribution: str | None,
    columns: tuple[str, ...],
    intervals: Method,
    out: Path | None,
    json_path: Path | None,
) -> None:
    """Fit life distributions to a table of lives: `time` and `failed`, or `left` and `right`."""
    from rolling_stock.runs.fit.from_file import fit_file

    printed, language = common.json_stream(json_path), common.output_language()
    done = fit_file(
        file, distribution, intervals, _named(columns), language, out, None if printed else json_path
    )
    if printed:
        common.print_json(done.data, printed)
        for remark in done.remarks:
            common.say(remark)
    else:
        _show(done.blocks())
    common.finish(done.warnings)


def _named(columns: Sequence[str]) -> dict[str, str]:
    pairs = [column.partition("=") for column in columns]
    named = {field.strip().lower(): header.strip() for field, sign, header in pairs if sign}
    if len(named) < len(pairs):
        raise InputError(tr("Give --column once for each field, as FIELD=HEADER: --column time=distance."))
    return named


def _show(blocks: Sequence[Block]) -> None:
    from rolling_stock.plugin_api.blocks import Finding, Heading, Table

    for before, block in pairwise([None, *blocks]):
        if before and (isinstance(before, Table) or isinstance(block, Table)):
            click.echo()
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
    click.echo("\n".join([language.say(table.title), *lines]))
    if len(table.rows) > table.limit:
        common.show(tr("Shown: {shown:,d} of {total:,d}.", shown=table.limit, total=len(table.rows)))
    if table.note:
        common.show(table.note)


COMMANDS = [fit]
