"""A series of vehicles and its maintenance norms."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt, model_validator

from rolling_stock.domain.codes import fold
from rolling_stock.domain.month import HOURS_PER_MONTH, HOURS_PER_YEAR
from rolling_stock.domain.records import KindClass
from rolling_stock.domain.series_checks import check_series
from rolling_stock.domain.simulation import Simulation
from rolling_stock.domain.validation import ParameterError, Parameters
from rolling_stock.language.text import Name, Text, tr


class Interval(Parameters):
    """The time or distance between two repairs. With both, whichever comes first applies."""

    hours: PositiveFloat | None = None
    days: PositiveFloat | None = None
    months: PositiveFloat | None = None
    years: PositiveFloat | None = None
    km: PositiveFloat | None = None
    km_after: dict[str, PositiveFloat] = Field(default_factory=dict)
    """A different distance for the first interval after `build`, or after a higher kind."""
    assumed: bool = False

    @model_validator(mode="after")
    def _has_a_length(self) -> Self:
        if self.km_after and not self.km:
            raise ParameterError("km", tr("this key is required. Add it."))
        if not (self.time_hours or self.km):
            raise ParameterError("", tr("the interval has no length. Add hours, days, months, years or km."))
        return self

    @property
    def time_hours(self) -> float | None:
        parts = [
            (self.hours, 1),
            (self.days, 24),
            (self.months, HOURS_PER_MONTH),
            (self.years, HOURS_PER_YEAR),
        ]
        return sum(amount * size for amount, size in parts if amount) or None

    def in_hours(self, daily_km: float | None) -> float | None:
        """None when the interval is in km alone and the daily run is unknown."""
        by_distance = self.km / daily_km * 24 if self.km and daily_km else None
        return min((hours for hours in (self.time_hours, by_distance) if hours), default=None)


class Named(Parameters):
    labels: dict[str, str] = Field(default_factory=dict)
    """The name in each language."""
    aliases: tuple[str, ...] = ()

    @property
    def spellings(self) -> tuple[str, ...]:
        return (*self.labels.values(), *self.aliases)


class Kind(Named):
    kind_class: KindClass = Field(alias="class")
    downtime_hours: NonNegativeFloat | None = None
    tolerance_percent: tuple[Annotated[float, Field(gt=-100, le=0)], NonNegativeFloat] | None = None
    around: tuple[str, ...] = ()
    """Kinds that take one visit of this kind before them and one after."""
    renews: tuple[str, ...] = ()
    assumed: tuple[Literal["downtime_hours", "tolerance_percent", "around", "renews"], ...] = ()
    """The keys above whose values are assumptions rather than norms."""


class Strategy(Named):
    intervals: dict[str, Interval] = Field(min_length=1)


class Series(Named):
    name: str
    source: str
    source_labels: dict[str, str] = Field(default_factory=dict)
    reference_only: bool = False
    """Whether a depot must check these norms against its own regulation."""
    number_digits: PositiveInt | None = None
    """Set where every unit number has this many digits."""
    check_digit: bool = False
    """Whether the number's last digit is a Luhn check digit, as a wagon's is."""
    chain: tuple[str, ...] = ()
    """Planned kinds from lowest to highest. A higher repair replaces the lower ones."""
    overhaul: str | None = None
    """The lowest kind of the chain that counts as an overhaul. By default it is the highest."""
    default_strategy: str | None = None
    kinds: dict[str, Kind]
    strategies: dict[str, Strategy] = Field(default_factory=dict)
    components: dict[str, Named] = Field(default_factory=dict)
    models: dict[str, dict[str, Any]] = Field(default_factory=dict)
    """What the series states for each model, by the model's name."""
    simulation: Simulation | None = None
    replaces: bool = False
    """Whether this takes the place of an already loaded series of the same name."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        check_series(self)
        return self

    @property
    def usual_strategy(self) -> str | None:
        """The default strategy, which is the first unless the file names one."""
        return self.default_strategy or next(iter(self.strategies), None)

    @property
    def planned_kinds(self) -> list[str]:
        return [code for code, kind in self.kinds.items() if kind.kind_class == "planned"]

    @property
    def label(self) -> Name:
        return Name(self.name, self.labels)

    @property
    def spellings(self) -> tuple[str, ...]:
        return (self.name, *super().spellings)

    def kind_label(self, code: str) -> Name:
        return Name(code, self.kinds[code].labels if code in self.kinds else {})

    @property
    def source_label(self) -> Name:
        return Name(self.source, self.source_labels)

    def strategy_label(self, name: str) -> Name:
        return Name(name, self.strategies[name].labels)

    def find_strategy(self, text: str) -> str | None:
        spellings = (
            (name, one) for name, strategy in self.strategies.items() for one in (name, *strategy.spellings)
        )
        return next((name for name, spelling in spellings if fold(spelling) == fold(text)), None)

    def find_kind(self, text: str) -> str | None:
        return self._kind_codes.get(fold(text))

    def find_component(self, text: str) -> str | None:
        return self._component_names.get(fold(text))

    @cached_property
    def _kind_codes(self) -> dict[str, str]:
        return {
            fold(spelling): code for code, kind in self.kinds.items() for spelling in (code, *kind.spellings)
        }

    @cached_property
    def _component_names(self) -> dict[str, str]:
        return {
            fold(spelling): name
            for name, component in self.components.items()
            for spelling in (name, *component.spellings)
        }


class Catalog(Mapping[str, Series]):
    """The known series by name."""

    def __init__(self, series: Iterable[Series] = ()) -> None:
        self._by_name = {one.name: one for one in series}
        self._by_spelling = {fold(text): one for one in self._by_name.values() for text in one.spellings}

    def __getitem__(self, name: str) -> Series:
        return self._by_name[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._by_name)

    def __len__(self) -> int:
        return len(self._by_name)

    def find(self, text: str) -> Series | None:
        return self._by_spelling.get(fold(text))

    def require(self, text: str, key: str) -> Series:
        """The series that the parameter `key` names."""
        if series := self.find(text):
            return series
        raise ParameterError.not_among(key, text, self)

    def label(self, name: str) -> Text:
        """How to show a stored series name, which may be unknown here or empty."""
        return self[name].label if name in self else name or tr("No series")
