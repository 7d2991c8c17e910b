"""Counting planned visits along a series' chain of repairs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rolling_stock.plugin_api import Interval, Series

Array = NDArray[np.float64]

# A repair that falls due at the very end counts, whichever way the division rounds.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Schedule:
    """A strategy in hours."""

    series: Series
    interval_hours: Mapping[str, float]
    downtime_hours: Mapping[str, float]
    first_hours: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """A kind's first interval after build and after a higher repair, where these differ from the rest."""
    clocks: Mapping[str, tuple[Array, Array]] = field(default_factory=dict)
    """For a kind whose interval changes over the life: real hours, and the norm's hours used up by then."""

    @property
    def chain(self) -> list[str]:
        return [kind for kind in self.series.chain if kind in self.interval_hours]

    @property
    def overhaul(self) -> str | None:
        return self.series.overhaul or next(reversed(self.chain), None)

    def counts(self, hours: ArrayLike) -> dict[str, Array]:
        """The visits of each kind by each age. A higher repair replaces a lower one."""
        ages = np.asarray(hours, dtype=np.float64)
        counts: dict[str, Array] = {}
        higher, above = np.zeros_like(ages), np.inf
        for kind in reversed(self.chain):
            due = np.maximum(self._due(kind, ages, above), higher)
            counts = {kind: due - higher, **counts}
            higher, above = due, self.interval_hours[kind]
        counts |= {kind: self._due(kind, ages, np.inf) for kind in self.interval_hours if kind not in counts}
        return self.with_accompanying(counts)

    def with_accompanying(self, counts: Mapping[str, Array]) -> dict[str, Array]:
        """Add the visits that come before and after other repairs."""
        total = dict(counts)
        for code, kind in self.series.kinds.items():
            for other in kind.around:
                if other in counts:
                    total[code] = total.get(code, 0.0) + 2 * counts[other]
        return total

    def planned_hours(self, counts: Mapping[str, Array]) -> Array:
        return np.asarray(sum(count * self.downtime_hours[kind] for kind, count in counts.items()))

    def ktu(self, hours: float) -> float:
        """Ktu with no unplanned repairs."""
        return 1 - float(self.planned_hours(self.counts(hours))) / hours

    def scaled(self, factor: float, *, keep: str | None) -> Schedule:
        """Stretch the chain's intervals, but for the kind to `keep`."""
        factors = {kind: factor for kind in self.chain if kind != keep}
        return replace(
            self,
            interval_hours={
                kind: hours * factors.get(kind, 1) for kind, hours in self.interval_hours.items()
            },
            first_hours={
                kind: (built * factors.get(kind, 1), repaired * factors.get(kind, 1))
                for kind, (built, repaired) in self.first_hours.items()
            },
        )

    def _due(self, kind: str, ages: Array, above: float) -> Array:
        """How often this kind or a higher one has fallen due. `above` is the next higher interval."""
        interval = self.interval_hours[kind]
        if kind in self.clocks:
            ages = np.interp(ages, *self.clocks[kind])
        if kind not in self.first_hours:
            return _whole(ages / interval)
        built, repaired = self.first_hours[kind]
        if np.isinf(above):
            return _visits(ages, built, interval)
        cycles = _whole(ages / above)
        # A visit due together with the higher repair is replaced by it.
        short_of_it = np.float64(above * (1 - 1e3 * _ROUNDING))
        later = (cycles - 1) * _visits(short_of_it, repaired, interval)
        later += _visits(ages - cycles * above, repaired, interval)
        return np.where(
            cycles == 0,
            _visits(ages, built, interval),
            _visits(short_of_it, built, interval) + later + cycles,
        )


def _whole(ratio: Array) -> Array:
    return np.floor(ratio + _ROUNDING)


def _visits(hours: Array | np.float64, first: float, interval: float) -> Array:
    return np.maximum(0, 1 + _whole(np.asarray(hours - first) / interval))


def assumed_kinds(series: Series, intervals: Mapping[str, Interval]) -> set[str]:
    """The kinds whose interval or downtime is an assumption rather than a norm."""
    by_downtime = {code for code, kind in series.kinds.items() if "downtime_hours" in kind.assumed}
    return by_downtime | {code for code, interval in intervals.items() if interval.assumed}


def needs_daily_run(intervals: Mapping[str, Interval]) -> bool:
    return any(interval.time_hours is None for interval in intervals.values())


def needs_engine_hours(intervals: Mapping[str, Interval]) -> bool:
    return any(not (interval.time_hours or interval.km) for interval in intervals.values())


def build_schedule(series: Series, intervals: Mapping[str, Interval], daily_km: float | None) -> Schedule:
    """`daily_km` may be None only where every interval has a time limit."""
    hours = {kind: due for kind, interval in intervals.items() if (due := interval.in_hours(daily_km))}
    first_hours = {}
    for kind, interval in intervals.items():
        if interval.km_after:
            after_repair = next((km for after, km in interval.km_after.items() if after != "build"), None)
            built, repaired = (
                interval.model_copy(update={"km": km or interval.km}).in_hours(daily_km) or hours[kind]
                for km in (interval.km_after.get("build"), after_repair)
            )
            first_hours[kind] = (built, repaired)
    downtimes = {code: kind.downtime_hours for code, kind in series.kinds.items()}
    return Schedule(
        series, hours, {code: time for code, time in downtimes.items() if time is not None}, first_hours
    )


def availability(mtbf_hours: float | None, mttr_hours: float | None) -> float:
    """It is 1 without unplanned repairs."""
    return 1.0 if mtbf_hours is None or mttr_hours is None else mtbf_hours / (mtbf_hours + mttr_hours)
