"""Many small equations and maxima solved side by side. Each stops by its own test, as it would alone."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from itertools import combinations

import numpy as np

from rolling_stock.stats.arrays import Flags, Floats

_MOST_STEPS = 200
# A Newton step this short leaves an error of about its square.
_ARRIVED = 1e-5
_DIFFERENCE = 2e-4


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


@dataclass(frozen=True)
class Slopes:
    """A function of two coordinates, x and y, with its first and second derivatives."""

    value: Floats
    x: Floats
    y: Floats
    xx: Floats
    xy: Floats
    yy: Floats

    def through(self, inner: Slopes) -> Slopes:
        """The chain rule, where this function's x is `inner` of a new x and the same y."""
        return Slopes(
            self.value,
            self.x * inner.x,
            self.y + self.x * inner.y,
            self.xx * inner.x**2 + self.x * inner.xx,
            (self.xx * inner.y + self.xy) * inner.x + self.x * inner.xy,
            self.yy + 2 * self.xy * inner.y + self.xx * inner.y**2 + self.x * inner.yy,
        )

    def packed(self) -> Floats:
        return np.array([self.value, self.x, self.y, self.xx, self.xy, self.yy])


def differences(function: Callable[[Floats], Floats], point: Floats) -> tuple[Floats, Floats, Floats]:
    """The value, gradient and Hessian by central differences. The coordinates are the first axis."""
    steps = _DIFFERENCE * np.eye(len(point)).reshape(len(point), len(point), *[1] * (point.ndim - 1))
    value = function(point)
    up, down = (np.array([function(point + sign * step) for step in steps]) for sign in (1, -1))
    bends = up + down - 2 * value
    hessian = np.zeros((len(point), *bends.shape))
    hessian[np.diag_indices(len(point))] = bends
    for a, b in combinations(range(len(point)), 2):
        both = function(point + steps[a] + steps[b]) + function(point - steps[a] - steps[b]) - 2 * value
        hessian[a, b] = hessian[b, a] = (both - bends[a] - bends[b]) / 2
    return value, (up - down) / (2 * _DIFFERENCE), hessian / _DIFFERENCE**2


def descend(
    misfit: Callable[[Floats], tuple[float, Floats]], start: Floats, bounds: Floats, **options: float
) -> tuple[Floats, float]:
    """The lowest point within `bounds[coordinate, side]`, and its value. `misfit` gives values and gradients."""
    # It takes a tenth of a second to import, and most runs never get here.
    minimize = import_module("scipy.optimize").minimize
    found = minimize(misfit, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
    return found.x, found.fun


def climb(
    function: Callable[[Floats, Flags], Slopes], start: Floats, lowest_y: Floats
) -> tuple[Floats, Floats, Floats]:
    """Damped Newton ascent. Gives the peaks, their heights and the negated Hessians.

    `function` is told which results are needed, so that a slow search does not hold up the rest.
    The height is NaN where no peak was reached, as when y sinks to `lowest_y`.
    """
    point, here = start, function(start, np.ones(start.shape[1], dtype=bool)).packed()
    damping = np.ones(start.shape[1])
    for _ in range(_MOST_STEPS):
        step, concave = _newton_step(Slopes(*here))
        length = np.abs(step).max(axis=0)
        arrived = concave & (length < _ARRIVED)
        moving = ~arrived & (point[1] > lowest_y) & (damping > _ARRIVED) & np.isfinite(length)
        if not moving.any():
            break
        trial = point + np.where(moving, damping * step / np.maximum(length, 1), 0)
        there = function(trial, moving).packed()
        # So near the peak, a gain is lost in the rounding of the height.
        close = concave & (length < 100 * _ARRIVED)
        better = moving & np.isfinite(there).all(axis=0) & ((there[0] >= here[0]) | close)
        point, here = np.where(better, trial, point), np.where(better, there, here)
        damping = np.where(better, np.minimum(2 * damping, 1), np.where(moving, damping / 4, damping))
    return point + step, np.where(arrived, here[0], np.nan), -np.array([here[3:5], here[4:6]])


def _newton_step(at: Slopes) -> tuple[Floats, Flags]:
    """Where the function is not concave, curvatures are taken by size so that the step still climbs."""
    lean = at.xy / at.xx
    curvature = at.yy - lean * at.xy
    along_y = (at.y - lean * at.x) / np.abs(curvature)
    return np.array([at.x / np.abs(at.xx) - lean * along_y, along_y]), (at.xx < 0) & (curvature < 0)
