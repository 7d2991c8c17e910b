"""The calculator's parameters, and the report's options."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from rolling_stock.plugin_api import ParameterError, Parameters, tr
from rolling_stock_plugins._shared.renewals import LawParams

Years = Annotated[float, Field(ge=1, le=100)]
Hours = Annotated[float, Field(gt=0, le=1e6)]
_MEAN_LIFE_HOURS = (1, 1e9)


class Life(LawParams):
    distribution: str = "weibull"

    @model_validator(mode="after")
    def _can_be_a_life(self) -> Self:
        with np.errstate(all="ignore"):
            law, (least, most) = self.law, _MEAN_LIFE_HOURS
            if not (least <= law.quantile(0.5) and law.mean <= most and law.cdf(0) < 0.002):
                raise ParameterError(
                    "", tr("this law gives negative or impossible lives. Check the parameters.")
                )
        return self


class ComponentParams(Parameters):
    life: Life
    repair_hours: Hours
    pm_hours: Hours
    failure_cost: PositiveFloat | None = None
    pm_cost: PositiveFloat | None = None
    minimal_repair: bool = False

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if (self.failure_cost is None) != (self.pm_cost is None):
            key = "failure_cost" if self.pm_cost else "pm_cost"
            raise ParameterError(key, tr("costs need both failure_cost and pm_cost. Add this one."))
        if self.minimal_repair and self.life.distribution != "weibull":
            raise ParameterError("minimal_repair", tr("minimal repair needs a Weibull law."))
        return self


def _example() -> dict[str, ComponentParams]:
    rows = {
        "diesel": (2.2, 16_000, 90, 20, 60_000, 15_000),
        "traction motor": (3, 15_000, 60, 12, 45_000, 12_000),
        "fuel system": (1, 9_000, 14, 4, 6_000, 3_000),
    }
    return {
        name: ComponentParams(
            life=Life(shape=shape, scale=scale),
            repair_hours=hours,
            pm_hours=pm,
            failure_cost=cost,
            pm_cost=price,
        )
        for name, (shape, scale, hours, pm, cost, price) in rows.items()
    }


class Options(Parameters):
    years: Years = 25
    at_kinds: list[str] | None = Field(None, min_length=1)
    """The kinds that may be a rule's `at_kind`. By default, all that come at most weekly."""


class Params(Options):
    series: str = "ChME3"
    strategy: str | None = None
    units: int = Field(20, ge=1, le=1_000_000)
    daily_km: float | None = Field(None, gt=0, le=5000)
    components: dict[str, ComponentParams] = Field(default_factory=_example)
    visit_costs: dict[str, NonNegativeFloat] = Field(default_factory=dict)
