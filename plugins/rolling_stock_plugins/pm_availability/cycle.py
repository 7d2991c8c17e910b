"""One maintenance cycle under each policy: its expected up time, failures and maintenance."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from rolling_stock.stats import Distribution

Array = NDArray[np.float64]
Policy = Literal["periodic", "age", "minimal-repair"]

_FEWEST_CELLS, _MOST_CELLS = 2**8, 2**17
# The transform wraps around. Damping the sequences by this much over its length makes that harmless.
_DAMPING = 1e-13


@dataclass(frozen=True)
class Cycle:
    """The paper's m, M and A. The last axis, if any, runs over intervals."""

    up_hours: Array
    failures: Array
    maintenances: Array

    def loss(self, per_failure: float, per_maintenance: float) -> Array:
        """Downtime or cost for each hour of work. With downtimes, availability is 1 / (1 + loss)."""
        with np.errstate(all="ignore"):
            loss = (per_failure * self.failures + per_maintenance * self.maintenances) / self.up_hours
        return np.where(np.isnan(loss), np.inf, loss)

    @property
    def last(self) -> "Cycle":
        return Cycle(self.up_hours[..., -1], self.failures[..., -1], self.maintenances[..., -1])


@dataclass(frozen=True)
class Equipment:
    """A `life` whose parameters are columns stands for many laws, and gives a row of results for each."""

    life: Distribution
    repair: Distribution
    policy: Policy
    tolerance: float = 1e-7

    @cached_property
    def scanned(self) -> Callable[[float, int], tuple[Array, Cycle]]:
        """`cycles`, kept: hours and money are judged on the same ones."""
        return cache(self.cycles)

    def cycles(self, longest: float, cells: int) -> tuple[Array, Cycle]:
        """Evenly spaced intervals up to `longest`, and the cycle of each."""
        intervals, life = np.linspace(0, longest, cells + 1)[1:], self.life
        with np.errstate(all="ignore"):
            if self.policy == "periodic":
                return intervals, _alternating_renewal(life, self.repair, longest / cells, cells)
            if self.policy == "age":
                return intervals, Cycle(
                    life.restricted_mean(intervals), life.cdf(intervals), life.survival(intervals)
                )
            return intervals, Cycle(intervals, -life.log_survival(intervals), np.ones(cells))

    def cycle(self, interval: float) -> tuple[Cycle, float]:
        """The cycle of one interval, and its relative error: the change at the last halving of the step."""
        if self.policy != "periodic":
            return self.cycles(interval, 1)[1].last, 0.0
        cells = _FEWEST_CELLS
        coarse = self.cycles(interval, cells)[1].last
        while True:
            cells *= 2
            fine = self.cycles(interval, cells)[1].last
            stops = fine.failures + fine.maintenances
            error = max(
                abs(fine.up_hours / coarse.up_hours - 1),
                abs(fine.failures - coarse.failures) / stops,
                abs(fine.maintenances - coarse.maintenances) / stops,
            )
            if error <= self.tolerance or cells >= _MOST_CELLS:
                return fine, float(error)
            coarse = fine

    def shortcut(self, interval: float) -> Cycle:
        """The paper's approximation, kept only for comparison."""
        failures = interval / (self.life.mean + self.life.sd)
        return Cycle(*map(np.asarray, (interval, failures, interval / (interval + self.repair.mean))))


def _alternating_renewal(life: Distribution, repair: Distribution, step: float, cells: int) -> Cycle:
    """Solve the renewal equations on a lattice, by the discrete Fourier transform.

    Each law's mass is shared between neighbouring nodes so that its mean is kept. A repair far shorter than
    the step therefore still counts in full. The first life is taken exactly, and only restarts go by the lattice.
    """
    ages = step * np.arange(1, cells + 2)
    damping = _DAMPING ** (np.arange(cells + 1) / (4 * cells))

    def transform(values: Array) -> NDArray[np.complex128]:
        return np.fft.rfft(values * damping, 4 * cells)

    def invert(spectrum: NDArray[np.complex128]) -> Array:
        return np.fft.irfft(spectrum)[..., : cells + 1] / damping

    def up_to_node(masses: Array) -> Array:
        return (np.cumsum(masses, axis=-1) - masses / 2)[..., 1:]

    worked = life.restricted_mean(ages)
    fails = transform(_lattice(worked, step))
    round_trip = fails * transform(_lattice(repair.restricted_mean(ages), step))
    restarts = round_trip / (1 - round_trip)
    later_failures = up_to_node(invert(restarts * fails))
    failed = life.cdf(ages[:-1])
    return Cycle(
        up_hours=worked[..., :-1] + invert(restarts * transform(worked))[..., :-1],
        failures=failed + later_failures,
        maintenances=np.clip(1 - failed + up_to_node(invert(restarts)) - later_failures, 0, 1),
    )


def _lattice(restricted_means: Array, step: float) -> Array:
    """The masses at 0, 1, 2… steps, from the restricted means at 1, 2, 3… steps."""
    mean_survival = np.diff(restricted_means, prepend=0) / step
    return -np.diff(mean_survival, prepend=1)
