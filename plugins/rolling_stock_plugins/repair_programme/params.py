"""The calculator's parameters, and the report's options."""

from typing import Self

from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, PositiveInt, model_validator

from rolling_stock.plugin_api import ParameterError, Parameters, tr


class Repair(Parameters):
    name: str
    interval_km: PositiveFloat
    downtime_days: NonNegativeFloat


_EXAMPLE = (("KR", 2400, 18), ("SR", 800, 12), ("TR-3", 400, 3.5), ("TR-2", 200, 1.5), ("TR-1", 25, 0.625))


class Params(Parameters):
    yearly_km: PositiveFloat = 7_200_000
    working_days: float = Field(default=262, gt=0, le=366)
    units: PositiveInt | None = None
    kinds: tuple[Repair, ...] = Field(
        default_factory=lambda: tuple(
            Repair(name=name, interval_km=1000 * km, downtime_days=days) for name, km, days in _EXAMPLE
        ),
        min_length=1,
    )

    @model_validator(mode="after")
    def _are_distinct(self) -> Self:
        for values in ([one.name for one in self.kinds], [one.interval_km for one in self.kinds]):
            if len(set(values)) < len(values):
                raise ParameterError(
                    "kinds", tr("two kinds have one name or one interval. Keep one of them.")
                )
        return self


class Options(Parameters):
    prices: dict[str, dict[str, NonNegativeFloat]] = Field(default_factory=dict)
    """Of one visit, by series and kind."""
    traffic_percent: float = Field(default=0, ge=-90, le=300)
    strategies: dict[str, str] = Field(default_factory=dict)
    extra_bays: NonNegativeInt = 0
    """These three ask what would be. The programme itself stays as it is."""

    @property
    def asks_what_if(self) -> bool:
        return bool(self.traffic_percent or self.strategies or self.extra_bays)
