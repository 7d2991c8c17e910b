"""The `report` and `demo` commands."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from rolling_stock.cli import common
from rolling_stock.language.text import tr

if TYPE_CHECKING:
    from rolling_stock.orchestrator import Run
    from rolling_stock.report.render.painter import Painter


@click.command()
@click.argument("files", nargs=-1, type=common.PATH, metavar="[FILE]...")
@common.db_option
@common.fleet_option
@common.mapping_option
@common.replace_option
@common.add_option
@click.option("--month", metavar="YYYY-MM", help="The month to report on.  [default: the log's latest]")
@click.option("--depot", "depots", multiple=True, metavar="NAME", help="Report on this depot only.")
@click.option("--series", multiple=True, metavar="NAME", help="Report on this series only.")
@click.option("--out", type=common.PATH, help="The HTML file.  [default: report-YYYY-MM.html]")
@common.json_option
@click.option("--xlsx", type=common.PATH, help="Write every table in full as a workbook.")
@common.strict_option
@common.plugins_dir_option
def report(
    files: tuple[Path, ...],
    db: Path | None,
    fleet: Path | None,
    mapping: Path | None,
    replace: bool,
    add: bool,
    month: str | None,
    depots: tuple[str, ...],
    series: tuple[str, ...],
    out: Path | None,
    json_path: Path | None,
    xlsx: Path | None,
    strict: bool,
    plugins_dirs: tuple[Path, ...],
) -> None:
    """Write the monthly report, first ingesting any log files given."""
    painter = _start_painter()
    from rolling_stock.analysis.facts.books import Scope
    from rolling_stock.domain.month import Month
    from rolling_stock.importing.loading import mode_of
    from rolling_stock.orchestrator import Request, run_month
    from rolling_stock.runs.open_depot.settings import load_settings

    printed = common.json_stream(json_path)
    request = Request(
        files=files,
        fleet=fleet,
        month=None if month is None else Month.parse(month),
        scope=Scope(depots, series),
        out=out,
        json=None if printed else json_path,
        xlsx=xlsx,
        mode=mode_of(replace=replace, add=add),
        wants_data=bool(printed),
    )
    settings = load_settings(plugins_dirs, common.chosen_language(), db=db, mapping=mapping)
    run = run_month(request, settings, common.say, painter)
    if printed:
        common.print_json(run.data, printed)
    _conclude(run, strict=strict)


@click.command()
@click.option("--out", type=common.PATH, default="demo", show_default=True, help="The folder to write to.")
def demo(out: Path) -> None:
    """Simulate a depot and write its report."""
    painter = _start_painter()
    from rolling_stock.runs.demo import run_demo

    common.say(tr("Simulating a depot. None of its figures is real."))
    _conclude(run_demo(out, common.output_language().code, painter), strict=False)


def _start_painter() -> Painter:
    """First of all, so that its imports run beside the command's own."""
    from rolling_stock.report.render.painter import second_core

    return click.get_current_context().with_resource(second_core())


def _conclude(run: Run, *, strict: bool) -> None:
    for note in run.notes:
        common.say(note)
    common.say(tr("Wrote the report for {month}: {file}", month=str(run.month), file=str(run.page)))
    if (code := common.language().code) != common.output_language().code:
        common.say(
            tr(
                'The report is in English. For this language, add --lang {code}, or language = "{code}" '
                "to rolling-stock.toml.",
                code=code,
            )
        )
    common.finish([*run.warnings, *run.faults], strict=strict, failed=bool(run.faults))


COMMANDS = [report, demo]
