"""Placing visits on days, inside their windows and within the shop's bays."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

Counts = NDArray[np.int64]

# A day's further delay of an overdue visit weighs as much as this many days' shift of another.
_URGENT_WEIGHT = 3
_FEW_DAYS = 3


@dataclass(frozen=True, slots=True)
class Visit:
    """Days count from 0. The visit may start from `first` to `last`, best on `target`."""

    last: int
    first: int
    target: int
    days: int
    urgent: bool = False
    can_wait: bool = False
    """Whether its window stays open after the period."""
    barred: frozenset[int] = frozenset()
    """Days on which it may not start."""

    @property
    def starts(self) -> list[int]:
        return [day for day in range(self.first, self.last + 1) if day not in self.barred]


@dataclass(frozen=True, slots=True)
class Placement:
    starts: Sequence[int | None]
    optimal: bool


def spread(visits: Sequence[Visit], started: Counts, working_days: int) -> list[Visit]:
    """Move each target to the nearest allowed day that has less than its even share of the month's starts.

    Visits with little choice choose first, then the overdue ones, each in the order given.
    """
    load = started.tolist()
    share = math.ceil((sum(load) + len(visits)) / max(1, working_days))
    moved, allowed = list(visits), [visit.starts for visit in visits]
    for n in sorted(range(len(visits)), key=lambda n: (len(allowed[n]) > _FEW_DAYS, not visits[n].urgent)):
        if allowed[n]:
            _, _, day = min(
                (max(load[day] + 1, share), abs(day - visits[n].target), day) for day in allowed[n]
            )
            load[day] += 1
            moved[n] = replace(visits[n], target=day)
    return moved


def place(visits: Sequence[Visit], free_bays: Counts, seconds: float) -> Placement:
    """Leave out as few visits as possible, those that can wait first, then keep the rest near their targets.

    When the solver has not finished in `seconds`, the better of its plan and a greedy one is returned.
    """
    greedy = _greedy(visits, free_bays)
    on_target = all(start == visit.target for visit, start in zip(visits, greedy, strict=True))
    if on_target or seconds <= 0:
        return Placement(greedy, optimal=on_target)
    solved = _solve(visits, free_bays, seconds)
    if solved is None:
        return Placement(greedy, optimal=False)
    if solved.optimal or _cost(visits, solved.starts, len(free_bays)) <= _cost(
        visits, greedy, len(free_bays)
    ):
        return solved
    return Placement(greedy, optimal=False)


def _shift_cost(visit: Visit, start: int) -> float:
    return abs(start - visit.target) * (_URGENT_WEIGHT if visit.urgent else 1)


def _omission_cost(visit: Visit, visits: int, horizon: int) -> float:
    """Dearer than every shift together. Missing a window is dearer than postponing every visit that can wait."""
    postponing = visits * horizon * _URGENT_WEIGHT + 1.0
    return postponing if visit.can_wait else postponing * (visits + 1)


def _cost(visits: Sequence[Visit], starts: Sequence[int | None], horizon: int) -> float:
    return sum(
        _omission_cost(visit, len(visits), horizon) if start is None else _shift_cost(visit, start)
        for visit, start in zip(visits, starts, strict=True)
    )


def _greedy(visits: Sequence[Visit], free_bays: Counts) -> list[int | None]:
    free = free_bays.tolist()
    starts: list[int | None] = [None] * len(visits)
    for index, visit in sorted(enumerate(visits), key=lambda item: (item[1].can_wait, item[1].last)):
        days = sorted(visit.starts, key=lambda day: abs(day - visit.target))
        start = starts[index] = next((day for day in days if min(free[day : day + visit.days]) > 0), None)
        if start is not None:
            free[start : start + visit.days] = [bays - 1 for bays in free[start : start + visit.days]]
    return starts


def _solve(visits: Sequence[Visit], free_bays: Counts, seconds: float) -> Placement | None:
    # Slow to import, and most months need no solver.
    from scipy.optimize import LinearConstraint, milp
    from scipy.sparse import coo_array

    # Identical visits share integer variables, so the problem's size barely grows with the fleet.
    alike: dict[Visit, list[int]] = defaultdict(list)
    for index, visit in enumerate(visits):
        alike[visit].append(index)
    horizon = len(free_bays)
    choices = [(row, visit, day) for row, visit in enumerate(alike) for day in visit.starts]
    entries = [
        (limit, column)
        for column, (row, visit, day) in enumerate(choices)
        for limit in (horizon + row, *range(day, min(horizon, day + visit.days)))
    ]
    rows, columns = np.array(entries, dtype=np.int32).T
    uses = coo_array((np.ones(len(entries)), (rows, columns)), shape=(horizon + len(alike), len(choices)))
    limits = np.concatenate([np.maximum(free_bays, 0), [len(members) for members in alike.values()]])
    solution = milp(
        [_shift_cost(visit, day) - _omission_cost(visit, len(visits), horizon) for _, visit, day in choices],
        integrality=np.ones(len(choices), dtype=np.int64),
        constraints=LinearConstraint(uses.tocsr(), ub=limits),
        options={"time_limit": seconds, "mip_rel_gap": 0},
    )
    if solution.x is None:
        return None
    starts: list[int | None] = [None] * len(visits)
    waiting = {visit: iter(members) for visit, members in alike.items()}
    for (_, visit, day), count in zip(choices, solution.x, strict=True):
        for _ in range(round(count)):
            starts[next(waiting[visit])] = day
    return Placement(starts, optimal=solution.status == 0)
