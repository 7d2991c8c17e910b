"""What a series' norms need before they can be counted, and what they leave to failures."""

from collections.abc import Mapping

from rolling_stock.plugin_api import Interval, Series
from rolling_stock_plugins._shared.schedule import Schedule


def assumed_kinds(series: Series, intervals: Mapping[str, Interval]) -> set[str]:
    """The kinds whose interval or downtime is an assumption rather than a norm."""
    by_downtime = {code for code, kind in series.kinds.items() if "downtime_hours" in kind.assumed}
    return by_downtime | {code for code, interval in intervals.items() if interval.assumed}


def needs_daily_run(intervals: Mapping[str, Interval]) -> bool:
    return any(interval.time_hours is None for interval in intervals.values())


def needs_engine_hours(intervals: Mapping[str, Interval]) -> bool:
    return any(not (interval.time_hours or interval.km) for interval in intervals.values())


def availability(mtbf_hours: float | None, mttr_hours: float | None) -> float:
    """It is 1 without unplanned repairs."""
    return 1.0 if mtbf_hours is None or mttr_hours is None else mtbf_hours / (mtbf_hours + mttr_hours)


def stretched(schedule: Schedule, factor: float, *, keep: str | None) -> Schedule:
    """With the chain's intervals stretched, but for the kind to `keep`."""
    return schedule.scaled(factor, [kind for kind in schedule.chain if kind != keep])
