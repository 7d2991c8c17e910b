"""The `unit_months` view: each unit's hours, failures and distance, month by month.

`posting_months` under it has a row for each depot that had the unit in the month.
"""

from duckdb import DuckDBPyConnection

# One grouping over all the parts is much quicker than joining a table for each.
_TOTALS = """
CREATE OR REPLACE TEMP TABLE month_totals AS
WITH stretches AS (
    SELECT unit_id, 'books' AS part, observed_from AS start, observed_to AS finish, false AS waiting,
           NULL::DOUBLE AS km_a_us
    FROM units
    UNION ALL
    SELECT unit_id, kind_class, start, finish, waiting, NULL FROM spans
    WHERE kind_class IN ('unplanned', 'planned', 'storage')
    UNION ALL
    SELECT unit_id, 'leg', start, finish, false, km / (epoch_us(finish) - epoch_us(start)) FROM legs
), posted AS (
    SELECT unit_id, since, part, waiting, km_a_us, greatest(s.start, books_from, covered.start) AS start,
           least(s.finish, books_to, covered.finish) AS finish
    FROM stretches s JOIN postings USING (unit_id) JOIN covered ON s.start < covered.finish AND s.finish > covered.start
), visits AS (
    SELECT unit_id, start, bool_or(kind_class = 'unplanned') AS failed,
           bool_or(kind_class = 'unplanned' AND has_duration) AS failed_with_duration,
           bool_or(NOT timed AND kind_class IN ('unplanned', 'planned', 'storage', 'waiting')) AS untimed
    FROM events WHERE kind_class = 'unplanned' OR NOT timed GROUP BY ALL
), parts AS (
    SELECT unit_id, since, idx, part, waiting, shared_us(start, finish, month, month_end) AS us, km_a_us * us AS km
    FROM (SELECT *, unnest(month_indexes(start, finish)) AS idx FROM posted WHERE finish > start)
    JOIN months USING (idx) WHERE us > 0
    UNION ALL BY NAME
    SELECT unit_id, since, month_index(start) AS idx, failed, failed_with_duration, untimed
    FROM visits JOIN postings USING (unit_id) WHERE start >= since AND start < until
), sums AS (
    SELECT unit_id, since, idx,
           sum(if(part = 'books', us, 0))::BIGINT AS books,
           sum(if(part = 'planned', us, 0))::BIGINT AS planned,
           sum(if(part = 'unplanned', us, 0))::BIGINT AS unplanned,
           sum(if(part = 'storage', us, 0))::BIGINT AS storage,
           sum(if(waiting, us, 0))::BIGINT AS waited,
           sum(if(waiting AND part = 'unplanned', us, 0))::BIGINT AS waited_unplanned,
           sum(if(part = 'leg', us, 0))::BIGINT AS metered, coalesce(sum(km), 0) AS km,
           count(*) FILTER (failed)::INTEGER AS failures,
           count(*) FILTER (failed AND NOT failed_with_duration)::INTEGER AS failures_without_duration,
           coalesce(bool_or(untimed), false) AS untimed
    FROM parts GROUP BY ALL
)
SELECT unit_id, since, month, as_hours(books) AS fleet_hours,
       as_hours(books - planned - unplanned - storage) AS up_hours,
       as_hours(planned) AS planned_hours, as_hours(unplanned) AS unplanned_hours,
       as_hours(storage) AS storage_hours, failures, failures_without_duration, untimed, km,
       as_hours(waited) AS waiting_hours, as_hours(waited_unplanned) AS unplanned_waiting_hours,
       if(books > 0, least(1, metered / books), NULL) AS metered_share
FROM sums JOIN months USING (idx) WHERE books > 0 OR failures > 0 OR untimed
"""

# The time after the log's last reading is filled in at the unit's own average speed. Leaving it out would drop
# failure-free running only, since a failure brings a reading, and so overstate the rate per km. A month that a
# mileage sheet leaves out has no such bias, and stays unknown.
_POSTING_MONTHS = """
CREATE OR REPLACE TEMP TABLE posting_months AS
WITH speeds AS (
    SELECT unit_id, sum(km) / nullif(sum(metered_share * up_hours), 0) AS km_per_up_hour,
           unit_id IN (SELECT unit_id FROM legs WHERE from_log) AS from_log
    FROM month_totals WHERE fleet_hours > 0 GROUP BY unit_id
)
SELECT month_totals.* EXCLUDE (km, metered_share), moved,
       CASE WHEN metered_share = 1 THEN km
            WHEN metered_share > 0 OR from_log THEN km + (1 - metered_share) * up_hours * km_per_up_hour END AS km
FROM month_totals LEFT JOIN speeds USING (unit_id)
JOIN (SELECT unit_id, since, moved FROM postings) USING (unit_id, since)
"""

_UNIT_MONTHS = """
CREATE OR REPLACE TEMP VIEW unit_months AS
SELECT * EXCLUDE (since, moved) FROM posting_months WHERE NOT moved
UNION ALL BY NAME
SELECT unit_id, month, sum(COLUMNS('_hours$|^km$')), sum(COLUMNS('^failures'))::INTEGER, bool_or(untimed) AS untimed
FROM posting_months WHERE moved GROUP BY unit_id, month
"""


def build_unit_months(connection: DuckDBPyConnection) -> None:
    for statement in (_TOTALS, _POSTING_MONTHS, _UNIT_MONTHS, "DROP TABLE month_totals"):
        connection.execute(statement)
