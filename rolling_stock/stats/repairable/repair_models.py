"""Models of what a repair does: the power-law process, and Kijima's imperfect repair."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import chdtri

from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Text, tr
from rolling_stock.stats.arrays import Flags, Floats
from rolling_stock.stats.life.estimates import Estimates, estimate
from rolling_stock.stats.life.intervals import Method
from rolling_stock.stats.life.life_fit import LifeFit, fit_lives
from rolling_stock.stats.life.summary import LEVEL
from rolling_stock.stats.lives import Lives
from rolling_stock.stats.repairable.histories import Histories

# The likelihood changes fastest near 0.
_FIRST_GRID = np.linspace(0, 1, 15) ** 2


@dataclass(frozen=True)
class RepairEffect:
    """`q` is the share of age that a repair leaves: 0 is as good as new, and 1 as bad as old.

    `shape` and `scale` are those of the Weibull life of a new unit. With no estimate, `reason` says why.
    """

    reason: Text | None = None
    q: float | None = None
    q_interval: tuple[float, float] | None = None
    shape: float | None = None
    scale: float | None = None
    loglik: float | None = None


def power_law(histories: Histories, intervals: Method | None = "auto") -> LifeFit:
    """Minimal repair, with a mean count of (age / scale) ** shape.

    Its likelihood is that of Weibull lives which enter at each repair, so the result is a Weibull fit: that
    of the age at the first failure.
    """
    events, units = histories.events, len(histories.end)
    lives = Lives.of(
        np.concatenate([events.value, histories.end]),
        np.arange(len(events.value) + units) < len(events.value),
        entry=np.concatenate([events.value, histories.entry]),
        count=np.concatenate([events.weight, np.ones(units)]),
    )
    return fit_lives(lives, "weibull", intervals)[0]


def kijima(histories: Histories, kind: Literal[1, 2] = 1) -> RepairEffect:
    """In kind 1 a repair acts on the wear since the last one; in kind 2 on all the wear so far.

    Failures at one age share one repair. A unit that entered late has an unknown virtual age: kind 1 takes it
    from its first repair on, and kind 2 leaves it out.
    """
    if kind not in (1, 2):
        raise InputError(tr('"{key}" must be one of: {known}.', key="kind", known=(1, 2)))
    # Each unit has a stretch before each of its failures, and one after the last.
    events = histories.events
    after = np.cumsum(events.sizes)
    ends = np.insert(events.value, after, histories.end)
    starts = np.insert(events.value, after - events.sizes, 0.0)
    failed = np.insert(np.ones(len(events.value), dtype=bool), after, False)
    place = np.arange(len(ends)) - np.repeat(np.cumsum(events.sizes + 1) - events.sizes - 1, events.sizes + 1)
    usable = np.repeat(histories.entry == 0, events.sizes + 1) | ((place > 0) & (kind == 1))
    if failed.any() and not failed[usable].any():
        return RepairEffect(
            tr("No failure follows a known repair history. Add units that were watched from new.")
        )
    gaps, starts, failed, place = (ends - starts)[usable], starts[usable], failed[usable], place[usable]

    def compounded(q: Floats) -> Floats:
        ages = np.zeros((len(q), len(gaps)))
        for position in range(1, place.max(initial=0) + 1):
            rows = np.flatnonzero(place == position)
            ages[:, rows] = q * (ages[:, rows - 1] + gaps[rows - 1])
        return ages

    return repair_effect(gaps, failed, compounded if kind == 2 else lambda q: q * starts)


def repair_effect(
    gaps: Floats, failed: Flags, virtual_ages: Callable[[Floats], Floats], refinements: int = 8
) -> RepairEffect:
    """Profile the likelihood over q. `virtual_ages` takes a column of q and gives the gaps' starting ages.

    Each refinement finds q four times as closely.
    """

    def fitted(q: Floats) -> Estimates:
        entry = virtual_ages(q[:, None])
        group = np.repeat(np.arange(len(q)), len(gaps))
        flags = np.tile(failed, len(q))
        lives = Lives.of((entry + gaps).ravel(), flags, entry=entry.ravel(), group=group, groups=len(q))
        return estimate(lives, "weibull")

    grid, first = _FIRST_GRID, fitted(_FIRST_GRID)
    if not first.found[0]:
        return RepairEffect(first.reasons[0])
    loglik, cut = first.loglik, chdtri(1, 1 - LEVEL) / 2
    if np.ptp(loglik) < 1e-9:
        return RepairEffect(tr("No unit was watched after a repair, so its effect cannot be seen."))
    for _ in range(refinements):
        # Cut finer beside the peak, and where the likelihood crosses the interval's level.
        best, inside = np.nanargmax(loglik), loglik >= np.nanmax(loglik) - cut
        cells = np.flatnonzero(np.diff(inside) | np.isin(np.arange(len(grid) - 1), (best - 1, best)))
        added = np.linspace(grid[cells], grid[cells + 1], 5)[1:-1].ravel()
        grid, loglik = np.concatenate([grid, added]), np.concatenate([loglik, fitted(added).loglik])
        grid, loglik = np.sort(grid), loglik[np.argsort(grid)]
    q, plausible = grid[np.nanargmax(loglik)], grid[loglik >= np.nanmax(loglik) - cut]
    shape, scale = (float(value[0]) for value in fitted(np.array([q])).region.law.params.values())
    interval = float(plausible[0]), float(plausible[-1])
    return RepairEffect(None, float(q), interval, shape, scale, float(np.nanmax(loglik)))
