"""Multiplies the hazards of visits already drawn, and changes as few of them as it can.

Where the multiplier m is below 1, a drawn failure is kept with chance m. Where it is above, more are thinned from
candidates at the highest hazard. The calendar depends on all earlier repairs, so each unit is walked in order.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

import numpy as np
import pandas as pd

from rolling_stock.domain.series import Series
from rolling_stock.domain.simulation import Simulation
from rolling_stock.simulation.details import waiting_hours
from rolling_stock.simulation.life import Life
from rolling_stock.simulation.planted import Planted
from rolling_stock.simulation.visits import BAD_UNIT_FACTOR, COST_SIGMA, lognormal

_SOLAR_YEAR_HOURS = 365.2425 * 24


@dataclass
class _Place:
    """How far the walk through one unit has come."""

    lives: dict[str, Life]
    clock: float
    lag: float
    """How far the calendar is ahead of the operating clock."""
    window_end: float = -math.inf
    counted: bool = False


class Thinning:
    """For one series. `excess` gathers the expected excess failures after each visit of the planted kind."""

    def __init__(
        self,
        series: Series,
        scenario: Simulation,
        planted: Planted,
        origin: datetime,
        hours: float,
        seed: int,
        detailed: bool,
    ) -> None:
        self._series, self._scenario, self._planted = series, scenario, planted
        self._hours, self._seed, self._detailed = hours, seed, detailed
        self._since, self._until, self._winter = (
            (day.toordinal() - origin.toordinal()) * 24.0
            for day in (planted.since, planted.until, date(origin.year, 1, 16))
        )
        self._swing = (planted.winter_ratio - 1) / (planted.winter_ratio + 1)
        self.excess: list[float] = []

    def apply(self, visits: pd.DataFrame, units: pd.DataFrame) -> pd.DataFrame:
        """The visits include those before the log, which set the components' ages."""
        rows: list[Any] = list(visits.itertuples(index=False))
        edges = np.searchsorted(visits["unit"], np.arange(len(units) + 1))
        walked = [
            row
            for unit, first, last in zip(units.itertuples(), edges[:-1], edges[1:], strict=True)
            for row in self._walk(unit, rows[first:last])
        ]
        return pd.DataFrame(walked, columns=visits.columns).astype(visits.dtypes.to_dict())

    def _lives(self, unit: Any) -> Iterator[Life]:
        planted = self._planted
        for position, (name, part) in enumerate(self._scenario.components.items()):
            factor = planted.component_factor if unit.struck and name == planted.component else 1.0
            ceiling = max(factor, 1) * max(planted.after_factor, 1) * (1 + abs(self._swing))
            scale = part.scale_hours / (BAD_UNIT_FACTOR if unit.bad and part.weak_in_bad_units else 1)
            rng = np.random.default_rng([self._seed, unit.number, position, *self._series.name.encode()])
            yield Life(name, part, scale, factor, ceiling, rng)

    def _by_calendar(self, life: Life, hour: float) -> float:
        season = 1 + self._swing * math.cos(math.tau * (hour - self._winter) / _SOLAR_YEAR_HOURS)
        return season * (life.factor if self._since <= hour < self._until else 1)

    def _walk(self, unit: Any, visits: list[Any]) -> Iterator[dict[str, Any]]:
        place = _Place({life.name: life for life in self._lives(unit)}, unit.first_clock, unit.built)
        history = sum(visit.clock < unit.first_clock for visit in visits)
        for visit in visits[:history]:
            self._take_effect(place, visit)
        for life in place.lives.values():
            life.propose(place.clock)
        for visit in visits[history:]:
            yield from self._added_until(visit.clock, place, unit)
            failed = None if visit.outside else place.lives.get(visit.component)
            if failed and not failed.keeps_drawn_failure(place.clock, self._multiplier(place, failed)):
                continue
            yield (kept := visit._asdict())
            place.lag += _stay(kept)
            for life in self._take_effect(place, visit):
                life.propose(place.clock)
            if visit.kind == self._planted.after_kind:
                # A window that is cut short would understate the excess.
                place.counted = place.window_end <= min(self._hours, unit.withdrawn)
                self.excess += [0.0] * int(place.counted)
        yield from self._added_until(unit.last_clock, place, unit)

    def _take_effect(self, place: _Place, visit: Any) -> list[Life]:
        """Returns the lives that the visit renews."""
        if visit.kind == self._planted.after_kind:
            place.window_end = visit.clock + place.lag + self._planted.after_days * 24
        if failed := place.lives.get(visit.component):
            renewed = [failed] if visit.outside or failed.renewed_by_repair else []
        else:
            names = self._series.kinds[visit.kind].renews if visit.kind in self._scenario.planned else ()
            renewed = [life for life in place.lives.values() if life.name in names]
        for life in renewed:
            life.born, life.as_drawn = visit.clock, True
        return renewed

    def _added_until(self, until: float, place: _Place, unit: Any) -> Iterator[dict[str, Any]]:
        lives = place.lives.values()
        while lives and (life := min(lives, key=lambda one: one.candidate)).candidate < until:
            self._advance(place, life.candidate)
            if life.accepts_candidate(place.clock, self._multiplier(place, life)):
                yield (added := self._failure(unit, life, place.clock))
                place.lag += _stay(added)
        self._advance(place, until)

    def _multiplier(self, place: _Place, life: Life) -> float:
        hour = place.clock + place.lag
        return self._by_calendar(life, hour) * (self._planted.after_factor if hour < place.window_end else 1)

    def _advance(self, place: _Place, to: float) -> None:
        if place.counted and (stop := min(to, place.window_end - place.lag)) > place.clock:
            self.excess[-1] += (self._planted.after_factor - 1) * sum(
                self._by_calendar(life, place.lag + (place.clock + stop) / 2)
                * (life.hazard_until(stop) - life.hazard_until(place.clock))
                for life in place.lives.values()
            )
        place.clock = to

    def _failure(self, unit: Any, life: Life, clock: float) -> dict[str, Any]:
        part = life.part
        return {
            "unit": unit.Index,
            "clock": clock,
            "kind": part.kind,
            "component": life.name,
            "hours": lognormal(life.rng, part.repair_hours, part.repair_sigma, 1)[0],
            "cost": lognormal(life.rng, part.cost, COST_SIGMA, 1)[0],
            "outside": False,
            "wait": waiting_hours(np.array([clock]), np.array([unit.number]))[0] if self._detailed else 0.0,
        }


def _stay(visit: dict[str, Any]) -> float:
    """As the log will have it, in whole minutes."""
    return float(math.ceil(visit["hours"] * 60) + math.ceil(visit["wait"] * 60)) / 60
