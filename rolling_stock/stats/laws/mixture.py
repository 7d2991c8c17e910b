"""Two populations, each with a Weibull of its own."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, logit

from rolling_stock.language.text import tr
from rolling_stock.stats.arrays import Floats
from rolling_stock.stats.laws import obstacles
from rolling_stock.stats.laws.base import Distribution, Family, Maximum, Obstacles, Value
from rolling_stock.stats.laws.weibull import WEIBULL, Weibull
from rolling_stock.stats.lives import Lives, middles
from rolling_stock.stats.solvers import descend, differences, find_root

LEAST_FAILURES = 15
# The likelihood grows without bound as one population closes in on a few failures, so the peak that counts
# is the highest with shapes in this range and this many failures in each population.
_SHAPES = (0.15, 40.0)
_LEAST_IN_EACH = 3.0
_BOUNDS = np.array([(-12.0, 12.0), *[np.log(_SHAPES), (-25.0, 25.0)] * 2])
_FIRST_SPLITS = (0.1, 0.3, 0.5, 0.7, 0.9)
_SEARCHED_ROWS = 1000
_NUDGE = 1e-5
_NEWTON_STEPS = 12


@dataclass(frozen=True)
class WeibullMixture(Distribution):
    """`share` of the units belong to the first population, which in a fit has the smaller scale."""

    share: Value
    shape_1: Value
    scale_1: Value
    shape_2: Value
    scale_2: Value
    name = "weibull_mixture"
    label = tr("mixture of two Weibulls")

    @property
    def mean(self) -> Value:
        return self._mixed(*(one.mean for one in self._populations))

    @property
    def sd(self) -> Value:
        return np.sqrt(self._mixed(*(one.sd**2 + (one.mean - self.mean) ** 2 for one in self._populations)))

    def log_density(self, age: Floats) -> Value:
        return self._log_mixed(*(one.log_density(age) for one in self._populations))

    def log_survival(self, age: Floats) -> Value:
        logs = [one.log_survival(age) for one in self._populations]
        failed = -self._mixed(*map(np.expm1, logs))
        # Each form keeps its digits in one tail.
        return np.where(failed < 0.5, np.log1p(-np.minimum(failed, 0.5)), self._log_mixed(*logs))[()]

    def quantile(self, share: Value) -> Value:
        with np.errstate(all="ignore"):
            first, second = np.broadcast_arrays(*(np.log(one.quantile(share)) for one in self._populations))

            def excess(log_age: Floats) -> tuple[Floats, Floats]:
                age = np.exp(log_age)
                return self.cdf(age) - share, age * self.density(age)

            low, high = np.minimum(first, second), np.maximum(first, second)
            is_open = ~np.isfinite(low + high + self.share)
            start, floor, ceiling = (np.where(is_open, 0, one) for one in ((low + high) / 2, low, high))
            found = find_root(excess, start, floor, ceiling)
            return np.exp(np.where(is_open, low + high + self.share, found))[()]

    def restricted_mean(self, age: Value) -> Value:
        return self._mixed(*(one.restricted_mean(age) for one in self._populations))

    @property
    def _populations(self) -> tuple[Weibull, Weibull]:
        return Weibull(self.shape_1, self.scale_1), Weibull(self.shape_2, self.scale_2)

    def _mixed(self, first: Value, second: Value) -> Value:
        return self.share * first + (1 - self.share) * second

    def _log_mixed(self, first: Value, second: Value) -> Value:
        return np.logaddexp(np.log(self.share) + first, np.log1p(-self.share) + second)


def _mixture_at(point: Floats, anchor: Floats) -> WeibullMixture:
    shape_1, scale_1, shape_2, scale_2 = np.exp(point[1:])
    return WeibullMixture(expit(point[0]), shape_1, anchor * scale_1, shape_2, anchor * scale_2)


def _obstacles(lives: Lives) -> Obstacles:
    too_few = tr("It takes {least} failures to tell two populations apart.", least=LEAST_FAILURES)
    return [(lives.failures.count < LEAST_FAILURES, too_few), obstacles.failure_at_zero(lives)]


def _maximise(lives: Lives) -> Maximum:
    anchor = np.exp(lives.failures.logs.mean)
    point, information = np.full((5, lives.groups), np.nan), np.full((5, 5, lives.groups), np.nan)
    loglik = np.full(lives.groups, np.nan)
    for group in range(lives.groups):
        sample, centre = lives.sample(group), anchor[group : group + 1]
        peaks = (_polished(sample, centre, rough) for rough in _rough_peaks(_thinned(sample), centre))
        if peak := next(filter(None, peaks), None):
            point[:, group], information[:, :, group], loglik[group] = peak
    return Maximum(anchor, point, information, loglik)


def _thinned(lives: Lives) -> Lives:
    """Runs of similar lives, each as its middle one."""
    if len(lives.time) <= _SEARCHED_ROWS:
        return lives
    order = np.lexsort((lives.time, lives.failed))
    survivors, steps = np.count_nonzero(~lives.failed), np.linspace(0, 1, _SEARCHED_ROWS // 2)
    cuts = np.unique(
        np.array([survivors * steps, survivors + (len(order) - survivors) * steps], dtype=np.intp)
    )
    rows = order[(cuts[:-1] + cuts[1:]) // 2]
    return Lives.of(
        lives.time[rows],
        lives.failed[rows],
        entry=lives.entry[rows],
        count=np.add.reduceat(lives.count[order], cuts[:-1]),
        left=None if lives.left is None else lives.left[rows],
    )


def _starts(lives: Lives, anchor: Floats) -> Floats:
    """The early failures against the rest, at several splits; and a narrow population inside a wide one."""
    rough, starts = middles(lives), []
    failures = rough.failures
    for split in np.unique(
        np.quantile(failures.value, _FIRST_SPLITS, weights=failures.weight, method="inverted_cdf")
    ):
        early = rough.failed & (rough.time <= split)
        parts = Lives.of(rough.time, rough.failed, count=rough.count, group=~early, groups=2)
        if parts.failures.count.all():
            peak = WEIBULL.maximise(parts)
            law = WEIBULL.law_at(peak.point, peak.anchor).params
            shapes = np.clip(np.nan_to_num(law["shape"], nan=2), 0.5, 8)
            scales = np.where(np.isnan(peak.loglik), peak.anchor, law["scale"]) / anchor
            share = logit(parts.ends.count[0] / parts.ends.count.sum())
            starts.append([share, *np.log([shapes, scales]).T.ravel()])
    starts += [[0, 0, 0, np.log(5), late] for late in (-0.3, 0.7)]
    return np.asarray(np.clip(starts, *_BOUNDS.T))


def _rough_peaks(lives: Lives, anchor: Floats) -> list[Floats]:
    """Best first."""
    nudges = _NUDGE * np.concatenate([np.zeros((5, 1)), np.eye(5), -np.eye(5)], axis=1)

    def misfit(point: Floats) -> tuple[float, Floats]:
        law = _mixture_at((point[:, None] + nudges)[:, :, None], anchor)
        values = -law.loglik(lives)[:, 0] / lives.failures.count
        # The asinh keeps the search from stalling at a wall of huge values.
        values = np.arcsinh(np.nan_to_num(values - np.log(anchor) * exact_share, nan=1e300, posinf=1e300))
        return values[0], (values[1:6] - values[6:]) / (2 * _NUDGE)

    exact_share = lives.exact.count / lives.failures.count
    found = [descend(misfit, start, _BOUNDS) for start in _starts(lives, anchor)]
    points = [point for point, _ in sorted(found, key=lambda one: one[1])]
    return [
        point if point[2] <= point[4] else np.array([-point[0], *point[3:], *point[1:3]]) for point in points
    ]


def _polished(lives: Lives, anchor: Floats, point: Floats) -> tuple[Floats, Floats, float] | None:
    """The peak by Newton's method, its information and its height; or None if it is no peak that counts."""
    for _ in range(_NEWTON_STEPS):
        if not ((_BOUNDS[:, 0] < point) & (point < _BOUNDS[:, 1])).all():
            break
        height, gradient, hessian = differences(
            lambda at: _mixture_at(at[:, None], anchor).loglik(lives)[0], point
        )
        if not np.isfinite(hessian).all() or np.linalg.eigvalsh(hessian).max() > -1e-3:
            break
        step = -np.linalg.solve(hessian, gradient)
        point = point + step / max(1, np.abs(step).max())
        if np.abs(step).max() < 1e-5:
            shared = _failures_in_each(_mixture_at(point[:, None], anchor), lives).min() >= _LEAST_IN_EACH
            return (point, -hessian, float(height)) if shared else None
    return None


def _failures_in_each(law: WeibullMixture, lives: Lives) -> Floats:
    failures = middles(lives).failures
    first = replace(law, share=np.ones(1)).log_density(failures.value) + np.log(law.share)
    in_first = failures.total(np.exp(first - law.log_density(failures.value)))
    return np.array([in_first, failures.count - in_first])


MIXTURE = Family(WeibullMixture, _obstacles, _maximise, _mixture_at)
