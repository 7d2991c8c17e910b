"""Events in an early window against a later one, with each pair of windows as its own control."""

import math
from dataclasses import dataclass

import numpy as np

from rolling_stock.stats.arrays import Floats
from rolling_stock.stats.comparison import binomial_tail
from rolling_stock.stats.intensity import rate_interval


@dataclass(frozen=True)
class Excess:
    """`low` and `high` bound the observed less the expected, at 95 %. The p-value is a one-sided mid-p."""

    observed: float
    expected: float
    low: float
    high: float
    p_value: float


def early_excess(early: Floats, late: Floats, early_share: Floats, usual_share: Floats) -> Excess:
    """For the pairs that have any event. `early_share` is the early window's part of a pair's exposure.

    `usual_share` is the same over all pairs of its unit, and so is hardly moved by the pair's own events.
    """
    events = early + late
    observed, total = float(early.sum()), float(events.sum())
    share = float(events @ usual_share) / total
    odds = share / (1 - share)
    # Bursts on one unit are one piece of evidence and not many. Scatter is taken around the fitted ratio.
    ratio = (observed + 0.5) / (total - observed + 0.5) / odds
    fitted = ratio * early_share / (1 + (ratio - 1) * early_share)
    scatter = ((early - events * fitted) ** 2).sum() / max(1e-9, (events * fitted * (1 - fitted)).sum())
    # Where all fall on one side there is no scatter to see, and the pairs are counted instead.
    dispersion = max(1.0, float(scatter)) if 0 < observed < total else total / len(events)
    counts = np.array([observed, total - observed])
    low, high = rate_interval(counts / dispersion, 1 / dispersion)
    expected = float(counts[1] * odds)
    below, above = counts - low, high - counts
    return Excess(
        observed,
        expected,
        observed - expected - math.hypot(below[0], odds * above[1]),
        observed - expected + math.hypot(above[0], odds * below[1]),
        float(binomial_tail((observed + 0.5) / dispersion, total / dispersion, share)),
    )
