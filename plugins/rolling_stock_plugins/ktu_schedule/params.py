"""The calculator's parameters, and the report's options."""

from typing import Annotated, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from rolling_stock.plugin_api import Catalog, Interval, ParameterError, Parameters, Series, tr

Years = Annotated[float, Field(ge=0.1, le=100)]
DailyKm = Annotated[float, Field(gt=0, le=5000)]


class Extension(Parameters):
    """A second life, which begins with one overhaul and fresh clocks."""

    strategy: str | None = None
    years: Years = 25


class Params(Parameters):
    series: str = "ChME3"
    strategy: str | None = None
    years: Years = 25
    daily_km: DailyKm | None = None
    intervals: dict[str, Interval] = Field(default_factory=dict)
    downtime_hours: dict[str, NonNegativeFloat] = Field(default_factory=dict)
    interval_scale: float = Field(1.0, ge=0.1, le=10)
    scale_to2: bool = False
    extension: Extension | None = None
    mtbf_hours: PositiveFloat | None = None
    mttr_hours: PositiveFloat | None = None
    target_ktu: float | None = Field(None, gt=0, le=1)
    fuelling_hours: NonNegativeFloat = 1.0
    differentiated_steps: int = Field(2, ge=1, le=20)

    @model_validator(mode="after")
    def _repair_time_is_given(self) -> Self:
        if self.mttr_hours is None and (self.mtbf_hours or self.target_ktu):
            raise ParameterError(
                "mttr_hours", tr("mtbf_hours and target_ktu need the mean repair time. Add it.")
            )
        return self


class SeriesOptions(Parameters):
    strategy: str | None = None
    """For the units that the register gives none."""
    daily_km: DailyKm | None = None
    years: Years = 25


class Options(Parameters):
    series: dict[str, SeriesOptions] = Field(default_factory=dict)

    def by_series(self, catalog: Catalog) -> dict[str, SeriesOptions]:
        return {catalog.require(text, f"series.{text}").name: one for text, one in self.series.items()}


def known_strategy(series: Series, text: str | None, key: str) -> str:
    if found := series.usual_strategy if text is None else series.find_strategy(text):
        return found
    raise ParameterError.not_among(key, text or "", series.strategies)
