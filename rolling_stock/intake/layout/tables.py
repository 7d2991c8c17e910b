"""Finding the table in each sheet: its header rows, and the column of each field."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from rolling_stock.domain.codes import fold
from rolling_stock.intake.layout.headers import FLEET, LOG, Form, are_dates, recognise
from rolling_stock.intake.layout.mapping import Column, Layout, matches
from rolling_stock.intake.staging.grid import Grid, head, place
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Text, tr

_SEARCHED_ROWS = 60
_MOST_HEADER_ROWS = 3
_SAMPLE_ROWS = 30
# A wrong pick between two columns would change the indicators, so the user must choose.
_DECISIVE = ("unit", "series", "kind", "start", "start_time", "end", "end_time", "downtime_hours",
             "in_service", "withdrawn", "time", "failed", "entry", "count", "group")  # fmt: skip


class NoTableError(InputError):
    """The file holds no table of the kind that was asked for."""


@dataclass(frozen=True)
class Table:
    grid: Grid
    header_rows: Sequence[int]
    headers: Sequence[str]
    samples: Sequence[Sequence[str]]
    candidates: Mapping[str, Sequence[int]]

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

    def locate(self, column: Column) -> list[int]:
        """The columns that a mapping means."""
        if isinstance(column, int):
            return [column - 1] if column <= self.grid.width else []
        for key in (lambda name: " ".join(name.split()), fold):
            for name in filter(key, column):
                if found := [index for index, header in enumerate(self.headers) if key(header) == key(name)]:
                    return found
        return []


def find_tables(stage: Stage, grids: Sequence[Grid], form: Form, layout: Layout) -> list[Table]:
    chosen = [grid for grid in grids if grid.sheet is None or matches(grid.sheet, *layout.sheets)]
    if grids and not chosen:
        raise NoTableError(
            tr(
                '{file} has no sheet that the mapping\'s key "sheets" names. Its sheets are: {sheets}.',
                file=stage.file,
                sheets=[grid.sheet for grid in grids],
            )
        )
    guesses = [table for grid in chosen if (table := _best_table(head(stage, grid), grid, form, layout))]
    if not guesses:
        raise NoTableError(tr("{file} is empty. Export or save it again.", file=stage.file))
    faults = [_fault(stage, table, form, layout) for table in guesses]
    if all(faults):
        closest = max(range(len(guesses)), key=lambda index: len(guesses[index].columns))
        raise NoTableError(faults[closest] or "")
    for table, fault in zip(guesses, faults, strict=True):
        if fault:
            _tell_skipped(stage, table, fault, [other for other in (LOG, FLEET) if other is not form])
        else:
            _check_rivals(stage, table, form)
    return [table for table, fault in zip(guesses, faults, strict=True) if not fault]


def _best_table(rows: dict[int, list[str]], grid: Grid, form: Form, layout: Layout) -> Table | None:
    def merit(table: Table) -> tuple[int, int, int, int, bool]:
        required = sum(field in table.columns for field in form.required)
        rivals = sum(len(columns) > 1 for columns in table.candidates.values())
        named = sum(map(bool, table.headers)) > 1
        return required, len(table.columns), -rivals, -len(table.header_rows), named

    tables = (_table_at(rows, numbers, grid, form, layout) for numbers in _header_places(rows, layout))
    return max(tables, key=merit, default=None)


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


def _table_at(
    rows: dict[int, list[str]], numbers: list[int], grid: Grid, form: Form, layout: Layout
) -> Table:
    below = [cells for number, cells in rows.items() if number > numbers[-1]][:_SAMPLE_ROWS]
    if below and [cell for cell in below[0] if cell][:3] == ["1", "2", "3"] and len(below) > 1:
        below = below[1:]  # Printed forms number their columns.
    samples = [[cells[index] for cells in below if cells[index]] for index in range(grid.width)]
    table = Table(grid, numbers, _join_levels([rows[number] for number in numbers]), samples, {})
    given: dict[str, Sequence[int]] = {field: [] for field in layout.constants}
    given |= {field: table.locate(column) for field, column in layout.columns.items()}
    return replace(table, candidates=recognise(form, table.headers, samples, given))


def _join_levels(levels: Sequence[Sequence[str]]) -> list[str]:
    """A heading stands over the columns to its right that have only a subheading."""
    spread = [list(level) for level in levels]
    for upper, lower in reversed(list(pairwise(spread))):
        for index in range(1, len(upper)):
            if not upper[index] and lower[index] and lower[index - 1] not in ("", upper[index - 1]):
                upper[index] = upper[index - 1]
    return [" ".join(dict.fromkeys(filter(None, parts))) for parts in zip(*spread, strict=True)]


def _fault(stage: Stage, table: Table, form: Form, layout: Layout) -> Text | None:
    """Why the table cannot be read, if it cannot."""
    where = place(stage.file, table.grid.sheet)
    found = [header[:40] for header in table.headers if header][:30]
    for column in (*layout.columns.values(), *(one.column for one in layout.filters)):
        if column != ("",) and not table.locate(column):
            return tr(
                '{place} has no column "{column}", which the mapping names. Its headers are: {headers}. '
                "Correct the mapping.",
                place=where,
                column=column,
                headers=found,
            )
    for field in form.required:
        if field not in table.columns and field not in layout.constants:
            return _missing_column(where, field, found, form)
    return None


def _missing_column(where: Text, field: str, found: list[str], form: Form) -> Text:
    if form.section is None:
        return tr(
            '{place} has no "{field}" column. Its headers are: {headers}. Add or rename one.',
            place=where,
            field=field,
            headers=found,
        )
    if field == "kind":
        return tr(
            '{place} has no "kind" column. Its headers are: {headers}. In a mapping file (--mapping), name '
            'it with columns.kind = "its header", or, if every row is a failure, write '
            'constants.kind = "unplanned".',
            place=where,
            headers=found,
        )
    return tr(
        '{place} has no "{field}" column. Its headers are: {headers}. Rename the column, or name it in a '
        'mapping file (--mapping): {key} = "its header".',
        place=where,
        field=field,
        headers=found,
        key=f"{form.section}columns.{field}",
    )


def _tell_skipped(stage: Stage, table: Table, fault: Text, others: Sequence[Form]) -> None:
    # One workbook may hold both the log and the register.
    is_other = any(
        set(form.required) <= recognise(form, table.headers, table.samples, {}).keys() for form in others
    )
    if any(map(are_dates, table.samples)) and len(table.columns) > 1 and not is_other:
        stage.warnings.append(tr("A sheet with dates in it was skipped. {fault}", fault=fault))
    else:
        stage.notes.append(
            tr("{place} holds something else, and was skipped.", place=place(stage.file, table.grid.sheet))
        )


def _check_rivals(stage: Stage, table: Table, form: Form) -> None:
    for field, columns in table.candidates.items():
        if len(columns) < 2 or field == "note":
            continue
        rivals = tr(
            '{place}: columns {numbers} ({headers}) could each be "{field}".',
            place=place(stage.file, table.grid.sheet),
            numbers=[index + 1 for index in columns],
            headers=[table.headers[index] for index in columns],
            field=field,
        )
        if form.section is None:
            raise InputError(tr("{rivals} Rename all but one.", rivals=rivals))
        choice = f"{form.section}columns.{field} = {columns[-1] + 1}"
        if field in _DECISIVE:
            raise InputError(
                tr("{rivals} Choose in a mapping file (--mapping): {choice}.", rivals=rivals, choice=choice)
            )
        stage.warnings.append(
            tr(
                "{rivals} The first was read. To choose, use a mapping file (--mapping): {choice}.",
                rivals=rivals,
                choice=choice,
            )
        )
