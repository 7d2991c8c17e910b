"""A Markov chain in continuous time, on any graph."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Chain:
    """`rates[i, j]` is the rate an hour from state i to state j. The diagonal is 0."""

    states: Sequence[str]
    rates: Array

    @classmethod
    def of(cls, states: Sequence[str], rates: Mapping[tuple[str, str], float]) -> Chain:
        matrix = np.zeros((len(states), len(states)))
        for (source, target), rate in rates.items():
            matrix[states.index(source), states.index(target)] = rate
        return cls(states, matrix)

    def vector(self, by_state: Mapping[str, float]) -> Array:
        return np.array([by_state.get(state, 0) for state in self.states], dtype=np.float64)

    def named(self, vector: Array) -> dict[str, float]:
        return dict(zip(self.states, vector.tolist(), strict=True))

    def with_shorter_stay(self, state: str, share: float) -> Chain:
        factors = np.where(np.array(self.states) == state, 1 / (1 - share), 1.0)
        return Chain(self.states, self.rates * factors[:, None])

    def reaches(self) -> NDArray[np.bool_]:
        """`[i, j]`: whether any path leads from state i to state j."""
        reached = (self.rates > 0) | np.eye(len(self.states), dtype=bool)
        for via in range(len(self.states)):
            reached |= reached[:, [via]] & reached[[via]]
        return reached

    def after(self, hours: float) -> Array:
        """`[i, j]`: the chance of being in state j that long after being in state i."""
        return self._solve(hours)[0]

    def mean_over(self, hours: float) -> Array:
        """The same, averaged from 0 to `hours`."""
        return self._solve(hours)[1]

    def limit(self) -> Array:
        """The same in the long run. The rows differ only where the graph has several traps."""
        reaches = self.reaches()
        recurrent = (reaches <= reaches.T).all(axis=1)
        limit = np.zeros_like(self.rates)
        for trap in np.unique(reaches[recurrent], axis=0):
            limit[np.ix_(trap, trap)] = _balance(self.rates[np.ix_(trap, trap)])
        # A passing state is removed by handing its arrivals on to where it leads.
        rates, passing = self.rates.copy(), np.flatnonzero(~recurrent)
        for state in passing:
            rates[state, state] = 0
            rates[state] /= rates[state].sum()
            rates += np.outer(rates[:, state], rates[state])
            rates[:, state] = 0
        limit[passing] = rates[passing] @ limit
        return limit

    def _solve(self, hours: float) -> tuple[Array, Array]:
        """The exponential over a short step, then doubling. Rows are kept summing to 1, so that stays of
        minutes beside horizons of decades lose no probability."""
        # Slow to import, and a depot with no wagons does not need it.
        from scipy.linalg import expm

        size = len(self.states)
        generator = (self.rates - np.diag(self.rates.sum(axis=1))) * hours
        doublings = max(0, int(np.frexp(np.abs(generator).max())[1]))
        # Van Loan's block matrix gives the exponential and its mean together.
        block = np.eye(2 * size, k=size)
        block[:size, :size] = generator / 2.0**doublings
        at_end, mean = np.hsplit(expm(block)[:size].astype(np.float64), 2)
        for _ in range(doublings):
            at_end, mean = at_end @ at_end, (mean + mean @ at_end) / 2
            at_end /= at_end.sum(axis=1, keepdims=True)
        return at_end, mean


def _balance(rates: Array) -> Array:
    """The steady state of a connected graph by Grassmann, Taksar and Heyman, who never subtract."""
    rates = rates.copy()
    for last in range(len(rates) - 1, 0, -1):
        rates[:last, last] /= rates[last, :last].sum()
        rates[:last, :last] += np.outer(rates[:last, last], rates[last, :last])
    shares = np.ones(len(rates))
    for state in range(1, len(rates)):
        shares[state] = shares[:state] @ rates[:state, state]
    return shares / float(shares.sum())
