"""The HTML tables, and Excel 2003's XML, that office systems save under the name .xls."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime
from html.parser import HTMLParser
from pathlib import Path

from rolling_stock.intake.files import own_output
from rolling_stock.intake.files.extras import Extras, Run
from rolling_stock.intake.files.markup_styles import Styles
from rolling_stock.intake.files.sheets import Rows
from rolling_stock.intake.staging import limits
from rolling_stock.intake.staging.error_cells import NO_VALUE

_OPENING = re.compile(r"\s*<(?:[!?]|(?:html|head|body|meta|table|div|style|title|p|h\d|workbook)\b)", re.I)
_CELLS = ("td", "th", "cell")
_ROWS = ("tr", "row")
_UNSEEN = ("style", "script", "comment", "visible")
_DEEPEST = 50


def is_markup(path: Path, encoding: str) -> bool:
    with path.open(encoding=encoding, errors="replace") as file:
        return bool(_OPENING.match(file.read(4096)))


def read_markup(name: str, path: Path, encoding: str) -> Iterator[tuple[str, Rows, Extras]]:
    limits.check_size(name, path.stat().st_size, limits.WORKBOOK_BYTES)
    parser = _TableParser(name)
    with path.open(encoding=encoding) as file:
        own_output.check_page(name, block := file.read(limits.MEGABYTE))
        while block:
            parser.feed(block)
            block = file.read(limits.MEGABYTE)
    parser.close()
    for number, table in enumerate(parser.tables, 1):
        table.close_cell()
        table.extras.from_1904 = parser.from_1904
        own_output.check_sheet(name, table.name or "", table.rows)
        yield table.name or str(number), table.rows, table.extras


@dataclass
class _Cell:
    column: int
    is_formula: bool
    struck: list[tuple[str, bool]]
    """The open elements, from the cell inwards, and whether each strikes its text out."""
    kind: str | None = None
    runs: list[Run] = field(default_factory=list)
    length: int = 0

    @property
    def value(self) -> object:
        text = " ".join("".join(text for text, _ in self.runs).split())
        with suppress(ValueError):
            if self.kind == "Number":
                return float(text)
            if self.kind == "DateTime":
                moment = datetime.fromisoformat(text)
                return moment.time() if moment.date() == date(1899, 12, 31) else moment
        unsaved = self.kind == "Error" or (self.is_formula and self.kind != "String")
        return text or NO_VALUE * unsaved


@dataclass
class _Table:
    name: str | None
    rows: Rows = field(default_factory=list)
    extras: Extras = field(default_factory=Extras)
    covered_to: dict[int, int] = field(default_factory=dict)
    """By column, the last row that a cell above reaches down to."""
    row_struck: bool = False
    cell: _Cell | None = None

    def add_cell(self, at_least: int, height: int, width: int) -> int:
        row, cells = len(self.rows) - 1, self.rows[-1]
        while len(cells) < at_least or self.covered_to.get(len(cells), -1) >= row:
            cells.append("")
        left = len(cells)
        cells.extend([""] * width)
        if height > 1 or width > 1:
            self.extras.merged.append(((row, left), (row + height - 1, left + width - 1)))
            self.covered_to.update(dict.fromkeys(range(left, left + width), row + height - 1))
        return left

    def close_cell(self) -> None:
        if self.cell:
            self.rows[-1][self.cell.column] = self.cell.value
            self.extras.note_runs((len(self.rows) - 1, self.cell.column), self.cell.runs)
        self.cell = None


class _TableParser(HTMLParser):
    def __init__(self, file: str) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self.from_1904 = False
        self._file = file
        self._open: list[_Table] = []
        self._sheet: str | None = None
        self._styles = Styles()
        self._unseen: tuple[dict[str, str], list[str]] | None = None
        """The attributes and content of an open element that is no cell's text."""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag, about = tag.rpartition(":")[2], {key: text or "" for key, text in attrs}
        if tag == "worksheet":
            self._sheet = about.get("ss:name")
        elif tag == "table":
            hidden = "hidden" in about or "display:none" in about.get("style", "").replace(" ", "")
            self._open.append(_Table(self._sheet, extras=Extras(hidden=hidden)))
            self.tables.append(self._open[-1])
        elif tag in _UNSEEN:
            self._unseen = about, []
        elif tag == "date1904":
            self.from_1904 = True
        elif tag in _ROWS + _CELLS and self._open:
            self._add(self._open[-1], tag, about)
        elif self._unseen:
            self._unseen[1].append(self.get_starttag_text() or "")
        elif self._open and (cell := self._open[-1].cell):
            self._enter(cell, tag, about)

    def _add(self, table: _Table, tag: str, about: dict[str, str]) -> None:
        numbers = {key: int(text) for key, text in about.items() if re.fullmatch("[0-9]{1,7}", text)}
        index = numbers.get("ss:index", 1) - 1
        table.close_cell()
        if tag in _ROWS or not table.rows:
            table.rows.extend([] for _ in range(max(1, index + 1 - len(table.rows))))
            table.row_struck = tag in _ROWS and self._styles.strikes(tag, about, False)
        if tag in _CELLS:
            height = numbers.get("rowspan") or numbers.get("ss:mergedown", 0) + 1
            width = numbers.get("colspan") or numbers.get("ss:mergeacross", 0) + 1
            limits.check_columns(self._file, max(index, len(table.rows[-1])) + width)
            struck = self._styles.strikes(tag, about, table.row_struck)
            table.cell = _Cell(table.add_cell(index, height, width), "ss:formula" in about, [("", struck)])
        limits.check_extent(self._file, len(table.rows), len(table.rows[-1]) or 1)

    def _enter(self, cell: _Cell, tag: str, about: dict[str, str]) -> None:
        if tag in ("br", "p", "div"):
            self.handle_data(" ")
        elif tag == "data":
            cell.kind = about.get("ss:type", "String")
        if tag != "br" and len(cell.struck) < _DEEPEST:
            cell.struck.append((tag, self._styles.strikes(tag, about, cell.struck[-1][1])))

    def handle_endtag(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag in _UNSEEN and self._unseen:
            about, text = self._unseen[0], "".join(self._unseen[1])
            self._unseen = None
            if tag == "style":
                self._styles.add(about, text)
            elif tag == "visible" and "Hidden" in text and self.tables and self._sheet:
                self.tables[-1].extras.hidden |= self.tables[-1].name == self._sheet
        elif tag == "table" and self._open:
            self._open.pop()
        elif tag in _CELLS and self._open:
            self._open[-1].close_cell()
        elif tag and self._open and (cell := self._open[-1].cell):
            while any(name == tag for name, _ in cell.struck) and cell.struck.pop()[0] != tag:
                pass

    def handle_data(self, data: str) -> None:
        if self._unseen:
            self._unseen[1].append(data)
        elif self._open and (cell := self._open[-1].cell):
            cell.runs.append((data, cell.struck[-1][1]))
            cell.length += len(data)
            if cell.length > limits.LINE_CHARACTERS:
                raise limits.too_long(self._file)

    def unknown_decl(self, data: str) -> None:
        if data.startswith("CDATA["):
            self.handle_data(data.removeprefix("CDATA["))
