"""A month's visits for one depot's units."""

import math
import time
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Literal

import numpy as np

from rolling_stock.plugin_api import Month
from rolling_stock_plugins.maintenance_plan.due import Clock, Due, Rule, after_visit, due, next_visit
from rolling_stock_plugins.maintenance_plan.fleet import Unit
from rolling_stock_plugins.maintenance_plan.placing import Visit, place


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


@dataclass(frozen=True, slots=True)
class Unknown:
    series: str
    unit: str
    kinds: Sequence[str]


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
    clocks: Mapping[str, Clock]
    free_from: int

    def dues(self) -> Iterator[Due]:
        for rule in self.chain:
            if rule.kind in self.clocks and (found := due(rule, self.clocks[rule.kind], self.unit.pace)):
                yield found


def known_clocks(unit: Unit, recorded: Collection[tuple[str, str]]) -> tuple[Unit, Unknown | None]:
    """Drop the clocks that cannot be trusted, and name the kinds whose due date is therefore unknown.

    A kind that the log never records only looks overdue: the depot does it and does not write it down. Nor
    does a repair from before the log date a lower kind that may have been done since. The register is believed.
    """
    trusted, unknown = {}, []
    for rule in (rule for chain in unit.chains for rule in chain):
        clock = unit.clocks.get(rule.kind)
        found = clock and due(rule, clock, unit.pace)
        written = rule.kind in unit.stated or (unit.series, rule.kind) in recorded
        if clock and found and found.opens >= clock.unseen_until and (written or found.closes >= 0):
            trusted[rule.kind] = clock
        else:
            unknown.append(rule.kind)
    return replace(unit, clocks=trusted), Unknown(unit.series, unit.number, unknown) if unknown else None


def plan_depot(
    units: Sequence[Unit], month: Month, bays: int, elsewhere: Collection[str], deadline: float
) -> tuple[DepotPlan, list[PlannedVisit]]:
    """Place each unit's next visit, then the visits that fall due after those, and so on."""
    horizon = int(month.hours // 24)
    in_use = np.zeros(horizon, dtype=np.int64)
    for unit in units:
        if unit.in_shop and unit.in_shop[0] not in elsewhere:
            in_use[: unit.in_shop[1]] += 1
    tracks = [
        _Track(unit, chain, unit.clocks, unit.in_shop[1] if unit.in_shop else 0)
        for unit in units
        for chain in unit.chains
    ]
    planned, optimal = [], True
    while wanted := [
        (track, found) for track in tracks if (found := next_visit(list(track.dues()), horizon))
    ]:
        visits = [_visit(found, track.free_from, horizon) for track, found in wanted]
        starts: list[int | None] = [visit.target if visit.first <= visit.last else None for visit in visits]
        here = [
            n for n, (_, one) in enumerate(wanted) if one.rule.kind not in elsewhere and starts[n] is not None
        ]
        placement = place([visits[n] for n in here], bays - in_use, deadline - time.monotonic())
        optimal &= placement.optimal
        for n, start in zip(here, placement.starts, strict=True):
            starts[n] = start
            if start is not None:
                in_use[start : start + visits[n].days] += 1
        outcomes = list(zip(wanted, visits, starts, strict=True))
        planned += [
            _record(track.unit, found, visit, start, month) for (track, found), visit, start in outcomes
        ]
        tracks = [
            _advanced(track, found.rule, start) for (track, found), _, start in outcomes if start is not None
        ]
    return DepotPlan(bays, in_use.tolist(), optimal), planned


def _visit(found: Due, free_from: int, horizon: int) -> Visit:
    overdue = found.closes < 0
    first = max(free_from, math.floor(found.opens))
    last = horizon - 1 if overdue else min(horizon - 1, math.floor(found.closes))
    target = first if overdue else min(max(first, math.floor(found.day)), last)
    return Visit(last, first, target, found.rule.days_in_shop, overdue, can_wait=found.closes >= horizon)


def _advanced(track: _Track, rule: Rule, start: int) -> _Track:
    clocks = after_visit(track.clocks, track.chain, rule, start, track.unit.pace)
    return _Track(track.unit, track.chain, clocks, start + rule.days_in_shop)


def _record(unit: Unit, found: Due, visit: Visit, start: int | None, month: Month) -> PlannedVisit:
    def day(number: float) -> date:
        # An absurd odometer must not carry a date off the calendar.
        return month.start.date() + timedelta(days=math.floor(min(max(number, -36_500), 36_500)))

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
    )
