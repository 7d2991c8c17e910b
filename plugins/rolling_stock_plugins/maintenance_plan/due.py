"""When a unit's next repair falls due. Days count from the first midnight of the planned month."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rolling_stock.plugin_api import Interval


@dataclass(frozen=True, slots=True)
class Rule:
    """One kind of repair under one strategy."""

    kind: str
    interval: Interval
    tolerance_percent: tuple[float, float]
    days_in_shop: int
    assumed: bool


@dataclass(frozen=True, slots=True)
class Clock:
    """Running since a repair that ended on `day`. `km` is the distance from then to day 0, if known."""

    day: float
    km: float | None
    after: str


@dataclass(frozen=True, slots=True)
class Due:
    rule: Rule
    opens: float
    day: float
    closes: float
    by_distance: bool


def due(rule: Rule, clock: Clock, daily_km: float | None) -> Due | None:
    """By time or by distance, whichever comes first. None when only the distance counts and it is unknown."""
    hours, km = rule.interval.time_hours, rule.interval.km_after.get(clock.after, rule.interval.km)

    def by_time(share: float) -> float:
        return clock.day + share * hours / 24 if hours else math.inf

    def by_distance(share: float) -> float:
        return (share * km - clock.km) / daily_km if km and daily_km and clock.km is not None else math.inf

    early, late = (1 + percent / 100 for percent in rule.tolerance_percent)
    opens, day, closes = (min(by_time(share), by_distance(share)) for share in (early, 1, late))
    return Due(rule, opens, day, closes, by_distance(1) < by_time(1)) if math.isfinite(day) else None


def next_visit(chain: Sequence[Due], horizon: int) -> Due | None:
    """The chain's next visit that falls due before `horizon`. The chain runs from the lowest kind up.

    A higher repair that can be done before the lower ones run out takes their place, and their deadline.
    """
    pending = [one for one in chain if one.day < horizon]
    if not pending:
        return None
    deadline = min(one.closes for one in pending)
    chosen = next(one for one in reversed(pending) if one.opens < max(deadline, 0) + 1e-9)
    replaced = chain[: chain.index(chosen) + 1]
    closes = min(one.closes for one in replaced)
    return Due(chosen.rule, chosen.opens, chosen.day, closes, chosen.by_distance)


def after_visit(
    clocks: Mapping[str, Clock], chain: Sequence[Rule], rule: Rule, start: int, daily_km: float | None
) -> dict[str, Clock]:
    """A repair restarts its own clock and those of the lower kinds."""
    end = start + rule.days_in_shop
    fresh = Clock(end, -end * daily_km if daily_km else None, rule.kind)
    return {**clocks, **{lower.kind: fresh for lower in chain[: chain.index(rule) + 1]}}
