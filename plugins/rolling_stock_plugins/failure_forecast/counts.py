"""Predicted counts: negative binomial laws, a whole array at a time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import betainc

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class CountLaw:
    mean: Floats
    variance_ratio: Floats
    """The variance over the mean. Above 1, and 1 in the Poisson limit."""

    def cdf(self, count: Floats) -> Floats:
        spread = np.maximum(self.variance_ratio - 1, 1e-9)
        below = betainc(np.maximum(self.mean, 1e-12) / spread, np.maximum(count, 0) + 1, 1 / (1 + spread))
        return np.where(count < 0, 0.0, below)

    def quantile(self, level: float) -> Floats:
        """The smallest count that is not exceeded with probability `level`."""
        # Cantelli's inequality bounds the search.
        high = np.ceil(self.mean + np.sqrt(self.mean * self.variance_ratio * level / (1 - level)))
        low = np.full_like(high, -1)
        while np.any(high - low > 1):
            middle = np.ceil((low + high) / 2)
            enough = self.cdf(middle) >= level
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        return high

    def interval(self, level: float) -> tuple[Floats, Floats]:
        """The central range of whole counts whose probability is nearest to `level`.

        Rounding both ends outwards would turn 90 % into 97 % or more for the small counts of one component.
        """
        low, high = self.quantile((1 - level) / 2), self.quantile((1 + level) / 2)
        lows, highs = np.stack([low, low, low + 1, low + 1]), np.stack([high, high - 1, high, high - 1])
        best = np.abs(self.cdf(highs) - self.cdf(lows - 1) - level).argmin(axis=0)[np.newaxis]
        return np.take_along_axis(lows, best, 0)[0], np.take_along_axis(highs, best, 0)[0]
