"""Choosing among the columns of one figure: the period's before the running total, and a total before its parts."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

from rolling_stock.intake.shape.table import Table
from rolling_stock.intake.text.numbers import any_number, currency_in, read_hours
from rolling_stock.intake.text.vocabulary import all_concepts_in, concepts_in

_OF_A_PART = {None, "portion", "labour", "wages", "waiting", "component", "repairer"}
_WORK = re.compile(r"(?i)роб[іо]т|работ|\bwork")
_MATERIALS = re.compile(r"(?i)матер[іи]ал|material|запчаст|\b(?:parts|spares)\b")
_SIZES = {"days": 24, "hours": 1, "minutes": 1 / 60, "cents": 0.01}


def weighed(table: Table, name: str) -> Table:
    """Leaves the field several candidates only where nothing tells them apart. Parts with no total are added."""
    columns = list(table.candidates[name])
    prices = [at for at in columns if "price" in concepts_in(table.headers[at])]
    for lesser in ("running", "price"):
        columns = [at for at in columns if lesser not in concepts_in(table.headers[at])] or columns
    if all("waiting" in concepts_in(table.headers[at]) for at in columns):
        return _with(table, name, [])
    parts = [at for at in columns if len(columns) > 1 and _is_part(table, at, name, columns)]
    totals = (
        [at for at in columns if all_concepts_in(table.headers[at]) & {"total", "sum"} and at not in parts]
        or [at for at in columns if len(columns) > 2 and _adds_up(table, at, columns)]
        or [at for at in columns if at not in parts]
    )
    if not totals:
        return _with(table, name, parts[:1], parts[1:])
    if len(totals) > 1 and len({unit_of(table.headers[at]) for at in totals}) == len(totals):
        # Days and hours are one figure twice, or else the whole days and the hours left over. So are kopecks.
        totals.sort(key=lambda at: "hours" not in concepts_in(table.headers[at]))
        has_cents = any("cents" in concepts_in(table.headers[at]) for at in totals)
        is_twice = not (name == "downtime_hours" or has_cents) or _are_equal(table, totals[:2])
        return _with(table, name, totals[:1], [] if is_twice else totals[1:])
    total, others = totals[0], [at for at in columns if at not in totals]
    if len(others) > 1 and not any("portion" in concepts_in(table.headers[at]) for at in others):
        table = replace(table, sums={**table.sums, total: others})
    if prices and total not in prices and "quantity" in table.columns:
        table = replace(table, products={total: [table.columns["quantity"], prices[0]]})
    return _with(table, name, totals)


def unit_of(header: str) -> tuple[str, ...]:
    units = concepts_in(header) & {*_SIZES, "miles", "thousand", "million"}
    return tuple(sorted(filter(None, [*units, currency_in(header)])))


def _with(table: Table, name: str, candidates: Sequence[int], addends: Sequence[int] = ()) -> Table:
    added = {name: addends} if addends else {}
    return replace(
        table, candidates={**table.candidates, name: candidates}, addends={**table.addends, **added}
    )


def _is_part(table: Table, at: int, name: str, columns: Sequence[int]) -> bool:
    header = table.headers[at]
    concepts = all_concepts_in(header)
    if "total" in concepts and not concepts & _OF_A_PART:
        return False
    # "In repair" is the whole downtime, unless the time spent waiting stands beside it.
    beside_waiting = any(
        concepts_in(table.headers[one]) & {"waiting", "portion"} == {"waiting"} for one in columns
    )
    is_work = _WORK.search(header) if name == "cost" else "repair" in concepts and beside_waiting
    return bool(concepts & _OF_A_PART or is_work)


def _value(cell: str) -> float:
    return any_number(cell) or read_hours(cell, ",") or 0


def _adds_up(table: Table, total: int, columns: Sequence[int]) -> bool:
    if _MATERIALS.search(table.headers[total]):
        return False  # Where the other parts are charged as shares of it, they may well come to as much.
    rows = [[_value(row[at]) for at in columns] for row in table.first_rows if _value(row[total])]
    whole = [math.isclose(2 * row[columns.index(total)], sum(row), rel_tol=0.01) for row in rows]
    return 2 * sum(whole) > len(rows) and any(sum(map(bool, row)) > 2 for row in rows)


def _are_equal(table: Table, columns: Sequence[int]) -> bool:
    """Within the rounding of the larger unit. Hours that are left over never reach a day."""
    sizes = [next((_SIZES[one] for one in unit_of(table.headers[at]) if one in _SIZES), 1) for at in columns]
    rows = [
        [_value(row[at]) * size for at, size in zip(columns, sizes, strict=True)] for row in table.first_rows
    ]
    smaller, larger = sorted((0, 1), key=sizes.__getitem__)
    if all(row[smaller] < sizes[larger] and row[larger] % sizes[larger] == 0 for row in rows):
        return all(abs(row[larger] - row[smaller]) < sizes[larger] / 2 for row in rows) and any(
            row[larger] for row in rows
        )
    return True
