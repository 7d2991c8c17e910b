"""Ktu of one strategy, from parameters alone."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from rolling_stock.plugin_api import HOURS_PER_YEAR, Interval, ParameterError, Series, tr
from rolling_stock_plugins._shared.schedule import Array, Schedule
from rolling_stock_plugins.ktu_schedule.norms import (
    assumed_kinds,
    availability,
    needs_daily_run,
    needs_engine_hours,
    stretched,
)
from rolling_stock_plugins.ktu_schedule.params import Params, known_strategy

V = TypeVar("V")


@dataclass(frozen=True)
class Life:
    """A service life on one schedule, then perhaps an overhaul and a second life with fresh clocks."""

    schedule: Schedule
    first_hours: float
    second: Schedule | None = None
    second_hours: float = 0.0

    @property
    def hours(self) -> float:
        return self.first_hours + self.second_hours

    def counts(self, hours: ArrayLike) -> dict[str, Array]:
        ages = np.asarray(hours, dtype=np.float64)
        parts = [self.schedule.counts(np.minimum(ages, self.first_hours))]
        if self.second:
            parts.append(self.second.counts(np.maximum(ages - self.first_hours, 0)))
            if overhaul := self.schedule.overhaul:
                parts.append(
                    self.schedule.with_accompanying({overhaul: np.where(ages > self.first_hours, 1.0, 0.0)})
                )
        kinds = dict.fromkeys(kind for part in parts for kind in part)
        return {kind: np.sum([part[kind] for part in parts if kind in part], axis=0) for kind in kinds}

    def planned_ktu(self, hours: ArrayLike) -> Array:
        return 1 - self.schedule.planned_hours(self.counts(hours)) / np.asarray(hours, dtype=np.float64)


class Scenario:
    """The parameters applied to their series. Each study varies one thing and keeps the rest."""

    def __init__(self, series: Series, params: Params) -> None:
        if not series.strategies:
            raise ParameterError(
                "series", tr("this series has no strategy with intervals. Add one to its file.")
            )
        self.series = series
        self.params = params
        self.strategy = known_strategy(series, params.strategy, "strategy")
        self.first_hours = params.years * HOURS_PER_YEAR
        self.to2 = series.find_kind("TO-2")
        self.availability = availability(params.mtbf_hours, params.mttr_hours)
        self._downtimes = self._by_kind(params.downtime_hours, "downtime_hours")
        self._intervals = self._by_kind(params.intervals, "intervals")

    @property
    def strategies(self) -> list[str]:
        """Those that can be worked out with what is known of the daily run."""
        every = self.series.strategies.items()
        return [
            name
            for name, one in every
            if name == self.strategy
            or not (
                needs_engine_hours(one.intervals)
                or (needs_daily_run(one.intervals) and not self.params.daily_km)
            )
        ]

    @property
    def assumed_kinds(self) -> set[str]:
        """Those for which the series has no real norm, or the user gave a figure."""
        return {*assumed_kinds(self.series, self.intervals()), *self._intervals, *self._downtimes}

    @property
    def is_assumed(self) -> bool:
        changed = self.params.mtbf_hours or self.params.interval_scale != 1 or self.series.practice
        return bool(changed or self.assumed_kinds & set(self.schedule().counts(0)))

    def intervals(self, strategy: str | None = None) -> dict[str, Interval]:
        own = self._intervals if strategy in (None, self.strategy) else {}
        return self.series.strategies[strategy or self.strategy].intervals | own

    def schedule(self, strategy: str | None = None) -> Schedule:
        """With the user's own intervals and downtimes, but not yet scaled."""
        intervals = self.intervals(strategy)
        if needs_engine_hours(intervals):
            raise ParameterError(
                "intervals", tr("an interval is in engine hours alone. Give it here as a time or a distance.")
            )
        if self.params.daily_km is None and needs_daily_run(intervals):
            raise ParameterError("daily_km", tr("the intervals are in km. Add the daily run."))
        schedule = Schedule.of(self.series, intervals, self.params.daily_km)
        return replace(schedule, downtime_hours={**schedule.downtime_hours, **self._downtimes})

    def scaled(self, strategy: str | None = None) -> Schedule:
        return stretched(
            self.schedule(strategy),
            self.params.interval_scale,
            keep=None if self.params.scale_to2 else self.to2,
        )

    def life(self) -> Life:
        first = Life(self.scaled(), self.first_hours)
        self._check(first.schedule)
        if extension := self.params.extension:
            strategy = known_strategy(self.series, extension.strategy or self.strategy, "extension.strategy")
            return replace(first, second=self.scaled(strategy), second_hours=extension.years * HOURS_PER_YEAR)
        return first

    def _by_kind(self, values: Mapping[str, V], key: str) -> dict[str, V]:
        planned = self.series.planned_kinds
        for text in values:
            if self.series.find_kind(text) not in planned:
                raise ParameterError.not_among(f"{key}.{text}", text, planned)
        return {self.series.find_kind(text) or text: value for text, value in values.items()}

    def _check(self, schedule: Schedule) -> None:
        for kind in schedule.counts(0):
            if kind not in schedule.downtime_hours:
                raise ParameterError(
                    f"downtime_hours.{kind}", tr("the series gives this kind no downtime. Add it.")
                )
        hours = schedule.hours
        for lower, higher in pairwise(schedule.chain):
            changed = next((kind for kind in (higher, lower) if kind in self._intervals), None)
            if hours[lower] >= hours[higher] and changed:
                raise ParameterError(
                    f"intervals.{changed}",
                    tr(
                        "the intervals are out of order: {lower} would come every {long:,.0f} h, and "
                        "the higher {higher} every "
                        "{short:,.0f} h. "
                        "Correct one of the two.",
                        lower=lower,
                        higher=higher,
                        long=hours[lower],
                        short=hours[higher],
                    ),
                )


@dataclass(frozen=True)
class Calculation:
    series: str
    strategy: str
    hours: float
    ktu: float
    availability: float
    planned_hours: float
    counts: Mapping[str, int]
    required_mtbf_hours: float | None


def calculate(scenario: Scenario) -> Calculation:
    life, params = scenario.life(), scenario.params
    ceiling = float(life.planned_ktu(life.hours))
    if min(ceiling, life.schedule.ktu(life.first_hours)) <= 0:
        raise ParameterError(
            "intervals" if params.intervals else "downtime_hours",
            tr(
                "planned repairs would take the whole service life. Shorten the downtimes or "
                "lengthen the intervals."
            ),
        )
    counts = life.counts(life.hours)
    target, mttr = params.target_ktu, params.mttr_hours
    return Calculation(
        series=scenario.series.name,
        strategy=scenario.strategy,
        hours=life.hours,
        ktu=scenario.availability * ceiling,
        availability=scenario.availability,
        planned_hours=float(life.schedule.planned_hours(counts)),
        counts={kind: int(count) for kind, count in counts.items()},
        required_mtbf_hours=required_mtbf(target, ceiling, mttr) if target and mttr else None,
    )


def required_mtbf(target_ktu: float, ceiling: float, mttr_hours: float) -> float:
    """The inverse problem. `ceiling` is Ktu with no unplanned repairs."""
    if target_ktu >= ceiling:
        raise ParameterError(
            "target_ktu",
            tr(
                "{target} cannot be reached: planned repairs alone leave Ktu {ceiling:.6f}. "
                "Lower the target, or choose a strategy with longer intervals.",
                target=target_ktu,
                ceiling=ceiling,
            ),
        )
    return mttr_hours * target_ktu / (ceiling - target_ktu)
