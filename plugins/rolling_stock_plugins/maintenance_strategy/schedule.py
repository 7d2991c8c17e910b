"""A strategy in hours: when its visits come, and how long a component runs between those that renew it."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from rolling_stock.plugin_api import Interval, Series

Array = NDArray[np.float64]

# A repair that falls due at the very end counts, whichever way the division rounds.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Schedule:
    series: Series
    hours: Mapping[str, float]
    first_shares: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """A kind's first interval after build and after a higher repair, over its usual one."""

    @classmethod
    def of(cls, series: Series, intervals: Mapping[str, Interval], daily_km: float | None) -> Schedule:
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
        return cls(series, hours, shares)

    @property
    def chain(self) -> list[str]:
        return [kind for kind in self.series.chain if kind in self.hours]

    def scaled(self, factor: float, only: str | None = None) -> Schedule:
        hours = {kind: due * (factor if only in (None, kind) else 1) for kind, due in self.hours.items()}
        return replace(self, hours=hours)

    def times(self, lowest: str, horizon: float, *, from_build: bool = False) -> Array:
        """The visits of this kind or higher before the horizon. A higher repair restarts the lower ones."""
        chain = self.chain
        edges = np.array([0, horizon])
        for kind in reversed(chain[chain.index(lowest) :] if lowest in chain else [lowest]):
            step, (built, repaired) = self.hours[kind], self.first_shares.get(kind, (1, 1))
            added = [
                np.arange(start + step * (built if from_build and not start else repaired), end - 1e-6, step)
                for start, end in pairwise(edges)
            ]
            edges = np.sort(np.concatenate([edges, *added]))
        return edges[1:-1]

    def counts(self, horizon: float) -> dict[str, float]:
        """Visits by kind, counted as ktu-schedule counts them: a higher repair replaces a lower one."""
        counts, higher = {}, 0.0
        for kind in reversed(self.chain):
            due = max(self._due(kind, horizon), higher)
            counts[kind], higher = due - higher, due
        counts |= {kind: self._due(kind, horizon) for kind in self.hours if kind not in counts}
        for code, one in self.series.kinds.items():
            if escorted := [counts[other] for other in one.around if other in counts]:
                counts[code] = counts.get(code, 0) + 2 * sum(escorted)
        return counts

    def cycles(self, renewed_by: Collection[str], horizon: float) -> tuple[Array, Array]:
        """The lengths between renewals under that count, and how many there are of each."""
        kind = min(
            (kind for kind in self.hours if kind in renewed_by), key=self.hours.__getitem__, default=None
        )
        if kind is None:
            return np.array([horizon]), np.ones(1)
        if kind in self.first_shares:
            edges = np.r_[0, self.times(kind, horizon, from_build=True), horizon]
            lengths, numbers = np.unique(np.diff(edges).round(3), return_counts=True)
            return lengths, numbers.astype(np.float64)
        whole, rest = divmod(horizon, self.hours[kind])
        return np.array([min(self.hours[kind], horizon), rest]), np.array([whole, 1])

    def _due(self, kind: str, horizon: float) -> float:
        if kind in self.first_shares:
            return len(self.times(kind, horizon * (1 + _ROUNDING), from_build=True))
        return horizon * (1 + _ROUNDING) // self.hours[kind]
