"""Any supported file to grids. The content decides the format, since suffixes often lie."""

import codecs
import hashlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import duckdb

from rolling_stock.intake.files.dbase import dbase_encoding, is_dbase, read_dbase
from rolling_stock.intake.files.delimited import stage_delimited
from rolling_stock.intake.files.encodings import detect_encoding
from rolling_stock.intake.files.failures import damaged, is_not_the_files_fault, read_or_refuse
from rolling_stock.intake.files.hints import Hints
from rolling_stock.intake.files.markup import is_markup, read_markup
from rolling_stock.intake.files.parquet import stage_parquet
from rolling_stock.intake.files.readers import Reader
from rolling_stock.intake.files.sheets import stage_cells, stage_sheet
from rolling_stock.intake.files.workbooks import read_workbook
from rolling_stock.intake.staging import limits
from rolling_stock.intake.staging.grid import Grid, check_cell_lengths, place
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.language.doors import for_commands
from rolling_stock.language.errors import InputError
from rolling_stock.language.file_errors import opening
from rolling_stock.language.text import tr

_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def check_file(path: Path, name: str | None = None) -> None:
    name = name or str(path)
    with opening(path), path.open("rb") as file:
        if not file.read(1):
            raise InputError(tr("{file} is empty. Export or save it again.", file=name))
        limits.check_size(name, path.stat().st_size, limits.FILE_BYTES)


def digest(path: Path) -> str:
    with opening(path), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def stage_file(stage: Stage, path: Path, hints: Hints, readers: Sequence[Reader]) -> list[Grid]:
    with opening(path), path.open("rb") as file:
        head = file.read(128)
    signature = head[:4]
    reader = next((one for one in readers if path.suffix.lower() in map(str.lower, one.suffixes)), None)
    if reader:
        grids = _stage_by_plugin(stage, path, reader)
    elif signature in _WORKBOOK_SIGNATURES:
        grids = _stage_workbook(stage, path, hints)
    elif signature == b"PAR1":
        grids = [stage_parquet(stage, path)]
    elif is_dbase(head):
        [encoding] = read_or_refuse(stage.file, lambda: [dbase_encoding(path, hints)])
        rows = read_or_refuse(stage.file, lambda: read_dbase(stage, path, encoding))
        grids = [replace(stage_cells(stage, rows, None), encoding=encoding)]
    else:
        grids = _stage_text(stage, path, hints)
    for grid in grids:
        check_cell_lengths(stage, grid)
    return grids


def _stage_by_plugin(stage: Stage, path: Path, reader: Reader) -> list[Grid]:
    try:
        return [stage_cells(stage, sheet.rows, sheet.name) for sheet in reader.read(path)]
    except (InputError, duckdb.Error):
        raise
    except Exception as error:
        if is_not_the_files_fault(error):
            raise
        raise InputError(
            tr(
                '{file}: the reader "{reader}" failed ({detail}). Check the file, or save it as CSV.',
                file=stage.file,
                reader=reader.name,
                detail=f"{type(error).__name__}: {error}",
            )
        ) from error


def _stage_workbook(stage: Stage, path: Path, hints: Hints) -> list[Grid]:
    sheets = read_or_refuse(stage.file, lambda: read_workbook(stage, path))
    try:
        return [stage_sheet(stage, rows, extras, name, hints) for name, rows, extras in sheets]
    except UnicodeDecodeError as error:
        raise damaged(stage.file, error) from None


def _stage_text(stage: Stage, path: Path, hints: Hints) -> list[Grid]:
    encoding = hints.encoding or detect_encoding(path, hints)
    try:
        if is_markup(path, encoding):
            sheets = read_or_refuse(stage.file, lambda: read_markup(stage.file, path, encoding))
            grids = (stage_sheet(stage, rows, extras, name, hints) for name, rows, extras in sheets)
            return [replace(grid, encoding=encoding) for grid in grids]
        return [stage_delimited(stage, path, encoding, hints)]
    except UnicodeError:
        found = tr(
            "{place}: this is not text in the encoding {encoding}. Save the file again as UTF-8 or XLSX.",
            place=place(stage.file, row=_first_broken_line(path, encoding)),
            encoding=encoding,
        )
        remedy = tr('Or name its encoding in a mapping file (--mapping), such as encoding = "cp1251".')
        raise InputError(for_commands(found, remedy)) from None


def _first_broken_line(path: Path, encoding: str) -> int | None:
    decoder, line = codecs.getincrementaldecoder(encoding)("replace"), 1
    with path.open("rb") as file:
        while block := file.read(limits.MEGABYTE):
            try:
                sound, broken, _ = decoder.decode(block).partition("\ufffd")
            except UnicodeError:
                return None
            line += sound.count("\n")
            if broken:
                break
    return line
