"""When each unit leaves work, on its operating clock: working hours since it was built."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rolling_stock.domain.norms import Interval
from rolling_stock.domain.series import Series
from rolling_stock.domain.simulation import SimulatedComponent, Simulation
from rolling_stock.simulation.details import OUTSIDE_EVERY_HOURS, waiting_hours
from rolling_stock.simulation.planted import Planted
from rolling_stock.simulation.renewing import RenewalRule, renewed_lives
from rolling_stock.simulation.truth import idle_stretch, planned_hours

Floats = NDArray[np.float64]
Positions = NDArray[np.int64]
# From units and their hours since a segment began, to the hours at which the next event comes.
Step = Callable[[Positions, Floats], Floats]

BAD_UNIT_FACTOR = 12.0
_INTERVAL_SPREAD = (0.88, 1.04)
_PLANNED_SIGMA = 0.2
COST_SIGMA = 0.3
# A repair due this near to a higher one, as a share of its interval, is left to the higher one.
_ABSORBED_SHARE = 0.25
# A punctual depot leaves out only one that falls due together with the higher, up to rounding.
_TIED_SHARE = 1e-9
_VISIT_KEY = ["unit", "clock", "kind"]


class Visits:
    """Draws the visits of a frame of units, whose index counts from 0."""

    def __init__(
        self,
        series: Series,
        scenario: Simulation,
        units: pd.DataFrame,
        rng: np.random.Generator,
        planted: Planted,
        detailed: bool,
    ):
        self._planted, self._detailed = planted, detailed
        self._series, self._scenario, self._units, self._rng = series, scenario, units, rng
        self._first, self._last = units["first_clock"].to_numpy(), units["last_clock"].to_numpy()

    def draw(self, with_history: bool) -> pd.DataFrame:
        """A row a visit, in each unit's order. The history is what came before the log."""
        planned = self.schedule()
        parts = [*self._planned_visits(planned), *self._stays()]
        rules = {rule.component: rule for rule in self._planted.renewals if rule.series == self._series.name}
        lives = {name: self.lives(name, planned, rules.get(name)) for name in self._scenario.components}
        failures = [failed for failed, _ in lives.values()]
        # Drawn even when left out, so that the next series gets the same random numbers.
        parts += failures if self._planted.failures else []
        visits = pd.concat(parts or [self._random(np.inf)], ignore_index=True)
        visits = visits.reindex(columns=["unit", "clock", "kind", "component", "hours", "cost", "outside"])
        for name, rule in rules.items():
            renewed = pd.MultiIndex.from_frame(lives[name][1][_VISIT_KEY])
            hosts = pd.MultiIndex.from_frame(visits[_VISIT_KEY]).isin(renewed)
            visits.loc[hosts, ["hours", "cost"]] += [rule.pm_hours, rule.pm_cost]
        if not with_history:
            visits = visits[visits["clock"] >= self._first[visits["unit"]]]
        visits = visits.iloc[np.lexsort((visits["clock"], visits["unit"]))]
        if not self._planted.failures or not failures:
            visits = visits.astype({"component": object})
        return visits.assign(outside=visits["outside"] == 1, wait=self._waits(visits))

    def _waits(self, visits: pd.DataFrame) -> Floats | float:
        """Failures wait for parts, and the repairs that renew something wait for a bay."""
        if not self._detailed:
            return 0.0
        heavy = [kind for kind in self._scenario.planned if self._series.kinds[kind].renews]
        may_wait = visits["component"].notna() | visits["kind"].isin([] if self._planted.punctual else heavy)
        numbers = self._units["number"].to_numpy()[visits["unit"]]
        return np.where(may_wait, waiting_hours(visits["clock"].to_numpy(), numbers), 0.0)

    def schedule(self) -> dict[str, pd.DataFrame]:
        series, repairs = self._series, self._scenario.planned
        intervals = series.strategies[series.default_strategy].intervals if series.default_strategy else {}
        planned = {kind: self._random(one.every_hours) for kind, one in repairs.items() if one.every_hours}
        due = [kind for kind in repairs if kind in intervals and kind not in planned]
        higher: dict[str, pd.DataFrame] = {}
        for kind in reversed(series.chain):
            if kind in due:
                planned[kind] = self._periodic(intervals[kind], higher)
                higher[kind] = planned[kind]
        return planned | {kind: self._periodic(intervals[kind], {}) for kind in due if kind not in planned}

    def _periodic(self, interval: Interval, resets: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
        hours = self._interval_hours(interval)
        segments = self._segments(list(resets.values()))
        unit, until = segments["unit"].to_numpy(), segments["until"].to_numpy()
        margin = (_TIED_SHARE if self._planted.punctual else _ABSORBED_SHARE) * hours[unit]
        segments["until"] = until - np.where(until < self._last[unit], margin, 0)
        spread = _INTERVAL_SPREAD
        if self._planted.punctual:
            spread = (1.0, 1.0)
            # A first interval of another length is the usual one, counted from another start.
            for source, kind in enumerate(["build", *resets]):
                if km := interval.km_after.get(kind):
                    longer = self._interval_hours(interval.model_copy(update={"km": km})) - hours
                    segments["clock"] += np.where(segments["source"] == source, longer[unit], 0)
        return _events(segments, lambda unit, age: age + hours[unit] * self._rng.uniform(*spread, len(age)))

    def _interval_hours(self, interval: Interval) -> Floats:
        return np.array([interval.in_hours(km) for km in self._units["daily_km"]])

    def _random(self, every_hours: float) -> pd.DataFrame:
        window = pd.DataFrame({"unit": self._units.index, "clock": self._first, "until": self._last})
        return _events(window, lambda _, age: age + self._rng.exponential(every_hours, len(age)))

    def _segments(self, resets: list[pd.DataFrame]) -> pd.DataFrame:
        """The stretches between resets that reach into the log. `source` counts the resets from 1; 0 is the build."""
        count = len(self._units)
        unit = np.concatenate([np.arange(count), *(one["unit"].to_numpy() for one in resets)])
        clock = np.concatenate([np.zeros(count), *(one["clock"].to_numpy() for one in resets)])
        source = np.repeat(np.arange(len(resets) + 1), [count, *map(len, resets)])
        order = np.lexsort((clock, unit))
        unit, clock, source = unit[order], clock[order], source[order]
        following = np.where(np.diff(unit, append=-1) == 0, np.roll(clock, -1), np.inf)
        until = np.minimum(following, self._last[unit])
        kept = until > self._first[unit]
        return pd.DataFrame(
            {"unit": unit[kept], "clock": clock[kept], "until": until[kept], "source": source[kept]}
        )

    def _planned_visits(self, planned: dict[str, pd.DataFrame]) -> Iterator[pd.DataFrame]:
        """Visits at one clock reading keep the order in which they are yielded."""
        for kind, events in planned.items():
            escorts = [code for code in self._scenario.planned if kind in self._series.kinds[code].around]
            for code in (*escorts, kind, *escorts):
                mean = planned_hours(self._series, self._scenario, code)
                hours = lognormal(
                    self._rng, mean, 0.0 if self._planted.punctual else _PLANNED_SIGMA, len(events)
                )
                cost = lognormal(self._rng, self._scenario.planned[code].cost, COST_SIGMA, len(events))
                yield events.assign(kind=code, hours=hours, cost=cost)
            if trial := self._scenario.planned[kind].trial_hours:
                yield events.assign(kind="trial", hours=self._rng.exponential(trial, len(events)))

    def _stays(self) -> Iterator[pd.DataFrame]:
        for kind, stay in self._scenario.stays.items():
            events = self._random(stay.every_hours)
            yield events.assign(kind=kind, hours=self._rng.exponential(stay.mean_hours, len(events)))

    def lives(
        self, name: str, planned: dict[str, pd.DataFrame], rule: RenewalRule | None
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """A component's failures, and the visits at which the rule renews it."""
        part, chain = self._scenario.components[name], self._series.chain
        renewals = [events for kind, events in planned.items() if name in self._series.kinds[kind].renews]
        if self._detailed:
            damage = self._random(OUTSIDE_EVERY_HOURS * len(self._scenario.components))
            renewals.append(damage)
        weak = self._units["bad"].to_numpy() & part.weak_in_bad_units
        scales = part.scale_hours / np.where(weak, BAD_UNIT_FACTOR, 1.0)

        def step(unit: Positions, age: Floats) -> Floats:
            return np.asarray(scales[unit] * _next_failure(part, age / scales[unit], self._rng))

        segments = self._segments(renewals)
        if rule:
            kinds = [kind for kind in chain[chain.index(rule.at_kind) :] if kind in planned]
            hosts = pd.concat(planned[kind].assign(kind=kind) for kind in kinds)
            after = rule.after_hours / idle_stretch(self._scenario)
            events, renewed = renewed_lives(segments, hosts, after, step, part.law != "power_law")
        else:
            events, renewed = _events(segments, step), segments.iloc[:0]
        if self._detailed:
            events = pd.concat([events, damage.assign(outside=1.0)])
        hours = lognormal(self._rng, part.repair_hours, part.repair_sigma, len(events))
        cost = lognormal(self._rng, part.cost, COST_SIGMA, len(events))
        return events.assign(kind=part.kind, component=name, hours=hours, cost=cost), renewed


def lognormal(rng: np.random.Generator, mean: float, sigma: float, count: int) -> Floats:
    return mean * rng.lognormal(-(sigma**2) / 2, sigma, count)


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
