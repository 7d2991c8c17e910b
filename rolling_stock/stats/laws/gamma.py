"""The gamma distribution."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import digamma, gammainc, gammaincc, gammaincinv, gammaln, xlogy, zeta

from rolling_stock.language.text import tr
from rolling_stock.stats.arrays import Flags, Floats, Points
from rolling_stock.stats.laws import obstacles
from rolling_stock.stats.laws.base import Distribution, Family, Maximum, Value
from rolling_stock.stats.lives import Lives
from rolling_stock.stats.solvers import Slopes, climb

_LOWEST_LOG_SHAPE = -9.0
# The incomplete gamma function has no closed derivative in the shape. This is the step in its log.
_STEP = 3e-4
_STIRLING_FROM = 50.0
_FRACTION_DEPTH = 20


def _log_upper(shape: Value, x: Value) -> Value:
    """The log of the regularised upper incomplete gamma function, exact in both tails."""
    shape, x = np.broadcast_arrays(shape, x)
    lower = gammainc(shape, x)
    result = np.array(np.log1p(-lower))
    late = lower > 0.99
    result[late] = np.log(gammaincc(shape[late], x[late]))
    underflown = (result < -600) & np.isfinite(x)
    if underflown.any():
        result[underflown] = _log_far_tail(shape[underflown], x[underflown])
    return result[()]


def _log_far_tail(shape: Floats, x: Floats) -> Value:
    """Legendre's continued fraction."""
    rest = np.zeros_like(x)
    for depth in range(_FRACTION_DEPTH, 0, -1):
        rest = depth * (shape - depth) / (x + 2 * depth + 1 - shape + rest)
    return shape * np.log(x) - x - gammaln(shape) - np.log(x + 1 - shape + rest)


@dataclass(frozen=True)
class Gamma(Distribution):
    shape: Value
    scale: Value
    name = "gamma"
    label = tr("gamma")

    @property
    def mean(self) -> Value:
        return self.shape * self.scale

    @property
    def sd(self) -> Value:
        return np.sqrt(self.shape) * self.scale

    def log_density(self, age: Floats) -> Value:
        x = age / self.scale
        return xlogy(self.shape - 1, x) - x - gammaln(self.shape) - np.log(self.scale)

    def log_survival(self, age: Floats) -> Value:
        return _log_upper(self.shape, age / self.scale)

    def quantile(self, share: Value) -> Value:
        return self.scale * gammaincinv(self.shape, share)

    def restricted_mean(self, age: Value) -> Value:
        return self.mean * gammainc(self.shape + 1, age / self.scale) + age * self.survival(age)


def _peak_terms(k: Floats) -> tuple[Floats, Floats, Floats]:
    """k log k - k - log Gamma(k) and two derivatives in log k. For a large k its terms would cancel."""
    first = k * (np.log(k) - digamma(k))
    direct = (k * np.log(k) - k - gammaln(k), first, first + k - k**2 * zeta(2, k))
    series = (
        np.log(k / (2 * np.pi)) / 2 - 1 / (12 * k) + 1 / (360 * k**3),
        1 / 2 + 1 / (12 * k) - 1 / (120 * k**3),
        -1 / (12 * k) + 1 / (40 * k**3),
    )
    value, slope, bend = np.where(k < _STIRLING_FROM, direct, series)
    return value, slope, bend


def _tail_sums(points: Points, point: Floats) -> Floats:
    """The sum of log survival with its derivatives. The points hold log(age / anchor)."""
    if not len(points.value):
        return np.zeros((6, point.shape[1]))
    nearby = np.array(np.broadcast_arrays(point[0], point[1] + _STEP * np.arange(-1, 2)[:, None]))
    shift, shapes = _shift(nearby), np.exp(nearby[1])
    log_ratio, k = points.value + points.spread(shift.value), points.spread(shapes)
    excess = np.expm1(log_ratio)
    logs = _log_upper(k, k * np.exp(log_ratio))
    # The age times the hazard, which is how fast log survival falls with the shift.
    pull = np.exp(points.spread(_peak_terms(shapes)[0]) + k * (log_ratio - excess) - logs)
    (before, here, after), pulls = points.total(logs), points.total(pull)
    slopes = -pulls * shift.x
    bend = -points.total(pull[1] * (pull[1] - k[1] * excess[1])) * shift.x[1] ** 2 - pulls[1] * shift.xx[1]
    rise, twist = (after - before) / (2 * _STEP), (slopes[2] - slopes[0]) / (2 * _STEP)
    return Slopes(here, slopes[1], rise, bend, twist, (after - 2 * here + before) / _STEP**2).packed()


def _shift(point: Floats) -> Slopes:
    """log(anchor / mean), from a first coordinate that keeps the likelihood's ridge straight.

    For a large shape that is about the anchor's distance from the mean in standard deviations, and for a
    small one asinh(log(anchor / scale)).
    """
    shape = np.exp(point[1])
    share = shape / (1 + shape)
    part, pace = np.sinh(point[0]) / np.sqrt(1 + shape), np.cosh(point[0]) / np.sqrt(1 + shape)
    bend = part * share * (3 * share - 2) / 4 + share * (1 - share)
    return Slopes(
        part + np.log1p(1 / shape), pace, share - 1 - part * share / 2, part, -pace * share / 2, bend
    )


def _maximise(lives: Lives) -> Maximum:
    centre, count = lives.failures.logs.mean, lives.failures.count
    failures, survivors, entries = (
        points.logs.less(centre) for points in (lives.failures, lives.survivors, lives.entries)
    )
    excess = failures.total(np.expm1(failures.value) - failures.value)

    def loglik(point: Floats, needed: Flags) -> Slopes:
        shift, shape = _shift(point), np.exp(point[1])
        grown = np.expm1(shift.value)
        slope = -shape * (excess * (1 + grown) + count * grown)
        misfit = slope + shape * count * shift.value
        peak, rise, bend = (count * term + misfit for term in _peak_terms(shape))
        failed = Slopes(peak - count * centre, slope, rise, slope - shape * count, slope, bend).through(shift)
        tails = _tail_sums(survivors.only(needed), point) - _tail_sums(entries.only(needed), point)
        return Slopes(*(failed.packed() + tails))

    later = survivors.total(np.maximum(survivors.value, 0) ** 2)
    variance = (failures.total(failures.value**2) + later) / (
        count + survivors.where(survivors.value > 0).count
    )
    shape = 1 / variance + 1 / np.sqrt(variance) / 2
    shift = np.log(count * np.exp(centre) / lives.ends.total(lives.time)) / np.sqrt(shape)
    level = np.arcsinh((shift - np.log1p(1 / shape)) * np.sqrt(1 + shape))
    point, height, information = climb(loglik, np.array([level, np.log(shape)]), np.array(_LOWEST_LOG_SHAPE))
    return Maximum(np.exp(centre), point, information, height)


def _gamma_at(point: Floats, anchor: Floats) -> Gamma:
    return Gamma(np.exp(point[1]), anchor * np.exp(-_shift(point).value - point[1]))


GAMMA = Family(
    Gamma, lambda lives: [obstacles.failure_at_zero(lives), obstacles.no_spread(lives)], _maximise, _gamma_at
)
