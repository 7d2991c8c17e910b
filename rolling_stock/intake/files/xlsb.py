"""A look inside an XLSB: its true size, errors and struck-out cells. Records are as in [MS-XLSB]."""

from collections.abc import Iterator
from struct import unpack_from
from zipfile import ZipFile

from rolling_stock.intake.files.extras import ERROR_NAMES, Extras
from rolling_stock.intake.files.xlsx import linked_parts, read_part
from rolling_stock.intake.staging import limits
from rolling_stock.intake.staging.error_cells import NO_VALUE
from rolling_stock.intake.staging.grid import place
from rolling_stock.intake.staging.stage import Stage

_ROW, _SHARED_CELL, _STRING, _FONT, _STYLE, _PROPERTIES, _SHEET, _CELL_STYLES = (
    0,
    7,
    19,
    43,
    47,
    153,
    156,
    617,
)
_FILLED_CELLS = range(2, 12)
_ERROR_CELLS = (3, 11)


def inspect_xlsb(stage: Stage, archive: ZipFile) -> dict[str, Extras]:
    parts = linked_parts(archive, "xl/_rels/workbook.bin.rels")
    strings = _records(read_part(archive, "xl/sharedStrings.bin"))
    lengths = [unpack_from("<I", data, 1)[0] for kind, data in strings if kind == _STRING]
    struck = _struck_styles(read_part(archive, "xl/styles.bin"))
    sheets, from_1904 = {}, False
    for kind, data in _records(archive.read("xl/workbook.bin")):
        if kind == _PROPERTIES:
            from_1904 = bool(data[0] & 1)
        elif kind == _SHEET and (link := _text(data, 8)) in parts:
            name = _text(data, 12 + 2 * len(link))
            sheets[name] = _inspect_sheet(stage, name, archive.read(parts[link]), lengths, struck)
            sheets[name].from_1904 = from_1904
    return sheets


def _inspect_sheet(stage: Stage, name: str, part: bytes, lengths: list[int], struck: set[int]) -> Extras:
    extras, row, rows, columns = Extras(), 0, 0, 0
    for kind, data in _records(part):
        if kind == _ROW:
            [row] = unpack_from("<I", data)
        elif kind in _FILLED_CELLS:
            column, style = unpack_from("<II", data)
            rows, columns = max(rows, row + 1), max(columns, column + 1)
            if style & 0xFFFFFF in struck:
                extras.struck.add((row, column))
            if kind in _ERROR_CELLS:
                extras.errors[row, column] = ERROR_NAMES.get(data[8], NO_VALUE)
            elif kind == _SHARED_CELL:
                stage.count_text(lengths[unpack_from("<I", data, 8)[0]])
    limits.check_extent(place(stage.file, name), rows, columns)
    return extras


def _struck_styles(part: bytes) -> set[int]:
    fonts: list[int] = []
    styles: list[int] = []
    for kind, data in _records(part):
        if kind == _FONT:
            fonts.append(data[2] & 8)
        elif kind == _CELL_STYLES:
            styles = []  # Those before it are named styles, which no cell refers to.
        elif kind == _STYLE:
            styles.append(unpack_from("<H", data, 4)[0])
    return {index for index, font in enumerate(styles) if font < len(fonts) and fonts[font]}


def _records(part: bytes) -> Iterator[tuple[int, bytes]]:
    position = 0
    while position < len(part):
        kind, position = _number(part, position)
        size, position = _number(part, position)
        yield kind, part[position : position + size]
        position += size


def _number(part: bytes, position: int) -> tuple[int, int]:
    """Seven bits in each byte, and the eighth says that more follow."""
    number = 0
    for shift in (0, 7, 14, 21):
        number |= (part[position] & 127) << shift
        position += 1
        if part[position - 1] < 128:
            break
    return number, position


def _text(data: bytes, position: int) -> str:
    [length] = unpack_from("<I", data, position)
    return data[position + 4 : position + 4 + 2 * length].decode("utf-16-le", "replace")
