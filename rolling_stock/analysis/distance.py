"""The `unit_km` table: each metered unit's distance, month by month."""

from duckdb import DuckDBPyConnection

# The time after a unit's last reading is filled in at its own average speed. Leaving it out would drop
# failure-free running only, since a failure brings a reading, and so overstate the rate per km.
_UNIT_KM = """
CREATE OR REPLACE TEMP TABLE unit_km AS
WITH measured AS (
    SELECT unit_id, month, as_hours(sum(shared_us(start, finish, month, month_end))) AS hours,
           sum(km * shared_us(start, finish, month, month_end) / (epoch_us(finish) - epoch_us(start))) AS km
    FROM (SELECT *, unnest(month_indexes(start, finish)) AS idx FROM legs WHERE finish > start)
    JOIN months USING (idx) GROUP BY unit_id, month
), shares AS MATERIALIZED (
    SELECT unit_id, month, up_hours, coalesce(km, 0) AS km,
           least(1, coalesce(hours, 0) / fleet_hours) AS measured_share
    FROM unit_months LEFT JOIN measured USING (unit_id, month) WHERE fleet_hours > 0
), speeds AS (
    SELECT unit_id, sum(km) / sum(measured_share * up_hours) AS km_per_up_hour
    FROM shares GROUP BY unit_id HAVING sum(measured_share * up_hours) > 0
)
SELECT unit_id, month, km + (1 - measured_share) * up_hours * km_per_up_hour AS km
FROM shares JOIN speeds USING (unit_id)
"""


def build_distance(connection: DuckDBPyConnection) -> None:
    connection.execute(_UNIT_KM)
