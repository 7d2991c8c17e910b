"""CSV, TSV and their kin."""

import codecs
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import TextIO

from rolling_stock.intake.files.hints import Hints
from rolling_stock.intake.files.records import split_records, without_strays
from rolling_stock.intake.staging import limits
from rolling_stock.intake.staging.grid import HEAD_ROWS, Grid, csv_source, listed, place, stage_rows
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import tr

_SEPARATORS = "\t;,| "
_BLOCK_BYTES = 1 << 18
_BLANK_LINE = re.compile(rb"^(?=\n)", re.MULTILINE)
_TWO_BREAKS = re.compile(rb"\n\n")
_NUMBER = re.compile(r"[\d \xa0]*(,\d+)?\n?")


def stage_delimited(stage: Stage, path: Path, encoding: str, hints: Hints) -> Grid:
    with path.open(encoding=encoding) as file:
        lines = list(islice(_lines(stage, file), HEAD_ROWS))
    if sum(line.rstrip("\0").count("\0") for line in lines) > 1:
        raise InputError(
            tr("{file} is neither text nor a workbook. Save the table as XLSX or CSV.", file=stage.file)
        )
    separator = hints.separator or _find_separator(lines, hints)
    widths = {number: len(cells) for number, cells in split_records(lines, separator, [])}
    # One spare column shows the rows that are wider than the header.
    grid = _stage_whole(stage, path, encoding, separator, max(widths.values(), default=0) + 1)
    if grid is None:
        strays: list[int] = []
        with path.open(encoding=encoding) as file:
            grid = stage_rows(stage, split_records(_lines(stage, file), separator, strays))
        if strays:
            finding = tr(
                "a quotation mark would join several records into one cell, and was read as plain text. Check these "
                "lines: {rows}.",
                rows=listed(strays),
            )
            stage.remark("quotation marks", stage.file, finding)
    return replace(grid, separator=separator, encoding=encoding, widths=widths)


def _find_separator(lines: list[str], hints: Hints) -> str:
    """The one that splits out a header, and then the one that splits most rows alike."""
    declared = re.fullmatch(r'"?sep=(.)"?\W*', lines[0]) if lines else None
    if declared and declared[1] in _SEPARATORS:
        return declared[1]

    if (
        "," in "".join(lines)
        and not re.search(r"[\t;,|]", lines[0])
        and all(map(_NUMBER.fullmatch, lines[1:]))
    ):
        return ";"  # One column of numbers with decimal commas.

    return max(_SEPARATORS, key=lambda separator: _merit(lines, separator, hints))


def _merit(lines: list[str], separator: str, hints: Hints) -> tuple[float, ...]:
    rows = [cells for _, cells in split_records(lines, separator, []) if cells]
    widths = Counter(len(cells) for cells in rows if len(cells) > 1)
    width, alike = max(widths.items(), key=lambda item: item[::-1], default=(0, 0))
    headers = (cells for cells in rows[:30] if len(cells) >= width)
    named = max((sum(map(hints.is_header, cells)) for cells in headers), default=0)
    if separator == " ":
        # Spaces are in every date and title, so they separate only where nothing else does.
        return (0, 0, 0, 0.5) if alike == len(rows) and named > 1 else (-1,)
    regular = alike > 0.7 * len(rows)
    # Decimal commas split rows evenly too.
    return named * (named > 1), regular, regular and separator != ",", alike, width


def _stage_whole(stage: Stage, path: Path, encoding: str, separator: str, width: int) -> Grid | None:
    """Let DuckDB read the file. None if its rows are not its lines, which would lose their numbers."""
    if width > limits.COLUMNS:
        return None
    copy, lines, quoted = stage.scratch / "text.csv", 0, False
    with copy.open("wb") as target:
        for block in _utf8_blocks(path, encoding):
            if block is None:
                return None
            lines += block.count(b"\n")
            quoted = quoted or b'"' in block
            # DuckDB would skip a blank line.
            has_blank = block.startswith(b"\n") or _TWO_BREAKS.search(block)
            target.write(_BLANK_LINE.sub(lambda _: separator.encode(), block) if has_blank else block)
    columns = {f"c{index}": "VARCHAR" for index in range(width)}
    table = stage.table(f"FROM {csv_source(copy, columns, separator, parallel=not quoted, skip_faults=True)}")
    copy.unlink()
    [(rows, first)] = stage.rows(f"SELECT count(*), coalesce(min(rowid), 0) FROM {table}")
    if rows != lines or separator == " ":
        return None
    return Grid(f"(SELECT (rowid - {first} + 1)::INTEGER AS row, * FROM {table})", width)


def _utf8_blocks(path: Path, encoding: str) -> Iterator[bytes | None]:
    """Whole lines, each ended by a line feed. None where a line is too long to be one."""
    decoder, rest = codecs.getincrementaldecoder(encoding)(), b""
    with path.open("rb") as file:
        while data := file.read(_BLOCK_BYTES):
            text = without_strays(decoder.decode(data))
            block, end, rest = (rest + text.encode()).rpartition(b"\n")
            if len(rest) > _BLOCK_BYTES:
                yield None
            yield _with_line_feeds(block + end)
    decoder.decode(b"", final=True)
    yield _with_line_feeds(rest + b"\n") if rest else b""


def _with_line_feeds(block: bytes) -> bytes:
    return block.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in block else block


def _lines(stage: Stage, file: TextIO) -> Iterator[str]:
    for number, line in enumerate(iter(lambda: file.readline(limits.LINE_CHARACTERS), ""), 1):
        if len(line) == limits.LINE_CHARACTERS:
            raise limits.too_long(place(stage.file, row=number))
        yield line
