"""Maximum likelihood for all groups at once. Groups are the last axis, and NaN marks one with no estimate."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rolling_stock.language.text import tr
from rolling_stock.stats.arrays import BATCH_ROWS, Flags, Floats, for_each
from rolling_stock.stats.laws import find_family, obstacles
from rolling_stock.stats.laws.base import Distribution, Family
from rolling_stock.stats.laws.between import for_intervals
from rolling_stock.stats.lives import Lives

# Some quantities of a distribution, stacked along a new first axis.
Measure = Callable[[Distribution], Floats]

_NUDGE = 1e-5


@dataclass(frozen=True)
class Region:
    """The estimates with their uncertainty. `root` times its transpose is the covariance of `point`."""

    family: Family
    anchor: Floats
    point: Floats
    root: Floats

    @property
    def law(self) -> Distribution:
        return self.family.law_at(self.point, self.anchor)

    def shifted(self, offsets: Floats) -> Distribution:
        """The laws at `offsets[coordinate, shift, group]` standard errors from the estimates."""
        return self.family.law_at(self.point[:, None] + self.moves(offsets), self.anchor)

    def moves(self, offsets: Floats) -> Floats:
        return np.asarray((self.root[:, :, None] * offsets).sum(axis=1))

    def slopes(self, measure: Measure) -> Floats:
        """`[quantity, coordinate, group]`: the change in each quantity for one standard error."""
        nudges = _NUDGE * np.eye(len(self.point))[:, :, None]
        return np.asarray((measure(self.shifted(nudges)) - measure(self.shifted(-nudges))) / (2 * _NUDGE))

    def errors(self, measure: Measure) -> Floats:
        """Standard errors by the delta method."""
        errors: Floats = np.sqrt((self.slopes(measure) ** 2).sum(axis=1))
        return errors if self.family.smooth else errors * np.nan

    def take(self, groups: slice | Flags) -> Region:
        return Region(self.family, self.anchor[groups], self.point[:, groups], self.root[:, :, groups])


@dataclass(frozen=True)
class Estimates:
    lives: Lives
    region: Region
    loglik: Floats
    reasons: NDArray[np.object_]
    """Why a group has no estimate, or None."""

    @property
    def found(self) -> Flags:
        return np.asarray(~np.isnan(self.loglik))

    @property
    def freedom(self) -> int:
        """An end of the range fits the sample more closely than an ordinary parameter, and counts twice."""
        return len(self.region.point) * (1 if self.region.family.smooth else 2)

    @property
    def aicc(self) -> Floats:
        """NaN where there are too few failures for it. Under censoring, failures are the sample's size."""
        size = self.freedom
        spare = self.lives.failure_count - size - 1
        penalty = 2 * size + 2 * size * (size + 1) / np.where(spare > 0, spare, np.nan)
        return np.asarray(penalty - 2 * self.loglik)

    def select(self, keep: Flags) -> Estimates:
        return Estimates(
            self.lives.select(keep), self.region.take(keep), self.loglik[keep], self.reasons[keep]
        )

    def part(self, groups: slice) -> Estimates:
        return Estimates(
            self.lives.part(groups), self.region.take(groups), self.loglik[groups], self.reasons[groups]
        )


def estimate(lives: Lives, distribution: str, wanted: Flags | None = None) -> Estimates:
    """A group that is not `wanted` has no estimate, and no reason."""
    family = find_family(distribution)
    size, groups = len(family.law.parameter_names()), lives.groups
    region = Region(family, *(np.full((*shape, groups), np.nan) for shape in ((), (size,), (size, size))))
    result = Estimates(lives, region, np.full(groups, np.nan), np.full(groups, None))
    chosen = np.ones(groups, dtype=bool) if wanted is None else wanted

    def fill(batch: slice) -> None:
        blank = result.part(batch)
        inexact = blank.lives.between[0].sizes > 0
        with np.errstate(all="ignore"):
            for method, suited in ((family, ~inexact), (for_intervals(family), inexact)):
                if (suited & chosen[batch]).any():
                    _fill(blank, method, suited & chosen[batch])

    for_each(fill, list(lives.batches(BATCH_ROWS)))
    return result


def _fill(blank: Estimates, family: Family, possible: Flags) -> None:
    lives, region, loglik, reasons = blank.lives, blank.region, blank.loglik, blank.reasons
    for blocked, reason in (
        obstacles.no_failures(lives),
        obstacles.no_exposure(lives),
        *family.obstacles(lives),
    ):
        reasons[blocked & possible] = reason
        possible &= ~blocked
    if not possible.any():
        return
    peak = family.maximise(lives.select(possible))
    root = _covariance_root(peak.information)
    law = family.law_at(peak.point, peak.anchor)
    checked = [value if name in law.signed else np.log(value) for name, value in law.params.items()]
    sound = np.isfinite([peak.loglik, *checked, *root.reshape(-1, len(peak.loglik))]).all(axis=0)
    reasons[np.flatnonzero(possible)[~sound]] = tr(
        "The likelihood keeps rising towards the edge of this distribution's parameters. "
        "Try another distribution."
    )
    found = np.flatnonzero(possible)[sound]
    loglik[found], region.anchor[found] = peak.loglik[sound], peak.anchor[sound]
    region.point[:, found], region.root[:, :, found] = peak.point[:, sound], root[:, :, sound]


def _covariance_root(information: Floats) -> Floats:
    """NaN unless the information is positive definite."""
    root = np.zeros_like(information)
    # Gram and Schmidt's method, with the information as the inner product.
    for column in range(len(information)):
        root[column, column] = 1
        leans = np.einsum("icg,ig->cg", root[:, :column], information[:, column])
        root[:, column] -= np.einsum("icg,cg->ig", root[:, :column], leans)
        root[:, column] /= np.sqrt(information[column, column] - (leans**2).sum(axis=0))
    return root
