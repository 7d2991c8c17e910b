"""What the simulator knew, for holding estimates against."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from rolling_stock.domain.month import Month
from rolling_stock.domain.series import Series
from rolling_stock.domain.simulation import SimulatedComponent, Simulation
from rolling_stock.simulation.planted import Planted


@dataclass(frozen=True)
class SeriesTruth:
    units: int
    bad_units: tuple[str, ...]
    components: Mapping[str, SimulatedComponent]
    """Scales are in up hours, which include idle and trial running."""
    entries_per_hour: Mapping[str, float]
    """By kind, a working hour of an ordinary unit, for the kinds that come at a constant rate."""
    mean_hours: Mapping[str, float]
    """The mean stay by kind, for all but the unplanned kinds."""
    struck_units: tuple[str, ...] = ()
    """Those whose planted component fails at another rate."""
    excess_failures_a_visit: float | None = None
    """Expected after a visit of the planted kind, over what the same components would give at the same ages."""
    outside_damage_per_hour: float = 0.0


@dataclass(frozen=True)
class Truth:
    log: Path
    fleet: Path
    rows: int
    last_month: Month
    series: Mapping[str, SeriesTruth]
    planted: Planted
    mileage: Path | None
    details: pd.DataFrame | None = field(compare=False, repr=False)
    """For each row of a detailed log: the true `component`, whether the row has `named` it, whether the damage came
    from `outside`, and the `waiting_hours` before the repair."""


def planned_hours(series: Series, scenario: Simulation, kind: str) -> float:
    norm = series.kinds[kind].downtime_hours or 0.0
    return scenario.planned[kind].mean_hours or norm * scenario.overrun


def idle_stretch(scenario: Simulation) -> float:
    """Nothing wears while idle, so a life lasts longer on the analysis' clock than on the simulator's."""
    idle = scenario.stays.get("idle")
    return 1 + (idle.mean_hours / idle.every_hours if idle else 0)


def series_truth(series: Series, scenario: Simulation, units: int, bad_units: tuple[str, ...]) -> SeriesTruth:
    stretch = idle_stretch(scenario)
    components = {
        name: part.model_copy(update={"scale_hours": part.scale_hours * stretch})
        for name, part in scenario.components.items()
    }
    mean_hours = {kind: planned_hours(series, scenario, kind) for kind in scenario.planned}
    mean_hours |= {kind: stay.mean_hours for kind, stay in scenario.stays.items()}
    return SeriesTruth(units, bad_units, components, _constant_rates(scenario), mean_hours)


def _constant_rates(scenario: Simulation) -> dict[str, float]:
    rates = {kind: 1 / stay.every_hours for kind, stay in scenario.stays.items()}
    rates |= {kind: 1 / repair.every_hours for kind, repair in scenario.planned.items() if repair.every_hours}
    parts = scenario.components.values()
    for kind in dict.fromkeys(part.kind for part in parts):
        if all(part.law == "exponential" for part in parts if part.kind == kind):
            rates[kind] = sum(1 / part.scale_hours for part in parts if part.kind == kind)
    return rates
