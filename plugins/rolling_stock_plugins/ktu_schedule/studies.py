"""The paper's studies. Each varies one thing in the scenario, over the first service life."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rolling_stock.plugin_api import HOURS_PER_YEAR
from rolling_stock_plugins._shared.schedule import Array, Schedule
from rolling_stock_plugins.ktu_schedule.calculation import Life, Scenario, required_mtbf
from rolling_stock_plugins.ktu_schedule.norms import stretched

STEP_HOURS = 72
USUAL_MTTR_HOURS = 10.0
SCALES = (0.9, 0.95, 1.0, 1.05, 1.1)
MTBF_HOURS = (2_000, 4_000, 6_000, 8_000, 10_000, 20_000)
SURFACE_MTBF_HOURS = np.arange(1_000.0, 80_001.0, 1_000.0)
SURFACE_MTTR_HOURS = np.arange(1.0, 81.0)
_TARGET_STEP = 0.005


@dataclass(frozen=True)
class StrategyRow:
    strategy: str
    ktu: float
    with_fuelling: float | None
    extended: float
    """Over both lives, where this strategy runs the second."""
    gain_share: float | None
    gain_days: float


@dataclass(frozen=True)
class ScaleRow:
    scale: float
    ktu: float
    with_to2_scaled: float


@dataclass(frozen=True)
class Polynomial:
    """The least-squares fit in (1, MTBF, MTTR, MTBF², MTBF·MTTR), and how far it is from the model."""

    coefficients: tuple[float, ...]
    sse: float
    r_squared: float
    mean_error: float
    max_error: float
    max_relative_error: float


@dataclass(frozen=True)
class Target:
    ktu: float
    required_mtbf_hours: float


@dataclass(frozen=True)
class Studies:
    ranking: Sequence[StrategyRow]
    interval_scales: Sequence[ScaleRow]
    differentiated_ktu: float | None
    mttr_hours: float
    ktu_by_mtbf: Mapping[int, float]
    polynomial: Polynomial
    targets: Sequence[Target]


def run_studies(scenario: Scenario) -> Studies:
    hours, ready = scenario.first_hours, scenario.availability
    ceiling = scenario.scaled().ktu(hours)
    mttr = scenario.params.mttr_hours or USUAL_MTTR_HOURS
    stepped = differentiated(scenario)
    highest = math.ceil(ceiling / _TARGET_STEP) - 1
    targets = [step * _TARGET_STEP for step in range(highest, max(0, highest - 4), -1)]
    norm = scenario.schedule()
    return Studies(
        ranking=_ranking(scenario),
        interval_scales=[
            ScaleRow(
                scale,
                *(ready * stretched(norm, scale, keep=keep).ktu(hours) for keep in (scenario.to2, None)),
            )
            for scale in SCALES
        ],
        differentiated_ktu=ready * stepped.ktu(hours) if stepped else None,
        mttr_hours=mttr,
        ktu_by_mtbf={mtbf: ceiling * mtbf / (mtbf + mttr) for mtbf in MTBF_HOURS},
        polynomial=fit_polynomial(ceiling),
        targets=[Target(ktu, required_mtbf(ktu, ceiling, mttr)) for ktu in targets if ktu < ceiling],
    )


def _ranking(scenario: Scenario) -> list[StrategyRow]:
    hours, ready = scenario.first_hours, scenario.availability
    chosen = ready * scenario.scaled().ktu(hours)
    rows = []
    for name in scenario.strategies:
        ktu = ready * scenario.scaled(name).ktu(hours)
        fuelled, extended = with_fuelling(scenario, name), extended_life(scenario, name)
        rows.append(
            StrategyRow(
                strategy=name,
                ktu=ktu,
                with_fuelling=ready * fuelled.ktu(hours) if fuelled else None,
                extended=ready * float(extended.planned_ktu(extended.hours)),
                gain_share=ktu / chosen - 1 if chosen else None,
                gain_days=(ktu - chosen) * hours / 24,
            )
        )
    return sorted(rows, key=lambda row: -row.ktu)


def with_fuelling(scenario: Scenario, strategy: str) -> Schedule | None:
    schedule, to2 = scenario.scaled(strategy), scenario.to2
    if to2 is None or to2 not in schedule.hours:
        return None
    longer = schedule.downtime_hours[to2] + scenario.params.fuelling_hours
    return replace(schedule, downtime_hours={**schedule.downtime_hours, to2: longer})


def extended_life(scenario: Scenario, strategy: str) -> Life:
    years = (scenario.params.extension or scenario.params).years
    return Life(scenario.scaled(), scenario.first_hours, scenario.scaled(strategy), years * HOURS_PER_YEAR)


def differentiated(scenario: Scenario) -> Schedule | None:
    """Intervals start at their upper tolerance, and lose an equal part of it at each overhaul."""
    schedule, steps = scenario.schedule(), scenario.params.differentiated_steps
    upper = {
        kind: (scenario.series.kinds[kind].tolerance_percent or (0, 0))[1] / 100 for kind in schedule.chain
    }
    overhaul = schedule.overhaul
    if overhaul is None or overhaul not in upper or not any(upper.values()):
        return None
    left = np.linspace(1, 0, steps + 1)
    cycles = schedule.hours[overhaul] * (1 + upper[overhaul] * left)
    # The last cycle, at the plain norm, lasts to the end of the life.
    cycles[-1] = scenario.first_hours
    real = np.cumsum([0, *cycles])
    clocks = {kind: (real, np.cumsum([0, *(cycles / (1 + share * left))])) for kind, share in upper.items()}
    return replace(schedule, clocks=clocks)


def surface(ceiling: float) -> Array:
    """Ktu with a row for each MTTR and a column for each MTBF."""
    return ceiling * SURFACE_MTBF_HOURS / (SURFACE_MTBF_HOURS + SURFACE_MTTR_HOURS[:, None])


def fit_polynomial(ceiling: float) -> Polynomial:
    mtbf, mttr = (grid.ravel() for grid in np.meshgrid(SURFACE_MTBF_HOURS, SURFACE_MTTR_HOURS))
    ktu = surface(ceiling).ravel()
    terms = np.column_stack([np.ones_like(mtbf), mtbf, mttr, mtbf**2, mtbf * mttr])
    # The terms span ten orders of magnitude, so they are scaled before solving.
    sizes = terms.max(axis=0)
    coefficients = np.linalg.lstsq(terms / sizes, ktu)[0] / sizes
    errors = np.abs(terms @ coefficients - ktu)
    sse = float(errors @ errors)
    return Polynomial(
        coefficients=tuple(coefficients.tolist()),
        sse=sse,
        r_squared=1 - sse / float(ktu.var() * ktu.size),
        mean_error=float(errors.mean()),
        max_error=float(errors.max()),
        max_relative_error=float((errors / ktu).max()),
    )


def ages(hours: float) -> Array:
    """The paper's steps, and the end of the life."""
    return np.append(np.arange(STEP_HOURS, hours, STEP_HOURS, dtype=np.float64), hours)
