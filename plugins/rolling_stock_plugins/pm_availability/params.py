"""The calculator's parameters."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from rolling_stock.plugin_api import ParameterError, Parameters, tr
from rolling_stock.stats import Distribution, distribution
from rolling_stock_plugins._shared.renewals import LONGEST_HOURS, SHORTEST_HOURS, Hours, LawParams
from rolling_stock_plugins.pm_availability.cycle import Policy


class Law(LawParams):
    @model_validator(mode="after")
    def _can_be_a_duration(self) -> Self:
        with np.errstate(all="ignore"):
            law = self.law
            if not SHORTEST_HOURS <= abs(law.mean) <= LONGEST_HOURS:
                raise ParameterError("", tr("the mean is impossibly short or long. Check the parameters."))
        if law.name == "normal" and law.mean < 3 * law.sd:
            cause = tr("with mu under three sigma, a normal law gives negative times. Use truncated_normal.")
            raise ParameterError("sigma", cause)
        return self


class Params(Parameters):
    life: Law = Field(default_factory=lambda: Law(distribution="weibull", shape=3, scale=100))
    repair_hours: Hours = 20
    """The mean of an exponential repair time. `repair` gives any other law."""
    repair: Law | None = None
    pm_interval_hours: Hours = 120
    pm_hours: Hours = 1
    policy: Policy = "periodic"
    method: Literal["exact", "shortcut"] = "exact"
    failure_cost: NonNegativeFloat | None = None
    pm_cost: PositiveFloat | None = None
    downtime_cost_per_hour: NonNegativeFloat = 0

    @property
    def repair_law(self) -> Distribution:
        return self.repair.law if self.repair else distribution("exponential", scale=self.repair_hours)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.repair and "repair_hours" in self.model_fields_set:
            raise ParameterError(
                "repair_hours", tr("repair already gives the repair time. Remove one of the two.")
            )
        if self.method == "shortcut" and self.policy != "periodic":
            raise ParameterError(
                "method", tr('the shortcut exists only for the periodic policy. Use "exact".')
            )
        missing = [key for key in ("failure_cost", "pm_cost") if getattr(self, key) is None]
        if len(missing) == 1 or (missing and self.downtime_cost_per_hour):
            raise ParameterError(missing[0], tr("costs need both failure_cost and pm_cost. Add this one."))
        return self
