"""A cohort's visits, one after another, by the rules of the monthly plan."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rolling_stock_plugins._shared.due import Floats, Positions, next_in_chain
from rolling_stock_plugins.repair_programme.cohort import Cohort

# After the first month, a higher repair takes the place of one that falls due so little before it, as a share of
# the lower interval. No depot makes both a week apart.
_ABSORBED = 0.25

Rows = dict[str, NDArray[Any]]
"""By column. A depot's tables are so small that a DataFrame's every step would cost more than its arithmetic."""
_TYPES = {
    "row": int,
    "column": int,
    "turn": int,
    "start": float,
    "opens": float,
    "closes": float,
    "overdue": bool,
}


@dataclass(frozen=True)
class Dated:
    visits: Rows
    """The cohort's `row` and `column`, the days `start`, `opens` and `closes`, and `overdue`. `turn` counts a unit's
    visits of the kind from 1."""
    known_from: Floats
    """The day on which a higher repair sets an unknown clock going."""


def run_forward(cohort: Cohort, edges: Floats, kinds: Collection[str], traffic: float) -> Dated:
    """`edges` are those of the months. All units take their next visit at once, until none has one left."""
    opens, _, closes = windows = cohort.windows(traffic)
    is_followed = np.isin(cohort.kinds, list(kinds))
    windows[..., ~is_followed] = np.inf
    known_from, free = np.where(cohort.is_known, 0, np.inf), cohort.free_from.copy()
    lengths = cohort.lengths(traffic)
    windows[1] = _by_habit(windows[1], np.nan_to_num(lengths, posinf=0) * (cohort.shares[:, 1] - 1), edges)
    fresh = [cohort.lengths(traffic, kind) for kind in cohort.kinds]
    made, turns = [np.empty((7, 0))], np.zeros(opens.shape)
    restarted = [
        [at for at, kind in enumerate(cohort.kinds) if kind in rule.restarts and is_followed[at]]
        for rule in cohort.rules
    ]
    while cohort.chains:
        column, start, deadline = _next_of_each(cohort, windows, lengths, free, edges)
        if not (row := np.flatnonzero(start < edges[-1])).size:
            break
        column, start, deadline = column[row], start[row], deadline[row]
        end = start + cohort.stay_days[column]
        stays = end <= cohort.leaves[row]
        turns[row, column] += 1
        window = opens[row, column], closes[row, column]
        made.append(np.array([row, column, turns[row, column], start, *window, deadline < 0])[:, stays])
        windows[:, row[~stays], column[~stays]] = np.inf
        free[row[stays]] = end[stays]
        for done in np.unique(column[stays]):
            own = stays & (column == done)
            for other in restarted[done]:
                length = fresh[done][row[own], other]
                windows[:, row[own], other] = end[own] + np.outer(cohort.shares[other], length)
                known_from[row[own], other] = np.minimum(known_from[row[own], other], start[own])
    columns = zip(_TYPES.items(), np.hstack(made), strict=True)
    return Dated({name: values.astype(kind) for (name, kind), values in columns}, known_from)


def _by_habit(day: Floats, shift: Floats, edges: Floats) -> Floats:
    """The first month is left as the plan has it."""
    return np.where(day < edges[1], day, np.maximum(day + shift, edges[1]))


def _next_of_each(
    cohort: Cohort, windows: Floats, lengths: Floats, free: Floats, edges: Floats
) -> tuple[Positions, Floats, Floats]:
    """Each unit's column, start and deadline. Of two chains' visits in one month, the one that ends sooner is first."""
    rows, found = np.arange(len(free)), []
    for chain in cohort.chains:
        opens, day, closes = windows[..., chain]
        due = np.maximum(day.min(axis=1), free)
        month = np.searchsorted(edges, due, "right").clip(max=len(edges) - 1)
        reach = due + 1e-9
        for own, length in zip(day.T, lengths[:, chain].T, strict=True):
            reach = np.where(own < reach, np.maximum(reach, np.maximum(own, due) + _ABSORBED * length), reach)
        chosen, deadline = next_in_chain(opens, day, closes, free, np.where(month > 1, reach, edges[1]))
        column = np.array(chain)[chosen]
        start = np.where(chosen < 0, np.inf, np.maximum(free, np.minimum(day[rows, chosen], deadline)))
        found.append((month * edges[-1] * 2 + start + cohort.stay_days[column], column, start, deadline))
    options = np.array(found)
    _, columns, starts, deadlines = options[options[:, 0].argmin(axis=0), :, rows].T
    return columns.astype(np.intp), starts, deadlines
