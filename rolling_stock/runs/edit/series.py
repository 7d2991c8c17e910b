"""A series' intervals and downtimes, as a form over its file."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import tomlkit

from rolling_stock.domain.series import Series
from rolling_stock.domain.validation import validated
from rolling_stock.intake.files.documents import read_document, read_text
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Language, Text, tr
from rolling_stock.plugin_api.registry import load_registry
from rolling_stock.plugin_api.series_files import SeriesFiles
from rolling_stock.report.render.files import write_whole
from rolling_stock.runs.edit.entries import Entry, Typed, edits_of
from rolling_stock.runs.edit.settings import change_settings
from rolling_stock.runs.edit.toml_files import Edits, apply_edits, value_at
from rolling_stock.runs.open_depot.settings import load_settings
from rolling_stock.runs.scaffold import series_file
from rolling_stock.runs.scaffold.from_log import drafted

MEASURES: dict[str, Text] = {
    "hours": tr("Interval, h"),
    "days": tr("Interval, days"),
    "months": tr("Interval, months"),
    "years": tr("Interval, years"),
    "km": tr("Interval, km"),
    "engine_hours": tr("Interval, engine hours"),
}


@dataclass(frozen=True)
class SeriesForm:
    path: Path
    text: str
    series: Series
    measured: Series | None
    """What the log shows, where it shows enough."""
    is_saved: bool

    @property
    def strategies(self) -> list[str]:
        return list(dict.fromkeys([self.series.usual_strategy or "standard", *self.series.strategies]))

    @property
    def status(self) -> Entry:
        ticked = [] if self.series.practice else ["norms"]
        choices = {"norms": tr("These figures are our norms: compare each month with them")}
        return Entry(("practice",), tr("Norms or practice"), ticked, "ticks", choices)

    def downtime(self, code: str) -> Entry:
        label = tr("{kind}: {what}", kind=self.series.kind_label(code), what=tr("Downtime, h"))
        return Entry(("kinds", code, "downtime_hours"), label, self.series.kinds[code].downtime_hours)

    def intervals(self, strategy: str, code: str) -> list[Entry]:
        stated = self.series.strategies.get(strategy)
        interval = stated.intervals.get(code) if stated else None
        return [
            Entry(
                ("strategies", strategy, "intervals", code, key),
                tr("{kind}: {what}", kind=self.series.kind_label(code), what=label),
                getattr(interval, key, None),
            )
            for key, label in MEASURES.items()
        ]

    def practice(self, code: str) -> list[Text]:
        if not self.measured or code not in self.measured.kinds:
            return []
        intervals = [
            one.intervals[code] for one in self.measured.strategies.values() if code in one.intervals
        ]
        figures = [(label, getattr(one, key)) for one in intervals[:1] for key, label in MEASURES.items()]
        # A kind with no steady interval may only carry its series' norm.
        figures += [(tr("Downtime, h"), self.measured.kinds[code].downtime_hours)] if intervals else []
        return [tr("{kind}: {what}", kind=label, what=value) for label, value in figures if value]


def series_form(name: str, *, from_log: bool | None) -> SeriesForm:
    """The user's own file if there is one, or else a draft that is not yet written.

    With no `from_log`, the draft is the measured practice wherever the log shows one.
    """
    folders = load_settings().plugins_dirs
    registry = load_registry(folders)
    measured = None
    with suppress(InputError):
        measured = validated(Series, drafted(name, None, registry.catalog), name)
    known = registry.catalog.find(name)
    path = Path(registry.sources["series", known.name]) if known else None
    if known and path and path.suffix.lower() == ".toml" and path.parent in folders:
        return SeriesForm(path, read_text(path), known, measured, is_saved=True)
    path, text = series_file(name, None, from_log=measured is not None if from_log is None else from_log)
    if path.exists():  # It is not loaded, and must not be written over.
        read_document(path)
        return SeriesForm(path, read_text(path), _checked(path, read_text(path)), measured, is_saved=True)
    return SeriesForm(path, text, _checked(path, text), measured, is_saved=False)


def save_series(form: SeriesForm, typed: Typed, language: Language) -> None:
    codes = form.series.planned_kinds
    entries = [form.status, *map(form.downtime, codes)]
    entries += [one for name in form.strategies for code in codes for one in form.intervals(name, code)]
    edits = edits_of(entries, typed)
    is_norm = not form.series.practice
    if form.status.path in edits:
        is_norm = bool(edits[form.status.path])
        edits[form.status.path] = None if is_norm else True
    if edits and is_norm and (form.series.practice or not form.is_saved):
        # The report names the source, and these figures are no longer that one's.
        edits |= {("source",): language.say(tr("The depot's own norms")), ("source_labels",): None}
    document = tomlkit.parse(form.text)
    apply_edits(document, edits)
    apply_edits(document, _tidying(document, edits))
    _checked(form.path, document.as_string())
    write_whole(form.path, document.as_string())
    if form.path.parent not in (folders := load_settings().plugins_dirs):
        change_settings({("plugins_dirs",): [one.as_posix() for one in (*folders, form.path.parent)]})


def _tidying(document: tomlkit.TOMLDocument, edits: Edits) -> Edits:
    """A typed figure is no longer assumed, and an interval with no figure left is none."""
    tidy: Edits = {}
    for path in edits:
        table = value_at(document, path[:-1]) or {}
        if path[0] == "kinds" and "downtime_hours" in table.get("assumed", ()):
            tidy[*path[:-1], "assumed"] = [one for one in table["assumed"] if one != "downtime_hours"]
        elif path[0] == "strategies":
            tidy[(*path[:-1], "assumed") if MEASURES.keys() & table.keys() else path[:-1]] = None
    return tidy


def _checked(path: Path, text: str) -> Series:
    values = tomlkit.parse(text).unwrap()
    if "include" in values:
        # Those files are found from its own folder, where a name with a dot first is not loaded.
        draft = path.with_name(f".{path.name}")
        try:
            write_whole(draft, text)
            values = SeriesFiles().norms(draft)
        finally:
            draft.unlink(missing_ok=True)
    return validated(Series, values, str(path))
