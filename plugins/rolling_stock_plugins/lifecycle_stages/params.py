"""The assumptions about a product's life cycle, from a parameter file, a series or the settings."""

from typing import Annotated

from pydantic import Field, NonNegativeFloat

from rolling_stock.plugin_api import Parameters

MOST_STEPS = 100

Probability = Annotated[float, Field(ge=0, le=1)]
Steps = Annotated[int, Field(ge=1, le=MOST_STEPS)]


class Stage(Parameters):
    name: str
    a: Probability
    """The share of defects that a step finds and removes."""
    b: Probability
    """The chance that a step brings in no new defect."""
    steps: Steps = 1


Stages = Annotated[tuple[Stage, ...], Field(min_length=1, max_length=20)]

PAPER_STAGES = tuple(
    Stage(name=name, a=0.5, b=0.9) for name in ("design", "testing", "manufacture", "operation")
)


class Assumptions(Parameters):
    """A series or a depot must state these itself, so they have no defaults."""

    initial: Probability
    stages: Stages


class Params(Assumptions):
    initial: Probability = 0.5
    stages: Stages = PAPER_STAGES
    alternative: Stages | None = None
    """Another programme to set beside this one."""
    loss_cost: float = Field(1.0, ge=0, le=1e15)
    """The cost of a certain loss at the first stage."""
    cost_growth: float = Field(10.0, gt=0, le=1000)
    step_cost: NonNegativeFloat = 0.5


class Options(Parameters):
    series: dict[str, Assumptions] = Field(default_factory=dict)
