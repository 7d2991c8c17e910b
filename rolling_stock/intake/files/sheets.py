"""A sheet's typed cells to a grid of text."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime, time
from functools import cache
from typing import Any

from rolling_stock.intake.files.encodings import best_code_page
from rolling_stock.intake.files.extras import Cell, Extras
from rolling_stock.intake.files.hints import Hints
from rolling_stock.intake.staging.error_cells import NO_VALUE
from rolling_stock.intake.staging.grid import HEAD_ROWS, LIKE_THOUSANDS, Grid, among, cell_text, stage_rows
from rolling_stock.intake.staging.stage import Stage

Rows = list[list[Any]]
_LIKE_THOUSANDS = re.compile(LIKE_THOUSANDS)


def stage_sheet(stage: Stage, rows: Rows, extras: Extras, name: str | None, hints: Hints) -> Grid:
    if hints.keep_struck_out:
        extras = replace(extras, struck=set(), corrected={})
    for (row, column), text in (extras.corrected | extras.errors).items():
        if 0 <= row < len(rows) and 0 <= column < len(rows[row]):
            rows[row][column] = text
    encoding = None
    if extras.is_undecoded:
        name, encoding = _decode(rows, name or "", hints)
    _settle_dates(rows, extras.from_1904)
    spans: dict[int, dict[int, int]] = defaultdict(dict)
    for (top, left), (_, right) in extras.merged:
        if right > left:
            spans[top + 1][left] = right
    copies = _copy_merged(stage, rows, extras)
    return replace(
        stage_cells(stage, rows, name),
        encoding=encoding,
        title=extras.title,
        copies=copies,
        spans=dict(spans),
        struck=_by_row(extras.struck),
        corrected=_by_row(extras.corrected),
        hidden=extras.hidden,
        from_1904=extras.from_1904,
    )


def stage_cells(stage: Stage, rows: Iterable[Sequence[object]], name: str | None) -> Grid:
    """Remembers the true numbers, since as text 4.125 could be four thousand."""
    fractions: dict[int, list[int]] = {}

    def texts() -> Iterator[tuple[int, list[str]]]:
        for number, cells in enumerate(rows, 1):
            row = list(map(cell_text, cells))
            for index, text in enumerate(row):
                if "." in text and not isinstance(cells[index], str):
                    alike = fractions.setdefault(index, [])
                    if _LIKE_THOUSANDS.fullmatch(text):
                        alike.append(number)
            yield number, row

    grid = stage_rows(stage, texts(), name)
    return replace(grid, true_numbers={index: among(alike) for index, alike in fractions.items()})


def _decode(rows: Rows, name: str, hints: Hints) -> tuple[str, str]:
    """Gives the sheet's name, and the code page."""

    def as_bytes(text: str) -> bytes:
        return b"".join(
            letter.encode("cp1252", "ignore") or letter.encode("latin-1", "replace") for letter in text
        )

    sample = " ".join(cell for cells in rows[:HEAD_ROWS] for cell in cells if isinstance(cell, str))
    encoding = hints.encoding or best_code_page(as_bytes(sample), hints)

    @cache
    def decoded(text: str) -> str:
        return as_bytes(text).decode(encoding, "replace")

    for cells in rows:
        cells[:] = (decoded(cell) if isinstance(cell, str) else cell for cell in cells)
    return decoded(name), encoding


def _copy_merged(stage: Stage, rows: Rows, extras: Extras) -> dict[int, list[int]]:
    """A merged cell holds its value only in its first row, yet it speaks for all of them."""
    copies = defaultdict(list)
    for (top, left), (bottom, _) in extras.merged:
        if top >= len(rows) or left >= len(rows[top]):
            continue
        below = range(top + 1, min(bottom + 1, len(rows)))
        stage.count_text(len(below) * len(cell_text(rows[top][left])))
        for index in below:
            if left < len(rows[index]):
                rows[index][left] = rows[top][left]
                copies[left].append(index + 1)
                if (top, left) in extras.struck:
                    extras.struck.add((index, left))
    return copies


def _settle_dates(rows: Rows, from_1904: bool) -> None:
    """Midnight arrives as a bare date, a zero as midnight, and a long duration as an early date."""
    kinds = {pair for cells in rows for pair in enumerate(map(type, cells))}
    for index in {index for index, kind in kinds if kind in (date, datetime)}:
        timed, has_times = (index, datetime) in kinds, (index, time) in kinds
        if not (from_1904 or has_times or (timed and (index, date) in kinds)):
            continue
        column = [cells for cells in rows if index < len(cells)]
        days = sum(isinstance(cells[index], date) and cells[index].year > 1904 for cells in column)
        # Among days a zero is what a formula leaves when it has nothing to show.
        of_days = days > sum(type(cells[index]) is time and cells[index] != time() for cells in column)
        for cells in column:
            cell = cells[index]
            if timed and type(cell) is date:
                cell = datetime.combine(cell, time())
            if from_1904 and isinstance(cell, date) and cell.year == 1904:
                cell = _as_from_1900(cell)
            cells[index] = NO_VALUE if of_days and cell == time() else cell


def _as_from_1900(moment: date) -> date:
    """The same count of days in Excel's usual calendar, which has a 29 February 1900."""
    days = moment.toordinal() - date(1904, 1, 1).toordinal()
    return moment - (date(1904, 1, 1) - date(1899, 12, 31 if days < 60 else 30))


def _by_row(cells: Iterable[Cell]) -> dict[int, set[int]]:
    columns = defaultdict(set)
    for row, column in cells:
        columns[row + 1].add(column)
    return columns
