"""The settings that a depot changes most, as a form over rolling-stock.toml."""

import tomllib
from dataclasses import replace

from rolling_stock.domain.settings import SETTINGS_FILE, Settings
from rolling_stock.domain.validation import validated
from rolling_stock.language.text import Text, tr
from rolling_stock.plugin_api.registry import load_registry
from rolling_stock.report.model_runs import model_options
from rolling_stock.report.render.files import write_whole
from rolling_stock.runs.edit.entries import Entry, Typed, edits_of
from rolling_stock.runs.edit.toml_files import Edits, apply_edits, open_document
from rolling_stock.runs.open_depot.settings import load_settings

_SHARE = tr("From 0 to 1, such as 0.95")
_TARGETS: dict[str, tuple[Text, Text]] = {
    "ktu": (tr("Technical utilisation, Ktu"), _SHARE),
    "availability": (tr("Availability"), _SHARE),
    "mtbf_hours": (tr("MTBF, h"), ""),
    "mttr_hours": (tr("MTTR, h"), ""),
    "failure_rate_per_million_km": (tr("Failures per million km"), ""),
}
_WEEKDAYS: dict[str, Text] = {
    "mon": tr("Monday"),
    "tue": tr("Tuesday"),
    "wed": tr("Wednesday"),
    "thu": tr("Thursday"),
    "fri": tr("Friday"),
    "sat": tr("Saturday"),
    "sun": tr("Sunday"),
}
# Each is offered for whichever model has an option of that name.
_SHOP = (
    Entry(("bays",), tr("Repair bays"), None),
    Entry(("weekdays",), tr("Working days"), None, "ticks", _WEEKDAYS),
    Entry(("holidays",), tr("Holidays"), None, "list", hint=tr("08-24 for every 24 August, or 2026-04-13")),
)


def settings_form() -> dict[Text, list[Entry]]:
    settings = load_settings()
    options = model_options(load_registry(settings.plugins_dirs), settings)
    return {
        tr("Depot"): [
            Entry(("depot_name",), tr("Name of the depot"), settings.depot_name, "text"),
            Entry(("currency",), tr("Currency of costs"), settings.currency, "text"),
        ],
        tr("Targets for the whole fleet"): [
            Entry(("norms", key), label, getattr(settings.norms, key), hint=hint)
            for key, (label, hint) in _TARGETS.items()
        ],
        tr("Repair shop"): [
            replace(entry, path=("models", model, *entry.path), value=getattr(own, entry.name))
            for model, own in options.items()
            for entry in _SHOP
            if entry.name in type(own).model_fields
        ],
    }


def save_settings(typed: Typed) -> None:
    change_settings(edits_of([entry for group in settings_form().values() for entry in group], typed))


def change_settings(edits: Edits) -> None:
    """Nothing is written unless a report would accept the result."""
    document = open_document(SETTINGS_FILE)
    apply_edits(document, edits)
    text = document.as_string()
    settings = validated(Settings, tomllib.loads(text), str(SETTINGS_FILE))
    model_options(load_registry(settings.plugins_dirs), settings)
    write_whole(SETTINGS_FILE, text)
