"""Availability and the best interval, from parameters alone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import get_args

from rolling_stock.stats import Distribution, distribution
from rolling_stock_plugins.pm_availability.cycle import Cycle, Equipment, Policy
from rolling_stock_plugins.pm_availability.params import Params
from rolling_stock_plugins.pm_availability.search import Prices, best_interval

PAPER_PM_HOURS = (1.0, 3.0, 5.0)


@dataclass(frozen=True)
class Performance:
    availability: float
    mean_up_hours: float
    mean_down_hours: float


@dataclass(frozen=True)
class Best:
    """An interval is None where maintenance does not pay, and by cost also where no costs are given."""

    interval_hours: float | None
    availability: float | None
    interval_by_cost_hours: float | None
    cost_per_hour: float | None


@dataclass(frozen=True)
class LawComparison:
    distribution: str
    mean_life_hours: float
    availability_without_pm: float
    pm_hours: Sequence[float]
    exact: Sequence[Performance]
    shortcut: Sequence[Performance]


@dataclass(frozen=True)
class Result(Performance):
    availability_without_pm: float | None
    """None under minimal repair, where the equipment never settles to a steady state."""
    cost_per_hour: float | None
    best_interval_hours: float | None
    """By cost where costs are given, else by availability."""
    relative_error: float | None
    by_policy: Mapping[Policy, Best]
    laws: Sequence[LawComparison]


def equipment_of(params: Params) -> Equipment:
    return Equipment(params.life.law, params.repair_law, params.policy)


def downtimes_of(params: Params) -> Prices:
    return Prices(float(params.repair_law.mean), params.pm_hours)


def costs_of(params: Params) -> Prices | None:
    if params.failure_cost is None or params.pm_cost is None:
        return None
    hours, hourly = downtimes_of(params), params.downtime_cost_per_hour
    return Prices(params.failure_cost + hourly * hours.failure, params.pm_cost + hourly * hours.maintenance)


def compared_lives(params: Params) -> list[Distribution]:
    """The paper's five laws, unless the user gave one."""
    if "life" in params.model_fields_set:
        return [params.life.law]
    return [
        params.life.law,
        distribution("normal", mu=150, sigma=7),
        distribution("uniform", low=100, high=150),
        distribution("gamma", shape=2, scale=100),
        distribution("rayleigh", scale=(2 * 1e-4) ** -0.5),
    ]


def calculate(params: Params) -> Result:
    equipment, hours, costs = equipment_of(params), downtimes_of(params), costs_of(params)
    interval = params.pm_interval_hours
    cycle, error = (
        equipment.cycle(interval) if params.method == "exact" else (equipment.shortcut(interval), None)
    )
    by_policy = {
        policy: _best(replace(equipment, policy=policy), hours, costs) for policy in get_args(Policy)
    }
    best = by_policy[params.policy]
    return Result(
        **vars(_performance(cycle, hours)),
        availability_without_pm=None if params.policy == "minimal-repair" else _unmaintained(equipment),
        cost_per_hour=float(cycle.loss(costs.failure, costs.maintenance)) if costs else None,
        best_interval_hours=best.interval_by_cost_hours if costs else best.interval_hours,
        relative_error=error,
        by_policy=by_policy,
        laws=[
            _compare(params, Equipment(life, equipment.repair, "periodic")) for life in compared_lives(params)
        ],
    )


def _performance(cycle: Cycle, hours: Prices) -> Performance:
    up, failures, maintenances = float(cycle.up_hours), float(cycle.failures), float(cycle.maintenances)
    down, stops = hours.failure * failures + hours.maintenance * maintenances, failures + maintenances
    return Performance(up / (up + down), up / stops, down / stops)


def _unmaintained(equipment: Equipment) -> float:
    return float(equipment.life.mean / (equipment.life.mean + equipment.repair.mean))


def _best(equipment: Equipment, hours: Prices, costs: Prices | None) -> Best:
    by_time, by_cost = best_interval(equipment, hours), best_interval(equipment, costs) if costs else None
    return Best(
        by_time.interval_hours if by_time else None,
        1 / (1 + by_time.loss) if by_time else None,
        by_cost.interval_hours if by_cost else None,
        by_cost.loss if by_cost else None,
    )


def _compare(params: Params, equipment: Equipment) -> LawComparison:
    durations = [params.pm_hours * times for times in PAPER_PM_HOURS]
    prices = [Prices(float(equipment.repair.mean), duration) for duration in durations]
    exact, shortcut = (
        equipment.cycle(params.pm_interval_hours)[0],
        equipment.shortcut(params.pm_interval_hours),
    )
    return LawComparison(
        distribution=equipment.life.name,
        mean_life_hours=float(equipment.life.mean),
        availability_without_pm=_unmaintained(equipment),
        pm_hours=durations,
        exact=[_performance(exact, hours) for hours in prices],
        shortcut=[_performance(shortcut, hours) for hours in prices],
    )
