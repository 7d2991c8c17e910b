"""Units and series as people type them."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import combinations

from rolling_stock.domain.codes import fold
from rolling_stock.domain.series import Catalog
from rolling_stock.intake.layout.vocabulary import concept_of, is_blank, words_of
from rolling_stock.intake.staging.error_cells import is_error

# A code page that lacks "№" or a long dash saves it as "?".
_NUMBER_SIGN = re.compile(r"(?:№|#|\?|\bNo\b\.?|\bN°)\s*(?=\d)", re.I)
_WHOLE_NUMBER = re.compile(r"([0-9][0-9 ]*|[0-9]{1,3}(?:[,.'][0-9]{3})+)(?:[.,]0{1,2})?")
_SPOILT_BY_EXCEL = re.compile(r"\d[.,]\d+E\+\d+", re.I)
_NAMED_NUMBER = re.compile(r"(.*?\w)[\s\-‐‑‒–—−_/:]+([0-9]+(?:[\s\-/]?[^\W\d]|/[0-9])?)")


@dataclass(frozen=True)
class Unit:
    series: str
    name: str


class Roster:
    """The series and units met so far. Each keeps the spelling it was first met in."""

    def __init__(self, catalog: Catalog, known: Iterable[tuple[str, str]]) -> None:
        self._catalog = catalog
        self._series: dict[str, str] = {}
        self._names: dict[str, str] = {}
        self._series_of: dict[str, set[str]] = defaultdict(set)
        self._typed_as: dict[Unit, list[str]] = defaultdict(list)
        self._series_name = cache(self._name_series)
        for series, name in known:
            if series:
                self._series.setdefault(fold(series), series)
            self._note(series, name)

    def identify(self, series_text: str, unit_text: str, hint: str = "") -> Unit | None:
        """None if the text names no unit. `hint` is the series of units that give none themselves."""
        if not (unit_text.isascii() and unit_text.isdigit()):
            if _names_nothing(unit_text):
                return None
            series_text, unit_text = self._split(series_text, _tidy(unit_text))
        number = _WHOLE_NUMBER.fullmatch(unit_text)
        name = (re.sub(r"\D", "", number[1]).lstrip("0") or "0") if number else unit_text
        unit = self._note(self._series_name(series_text) or hint, name)
        if self._series_name(series_text):
            self._typed_as[unit].append(series_text)
        return unit

    def merged_variants(self) -> Iterator[tuple[Unit, str, str]]:
        """Units whose number was met under two members of one family, which may be two vehicles."""
        for unit, spellings in self._typed_as.items():
            pairs = (pair for pair in combinations(dict.fromkeys(spellings), 2) if _are_variants(*pair))
            if pair := next(pairs, None):
                yield unit, *pair

    def series_of(self, name: str) -> list[str]:
        return sorted(self._series_of[name])

    def _note(self, series: str, name: str) -> Unit:
        if not (name.isascii() and name.isdigit()):
            name = self._names.setdefault(_unit_key(name), name)
        if series:
            self._series_of[name].add(series)
        return Unit(series, name)

    def _name_series(self, text: str) -> str:
        if known := self._catalog.find(text):
            return known.name
        return "" if _names_nothing(text) else self._series.setdefault(fold(text), " ".join(text.split()))

    def _split(self, series: str, text: str) -> tuple[str, str]:
        """Take the series out of a name such as "ВЛ80-1234"."""
        match = _NAMED_NUMBER.fullmatch(text)
        if not match:
            return series, text
        prefix, number = match.groups()
        if self._is_series(prefix, number) and self._series_name(series) in ("", self._series_name(prefix)):
            return prefix, number
        first, _, rest = text.partition(" ")
        return self._split(series, rest) if rest and concept_of(first) == "vehicle" else (series, text)

    def _is_series(self, prefix: str, number: str) -> bool:
        if self._catalog.find(prefix) or fold(prefix) in self._series:
            return True
        # "Truck 105" and "T-01" are whole names, but letters and digits before a long number are a series.
        return len(number) >= 3 and bool(re.fullmatch(r"\d?[^\W\d]{1,4}[ -]?\d{1,3}[^\W\d]{0,3}", prefix))


def _names_nothing(text: str) -> bool:
    return is_blank(text) or not fold(text) or is_error(text) or bool(_SPOILT_BY_EXCEL.search(text))


def _are_variants(one: str, other: str) -> bool:
    """Whether two spellings of a series differ by more than their alphabet."""
    short, long = sorted((fold(one), fold(other)), key=len)
    return short != long and (short in long or re.findall(r"\d+", short) != re.findall(r"\d+", long))


def _tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", _NUMBER_SIGN.sub(" ", text)).split()).strip("'\" ")


def _unit_key(name: str) -> str:
    parts = re.findall(r"\d+|[^\W\d_]+", name)
    return "-".join(part.lstrip("0") or "0" if part.isdigit() else fold(part) for part in parts)


def series_hint(catalog: Catalog, sheet: str | None, unit_header: str) -> str:
    """The series that a sheet's name or a header such as "Номер вагона" speaks of."""
    words = unit_header.split()
    # Dropping a last letter undoes a case ending.
    stems = [word[:-1] for word in words_of(unit_header) if len(word) > 4]
    return next((one.name for text in (sheet or "", *words, *stems) if (one := catalog.find(text))), "")


def has_wrong_check_digit(number: str) -> bool:
    digits = [int(digit) for digit in reversed(number)]
    return (sum(digits[::2]) + sum(sum(divmod(2 * digit, 10)) for digit in digits[1::2])) % 10 != 0
