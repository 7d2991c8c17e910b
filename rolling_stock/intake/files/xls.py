"""A look inside an XLS, by xlrd: its true size, its errors and what is struck out."""

import io
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any

from rolling_stock.intake.files.extras import ERROR_NAMES, Extras, ProtectedError
from rolling_stock.intake.staging import limits
from rolling_stock.intake.staging.error_cells import NO_VALUE
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.language.text import tr

_TEXT, _ERROR, _BLANK = 1, 5, 6
# An XLSX with a password is wrapped in the same container as an XLS.
_ENCRYPTED_STREAM = "EncryptedPackage\0".encode("utf-16-le")
# xlwt computes no formula, and saves an empty text for each. This is how it signs its files.
_XLWT_SIGNATURE = b"\x5c\x00\x70\x00None    "


def inspect_xls(stage: Stage, path: Path) -> dict[str, Extras]:
    limits.check_size(stage.file, path.stat().st_size, limits.WORKBOOK_BYTES)
    content = path.read_bytes()
    if _ENCRYPTED_STREAM in content:
        raise ProtectedError
    book = _open(content, fonts=True)
    if book is None:
        finding = tr(
            "this is an unusual XLS, so error cells and struck-out rows in it may go unnoticed. Open it in Excel and "
            "save it as XLSX."
        )
        stage.remark("unusual XLS", stage.file, finding)
        book = _open(content, fonts=False)
    uncomputed = _XLWT_SIGNATURE in content
    return {one.name: _inspect_sheet(stage, book, one, uncomputed) for one in book.sheets()} if book else {}


def _open(content: bytes, *, fonts: bool) -> Any:
    """None if xlrd cannot read it. calamine still may, or else it says what is wrong."""
    import xlrd  # Few runs need it.

    try:
        return xlrd.open_workbook(
            file_contents=content,
            formatting_info=fonts,
            ragged_rows=True,
            ignore_workbook_corruption=True,
            logfile=io.StringIO(),
        )
    except Exception as error:
        if "encrypted" in str(error):
            raise ProtectedError from None
        return None


def _inspect_sheet(stage: Stage, book: Any, sheet: Any, uncomputed: bool) -> Extras:
    extras = Extras(
        from_1904=bool(book.datemode), is_undecoded=book.biff_version < 80 and book.codepage in (None, 1252)
    )
    fonts = {index for index, font in enumerate(book.font_list) if font.struck_out}
    for row in range(sheet.nrows):
        cells = list(zip(sheet.row_types(row), sheet.row_values(row), strict=True))
        stage.count_text(sum(len(value) for kind, value in cells if kind == _TEXT))
        for column, (kind, value) in enumerate(cells):
            if kind == _ERROR:
                extras.errors[row, column] = ERROR_NAMES.get(value, NO_VALUE)
            elif uncomputed and kind == _TEXT and not value:
                extras.errors[row, column] = NO_VALUE
            if fonts and 0 < kind < _BLANK:
                with suppress(IndexError):  # A cell may name a style that the file lacks.
                    font = book.xf_list[sheet.cell_xf_index(row, column)].font_index
                    changes = [(0, font), *sheet.rich_text_runlist_map.get((row, column), ()), (None, None)]
                    runs = ((str(value)[at:to], one in fonts) for (at, one), (to, _) in pairwise(changes))
                    extras.note_runs((row, column), runs)
    return extras
