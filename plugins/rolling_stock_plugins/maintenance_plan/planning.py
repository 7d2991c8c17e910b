"""A month's visits for the fleet."""

import math
import time
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from typing import Literal

import numpy as np

from rolling_stock.plugin_api import Month
from rolling_stock_plugins._shared.due import Due, Rule, after_visit, date_of, next_visits
from rolling_stock_plugins._shared.fleet import Unit
from rolling_stock_plugins.maintenance_plan.placing import Visit, place, spread

# For the same unit's shorter visit, which would otherwise miss its window.
_OVERDUE_WAITS_DAYS = 4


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
    _unit_is_away: bool = False
    _first_chance: date | None = None

    @property
    def first_chance(self) -> date | None:
        """For one that does not fit, the first day after its window on which the unit and a bay are free."""
        return self._first_chance

    @property
    def lacks_a_bay(self) -> bool:
        """Otherwise one that does not fit finds its unit in another repair, or gone, throughout the window."""
        return self.status == "does-not-fit" and not self._unit_is_away


@dataclass(frozen=True, slots=True)
class DepotPlan:
    bays: int
    bays_in_use: Sequence[int]
    optimal: bool


@dataclass(slots=True)
class _Track:
    """One unit's way through the month. It is in one place at a time, so each visit follows the last."""

    unit: Unit
    chains: list[Sequence[Rule]]
    """Those that may still need a visit."""
    free_from: int
    busy: set[int] = field(default_factory=set)
    """The days of its visits."""

    def dues(self, chain: Sequence[Rule]) -> list[Due]:
        """A repair that could not end before the unit leaves must not take a lower one's place."""
        leaves = self.unit.postings[-1].last
        return [
            one
            for one in self.unit.dues(chain)
            if one.closes < 0 or max(self.free_from, math.floor(one.day)) + one.rule.days_in_shop <= leaves
        ]


@dataclass(frozen=True, slots=True)
class _Request:
    track: _Track
    chain: Sequence[Rule]
    due: Due
    visit: Visit
    depot: str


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


class _Shop:
    def __init__(self, bays: int, days: Days, elsewhere: Collection[str]) -> None:
        self._bays, self._days, self._elsewhere, self._optimal = bays, days, elsewhere, True
        self._in_use, self._started, self._late = np.zeros((3, days.count), dtype=np.int64)

    def keep(self, kind: str, days: int) -> None:
        """For a repair under way."""
        self._in_use[:days] += kind not in self._elsewhere

    def admit(self, requests: Sequence[_Request], seconds: float) -> list[int | None]:
        visits = spread(
            [one.visit for one in requests], self._started, self._days.count - len(self._days.off)
        )
        starts: list[int | None] = [visit.target if visit.starts else None for visit in visits]
        here = [
            n
            for n, one in enumerate(requests)
            if one.due.rule.kind not in self._elsewhere and starts[n] is not None
        ]
        placement = place([visits[n] for n in here], self._bays - self._in_use, seconds)
        self._optimal &= placement.optimal
        for n, start in zip(here, placement.starts, strict=True):
            starts[n] = start
            if start is not None:
                self._in_use[start : start + visits[n].days] += 1
                self._started[start] += 1
        return starts

    def take_late(self, request: _Request) -> int | None:
        """The first start after the window, in the bays that the plan and the earlier late visits leave."""
        visit, needs_a_bay = request.visit, request.due.rule.kind not in self._elsewhere
        busy = request.track.busy
        leaves = next(one.last for one in request.track.unit.postings if one.depot == request.depot)
        for start in range(max(visit.first, visit.last + 1), self._days.count):
            days = slice(start, start + visit.days)
            has_room = not needs_a_bay or (self._in_use[days] + self._late[days] < self._bays).all()
            is_free = days.stop <= leaves and busy.isdisjoint(range(start, days.stop))
            if has_room and is_free and start not in self._days.off:
                self._late[days] += needs_a_bay
                busy.update(range(start, days.stop))
                return start
        return None

    def plan(self) -> DepotPlan:
        return DepotPlan(self._bays, self._in_use.tolist(), self._optimal)


