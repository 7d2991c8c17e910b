"""The best rule for renewing one component at the visits that already take place."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from rolling_stock.plugin_api import Text, tr
from rolling_stock_plugins._shared.schedule import Array
from rolling_stock_plugins.maintenance_strategy.case import Case, Part, Price, Range, middle_95, optimism
from rolling_stock_plugins.maintenance_strategy.lattice import expected

_AGES = 36
# A higher kind is better equipped for the work, so it wins if it gives this share of the best gain.
_NEARLY = 0.98
# The drawn laws are tried on so many ages each side of the best.
_NEIGHBOURS = 6
# A smaller share of today's loss is within the lattice's error.
_LEAST_GAIN = 0.005


@dataclass(frozen=True)
class UnitDue:
    unit: str
    age_hours: float
    due_from: date


@dataclass(frozen=True)
class Renewal:
    """Savings are for the series' whole fleet in an average month, against today's practice."""

    series: str
    component: str
    at_kind: str
    after_hours: float
    after_km: float | None
    counted_from: str
    """`repair`: its last repair or renewal. `renewal`, where a repair leaves it as old as it was."""
    hours_saved_a_month: float | None
    hours_saved_ci: Range | None
    money_saved_a_month: float | None
    money_saved_ci: Range | None
    renewals_a_month: float
    pm_hours: float | None
    pm_cost: float | None
    break_even_hours: float | None
    break_even_cost: float | None
    assumed: tuple[str, ...]
    at_kinds: tuple[str, ...]
    renewed_by: tuple[str, ...]
    _drawn_hours: Array | None = field(repr=False, compare=False)
    units_due: Sequence[UnitDue] = ()
    """Those that are old enough by the end of next month."""
    units_of_unknown_age: int | None = None


@dataclass(frozen=True)
class Verdict:
    series: str
    component: str
    advised: bool
    reason: Text | None = None


def examine(case: Case, parts: Sequence[Part]) -> tuple[list[Renewal], list[Verdict]]:
    renewals, verdicts = [], []
    for part in parts:
        found = part.doubt or best_rule(case, part)
        if isinstance(found, Renewal):
            renewals.append(found)
            verdicts.append(Verdict(case.series.name, part.name, True))
        else:
            verdicts.append(Verdict(case.series.name, part.name, False, found))
    return renewals, verdicts


def total_hours(renewals: Sequence[Renewal]) -> tuple[float | None, Range | None]:
    """What the rules save together, with its range. Components are drawn independently."""
    drawn = [one._drawn_hours for one in renewals if one._drawn_hours is not None]
    if not drawn:
        return None, None
    total = np.sum(drawn, axis=0)
    return float(total[0]), middle_95(total)


class Cycles:
    """A component's stretches between the repairs that already renew it, over the chain's longest interval."""

    def __init__(self, case: Case, part: Part) -> None:
        self._case, self._part, today = case, part, case.today
        renewing = [kind for kind in today.hours if kind in part.renewed_by]
        top = today.chain[-1]
        self._horizon = today.hours[top] if top in renewing else case.life_hours * case.up_share
        times = [np.array([0, self._horizon])]
        for kind in renewing:
            higher = today.chain[today.chain.index(kind) + 1 :] if kind in today.chain else []
            own = today.times(kind, self._horizon)
            times.append(np.setdiff1d(own, today.times(higher[0], self._horizon)) if higher else own)
        edges = np.unique(np.concatenate(times))
        self.lengths, self._numbers = np.unique(np.diff(edges).round(3), return_counts=True)
        # Each stretch begins with fresh clocks, so the shorter ones repeat the start of the longest.
        longest = int(np.diff(edges).argmax())
        self._start, self._end = edges[longest : longest + 2]

    def visits(self, kind: str) -> Array:
        times = self._case.today.times(kind, self._horizon)
        return np.asarray(times[(times > self._start) & (times < self._end)] - self._start)

    def rates(self, rules: Sequence[tuple[Array, float]], *, drawn: bool) -> tuple[Array, Array]:
        """Failures and renewals a month, by rule and law. Today's practice is put first."""
        wear = self._part.wear(drawn=drawn, cautious=True)
        failures, renewals = expected(wear, [(np.empty(0), np.inf), *rules], self.lengths)
        weights = self._numbers * self._case.monthly_up_hours / self._horizon
        return np.tensordot(weights, failures, 1), np.tensordot(weights, renewals, 1)


