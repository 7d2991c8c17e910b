"""Placing a list of visits given by hand. Days count from 1."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import Field, NonNegativeInt, PositiveInt, model_validator

from rolling_stock.plugin_api import Column, Figure, Outcome, ParameterError, Parameters, Table, tr
from rolling_stock_plugins.maintenance_plan.placing import Visit, place

_SOLVER_SECONDS = 20


class Wanted(Parameters):
    name: str
    earliest: PositiveInt
    due: PositiveInt
    latest: PositiveInt
    days: PositiveInt = 1

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.earliest <= self.due <= self.latest:
            raise ParameterError(
                "due", tr("it must lie between earliest and latest. Correct one of the three.")
            )
        return self


class Params(Parameters):
    bays: NonNegativeInt = 1
    days: int = Field(default=30, ge=1, le=366)
    visits: tuple[Wanted, ...] = Field(
        default_factory=lambda: (
            Wanted(name="A", earliest=1, due=3, latest=6, days=5),
            Wanted(name="B", earliest=2, due=4, latest=4),
            Wanted(name="C", earliest=4, due=6, latest=11, days=2),
        )
    )


@dataclass(frozen=True)
class Placed:
    starts: Sequence[int | None]
    optimal: bool


def calculate(params: Params) -> Outcome:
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
    titles = (tr("Visit"), tr("Start"), tr("Due"), tr("Window"), tr("Days"))
    rows = [
        (one.name, start, one.due, (one.earliest, one.latest), one.days)
        for one, start in zip(params.visits, starts, strict=True)
    ]
    blocks = (
        Figure(tr("Bays"), params.bays, ",d", origin="assumed"),
        Figure(tr("Do not fit"), starts.count(None), ",d", origin="assumed"),
        Table(tr("Visits"), list(map(Column, titles)), rows, limit=len(rows)),
    )
    return Outcome(Placed(starts, placement.optimal), blocks)