def plan_fleet(
    units: Sequence[Unit], days: Days, bays: Mapping[str, int], elsewhere: Collection[str], deadline: float
) -> tuple[dict[str, DepotPlan], list[PlannedVisit]]:
    """Place each unit's next visit, then the visits that follow those, and so on."""
    depots = {one.depot for unit in units for one in unit.postings if one.first < days.count}
    shops = {depot: _Shop(bays[depot], days, elsewhere) for depot in sorted(depots)}
    for unit in units:
        if unit.in_shop and unit.postings[0].depot in shops:
            shops[unit.postings[0].depot].keep(*unit.in_shop)
    tracks = [_Track(unit, list(unit.chains), unit.in_shop[1] if unit.in_shop else 0) for unit in units]
    planned, missed = [], {}
    while by_depot := _requests(tracks, days):
        for done, (depot, requests) in enumerate(sorted(by_depot.items())):
            # One hard depot must not use up the others' time.
            seconds = (deadline - time.monotonic()) / (len(by_depot) - done) ** 0.5
            for one, start in zip(requests, shops[depot].admit(requests, seconds), strict=True):
                planned.append(_record(one, start, days))
                if planned[-1].status == "does-not-fit":
                    missed[len(planned) - 1] = one
                _advance(one, start)
    for at, one in missed.items():
        if (start := shops[one.depot].take_late(one)) is not None:
            planned[at] = replace(planned[at], _first_chance=date_of(days.month, start))
    return {depot: shop.plan() for depot, shop in shops.items()}, planned


def _requests(tracks: Sequence[_Track], days: Days) -> dict[str, list[_Request]]:
    """Each unit's next visit, by depot, the most pressing first."""
    pairs = [(track, chain) for track in tracks for chain in track.chains]
    by_track: dict[int, list[_Request]] = defaultdict(list)
    for track in tracks:
        track.chains = []
    for (track, chain), found in zip(
        pairs, next_visits([track.dues(chain) for track, chain in pairs], days.count), strict=True
    ):
        if found and (request := _request(track, chain, found, days)):
            track.chains.append(chain)
            by_track[id(track)].append(request)
    by_depot = defaultdict(list)
    for request in sorted(map(_first_of, by_track.values()), key=lambda one: one.due.closes):
        by_depot[request.depot].append(request)
    return by_depot


def _request(track: _Track, chain: Sequence[Rule], found: Due, days: Days) -> _Request | None:
    """In the depot that has the unit when it falls due. None if the unit is gone before it could be done."""
    overdue, length = found.closes < 0, found.rule.days_in_shop
    first = max(track.free_from, math.floor(found.opens))
    last = days.count - 1 if overdue else min(days.count - 1, math.floor(found.closes))
    target = first if overdue else min(max(first, math.floor(found.day)), last)
    postings = [one for one in track.unit.postings if one.first < days.count]
    staying = [one for one in postings if max(target, math.ceil(one.first)) + length <= one.last]
    if not (postings and (staying or overdue)):
        return None
    posting = (staying or postings)[0]
    first, last = max(first, math.ceil(posting.first)), math.floor(min(last, posting.last - length))
    no_choice = found.closes < days.next_working and days.off.issuperset(range(first, last + 1))
    barred = frozenset() if no_choice else days.off
    visit = Visit(last, first, max(first, target), length, overdue, found.closes >= days.count, barred)
    return _Request(track, chain, found, visit, posting.depot)


def _first_of(requests: Sequence[_Request]) -> _Request:
    """Of one unit's visits, the one that must be over soonest. It leaves the next its window, if it can."""

    def latest(one: _Request) -> int:
        return (
            min(one.visit.last, one.visit.first + _OVERDUE_WAITS_DAYS) if one.visit.urgent else one.visit.last
        )

    if len(requests) == 1:
        return requests[0]
    ranked = sorted(requests, key=lambda one: latest(one) + one.visit.days)
    for first, second in (ranked[:2], ranked[1::-1]):
        room = max(replace(second.visit, last=latest(second)).starts, default=second.visit.last)
        sooner = replace(first.visit, last=min(first.visit.last, room - first.visit.days))
        if sooner.starts:
            return replace(first, visit=sooner)
    return ranked[0]


def _advance(request: _Request, start: int | None) -> None:
    track, rule = request.track, request.due.rule
    if start is None:
        track.chains.remove(request.chain)
    else:
        track.unit = replace(track.unit, clocks=after_visit(track.unit.clocks, rule, start, track.unit.pace))
        track.free_from = start + rule.days_in_shop
        track.busy.update(range(start, track.free_from))


def _record(request: _Request, start: int | None, days: Days) -> PlannedVisit:
    unit, found, visit = request.track.unit, request.due, request.visit
    day = partial(date_of, days.month)
    return PlannedVisit(
        series=unit.series,
        unit=unit.number,
        depot=request.depot,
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
        _unit_is_away=not visit.starts,
    )
