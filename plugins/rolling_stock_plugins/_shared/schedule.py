"""Counting planned visits along a series' chain of repairs."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Self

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
    hours: Mapping[str, float]
    downtime_hours: Mapping[str, float]
    first_shares: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """A kind's first interval after build and after a higher repair, over its usual one."""
    clocks: Mapping[str, tuple[Array, Array]] = field(default_factory=dict)
    """For a kind whose interval changes over the life: real hours, and the norm's hours used up by then."""

    @classmethod
    def of(cls, series: Series, intervals: Mapping[str, Interval], daily_km: float | None) -> Self:
        """Kinds whose interval cannot be put into hours are left out."""
        hours = {kind: due for kind, one in intervals.items() if (due := one.in_hours(daily_km))}
        shares = {}
        for kind, one in intervals.items():
            if one.km_after and kind in hours:
                later = next((km for after, km in one.km_after.items() if after != "build"), None)
                built, repaired = (
                    (one.model_copy(update={"km": km or one.km}).in_hours(daily_km) or 0) / hours[kind]
                    for km in (one.km_after.get("build"), later)
                )
                shares[kind] = (built, repaired)
        downtimes = {code: kind.downtime_hours for code, kind in series.kinds.items()}
        return cls(
            series, hours, {code: time for code, time in downtimes.items() if time is not None}, shares
        )

    @property
    def chain(self) -> list[str]:
        return [kind for kind in self.series.chain if kind in self.hours]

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
            higher, above = due, self.hours[kind]
        counts |= {kind: self._due(kind, ages, np.inf) for kind in self.hours if kind not in counts}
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
        return np.asarray(sum(count * self.downtime_hours.get(kind, 0) for kind, count in counts.items()))

    def ktu(self, hours: float) -> float:
        """Ktu with no unplanned repairs."""
        return 1 - float(self.planned_hours(self.counts(hours))) / hours

    def scaled(self, factor: float, kinds: Collection[str] | None = None) -> Self:
        """Stretch these kinds' intervals, or all."""
        hours = {
            kind: due * (factor if kinds is None or kind in kinds else 1) for kind, due in self.hours.items()
        }
        return replace(self, hours=hours)

    def _due(self, kind: str, ages: Array, above: float) -> Array:
        """How often this kind or a higher one has fallen due. `above` is the next higher interval."""
        interval = self.hours[kind]
        if kind in self.clocks:
            ages = np.interp(ages, *self.clocks[kind])
        if kind not in self.first_shares:
            return _whole(ages / interval)
        built, repaired = (share * interval for share in self.first_shares[kind])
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
