"""Any supported file to grids. The content decides the format, since suffixes often lie."""

import codecs
import hashlib
import shutil
import zlib
from collections.abc import Sequence
from pathlib import Path
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile

import duckdb
from python_calamine import CalamineError, PasswordError

from rolling_stock.intake.files.delimited import stage_delimited
from rolling_stock.intake.files.encodings import detect_encoding
from rolling_stock.intake.files.hints import Hints
from rolling_stock.intake.files.markup import is_markup, stage_markup
from rolling_stock.intake.files.opening import opening
from rolling_stock.intake.files.readers import Reader
from rolling_stock.intake.files.workbooks import stage_workbook
from rolling_stock.intake.staging import limits
from rolling_stock.intake.staging.grid import Grid, cell_text, check_cell_lengths, place, stage_rows
from rolling_stock.intake.staging.stage import Stage, literal
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import tr

_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_BROKEN_WORKBOOK = (CalamineError, BadZipFile, ParseError, zlib.error, EOFError, KeyError, RuntimeError)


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
        signature = file.read(4)
    reader = next((one for one in readers if path.suffix.lower() in map(str.lower, one.suffixes)), None)
    if reader:
        grids = _stage_by_plugin(stage, path, reader)
    elif signature in _WORKBOOK_SIGNATURES:
        grids = _stage_workbook(stage, path)
    elif signature == b"PAR1":
        grids = [_stage_parquet(stage, path)]
    else:
        grids = _stage_text(stage, path, hints)
    for grid in grids:
        check_cell_lengths(stage, grid)
    return grids


def _stage_by_plugin(stage: Stage, path: Path, reader: Reader) -> list[Grid]:
    try:
        return [
            stage_rows(stage, enumerate((list(map(cell_text, row)) for row in sheet.rows), 1), sheet.name)
            for sheet in reader.read(path)
        ]
    except (InputError, duckdb.Error):
        raise
    except Exception as error:
        raise InputError(
            tr(
                '{file}: the reader "{reader}" failed ({detail}). Check the file, or save it as CSV.',
                file=stage.file,
                reader=reader.name,
                detail=f"{type(error).__name__}: {error}",
            )
        ) from error


def _stage_workbook(stage: Stage, path: Path) -> list[Grid]:
    try:
        return list(stage_workbook(stage, path))
    except InputError:
        raise
    except PasswordError:
        raise InputError(
            tr("{file} is protected by a password. Save a copy without one.", file=stage.file)
        ) from None
    except BaseException as error:
        # calamine's panics are no `Exception`, and their class cannot be imported.
        if isinstance(error, (*_BROKEN_WORKBOOK, ValueError)) or type(error).__name__ == "PanicException":
            raise _damaged(stage, error) from None
        raise


def _stage_parquet(stage: Stage, path: Path) -> Grid:
    # DuckDB would take brackets or a star in the user's own path for a pattern.
    source = f"read_parquet({literal(str(shutil.copyfile(path, stage.scratch / 'table.parquet')))})"
    try:
        names = [name for name, *_ in stage.rows(f"DESCRIBE FROM {source}")]
        limits.check_columns(stage.file, len(names))
        header = ", ".join(f"{literal(name)} AS c{index}" for index, name in enumerate(names))
        body = f"SELECT 1 + row_number() OVER (), nullif(COLUMNS(*)::VARCHAR, '') FROM {source}"
        return Grid(stage.table(f"SELECT 1 AS row, {header} UNION ALL {body}"), len(names))
    except duckdb.OutOfMemoryException:
        raise
    except duckdb.Error as error:
        raise _damaged(stage, error) from None


def _damaged(stage: Stage, error: BaseException) -> InputError:
    return InputError(
        tr(
            "{file} is damaged, or is not a table ({detail}). Export it again, as XLSX or CSV.",
            file=stage.file,
            detail=str(error).partition("\n")[0][:100],
        )
    )


def _stage_text(stage: Stage, path: Path, hints: Hints) -> list[Grid]:
    encoding = hints.encoding or detect_encoding(path, hints)
    try:
        if is_markup(path, encoding):
            return list(stage_markup(stage, path, encoding))
        return [stage_delimited(stage, path, encoding, hints)]
    except UnicodeError:
        raise InputError(
            tr(
                "{place}: this is not text in the encoding {encoding}. Save the file again as UTF-8 or XLSX, "
                'or name its encoding in a mapping file (--mapping), such as encoding = "cp1251".',
                place=place(stage.file, row=_first_broken_line(path, encoding)),
                encoding=encoding,
            )
        ) from None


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
