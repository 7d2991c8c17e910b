"""The calculator's parameters, and the report's options."""

from typing import Self

from pydantic import Field, NonNegativeInt, PositiveFloat, PositiveInt, model_validator

from rolling_stock.plugin_api import ParameterError, Parameters, tr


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


class Options(Parameters):
    bays: NonNegativeInt | None = None
    depot_bays: dict[str, NonNegativeInt] = Field(default_factory=dict)
    elsewhere: tuple[str, ...] = ()
    """Kinds that are done away from the depot, and so hold no bay."""
    daily_km: dict[str, PositiveFloat] = Field(default_factory=dict)
    solver_seconds: PositiveFloat = 20
