"""From the series' scenarios to a log and a fleet register."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import numpy as np
import pandas as pd

from rolling_stock.domain.month import HOURS_PER_YEAR, Month
from rolling_stock.domain.records import SIMULATED_NOTE
from rolling_stock.domain.series import Catalog, Series
from rolling_stock.domain.simulation import Simulation
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import tr
from rolling_stock.simulation.fleet import draw_units
from rolling_stock.simulation.truth import SeriesTruth, Truth, series_truth
from rolling_stock.simulation.visits import Visits

LAST_MONTH = Month(2025, 12)
_MOST_YEARS = 50
_UNITS_A_DEPOT = 500
_MOST_DEPOTS = 40
_UNIT_YEARS_A_BATCH = 50_000
_OFFLINE = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}

_TABLES = """
CREATE TABLE fleet(unit BIGINT, series TEXT, depot TEXT, built BIGINT, withdrawn BIGINT);
CREATE TABLE log(unit BIGINT, series TEXT, depot TEXT, kind TEXT, start BIGINT, finish BIGINT,
                 component TEXT, odometer_km BIGINT, cost BIGINT)
"""
_LOG = """
SELECT unit, series, depot, kind, $origin + to_minutes(log.start) AS start,
       $origin + to_minutes(finish) AS "end", component, odometer_km, cost, $note AS note
FROM log ORDER BY log.start, series, unit
"""
_FLEET = """
SELECT unit, series, depot, ($origin + to_hours(fleet.built))::DATE AS in_service,
       ($origin + to_hours(withdrawn))::DATE AS withdrawn, in_service AS built
FROM fleet ORDER BY series, unit
"""


def simulate(
    units: int,
    years: float,
    seed: int,
    out: Path,
    catalog: Catalog,
    bad_share: float = 0.04,
    language: str = "en",
) -> Truth:
    """Write `log.csv` and `fleet.csv` to `out`, sharing the units among the series that have a scenario."""
    scenarios = [(catalog[name], found) for name in sorted(catalog) if (found := catalog[name].simulation)]
    _check(units, years, seed, scenarios)
    _spare_real_files(out)
    origin = LAST_MONTH.shifted(1 - max(1, round(years * 12))).start
    hours = (LAST_MONTH.end - origin).days * 24.0
    depots = min(max(1, units // _UNITS_A_DEPOT), _MOST_DEPOTS)
    rng = np.random.default_rng(seed)
    truths: dict[str, SeriesTruth] = {}
    with TemporaryDirectory() as spill, duckdb.connect(config={**_OFFLINE, "temp_directory": spill}) as db:
        db.execute(_TABLES)
        for (series, scenario), count in zip(scenarios, _shares(units, scenarios), strict=True):
            if count:
                fleet = draw_units(series, scenario, count, hours, bad_share, rng)
                fleet["depot"] = [f"Depot {position % depots + 1}" for position in range(count)]
                _add_series(db, series, scenario, fleet, hours, rng)
                _name_components(db, series, language)
                bad_units = tuple(map(str, fleet["number"][fleet["bad"]]))
                truths[series.name] = series_truth(series, scenario, count, bad_units)
        rows = _write(db, out, origin)
    return Truth(out / "log.csv", out / "fleet.csv", rows, LAST_MONTH, truths)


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


def _spare_real_files(out: Path) -> None:
    """A depot's own log and register may well have these names. Only a simulated pair is replaced."""
    existing = [path for path in (out / "log.csv", out / "fleet.csv") if path.exists()]
    header = first_row = b""
    with suppress(OSError), (out / "log.csv").open("rb") as log:
        header, first_row = (log.readline(1000).rstrip() for _ in range(2))
    simulated = first_row.endswith(f",{SIMULATED_NOTE}".encode()) or (
        header.endswith(b",note") and not first_row
    )
    if existing and not simulated:
        raise InputError(
            tr(
                "{file} is not from the simulator and would be lost. Choose another folder.",
                file=str(existing[0]),
            )
        )


def _shares(units: int, scenarios: Sequence[tuple[Series, Simulation]]) -> list[int]:
    edges = np.cumsum([0, *(scenario.share for _, scenario in scenarios)])
    return [int(count) for count in np.diff(np.round(edges / edges[-1] * units))]


def _add_series(
    db: duckdb.DuckDBPyConnection,
    series: Series,
    scenario: Simulation,
    fleet: pd.DataFrame,
    hours: float,
    rng: np.random.Generator,
) -> None:
    db.register("drawn", fleet.replace(np.inf, np.nan))
    db.execute("INSERT INTO fleet SELECT number, ?, depot, built, withdrawn FROM drawn", [series.name])
    batch = max(1, int(_UNIT_YEARS_A_BATCH * HOURS_PER_YEAR / hours))
    for first in range(0, len(fleet), batch):
        units = fleet.iloc[first : first + batch].reset_index(drop=True)
        db.register("drawn", _on_the_calendar(Visits(series, scenario, units, rng).draw(), units, hours))
        db.execute("INSERT INTO log BY NAME SELECT *, ? AS series FROM drawn", [series.name])


def _name_components(db: duckdb.DuckDBPyConnection, series: Series, language: str) -> None:
    for name, component in series.components.items():
        if language in component.labels:
            rename = "UPDATE log SET component = ? WHERE series = ? AND component = ?"
            db.execute(rename, [component.labels[language], series.name, name])


def _on_the_calendar(visits: pd.DataFrame, units: pd.DataFrame, hours: float) -> pd.DataFrame:
    """A visit starts after the unit's work and all its earlier visits. Times are whole minutes."""
    owner = units.iloc[visits["unit"]].set_index(visits.index)
    minutes = np.ceil(visits["hours"] * 60)
    finish = np.floor((owner["built"] + visits["clock"]) * 60) + minutes.groupby(visits["unit"]).cumsum()
    rows = visits.reindex(columns=["kind", "component", "cost"]).assign(
        unit=owner["number"],
        depot=owner["depot"],
        start=finish - minutes,
        finish=finish.where(finish < hours * 60),
        odometer_km=visits["clock"] * owner["daily_km"] / 24,
    )
    inside: pd.Series[bool] = (rows["start"] < hours * 60) & (finish < owner["withdrawn"] * 60)
    return rows[inside]


def _write(db: duckdb.DuckDBPyConnection, out: Path, origin: datetime) -> int:
    copy = "COPY ({}) TO $file (FORMAT csv, HEADER, TIMESTAMPFORMAT '%Y-%m-%d %H:%M')"
    try:
        out.mkdir(parents=True, exist_ok=True)
        db.execute(copy.format(_FLEET), {"origin": origin, "file": str(out / "fleet.csv")})
        db.execute(
            copy.format(_LOG), {"origin": origin, "note": SIMULATED_NOTE, "file": str(out / "log.csv")}
        )
    except (OSError, duckdb.IOException) as error:
        raise InputError(
            tr(
                "Cannot write to {folder} ({detail}). Choose another folder.",
                folder=str(out),
                detail=str(error),
            )
        ) from None
    return int(db.fetchall()[0][0])
