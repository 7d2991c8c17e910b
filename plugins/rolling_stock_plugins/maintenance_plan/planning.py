"""A month's visits for one depot's units."""

import math
import time
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import partial
from typing import Literal

import numpy as np

from rolling_stock.plugin_api import Month
from rolling_stock_plugins._shared.due import Due, Rule, after_visit, next_visit
from rolling_stock_plugins._shared.fleet import Unit
from rolling_stock_plugins.maintenance_plan.placing import Visit, place, spread


@dataclass(frozen=True, slots=True)
class PlannedVisit:
    series: str
    unit: str
    depot: str
    kind: str
    due: date
    earliest: date
    latest: date
    by_distance: bool
    overdue: bool
    """Its window closed before the month began."""
    status: Literal["placed", "can-wait", "does-not-fit"]
    start: date | None
    days: int
    assumed: bool
    basis: Literal["norm", "practice"]
    """By practice, `overdue` means only later than the depot usually does it."""
    by_engine_hours: bool
    km_run: float | None
    """From the last repair to the month's beginning."""
    km_left: float | None
    km_estimated: bool
    on_day_off: bool
    """It starts on a non-working day, since its window has no other."""
    renewals: tuple[str, ...] = ()
    """The components that the maintenance strategy advises renewing at it."""


@dataclass(frozen=True, slots=True)
class DepotPlan:
    bays: int
    bays_in_use: Sequence[int]
    optimal: bool


@dataclass(frozen=True, slots=True)
class _Track:
    """One unit's way along one chain."""

    unit: Unit
    chain: Sequence[Rule]
    free_from: int


@dataclass(frozen=True, slots=True)
class Days:
    """The planned month's days, counted from 0."""

    month: Month
    count: int
    off: frozenset[int]
    next_working: int
    """The first working day after the month."""

    @classmethod
    def of(cls, month: Month, works_on: Callable[[date], bool]) -> "Days":
        count = int(month.hours // 24)
        working = [day for day in range(count + 366) if works_on(date_of(month, day))]
        later = next((day for day in working if day >= count), count)
        return cls(month, count, frozenset(range(count)).difference(working), later)


def date_of(month: Month, day: float) -> date:
    # An absurd odometer must not carry a date off the calendar.
    return month.start.date() + timedelta(days=math.floor(min(max(day, -36_500), 36_500)))


def plan_depot(
    units: Sequence[Unit], days: Days, bays: int, elsewhere: Collection[str], deadline: float
) -> tuple[DepotPlan, list[PlannedVisit]]:
    """Place each unit's next visit, then the visits that fall due after those, and so on."""
    in_use, started = np.zeros((2, days.count), dtype=np.int64)
    for unit in units:
        if unit.in_shop and unit.in_shop[0] not in elsewhere:
            in_use[: unit.in_shop[1]] += 1
    tracks = [
        _Track(unit, chain, unit.in_shop[1] if unit.in_shop else 0) for unit in units for chain in unit.chains
    ]
    planned, optimal = [], True
    while wanted := [
        (one, found) for one in tracks if (found := next_visit(one.unit.dues(one.chain), days.count))
    ]:
        wanted.sort(key=lambda pair: pair[1].closes)
        visits = [_visit(found, track.free_from, days) for track, found in wanted]
        visits = spread(visits, started, days.count - len(days.off))
        starts: list[int | None] = [visit.target if visit.starts else None for visit in visits]
        here = [
            n for n, (_, one) in enumerate(wanted) if one.rule.kind not in elsewhere and starts[n] is not None
        ]
        placement = place([visits[n] for n in here], bays - in_use, deadline - time.monotonic())
        optimal &= placement.optimal
        for n, start in zip(here, placement.starts, strict=True):
            starts[n] = start
            if start is not None:
                in_use[start : start + visits[n].days] += 1
                started[start] += 1
        outcomes = list(zip(wanted, visits, starts, strict=True))
        planned += [
            _record(track.unit, found, visit, start, days) for (track, found), visit, start in outcomes
        ]
        tracks = [
            _advanced(track, found.rule, start) for (track, found), _, start in outcomes if start is not None
        ]
    return DepotPlan(bays, in_use.tolist(), optimal), planned


def _visit(found: Due, free_from: int, days: Days) -> Visit:
    overdue = found.closes < 0
    first = max(free_from, math.floor(found.opens))
    last = days.count - 1 if overdue else min(days.count - 1, math.floor(found.closes))
    target = first if overdue else min(max(first, math.floor(found.day)), last)
    no_choice = found.closes < days.next_working and days.off.issuperset(range(first, last + 1))
    barred = frozenset() if no_choice else days.off
    return Visit(last, first, target, found.rule.days_in_shop, overdue, found.closes >= days.count, barred)


def _advanced(track: _Track, rule: Rule, start: int) -> _Track:
    clocks = after_visit(track.unit.clocks, track.chain, rule, start, track.unit.pace)
    return _Track(replace(track.unit, clocks=clocks), track.chain, start + rule.days_in_shop)


def _record(unit: Unit, found: Due, visit: Visit, start: int | None, days: Days) -> PlannedVisit:
    day = partial(date_of, days.month)
    return PlannedVisit(
        series=unit.series,
        unit=unit.number,
        depot=unit.depot,
        kind=found.rule.kind,
        due=day(found.day),
        earliest=day(found.opens),
        latest=day(found.closes),
        by_distance=found.by_distance,
        overdue=visit.urgent,
        status="placed" if start is not None else "can-wait" if visit.can_wait else "does-not-fit",
        start=None if start is None else day(start),
        days=visit.days,
        assumed=found.rule.assumed,
        basis="practice" if found.rule.practice else "norm",
        by_engine_hours=found.by_engine_hours,
        km_run=found.km_run,
        km_left=found.km_left,
        km_estimated=found.clock.km_estimated,
        on_day_off=start in days.off,
    )
