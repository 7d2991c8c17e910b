"""The `unit_months` table: each unit's hours, failures and distance, month by month."""

from duckdb import DuckDBPyConnection

# One grouping over all the parts is much quicker than joining a table for each.
_TOTALS = """
CREATE OR REPLACE TEMP TABLE month_totals AS
WITH stretches AS (
    SELECT unit_id, 'books' AS part, observed_from AS start, observed_to AS finish, NULL::DOUBLE AS km FROM units
    UNION ALL
    SELECT unit_id, kind_class, start, finish, NULL FROM spans WHERE kind_class IN ('unplanned', 'planned', 'storage')
    UNION ALL
    SELECT unit_id, 'leg', start, finish, km FROM legs
), visits AS (
    SELECT unit_id, start, bool_or(kind_class = 'unplanned') AS failed,
           bool_or(kind_class = 'unplanned' AND finish IS NOT NULL) AS failed_with_duration,
           bool_or(NOT timed AND kind_class IN ('unplanned', 'planned', 'storage')) AS untimed
    FROM events WHERE kind_class = 'unplanned' OR NOT timed GROUP BY ALL
), parts AS (
    SELECT unit_id, idx, part, shared_us(start, finish, month, month_end) AS us,
           km * us / (epoch_us(finish) - epoch_us(start)) AS km
    FROM (SELECT *, unnest(month_indexes(start, finish)) AS idx FROM stretches) JOIN months USING (idx) WHERE us > 0
    UNION ALL BY NAME
    SELECT unit_id, month_index(start) AS idx, failed, failed_with_duration, untimed FROM visits
), sums AS (
    SELECT unit_id, idx,
           sum(if(part = 'books', us, 0))::BIGINT AS books,
           sum(if(part = 'planned', us, 0))::BIGINT AS planned,
           sum(if(part = 'unplanned', us, 0))::BIGINT AS unplanned,
           sum(if(part = 'storage', us, 0))::BIGINT AS storage,
           sum(if(part = 'leg', us, 0))::BIGINT AS metered, coalesce(sum(km), 0) AS km,
           count(*) FILTER (failed)::INTEGER AS failures,
           count(*) FILTER (failed AND NOT failed_with_duration)::INTEGER AS failures_without_duration,
           coalesce(bool_or(untimed), false) AS untimed
    FROM parts GROUP BY ALL
)
SELECT unit_id, month, as_hours(books) AS fleet_hours, as_hours(books - planned - unplanned - storage) AS up_hours,
       as_hours(planned) AS planned_hours, as_hours(unplanned) AS unplanned_hours,
       as_hours(storage) AS storage_hours, failures, failures_without_duration, untimed, km,
       if(books > 0, least(1, metered / books), NULL) AS metered_share
FROM sums JOIN months USING (idx) WHERE books > 0 OR failures > 0 OR untimed
"""

# The time after a unit's last reading is filled in at its own average speed. Leaving it out would drop
# failure-free running only, since a failure brings a reading, and so overstate the rate per km.
_UNIT_MONTHS = """
CREATE OR REPLACE TEMP TABLE unit_months AS
WITH speeds AS (
    SELECT unit_id, sum(km) / nullif(sum(metered_share * up_hours), 0) AS km_per_up_hour
    FROM month_totals WHERE fleet_hours > 0 GROUP BY unit_id
)
SELECT month_totals.* EXCLUDE (km, metered_share), km + (1 - metered_share) * up_hours * km_per_up_hour AS km
FROM month_totals LEFT JOIN speeds USING (unit_id)
"""


def build_unit_months(connection: DuckDBPyConnection) -> None:
    connection.execute(_TOTALS)
    connection.execute(_UNIT_MONTHS)
    connection.execute("DROP TABLE month_totals")
