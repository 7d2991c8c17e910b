"""Which rows of a sheet are headers, and the path of headers above each column."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from rolling_stock.domain.codes import fold
from rolling_stock.domain.series import Catalog
from rolling_stock.intake.shape.table import Path
from rolling_stock.intake.text.dates import read_moment, read_month
from rolling_stock.intake.text.labels import YEAR, kind_in, labels_in
from rolling_stock.intake.text.samples import is_record
from rolling_stock.intake.text.vocabulary import all_concepts_in, is_header

Rows = Mapping[int, Sequence[str]]
"""Cells by the number of their row."""

_SEARCHED_ROWS = 60
_MOST_LEVELS = 4
# A header made of these alone needs the one above it to mean anything.
_WEAK = {
    *("plan", "actual", "total", "running", "portion", "date", "time", "from", "to", "in", "month", "year"),
    *("hours", "days", "minutes", "km", "thousand", "money", "waiting"),
}
# As in £'000, whose digits are no figure.
_SIZE = r"\D*1?000\D*"


@dataclass(frozen=True)
class HeaderFinder:
    catalog: Catalog
    named: Collection[str] = ()
    """The folded headers that the user names. They count as known."""

    def score(self, cells: Sequence[str]) -> int:
        """Two for each header that is known in all its words, and one for each that is known in part."""
        words = {cell for cell in cells if cell and not cell[0].isdigit() and not cell.endswith(":")}
        return sum(2 if self._is_known(cell) else is_header(cell) for cell in words)

    def begins_a_table(self, cells: Sequence[str], *, is_first: bool) -> bool:
        """Under another table it takes more, since a record or a signature may have such words."""
        if heads_units(cells, self.catalog):
            return True
        if len(set(cells) - {""}) < 2 or (holds_data(cells) and not _is_calendar(cells)):
            return False
        words = [cell for cell in cells if cell and not cell[0].isdigit()]
        if _is_calendar(cells):
            return self.score(cells) >= 2
        return self.score(cells) >= (4 if is_first else max(4, len(words)))

    def likeliest(self, rows: Rows) -> int | None:
        """Where no row is plainly a header: the one that a refusal should quote, and not a title or a record."""
        widest = max((sum(map(bool, cells)) for cells in rows.values()), default=0)

        def merit(number: int) -> tuple[int, ...]:
            cells = rows[number]
            filled = sum(map(bool, cells))
            is_wide = 2 * filled > widest and (filled > 1 or widest == 1)
            is_wordy = not is_record(cells) or (_is_calendar(cells) and self.score(cells) > 0)
            return is_wide and is_wordy, is_wide, is_wordy * self.score(cells), -number

        searched: list[int] = []
        records = 0
        for number in list(rows)[:_SEARCHED_ROWS]:
            records = records + 1 if holds_data(rows[number]) else 0
            if records > 10:
                break
            searched.append(number)
        return max(searched, key=merit, default=None)

    def levels(self, rows: Rows, main: int, *, upwards: bool = True) -> list[int]:
        """The rows of the header that has this one."""
        numbers = [main]
        while len(numbers) < _MOST_LEVELS and (below := rows.get(numbers[-1] + 1)):
            above = [" ".join(filter(None, parts)) for parts in zip(*(rows[n] for n in numbers), strict=True)]
            if not self._stands_under(rows[numbers[-1]], above, below):
                break
            numbers.append(numbers[-1] + 1)
        while upwards and len(numbers) < _MOST_LEVELS and (upper := rows.get(numbers[0] - 1)):
            if not self._stands_over(list(upper), rows[numbers[0]]):
                break
            numbers.insert(0, numbers[0] - 1)
        return numbers

    def _is_known(self, cell: str) -> bool:
        concepts = all_concepts_in(cell)
        return fold(cell) in self.named or bool(
            concepts and None not in concepts and not re.search(r"\d", cell)
        )

    def _is_level(self, cell: str) -> bool:
        """Whether a cell can be a part of a path."""
        has_figures = re.search(r"\d", YEAR.sub("", cell)) and not (
            is_header(cell) and re.fullmatch(_SIZE, cell)
        )
        is_named = is_header(cell) or read_month(cell) or fold(cell) in self.named or YEAR.fullmatch(cell)
        return bool(kind_in(cell, self.catalog) or (is_named and not has_figures))

    def _stands_under(self, last: Sequence[str], above: Sequence[str], lower: Sequence[str]) -> bool:
        own = [(at, cell) for at, cell in enumerate(lower) if cell and cell != last[at]]
        cells = [cell for _, cell in own]
        if not own or (len(own) < sum(map(bool, lower)) and not holds_data(cells)):
            return True  # Cells merged downwards reach it.
        if holds_data(cells):
            return _is_calendar(cells) and not lower[_first(above)].isdigit()
        if len(own) == 1 and own[0][0] <= _first(above):
            return self._is_known(cells[0]) and all_concepts_in(cells[0]) <= {
                "kind",
                "repair",
                "vehicle",
                "number",
            }
        has_gap_above = any(not above[at] for at, _ in own)
        has_gap_below = any(text and not cell for text, cell in zip(above, lower, strict=True))
        is_known = 2 * sum(map(self._is_level, cells)) > len(cells)
        is_wordy = not re.search(r"\d", "".join(cells))
        if has_gap_above and has_gap_below:
            return is_known or is_wordy
        return is_known and (has_gap_below or self._needs(above, lower))

    def _stands_over(self, upper: list[str], lower: Sequence[str]) -> bool:
        own = [cell for at, cell in enumerate(upper) if cell and cell != lower[at]]
        if not own or (len(own) < sum(map(bool, upper)) and not is_record(own)):
            return True
        if is_record([cell for cell in own if not YEAR.fullmatch(cell)]):
            return False
        if len(own) == 1:
            is_plain = self._is_known(own[0]) or read_month(own[0]) or kind_in(own[0], self.catalog)
            return bool(is_plain) and _first(upper) > _first(lower) and self._needs(upper, lower)
        is_known = 2 * sum(map(self._is_level, own)) > len(own)
        is_over_a_gap = any(cell and not under for cell, under in zip(upper, lower, strict=True))
        return (is_known and is_over_a_gap) or self._needs(upper, lower, surely=not is_known)

    def _needs(self, upper: Sequence[str], lower: Sequence[str], *, surely: bool = False) -> bool:
        """Whether the lower row's headers cannot be told apart, or understood, without the upper's."""
        under = [cell for cell in lower[_first(upper) :] if cell]
        joined = {fold("".join(path)) for path in paths_of([upper, lower]) if len(path) > 1}
        if len(set(under)) < len(under) or joined.intersection(self.named):
            return True
        weak = (cell for top, cell in zip(upper, lower, strict=True) if top and cell)
        return not surely and any(cell.isdigit() or set() < all_concepts_in(cell) <= _WEAK for cell in weak)


def paths_of(levels: Sequence[Sequence[str]], spans: Sequence[Mapping[int, int]] = ()) -> list[Path]:
    """A header stands over the columns that it is merged across, or else over those to its right that lack one."""
    spread = [list(level) for level in levels]
    for depth, (upper, lower) in reversed(list(enumerate(pairwise(spread)))):
        merged = spans[depth] if spans else {}
        for index in range(1, len(upper)):
            is_under = any(first < index <= last for first, last in merged.items())
            is_beside = not merged and lower[index - 1] not in ("", upper[index - 1])
            if not upper[index] and lower[index] and (is_under or is_beside):
                upper[index] = upper[index - 1]
    return [tuple(dict.fromkeys(filter(None, parts))) for parts in zip(*spread, strict=True)]


def has_headers(rows: Rows, headers: Sequence[str]) -> bool:
    """Whether some rows of the sheet's head have these headers and no others, in any order.

    The days of a grid do not count, since months differ in length.
    """
    wanted, numbers = header_set(headers), list(rows)[:_SEARCHED_ROWS]
    runs = (
        numbers[first : first + count]
        for first in range(len(numbers))
        for count in range(1, _MOST_LEVELS + 1)
    )
    return any(
        header_set([" ".join(path) for path in paths_of([rows[n] for n in run])]) == wanted for run in runs
    )


def header_set(headers: Sequence[str]) -> frozenset[str]:
    return frozenset(
        key for key in map(fold, headers) if key and not (key.isdecimal() and int(key[:3]) <= 31)
    )


def heads_units(cells: Sequence[str], catalog: Catalog) -> list[int]:
    """In the header of a grid with the days down its side, the columns of the units."""
    filled = [at for at, cell in enumerate(cells) if cell and "total" not in all_concepts_in(cell)]
    if len(filled) < 3 or not set() < all_concepts_in(cells[filled[0]]) <= {"date", "days", "month"}:
        return []
    are_units = all("unit" in labels_in(cells[at], catalog) for at in filled[1:])
    return filled[1:] if are_units and not all(YEAR.fullmatch(cells[at]) for at in filled[1:]) else []


def holds_data(cells: Sequence[str]) -> bool:
    return any(cell[:1].isdigit() for cell in cells)


def is_numbering(cells: Sequence[str]) -> bool:
    """Printed forms number their columns."""
    filled = [cell for cell in cells if cell]
    return len(filled) > 2 and filled == [str(number) for number in range(1, len(filled) + 1)]


def _first(cells: Sequence[str]) -> int:
    return next((index for index, cell in enumerate(cells) if cell), 0)


def _is_calendar(cells: Sequence[str]) -> bool:
    """Whether a row's figures are the days of a month, or months, in their order and side by side."""
    places = [at for at, cell in enumerate(cells) if cell[:1].isdigit()]
    figures = [cells[at] for at in places]
    if len(figures) < 2 or places[-1] - places[0] >= 2 * len(places):
        return False
    if all(one.isascii() and one.isdigit() and len(one) < 3 for one in figures):
        steps = [(int(a), int(b)) for a, b in pairwise(figures)]
        return len(steps) > 5 and all(b == a + 1 or (b == 1 and a > 27) for a, b in steps)
    moments = [read_moment(one, "day-first", date.today()) for one in figures if not one.isdigit()]
    days = [one.day for one in moments if one and one.day and not one.seconds]
    if len(days) == len(figures):
        is_monthly = all(day.day == 1 for day in days)
        return all(0 < (b - a).days <= (31 if is_monthly else 3) for a, b in pairwise(days)) and (
            is_monthly or len(days) > 3
        )
    return all(read_month(one) for one in figures) or (
        len(figures) > 5 and all(re.fullmatch(r"\d\d?[./]\d\d", one) for one in figures)
    )
