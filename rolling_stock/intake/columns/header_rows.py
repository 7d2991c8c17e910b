"""Finding the header rows of one sheet, and so the column of each field."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from rolling_stock.domain.codes import fold
from rolling_stock.intake.columns.recognising import Form, recognise
from rolling_stock.intake.mapping import Column, Layout
from rolling_stock.intake.staging.grid import Grid
from rolling_stock.intake.text.samples import are_dates

_SEARCHED_ROWS = 60
_MOST_HEADER_ROWS = 3
_SAMPLE_ROWS = 30


@dataclass(frozen=True)
class Table:
    grid: Grid
    header_rows: Sequence[int]
    headers: Sequence[str]
    samples: Sequence[Sequence[str]]
    candidates: Mapping[str, Sequence[int]]
    title: str = ""
    """The text above the header."""
    constants: Mapping[str, str] = field(default_factory=dict)
    """Values that hold for all its rows, such as the month that heads a column."""

    @property
    def columns(self) -> dict[str, int]:
        return {field: columns[0] for field, columns in self.candidates.items() if columns}

    @property
    def unread(self) -> list[int]:
        return [
            index for index, name in enumerate(self.headers) if name and index not in self.columns.values()
        ]

    def header(self, field: str) -> str:
        return self.headers[self.columns[field]] if field in self.columns else ""

    def lacks(self, layout: Layout) -> list[str]:
        """The fields whose columns, as the mapping names them, are not here."""
        return [
            name for name, column in layout.columns.items() if column != ("",) and not self.locate(column)
        ]

    def locate(self, column: Column) -> list[int]:
        """The columns that a mapping means."""
        if isinstance(column, int):
            return [column - 1] if column <= self.grid.width else []
        for key in (lambda name: " ".join(name.split()), fold):
            for name in filter(key, column):
                if found := [index for index, header in enumerate(self.headers) if key(header) == key(name)]:
                    return found
        return []


def best_table(rows: dict[int, list[str]], grid: Grid, form: Form, layout: Layout) -> Table | None:
    widest = max((sum(map(bool, cells)) for cells in rows.values()), default=0)

    def merit(table: Table) -> tuple[int, ...]:
        required = sum(field in table.columns for field in form.required)
        rivals = sum(len(columns) > 1 for columns in table.candidates.values())
        named = sum(map(bool, table.headers))
        # Where no row will do, the refusal should quote the header, and not a title or a record.
        enough = all(field in table.columns or field in layout.constants for field in form.required)
        wide = 2 * named > widest
        titled = any(sum(map(bool, rows[number])) == 1 for number in table.header_rows)
        looks = 3 if enough else wide * (1 + (not is_record(table.headers) and not titled))
        return looks, required, len(table.columns), -rivals, -len(table.header_rows), named > 1

    tables = (_table_at(rows, numbers, grid, form, layout) for numbers in _header_places(rows, layout))
    return max(tables, key=merit, default=None)


def has_headers(rows: dict[int, list[str]], headers: Sequence[str]) -> bool:
    """Whether the sheet has these headers and no others, in any order."""
    wanted = header_set(headers)
    places = _header_places(rows, Layout.model_construct())
    return any(header_set(_join_levels([rows[number] for number in one])) == wanted for one in places)


def header_set(headers: Sequence[str]) -> frozenset[str]:
    return frozenset(filter(None, map(fold, headers)))


def _header_places(rows: dict[int, list[str]], layout: Layout) -> Iterator[list[int]]:
    numbers = [number for number, cells in rows.items() if any(cells)]
    if layout.header_row:
        numbers = [number for number in numbers if number >= layout.header_row]
    data_rows = 0
    for index, first in enumerate(numbers[: 1 if layout.header_row else _SEARCHED_ROWS]):
        data_rows = data_rows + 1 if _holds_data(rows[first]) else 0
        if data_rows > 10:
            return
        yield [first]
        for last in range(index + 1, min(index + _MOST_HEADER_ROWS, len(numbers))):
            if data_rows or _holds_data(rows[numbers[last]]) or numbers[last] != numbers[last - 1] + 1:
                break
            yield numbers[index : last + 1]


def _holds_data(cells: Sequence[str]) -> bool:
    return any(cell[:1].isdigit() for cell in cells)


def is_record(cells: Sequence[str]) -> bool:
    numeric = [cell for cell in cells if cell[:1].isdigit()]
    return any(are_dates([cell]) for cell in numeric) or 3 * len(numeric) > sum(map(bool, cells))


def _table_at(
    rows: dict[int, list[str]], numbers: list[int], grid: Grid, form: Form, layout: Layout
) -> Table:
    below = [cells for number, cells in rows.items() if number > numbers[-1]][:_SAMPLE_ROWS]
    if below and [cell for cell in below[0] if cell][:3] == ["1", "2", "3"] and len(below) > 1:
        below = below[1:]  # Printed forms number their columns.
    samples = [[cells[index] for cells in below if cells[index]] for index in range(grid.width)]
    table = Table(grid, numbers, _join_levels([rows[number] for number in numbers]), samples, {})
    given: dict[str, Sequence[int]] = {field: [] for field in layout.constants}
    # A column that the mapping names may be in another of the files, and have a usual header in this one.
    located = {name: table.locate(column) for name, column in layout.columns.items()}
    given |= {name: found for name, found in located.items() if found or layout.columns[name] == ("",)}
    title = " ".join(cell for number, cells in rows.items() if number < numbers[0] for cell in cells if cell)
    return replace(table, candidates=recognise(form, table.headers, samples, given), title=title)


def _join_levels(levels: Sequence[Sequence[str]]) -> list[str]:
    """A heading stands over the columns to its right that have only a subheading."""
    spread = [list(level) for level in levels]
    for upper, lower in reversed(list(pairwise(spread))):
        for index in range(1, len(upper)):
            if not upper[index] and lower[index] and lower[index - 1] not in ("", upper[index - 1]):
                upper[index] = upper[index - 1]
    return [" ".join(dict.fromkeys(filter(None, parts))) for parts in zip(*spread, strict=True)]