def best_rule(case: Case, part: Part) -> Renewal | Text:
    """Or why there is none. Hours decide, and money only where the hours are unknown."""
    price = part.hours or part.cost
    if price is None:
        return tr("the time and cost of a failure are unknown")
    cycles = Cycles(case, part)
    hosts = {kind: times for kind in case.hosts if len(times := cycles.visits(kind))}
    if not hosts:
        return tr("no visit falls between the repairs that already renew it")
    law = part.laws[0]
    oldest = min(
        cycles.lengths[-1], part.oldest_hours, np.inf if part.minimal_repair else law.quantile(0.999)
    )
    youngest = min(max(law.quantile(0.002), oldest / 40), oldest / 8)
    ages = np.unique([float(f"{age:.2g}") for age in np.geomspace(youngest, oldest, _AGES)])
    failures, renewals = cycles.rates([(times, age) for times in hosts.values() for age in ages], drawn=False)
    plain = (price.failure[0] * (failures[0] - failures[1:]) - price.renewal * renewals[1:]).reshape(
        len(hosts), -1
    )
    gains = np.array(
        [_blur(ages, case.scatter.get(kind)) @ row for kind, row in zip(hosts, plain, strict=True)]
    )
    least = _LEAST_GAIN * price.failure[0] * failures[0, 0]
    if gains.max() <= least:
        return tr("no rule beats today's practice")
    waits = np.array([np.diff(times, prepend=0).max() for times in hosts.values()])
    gains[ages + waits[:, None] > part.oldest_hours] = -np.inf
    if gains.max() <= least:
        return tr("the gain lies beyond the ages that the log has seen")
    row = np.flatnonzero(gains.max(axis=1) >= _NEARLY * gains.max())[-1]
    # Where several ages renew at the same visits, rounding must not choose among them.
    kind, best = list(hosts)[row], int(np.flatnonzero(gains[row] >= (1 - 1e-9) * gains[row].max())[-1])
    near = slice(max(0, best - _NEIGHBOURS), best + _NEIGHBOURS + 1)
    failures, renewals = cycles.rates([(hosts[kind], age) for age in ages[near]], drawn=True)
    blur = _blur(ages[near], case.scatter.get(kind))
    avoided, done = blur @ (failures[0] - failures[1:]), blur @ renewals[1:]
    # Only the law decides which rule wins, so the allowance is taken off the failures avoided.
    flattery = optimism(avoided - price.renewal / price.failure * done)
    found = _renewal(
        case, part, kind, ages[best], avoided[best - near.start] - flattery, done[best - near.start]
    )
    sure = found.hours_saved_ci if part.hours else found.money_saved_ci
    return tr("the gain's range includes a loss") if sure and sure[0] <= 0 else found


def _blur(ages: Array, scatter: float | None) -> Array:
    """Visits that come early or late act as an age limit that is itself scattered."""
    if not scatter:
        return np.eye(len(ages))
    weights = np.exp(-((np.log(ages[:, None] / ages) / scatter) ** 2) / 2)
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def _renewal(case: Case, part: Part, kind: str, age: float, avoided: Array, done: Array) -> Renewal:
    def saving(price: Price | None) -> tuple[float | None, Range | None, float | None]:
        if price is None:
            return None, None, None
        gains = price.failure * avoided - price.renewal * done
        return float(gains[0]), middle_95(gains), float(price.failure[0] * avoided[0] / done[0])

    (hours, hours_ci, even_hours), (money, money_ci, even_cost) = saving(part.hours), saving(part.cost)
    chain = case.series.chain
    return Renewal(
        series=case.series.name,
        component=part.name,
        at_kind=kind,
        after_hours=float(age),
        after_km=case.km_an_hour and float(f"{age * case.km_an_hour:.2g}"),
        counted_from="renewal" if part.minimal_repair else "repair",
        hours_saved_a_month=hours,
        hours_saved_ci=hours_ci,
        money_saved_a_month=money,
        money_saved_ci=money_ci,
        renewals_a_month=float(done[0]),
        pm_hours=part.hours.renewal if part.hours else None,
        pm_cost=part.cost.renewal if part.cost else None,
        break_even_hours=even_hours,
        break_even_cost=even_cost,
        assumed=tuple(
            key for key, one in (("pm_hours", part.hours), ("pm_cost", part.cost)) if one and one.assumed
        ),
        at_kinds=chain[chain.index(kind) :],
        renewed_by=part.renewed_by,
        _drawn_hours=part.hours.failure * avoided - part.hours.renewal * done if part.hours else None,
    )
