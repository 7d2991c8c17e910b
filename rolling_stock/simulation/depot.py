"""From the series' scenarios to a log and a fleet register."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import numpy as np
import pandas as pd

from rolling_stock.domain.month import HOURS_PER_YEAR, Month
from rolling_stock.domain.series import Catalog, Series
from rolling_stock.domain.simulation import Simulation
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import tr
from rolling_stock.simulation.details import OUTSIDE_EVERY_HOURS, add_details
from rolling_stock.simulation.files import DETAILS, TABLES, row_truths, spare_real_files, write_files
from rolling_stock.simulation.fleet import draw_units, struck_units
from rolling_stock.simulation.planted import Planted
from rolling_stock.simulation.truth import SeriesTruth, Truth, series_truth
from rolling_stock.simulation.visits import Visits

LAST_MONTH = Month(2025, 12)
_MOST_YEARS = 50
_UNITS_A_DEPOT = 500
_MOST_DEPOTS = 40
_UNIT_YEARS_A_BATCH = 50_000
_OFFLINE = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}


@dataclass(frozen=True)
class _Setting:
    """What all the series of one depot share."""

    origin: datetime
    hours: float
    seed: int
    language: str
    detailed: bool
    planted: Planted


def simulate(
    units: int,
    years: float,
    seed: int,
    out: Path,
    catalog: Catalog,
    bad_share: float = 0.04,
    language: str = "en",
    *,
    detailed: bool = False,
    planted: Planted | None = None,
) -> Truth:
    """Write the depot's files to `out`, sharing the units among the series that have a scenario."""
    scenarios = [(catalog[name], found) for name in sorted(catalog) if (found := catalog[name].simulation)]
    _check(units, years, seed, scenarios)
    planted = planted or Planted()
    planted.check_names(scenarios)
    scenarios = [(series, planted.adjust(series, scenario)) for series, scenario in scenarios]
    spare_real_files(out, detailed)
    origin = LAST_MONTH.shifted(1 - max(1, round(years * 12))).start
    hours = (LAST_MONTH.end - origin).days * 24.0
    setting = _Setting(origin, hours, seed, language, detailed, planted)
    depots = min(max(1, units // _UNITS_A_DEPOT), _MOST_DEPOTS)
    rng = np.random.default_rng(seed)
    truths: dict[str, SeriesTruth] = {}
    with TemporaryDirectory() as spill, duckdb.connect(config={**_OFFLINE, "temp_directory": spill}) as db:
        db.execute(TABLES.format(DETAILS if detailed else ""))
        for (series, scenario), count in zip(scenarios, _shares(units, scenarios), strict=True):
            if count:
                fleet = draw_units(series, scenario, count, hours, bad_share, rng)
                fleet["depot"] = [f"Depot {position % depots + 1}" for position in range(count)]
                fleet["struck"] = planted.component in scenario.components and struck_units(
                    fleet, planted.component_units
                )
                truths[series.name] = _add_series(db, series, scenario, fleet, setting, rng)
                _name_components(db, series, language)
        rows = write_files(db, out, origin, LAST_MONTH.end, detailed)
        mileage, details = (out / "mileage.csv", row_truths(db)) if detailed else (None, None)
    return Truth(out / "log.csv", out / "fleet.csv", rows, LAST_MONTH, truths, planted, mileage, details)


def _check(units: int, years: float, seed: int, scenarios: Sequence[object]) -> None:
    if units < 1 or seed < 0 or not 0 < years <= _MOST_YEARS:
        raise InputError(
            tr(
                "The simulator needs at least 1 unit, more than 0 and at most {most} years, "
                "and a seed that is not negative.",
                most=_MOST_YEARS,
            )
        )
    if not scenarios:
        raise InputError(
            tr("No loaded series has a scenario to simulate. Run `rolling-stock plugins` to see why.")
        )


def _shares(units: int, scenarios: Sequence[tuple[Series, Simulation]]) -> list[int]:
    edges = np.cumsum([0, *(scenario.share for _, scenario in scenarios)])
    return [int(count) for count in np.diff(np.round(edges / edges[-1] * units))]


def _add_series(
    db: duckdb.DuckDBPyConnection,
    series: Series,
    scenario: Simulation,
    fleet: pd.DataFrame,
    setting: _Setting,
    rng: np.random.Generator,
) -> SeriesTruth:
    planted, detailed, hours = setting.planted, setting.detailed, setting.hours
    thinning = None
    if planted.changes_hazards:
        # It brings in scipy, which a plain depot does without.
        from rolling_stock.simulation.thinning import Thinning

        thinning = Thinning(series, scenario, planted, setting.origin, hours, setting.seed, detailed)
    db.register("drawn", fleet.replace(np.inf, np.nan))
    db.execute(
        "INSERT INTO fleet SELECT number, ?, depot, built, withdrawn, daily_km FROM drawn", [series.name]
    )
    columns = [column[0] for column in db.execute("SELECT * EXCLUDE series FROM log LIMIT 0").description]
    batch = max(1, int(_UNIT_YEARS_A_BATCH * HOURS_PER_YEAR / hours))
    for first in range(0, len(fleet), batch):
        units = fleet.iloc[first : first + batch].reset_index(drop=True)
        visits = Visits(series, scenario, units, rng, planted, detailed).draw(with_history=bool(thinning))
        rows = _on_the_calendar(thinning.apply(visits, units) if thinning else visits, units, hours)
        if detailed:
            rows = add_details(rows, series, scenario, setting.language, hours * 60)
        db.register("drawn", rows[columns])
        db.execute("INSERT INTO log BY NAME SELECT *, ? AS series FROM drawn", [series.name])
    if not planted.failures:
        scenario = scenario.model_copy(update={"components": {}})
    bad, struck = (tuple(map(str, fleet["number"][fleet[mark]])) for mark in ("bad", "struck"))
    return replace(
        series_truth(series, scenario, len(fleet), bad),
        struck_units=struck,
        excess_failures_a_visit=float(np.mean(thinning.excess)) if thinning and thinning.excess else None,
        outside_damage_per_hour=1 / OUTSIDE_EVERY_HOURS if detailed and scenario.components else 0.0,
    )


def _name_components(db: duckdb.DuckDBPyConnection, series: Series, language: str) -> None:
    for name, component in series.components.items():
        if language in component.labels:
            rename = "UPDATE log SET component = ? WHERE series = ? AND component = ?"
            db.execute(rename, [component.labels[language], series.name, name])


def _on_the_calendar(visits: pd.DataFrame, units: pd.DataFrame, hours: float) -> pd.DataFrame:
    """A visit starts after the unit's work and all its earlier visits. Times are whole minutes."""
    owner = units.iloc[visits["unit"]].set_index(visits.index)
    work, wait = np.ceil(visits["hours"] * 60), np.ceil(visits["wait"] * 60)
    minutes = work + wait
    finish = np.floor((owner["built"] + visits["clock"]) * 60) + minutes.groupby(visits["unit"]).cumsum()
    rows = visits.reindex(columns=["kind", "component", "cost", "clock", "outside"]).assign(
        unit=owner["number"],
        depot=owner["depot"],
        start=finish - minutes,
        work_start=finish - work,
        waiting_hours=wait / 60,
        finish=finish.where(finish < hours * 60),
        odometer_km=visits["clock"] * owner["daily_km"] / 24,
    )
    inside: pd.Series[bool] = (rows["start"] < hours * 60) & (finish < owner["withdrawn"] * 60)
    return rows[inside]
