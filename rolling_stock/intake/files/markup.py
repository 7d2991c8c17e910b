"""The HTML tables, and Excel 2003's XML, that office systems save under the name .xls."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from html.parser import HTMLParser
from pathlib import Path

from rolling_stock.intake.files.workbook_parts import Area
from rolling_stock.intake.files.workbooks import stage_merged
from rolling_stock.intake.staging import limits
from rolling_stock.intake.staging.grid import Grid
from rolling_stock.intake.staging.stage import Stage

_OPENING = re.compile(r"\s*<(?:[!?]|(?:html|head|body|meta|table|div|style|title|p|h\d|workbook)\b)", re.I)
_CELLS = ("td", "th", "cell")
_ROWS = ("tr", "row")
_UNSEEN = ("style", "script", "comment")


def is_markup(path: Path, encoding: str) -> bool:
    with path.open(encoding=encoding, errors="replace") as file:
        return bool(_OPENING.match(file.read(4096)))


def stage_markup(stage: Stage, path: Path, encoding: str) -> Iterator[Grid]:
    limits.check_size(stage.file, path.stat().st_size, limits.WORKBOOK_BYTES)
    parser = _TableParser(stage.file)
    with path.open(encoding=encoding) as file:
        while block := file.read(limits.MEGABYTE):
            parser.feed(block)
    parser.close()
    for number, table in enumerate(parser.tables, 1):
        rows = [[" ".join(cell.split()) for cell in cells] for cells in table.rows]
        yield replace(stage_merged(stage, rows, table.merged, table.name or str(number)), encoding=encoding)


@dataclass
class _Table:
    name: str | None
    rows: list[list[str]] = field(default_factory=list)
    merged: list[Area] = field(default_factory=list)
    covered_to: dict[int, int] = field(default_factory=dict)
    """By column, the last row that a cell above reaches down to."""
    open_cell: int | None = None

    def add_cell(self, at_least: int, height: int, width: int) -> None:
        row, cells = len(self.rows) - 1, self.rows[-1]
        while len(cells) < at_least or self.covered_to.get(len(cells), -1) >= row:
            cells.append("")
        self.open_cell = left = len(cells)
        cells.extend([""] * width)
        if height > 1:
            self.merged.append(((row, left), (row + height - 1, left)))
            self.covered_to.update(dict.fromkeys(range(left, left + width), row + height - 1))


class _TableParser(HTMLParser):
    def __init__(self, file: str) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self._file = file
        self._open: list[_Table] = []
        self._sheet: str | None = None
        self._unseen = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.removeprefix("ss:")
        if tag == "worksheet":
            self._sheet = dict(attrs).get("ss:name")
        elif tag == "table":
            self._open.append(_Table(self._sheet))
            self.tables.append(self._open[-1])
        elif tag in _UNSEEN:
            self._unseen = True
        elif tag in _ROWS + _CELLS and self._open:
            numbers = {key: int(text) for key, text in attrs if text and re.fullmatch("[0-9]{1,7}", text)}
            self._add(self._open[-1], tag, numbers)
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")

    def _add(self, table: _Table, tag: str, numbers: dict[str, int]) -> None:
        index = numbers.get("ss:index", 1) - 1
        if tag in _ROWS or not table.rows:
            table.rows.extend([] for _ in range(max(1, index + 1 - len(table.rows))))
            table.open_cell = None
        if tag in _CELLS:
            height = numbers.get("rowspan") or numbers.get("ss:mergedown", 0) + 1
            width = numbers.get("colspan") or numbers.get("ss:mergeacross", 0) + 1
            limits.check_columns(self._file, max(index, len(table.rows[-1])) + width)
            table.add_cell(index, height, width)
        limits.check_extent(self._file, len(table.rows), len(table.rows[-1]) or 1)

    def handle_endtag(self, tag: str) -> None:
        tag = tag.removeprefix("ss:")
        if tag in _UNSEEN:
            self._unseen = False
        elif tag == "table" and self._open:
            self._open.pop()
        elif tag in _CELLS and self._open:
            self._open[-1].open_cell = None

    def handle_data(self, data: str) -> None:
        if self._open and not self._unseen and (table := self._open[-1]).open_cell is not None:
            table.rows[-1][table.open_cell] += data
            if len(table.rows[-1][table.open_cell]) > limits.LINE_CHARACTERS:
                raise limits.too_long(self._file)
