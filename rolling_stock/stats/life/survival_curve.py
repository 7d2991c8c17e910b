"""The survival curve that the sample shows by itself."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from rolling_stock.stats.arrays import Floats
from rolling_stock.stats.life.turnbull import turnbull
from rolling_stock.stats.lives import Lives


@dataclass(frozen=True)
class SurvivalCurve:
    """The values just after each failure age. The band is pointwise, and NaN once survival is 0."""

    ages: Floats
    at_risk: Floats
    survival: Floats
    low: Floats
    high: Floats


def kaplan_meier(lives: Lives, level: float = 0.95) -> SurvivalCurve:
    """All groups are pooled. The band is Greenwood's, on the log-log scale.

    If every life is left-truncated, survival is conditional on reaching the first entry age. Where failures
    are known only between two ages, the curve is Turnbull's, and has no band.
    """
    if lives.between[0].sizes.any():
        ages, at_risk, survival = turnbull(lives)
        return SurvivalCurve(ages, at_risk, survival, *np.full((2, len(ages)), np.nan))
    ages, position = np.unique(lives.failures.value, return_inverse=True)
    failures = np.bincount(position, lives.failures.weight)
    at_risk = lives.count_at_risk(ages)
    survival = np.cumprod(1 - failures / at_risk)
    with np.errstate(all="ignore"):
        error = np.sqrt(np.cumsum(failures / (at_risk * (at_risk - failures)))) / -np.log(survival)
        stretch = np.exp(ndtri((1 + level) / 2) * error)
        return SurvivalCurve(ages, at_risk, survival, survival**stretch, survival ** (1 / stretch))
