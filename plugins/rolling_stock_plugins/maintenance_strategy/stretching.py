"""Ktu and cost when intervals change and failures respond."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from rolling_stock.plugin_api import HOURS_PER_YEAR, Text, tr
from rolling_stock_plugins._shared.schedule import Array
from rolling_stock_plugins.maintenance_strategy.case import Case, Part, Range, middle_95, optimism
from rolling_stock_plugins.maintenance_strategy.lattice import expected
from rolling_stock_plugins.maintenance_strategy.timetable import Timetable

_PERCENTS = range(-50, 55, 5)
# Curves are long-run, or the optimum would be wherever one overhaul drops off the end of the service life.
_LONG_RUN_HOURS = 997 * HOURS_PER_YEAR
# The chance of any false advice on a series' intervals.
_FALSE_ADVICE = 0.025
_ROUNDING = 1e-6


@dataclass(frozen=True)
class Point:
    percent: float
    ktu: float
    ktu_ci: Range | None
    hours_saved_a_month: float
    hours_saved_ci: Range | None
    money_saved_a_month: float | None
    money_saved_ci: Range | None


@dataclass(frozen=True)
class Stretch:
    """Percents are of the norm's interval, and savings are against `today_percent`."""

    kind: str
    renews: bool
    tolerance_percent: Range | None
    today_percent: float
    curve: Sequence[Point]
    best: Point
    cheapest: Point | None
    advised: Point | None
    reason: Text | None
    """Why the best is not advised."""
    assumed: bool


@dataclass(frozen=True)
class Ranked:
    strategy: str
    ktu: float
    ktu_ci: Range | None
    paper_ktu: float
    """With failures held at the present strategy's rate."""
    paper_rank: int
    extrapolated: bool


@dataclass(frozen=True)
class Study:
    strategy: str
    ktu: float
    stretches: Sequence[Stretch]
    ranking: Sequence[Ranked]


def study(case: Case) -> Study | None:
    if case.strategy not in case.norms:
        return None
    norm = case.norms[case.strategy]
    plans = {kind: _percents(case, norm, kind) for kind in norm.chain}
    tried = [(one, case.life_hours) for one in case.norms.values()]
    tried += [(norm.scaled(1 + p / 100, [kind]), _LONG_RUN_HOURS) for kind, own in plans.items() for p in own]
    tried += [(norm, _LONG_RUN_HOURS)]
    failures = [_failure_rates(case, part, norm, tried) for part in case.parts]
    downtime = np.full((len(tried), 1), case.other_downtime)
    for part, rates in zip(case.parts, failures, strict=True):
        downtime = downtime + (rates * part.hours.failure if part.hours else 0)
    counts = [{kind: float(n) / horizon for kind, n in one.counts(horizon).items()} for one, horizon in tried]
    kinds = case.series.kinds
    free = 1 - np.array([sum(n * (kinds[k].downtime_hours or 0) for k, n in one.items()) for one in counts])
    ktu, own = free[:, None] / (1 + downtime), list(case.norms).index(case.strategy)
    stretches, first = [], len(case.norms)
    for kind, percents in plans.items():
        rows = slice(first, first := first + len(percents))
        costs = _costs(case, counts[rows], [rates[rows] for rates in failures])
        stretches.append(_stretch(case, kind, percents, ktu[rows] - ktu[-1] + ktu[own], costs))
    paper = free[: len(case.norms)] / (1 + downtime[own, 0])
    ranking = [
        Ranked(
            name,
            float(ktu[at, 0]),
            middle_95(ktu[at]),
            float(paper[at]),
            1 + int((paper > paper[at]).sum()),
            any(_beyond(case, part, one) for part in case.parts),
        )
        for at, (name, one) in enumerate(case.norms.items())
    ]
    return Study(case.strategy, float(ktu[own, 0]), stretches, sorted(ranking, key=lambda one: -one.ktu))


def _percents(case: Case, norm: Timetable, kind: str) -> list[float]:
    """Those that keep the chain in order, and last of all today's."""

    def in_order(percent: float) -> bool:
        hours = norm.scaled(1 + percent / 100, [kind]).hours
        return all(hours[low] <= hours[high] for low, high in pairwise(norm.chain) if kind in (low, high))

    wanted = sorted({*_PERCENTS, *(case.series.kinds[kind].tolerance_percent or ())})
    today = case.today.hours[kind] / (norm.hours[kind] * case.up_share) if kind in case.scatter else 1
    return [*(percent for percent in wanted if not percent or in_order(percent)), 100 * (today - 1)]


