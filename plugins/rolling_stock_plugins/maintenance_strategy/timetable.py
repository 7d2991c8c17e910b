"""A strategy in hours: when its visits come, and how long a component runs between those that renew it."""

from collections.abc import Collection
from itertools import pairwise

import numpy as np

from rolling_stock_plugins._shared.schedule import Array, Schedule


class Timetable(Schedule):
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

    def cycles(self, renewed_by: Collection[str], horizon: float) -> tuple[Array, Array]:
        """The lengths between renewals as `counts` has them, and how many there are of each."""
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
