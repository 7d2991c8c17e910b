"""The `legs` and `engine_legs` tables: stretches of time with the distance, or the engine hours, run in them.

A mileage sheet's periods are trusted first, then its meter readings, then the log's, and last the log's distance
since a repair. Each later source only fills the time outside what the earlier ones cover.
"""

from rolling_stock.analysis.facts.since_repair import since_repair_legs
from rolling_stock.analysis.facts.workspace import Workspace
from rolling_stock.domain.month import Month
from rolling_stock.domain.records import MOST_KM_A_DAY
from rolling_stock.domain.series import Catalog

# The spare day allows for logs that have dates only.
_PLAUSIBLE = """
CREATE OR REPLACE TEMP MACRO plausible_run(run, elapsed, most_a_day) AS
    run BETWEEN 0 AND most_a_day * (epoch(elapsed) / 86400 + 1)
"""

_SHEETS = "mileage JOIN units USING (series, unit)"

# A unit that came or went during a period ran its figure while it was on the books.
_PERIODS = f"""
WITH books AS (
    SELECT series, unit, min(coalesce(in_service, '-infinity')) AS came, max(coalesce(withdrawn, 'infinity')) AS went
    FROM register GROUP BY ALL
), periods AS (
    SELECT unit_id, {{column}} AS run, if(came > start AND came < finish, came, start) AS since,
           if(went > since AND went < finish, went, finish) AS until
    FROM {_SHEETS} LEFT JOIN books USING (series, unit) WHERE start IS NOT NULL AND {{column}} IS NOT NULL
)
SELECT unit_id, since AS start, least(until, {{end}}) AS finish,
       run * (epoch(finish - since) / epoch(until - since)) AS run
FROM periods WHERE since < {{end}}
"""

# A reading is passed over when it is a typing slip: at odds with a neighbour while its neighbours agree. In the
# log, so is one that repeats the one before, as a stuck meter's or a copied one does. What is still implausible
# after that is a reset or a new meter, and leaves a gap.
_BETWEEN_READINGS = """
WITH readings AS (
    SELECT unit_id, moment AS start, max(reading) AS reading FROM ({readings}) WHERE reading > 0 GROUP BY ALL
), fresh AS (
    FROM readings WINDOW unit AS (PARTITION BY unit_id ORDER BY start)
    QUALIFY reading IS DISTINCT FROM lag(reading) OVER unit OR {may_stand}
), neighboured AS (
    SELECT *, reading - lag(reading) OVER unit AS run_in, start - lag(start) OVER unit AS time_in,
           lead(reading) OVER unit - reading AS run_out, lead(start) OVER unit - start AS time_out
    FROM fresh WINDOW unit AS (PARTITION BY unit_id ORDER BY start)
), sound AS (
    SELECT unit_id, start, reading FROM neighboured
    WHERE plausible_run(run_in, time_in, {most}) AND plausible_run(run_out, time_out, {most})
       OR plausible_run(run_in + run_out, time_in + time_out, {most}) IS NOT TRUE
), runs AS (
    SELECT unit_id, start, lead(start) OVER unit AS finish, (lead(reading) OVER unit - reading)::DOUBLE AS run
    FROM sound WINDOW unit AS (PARTITION BY unit_id ORDER BY start)
)
FROM runs WHERE plausible_run(run, finish - start, {most})
"""

_OUTSIDE_THE_COVERED = """
INSERT INTO {table}
WITH covered AS (SELECT unit_id, min(start) AS first, max(finish) AS last FROM {table} GROUP BY ALL),
offered AS MATERIALIZED (FROM ({source}) LEFT JOIN covered USING (unit_id)),
pieces AS (
    SELECT unit_id, start AS since, least(finish, first) AS until, run, finish - start AS whole FROM offered
    UNION ALL
    SELECT unit_id, greatest(start, last), finish, run, finish - start FROM offered WHERE last IS NOT NULL
)
SELECT unit_id, since, until, run * (epoch(until - since) / epoch(whole)), {from_log} FROM pieces WHERE until > since
"""


def build_legs(db: Workspace, catalog: Catalog, month: Month) -> None:
    db.run(_PLAUSIBLE)
    end = f"TIMESTAMP '{month.end}'"
    has_sheets = bool(db.rows("FROM mileage LIMIT 1"))
    meters = (
        ("legs", "km", "odometer_km", MOST_KM_A_DAY),
        ("engine_legs", "engine_hours", "engine_hours", 24),
    )
    for table, column, in_log, most in meters:
        db.run(f"""
            CREATE OR REPLACE TEMP TABLE {table}(
                unit_id INTEGER, start TIMESTAMP, finish TIMESTAMP, {column} DOUBLE, from_log BOOLEAN)""")
        on_sheets = f"SELECT unit_id, finish AS moment, {column} AS reading FROM {_SHEETS}"
        on_sheets += f" WHERE start IS NULL AND finish <= {end}"
        logged = f"SELECT unit_id, start AS moment, {in_log} AS reading FROM events"
        is_logged = bool(db.rows(f"FROM events WHERE {in_log} > 0 LIMIT 1"))
        sources = [
            (has_sheets and _PERIODS.format(end=end, column=column), False),
            (has_sheets and _BETWEEN_READINGS.format(readings=on_sheets, most=most, may_stand=True), False),
            (is_logged and _BETWEEN_READINGS.format(readings=logged, most=most, may_stand=False), True),
            (column == "km" and since_repair_legs(db, catalog), True),
        ]
        for source, from_log in sources:
            if source:
                db.run(_OUTSIDE_THE_COVERED.format(table=table, source=source, from_log=from_log))
