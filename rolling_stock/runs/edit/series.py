"""A series' intervals and downtimes, as a form over its file."""

import tomllib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from rolling_stock.domain.kind_spellings import identify_kind
from rolling_stock.domain.norms import Interval
from rolling_stock.domain.series import Catalog, Series
from rolling_stock.domain.validation import validated
from rolling_stock.intake.files.documents import read_document, read_text
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Language, Text, tr
from rolling_stock.plugin_api.registry import load_registry
from rolling_stock.plugin_api.series_files import SeriesFiles
from rolling_stock.report.render.files import write_whole
from rolling_stock.runs.edit.entries import Entry, Typed, in_the_forms_words
from rolling_stock.runs.edit.settings import change_settings
from rolling_stock.runs.edit.toml_files import Edits, edited, value_at
from rolling_stock.runs.open_depot.folder import put_aside
from rolling_stock.runs.open_depot.settings import load_settings
from rolling_stock.runs.scaffold import series_file
from rolling_stock.runs.scaffold.from_log import drafted, keys_of
from rolling_stock.runs.scaffold.toml_text import series_text

_TIMES: dict[str, Text] = {
    "hours": tr("hours"),
    "days": tr("days"),
    "months": tr("months"),
    "years": tr("years"),
}
_RUNS: dict[str, Text] = {"km": tr("Interval, km"), "engine_hours": tr("Interval, engine hours")}
_DOWNTIME, _TIME = tr("Downtime, h"), tr("Interval")
HEADERS = (_DOWNTIME, _TIME, *_RUNS.values())
_KINDS_OF_A_NEW_SERIES = 6


@dataclass(frozen=True)
class Row:
    """One kind under one strategy. A blank one has a `name` to fill in."""

    strategy: str
    code: str
    label: Text
    name: Entry | None
    downtime: Entry
    time: Entry
    unit: Entry
    runs: list[Entry]

    @property
    def entries(self) -> list[Entry]:
        return [self.downtime, self.time, self.unit, *self.runs]


@dataclass(frozen=True)
class SeriesForm:
    path: Path
    text: str
    series: Series
    """The figures in force."""
    measured: Series | None
    """What the log shows, where it shows enough."""
    is_saved: bool
    is_built_in: bool

    @property
    def strategies(self) -> list[str]:
        return list(dict.fromkeys([self.series.usual_strategy or "standard", *self.series.strategies]))

    @property
    def status(self) -> Entry:
        choices = {"norms": tr("These figures are our norms: compare each month with them")}
        return Entry(("practice",), tr("Norms or practice"), [], "ticks", choices)

    def rows(self, strategy: str) -> Iterator[Row]:
        stated, codes = self.series.strategies.get(strategy), self.series.planned_kinds
        for code in codes:
            interval = stated.intervals.get(code) if stated else None
            yield _row(
                strategy, code, self.series.kind_label(code), self.series.kinds[code].downtime_hours, interval
            )
        blanks = (strategy == self.strategies[0]) * (1 if codes else _KINDS_OF_A_NEW_SERIES)
        for number in range(1, blanks + 1):
            label = tr("New kind {number}", number=number)
            row = _row(strategy, f"+{number}", label, None, None)
            yield replace(row, name=Entry(("kinds", row.code), label, None, "text"))

    def practice(self, code: str) -> list[Text]:
        if not self.measured or code not in self.measured.kinds:
            return []
        intervals = [
            one.intervals[code] for one in self.measured.strategies.values() if code in one.intervals
        ]
        # A kind with no steady interval may only carry its series' norm.
        if not intervals:
            return []
        time, unit = _time_of(intervals[0])
        figures: list[tuple[Text, object]] = [
            (_DOWNTIME, self.measured.kinds[code].downtime_hours),
            (_TIME, time and tr("{value} {unit}", value=time, unit=_TIMES[unit])),
        ]
        figures += [(label, getattr(intervals[0], key)) for key, label in _RUNS.items()]
        return [tr("{kind}: {what}", kind=label, what=value) for label, value in figures if value]


def _row(strategy: str, code: str, label: Text, downtime: float | None, interval: Interval | None) -> Row:
    def titled(what: Text) -> Text:
        return tr("{kind}: {what}", kind=label, what=what)

    path, (time, unit) = ("strategies", strategy, "intervals", code), _time_of(interval)
    return Row(
        strategy,
        code,
        label,
        None,
        Entry(("kinds", code, "downtime_hours"), titled(_DOWNTIME), downtime),
        Entry(path, titled(_TIME), time),
        Entry((*path, "unit"), titled(tr("Counted in")), unit, "choice", _TIMES),
        [Entry((*path, key), titled(what), getattr(interval, key, None)) for key, what in _RUNS.items()],
    )


def _time_of(interval: Interval | None) -> tuple[float | None, str]:
    """A file may add several units up, as in a year and six months."""
    given = [unit for unit in _TIMES if getattr(interval, unit, None)]
    if not (interval and interval.time_hours):
        return None, "days"
    unit = given[0]
    return round(interval.time_hours / (Interval.model_validate({unit: 1}).time_hours or 1), 6), unit


def own_series() -> dict[str, Text]:
    """Those that the user's files hold, which the log may not have yet."""
    folders = load_settings().plugins_dirs
    registry = load_registry(folders, needs_models=False)
    own = (name for name in registry.catalog if Path(registry.sources["series", name]).parent in folders)
    return {name: registry.catalog.label(name) for name in own}


