"""The monthly report as a Python call."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rolling_stock.analysis.facts.books import Scope
from rolling_stock.domain.month import Month
from rolling_stock.importing.loading import mode_of
from rolling_stock.orchestrator import Request, run_month
from rolling_stock.report.render.json_output import in_full
from rolling_stock.runs.open_depot.settings import FilePath, load_settings, several


@dataclass(frozen=True)
class Report:
    page: Path
    """The HTML file that was written."""
    data: dict[str, Any]
    """What `--json` gives."""
    warnings: tuple[str, ...]
    """What `--strict` would have met, and the plugins that failed."""


def make_report(
    files: FilePath | Iterable[FilePath] = (),
    *,
    db: FilePath | None = None,
    fleet: FilePath | None = None,
    mapping: FilePath | None = None,
    month: str | None = None,
    lang: str | None = None,
    out: FilePath | None = None,
    xlsx: FilePath | None = None,
    depots: str | Iterable[str] = (),
    series: str | Iterable[str] = (),
    plugins_dirs: FilePath | Iterable[FilePath] = (),
    replace: bool = False,
    add: bool = False,
) -> Report:
    """Do what `rolling-stock report` does. Raises `InputError` where the command would exit with code 2."""
    settings = load_settings(plugins_dirs, lang, db=db, mapping=mapping)
    request = Request(
        files=[Path(file) for file in several(files)],
        fleet=Path(fleet) if fleet else None,
        month=None if month is None else Month.parse(month),
        scope=Scope(several(depots), several(series)),
        out=Path(out) if out else None,
        xlsx=Path(xlsx) if xlsx else None,
        mode=mode_of(replace=replace, add=add),
        wants_data=True,
    )
    run = run_month(request, settings)
    return Report(run.page, in_full(run.data), tuple(map(str, (*run.warnings, *run.faults))))
