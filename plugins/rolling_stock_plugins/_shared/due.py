"""When a unit's next repair falls due. Days count from the first midnight of the planned month."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

from rolling_stock.plugin_api import Interval, Month

Floats = NDArray[np.float64]
Positions = NDArray[np.intp]


def date_of(month: Month, day: float) -> date:
    # An absurd odometer must not carry a date off the calendar.
    return month.start.date() + timedelta(days=math.floor(min(max(day, -36_500), 36_500)))


@dataclass(frozen=True, slots=True)
class Rule:
    """One kind of repair under one strategy."""

    kind: str
    interval: Interval
    tolerance_percent: tuple[float, float]
    days_in_shop: int
    assumed: bool
    practice: bool
    restarts: frozenset[str]
    """The kinds whose interval it begins anew."""


@dataclass(frozen=True, slots=True)
class Pace:
    """What a unit runs in a day, where that is known."""

    km: float | None
    engine_hours: float | None


@dataclass(frozen=True, slots=True)
class Clock:
    """Running since a repair that ended on `day`. `km` and `engine_hours` are those from then to day 0."""

    day: float | None
    km: float | None
    engine_hours: float | None
    after: str
    km_known: bool = False
    """Whether `km` rests on the unit's own readings, and not only on its series' daily run."""
    km_estimated: bool = False
    overdue: bool = False
    used_low: float = 0
    """The share of the interval that has surely been used."""


@dataclass(frozen=True, slots=True)
class Due:
    rule: Rule
    clock: Clock
    opens: float
    day: float
    closes: float
    by_distance: bool
    by_engine_hours: bool

    @property
    def km_run(self) -> float | None:
        return round(self.clock.km) if self.clock.km_known and self.clock.km is not None else None

    @property
    def km_left(self) -> float | None:
        limit = _km_limit(self.rule, self.clock)
        return limit - self.km_run if limit and self.km_run is not None else None


def _km_limit(rule: Rule, clock: Clock) -> float | None:
    return rule.interval.km_after.get(clock.after, rule.interval.km)


def due(rule: Rule, clock: Clock, pace: Pace) -> Due | None:
    """By time, distance or engine hours, whichever comes first. None when none of its limits can be followed."""
    meters = (
        (rule.interval.time_hours, None if clock.day is None else -24 * clock.day, 24),
        (_km_limit(rule, clock), clock.km, pace.km),
        (rule.interval.engine_hours, clock.engine_hours, pace.engine_hours),
    )

    early, late = rule.tolerance_percent
    opens = day = closes = shortest = math.inf
    first = None
    for number, (limit, used, daily) in enumerate(meters):
        if limit and daily and used is not None:
            opens = min(opens, ((1 + early / 100) * limit - used) / daily)
            closes = min(closes, ((1 + late / 100) * limit - used) / daily)
            shortest = min(shortest, limit / daily)
            if (left := (limit - used) / daily) < day:
                day, first = left, number
    if first is None:
        return None
    # A window has closed exactly when the clock is overdue. If it only may have, it stays open until that is sure.
    if clock.overdue and closes >= 0:
        opens, day, closes = (min(one, -1e-6) for one in (opens, day, closes))
    elif not clock.overdue and closes < 0:
        closes = max(0, 1 + late / 100 - clock.used_low) * shortest
    return Due(rule, clock, opens, day, closes, first == 1, first == 2)


def next_in_chain(
    opens: Floats, day: Floats, closes: Floats, now: Floats, horizon: Floats
) -> tuple[Positions, Floats]:
    """For each row, the column of the next visit that falls due before `horizon`, or -1, and its deadline.

    Columns run from the lowest kind up, and an unknown clock is infinite. A higher repair that can be done before
    the lower ones run out takes their place, and their deadline.
    """
    pending = day < horizon[:, None]
    deadline = np.maximum(np.where(pending, closes, np.inf).min(axis=1), now)
    can_serve = pending & (opens < deadline[:, None] + 1e-9)
    chosen = np.where(can_serve, np.arange(day.shape[1]), -1).max(axis=1)
    return chosen, np.minimum.accumulate(closes, axis=1)[np.arange(len(day)), chosen]


def next_visits(chains: Sequence[Sequence[Due]], horizon: int) -> list[Due | None]:
    windows = np.full((len(chains), max(map(len, chains), default=0) + 1, 3), np.inf)
    for row, chain in enumerate(chains):
        for column, one in enumerate(chain):
            windows[row, column] = one.opens, one.day, one.closes
    now = np.zeros(len(chains))
    chosen, deadlines = next_in_chain(windows[..., 0], windows[..., 1], windows[..., 2], now, now + horizon)
    return [
        None if column < 0 else replace(chain[column], closes=deadline)
        for chain, column, deadline in zip(chains, chosen.tolist(), deadlines.tolist(), strict=True)
    ]


def fresh_clock(after: str, day: int, pace: Pace) -> Clock:
    """Of a repair that is yet to end on this day."""
    return Clock(day, pace.km and -day * pace.km, pace.engine_hours and -day * pace.engine_hours, after)


def after_visit(clocks: Mapping[str, Clock], rule: Rule, start: int, pace: Pace) -> dict[str, Clock]:
    return {**clocks, **dict.fromkeys(rule.restarts, fresh_clock(rule.kind, start + rule.days_in_shop, pace))}
