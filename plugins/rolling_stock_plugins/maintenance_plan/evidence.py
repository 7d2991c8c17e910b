"""Which of a unit's due dates the log can speak for."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from rolling_stock.plugin_api import Month
from rolling_stock_plugins.maintenance_plan.due import Clock, Due, Pace, due, next_visit
from rolling_stock_plugins.maintenance_plan.fleet import Unit
from rolling_stock_plugins.maintenance_plan.planning import date_of


@dataclass(frozen=True, slots=True)
class Unknown:
    series: str
    unit: str
    kinds: Sequence[str]
    in_holes: Sequence[str]
    """Those of the kinds that may have been done on days that the log does not cover."""


@dataclass(frozen=True, slots=True)
class RoughVisit:
    """From a log that is dated only to the month. It falls due in one of the months from `first` to `last`."""

    series: str
    unit: str
    kind: str
    first: Month
    last: Month
    overdue: bool
    """Even if the last repair was on the last day of its month."""
    basis: str


def known_clocks(
    unit: Unit, recorded: Collection[tuple[str, str]], last_hole_ends: float
) -> tuple[Unit, Unknown | None]:
    """Drop the clocks that cannot be trusted, and name the kinds whose due date is therefore unknown.

    A kind that the log never records only looks overdue: the depot does it and does not write it down. Nor
    does a repair from before the log date a lower kind that may have been done since. The register is believed.
    """
    trusted, in_holes = {}, set()
    for chain in unit.chains:
        higher_unseen = False
        for rule in reversed(chain):
            clock = unit.clocks.get(rule.kind)
            found = clock and due(rule, clock, unit.pace)
            written = rule.kind in unit.stated or (unit.series, rule.kind) in recorded
            if not (clock and found and found.opens >= clock.unseen_until and (written or found.closes >= 0)):
                continue
            if _may_be_done(found, last_hole_ends, higher_unseen=higher_unseen):
                in_holes.add(rule.kind)
                higher_unseen = True
            else:
                trusted[rule.kind] = clock
    kinds = [rule.kind for chain in unit.chains for rule in chain if rule.kind not in trusted]
    lacking = Unknown(unit.series, unit.number, kinds, [kind for kind in kinds if kind in in_holes])
    return replace(unit, clocks=trusted), lacking if kinds else None


def _may_be_done(found: Due, hole_ends: float, *, higher_unseen: bool) -> bool:
    """A hole since the last repair may hide the next one, or a higher one that took its place.

    Only a repair whose window opened after the hole is still planned, and even that is not called overdue.
    """
    since = -math.inf if found.clock.day is None else found.clock.day
    return since < hole_ends and (higher_unseen or found.opens < hole_ends or found.closes < 0)


def month_of(month: Month, day: float) -> Month:
    found = date_of(month, day)
    return Month(found.year, found.month)


def due_between(found: Due, pace: Pace, month: Month) -> tuple[Due, Due]:
    """Had the last repair been at the beginning of its month, and at its end."""
    day = found.clock.day
    if day is None or day >= 0:
        return found, found
    done = month_of(month, day)
    early, late = (
        due(found.rule, _moved(found.clock, (edge - month.start).days, day, pace), pace) or found
        for edge in (done.start, done.end)
    )
    return early, late


def _moved(clock: Clock, to: float, day: float, pace: Pace) -> Clock:
    def run(so_far: float | None, daily: float | None) -> float | None:
        return None if so_far is None else so_far - (to - day) * (daily or 0)

    return replace(
        clock, day=to, km=run(clock.km, pace.km), engine_hours=run(clock.engine_hours, pace.engine_hours)
    )


def rough_visits(unit: Unit, month: Month) -> Iterator[RoughVisit]:
    """Each chain's next visit, if it may fall due by the month's end."""
    for chain in unit.chains:
        ranges = {one.rule.kind: due_between(one, unit.pace, month) for one in unit.dues(chain)}
        horizon = int(month.hours // 24)
        # What is surely due goes before a higher repair that only may be.
        surely = next_visit([late for _, late in ranges.values()], horizon)
        if found := surely or next_visit([early for early, _ in ranges.values()], horizon):
            first, last = (month_of(month, one.day) for one in ranges[found.rule.kind])
            overdue = surely is not None and surely.closes < 0
            basis = "practice" if found.rule.practice else "norm"
            yield RoughVisit(unit.series, unit.number, found.rule.kind, first, last, overdue, basis)
