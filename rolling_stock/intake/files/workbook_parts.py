"""A look inside a zipped workbook: its true size, and the two things that calamine does not report."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path, PurePosixPath
from xml.etree import ElementTree
from zipfile import ZipFile, is_zipfile

from rolling_stock.intake.staging import limits
from rolling_stock.intake.staging.grid import place

Area = tuple[tuple[int, int], tuple[int, int]]

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>')
_ERROR_CELL = re.compile(rb'\br="([A-Z]{1,3})(\d{1,9})"[^>]* t="e"[^>]*>(?:<f[^v]*?>)?<v>([^<]*)')
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


@dataclass
class Extras:
    merged: list[Area] = field(default_factory=list)
    errors: dict[tuple[int, int], str] = field(default_factory=dict)


def inspect_archive(path: Path, name: str) -> dict[str, Extras]:
    """By sheet. Refuses a workbook that is too large to unpack."""
    with path.open("rb") as file:
        if file.read(2) != b"PK" or not is_zipfile(file):
            return {}
    with ZipFile(path) as archive:
        limits.check_size(name, sum(part.file_size for part in archive.infolist()), limits.WORKBOOK_BYTES)
        if "content.xml" in archive.namelist():
            return _inspect_ods(archive, name)
        return {sheet: _inspect_xlsx(archive, part, name, sheet) for sheet, part in _xlsx_sheets(archive)}


def _xlsx_sheets(archive: ZipFile) -> Iterator[tuple[str, str]]:
    if "xl/workbook.xml" not in archive.namelist():
        return
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): PurePosixPath("/xl", link.get("Target", "")) for link in links}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        part = str(targets.get(link, "")).lstrip("/")
        if part in archive.namelist():
            yield sheet.get("name", ""), part


def _inspect_xlsx(archive: ZipFile, part: str, name: str, sheet: str) -> Extras:
    extras, rows, columns, tail = Extras(), 0, 0, b""
    with archive.open(part) as file:
        while block := file.read(limits.MEGABYTE):
            block, tail = tail + block, block[-1000:]
            if cells := _FILLED_CELL.findall(block):
                letters, numbers = zip(*cells, strict=True)
                rows = max(rows, *map(int, set(numbers)))
                columns = max(columns, *map(_column_number, set(letters)))
                limits.check_extent(place(name, sheet), rows, columns)
            if b' t="e"' in block:
                for letter, number, text in _ERROR_CELL.findall(block):
                    extras.errors[int(number) - 1, _column_number(letter) - 1] = text.decode(errors="replace")
    return extras


@cache
def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def _inspect_ods(archive: ZipFile, name: str) -> dict[str, Extras]:
    sheets: dict[str, Extras] = {}
    sheet, row, columns = "", 0, 0
    with archive.open("content.xml") as file:
        for event, element in ElementTree.iterparse(file, ("start", "end")):
            if (event, element.tag) == ("start", _TABLE + "table"):
                sheet, row, columns = element.get(_TABLE + "name", ""), 0, 0
            elif (event, element.tag) == ("end", _TABLE + "table-row"):
                used = _inspect_ods_row(element, row, sheets.setdefault(sheet, Extras()))
                row += int(element.get(_TABLE + "number-rows-repeated", 1))
                if used:
                    columns = max(columns, used)
                    limits.check_extent(place(name, sheet), row, columns)
                element.clear()
    return sheets


def _inspect_ods_row(cells: ElementTree.Element, row: int, extras: Extras) -> int:
    """Note the row's merged cells, and give the number of its last filled column."""
    column = used = 0
    for cell in cells:
        height = int(cell.get(_TABLE + "number-rows-spanned", 1))
        if height > 1:
            extras.merged.append(((row, column), (row + height - 1, column)))
        column += int(cell.get(_TABLE + "number-columns-repeated", 1))
        if len(cell) or any(key.endswith("}value-type") for key in cell.attrib):
            used = column
    return used
