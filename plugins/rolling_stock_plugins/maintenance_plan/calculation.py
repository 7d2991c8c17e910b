"""Placing a list of visits given by hand. Days count from 1."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rolling_stock_plugins.maintenance_plan.params import Params
from rolling_stock_plugins.maintenance_plan.placing import Visit, place

_SOLVER_SECONDS = 20


@dataclass(frozen=True)
class Placed:
    starts: Sequence[int | None]
    optimal: bool


def calculate(params: Params) -> Placed:
    inside = {
        index: Visit(
            last=min(one.latest, params.days) - 1,
            first=one.earliest - 1,
            target=min(one.due, params.days) - 1,
            days=one.days,
            can_wait=one.latest > params.days,
        )
        for index, one in enumerate(params.visits)
        if one.earliest <= params.days
    }
    placement = place(list(inside.values()), np.full(params.days, params.bays), _SOLVER_SECONDS)
    found = {index: day + 1 for index, day in zip(inside, placement.starts, strict=True) if day is not None}
    starts = [found.get(index) for index in range(len(params.visits))]
    return Placed(starts, placement.optimal)
