"""XLSX, XLSB, XLS, ODS and DOCX. calamine gives the values, after each format is looked into for the rest."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, MergedCellsNotSupported, SheetTypeEnum, SheetVisibleEnum

from rolling_stock.intake.files import own_output
from rolling_stock.intake.files.extras import Extras, ProtectedError
from rolling_stock.intake.files.ods import inspect_ods
from rolling_stock.intake.files.sheets import Rows
from rolling_stock.intake.files.word import read_word
from rolling_stock.intake.files.xls import inspect_xls
from rolling_stock.intake.files.xlsb import inspect_xlsb
from rolling_stock.intake.files.xlsx import inspect_xlsx
from rolling_stock.intake.staging import limits
from rolling_stock.intake.staging.grid import place
from rolling_stock.intake.staging.stage import Stage


def read_workbook(stage: Stage, path: Path) -> Iterator[tuple[str, Rows, Extras]]:
    found = _inspect(stage, path)
    if found is None:
        yield from read_word(stage, path)
        return
    # Given a path, calamine would trust its suffix.
    with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
        in_order = dict(enumerate(found.values())) if len(found) == len(book.sheets_metadata) else {}
        for number, about in enumerate(book.sheets_metadata):
            if about.typ == SheetTypeEnum.WorkSheet:
                # Two libraries may decode an old sheet's name differently, but count the sheets alike.
                extras = found.get(about.name) or in_order.get(number) or Extras()
                try:
                    sheet = book.get_sheet_by_name(about.name, load_merged_cells=True)
                    merged = sheet.merged_cell_ranges
                except MergedCellsNotSupported:  # An ODS, whose merged cells the inspection found.
                    sheet = book.get_sheet_by_name(about.name, load_merged_cells=False)
                    merged = extras.merged
                last_row, last_column = sheet.end or (0, 0)
                limits.check_extent(place(stage.file, about.name), last_row + 1, last_column + 1)
                rows: Rows = sheet.to_python(skip_empty_area=False)
                own_output.check_sheet(stage.file, about.name, rows)
                hidden = about.visible != SheetVisibleEnum.Visible
                yield about.name, rows, replace(extras, merged=merged, hidden=hidden)


def _inspect(stage: Stage, path: Path) -> dict[str, Extras] | None:
    """By sheet, or None for a Word document. Refuses a workbook that is too large to unpack, before calamine tries."""
    with path.open("rb") as file:
        if file.read(2) != b"PK":
            return inspect_xls(stage, path)
    with ZipFile(path) as archive:
        parts, names = archive.infolist(), archive.namelist()
        limits.check_size(stage.file, sum(part.file_size for part in parts), limits.WORKBOOK_BYTES)
        manifest = archive.read("META-INF/manifest.xml") if "META-INF/manifest.xml" in names else b""
        if b"encryption-data" in manifest or any(part.flag_bits & 1 for part in parts):
            raise ProtectedError
        own_output.check_archive(stage.file, archive)
        if any(name.startswith("word/") for name in names):
            return None
        if "xl/workbook.xml" in names:
            return inspect_xlsx(stage, archive)
        if "xl/workbook.bin" in names:
            return inspect_xlsb(stage, archive)
        return inspect_ods(stage, archive) if "content.xml" in names else {}
