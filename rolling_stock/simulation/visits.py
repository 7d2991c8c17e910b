"""When each unit leaves work, on its operating clock: working hours since it was built."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rolling_stock.domain.norms import Interval
from rolling_stock.domain.series import Series
from rolling_stock.domain.simulation import SimulatedComponent, Simulation
from rolling_stock.simulation.truth import planned_hours

Floats = NDArray[np.float64]
Positions = NDArray[np.int64]
# From units and their hours since a segment began, to the hours at which the next event comes.
Step = Callable[[Positions, Floats], Floats]

BAD_UNIT_FACTOR = 12.0
_INTERVAL_SPREAD = (0.88, 1.04)
_PLANNED_SIGMA = 0.2
_COST_SIGMA = 0.3
# A repair due this near to a higher one, as a share of its interval, is left to the higher one.
_ABSORBED_SHARE = 0.25


class Visits:
    """Draws the visits of a frame of units, whose index counts from 0."""

    def __init__(self, series: Series, scenario: Simulation, units: pd.DataFrame, rng: np.random.Generator):
        self._series, self._scenario, self._units, self._rng = series, scenario, units, rng
        self._first, self._last = units["first_clock"].to_numpy(), units["last_clock"].to_numpy()

    def draw(self) -> pd.DataFrame:
        """A row a visit, in each unit's order: unit, clock, kind, component, hours, cost."""
        planned = self._schedule()
        parts = [
            *self._planned_visits(planned),
            *self._stays(),
            *(self._failures(name, part, planned) for name, part in self._scenario.components.items()),
        ]
        visits = pd.concat(parts, ignore_index=True)
        visits = visits[visits["clock"] >= self._first[visits["unit"]]]
        return visits.iloc[np.lexsort((visits["clock"], visits["unit"]))]

    def _schedule(self) -> dict[str, pd.DataFrame]:
        series, repairs = self._series, self._scenario.planned
        intervals = series.strategies[series.default_strategy].intervals if series.default_strategy else {}
        planned = {kind: self._random(one.every_hours) for kind, one in repairs.items() if one.every_hours}
        due = [kind for kind in repairs if kind in intervals and kind not in planned]
        higher: list[pd.DataFrame] = []
        for kind in reversed(series.chain):
            if kind in due:
                planned[kind] = self._periodic(intervals[kind], higher)
                higher.append(planned[kind])
        return planned | {kind: self._periodic(intervals[kind], []) for kind in due if kind not in planned}

    def _periodic(self, interval: Interval, resets: list[pd.DataFrame]) -> pd.DataFrame:
        hours = np.array([interval.in_hours(km) for km in self._units["daily_km"]])
        segments = self._segments(resets)
        margin = _ABSORBED_SHARE * hours[segments["unit"]]
        segments["until"] -= np.where(segments["until"] < self._last[segments["unit"]], margin, 0)
        return _events(
            segments, lambda unit, age: age + hours[unit] * self._rng.uniform(*_INTERVAL_SPREAD, len(age))
        )

    def _random(self, every_hours: float) -> pd.DataFrame:
        window = pd.DataFrame({"unit": self._units.index, "clock": self._first, "until": self._last})
        return _events(window, lambda _, age: age + self._rng.exponential(every_hours, len(age)))

    def _segments(self, resets: Iterable[pd.DataFrame]) -> pd.DataFrame:
        """The stretches between resets that reach into the log."""
        edges = pd.concat([pd.DataFrame({"unit": self._units.index, "clock": 0.0}), *resets])
        edges = edges.sort_values(["unit", "clock"], ignore_index=True)
        following = edges.groupby("unit")["clock"].shift(-1)
        edges["until"] = np.fmin(following, self._last[edges["unit"]])
        return edges[edges["until"] > self._first[edges["unit"]]].copy()

    def _planned_visits(self, planned: dict[str, pd.DataFrame]) -> Iterator[pd.DataFrame]:
        """Visits at one clock reading keep the order in which they are yielded."""
        for kind, events in planned.items():
            escorts = [code for code in self._scenario.planned if kind in self._series.kinds[code].around]
            for code in (*escorts, kind, *escorts):
                mean = planned_hours(self._series, self._scenario, code)
                hours = self._lognormal(mean, _PLANNED_SIGMA, len(events))
                cost = self._lognormal(self._scenario.planned[code].cost, _COST_SIGMA, len(events))
                yield events.assign(kind=code, hours=hours, cost=cost)
            if trial := self._scenario.planned[kind].trial_hours:
                yield events.assign(kind="trial", hours=self._rng.exponential(trial, len(events)))

    def _stays(self) -> Iterator[pd.DataFrame]:
        for kind, stay in self._scenario.stays.items():
            events = self._random(stay.every_hours)
            yield events.assign(kind=kind, hours=self._rng.exponential(stay.mean_hours, len(events)))

    def _failures(
        self, name: str, part: SimulatedComponent, planned: dict[str, pd.DataFrame]
    ) -> pd.DataFrame:
        renewals = [events for kind, events in planned.items() if name in self._series.kinds[kind].renews]
        weak = self._units["bad"].to_numpy() & part.weak_in_bad_units
        scales = part.scale_hours / np.where(weak, BAD_UNIT_FACTOR, 1.0)
        events = _events(
            self._segments(renewals),
            lambda unit, age: scales[unit] * _next_failure(part, age / scales[unit], self._rng),
        )
        hours = self._lognormal(part.repair_hours, part.repair_sigma, len(events))
        cost = self._lognormal(part.cost, _COST_SIGMA, len(events))
        return events.assign(kind=part.kind, component=name, hours=hours, cost=cost)

    def _lognormal(self, mean: float, sigma: float, count: int) -> Floats:
        return mean * self._rng.lognormal(-(sigma**2) / 2, sigma, count)


def _next_failure(part: SimulatedComponent, age: Floats, rng: np.random.Generator) -> Floats:
    """Ages are in units of the law's scale."""
    match part.law:
        case "power_law":
            return np.asarray((age**part.shape + rng.exponential(size=len(age))) ** (1 / part.shape))
        case "weibull":
            return age + rng.weibull(part.shape, len(age))
        case "gamma":
            return age + rng.gamma(part.shape, size=len(age))
        case "lognormal":
            return age + rng.lognormal(0, part.shape, len(age))
        case "exponential":
            return age + rng.exponential(size=len(age))


def _events(segments: pd.DataFrame, step: Step) -> pd.DataFrame:
    """Run a process in all segments at once, until each has passed its end."""
    unit, origin, until = (segments[column].to_numpy() for column in ("unit", "clock", "until"))
    age = np.zeros(len(unit))
    units, clocks = [unit[:0]], [origin[:0]]
    while len(unit):
        age = step(unit, age)
        inside = origin + age < until
        unit, origin, until, age = unit[inside], origin[inside], until[inside], age[inside]
        units.append(unit)
        clocks.append(origin + age)
    return pd.DataFrame({"unit": np.concatenate(units), "clock": np.concatenate(clocks)})
