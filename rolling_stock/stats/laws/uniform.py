"""The uniform distribution."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rolling_stock.language.text import tr
from rolling_stock.stats.arrays import Floats
from rolling_stock.stats.laws import obstacles
from rolling_stock.stats.laws.base import Distribution, Family, Maximum, Value
from rolling_stock.stats.lives import Lives
from rolling_stock.stats.solvers import find_root

_LOG_GAP_RANGE = (-36.0, 30.0)


@dataclass(frozen=True)
class Uniform(Distribution):
    low: Value
    high: Value
    name = "uniform"
    label = tr("uniform")
    signed = ("low",)

    @property
    def mean(self) -> Value:
        return (self.low + self.high) / 2

    @property
    def sd(self) -> Value:
        return (self.high - self.low) / np.sqrt(12)

    def log_density(self, age: Floats) -> Value:
        return np.where((self.low <= age) & (age <= self.high), -np.log(self.high - self.low), -np.inf)

    def log_survival(self, age: Floats) -> Value:
        return np.log(np.clip((self.high - age) / (self.high - self.low), 0, 1))

    def quantile(self, share: Value) -> Value:
        return self.low + share * (self.high - self.low)

    def restricted_mean(self, age: Value) -> Value:
        worn = np.clip(age, self.low, self.high) - self.low
        return np.minimum(age, self.high) - worn**2 / (2 * (self.high - self.low))


def _maximise(lives: Lives) -> Maximum:
    """The likelihood rises with `low` up to the first failure, which leaves one equation for `high`.

    Its unknown is the gap from the largest time to `high`, in units of the sample's range.
    """
    low, top = lives.failures.smallest, lives.ends.largest
    floor, ceiling, width = (lives.ends.spread(one) for one in (low, top, top - low))
    # Lives that ended before the first failure cancel out of these two.
    entered = (ceiling - np.maximum(lives.entry, floor)) / width
    ended = (ceiling - np.maximum(lives.time, floor)) / width

    def falling_score(log_gap: Floats) -> tuple[Floats, Floats]:
        gap = lives.ends.spread(np.exp(log_gap))
        lost, kept = gap / (gap + entered), np.where(lives.failed, 0, gap / (gap + ended))
        return lives.ends.total(lost - kept), lives.ends.total(lost * (1 - lost) - kept * (1 - kept))

    outlived = lives.survivors.largest == top
    rising = lives.ends.total(np.where(lives.failed, 0, 1 / ended) - 1 / entered) > 0
    inside = outlived | rising
    gap = np.where(inside, np.exp(find_root(falling_score, np.zeros_like(low), *_LOG_GAP_RANGE)), 0)
    law = Uniform(low, top + gap * (top - low))
    # There is no curvature at a corner. This only sets the pace of the search for intervals.
    steps = (lives.failures.count**2, np.zeros_like(low))
    # Scaling by a power of two is exact, so the ends can equal the first and last failure to the bit.
    anchor = 2 ** np.round(np.log2(law.high - low))
    return Maximum(
        anchor, np.array([law.low, law.high]) / anchor, np.array([steps, steps[::-1]]), law.loglik(lives)
    )


def _uniform_at(point: Floats, anchor: Floats) -> Uniform:
    return Uniform(np.maximum(0, point[0] * anchor), point[1] * anchor)


UNIFORM = Family(Uniform, lambda lives: [obstacles.no_spread(lives)], _maximise, _uniform_at, smooth=False)
