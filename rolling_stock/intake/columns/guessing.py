"""Guessing a log's columns from their cells. A guess is only ever offered to the user, never acted on."""

import re
from collections.abc import Callable
from datetime import date

from rolling_stock.domain.kind_spellings import identify_kind
from rolling_stock.domain.series import Catalog
from rolling_stock.intake.shape.table import Table
from rolling_stock.intake.text.dates import read_moment
from rolling_stock.intake.text.samples import Sample, are_not_row_numbers

_MOST_KINDS = 12


def guess_columns(table: Table, catalog: Catalog) -> dict[str, int]:
    """For the fields whose header was not recognised."""
    free = {n: cells for n, cells in enumerate(table.samples) if cells and n not in table.columns.values()}
    found: dict[str, int] = {}

    def take(field: str, merit: Callable[[Sample], float], among: list[int] | None = None) -> None:
        merits = {n: merit(cells) for n, cells in free.items() if among is None or n in among}
        best = max(merits, key=merits.__getitem__, default=None)
        if field not in {*table.columns, *found} and best is not None and merits[best] > 0:
            found[field] = best
            del free[best]

    # Of two columns of dates, the start is the earlier.
    dated = sorted((n for n in free if holds_dates(free[n])), key=lambda n: _first_moment(free[n]))
    for field in ("start", "end"):
        take(field, bool, [n for n in dated if n in free][:1])
        take(f"{field}_time", _mostly(_is_clock), [found[field] + 1] if field in found else [])
    free = {n: cells for n, cells in free.items() if n not in dated and _mostly(_is_clock)(cells) <= 0}
    take("series", _mostly(catalog.find))
    take("kind", _mostly(lambda cell: identify_kind(catalog, "", 0, cell), share=0.1))
    take("unit", _as_units)
    take("component", _mostly(lambda cell: any(one.find_component(cell) for one in catalog.values())))
    if "unit" in found or "start" in found:
        take("kind", _as_codes)
        take("fault", _mostly(lambda cell: len(cell) > 10 and " " in cell))
    return found


def holds_dates(cells: Sample) -> bool:
    return _mostly(_moment)(cells) > 0


def _moment(cell: str) -> tuple[date, int] | None:
    if re.fullmatch(r"\d+([.,]\d+)?", cell):  # A unit or a cost, sooner than Excel's count of days.
        return None
    moment = read_moment(cell, "day-first", date.today()) or read_moment(cell, "month-first", date.today())
    return (moment.day, moment.seconds or 0) if moment and moment.day else None


def _first_moment(cells: Sample) -> tuple[date, int]:
    return min(filter(None, map(_moment, cells)))


def _is_clock(cell: str) -> bool:
    return bool(re.fullmatch(r"[012]?\d:\d\d(:\d\d)?", cell))


def _mostly(test: Callable[[str], object], share: float = 0.5) -> Callable[[Sample], float]:
    return lambda cells: sum(bool(test(cell)) for cell in cells) / max(1, len(cells)) - share


def _as_units(cells: Sample) -> float:
    """Short, of one length, with a number in them, and some come again."""
    if not are_not_row_numbers(cells) or _mostly(re.compile(r"[\w /-]{0,12}\d\w?").fullmatch)(cells) <= 0:
        return 0
    lengths = [len(cell) for cell in cells]
    even = max(map(lengths.count, lengths)) / len(cells)
    numbered = _mostly(re.compile(r"\d{3}").search)(cells) > 0
    return even + numbered + 0.5 * (1 < len(set(cells)) < len(cells))


def _as_codes(cells: Sample) -> float:
    is_words = _mostly(lambda cell: len(cell) <= 25 and re.search(r"[^\W\d]", cell))(cells) > 0
    distinct = len(set(cells))
    return is_words * (1 < distinct <= _MOST_KINDS) * len(cells) / distinct
