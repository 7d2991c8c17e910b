"""The calculator's parameters, and the report's options."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from rolling_stock.plugin_api import ParameterError, Parameters, tr
from rolling_stock.stats import DISTRIBUTIONS, Distribution, distribution
from rolling_stock_plugins.pm_availability.cycle import Policy

_SHORTEST, _LONGEST = 1e-6, 1e12
Hours = Annotated[float, Field(ge=_SHORTEST, le=_LONGEST)]


class Law(Parameters):
    distribution: str
    shape: PositiveFloat | None = None
    scale: PositiveFloat | None = None
    mu: float | None = None
    sigma: PositiveFloat | None = None
    low: NonNegativeFloat | None = None
    high: PositiveFloat | None = None

    @property
    def law(self) -> Distribution:
        return distribution(self.distribution, **self.model_dump(exclude={"distribution"}, exclude_none=True))

    @model_validator(mode="after")
    def _can_be_a_duration(self) -> Self:
        if self.distribution not in DISTRIBUTIONS:
            raise ParameterError.not_among("distribution", self.distribution, DISTRIBUTIONS)
        with np.errstate(all="ignore"):
            law = self.law
            if not _SHORTEST <= abs(law.mean) <= _LONGEST:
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


class ComponentOptions(Parameters):
    pm_hours: Hours | None = None
    pm_cost: PositiveFloat | None = None


class Options(Parameters):
    """A log does not say what a planned renewal of one component takes. The shares are of its mean failure."""

    pm_hours_share: float = Field(0.25, ge=0.001, le=1000)
    pm_cost_share: float = Field(0.5, ge=0.001, le=1000)
    overhaul_share: float = Field(2.0, ge=0.001, le=1000)
    """For both hours and cost, where failures get only a minimal repair."""
    components: dict[str, ComponentOptions] = Field(default_factory=dict)
    """By a component's name, or by a series' name for its whole units."""
