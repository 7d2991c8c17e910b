"""What a reader's failure means: a bad file, or trouble that is not the file's."""

import lzma
import struct
import zlib
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile

import duckdb
from python_calamine import CalamineError, PasswordError

from rolling_stock.intake.files.extras import ProtectedError
from rolling_stock.language.errors import InputError, is_disk_full, is_interrupt
from rolling_stock.language.text import tr

T = TypeVar("T")

_BROKEN = (
    CalamineError, BadZipFile, ParseError, zlib.error, lzma.LZMAError, struct.error, EOFError, LookupError,
    RuntimeError, ValueError, OverflowError, OSError,
    AssertionError,  # The HTML parser's word for a declaration that it cannot read.
)  # fmt: skip


def is_not_the_files_fault(error: BaseException) -> bool:
    """Ctrl+C, or a full disk or memory."""
    outside = (MemoryError, duckdb.IOException, duckdb.OutOfMemoryException)
    return (
        is_interrupt(error)
        or isinstance(error, outside)
        or (isinstance(error, OSError) and is_disk_full(error))
    )


def read_or_refuse(file: str, read: Callable[[], Iterable[T]]) -> Iterator[T]:
    """Only the reading is watched: what the caller does with each sheet fails on its own account."""
    try:
        yield from read()
    except (PasswordError, ProtectedError):
        raise InputError(
            tr("{file} is protected by a password. Save a copy without one.", file=file)
        ) from None
    except BaseException as error:
        # calamine's panics are no `Exception`, and their class cannot be imported.
        broken = isinstance(error, _BROKEN) or type(error).__name__ == "PanicException"
        # The caller knows the encoding, and so the better message.
        if not broken or isinstance(error, InputError | UnicodeDecodeError) or is_not_the_files_fault(error):
            raise
        raise damaged(file, error) from None


def damaged(file: str, error: BaseException) -> InputError:
    return InputError(
        tr(
            "{file} is damaged, or is not a table ({detail}). Export it again, as XLSX or CSV.",
            file=file,
            detail=str(error).partition("\n")[0][:100],
        )
    )
