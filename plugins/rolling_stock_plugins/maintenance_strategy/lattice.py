"""Expected failures and renewals of a component that can be renewed only at given visits."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np

from rolling_stock_plugins._shared.schedule import Array

_FEWEST_CELLS, _MOST_CELLS = 64, 240
_CELLS_A_LIFE = 24


@dataclass(frozen=True)
class Wear:
    """One or more laws of one component."""

    total_hazard: Callable[[Array], Array]
    """From ages to the cumulative hazard, by age and law."""
    median_hours: float
    minimal_repair: bool


def expected(wear: Wear, rules: Sequence[tuple[Array, float]], lengths: Array) -> tuple[Array, Array]:
    """Failures and renewals from new until each of `lengths`, by length, rule and law.

    A rule is the times of its visits, and the age from which it renews at one.
    """
    if wear.minimal_repair:
        pairs = [_under_minimal_repair(wear, *rule, lengths) for rule in rules]
        return np.stack([one for one, _ in pairs], axis=1), np.stack([one for _, one in pairs], axis=1)
    longest = float(lengths.max())
    cells = max(_FEWEST_CELLS, ceil(_CELLS_A_LIFE * longest / wear.median_hours))
    step, cells = longest / cells, min(cells, _MOST_CELLS)
    failures, renewals = _march(wear, rules, step, cells)
    return _read(failures, lengths / step), _read(renewals, lengths / step)


def _under_minimal_repair(wear: Wear, visits: Array, after: float, lengths: Array) -> tuple[Array, Array]:
    """Failures leave the age as it was, so the renewals come at known times."""
    times = [0.0]
    while (position := np.searchsorted(visits, times[-1] + after)) < len(visits):
        times.append(visits[position])
    born = np.array(times)
    done = np.maximum(np.searchsorted(born, lengths - 1e-3) - 1, 0)
    whole = wear.total_hazard(np.r_[0, np.diff(born)]).cumsum(axis=0)
    failures = whole[done] + wear.total_hazard(lengths - born[done])
    return failures, np.broadcast_to(done[:, None].astype(np.float64), failures.shape)


def _march(wear: Wear, rules: Sequence[tuple[Array, float]], step: float, cells: int) -> tuple[Array, Array]:
    """The renewal equation, cell by cell. Lives begin on edges (at visits) and in cells' middles (at failures)."""
    ages = np.arange(2 * cells + 1) * step / 2
    survival = np.exp(-wear.total_hazard(ages))
    dying = np.vstack([np.ones_like(survival[:2]), survival[:-2]]) - survival
    due = np.array([_due_edges(visits, after, ages, step) for visits, after in rules])
    born = np.zeros((len(ages), len(rules), survival.shape[1]))
    born[0] = 1
    failures, renewals = np.zeros((2, cells + 1, *born.shape[1:]))
    last_due = np.maximum.accumulate(due.max(axis=0))
    for edge in range(1, cells + 1):
        now, oldest = 2 * edge, int(np.searchsorted(last_due, edge))
        failed = np.einsum("brl,bl->rl", born[oldest : now - 1], dying[now - oldest : 1 : -1])
        # A life that begins in this cell may end in it too.
        failures[edge] = born[now - 1] = failed / np.maximum(survival[1], 1e-9)
        rule, birth = np.nonzero(due[:, :now] == edge)
        if len(rule):
            survivors = born[birth, rule] * survival[now - birth]
            born[now] = (np.arange(len(rules))[:, None] == rule) @ survivors
            born[birth, rule] = 0
        # Booked after the edge, so that a cycle which ends on it is not charged for the renewal.
        renewals[edge] = born[now - 2] if edge > 1 else 0
    return failures.cumsum(axis=0), renewals.cumsum(axis=0)


def _due_edges(visits: Array, after: float, births: Array, step: float) -> Array:
    """The edge at which a life begun at each of `births` is renewed. A visit's own time decides, not its edge's."""
    ahead = np.append(visits, np.inf)
    nearest = ahead[np.searchsorted(visits, births - step / 2)]
    on_edge = np.arange(len(births)) % 2 == 0
    # Where visits are denser than cells, the edge itself stands for them.
    alone = np.searchsorted(visits, births + step / 2) - np.searchsorted(visits, births - step / 2) == 1
    began = np.where(on_edge & alone, nearest, births)
    began[0] = 0
    edges = np.round(ahead[np.searchsorted(visits, began + after)] / step)
    return np.asarray(np.maximum(edges, np.arange(len(births)) // 2 + 1))


def _read(totals: Array, cells: Array) -> Array:
    """Beyond the lattice, which spans ten median lives, the count grows at the rate of its second half."""
    last = len(totals) - 1
    inside = np.minimum(cells, last)
    below = np.minimum(inside.astype(int), last - 1)
    rate = (totals[last] - totals[last // 2]) / (last - last // 2)
    part, beyond = (inside - below)[:, None, None], (cells - inside)[:, None, None]
    return np.asarray(totals[below] * (1 - part) + totals[below + 1] * part + beyond * rate)
