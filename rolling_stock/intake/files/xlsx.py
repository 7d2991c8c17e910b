"""A look inside an XLSX: its true size, its errors, its formulas with no value and what is struck out.

An XML parser would take longer than reading the values does. So a sheet is searched in blocks, and only
the rows that show a sign of something are taken apart.
"""

import html
import re
from collections.abc import Iterator
from functools import cache, cached_property
from pathlib import PurePosixPath
from xml.etree import ElementTree
from zipfile import ZipFile

from rolling_stock.intake.files.extras import Cell, Extras, Run
from rolling_stock.intake.staging import limits
from rolling_stock.intake.staging.error_cells import NO_VALUE, is_error
from rolling_stock.intake.staging.grid import place
from rolling_stock.intake.staging.stage import Stage

_PREFIX = re.compile(rb"(</?)\w+:")
_FILLED_CELL = re.compile(rb'<c [^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>')
_SHARED_CELL = re.compile(rb"""t=["']s["'][^>]*>\s*<v>\s*(\d{1,9})""")
_DOUBTFUL_FORMULA = re.compile(rb"<f\b[^>]*+(?:(?<=/)>|>[^<]*+</f>)(?!\s*<v>(?!0(?:\.0)?<|<))")
_ROW = re.compile(rb"<row\b")
_CELL = re.compile(rb"<c\b")
_ATTRIBUTE = re.compile(rb"""\b(r|s|t)=["']([^"']*)""")
_VALUE = re.compile(rb"<v\b[^>]*>([^<]*)")
_TEXT = re.compile(rb"<t\b[^>]*>([^<]*)")
_STRIKE = re.compile(rb"""<strike\b(?![^>]*=["'](?:0|false))""")
_SHORTEST_CELL_BYTES = 20
_TRUE = ("1", "true")


