"""Due months, for a log that is dated only to the month."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from rolling_stock.plugin_api import Month
from rolling_stock_plugins._shared.due import Clock, Due, Pace, date_of, due, next_visits
from rolling_stock_plugins._shared.fleet import Unit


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
        surely, maybe = next_visits([[pair[side] for pair in ranges.values()] for side in (1, 0)], horizon)
        if (found := surely or maybe) and (found.closes < 0 or found.day < unit.postings[-1].last):
            first, last = (month_of(month, one.day) for one in ranges[found.rule.kind])
            overdue = surely is not None and surely.closes < 0
            basis = "practice" if found.rule.practice else "norm"
            yield RoughVisit(unit.series, unit.number, found.rule.kind, first, last, overdue, basis)
