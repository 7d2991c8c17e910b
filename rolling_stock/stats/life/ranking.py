"""Which distributions the data favour, by AICc."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rolling_stock.stats.arrays import Flags, Floats, Positions
from rolling_stock.stats.life.estimates import Estimates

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


def rank(candidates: Sequence[Estimates], barred: Flags | None = None) -> Ranking:
    """A law with too few failures for its AICc follows those that have one, and a `barred` one follows both."""
    aicc = np.array([one.aicc for one in candidates])
    aic = np.array([2 * one.freedom - 2 * one.loglik for one in candidates])
    behind = np.isnan(aic) if barred is None else np.isnan(aic) | barred
    delta, plain_delta = (one - np.fmin.reduce(np.where(behind, np.nan, one), axis=0) for one in (aicc, aic))
    # With a handful of failures the correction alone exceeds the margin, and that is no evidence against a law.
    plausible = (delta <= CLOSE) | (plain_delta <= CLOSE)
    return Ranking(np.lexsort((aic, aicc, behind), axis=0), delta, plausible)
