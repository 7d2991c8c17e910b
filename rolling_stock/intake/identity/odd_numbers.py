"""Spellings of a unit that are unlike their column's others. None of them founds a new unit unsaid."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from rolling_stock.intake.columns.cells import Cells
from rolling_stock.intake.identity.like_spellings import one_slip_from
from rolling_stock.intake.identity.roster import Roster, split_section
from rolling_stock.intake.staging.doubts import Choice, Doubt
from rolling_stock.intake.text.vocabulary import is_footer
from rolling_stock.intake.values.kinds import counted
from rolling_stock.language.sql_text import literals
from rolling_stock.language.text import Message, Text, tr

_LOOK_ALIKES = str.maketrans("OoОоІіIl|Зз", "00001111133")
_SURE_BREAK = re.compile(r"(?i)\s*[,;+&\n]\s*|\s+(?:і|й|та|и|and)\s+")
_ANY_BREAK = re.compile(r"[\s,/\\–—-]+")
_WAGON_DIGITS = 8
_SHOWN, _NEIGHBOURS = 5, 5
# Among more numbers, nearly any is one slip from another.
_MOST_COMPARED = 200
_MISREADINGS = ("list", "letters", "remark")
_AS_TYPED = tr("Units of their own, as typed")

Spelling = tuple[str, str]
"""The cells of the series and of the unit."""


@dataclass
class Mends:
    respelt: dict[str, Sequence[str]] = field(default_factory=dict)
    no_units: set[str] = field(default_factory=set)


def mend_odd_numbers(cells: Cells, rows: Mapping[Spelling, int], roster: Roster, stored: set[str]) -> Mends:
    """`rows` counts the records of each spelling, and `stored` has the names that earlier files gave."""
    names = {text: roster.without_zeros(text) for _, text in rows if text.isascii() and text.isdigit()}
    others = ((series, text) for series, text in rows if text not in names and not is_footer(text))
    names |= {text: unit.name for series, text in others if (unit := roster.identify(series, text))}
    counts: Counter[str] = Counter()
    for (_, text), count in rows.items():
        counts[text] += count
    column = _Column(names, counts, stored, roster)
    habits: dict[str, dict[str, Sequence[str]]] = defaultdict(dict)
    for text, name in names.items():
        habit = column.habit_of(text)
        # A name that is stored is no stranger, though an earlier reader may have misread it.
        if habit and (name not in stored or habit[0] in _MISREADINGS):
            habits[habit[0]][text] = habit[1]
    if any(len(name) > 2 for name in names.values()):
        _ask_about_noughts(cells, {text: counts[text] for text, name in names.items() if not name.strip("0")})
    mends = Mends()
    for name, found in habits.items():
        _settle(cells, name, found, mends)
    return mends


class _Column:
    def __init__(
        self, names: Mapping[str, str], counts: Counter[str], stored: set[str], roster: Roster
    ) -> None:
        self._names, self._counts, self._roster = names, counts, roster
        self._rows = Counter(dict.fromkeys(stored, 3))  # A stored unit counts as often seen.
        for text, name in names.items():
            self._rows[name] += counts[text]
        self._known = {*names.values(), *stored}
        self._numbers = {name for name in self._known if name.isdecimal()}
        self._lengths = Counter(map(len, self._numbers))
        odd = [text for text, name in names.items() if not name.isdecimal() and name not in stored]
        self._patterns = Counter(map(_pattern, odd))
        strangers = [text for text in odd if not self._holds_a_number(text)]
        self._is_numbered = len(self._numbers) >= 2 * len(strangers) or sum(counts.values()) > 5 * sum(
            counts[one] for one in strangers
        )
        self._is_numbered &= bool(self._numbers)

    def habit_of(self, text: str) -> tuple[str, Sequence[str]] | None:
        """Its name, and the units that the text may stand for."""
        name = self._names[text]
        if text.isdecimal():
            return self._slip(text, name)
        series, rest = self._roster.split_series(text)
        if several := self._as_several(series, rest, is_a_number=name.isdecimal()):
            return several
        if name.isdecimal():
            return self._slip(text, name)
        if not self._is_numbered:
            return None
        digits = rest.translate(_LOOK_ALIKES)
        if digits != rest and digits.isdecimal() and re.search(r"\d", rest) and self._is_unit(digits):
            return "letters" if self._is_unit(digits, surely=True) else "new letters", [series + digits]
        return self._with_more(text, series, rest)

    def _as_several(self, series: str, text: str, *, is_a_number: bool) -> tuple[str, Sequence[str]] | None:
        """A comma or an "and" makes a list. A space or a slash may be inside one number, so it takes known units."""
        for habit, pieces in (("list", _SURE_BREAK.split(text)), ("several", _ANY_BREAK.split(text))):
            known = sum(self._is_unit(piece, surely=True) for piece in pieces)
            are_whole = all(piece.isdecimal() and len(piece) == _WAGON_DIGITS for piece in pieces)
            needed = 0 if are_whole else len(pieces) if is_a_number else habit == "several"
            if len(pieces) > 1 and known >= needed and (are_whole or all(map(self._is_unit, pieces))):
                return habit, [
                    piece if self._roster.split_series(piece)[0] else series + piece for piece in pieces
                ]
        return None

    def _with_more(self, text: str, series: str, rest: str) -> tuple[str, Sequence[str]] | None:
        whole, section = split_section(rest)
        if section and whole.strip().isdecimal():
            others = (split_section(other)[0] for other in self._known if other != self._names[text])
            return ("section", [series + whole]) if whole.strip().lstrip("0") in others else None
        if re.fullmatch(r"\d+\s?[^\W\d]", rest):  # A letter tells two vehicles of one number apart.
            return None
        numbers = [one for one in re.findall(r"(?<![\w.-])\d{2,}(?![\w-]|\.\d)", rest) if self._is_unit(one)]
        numbers = [one for one in numbers if self._is_unit(one, surely=True)] or numbers
        is_the_usual_form = self._patterns[_pattern(text)] == len(self._names) > 2
        if len(numbers) == 1 and numbers[0] != rest and not is_the_usual_form:
            return "remark", [series + numbers[0]]
        if not re.search(r"\d", text):
            return "words", []
        return ("unlike", []) if self._patterns[_pattern(text)] < 3 else None

    def _slip(self, text: str, name: str) -> tuple[str, Sequence[str]] | None:
        """A digit lost or doubled shows where all numbers are of one length, and a swap where they lie far apart."""
        if self._counts[text] > 2 or len(self._numbers) > _MOST_COMPARED:
            return None
        usual, alike = self._lengths.most_common(1)[0]
        swaps = (name[:at] + name[at + 1] + name[at] + name[at + 2 :] for at in range(len(name) - 1))
        near = [one for one in swaps if self._rows[one] >= 2 * self._rows[name]]
        if near and any(
            str(int(name) + step) in self._numbers for step in range(-_NEIGHBOURS, _NEIGHBOURS + 1) if step
        ):
            return None
        is_odd = (
            alike >= max(3, 4 * self._lengths[len(name)] - 1) and abs(len(name) - usual) == 1 and usual > 2
        )
        if is_odd and len(text) != usual:
            near = one_slip_from(name, sorted(one for one in self._numbers if len(one) == usual))
        return (
            ("slip", [text.replace(name, near[0])] if len(near) == 1 else [])
            if near and len(name) > 2
            else None
        )

    def _is_unit(self, text: str, *, surely: bool = False) -> bool:
        number = self._roster.split_series(text)[1].strip("№# ")
        is_known = number in self._known or (number.isdecimal() and number.lstrip("0") in self._numbers)
        return is_known or (
            not surely and number.isdecimal() and (len(number) in self._lengths or not self._lengths)
        )

    def _holds_a_number(self, text: str) -> bool:
        return any(map(self._is_unit, re.findall(r"(?<![^\W\d])\d{2,}", text.translate(_LOOK_ALIKES))))


def _pattern(text: str) -> str:
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", text))


def _settle(cells: Cells, habit: str, found: Mapping[str, Sequence[str]], mends: Mends) -> None:
    typed = [f'"{text[:40]}"' for text in found][:_SHOWN]
    meant = [" + ".join(one) for one in found.values() if one][:_SHOWN]
    if habit in ("list", "letters"):
        cells.stage.notes.append(
            tr("{file}: read {typed} as {meant}.", file=cells.stage.file, typed=typed, meant=meant)
        )
        mends.respelt |= found
        return
    mended = (
        {"mended": tr("The units {units}", units=meant)}
        if meant
        else {"aside": tr("No units: set these rows aside")}
    )
    doubts: dict[str, tuple[Message, str]] = {
        "several": (tr("these may each name several units: {typed}.", typed=typed), "mended"),
        "new letters": (tr("these seem to have letters typed for digits: {typed}.", typed=typed), "mended"),
        "remark": (tr("these seem to be numbers with a remark: {typed}.", typed=typed), "mended"),
        "section": (
            tr("these may be sections, though their series is not known to have any: {typed}.", typed=typed),
            "as-typed",
        ),
        "slip": (
            tr("these are seldom seen, and are one slip away from other numbers: {typed}.", typed=typed),
            "as-typed",
        ),
        "words": (tr("these are words, where the other units have numbers: {typed}.", typed=typed), "aside"),
        "unlike": (tr("these are unlike the other units' numbers: {typed}.", typed=typed), "as-typed"),
    }
    finding, taken = doubts[habit]
    rows = cells.find(f"wanted AND list_contains({literals(found)}, unit)")
    readings: dict[str, Text] = {**mended, "as-typed": _AS_TYPED}
    # A slip is one of its own, and the other habits are the clerk's from month to month.
    name = f"units: {habit}" + f" {' '.join(found)}" * (habit in ("slip", "unlike"))
    place, places = (rows.place, rows.rows) if rows else (cells.stage.file, ())
    answer = cells.stage.ask(name, place, finding, readings, taken, rows=() if taken == "aside" else places)
    if answer == "mended":
        mends.respelt |= {text: units for text, units in found.items() if units}
    elif answer == "aside":
        mends.no_units.update(found)


def _ask_about_noughts(cells: Cells, noughts: Mapping[str, int]) -> None:
    missing = cells.layout.missing.get("unit")
    if noughts and missing is None:
        choices = {
            "unknown": Choice(tr("Not known: set these rows aside"), ("missing", "unit"), list(noughts)),
            "real": Choice(tr("It is a real number"), ("missing", "unit"), []),
        }
        question = tr("Unit number {value}", value=counted(", ".join(noughts), sum(noughts.values())))
        finding = tr("the unit number 0 often stands for one that is not known.")
        cells.stage.doubt(Doubt(cells.stage.file, finding, choices, "real", question))
