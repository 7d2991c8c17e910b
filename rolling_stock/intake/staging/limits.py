"""Bounds far above real use, past which a file is refused before it can exhaust the machine."""

from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Text, tr

MEGABYTE = 2**20
FILE_BYTES = 8192 * MEGABYTE
WORKBOOK_BYTES = 512 * MEGABYTE
SHEET_CELLS = 20_000_000
COLUMNS = 500
CELL_CHARACTERS = 32_767  # Excel's own limit.
LINE_CHARACTERS = 500_000
TEXT_CHARACTERS = 250_000_000
PARQUET_EXPANSION = 100


def check_size(name: str, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(
            tr(
                "{file} holds {size} MB of data, and the limit is {limit} MB. Split it into smaller files.",
                file=name,
                size=size // MEGABYTE,
                limit=limit // MEGABYTE,
            )
        )


def check_text(name: str, characters: int, limit: int) -> None:
    if characters > limit:
        raise InputError(
            tr(
                "{file} has too much text once shared, repeated and merged cells are written out. The limit is "
                "{limit:,d} characters. Delete the long text that many rows repeat, or split the file.",
                file=name,
                limit=limit,
            )
        )


def check_extent(place: Text, rows: int, columns: int) -> None:
    """A workbook's sheet is held in memory as one rectangle, however few of its cells are filled."""
    check_columns(place, columns)
    if rows * columns > SHEET_CELLS:
        raise InputError(
            tr(
                "{place} spans {rows} rows by {columns} columns, and the limit is {limit:,d} cells. "
                "Delete stray cells far from the table, or save it as CSV.",
                place=place,
                rows=rows,
                columns=columns,
                limit=SHEET_CELLS,
            )
        )


def check_columns(place: Text, columns: int) -> None:
    if columns > COLUMNS:
        raise InputError(
            tr(
                "{place} has more than {limit} columns, which is the limit. Delete those you do not need.",
                place=place,
                limit=COLUMNS,
            )
        )


def too_long(place: Text) -> InputError:
    return InputError(
        tr(
            "{place}: the text is too long. The limits are {cell:,d} characters in a cell and {line:,d} "
            "in a row. Shorten it.",
            place=place,
            cell=CELL_CHARACTERS,
            line=LINE_CHARACTERS,
        )
    )
