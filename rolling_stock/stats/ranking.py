"""Which distributions the data favour, by AICc."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rolling_stock.stats.arrays import Flags, Floats, Positions
from rolling_stock.stats.estimates import Estimates, estimate
from rolling_stock.stats.intervals import Method
from rolling_stock.stats.life_fit import LifeFit, describe
from rolling_stock.stats.lives import Lives

# Laws whose AICc is within this of the best cannot be told from it. The usual 2 would rule out a Weibull
# beside the exponential that it contains.
CLOSE = 4.0


@dataclass(frozen=True)
class Ranking:
    """Arrays are `[candidate, group]`."""

    order: Positions
    """The candidates' positions, best first."""
    delta: Floats
    """AICc above the best. NaN where it does not exist."""
    plausible: Flags
    """Whether the candidate has an estimate that the data do not put clearly behind the best."""

    @property
    def preferred(self) -> Positions:
        """The earliest plausible candidate, so that a simpler law gives way only to evidence; or -1."""
        return np.where(self.plausible.any(axis=0), self.plausible.argmax(axis=0), -1)


def rank(candidates: Sequence[Estimates]) -> Ranking:
    """A law with too few failures for its AICc follows those that have one."""
    aicc = np.array([one.aicc for one in candidates])
    aic = np.array([2 * one.freedom - 2 * one.loglik for one in candidates])
    delta = aicc - np.fmin.reduce(aicc, axis=0)
    # With a handful of failures the correction alone exceeds the margin, and that is no evidence against a law.
    plausible = (delta <= CLOSE) | (aic - np.fmin.reduce(aic, axis=0) <= CLOSE)
    return Ranking(np.lexsort((aic, aicc), axis=0), delta, plausible)


@dataclass(frozen=True)
class RankedFit:
    fit: LifeFit
    delta_aicc: float
    plausible: bool
    fit_p_value: float | None


def ranked_fits(lives: Lives, distributions: Sequence[str], intervals: Method) -> list[list[RankedFit]]:
    """Each group's fits, best first."""
    candidates = [estimate(lives, name) for name in distributions]
    fits, ranking = [describe(one, intervals) for one in candidates], rank(candidates)

    def ranked(position: int, group: int) -> RankedFit:
        fit, cell = fits[position][group], (position, group)
        return RankedFit(
            fit, float(ranking.delta[cell]), bool(ranking.plausible[cell]), fit.goodness_of_fit()
        )

    return [[ranked(position, group) for position in order] for group, order in enumerate(ranking.order.T)]
