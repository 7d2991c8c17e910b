"""The parts of a series' norms: kinds of repair, intervals and strategies."""

from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from rolling_stock.domain.month import HOURS_PER_MONTH, HOURS_PER_YEAR
from rolling_stock.domain.records import KindClass
from rolling_stock.domain.validation import ParameterError, Parameters
from rolling_stock.language.text import tr


class Interval(Parameters):
    """The time, distance or engine hours between two repairs. Whichever comes first applies."""

    hours: PositiveFloat | None = None
    days: PositiveFloat | None = None
    months: PositiveFloat | None = None
    years: PositiveFloat | None = None
    km: PositiveFloat | None = None
    km_after: dict[str, PositiveFloat] = Field(default_factory=dict)
    """A different distance for the first interval after `build`, or after a higher kind."""
    engine_hours: PositiveFloat | None = None
    assumed: bool = False

    @model_validator(mode="after")
    def _has_a_length(self) -> Self:
        if self.km_after and not self.km:
            raise ParameterError("km", tr("this key is required. Add it."))
        if not (self.time_hours or self.km or self.engine_hours):
            raise ParameterError(
                "", tr("the interval has no length. Add hours, days, months, years, km or engine_hours.")
            )
        return self

    @property
    def time_hours(self) -> float | None:
        short = (self.hours or 0) + (self.days or 0) * 24
        return short + (self.months or 0) * HOURS_PER_MONTH + (self.years or 0) * HOURS_PER_YEAR or None

    @property
    def is_routine(self) -> bool:
        """An inspection that comes more often than weekly is not planned by the month, and is never overdue."""
        return self.time_hours is not None and self.time_hours < 7 * 24

    def in_hours(self, daily_km: float | None) -> float | None:
        """By time and distance alone. None when it has no time limit, and no distance or daily run."""
        by_distance = self.km / daily_km * 24 if self.km and daily_km else None
        return min((hours for hours in (self.time_hours, by_distance) if hours), default=None)


class Named(Parameters):
    labels: dict[str, str] = Field(default_factory=dict)
    """The name in each language."""
    aliases: tuple[str, ...] = ()

    @property
    def spellings(self) -> tuple[str, ...]:
        return (*self.labels.values(), *self.aliases)


class Component(Named):
    stems: tuple[str, ...] = ()
    """Beginnings of words that point to it in a fault's description, besides its names."""
    exchanged: bool = False
    """Whether its repair is an exchange for a spare, so that the depot holds a stock of it."""
    safety_critical: bool = False
    """Whether no advice may lengthen the interval of a repair that renews it."""


class Kind(Named):
    kind_class: KindClass = Field(alias="class")
    downtime_hours: NonNegativeFloat | None = None
    tolerance_percent: tuple[Annotated[float, Field(gt=-100, le=0)], NonNegativeFloat] | None = None
    at_works: bool = False
    """Whether it is done at a works rather than in the depot."""
    around: tuple[str, ...] = ()
    """Kinds that take one visit of this kind before them and one after."""
    renews: tuple[str, ...] = ()
    assumed: tuple[Literal["downtime_hours", "tolerance_percent", "around", "renews"], ...] = ()
    """The keys above whose values are assumptions rather than norms."""

    @property
    def window_percent(self) -> tuple[float, float]:
        """The tolerance, or where none is stated, the interval's last tenth."""
        return self.tolerance_percent or (-10, 0)


class Strategy(Named):
    intervals: dict[str, Interval] = Field(min_length=1)
