"""A sheet's raw text, staged in DuckDB under the row numbers that the user sees."""

import csv
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from rolling_stock.intake.staging import limits
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.language.sql_text import literal
from rolling_stock.language.text import Text, tr

HEAD_ROWS = 200
LIKE_THOUSANDS = r"-?[1-9][0-9]{0,2}\.[0-9]{3}"
_LISTED_ROWS = 10


@dataclass(frozen=True)
class Grid:
    relation: str
    """SQL with the column `row`, then `c0`, `c1` and so on, as text or NULL."""
    width: int
    sheet: str | None = None
    separator: str | None = None
    """None where the format has true cells, so that a row cannot be shifted."""
    encoding: str | None = None
    widths: Mapping[int, int] = field(default_factory=dict)
    """How many cells, filled or not, each of a text file's first rows has."""
    copies: Mapping[int, Sequence[int]] = field(default_factory=dict)
    """By column, the rows whose value was copied down through a merged cell."""
    spans: Mapping[int, Mapping[int, int]] = field(default_factory=dict)
    """By row and first column, the last column of a cell that is merged across."""
    title: str = ""
    """What a document says above a table that is no sheet."""
    true_numbers: Mapping[int, str] = field(default_factory=dict)
    """For each column with number cells that have decimals, SQL for the rows where such a cell is no text."""
    struck: Mapping[int, Collection[int]] = field(default_factory=dict)
    """By row, the columns that are struck out."""
    corrected: Mapping[int, Collection[int]] = field(default_factory=dict)
    """By row, the columns from whose text a struck-out part was dropped."""
    hidden: bool = False
    from_1904: bool = False

    @property
    def columns(self) -> list[str]:
        return [f"c{index}" for index in range(self.width)]

    @property
    def filled(self) -> str:
        return f"coalesce({', '.join(self.columns)}) IS NOT NULL"

    def as_number(self, column: int) -> str:
        """SQL for a cell. A number cell gets a fourth decimal where its three could be taken for thousands."""
        cell = f"c{column}"
        if self.true_numbers.get(column, "false") == "false":
            return cell
        is_true = f"{self.true_numbers[column]} AND regexp_full_match({cell}, '{LIKE_THOUSANDS}')"
        return f"CASE WHEN {is_true} THEN {cell} || '0' ELSE {cell} END"


def place(file: str, sheet: str | None = None, row: int | None = None) -> Text:
    if row is None:
        return file if sheet is None else tr('{file}, sheet "{sheet}"', file=file, sheet=sheet)
    if sheet is None:
        return tr("{file}, line {row}", file=file, row=row)
    return tr('{file}, sheet "{sheet}", row {row}', file=file, sheet=sheet, row=row)


def among(rows: Iterable[int]) -> str:
    """SQL for whether `row` is one of these."""
    numbers = list(rows)
    return f"row IN (SELECT unnest('{numbers}'::INTEGER[]))" if numbers else "false"


def listed(rows: Sequence[object]) -> list[str]:
    """The first few, for a message."""
    return [*map(str, rows[:_LISTED_ROWS]), *["…"] * (len(rows) > _LISTED_ROWS)]


def head(stage: Stage, grid: Grid) -> dict[int, list[str]]:
    """The first rows that hold anything, by number."""
    return tidy_rows(stage.rows(f"FROM {grid.relation} WHERE {grid.filled} LIMIT {HEAD_ROWS}"))


def tidy_rows(rows: Iterable[Sequence[Any]]) -> dict[int, list[str]]:
    return {number: [" ".join((cell or "").split()) for cell in cells] for number, *cells in rows}


def stage_rows(stage: Stage, rows: Iterable[tuple[int, Sequence[str]]], sheet: str | None = None) -> Grid:
    """Stage numbered rows of any length. They pass through a file, so that memory stays bounded."""
    path, width = stage.scratch / "rows.csv", 1
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_ALL, lineterminator="\n")
        for number, cells in rows:
            if len(cells) > width:
                width = max(width, len(cells) if len(cells) <= limits.COLUMNS else _used(cells))
                limits.check_columns(place(stage.file, sheet), width)
            if writer.writerow([number, *cells[:width]]) > limits.LINE_CHARACTERS:
                raise limits.too_long(place(stage.file, sheet, number))
    columns = {"row": "INTEGER"} | {f"c{index}": "VARCHAR" for index in range(width)}
    return Grid(stage.table(f"FROM {csv_source(path, columns, ',', parallel=False)}"), width, sheet)


def csv_source(
    path: Path, columns: Mapping[str, str], separator: str, *, parallel: bool, skip_faults: bool = False
) -> str:
    return f"""read_csv(
        {literal(str(path))}, columns = {dict(columns)}, delim = {literal(separator)}, quote = '"',
        escape = '"', new_line = '\\n', header = false, auto_detect = false, null_padding = true,
        parallel = {parallel}, ignore_errors = {skip_faults})"""


def check_cell_lengths(stage: Stage, grid: Grid) -> None:
    limit = limits.CELL_CHARACTERS
    # Counting bytes is free, so characters are counted only where bytes are many.
    long = " OR ".join(f"(strlen({cell}) > {limit} AND length({cell}) > {limit})" for cell in grid.columns)
    row = stage.value(f"SELECT min(row) FROM {grid.relation} WHERE {long}")
    if row is not None:
        raise limits.too_long(place(stage.file, grid.sheet, row))


def cell_text(value: object) -> str:
    """A typed cell as text that the parsers read in one way only."""
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.15g}"
    if isinstance(value, datetime):
        return value.isoformat(" ")
    if isinstance(value, timedelta):
        minutes, seconds = divmod(abs(round(value.total_seconds())), 60)
        return f"{'-' * (value.days < 0)}{minutes // 60}:{minutes % 60:02d}:{seconds:02d}"
    return "" if value is None else str(value)


def _used(cells: Sequence[str]) -> int:
    return max((index + 1 for index, cell in enumerate(cells) if cell), default=0)
