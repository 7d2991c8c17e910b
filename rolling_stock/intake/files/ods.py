"""A look inside an ODS: its true size, its merged cells, its errors and what is struck out."""

from collections.abc import Iterator
from itertools import product
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from rolling_stock.intake.files.extras import Extras, Run
from rolling_stock.intake.staging import limits
from rolling_stock.intake.staging.error_cells import NO_VALUE, is_error
from rolling_stock.intake.staging.grid import place
from rolling_stock.intake.staging.stage import Stage

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)
_DEFAULT_STYLE = _TABLE + "default-cell-style-name"


def inspect_ods(stage: Stage, archive: ZipFile) -> dict[str, Extras]:
    book = _Book(stage)
    if "styles.xml" in archive.namelist():
        for style in fromstring(archive.read("styles.xml")).iter(_STYLE + "style"):
            book.add_style(style)
    with archive.open("content.xml") as file:
        for event, element in iterparse(file, ("start", "end")):
            if event == "start":
                if element.tag == _TABLE + "table":
                    book.add_sheet(element.get(_TABLE + "name", ""))
            elif element.tag == _TABLE + "table-row":
                book.add_row(element)
                element.clear()
            elif element.tag == _STYLE + "style":
                book.add_style(element)
            elif element.tag == _TABLE + "null-date":
                book.from_1904 = element.get(_TABLE + "date-value", "").startswith("1904")
            elif element.tag == _TABLE + "table-column":
                book.add_column(element)
    return book.sheets


class _Book:
    def __init__(self, stage: Stage) -> None:
        self.sheets: dict[str, Extras] = {}
        self.from_1904 = False
        self._stage = stage
        self._struck: dict[str | None, bool] = {}
        """By style, for those that say either way."""
        self._name, self._extras = "", Extras()
        self._row = self._columns = 0
        self._column_styles: list[str | None] = []

    def add_style(self, style: Element) -> None:
        struck = self._struck.get(style.get(_STYLE + "parent-style-name"))
        for text in style.iterfind(_STYLE + "text-properties"):
            if line := text.get(_STYLE + "text-line-through-style"):
                struck = line != "none"
        if struck is not None:
            self._struck[style.get(_STYLE + "name", "")] = struck

    def add_sheet(self, name: str) -> None:
        self._name, self._row, self._columns, self._column_styles = name, 0, 0, []
        self._extras = self.sheets[name] = Extras(from_1904=self.from_1904)

    def add_column(self, column: Element) -> None:
        count = min(_count(column, "columns-repeated"), limits.COLUMNS - len(self._column_styles))
        self._column_styles += [column.get(_DEFAULT_STYLE)] * count

    def add_row(self, cells: Element) -> None:
        rows, column = range(self._row, self._row + _count(cells, "rows-repeated")), 0
        for cell in cells:
            if (height := _count(cell, "rows-spanned")) > 1:
                self._extras.merged.append(((self._row, column), (self._row + height - 1, column)))
            columns = range(column, column := column + _count(cell, "columns-repeated"))
            if len(cell) or _OFFICE + "value-type" in cell.attrib or _TABLE + "formula" in cell.attrib:
                if column > self._columns or rows.stop * self._columns > limits.SHEET_CELLS:
                    self._columns = max(self._columns, column)
                    limits.check_extent(place(self._stage.file, self._name), rows.stop, self._columns)
                inherited = cells.get(_DEFAULT_STYLE) or next(
                    iter(self._column_styles[columns.start :]), None
                )
                self._add_cell(cell, rows, columns, cell.get(_TABLE + "style-name", inherited))
        self._row = rows.stop

    def _add_cell(self, cell: Element, rows: range, columns: range, style: str | None) -> None:
        struck = self._struck.get(style, False)
        lines = cell.findall(_TEXT + "p")
        runs = [run for line in lines for run in (*self._runs(line, struck), (" ", False))]
        text = "".join(text for text, _ in runs).strip()
        spaces = sum(abs(int(one.get(_TEXT + "c", 1))) for one in cell.iter(_TEXT + "s"))
        length = len(text) + spaces + len(cell.get(_OFFICE + "string-value", ""))
        self._stage.count_text(length * len(rows) * len(columns))
        error = None
        if "error" in cell.attrib.values() or (_TABLE + "formula" in cell.attrib and is_error(text)):
            # A column that is too narrow shows ### over a sound value.
            error = None if text.startswith("##") else text if is_error(text) else NO_VALUE
        elif not lines and _OFFICE + "value-type" not in cell.attrib and _TABLE + "formula" in cell.attrib:
            error = NO_VALUE
        if error or struck or any(one for _, one in runs):
            for position in product(rows, columns):
                if error:
                    self._extras.errors[position] = error
                self._extras.note_runs(position, runs if text else [(NO_VALUE, struck)])

    def _runs(self, element: Element, struck: bool) -> Iterator[Run]:
        struck = self._struck.get(element.get(_TEXT + "style-name"), struck)
        yield " " if element.tag in (_TEXT + "s", _TEXT + "line-break") else element.text or "", struck
        for child in element:
            yield from self._runs(child, struck)
            yield child.tail or "", struck


def _count(element: Element, what: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{what}", 1)))