def _failure_rates(
    case: Case, part: Part, norm: Timetable, tried: Sequence[tuple[Timetable, float]]
) -> Array:
    """For each up hour, by schedule and law. What no visit renews runs for one service life."""
    is_renewed = any(kind in part.renewed_by for kind in norm.hours)
    cycles = [one.cycles(part.renewed_by, hours if is_renewed else case.life_hours) for one, hours in tried]
    lengths, places = np.unique(np.concatenate([one for one, _ in cycles]), return_inverse=True)
    totals = expected(part.wear(), [(np.empty(0), np.inf)], lengths * case.up_share)[0][:, 0]
    groups = np.split(places, np.cumsum([len(one) for one, _ in cycles])[:-1])
    return np.array(
        [n @ totals[at] / (n @ hours * case.up_share) for (hours, n), at in zip(cycles, groups, strict=True)]
    )


def _costs(case: Case, counts: Sequence[dict[str, float]], failures: Sequence[Array]) -> Array | None:
    """For each calendar hour, of whatever changes. None if any of that has no price."""
    total = np.zeros((len(counts), 1))
    for kind in counts[0]:
        visits = np.array([[one[kind]] for one in counts])
        if np.ptp(visits):
            if kind not in case.visit_costs:
                return None
            total = total + visits * case.visit_costs[kind]
    for part, rates in zip(case.parts, failures, strict=True):
        if np.ptp(rates[:, 0]) > 1e-4 * rates[0, 0]:
            if part.cost is None:
                return None
            total = total + rates * part.cost.failure * case.up_share
    return total


def _beyond(case: Case, part: Part, schedule: Timetable) -> bool:
    """Whether the component would often grow older than any that the log has seen."""
    age = float(schedule.cycles(part.renewed_by, case.life_hours)[0].max()) * case.up_share
    reaches = part.minimal_repair or part.laws[0].survival(part.oldest_hours) > 0.01
    return bool(age > part.oldest_hours and reaches)


def _stretch(case: Case, kind: str, percents: Sequence[float], ktu: Array, costs: Array | None) -> Stretch:
    fleet_hours = case.monthly_up_hours / case.up_share
    hours = (ktu[:-1] - ktu[-1]) * fleet_hours
    money = None if costs is None else (costs[-1] - costs[:-1]) * fleet_hours
    curve = [
        Point(
            percent,
            float(ktu[at, 0]),
            middle_95(ktu[at]),
            float(hours[at, 0]),
            middle_95(hours[at]),
            *((None, None) if money is None else (float(money[at, 0]), middle_95(money[at]))),
        )
        for at, percent in enumerate(percents[:-1])
    ]
    one, best = case.series.kinds[kind], curve[_peak(hours[:, 0], percents)]
    bars = [_bar(case, kind, point.percent, percents[-1]) for point in curve]
    allowed, advised, reason = [at for at, bar in enumerate(bars) if not bar], None, bars[curve.index(best)]
    if one.renews and best.hours_saved_a_month <= _ROUNDING:
        reason = tr("no interval beats today's")
    if allowed:
        pick = allowed[int(hours[allowed, 0].argmax())]
        worst = np.quantile(hours[pick], _FALSE_ADVICE / len(case.today.chain)) - optimism(hours[allowed])
        advised = curve[pick] if worst > _ROUNDING else None
    return Stretch(
        kind=kind,
        renews=bool(one.renews),
        tolerance_percent=one.tolerance_percent,
        today_percent=percents[-1],
        curve=curve,
        best=best,
        cheapest=None if money is None else curve[_peak(money[:, 0], percents)],
        advised=advised,
        reason=None if advised is best else reason or tr("the gain's range includes a loss"),
        assumed=bool(one.assumed) or case.series.strategies[case.strategy].intervals[kind].assumed,
    )


def _peak(gains: Array, percents: Sequence[float]) -> int:
    """Among equals, the one nearest to today's interval."""
    equal = np.flatnonzero(gains >= gains.max() - _ROUNDING).tolist()
    return int(min(equal, key=lambda at: abs(percents[at] - percents[-1])))


def _bar(case: Case, kind: str, percent: float, today: float) -> Text | None:
    """What forbids advising this interval."""
    series, one = case.series, case.series.kinds[kind]
    longer = percent > min(today, 0)
    if not one.renews:
        return tr("it renews nothing, so its effect on failures cannot be told")
    if longer and any(series.components[name].safety_critical for name in one.renews):
        return tr("it renews safety-critical components: a case for the norm's owner")
    if series.reference_only or not one.tolerance_percent or "tolerance_percent" in one.assumed:
        return tr("the series has no regulation's tolerance for it")
    if not one.tolerance_percent[0] <= percent <= one.tolerance_percent[1]:
        return tr("beyond the tolerance: a case for the norm's owner")
    if longer and case.unfitted.intersection(one.renews):
        return tr("a component that it renews has no reliable law")
    changed = case.norms[case.strategy].scaled(1 + max(percent, today) / 100, [kind])
    if any(_beyond(case, part, changed) for part in case.parts if kind in part.renewed_by):
        return tr("the gain lies beyond the ages that the log has seen")
    return None
