"""Turnbull's curve: the most likely survival of any shape, for failures known only between two ages.

The log-likelihood is concave in the steps of the cumulative hazard, with truncation too, so the peak that
the search finds is the only one.
"""

import numpy as np

from rolling_stock.stats.arrays import Floats, Positions
from rolling_stock.stats.lives import Lives
from rolling_stock.stats.solvers import descend

_NO_STEP = 1e-7
# The search slows sharply with more ages than this, and the curve is then found on a grid.
_MOST_AGES = 1500
_GRID_AGES = 200


def turnbull(lives: Lives) -> tuple[Floats, Floats, Floats]:
    """The ages by which the curve has fallen, the lives known to be at risk there, and the survival."""
    lives = _rounded(lives) if len(np.unique(lives.failures.value)) > _MOST_AGES else lives
    sound = lives.time if lives.left is None else lives.left
    sound = np.where(lives.failed & (sound == lives.time), np.nextafter(sound, -np.inf), sound)
    entry = np.where(lives.entry > 0, np.minimum(lives.entry, sound), -np.inf)
    # The curve can fall only from an age at which a life was last sound to the next failure's end or entry.
    ends = np.unique(np.concatenate([lives.time[lives.failed], entry[np.isfinite(entry)]]))
    ages = ends[np.diff(np.searchsorted(np.sort(sound), ends), prepend=0) > 0]
    entered, first, beyond = (np.searchsorted(ages, one, side="right") for one in (entry, sound, lives.time))
    outlived = _over_cells(entered, first, lives.count, len(ages))
    first, beyond, count = (one[lives.failed] for one in (first, beyond, lives.count))
    possible = _over_cells(first, beyond, count, len(ages))

    # Where no life is known to get through, all that are left fail, and those failures ask for no other step.
    final = (outlived == 0) & (possible > 0)
    finals = np.concatenate([[0], np.cumsum(final)])
    open_ = finals[beyond] == finals[first]
    steps = _steps(first[open_], beyond[open_], count[open_], np.maximum(outlived, 1))
    steps[final] = np.inf
    falls = steps > 0
    return ages[falls], (outlived + possible)[falls], np.exp(-np.cumsum(steps))[falls]


def _rounded(lives: Lives) -> Lives:
    """To the nearest age of a grid. A failure that would be left no width takes the cell that it lies in."""
    sound = lives.time if lives.left is None else lives.left
    grid = np.unique([0, *np.quantile(lives.failures.value, np.linspace(0, 1, _GRID_AGES)), lives.time.max()])
    entry, left, right = (
        np.searchsorted((grid[1:] + grid[:-1]) / 2, one) for one in (lives.entry, sound, lives.time)
    )
    cell = np.searchsorted(grid, (sound + lives.time) / 2).clip(1, len(grid) - 1)
    squeezed = lives.failed & (left == right)
    left, right = np.where(squeezed, cell - 1, left), np.where(squeezed, cell, right)
    entry = np.minimum(entry, left)
    return Lives.of(grid[right], lives.failed, entry=grid[entry], count=lives.count, left=grid[left])


def _over_cells(first: Positions, beyond: Positions, weight: Floats, cells: int) -> Floats:
    """For each cell, the weight of the rows that span it."""
    return np.cumsum(np.bincount(first, weight, cells + 1) - np.bincount(beyond, weight, cells + 1))[:-1]


def _steps(first: Positions, beyond: Positions, count: Floats, outlived: Floats) -> Floats:
    """The unknowns are each step times the lives that outlast it, which is about its number of failures."""
    cells = len(outlived)
    if not len(count):
        return np.zeros(cells)
    (first, beyond), position = np.unique([first, beyond], axis=1, return_inverse=True)
    count = np.bincount(position.ravel(), count)

    def misfit(failures: Floats) -> tuple[float, Floats]:
        hazard = np.concatenate([[0], np.cumsum(failures / outlived)])
        inside = np.maximum(hazard[beyond] - hazard[first], 1e-300)
        # Below any value that a peak can have, the log goes on as a line, so that the search meets no wall.
        floor = np.maximum(inside, 1e-3 / (outlived.max() + count.sum()))
        pull = 1 / np.expm1(np.minimum(floor, 700))
        loglik = count @ (np.log(-np.expm1(-floor)) + (inside - floor) * pull) - failures.sum()
        return -loglik, 1 - _over_cells(first, beyond, count * pull, cells) / outlived

    failures = _over_cells(first, beyond, count / (beyond - first), cells).clip(0)
    size = np.sqrt(np.maximum(failures, 1))

    def scaled(unknowns: Floats) -> tuple[float, Floats]:
        value, slope = misfit(unknowns * size)
        return value, slope * size

    bounds = np.tile([0, np.inf], (cells, 1))
    failures = (
        size * descend(scaled, failures / size, bounds, ftol=1e-15, gtol=1e-8, maxiter=3000, maxcor=20)[0]
    )
    return np.asarray(np.where(failures > _NO_STEP, failures / outlived, 0))
