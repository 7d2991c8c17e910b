"""The mean cumulative function: failures a unit, by age, with no model assumed."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from rolling_stock.stats.arrays import Floats
from rolling_stock.stats.repairable.histories import Histories


@dataclass(frozen=True)
class MeanCumulative:
    """The values just after each failure age. The variance is Lawless and Nadeau's."""

    ages: Floats
    at_risk: Floats
    mcf: Floats
    variance: Floats
    low: Floats
    high: Floats


def mean_cumulative(histories: Histories, level: float = 0.95) -> MeanCumulative:
    """The band is pointwise, and normal on the log scale."""
    events, units = histories.events, histories.event_units
    ages, step = np.unique(events.value, return_inverse=True)
    # A unit is at risk in the steps from `joins` up to, but not including, `leaves`.
    joins = np.where(histories.entry > 0, np.searchsorted(ages, histories.entry, side="right"), 0)
    leaves = np.searchsorted(ages, histories.end, side="right")

    def so_far(steps: Floats, weights: Floats | None = None) -> Floats:
        return np.cumsum(np.bincount(steps, weights, minlength=len(ages) + 1))[:-1]

    at_risk = so_far(joins) - so_far(leaves)
    rise = np.bincount(step, events.weight) / at_risk

    # The variance is the sum of each unit's squared residual. Its growth is summed step by step, which
    # needs no table of units by ages: the residuals add up to 0, so those at risk offset those who left.
    due = np.concatenate([[0], np.cumsum(rise / at_risk)])
    share = events.weight / at_risk[step]
    own = events.reduce(np.add, share, 0.0)
    earlier = np.cumsum(share) - share - (np.cumsum(own) - own)[units]
    residuals = earlier - (due[step] - due[joins[units]])
    departed = so_far(leaves, own - (due[leaves] - due[joins]))
    growth = np.bincount(step, share * (2 * residuals + share)) + (2 * departed - rise) * rise / at_risk

    mcf, variance = np.cumsum(rise), np.maximum(np.cumsum(growth), 0)
    stretch = np.exp(ndtri((1 + level) / 2) * np.sqrt(variance) / mcf)
    return MeanCumulative(ages, at_risk, mcf, variance, mcf / stretch, mcf * stretch)
