"""From the drawn tables to the depot's files. Times in `log` are minutes, and in `fleet` hours."""

from contextlib import suppress
from datetime import datetime
from pathlib import Path

import duckdb
import pandas as pd

from rolling_stock.domain.records import SIMULATED_NOTE
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import tr

TABLES = """
CREATE TABLE fleet(unit BIGINT, series TEXT, depot TEXT, built BIGINT, withdrawn BIGINT, daily_km DOUBLE);
CREATE TABLE log(unit BIGINT, series TEXT, depot TEXT, kind TEXT, start BIGINT, finish BIGINT,
                 component TEXT, odometer_km BIGINT, cost BIGINT {})
"""
DETAILS = """, repair_start BIGINT, section TEXT, fault TEXT, cause TEXT, responsible TEXT,
true_component TEXT, named BOOLEAN, outside BOOLEAN, waiting_hours DOUBLE"""
_LOG = """
SELECT unit, series, depot, kind, $origin + to_minutes(log.start) AS start,
       $origin + to_minutes(finish) AS "end", component, odometer_km, cost, {} $note AS note
FROM log ORDER BY log.start, series, unit
"""
_LOG_DETAILS = "$origin + to_minutes(repair_start) AS repair_start, section, fault, cause, responsible,"
_FLEET = """
SELECT unit, series, depot, ($origin + to_hours(fleet.built))::DATE AS in_service,
       ($origin + to_hours(withdrawn))::DATE AS withdrawn, in_service AS built
FROM fleet ORDER BY series, unit
"""
# The odometer at each month's edge is the latest row's, plus the run since that row ended.
_MILEAGE = """
WITH edges AS (
    SELECT unit, series, built, daily_km, day,
           least(greatest(date_diff('minute', $origin, day), built * 60), withdrawn * 60) AS moment
    FROM fleet, generate_series($origin, $end, INTERVAL 1 MONTH) AS months(day)
), readings AS (
    SELECT e.unit, e.series, day, moment,
           round(coalesce(odometer_km, 0)
                 + daily_km / 1440 * greatest(moment - if(start IS NULL, built * 60, finish), 0)) AS reading
    FROM edges e ASOF LEFT JOIN log ON e.unit = log.unit AND e.series = log.series AND moment >= start
)
SELECT unit, series, strftime(day, '%Y-%m') AS month, greatest(lead(reading) OVER later - reading, 0)::BIGINT AS km
FROM readings WINDOW later AS (PARTITION BY series, unit ORDER BY day)
QUALIFY lead(moment) OVER later > moment ORDER BY series, unit, day
"""


def spare_real_files(out: Path, detailed: bool) -> None:
    """A depot's own files may well have these names. Only simulated ones are replaced."""
    header, first_row = _first_lines(out / "log.csv")
    simulated = first_row.endswith(f",{SIMULATED_NOTE}".encode()) or (
        header.endswith(b",note") and not first_row
    )
    names = [] if simulated else ["log.csv", "fleet.csv"]
    if detailed and not (simulated and _has_own_mileage(out)):
        names.append("mileage.csv")
    if existing := [out / name for name in names if (out / name).exists()]:
        raise InputError(
            tr(
                "{file} is not from the simulator and would be lost. Choose another folder.",
                file=str(existing[0]),
            )
        )


def _first_lines(path: Path) -> tuple[bytes, bytes]:
    with suppress(OSError), path.open("rb") as file:
        return file.readline(1000).rstrip(), file.readline(1000).rstrip()
    return b"", b""


def _has_own_mileage(out: Path) -> bool:
    detailed = _first_lines(out / "log.csv")[0].endswith(b",fault,cause,responsible,note")
    return detailed and _first_lines(out / "mileage.csv")[0] == b"unit,series,month,km"


def write_files(
    db: duckdb.DuckDBPyConnection, out: Path, origin: datetime, end: datetime, detailed: bool
) -> int:
    """Returns the number of the log's rows."""

    def copy(query: str, name: str, **values: object) -> None:
        db.execute(
            f"COPY ({query}) TO $file (FORMAT csv, HEADER, TIMESTAMPFORMAT '%Y-%m-%d %H:%M')",
            {"origin": origin, "file": str(out / name), **values},
        )

    try:
        out.mkdir(parents=True, exist_ok=True)
        copy(_FLEET, "fleet.csv")
        if detailed:
            copy(_MILEAGE, "mileage.csv", end=end)
        elif _has_own_mileage(out):
            # It would pass for the new depot's.
            (out / "mileage.csv").unlink()
        copy(_LOG.format(_LOG_DETAILS if detailed else ""), "log.csv", note=SIMULATED_NOTE)
    except (OSError, duckdb.IOException) as error:
        raise InputError(
            tr(
                "Cannot write to {folder} ({detail}). Choose another folder.",
                folder=str(out),
                detail=str(error),
            )
        ) from None
    return int(db.fetchall()[0][0])


def row_truths(db: duckdb.DuckDBPyConnection) -> pd.DataFrame:
    return db.execute("""
        SELECT true_component AS component, named, outside, coalesce(waiting_hours, 0) AS waiting_hours
        FROM log ORDER BY start, series, unit""").df()
