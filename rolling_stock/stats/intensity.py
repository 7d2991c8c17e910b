"""Event rates with exact intervals."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import gammaincinv


def rate_interval(
    events: ArrayLike, exposure: ArrayLike, level: float = 0.95
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The exact (chi-squared) interval of a Poisson rate. NaN where there is no exposure."""
    count = np.asarray(events, dtype=np.float64)
    exposed = np.asarray(exposure, dtype=np.float64)
    exposed = np.where(exposed > 0, exposed, np.nan)
    tail = (1 - level) / 2
    low = np.where(count > 0, gammaincinv(count, tail), 0.0)
    return low / exposed, gammaincinv(count + 1, 1 - tail) / exposed
