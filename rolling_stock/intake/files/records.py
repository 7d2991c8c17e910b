"""Lines of delimited text to rows of cells, whatever their quotation marks do."""

import csv
import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence

_STRAY = "\0\x1a\ufeff"  # Padding, DOS's end of file, and the byte-order marks of joined files.
_DATE = re.compile(r"\s*\d{1,4}([./-]\d\d?[./-]|[ -][^\W\d]{3,9}\.?[ -])\d{1,4}[\d\s:.+TZAPMр-]*")
_NUMBER = re.compile(r"\s*\d[\d\s.,:]*")


def split_records(lines: Iterable[str], separator: str, strays: list[int]) -> Iterator[tuple[int, list[str]]]:
    """Rows by the line they start on. A stray quotation mark is text: it never swallows later lines.

    `strays` gets the lines where a later stray mark made one look like a true opening.
    """
    source = map(without_strays, lines)
    unread: deque[str] = deque()
    taken: list[str] = []

    def feed() -> Iterator[str]:
        while (line := unread.popleft() if unread else next(source, None)) is not None:
            taken.append(line)
            yield line

    number, widest = 1, 0
    while True:
        try:
            for cells in csv.reader(feed(), delimiter=separator, strict=True, skipinitialspace=True):
                if len(taken) > 1 and _swallows_records(cells, taken, separator, widest):
                    strays.append(number)
                    break
                widest = max(widest, len(cells))
                yield number, cells
                number += len(taken)
                taken.clear()
            else:
                return
        except csv.Error:
            pass
        yield number, _split_loosely(taken[0], separator)
        number += 1
        unread.extendleft(reversed(taken[1:]))
        taken.clear()


def without_strays(text: str) -> str:
    for stray in _STRAY:
        if stray in text:
            text = text.replace(stray, "")
    return text


def _swallows_records(cells: Sequence[str], lines: Sequence[str], separator: str, widest: int) -> bool:
    """Whether the lines of one row are rows themselves. Those of a true note do not line up in columns."""
    inside = [part for cell in cells if "\n" in cell and separator in cell for part in cell.split("\n")]
    values = [value for part in inside for value in part.split(separator)]
    suspect = any(map(_DATE.fullmatch, values)) or len(cells) > widest > 1
    if not (suspect or any(map(_NUMBER.fullmatch, values))):
        return False
    first, *later = rows = [_split_loosely(line, separator) for line in lines]
    # A row may lack its last cells, which are blank.
    dates = _columns(first, _DATE) - {0} if suspect else set()
    if any(dates & _columns(row, _DATE) and len(row) >= min(len(first), len(cells)) - 2 for row in later):
        return True
    shapes = Counter(
        (len(row), frozenset(_columns(row, _DATE)), bool(_columns(row, _NUMBER) & _columns(first, _NUMBER)))
        for row in rows
        if len(row) >= len(cells)
    )
    return any(count > 1 and (dates or numbers) for (_, dates, numbers), count in shapes.items())


def _columns(cells: Sequence[str], pattern: re.Pattern[str]) -> set[int]:
    return {index for index, cell in enumerate(cells) if pattern.fullmatch(cell)}


def _split_loosely(line: str, separator: str) -> list[str]:
    mark = re.escape(separator)
    # A mark alone in its cell is a ditto, and opens nothing.
    quoted = rf' *"(?!{mark})((?:[^"]|"")*+)" *'
    cells = re.finditer(rf"(?:{quoted}|([^{mark}]*)){mark}", line.rstrip("\n") + separator)
    return [cell[2] if cell[1] is None else cell[1].replace('""', '"') for cell in cells]
