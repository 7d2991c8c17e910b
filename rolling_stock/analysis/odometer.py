"""The `legs` table: the stretches between a unit's odometer readings that can be trusted."""

from duckdb import DuckDBPyConnection

# Above any locomotive's or wagon's sustained run.
MOST_KM_A_DAY = 1500

# The spare day allows for logs that have dates only.
_PLAUSIBLE = f"""
CREATE OR REPLACE TEMP MACRO plausible_run(km, elapsed) AS
    km BETWEEN 0 AND {MOST_KM_A_DAY} * (epoch(elapsed) / 86400 + 1)
"""

# A reading is passed over when it repeats the one before, as a stuck meter's or a copied one does, or when
# it is a typing slip: at odds with a neighbour while its neighbours agree. What is still implausible after
# that is a reset or a new meter, and leaves a gap.
_LEGS = """
CREATE OR REPLACE TEMP TABLE legs AS
WITH readings AS (
    SELECT unit_id, start, max(odometer_km) AS km FROM events WHERE odometer_km > 0 GROUP BY unit_id, start
), fresh AS (
    FROM readings WINDOW unit AS (PARTITION BY unit_id ORDER BY start)
    QUALIFY km IS DISTINCT FROM lag(km) OVER unit
), neighboured AS (
    SELECT *, km - lag(km) OVER unit AS km_in, start - lag(start) OVER unit AS time_in,
           lead(km) OVER unit - km AS km_out, lead(start) OVER unit - start AS time_out
    FROM fresh WINDOW unit AS (PARTITION BY unit_id ORDER BY start)
), sound AS (
    SELECT unit_id, start, km AS reading FROM neighboured
    WHERE plausible_run(km_in, time_in) AND plausible_run(km_out, time_out)
       OR plausible_run(km_in + km_out, time_in + time_out) IS NOT TRUE
), runs AS (
    SELECT unit_id, start, lead(start) OVER unit AS finish, (lead(reading) OVER unit - reading)::DOUBLE AS km
    FROM sound WINDOW unit AS (PARTITION BY unit_id ORDER BY start)
)
FROM runs WHERE plausible_run(km, finish - start)
"""


def build_legs(connection: DuckDBPyConnection) -> None:
    connection.execute(_PLAUSIBLE)
    connection.execute(_LEGS)
