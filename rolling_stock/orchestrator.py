"""The month's run: ingest, analyse, run the models, write the report."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from rolling_stock.analysis import Analysis
from rolling_stock.analysis.facts.books import Scope
from rolling_stock.analysis.facts.coverage import choose_month, log_span
from rolling_stock.analysis.facts.workspace import Workspace
from rolling_stock.domain.imports import Mode
from rolling_stock.domain.month import Month
from rolling_stock.domain.settings import Settings
from rolling_stock.importing.loading import Ingested, load_files
from rolling_stock.intake.staging.stage import Progress
from rolling_stock.language.catalogues import catalogue_folders, load_language
from rolling_stock.language.text import Text, tr
from rolling_stock.plugin_api.registry import load_registry
from rolling_stock.report.composition import Composition
from rolling_stock.report.model_runs import model_options, run_models, stated_usage
from rolling_stock.report.render.files import check_destinations, write_whole
from rolling_stock.report.render.json_output import json_pieces
from rolling_stock.report.render.painter import Painter, paint_here
from rolling_stock.report.sections.quality import ImportHistory
from rolling_stock.report.sections.revision import Figures, Revision, month_figures
from rolling_stock.store import Store, open_store

_MANY_ROWS = 100_000


@dataclass(frozen=True)
class Request:
    files: Sequence[Path] = ()
    fleet: Path | None = None
    month: Month | None = None
    scope: Scope = field(default_factory=Scope)
    out: Path | None = None
    json: Path | None = None
    xlsx: Path | None = None
    mode: Mode = ""
    revision: Revision | None = None
    wants_data: bool = False
    """Whether the caller needs the JSON's contents, which take time for a large fleet."""


@dataclass(frozen=True)
class Run:
    month: Month
    page: Path
    data: dict[str, Any]
    notes: Sequence[Text]
    warnings: Sequence[Text]
    faults: Sequence[Text]
    figures: Figures


def run_month(
    request: Request, settings: Settings, progress: Progress | None = None, painter: Painter = paint_here
) -> Run:
    registry = load_registry(settings.plugins_dirs)
    options = model_options(registry, settings)
    usage = stated_usage(registry, options)
    language = load_language(
        settings.language,
        [*catalogue_folders(registry.models.values()), *settings.plugins_dirs],
        settings.currency,
    ).plain
    fleet = request.fleet or (settings.fleet if request.files else None)
    importing = bool(request.files or fleet)

    with open_store(settings.db, write=importing, memory_limit=settings.memory_limit) as store:
        # Whatever can refuse the run does so before the import is committed.
        with store.transaction():
            loaded = Ingested()
            if importing:
                loaded = load_files(
                    store,
                    request.files,
                    fleet=fleet,
                    mapping=settings.mapping,
                    registry=registry,
                    progress=progress,
                    mode=request.mode,
                    settings=settings,
                )
            month = choose_month(Workspace(store.connection), request.month, settings.coverage)
            if request.month is None and month < (last := log_span(Workspace(store.connection))[1]):
                loaded.notes.append(
                    tr(
                        "The few rows after {month} do not set the report's month. --month {last} reports on the last.",
                        month=str(month),
                        last=str(last),
                    )
                )
            page = request.out or Path(f"report-{month}.html")
            inputs = [*request.files, settings.db, fleet, settings.mapping]
            check_destinations(filter(None, [page, request.json, request.xlsx]), filter(None, inputs))
            tell = _progress_if_large(store, progress)
            tell(tr("Counting the hours…"))
            analysis = Analysis(
                store.connection, registry.catalog, month, request.scope, settings.coverage, usage
            )

        tell(tr("Running the models…"))
        if not settings.memory_limit:
            store.leave_room(len(analysis.query("SELECT unit_id FROM units")))
        runs = run_models(registry, analysis, options, language, painter)
        report = Composition(
            analysis,
            request.scope,
            registry,
            runs,
            ImportHistory.of(store, month),
            settings,
            language,
            painter,
            request.revision,
        )
        tell(tr("Writing the report…"))
        _write(report, page, request)
        data = report.data if request.wants_data else {}
        return Run(
            month,
            page,
            data,
            [*store.notes, *loaded.notes],
            [*loaded.warnings, *report.warnings],
            report.faults,
            month_figures(analysis),
        )


def _progress_if_large(store: Store, progress: Progress | None) -> Progress:
    rows = sum(file.stored for entry in store.imports() for file in entry.files)
    return progress if progress and rows > _MANY_ROWS else lambda _: None


def _write(report: Composition, page: Path, request: Request) -> None:
    write_whole(page, report.html)
    if request.json:
        write_whole(request.json, json_pieces(report.data))
    if request.xlsx:
        write_whole(request.xlsx, report.workbook)
