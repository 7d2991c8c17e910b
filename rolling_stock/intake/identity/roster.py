"""Units and series as people type them."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations

from rolling_stock.domain.codes import fold
from rolling_stock.domain.series import Catalog
from rolling_stock.intake.staging.error_cells import is_error
from rolling_stock.intake.text.vocabulary import concept_of, is_blank, words_of

# A code page that lacks "№" or a long dash saves it as "?".
_NUMBER_SIGN = re.compile(r"(?:№|#|\?|\bNo\b\.?|\bN°)\s*(?=\d)", re.I)
_WHOLE_NUMBER = re.compile(r"([0-9][0-9 ]*|[0-9]{1,3}(?:[,.'][0-9]{3})+)(?:[.,]0{1,2})?")
_NO_DIGIT = re.compile(r"\D")
_SPOILT_BY_EXCEL = re.compile(r"\d[.,]\d+E\+\d+", re.I)
_NAMED_NUMBER = re.compile(r"(.*?\w)[\s\-‐‑‒–—−_/:]+([0-9]+(?:[\s\-/]?[^\W\d]|/[0-9])?)")
_WITH_SECTION = re.compile(
    r"(?i)(.*[0-9])(?:[\s,(/-]*(?:сек\w*|с(?=\.)|sec\w*)[\s.]*([1-4АБВГABCD])|[\s(/-]*([АБВГAB])|/([1-4]))\)?"
)
_LATIN_SECTIONS = str.maketrans("ABCD", "АБВГ")


@dataclass(frozen=True)
class Unit:
    series: str
    name: str
    section: str | None = field(default=None, compare=False)


class Roster:
    """The series and units met so far. Each keeps the spelling it was first met in."""

    def __init__(
        self, catalog: Catalog, known: Sequence[tuple[str, str]], *, keep_zeros: bool = False
    ) -> None:
        self._keep_zeros = keep_zeros
        self._catalog = catalog
        self._series: dict[str, str] = {}
        self._names: dict[str, str] = {}
        self._series_of: dict[str, set[str]] = defaultdict(set)
        self._typed_as: dict[Unit, list[str]] = defaultdict(list)
        self._series_name = cache(self._name_series)
        for series, name in known:
            self._note(series, name)
        for series in filter(None, dict.fromkeys(series for series, _ in known)):
            self._series.setdefault(fold(series), series)

    def identify(self, series_text: str, unit_text: str, hint: str = "") -> Unit | None:
        """None if the text names no unit. `hint` is the series of units that give none themselves."""
        if unit_text.isascii() and unit_text.isdigit():
            name, section = self.without_zeros(unit_text), None
        elif _names_nothing(unit_text):
            return None
        else:
            series_text, unit_text, section = self._split_all(series_text, _tidy(unit_text), hint)
            number = _WHOLE_NUMBER.fullmatch(unit_text)
            name = self.without_zeros(_NO_DIGIT.sub("", number[1])) if number else unit_text
        series = self._series_name(series_text)
        hint = self._series_name(hint)
        unit = Unit(series or hint, self._note(series or hint, name), section)
        if series:
            self._typed_as[unit].append(series_text)
        return unit

    def merged_variants(self) -> Iterator[tuple[Unit, str, str]]:
        """Units whose number was met under two members of one family, which may be two vehicles."""
        for unit, spellings in self._typed_as.items():
            pairs = (pair for pair in combinations(dict.fromkeys(spellings), 2) if _are_variants(*pair))
            if len(spellings) > 1 and (pair := next(pairs, None)):
                yield unit, *pair

    def split_series(self, text: str) -> tuple[str, str]:
        """A known series that the text begins with, up to its separator, and the rest."""
        for gap in re.finditer(r"[\s\-‐‑‒–—−_/:№#]+", text[:40]):
            if self._catalog.find(text[: gap.start()]) or fold(text[: gap.start()]) in self._series:
                return text[: gap.end()], text[gap.end() :].strip()
        return "", text.strip()

    def series_of(self, name: str) -> list[str]:
        return sorted(self._series_of[name])

    def without_zeros(self, digits: str) -> str:
        return digits if self._keep_zeros else digits.lstrip("0") or "0"

    def _split_all(self, series: str, text: str, hint: str) -> tuple[str, str, str | None]:
        """The series, the number and, for a series of several sections, the section."""
        whole, section = split_section(text)
        if section:
            its_series, number = self._split(series, whole)
            stated = self._series_name(its_series) or self._series_name(hint)
            possible = [stated] if stated else self.series_of(self.without_zeros(number))
            if (
                len(possible) == 1
                and possible[0] in self._catalog
                and self._catalog[possible[0]].sections > 1
            ):
                return its_series, number, section
        return *self._split(series, text), None

    def _note(self, series: str, name: str) -> str:
        if not (name.isascii() and name.isdigit()):
            name = self._names.setdefault(self._key(name), name)
        if series:
            self._series_of[name].add(series)
        return name

    def _key(self, name: str) -> str:
        parts = re.findall(r"\d+|[^\W\d_]+", name)
        return "-".join(self.without_zeros(part) if part.isdigit() else fold(part) for part in parts)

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
    # ВЛ80Т and ВЛ80С begin alike, while one name in two alphabets does not.
    same_start = bool(re.search(r"\d", short)) and short[:-1] == long[: len(short) - 1]
    return short != long and (
        short in long or same_start or re.findall(r"\d+", short) != re.findall(r"\d+", long)
    )


def _tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", _NUMBER_SIGN.sub(" ", text)).split()).strip("'\" ")


def split_section(text: str) -> tuple[str, str | None]:
    """ "1234 сек. Б" is section Б of 1234, if its series has sections."""
    match = _WITH_SECTION.fullmatch(text)
    return (match[1], section_name(match[2] or match[3] or match[4])) if match else (text, None)


def section_name(text: str) -> str:
    return re.sub(r"(?i)сек\w*|section|[\W_]", "", text).upper().translate(_LATIN_SECTIONS)


def series_hint(catalog: Catalog, sheet: str | None, unit_header: str) -> str:
    """The series that a sheet's name or a header such as "Номер вагона" speaks of."""
    words = unit_header.split()
    # Dropping a last letter undoes a case ending.
    stems = [word[:-1] for word in words_of(unit_header) if len(word) > 4]
    return next((one.name for text in (sheet or "", *words, *stems) if (one := catalog.find(text))), "")


def has_wrong_check_digit(number: str) -> bool:
    digits = [int(digit) for digit in reversed(number)]
    return (sum(digits[::2]) + sum(sum(divmod(2 * digit, 10)) for digit in digits[1::2])) % 10 != 0
