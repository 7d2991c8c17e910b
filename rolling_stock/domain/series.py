"""A series of vehicles and its maintenance norms."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any, Self

from pydantic import Field, PositiveInt, model_validator

from rolling_stock.domain.codes import fold
from rolling_stock.domain.norms import Component, Kind, Named, Strategy
from rolling_stock.domain.series_checks import check_downtime, check_intervals, check_known, check_spellings
from rolling_stock.domain.simulation import Simulation
from rolling_stock.domain.validation import ParameterError
from rolling_stock.language.text import Name, Text, UnitName, tr


class Series(Named):
    name: str
    variants: tuple[str, ...] = ()
    """Spellings that belong to it only as long as no other series claims them."""
    source: str
    source_labels: dict[str, str] = Field(default_factory=dict)
    reference_only: bool = False
    """Whether a depot must check these norms against its own regulation."""
    practice: bool = False
    """Whether its intervals and downtimes are what a depot does, and no norms."""
    alias_pattern: re.Pattern[str] | None = None
    """Fits further spellings that are too many to list, such as the numbers of its models."""
    number_digits: PositiveInt | None = None
    """Set where every unit number has this many digits."""
    check_digit: bool = False
    """Whether the number's last digit is a Luhn check digit, as a wagon's is."""
    sections: PositiveInt = 1
    """The most sections that a unit has. With several, a letter after its number names one of them."""
    chain: tuple[str, ...] = ()
    """Planned kinds from lowest to highest. A higher repair replaces the lower ones."""
    overhaul: str | None = None
    """The lowest kind of the chain that counts as an overhaul. By default it is the highest."""
    default_strategy: str | None = None
    kinds: dict[str, Kind]
    strategies: dict[str, Strategy] = Field(default_factory=dict)
    components: dict[str, Component] = Field(default_factory=dict)
    models: dict[str, dict[str, Any]] = Field(default_factory=dict)
    """What the series states for each model, by the model's name."""
    simulation: Simulation | None = None
    replaces: bool = False
    """Whether this takes the place of an already loaded series of the same name."""

    @model_validator(mode="before")
    @classmethod
    def _spell_out_all_components(cls, values: Any) -> Any:
        match values:
            case {"kinds": dict(kinds), "components": dict(components)}:
                whole = {
                    code: {**kind, "renews": list(components)}
                    for code, kind in kinds.items()
                    if isinstance(kind, dict) and kind.get("renews") == ["*"]
                }
                return {**values, "kinds": kinds | whole}
        return values

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        planned = self.planned_kinds
        check_spellings("", {"name": (self.name,)})
        check_spellings("kinds.", {code: (code, *kind.spellings) for code, kind in self.kinds.items()})
        check_spellings(
            "components.", {name: (name, *one.spellings) for name, one in self.components.items()}
        )
        check_known("chain", self.chain, planned)
        if len(set(self.chain)) < len(self.chain):
            raise ParameterError(
                "chain", tr("a kind is listed twice. Keep each once, from lowest to highest.")
            )
        check_known("overhaul", [self.overhaul], self.chain)
        check_known("default_strategy", [self.default_strategy], self.strategies)
        for code, kind in self.kinds.items():
            check_known(f"kinds.{code}.renews", kind.renews, self.components)
            check_known(f"kinds.{code}.around", kind.around, [other for other in planned if other != code])
            if kind.around:
                check_downtime(self.kinds, code)
        for name, strategy in self.strategies.items():
            check_intervals(self.kinds, self.chain, f"strategies.{name}.intervals", strategy.intervals)
            for code in () if self.practice else strategy.intervals:
                check_downtime(self.kinds, code)
        if scenario := self.simulation:
            check_known("simulation.planned", scenario.planned, planned)
            usual = self.strategies[self.default_strategy].intervals if self.default_strategy else {}
            if any(not (one.time_hours or one.km) for code, one in usual.items() if code in scenario.planned):
                cause = tr("the simulator has no engine hours. Give each interval a time or a distance too.")
                raise ParameterError("simulation", cause)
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
        return (self.name, *super().spellings, *self.variants)

    def restarted_by(self, code: str) -> list[str]:
        """The kinds whose interval begins anew with a repair of this kind."""
        if code in self.chain:
            return list(self.chain[: self.chain.index(code) + 1])
        if code not in self.kinds:
            return [code]
        if "+" in code:
            parts = [part for part in code.split("+") if part in self.kinds]
            return list(dict.fromkeys([code, *(one for part in parts for one in self.restarted_by(part))]))
        # A repair outside the chain, such as a life extension, restarts the kinds that it exceeds.
        kind = self.kinds[code]
        exceeded = [
            other
            for other in self.chain
            if (kind.renews or kind.at_works)
            and set(kind.renews) >= set(self.kinds[other].renews)
            and (
                kind.downtime_hours is None or kind.downtime_hours >= (self.kinds[other].downtime_hours or 0)
            )
        ]
        return [code, *exceeded]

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
        self._labels = {name: one.label for name, one in self._by_name.items() if name}
        self._by_spelling = {fold(text): one for one in self._by_name.values() for text in one.spellings}

    def __getitem__(self, name: str) -> Series:
        return self._by_name[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._by_name)

    def __len__(self) -> int:
        return len(self._by_name)

    def find(self, text: str) -> Series | None:
        patterned = (
            one for one in self.values() if one.alias_pattern and one.alias_pattern.fullmatch(text.strip())
        )
        return self._by_spelling.get(fold(text)) or next(patterned, None)

    def require(self, text: str, key: str) -> Series:
        """The series that the parameter `key` names."""
        if series := self.find(text):
            return series
        raise ParameterError.not_among(key, text, self)

    def label(self, name: str) -> Text:
        """How to show a stored series name, which may be unknown here or empty."""
        return self._labels.get(name) or name or tr("No series")

    def unit_label(self, series: str, unit: str) -> Text:
        name = tr("{series} {unit}", series=self.label(series), unit=unit)
        return UnitName(name.template if series else "{unit}", name.values, key=(series, unit))
