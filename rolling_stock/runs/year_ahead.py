"""The year ahead on a page of its own, with a what-if that is not saved."""

from collections.abc import Iterable
from pathlib import Path

from rolling_stock.analysis import Analysis
from rolling_stock.analysis.data_quality import find_omissions
from rolling_stock.domain.month import Month
from rolling_stock.domain.validation import validated
from rolling_stock.language.catalogues import catalogue_folders, load_language
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Text, tr
from rolling_stock.plugin_api.blocks import Finding
from rolling_stock.plugin_api.registry import Registry, load_registry
from rolling_stock.report.model_runs import model_options, run_models, stated_usage
from rolling_stock.report.render.files import write_whole
from rolling_stock.report.render.page import model_page
from rolling_stock.report.render.workbook import workbook_bytes
from rolling_stock.report.sections.coverage import part_month
from rolling_stock.report.sections.quality import SIMULATED
from rolling_stock.runs.edit.entries import Entry, Typed, in_the_forms_words
from rolling_stock.runs.open_depot.settings import load_settings
from rolling_stock.runs.open_depot.store import existing_store

_TRAFFIC = Entry(("traffic_percent",), tr("Change in traffic, %"), None, hint=tr("Such as 20, or -10"))
_BAYS = Entry(("extra_bays",), tr("Bays to add"), None)


def what_if_form(series_names: Iterable[str]) -> list[Entry]:
    catalog = load_registry(load_settings().plugins_dirs, needs_models=False).catalog
    strategies = [
        Entry(
            ("strategies", name),
            tr("Strategy of {series}", series=series.label),
            "",
            "choice",
            {"": tr("As now"), **{one: series.strategy_label(one) for one in series.strategies}},
        )
        for name in series_names
        if (series := catalog.get(name)) and len(series.strategies) > 1
    ]
    return [_TRAFFIC, *strategies, _BAYS]


def write_year_ahead(month: Month, typed: Typed, language_code: str, page: Path) -> None:
    """From the log as it stood at that month's end. The workbook goes beside the page."""
    settings = load_settings(language=language_code)
    registry = load_registry(settings.plugins_dirs)
    name, options = _planner(registry), model_options(registry, settings)
    model, entries = registry.models[name], what_if_form(registry.catalog)
    asked = {one.path: value for one in entries if (value := one.read(typed.get(one.name, [])))}
    values = {one.name: asked.get(one.path, 0) for one in (_TRAFFIC, _BAYS)}
    values["strategies"] = {path[1]: value for path, value in asked.items() if path[1:]}
    with in_the_forms_words({one.path: one.label for one in entries}, {}):
        options[name] = validated(model.options, options[name].model_dump() | values, "")
    folders = [*catalogue_folders(registry.models.values()), *settings.plugins_dirs]
    language = load_language(language_code, folders, settings.currency).plain
    with existing_store(None, write=False) as store:
        usage = stated_usage(registry, options)
        analysis = Analysis(store.connection, registry.catalog, month, stated=settings.coverage, usage=usage)
        [run] = run_models(registry, analysis, options, language, only=[name])
        omissions = find_omissions(analysis)
        doubts = [*[SIMULATED] * omissions.simulated, *filter(None, [part_month(analysis)])]
    heading: list[Text] = [tr("From the log as it stood at the end of {month:MMMM y}.", month=month), *doubts]
    write_whole(page, model_page(model.title, [*map(Finding, heading), *run.section.blocks], language))
    write_whole(
        page.with_suffix(".xlsx"), workbook_bytes([model.title, *heading], month, [run.section], language)
    )


def _planner(registry: Registry) -> str:
    """Whichever model has the form's options."""
    for name, model in registry.models.items():
        if _TRAFFIC.name in model.options.model_fields:
            return name
    raise InputError(tr("No model that draws up the year ahead is loaded. Install the program again."))
