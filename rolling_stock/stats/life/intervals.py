"""Confidence intervals on any quantities of a fitted distribution.

A profile-likelihood interval is the range of a quantity over the contour where the log-likelihood has fallen
by a set amount. So the contour is found along rays from the peak, and serves every quantity at once.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, get_args

import numpy as np
from scipy.special import ndtri

from rolling_stock.language.errors import InputError
from rolling_stock.language.text import tr
from rolling_stock.stats.arrays import Flags, Floats
from rolling_stock.stats.life.estimates import Estimates, Measure
from rolling_stock.stats.solvers import find_root

Method = Literal["auto", "profile", "wald"]
METHODS: tuple[Method, ...] = get_args(Method)

# From this many failures on, "auto" takes the Wald interval, which is then almost the same and far quicker.
WALD_FROM = 1000
_RAYS = 12
_FINEST_STEP = 1e-4
_SETTLED = 1e-3
_SEARCH_ROUNDS = 20
_LAST_TURN = 0.03
_BATCH_ROWS = 4000
_MOST_CELLS = 2_000_000


def bounds(estimates: Estimates, measure: Measure, method: Method, level: float) -> Floats:
    """`[side, quantity, group]`. A side that the data leave open is infinite."""
    if method not in METHODS:
        raise InputError(tr('"{key}" must be one of: {known}.', key="intervals", known=METHODS))
    region = estimates.region
    with np.errstate(all="ignore"):
        centre, margin = measure(region.law), ndtri((1 + level) / 2) * region.errors(measure)
        limits = np.array([centre - margin, centre + margin])
        small = (estimates.lives.failure_count < WALD_FROM) | (not region.family.smooth)
        profiled = estimates.found & (small if method == "auto" else method == "profile")
        if profiled.any():
            chosen = estimates.select(profiled)
            batches = chosen.lives.batches(_BATCH_ROWS)
            found = [_profile(chosen.part(batch), measure, level) for batch in batches]
            limits[:, :, profiled] = np.concatenate(found, axis=-1)
    return limits


def _profile(estimates: Estimates, measure: Measure, level: float) -> Floats:
    if not estimates.region.family.smooth:
        return _corner_bounds(estimates, measure, level)
    contour = _Contour(estimates, measure, float(ndtri((1 + level) / 2)))
    if len(estimates.region.point) == 1:
        heights, _ = contour.along(np.array([[[1.0], [-1.0]]]), contour.depth)
        peaks = heights.max(axis=1)
    else:
        peaks = _highest(contour) if len(estimates.region.point) == 2 else _searched(contour)
    lows, highs = np.split(peaks, 2)
    return np.array([-lows, highs])


@dataclass(frozen=True)
class _Contour:
    """Where the root of the deviance is `depth`. For a normal likelihood it is a circle of that radius."""

    estimates: Estimates
    measure: Measure
    depth: float
    reach: tuple[float, float] = (60.0, 7.0)
    """How far a ray may go in the first working coordinate, and in the others, before the contour counts as open."""

    @cached_property
    def centre(self) -> Floats:
        values = self.measure(self.estimates.region.law)
        return np.concatenate([-values, values])

    def select(self, groups: Flags) -> _Contour:
        return replace(self, estimates=self.estimates.select(groups))

    def heights(self, angles: Floats, guess: Floats | float) -> tuple[Floats, Floats]:
        return self.along(np.array([np.cos(angles), np.sin(angles)]), guess)

    def along(self, directions: Floats, guess: Floats | float) -> tuple[Floats, Floats]:
        """`[target, ray, group]`, where the targets are the negated quantities and then the quantities.

        Also gives the rays' lengths.
        """
        region = self.estimates.region
        radius, miss = self.radius(directions, guess)
        values = self.measure(region.shifted(directions * radius))
        heights = np.concatenate([-values, values])
        # Off a contour that is open, what has moved outwards may go on doing so.
        unbounded = ~(np.abs(miss) < 0.05) & ~(heights <= self.centre[:, None])
        return np.where(unbounded, np.inf, np.where(np.isnan(heights), -np.inf, heights)), radius

    def radius(self, directions: Floats, guess: Floats | float) -> tuple[Floats, Floats]:
        """The length of each ray, and by how much its end misses the contour."""
        pace = np.abs(self.estimates.region.moves(directions))
        farthest = (np.repeat(self.reach, [1, len(pace) - 1])[:, None, None] / pace).min(axis=0)
        last_radius, last_miss = np.zeros_like(farthest), np.full_like(farthest, -self.depth)

        def miss_and_secant(radius: Floats) -> tuple[Floats, Floats]:
            nonlocal last_radius, last_miss
            miss = np.sqrt(2 * np.maximum(self._drop(directions * radius), 0)) - self.depth
            secant = (miss - last_miss) / (radius - last_radius)
            last_radius, last_miss = radius, miss
            return miss, secant

        start = np.minimum(guess, farthest / 2)
        return find_root(miss_and_secant, start, 0.0, farthest, tolerance=1e-4), last_miss

    def _drop(self, offsets: Floats) -> Floats:
        lives, region = self.estimates.lives, self.estimates.region
        rays = offsets.shape[1]
        pieces = np.array_split(offsets, min(rays, 1 + rays * len(lives.time) // _MOST_CELLS), axis=1)
        logliks = np.concatenate([region.shifted(piece).loglik(lives) for piece in pieces])
        return np.asarray(self.estimates.loglik - logliks)


def _highest(contour: _Contour) -> Floats:
    """Each target's greatest height: take the best of a few rays, then close in on it from both sides."""
    step = 2 * np.pi / _RAYS
    heights, radii = contour.heights(step * np.arange(_RAYS)[:, None], contour.depth)
    best = heights.argmax(axis=1)
    trio = _around(np.moveaxis(heights, 1, 0), best)
    return _zoom(contour, step * best, np.take_along_axis(radii, best, axis=0), trio, step / 2)


