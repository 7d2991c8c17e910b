"""The settings that a depot changes most, as a form over rolling-stock.toml."""

import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from rolling_stock.domain.month import Month, parse_days
from rolling_stock.domain.settings import SETTINGS_FILE, Measure, Settings
from rolling_stock.domain.validation import validated
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Text, tr
from rolling_stock.plugin_api.registry import load_registry
from rolling_stock.report.model_runs import model_options
from rolling_stock.report.render.files import write_whole
from rolling_stock.runs.edit.entries import Entry, Typed, edits_of, in_the_forms_words
from rolling_stock.runs.edit.toml_files import Edits, edited, text_of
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
_MEMORY: dict[str, Text] = {
    "": tr("As the program finds"),
    **{f"{n}GB": tr("{size} GB", size=n) for n in (1, 2, 4, 8, 16)},
}
# Each is offered for whichever model has an option of that name.
_SHOP = (
    Entry(("bays",), tr("Repair bays"), None),
    Entry(("weekdays",), tr("Working days"), None, "ticks", _WEEKDAYS),
    Entry(("holidays",), tr("Holidays"), None, "list", hint=tr("24.08 for every 24 August, or 13.04.2026")),
    Entry(("solver_seconds",), tr("Time to search for the plan, seconds"), None),
)


def settings_form() -> dict[Text, list[Entry]]:
    settings = load_settings()
    options = model_options(load_registry(settings.plugins_dirs), settings)
    return {
        tr("Depot"): [
            Entry(("depot_name",), tr("Name of the depot"), settings.depot_name, "text"),
            Entry(("currency",), tr("Currency of costs"), settings.currency, "text"),
            Entry(("memory_limit",), tr("Memory for the store"), settings.memory_limit, "choice", _MEMORY),
        ],
        tr("Targets for the whole fleet"): [
            Entry(("norms", key), label, getattr(settings.norms, key), hint=hint)
            for key, (label, hint) in _TARGETS.items()
        ],
        tr("Repair shop"): [
            replace(entry, path=("models", model, *entry.path), value=_shown(entry, getattr(own, entry.name)))
            for model, own in options.items()
            for entry in _SHOP
            if entry.name in type(own).model_fields
        ],
    }


def _shown(entry: Entry, value: Any) -> Any:
    """The file has a day as 08-24."""
    return [".".join(reversed(day.split("-"))) for day in value] if entry.name == "holidays" else value


def save_settings(typed: Typed) -> None:
    entries = [entry for group in settings_form().values() for entry in group]
    with in_the_forms_words({one.path: one.label for one in entries}, {}):
        change_settings(edits_of(entries, typed))


def add_measure(typed: Mapping[str, str]) -> None:
    """From the form's texts. One that is there already is not noted twice."""
    text = typed.get("text", "").strip()
    try:
        day = date.fromisoformat(typed.get("date", ""))
    except ValueError:
        day = None
    if not (day and text):
        raise InputError(
            tr("A measure needs the day on which it was taken, and a few words on what was done.")
        )
    aim = {key: typed.get(key, "").strip() or None for key in ("series", "component")}
    values = {"date": day, "text": text, **aim, "units": re.findall(r"[^\s,;]+", typed.get("units", ""))}
    _write_measures(
        dict.fromkeys([*load_settings().measures, validated(Measure, values, str(SETTINGS_FILE))])
    )


def remove_measure(day: str, text: str) -> None:
    _write_measures(one for one in load_settings().measures if (str(one.date), one.text) != (day, text))


def _write_measures(measures: Iterable[Measure]) -> None:
    tables = [one.model_dump(exclude_defaults=True) for one in measures]
    listed = [{key: list(value) if key == "units" else value for key, value in one.items()} for one in tables]
    change_settings({("measures",): listed or None})


def mark_month(month: Month, state: str) -> None:
    """As `covered` or `missing`. Any other state leaves it to the log's own pace."""
    change_settings(
        {
            ("coverage", name): [*_without(periods, month), *[str(month)] * (name == state)] or None
            for name, periods in load_settings().coverage
        }
    )


def _without(periods: Sequence[str], month: Month) -> Iterator[str]:
    for period in periods:
        start, end = parse_days(period)
        if end <= month.start or start >= month.end:
            yield period
        else:
            rests = ((start, month.start), (month.end, end))
            yield from (
                f"{since:%Y-%m-%d}..{until - timedelta(1):%Y-%m-%d}"
                for since, until in rests
                if since < until
            )


def change_settings(edits: Edits) -> None:
    """Nothing is written unless a report would accept the result."""
    text = edited(text_of(SETTINGS_FILE), edits)
    settings = validated(Settings, tomllib.loads(text), str(SETTINGS_FILE))
    model_options(load_registry(settings.plugins_dirs), settings)
    write_whole(SETTINGS_FILE, text)
