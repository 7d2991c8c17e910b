"""XLSX, XLS and ODS."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime, time
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum

from rolling_stock.intake.files.workbook_parts import Area, Extras, inspect_archive
from rolling_stock.intake.staging import limits
from rolling_stock.intake.staging.grid import Grid, cell_text, place, stage_rows
from rolling_stock.intake.staging.stage import Stage


def stage_workbook(stage: Stage, path: Path) -> Iterator[Grid]:
    extras = inspect_archive(path, stage.file)
    # Given a path, calamine would trust its suffix.
    with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
        for about in book.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet:
                sheet = book.get_sheet_by_name(about.name)
                last_row, last_column = sheet.end or (0, 0)
                limits.check_extent(place(stage.file, about.name), last_row + 1, last_column + 1)
                rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
                extra = extras.get(about.name, Extras())
                _show_errors(rows, extra.errors)
                _restore_midnights(rows)
                yield stage_merged(stage, rows, sheet.merged_cell_ranges or extra.merged, about.name)


def stage_merged(stage: Stage, rows: list[list[Any]], merged: Sequence[Area], sheet: str | None) -> Grid:
    """A merged cell holds its value only in its first row, yet it speaks for all of them."""
    copies = defaultdict(list)
    for (top, left), (bottom, _) in merged:
        for index in range(top + 1, min(bottom + 1, len(rows))):
            if left < min(len(rows[top]), len(rows[index])):
                rows[index][left] = rows[top][left]
                copies[left].append(index + 1)
    numbered = ((number, list(map(cell_text, cells))) for number, cells in enumerate(rows, 1))
    return replace(stage_rows(stage, numbered, sheet), copies=copies)


def _show_errors(rows: list[list[Any]], errors: dict[tuple[int, int], str]) -> None:
    """calamine gives #REF! as a blank, and a blank end means that the unit is still in the shop."""
    for (row, column), text in errors.items():
        if row < len(rows) and column < len(rows[row]):
            rows[row][column] = text


def _restore_midnights(rows: list[list[Any]]) -> None:
    """calamine gives midnight as a bare date. Among times of day it is a time like the others."""
    timed = {index for cells in rows for index, cell in enumerate(cells) if type(cell) is datetime}
    for cells in rows:
        for index in timed:
            if type(cells[index]) is date:
                cells[index] = datetime.combine(cells[index], time())
