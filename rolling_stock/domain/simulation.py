"""The invented truth from which a series' simulated log is drawn."""

from typing import Literal

from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt

from rolling_stock.domain.validation import Parameters

SECTION_LETTERS = "АБВГ"


class SimulatedComponent(Parameters):
    """Lives are in up hours. Every law has a shape and a scale; the lognormal's are sigma and the median."""

    law: Literal["exponential", "weibull", "gamma", "lognormal", "power_law"]
    """`power_law` is minimal repair: only a planned repair that renews the component takes its age away."""
    shape: PositiveFloat = 1.0
    scale_hours: PositiveFloat
    repair_hours: PositiveFloat
    """The mean of a lognormal repair time."""
    repair_sigma: PositiveFloat = 0.6
    cost: NonNegativeFloat
    kind: str = "unplanned"
    weak_in_bad_units: bool = False
    faults: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    """A clerk's phrases for its failures, by language. `{n}` stands for a position."""


class SimulatedStay(Parameters):
    """A stay that comes at a constant rate a working hour and lasts an exponential time."""

    every_hours: PositiveFloat
    mean_hours: PositiveFloat


class SimulatedRepair(Parameters):
    """A planned kind that the log records. What is left out here is taken from the series' norms."""

    cost: NonNegativeFloat
    every_hours: PositiveFloat | None = None
    mean_hours: PositiveFloat | None = None
    trial_hours: PositiveFloat | None = None
    """The mean trial running that follows the repair."""


class Simulation(Parameters):
    share: PositiveFloat
    """The series' weight in a mixed fleet."""
    first_number: PositiveInt
    daily_km: PositiveFloat
    age_years: tuple[NonNegativeFloat, NonNegativeFloat]
    """The range of the units' ages when the log begins."""
    sections: int = Field(default=1, ge=1, le=len(SECTION_LETTERS))
    overrun: PositiveFloat = 1.0
    """The mean planned downtime over its norm."""
    planned: dict[str, SimulatedRepair] = Field(default_factory=dict)
    stays: dict[str, SimulatedStay] = Field(default_factory=dict)
    components: dict[str, SimulatedComponent] = Field(default_factory=dict)