def inspect_xlsx(stage: Stage, archive: ZipFile) -> dict[str, Extras]:
    root = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    from_1904 = any(one.get("date1904") in _TRUE for one in root.iterfind("{*}workbookPr"))
    # Libraries that cannot compute a formula save 0 for it, and ask Excel to compute on opening.
    uncomputed = any(one.get("fullCalcOnLoad") in _TRUE for one in root.iterfind("{*}calcPr"))
    book, parts = _Book(archive, uncomputed), linked_parts(archive, "xl/_rels/workbook.xml.rels")
    sheets = {}
    for sheet in root.iterfind(".//{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), "")
        if link in parts:
            name = sheet.get("name", "")
            sheets[name] = Extras(from_1904=from_1904)
            _Sheet(book, sheets[name]).scan(stage, parts[link], name)
    return sheets


def linked_parts(archive: ZipFile, links: str) -> dict[str, str]:
    names = {name.lower(): name for name in archive.namelist()}
    targets = {
        link.get("Id", ""): str(PurePosixPath("/xl", link.get("Target", ""))).lstrip("/").lower()
        for link in ElementTree.fromstring(archive.read(links))
    }
    return {link: names[part] for link, part in targets.items() if part in names}


def read_part(archive: ZipFile, name: str) -> bytes:
    """Empty if the workbook has no such part. Some writers change the case of its name."""
    return next((archive.read(one) for one in archive.namelist() if one.lower() == name.lower()), b"")


class _Book:
    """What the sheets share."""

    def __init__(self, archive: ZipFile, uncomputed: bool) -> None:
        self.archive = archive
        self.uncomputed = uncomputed
        strings = _unprefixed(read_part(archive, "xl/sharedStrings.xml"))
        self.strings = re.split(rb"<si\b", strings)[1:]
        self.longest = max(map(len, self.strings), default=0)
        self.struck_styles = _struck_styles(read_part(archive, "xl/styles.xml"))
        self.struck_strings = {
            str(index).encode()
            for index, string in enumerate(self.strings if b"<strike" in strings else ())
            if _STRIKE.search(string)
        }

    @cached_property
    def lengths(self) -> list[int]:
        return [len(b"".join(_TEXT.findall(string)).decode(errors="replace")) for string in self.strings]

    def shows_signs(self, xml: bytes) -> bool:
        return bool(
            b'"e"' in xml
            or b"'e'" in xml
            or b"<strike" in xml
            or _DOUBTFUL_FORMULA.search(xml)
            or (self.struck_styles and self.struck_styles.intersection(re.findall(rb' s="(\d+)', xml)))
            or (self.struck_strings and self.struck_strings.intersection(_SHARED_CELL.findall(xml)))
        )


class _Sheet:
    def __init__(self, book: _Book, extras: Extras) -> None:
        self._book = book
        self._extras = extras
        self._row = self._rows = self._columns = 0

    def scan(self, stage: Stage, part: str, name: str) -> None:
        book = self._book
        most = book.archive.getinfo(part).file_size // _SHORTEST_CELL_BYTES * book.longest
        for block in _whole_rows(book.archive, part):
            if most * len(book.archive.infolist()) > limits.TEXT_CHARACTERS:
                indices = [
                    index for index in map(int, _SHARED_CELL.findall(block)) if index < len(book.lengths)
                ]
                stage.count_text(sum(map(book.lengths.__getitem__, indices)))
            cells = _FILLED_CELL.findall(block)
            if cells:
                letters, numbers = zip(*cells, strict=True)
                self._rows = max(self._rows, *map(int, set(numbers)))
                self._columns = max(self._columns, *map(_column_number, set(letters)))
            # A cell need not give its address, and then the cells must be counted.
            unaddressed = len(cells) != block.count(b"</c>")
            if unaddressed or book.shows_signs(block):
                for row in _ROW.split(block)[1:]:
                    self._scan_row(row, unaddressed)
            limits.check_extent(place(stage.file, name), self._rows, self._columns)

    def _scan_row(self, xml: bytes, unaddressed: bool) -> None:
        row = dict(_ATTRIBUTE.findall(xml.partition(b">")[0]))
        self._row = int(row.get(b"r", self._row + 1))
        if not (unaddressed or self._book.shows_signs(xml)):
            return
        column = 0
        for cell in _CELL.split(xml)[1:]:
            head, _, body = cell.partition(b">")
            about = dict(_ATTRIBUTE.findall(head))
            letters = about.get(b"r", b"").rstrip(b"0123456789")[:4]
            column = _column_number(letters) if letters else column + 1
            if not head.endswith(b"/"):
                self._rows, self._columns = max(self._rows, self._row), max(self._columns, column)
                struck = about.get(b"s", row.get(b"s")) in self._book.struck_styles
                self._scan_cell((self._row - 1, column - 1), about.get(b"t"), body, struck)

    def _scan_cell(self, cell: Cell, kind: bytes | None, body: bytes, struck: bool) -> None:
        saved = _VALUE.search(body)
        value = saved[1].strip() if saved else b""
        if kind == b"e":
            text = value.decode(errors="replace")
            self._extras.errors[cell] = text if is_error(text) else NO_VALUE
        elif b"<f" in body and b"<is" not in body:
            is_empty_text = saved and kind == b"str"
            if not (value or is_empty_text) or (self._book.uncomputed and value in (b"0", b"0.0")):
                self._extras.errors[cell] = NO_VALUE
        if kind == b"s" and value.isdigit() and int(value) < len(self._book.strings):
            body = self._book.strings[int(value)]
        if b"<r>" in body:
            self._extras.note_runs(cell, _runs(body, struck))
        elif struck:
            self._extras.struck.add(cell)


def _runs(xml: bytes, struck: bool) -> Iterator[Run]:
    """A run with no font of its own has the cell's."""
    for run in xml.partition(b"<rPh")[0].split(b"<r>"):
        text = html.unescape(b"".join(_TEXT.findall(run)).decode(errors="replace"))
        yield text, bool(_STRIKE.search(run)) if b"<rPr" in run else struck


def _struck_styles(xml: bytes) -> set[bytes]:
    if b"strike" not in xml:
        return set()
    root = ElementTree.fromstring(xml)
    fonts = {
        str(index)
        for index, font in enumerate(root.iterfind("{*}fonts//{*}font"))
        if any(one.get("val", "1") in _TRUE for one in font.iterfind("{*}strike"))
    }
    styles = enumerate(root.iterfind("{*}cellXfs/{*}xf"))
    return {str(index).encode() for index, style in styles if style.get("fontId") in fonts}


def _whole_rows(archive: ZipFile, part: str) -> Iterator[bytes]:
    rest: list[bytes] = []
    with archive.open(part) as file:
        while block := file.read(limits.MEGABYTE):
            cut = max(block.rfind(b"</row>"), block.rfind(b":row>"))
            if cut >= 0:
                cut = block.index(b">", cut) + 1
                yield _unprefixed(b"".join([*rest, block[:cut]]))
                rest = []
            rest.append(block[max(cut, 0) :])
    yield _unprefixed(b"".join(rest))


def _unprefixed(xml: bytes) -> bytes:
    return _PREFIX.sub(rb"\1", xml) if b":c>" in xml or b":si>" in xml else xml


@cache
def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
