"""The Weibull distribution, and its cases of known shape: exponential and Rayleigh."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import gammainc, gammaln, xlogy

from rolling_stock.language.text import tr
from rolling_stock.stats.arrays import BATCH_ROWS, Floats, Points, for_each
from rolling_stock.stats.laws import obstacles
from rolling_stock.stats.laws.base import Distribution, Family, Maximum, Value
from rolling_stock.stats.lives import Lives
from rolling_stock.stats.solvers import find_root

_LOG_SHAPE_RANGE = (-12.0, 30.0)
_SETTLED = 1e-7
_SERIES_TERMS = 18


class _PowerHazard(Distribution):
    @property
    def _shape_and_scale(self) -> tuple[Value, Value]:
        raise NotImplementedError

    @property
    def mean(self) -> Value:
        shape, scale = self._shape_and_scale
        return np.exp(np.log(scale) + gammaln(1 + 1 / shape))

    @property
    def sd(self) -> Value:
        shape, _ = self._shape_and_scale
        return self.mean * np.sqrt(np.expm1(gammaln(1 + 2 / shape) - 2 * gammaln(1 + 1 / shape)))

    def log_density(self, age: Floats) -> Value:
        shape, scale = self._shape_and_scale
        return np.log(shape / scale) + xlogy(shape - 1, age / scale) + self.log_survival(age)

    def log_survival(self, age: Floats) -> Value:
        shape, scale = self._shape_and_scale
        return -((age / scale) ** shape)

    def quantile(self, share: Value) -> Value:
        shape, scale = self._shape_and_scale
        return scale * (-np.log1p(-share)) ** (1 / shape)

    def restricted_mean(self, age: Value) -> Value:
        shape, _ = self._shape_and_scale
        with np.errstate(all="ignore"):
            spent = -self.log_survival(np.asarray(age, dtype=np.float64))
            spent, power, ages, mean = np.broadcast_arrays(spent, 1 / shape, age, self.mean)
            # Early on, the incomplete gamma function would underflow for a large shape.
            early, result = spent < 1, np.empty(spent.shape)
            result[early] = ages[early] * _early_share(power[early], spent[early])
            result[~early] = mean[~early] * gammainc(power[~early], spent[~early])
            return result[()]


def _early_share(power: Floats, spent: Floats) -> Floats:
    """The restricted mean over the age, as a series in the cumulative hazard, which is below 1."""
    total = np.ones_like(spent)
    for term in range(_SERIES_TERMS, 0, -1):
        total = 1 + total * spent / (power + term)
    return np.asarray(total * np.exp(-spent))


@dataclass(frozen=True)
class Weibull(_PowerHazard):
    shape: Value
    scale: Value
    name = "weibull"
    label = tr("Weibull")

    @property
    def _shape_and_scale(self) -> tuple[Value, Value]:
        return self.shape, self.scale


@dataclass(frozen=True)
class Exponential(_PowerHazard):
    scale: Value
    name = "exponential"
    label = tr("exponential")

    @property
    def _shape_and_scale(self) -> tuple[Value, Value]:
        return 1.0, self.scale


@dataclass(frozen=True)
class Rayleigh(_PowerHazard):
    scale: Value
    name = "rayleigh"
    label = tr("Rayleigh")

    @property
    def _shape_and_scale(self) -> tuple[Value, Value]:
        return 2.0, self.scale * np.sqrt(2)


class _Profile:
    """The likelihood with the scale solved for, which is concave in the shape.

    Log ages count back from each group's largest, so that no power of an age overflows.
    """

    def __init__(self, lives: Lives) -> None:
        ends, entries = lives.at_risk
        self.top = np.log(ends.largest)
        self._ends, self._entries = ends.logs.less(self.top), entries.logs.less(self.top)
        self._last: tuple[Floats, Floats, Floats, Floats] | None = None

    def moments(self, shape: Floats) -> tuple[Floats, Floats, Floats]:
        """The sum of age**shape over the time at risk, and its weighted mean and variance of log age."""
        if self._last and (np.abs((step := shape - self._last[0]) / shape) <= 2 * _SETTLED).all():
            # After the search's last small step, the tangent is exact to rounding and spares a pass.
            _, total, mean, variance = self._last
            return total * np.exp(mean * step), mean + variance * step, variance
        sums = self._sums(self._ends, shape)
        if len(self._entries.value):
            sums -= self._sums(self._entries, shape)
        mean = sums[1] / sums[0]
        self._last = shape, sums[0], mean, sums[2] / sums[0] - mean**2
        return self._last[1:]

    @staticmethod
    def _sums(points: Points, shape: Floats) -> Floats:
        terms = points.spread(shape) * points.value
        terms = points.weighted(np.exp(terms, out=terms))
        sums = [points.reduce(np.add, terms, 0.0)]
        for _ in range(2):
            terms *= points.value
            sums.append(points.reduce(np.add, terms, 0.0))
        return np.array(sums)


def _maximise(lives: Lives) -> Maximum:
    """The coordinates are the log of the cumulative hazard at the anchor, and the log of the shape."""
    profile, logs = _Profile(lives), lives.failures.logs
    failures, lag = lives.failures.count, profile.top - logs.mean

    def falling_score(log_shape: Floats) -> tuple[Floats, Floats]:
        shape = np.exp(log_shape)
        _, mean, variance = profile.moments(shape)
        return mean + lag - 1 / shape, 1 / shape + shape * variance

    deviation = np.sqrt(logs.total(logs.less(logs.mean).value ** 2) / failures)
    start = np.where(deviation > lag / 100, 1.2 / deviation, 1 / lag)
    log_shape = find_root(falling_score, np.log(start), *_LOG_SHAPE_RANGE, tolerance=_SETTLED)
    shape = np.exp(log_shape)
    total, mean, variance = profile.moments(shape)
    level = np.log(failures / total) - shape * lag
    peaked = np.abs(shape * (mean + lag) - 1) < 1e-6
    loglik = np.where(peaked, failures * (log_shape + level - logs.mean - 1), np.nan)
    information = np.array([[failures, failures], [failures, failures * (2 + shape**2 * variance)]])
    return Maximum(np.exp(logs.mean), np.array([level, log_shape]), information, loglik)


def _weibull_at(point: Floats, anchor: Floats) -> Weibull:
    shape = np.exp(point[1])
    return Weibull(shape, anchor * np.exp(-point[0] / shape))


def scale_for_shape(lives: Lives, shape: Floats) -> Floats:
    """The most likely Weibull scale when the shape is given."""
    scale, failures = np.empty(lives.groups), lives.failure_count

    def fill(batch: slice) -> None:
        part, power = lives.part(batch), shape[batch]
        top = part.ends.largest

        def powers(points: Points) -> Floats:
            terms = points.value / points.spread(top)
            np.log(terms, out=terms)
            terms *= points.spread(power)
            return points.total(np.exp(terms, out=terms))

        with np.errstate(all="ignore"):
            scale[batch] = top * ((powers(part.ends) - powers(part.entries)) / failures[batch]) ** (1 / power)

    for_each(fill, list(lives.batches(BATCH_ROWS)))
    return scale


def _maximise_scale(lives: Lives, shape: int) -> Maximum:
    """The anchor is the Weibull scale itself, and the one coordinate is the log of a factor on it."""
    failures = lives.failures.count
    scale = scale_for_shape(lives, np.full(lives.groups, float(shape)))
    loglik = failures * (np.log(shape) - shape * np.log(scale) - 1)
    if shape != 1:
        loglik += (shape - 1) * failures * lives.failures.logs.mean
    return Maximum(scale, np.zeros((1, lives.groups)), np.array([[shape**2 * failures]]), loglik)


WEIBULL = Family(Weibull, obstacles.on_log_scale, _maximise, _weibull_at)
EXPONENTIAL = Family(
    Exponential,
    lambda lives: [],
    partial(_maximise_scale, shape=1),
    lambda point, anchor: Exponential(anchor * np.exp(point[0])),
)
RAYLEIGH = Family(
    Rayleigh,
    lambda lives: [obstacles.failure_at_zero(lives)],
    partial(_maximise_scale, shape=2),
    lambda point, anchor: Rayleigh(anchor * np.exp(point[0]) / np.sqrt(2)),
)