def measured_practice(name: str) -> Series | None:
    with suppress(InputError):
        return validated(
            Series, drafted(name, None, load_registry(load_settings().plugins_dirs).catalog), name
        )
    return None


def series_form(name: str, measured: Series | None) -> SeriesForm:
    """The user's own file if there is one, or else a draft of what the report goes by: the norms, or the practice."""
    folders = load_settings().plugins_dirs
    registry = load_registry(folders, needs_models=False)
    known = registry.catalog.find(name)
    is_built_in = bool(load_registry(needs_models=False).catalog.find(name))
    path = Path(registry.sources["series", known.name]) if known else None
    if known and path and path.suffix.lower() == ".toml" and path.parent in folders:
        return SeriesForm(path, read_text(path), known, measured, True, is_built_in)
    path, text = series_file(name, None, from_log=False)
    if path.exists():  # It is not loaded, and must not be written over.
        read_document(path)
        return SeriesForm(path, read_text(path), _checked(path, read_text(path)), measured, True, is_built_in)
    if measured and not (known and known.strategies):
        text = series_text(keys_of(measured))
    elif not known:
        text = edited("", {("name",): name, ("source",): name}) + "\n[kinds]\n"
    return SeriesForm(path, text, _checked(path, text), measured, False, is_built_in)


def save_series(form: SeriesForm, typed: Typed, language: Language) -> None:
    catalog = load_registry(load_settings().plugins_dirs, needs_models=False).catalog
    edits: Edits = {}
    labels: dict[tuple[str, ...], Text] = {}
    added: list[str] = []
    for row in (row for name in form.strategies for row in form.rows(name)):
        code = row.code
        if row.name and any(one.name in typed for one in (row.name, *row.entries)):
            added.append(code := _new_kind(form.series, catalog, row, typed, edits))
        edits |= _edits_of(row, code, typed)
        labels |= {
            tuple(code if key == row.code else key for key in one.path): one.label for one in row.entries
        }
    if added and not form.series.planned_kinds:
        edits[("chain",)] = added
    if not (edits or form.series.planned_kinds):
        raise InputError(tr("Give the series at least one kind of repair."))
    is_norm = not form.series.practice or bool(typed.get(form.status.name))
    if is_norm and (form.series.practice or (edits and not form.is_saved)):
        # The report names the source, and these figures are no longer that one's.
        edits |= {("practice",): None, ("source_labels",): None, ("reference_only",): None}
        edits[("source",)] = language.say(tr("The depot's own norms"))
    if not edits:
        return
    text = edited(form.text, edits)
    text = edited(text, _tidying(tomllib.loads(text), edits))
    with in_the_forms_words(labels, {code: form.series.kind_label(code) for code in form.series.kinds}):
        _checked(form.path, text)
    write_whole(form.path, text)
    if form.path.parent not in (folders := load_settings().plugins_dirs):
        change_settings({("plugins_dirs",): [one.as_posix() for one in (*folders, form.path.parent)]})


def reset_series(form: SeriesForm) -> Path:
    """Gives where the user's own file is kept now."""
    if not form.is_saved:
        raise InputError(tr("This series has no figures of your own."))
    return put_aside(form.path)


def _new_kind(series: Series, catalog: Catalog, row: Row, typed: Typed, edits: Edits) -> str:
    """Its code is the one that the store already has for such rows, if the known series agree on one."""
    name = "".join(typed.get(row.name.name, [])).strip() if row.name else ""
    known = identify_kind(catalog, "", 0, name)
    code = known[0] if known and known[0] != known[1] and known[1] == "planned" else name
    if not name or series.find_kind(name) or ("kinds", code, "class") in edits:
        raise InputError(tr("{label}: give it a name that no other kind has, such as PR-2.", label=row.label))
    edits["kinds", code, "class"] = "planned"
    edits["kinds", code, "labels"] = {"uk": name} if name != code else None
    return code


def _edits_of(row: Row, code: str, typed: Typed) -> Edits:
    path = ("strategies", row.strategy, "intervals", code)
    edits: Edits = {(*path, one.path[-1]): one.read(typed[one.name]) for one in row.runs if one.name in typed}
    if row.downtime.name in typed:
        edits["kinds", code, "downtime_hours"] = row.downtime.read(typed[row.downtime.name])
    if row.time.name in typed or row.unit.name in typed:
        time, unit = (one.read(typed.get(one.name, one.texts)) for one in (row.time, row.unit))
        edits |= {(*path, one): time if one == unit else None for one in _TIMES}
    return edits


def _tidying(document: dict[str, object], edits: Edits) -> Edits:
    """A typed figure is no longer assumed, and an interval with no figure left is none."""
    tidy: Edits = {}
    for path in edits:
        table = value_at(document, path[:-1]) or {}
        if path[0] == "kinds" and "downtime_hours" in table.get("assumed", ()):
            tidy[*path[:-1], "assumed"] = [one for one in table["assumed"] if one != "downtime_hours"]
        elif path[0] == "strategies":
            tidy[(*path[:-1], "assumed") if {*_TIMES, *_RUNS} & table.keys() else path[:-1]] = None
    return tidy


def _checked(path: Path, text: str) -> Series:
    values = tomllib.loads(text)
    if "include" in values:
        # Those files are found from its own folder, where a name with a dot first is not loaded.
        draft = path.with_name(f".{path.name}")
        try:
            write_whole(draft, text)
            values = SeriesFiles().norms(draft)
        finally:
            draft.unlink(missing_ok=True)
    return validated(Series, values, str(path))
