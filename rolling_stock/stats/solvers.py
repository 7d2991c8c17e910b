"""Many small equations and maxima solved side by side. Each stops by its own test, as it would alone."""

from collections.abc import Callable

import numpy as np

from rolling_stock.stats.arrays import Floats

_MOST_STEPS = 200


def find_root(
    rising: Callable[[Floats], tuple[Floats, Floats]],
    start: Floats,
    low: Floats | float,
    high: Floats | float,
    tolerance: float = 1e-8,
) -> Floats:
    """Newton's method kept inside a shrinking bracket. `rising` gives values and slopes.

    NaN counts as above 0. Where the sign never changes, the result is the end of the bracket.
    """
    x = np.clip(start, low, high)
    done = np.zeros(x.shape, dtype=bool)
    last_step = np.full(x.shape, np.inf)
    for _ in range(_MOST_STEPS):
        value, slope = rising(x)
        low, high = np.where(value < 0, x, low), np.where(value < 0, high, x)
        newton = x - value / slope
        trusted = np.isfinite(slope) & (low <= newton) & (newton <= high) & (np.abs(newton - x) <= last_step)
        following = np.where(trusted, newton, (low + high) / 2)
        last_step = np.abs(following - x)
        x = np.where(done, x, following)
        done |= last_step <= tolerance
        if done.all():
            break
    return np.asarray(x)
