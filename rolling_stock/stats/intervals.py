"""Confidence intervals on any quantity of a fitted distribution."""

import numpy as np
from scipy.special import ndtri

from rolling_stock.stats.arrays import Floats
from rolling_stock.stats.estimates import Estimates, Measure


def bounds(estimates: Estimates, measure: Measure, level: float = 0.95) -> Floats:
    region = estimates.region
    margin = ndtri((1 + level) / 2) * region.errors(measure)
    return np.array([measure(region.law) - margin, measure(region.law) + margin])
