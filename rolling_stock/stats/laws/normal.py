"""The normal distribution, the same cut at 0, and the lognormal."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import erfcx, log_ndtr, ndtr, ndtri, ndtri_exp

from rolling_stock.language.text import tr
from rolling_stock.stats.arrays import Flags, Floats, Points
from rolling_stock.stats.laws import obstacles
from rolling_stock.stats.laws.base import Distribution, Family, Maximum, Value
from rolling_stock.stats.lives import Lives
from rolling_stock.stats.solvers import Slopes, climb

_LOG_ROOT_TWO_PI = 0.9189385332046728
# A sigma e**7 times the sample's own spread cannot be told from an infinite one.
_FLATTEST = 7.0


def _hazard(z: Value) -> Value:
    """Of the standard normal, exact far into the tail."""
    return np.sqrt(2 / np.pi) / erfcx(z / np.sqrt(2))


@dataclass(frozen=True)
class Normal(Distribution):
    mu: Value
    sigma: Value
    name = "normal"
    label = tr("normal")
    signed = ("mu", "mean", "b10")

    @property
    def mean(self) -> Value:
        return self.mu

    @property
    def sd(self) -> Value:
        return self.sigma

    def log_density(self, age: Floats) -> Value:
        return -(((age - self.mu) / self.sigma) ** 2) / 2 - np.log(self.sigma) - _LOG_ROOT_TWO_PI

    def log_survival(self, age: Floats) -> Value:
        return log_ndtr((self.mu - age) / self.sigma)

    def quantile(self, share: Value) -> Value:
        return self.mu + self.sigma * ndtri(share)

    def restricted_mean(self, age: Value) -> Value:
        return ndtr(self.mu / self.sigma) * TruncatedNormal(self.mu, self.sigma).restricted_mean(age)


@dataclass(frozen=True)
class TruncatedNormal(Distribution):
    """`mu` and `sigma` are those of the normal before it is cut at 0."""

    mu: Value
    sigma: Value
    name = "truncated_normal"
    label = tr("truncated normal")
    signed = ("mu",)

    @property
    def mean(self) -> Value:
        return self._life_left(0.0)

    @property
    def sd(self) -> Value:
        return self.sigma * np.sqrt(1 - _hazard(-self.mu / self.sigma) * self.mean / self.sigma)

    def log_density(self, age: Floats) -> Value:
        return Normal(self.mu, self.sigma).log_density(age) - self._log_kept

    def log_survival(self, age: Floats) -> Value:
        return Normal(self.mu, self.sigma).log_survival(age) - self._log_kept

    def quantile(self, share: Value) -> Value:
        return np.maximum(0, self.mu - self.sigma * ndtri_exp(np.log1p(-share) + self._log_kept))

    def restricted_mean(self, age: Value) -> Value:
        return self.mean - self.survival(age) * self._life_left(age)

    def _life_left(self, age: Value) -> Value:
        z = (age - self.mu) / self.sigma
        return self.sigma * (_hazard(z) - z)

    @property
    def _log_kept(self) -> Value:
        return log_ndtr(self.mu / self.sigma)


@dataclass(frozen=True)
class Lognormal(Distribution):
    mu: Value
    sigma: Value
    name = "lognormal"
    label = tr("lognormal")
    signed = ("mu",)

    @property
    def mean(self) -> Value:
        return np.exp(self.mu + self.sigma**2 / 2)

    @property
    def sd(self) -> Value:
        return self.mean * np.sqrt(np.expm1(self.sigma**2))

    def log_density(self, age: Floats) -> Value:
        log_age = np.log(age)
        return np.where(age > 0, Normal(self.mu, self.sigma).log_density(log_age) - log_age, -np.inf)

    def log_survival(self, age: Floats) -> Value:
        return Normal(self.mu, self.sigma).log_survival(np.log(age))

    def quantile(self, share: Value) -> Value:
        return np.exp(self.mu + self.sigma * ndtri(share))

    def restricted_mean(self, age: Value) -> Value:
        with np.errstate(divide="ignore"):
            z = (np.log(age) - self.mu) / self.sigma
        return self.mean * ndtr(z - self.sigma) + age * ndtr(-z)


def _tail_sums(points: Points, level: Floats, slope: Floats) -> Floats:
    """The sum of log survival, and its derivatives in the level and the log of the slope."""
    if not len(points.value):
        return np.zeros((6, len(level)))
    offset = points.spread(slope) * points.value
    z = points.spread(level) + offset
    hazard = _hazard(z)
    bend = hazard * (hazard - z)
    terms = (-log_ndtr(-z), hazard, hazard * offset, bend, bend * offset, (bend * offset + hazard) * offset)
    return -points.total(np.array(terms))


def _maximise(failures: Points, survivors: Points, entries: Points) -> Maximum:
    """With z = level + slope * (age - anchor), the coordinates are asinh(level / 2) and log(slope).

    The asinh straightens the ridge along which a truncated sample's likelihood tends to the exponential.
    """
    anchor, count = failures.mean, failures.count
    failures, survivors, entries = (points.less(anchor) for points in (failures, survivors, entries))
    squares = failures.total(failures.value**2)

    def loglik(point: Floats, needed: Flags) -> Slopes:
        level, slope = 2 * np.sinh(point[0]), np.exp(point[1])
        spread, zero = slope**2 * squares, np.zeros_like(level)
        height = count * (point[1] - level**2 / 2 - _LOG_ROOT_TWO_PI) - spread / 2
        sums = Slopes(height, -count * level, count - spread, -count, zero, -2 * spread).packed()
        sums += _tail_sums(survivors.only(needed), level, slope) - _tail_sums(
            entries.only(needed), level, slope
        )
        return Slopes(*sums).through(Slopes(level, 2 * np.cosh(point[0]), zero, level, zero, zero))

    later = survivors.total(np.maximum(survivors.value, 0) ** 2)
    everyone = count + survivors.count
    log_slope = -np.log((squares + later) / count) / 2
    level = ndtri(count / (count + everyone))
    start = np.array([np.arcsinh(level / 2), (log_slope - np.log((squares + later) / everyone) / 2) / 2])
    point, height, information = climb(loglik, start, log_slope - _FLATTEST)
    return Maximum(anchor, point, information, height)


def _maximise_normal(lives: Lives) -> Maximum:
    return _maximise(lives.failures, lives.survivors, lives.entries)


def _maximise_truncated(lives: Lives) -> Maximum:
    """Cutting at 0 is left truncation of every life, at 0 if at no later age."""
    return _maximise(lives.failures, lives.survivors, lives.ends.holding(lives.entry))


def _maximise_lognormal(lives: Lives) -> Maximum:
    peak = _maximise(lives.failures.logs, lives.survivors.logs, lives.entries.logs)
    return Maximum(
        peak.anchor, peak.point, peak.information, peak.loglik - lives.failures.count * peak.anchor
    )


def _mu_and_sigma(point: Floats, anchor: Floats) -> tuple[Floats, Floats]:
    sigma = np.exp(-point[1])
    return anchor - 2 * np.sinh(point[0]) * sigma, sigma


NORMAL = Family(
    Normal,
    lambda lives: [obstacles.no_spread(lives), obstacles.failures_too_early(lives, logs=False)],
    _maximise_normal,
    lambda point, anchor: Normal(*_mu_and_sigma(point, anchor)),
)
TRUNCATED_NORMAL = Family(
    TruncatedNormal,
    lambda lives: [
        obstacles.no_spread(lives),
        obstacles.failures_too_early(lives, logs=False, all_truncated=True),
    ],
    _maximise_truncated,
    lambda point, anchor: TruncatedNormal(*_mu_and_sigma(point, anchor)),
)
LOGNORMAL = Family(
    Lognormal,
    obstacles.on_log_scale,
    _maximise_lognormal,
    lambda point, anchor: Lognormal(*_mu_and_sigma(point, anchor)),
)
