"""A dBase or FoxPro table, by dbfread. Its own note of the code page is often wrong, so the text decides."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from struct import unpack_from
from typing import Any

from rolling_stock.intake.files.encodings import best_code_page
from rolling_stock.intake.files.hints import Hints
from rolling_stock.intake.staging import limits
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.language.text import tr, trn

_VERSIONS = b"\x03\x04\x30\x31\x32\x83\x8b\xf5"
_BYTES_AS_THEY_ARE = "latin-1"
_SAMPLE_ROWS = 500


def is_dbase(head: bytes) -> bool:
    return (
        len(head) > 64 and head[0] in _VERSIONS and head[2] <= 12 and head[3] <= 31 and head[43:44].isalpha()
    )


def dbase_encoding(path: Path, hints: Hints) -> str:
    table = _open(path, _BYTES_AS_THEY_ARE)
    texts = [
        *table.field_names,
        *(cell for row in islice(table, _SAMPLE_ROWS) for _, cell in row if isinstance(cell, str)),
    ]
    return hints.encoding or best_code_page(" ".join(texts).encode(_BYTES_AS_THEY_ARE), hints)


def read_dbase(stage: Stage, path: Path, encoding: str) -> Iterator[list[object]]:
    table = _open(path, encoding)
    limits.check_columns(stage.file, len(table.fields))
    with path.open("rb") as file:
        stated, header_bytes, row_bytes = unpack_from("<IHH", file.read(12), 4)
    if path.stat().st_size < header_bytes + stated * row_bytes or row_bytes != 1 + sum(
        one.length for one in table.fields
    ):
        raise ValueError("its rows are not as its header says")
    if deleted := len(table.deleted):
        stage.notes.append(
            trn(
                "{file}: {count} record is marked as deleted, and was left out.",
                "{file}: {count} records are marked as deleted, and were left out.",
                deleted,
                file=stage.file,
            )
        )
    if not table.memofilename and (memos := [one.name for one in table.fields if one.type == "M"]):
        finding = tr(
            "the texts of {columns} are in a .dbt or .fpt file, which is not beside it.", columns=memos
        )
        stage.remark("memo file", stage.file, finding, moves_figures=False)
    yield list(table.field_names)
    yield from ([cell for _, cell in row] for row in table)


def _open(path: Path, encoding: str) -> Any:
    import dbfread  # Few runs need it.

    class Lenient(dbfread.FieldParser):  # type: ignore[misc]
        def parse(self, field: Any, data: bytes) -> object:
            """A cell that is not of its type comes as text, for its row to be judged like any other."""
            with suppress(ValueError, OverflowError):
                return super().parse(field, data)
            return data.decode(encoding, "replace").strip("\0 ")

    return dbfread.DBF(
        str(path),
        encoding,
        False,
        parserclass=Lenient,
        recfactory=None,
        ignore_missing_memofile=True,
        char_decode_errors="replace",
    )