def _zoom(contour: _Contour, angle: Floats, radius: Floats, trio: Floats, step: float) -> Floats:
    """`trio` holds each target's heights at its best angle so far, and two steps to either side of it."""
    targets, old_aim = np.arange(len(angle)), angle + 2 * step * _vertex(trio)
    sides = [contour.heights(angle + turn, radius) for turn in (-step, step)]
    (left, left_radius), (right, right_radius) = ((found[targets, targets], r) for found, r in sides)
    five = np.array([trio[0], left, trio[1], right, trio[2]])
    best = five[1:4].argmax(axis=0)
    angle, radius = angle + (best - 1) * step, np.choose(best, [left_radius, radius, right_radius])
    trio = _around(five, best + 1)
    aim, peaks, bend = angle + step * _vertex(trio), trio[1].copy(), 2 * trio[1] - trio[0] - trio[2]

    # The last change of aim must be worth little, and the peak must be no spike.
    room = np.abs(peaks - contour.centre)
    settled = (bend * ((aim - old_aim) / step) ** 2 <= _SETTLED * room) & (bend <= room / 5)
    done = (settled | np.isinf(peaks)).all(axis=0) | (step < _FINEST_STEP)
    if done.any():
        last, _ = contour.select(done).heights(aim[:, done], radius[:, done])
        peaks[:, done] = np.maximum(peaks[:, done], last[targets, targets])
    if not done.all():
        rest = ~done
        peaks[:, rest] = _zoom(
            contour.select(rest), angle[:, rest], radius[:, rest], trio[:, :, rest], step / 2
        )
    return np.asarray(peaks)


def _around(heights: Floats, middle: Floats) -> Floats:
    return np.take_along_axis(heights, np.array([middle - 1, middle, middle + 1]) % len(heights), axis=0)


def _vertex(trio: Floats) -> Floats:
    """Where the parabola through three heights peaks, in steps from the middle one."""
    offset = (trio[2] - trio[0]) / (2 * (2 * trio[1] - trio[0] - trio[2]))
    return np.where(np.isfinite(offset), offset, 0)


def _searched(contour: _Contour) -> Floats:
    """With more coordinates: from Wald's direction for each target, step to the best neighbour while one is higher."""
    slopes = np.moveaxis(contour.estimates.region.slopes(contour.measure), 1, 0)
    aims = _unit(np.concatenate([-slopes, slopes], axis=1))
    size, targets, groups = aims.shape
    turns = np.concatenate([np.zeros((size, 1)), np.eye(size), -np.eye(size)], axis=1)[:, :, None, None]
    step, radius = np.full((targets, groups), 0.3), np.full((targets, groups), contour.depth)
    peaks, own = np.full((targets, groups), -np.inf), np.arange(targets)

    def tried(directions: Floats) -> tuple[Floats, Floats]:
        """Each target's own heights and radii, along `[coordinate, trial, target, group]`."""
        trials = directions.shape[1]
        heights, radii = contour.along(directions.reshape(size, -1, groups), np.tile(radius, (trials, 1)))
        return np.moveaxis(heights.reshape(targets, trials, targets, groups)[own, :, own], 0, 1), radii

    for _ in range(_SEARCH_ROUNDS):
        around = _unit(aims[:, None] + step * turns)
        heights, radii = tried(around)
        # The peak of a parabola along each axis, all at once, is one more neighbour.
        shift = np.clip(
            _vertex(np.array([heights[size + 1 :], heights[[0] * size], heights[1 : size + 1]])), -2, 2
        )
        leap = _unit(
            aims + step * np.abs(shift) * np.sign(heights[1 : size + 1] - heights[size + 1 :]).clip(-1, 1)
        )
        leap = np.where(np.isfinite(leap), leap, aims)[:, None]
        leapt, leapt_radius = tried(leap)
        heights, around = np.concatenate([heights, leapt]), np.concatenate([around, leap], axis=1)
        radii = np.concatenate([radii, leapt_radius]).reshape(heights.shape)
        best = heights.argmax(axis=0)[None]
        peaks, radius = (np.take_along_axis(one, best, axis=0)[0] for one in (heights, radii))
        aims = np.take_along_axis(around, best[None], axis=1)[:, 0]
        step = np.where(
            (best[0] == 0) | (best[0] == 2 * size + 1) & (np.abs(shift).max(axis=0) < 1), step / 2, step
        )
        if ((step < _LAST_TURN) | np.isinf(peaks)).all():
            break
    return peaks


def _unit(directions: Floats) -> Floats:
    return np.asarray(directions / np.linalg.norm(directions, axis=0))


def _corner_bounds(estimates: Estimates, measure: Measure, level: float) -> Floats:
    """For the ends of a uniform, whose deviance has two degrees of freedom each.

    Every quantity rises with both ends, so its bounds are at two corners of their box.
    """
    contour = _Contour(estimates, measure, float(np.sqrt(-2 * np.log1p(-level))), reach=(1e6, 1e6))
    directions = np.array([[-1.0, 0, 0], [0, -1, 1]])[:, :, None]
    (earlier, shorter, longer), _ = contour.radius(directions, contour.depth)
    corners = np.array([[-earlier, np.zeros_like(earlier)], [-shorter, longer]])
    return np.sort(np.moveaxis(measure(estimates.region.shifted(corners)), 1, 0), axis=0)
