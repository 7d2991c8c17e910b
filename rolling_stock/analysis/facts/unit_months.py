"""The `unit_months` view: each unit's hours, failures and distance, month by month.

`posting_months` under it has a row for each depot that had the unit in the month. Months in which nothing is logged
are kept as runs, so that memory follows the log's rows and not its years.
"""

from duckdb import DuckDBPyConnection

# A cell is one posting's month. Each part is summed by itself, since wide groupings are slow. Microseconds
# are exact as doubles for centuries, and sum much faster than as integers.
_TOTALS = """
CREATE OR REPLACE TEMP MACRO cell_of(posting, idx) AS posting * 200000 + idx;
CREATE OR REPLACE TEMP TABLE covered_months AS
SELECT idx, month, month_end, sum(shared_us(start, finish, month, month_end))::DOUBLE AS covered_us
FROM months, covered GROUP BY ALL;
CREATE OR REPLACE TEMP TABLE month_totals AS
WITH numbered AS MATERIALIZED (
    SELECT row_number() OVER () AS posting, unit_id, since, until, moved, books_from, books_to,
           month_index(books_from) AS first_idx, month_index(books_to - INTERVAL 1 MICROSECOND) AS last_idx
    FROM postings
), edges AS (
    SELECT cell_of(posting, idx) AS cell,
           sum(shared_us(greatest(books_from, month), least(books_to, month_end), start, finish)::DOUBLE) AS at_edge
    FROM (SELECT *, unnest(list_distinct([first_idx, last_idx])) AS idx FROM numbered WHERE books_to > books_from)
    JOIN months USING (idx), covered GROUP BY cell
), stood AS (
    SELECT cell, sum(us * (part = 1)::INTEGER) AS planned, sum(us * (part = 2)::INTEGER) AS unplanned,
           sum(us * (part = 3)::INTEGER) AS storage, sum(if(waiting, us, 0)) AS waited,
           sum(if(waiting AND part = 2, us, 0)) AS waited_unplanned
    FROM ({stops}) GROUP BY cell
), run AS (
    SELECT cell, sum(us) AS metered, sum(us * km_a_us) AS km FROM ({legs}) GROUP BY cell
), visits AS (
    SELECT unit_id, start, bool_or(kind_class = 'unplanned') AS failed,
           bool_or(kind_class = 'unplanned' AND has_duration) AS failed_with_duration,
           bool_or(NOT timed AND kind_class IN ('unplanned', 'planned', 'storage', 'waiting')) AS untimed
    FROM events WHERE kind_class = 'unplanned' OR NOT timed GROUP BY ALL
), counted AS (
    SELECT cell_of(posting, month_index(start)) AS cell, count(nullif(failed, false)) AS failures,
           count(nullif(failed AND NOT failed_with_duration, false)) AS without_duration, bool_or(untimed) AS untimed
    FROM visits JOIN numbered USING (unit_id) WHERE start >= since AND start < until GROUP BY cell
), sums AS (
    SELECT cell, at_edge, untimed IS TRUE AS untimed, coalesce(COLUMNS(* EXCLUDE (cell, at_edge, untimed)), 0)
    FROM (FROM (FROM (FROM run FULL JOIN stood USING (cell)) FULL JOIN counted USING (cell))
          FULL JOIN edges USING (cell))
), booked AS (
    SELECT *, books_to > books_from AND idx BETWEEN first_idx AND last_idx AS on_books,
           coalesce(at_edge, if(on_books, covered_us, 0)) AS books
    FROM sums JOIN numbered ON posting = cell // cell_of(1, 0) JOIN covered_months ON idx = cell % cell_of(1, 0)
)
SELECT if(on_books, cell, NULL) AS cell, unit_id, since, moved, month, as_hours(books) AS fleet_hours,
       as_hours(books - planned - unplanned - storage) AS up_hours,
       as_hours(planned) AS planned_hours, as_hours(unplanned) AS unplanned_hours,
       as_hours(storage) AS storage_hours, failures::INTEGER AS failures,
       without_duration::INTEGER AS failures_without_duration, untimed, km,
       as_hours(waited) AS waiting_hours, as_hours(waited_unplanned) AS unplanned_waiting_hours,
       if(books > 0, least(1, metered / books), NULL) AS metered_share
FROM booked
"""

_BY_CELL = """
SELECT *, cell_of(posting, idx) AS cell, shared_us(first, last, month, month_end)::DOUBLE AS us
FROM (SELECT *, unnest(month_indexes(first, last)) AS idx
      FROM (SELECT posting, {values}, greatest(own.start, books_from, covered.start) AS first,
                   least(own.finish, books_to, covered.finish) AS last
            FROM {table} AS own JOIN numbered USING (unit_id), covered WHERE {rows} AND last > first))
JOIN months USING (idx)
"""
_STOPS = _BY_CELL.format(
    table="spans",
    values="CASE kind_class WHEN 'planned' THEN 1 WHEN 'unplanned' THEN 2 WHEN 'storage' THEN 3 END AS part, waiting",
    rows="part IS NOT NULL",
)
_LEGS = _BY_CELL.format(
    table="legs", values="km / (epoch_us(own.finish) - epoch_us(own.start)) AS km_a_us", rows="true"
)

# The time after the log's last reading is filled in at the unit's own average speed. Leaving it out would drop
# failure-free running only, since a failure brings a reading, and so overstate the rate per km. A month that a
# mileage sheet leaves out has no such bias, and stays unknown.
_POSTING_MONTHS = """
CREATE OR REPLACE TEMP TABLE speeds AS
SELECT unit_id, sum(km) / nullif(sum(metered_share * up_hours), 0) AS km_per_up_hour,
       unit_id IN (SELECT unit_id FROM legs WHERE from_log) AS from_log
FROM month_totals WHERE fleet_hours > 0 GROUP BY unit_id;

CREATE OR REPLACE TEMP TABLE logged_months AS
SELECT month_totals.* EXCLUDE (cell, km, metered_share, moved), moved,
       CASE WHEN metered_share = 1 THEN km
            WHEN metered_share > 0 OR from_log THEN km + (1 - metered_share) * up_hours * km_per_up_hour END AS km
FROM month_totals LEFT JOIN speeds USING (unit_id) WHERE fleet_hours > 0 OR failures > 0 OR untimed;

CREATE OR REPLACE TEMP TABLE quiet_runs AS
SELECT unit_id, since, moved, cell % cell_of(1, 0) AS after_idx, next % cell_of(1, 0) AS before_idx,
       if(from_log, km_per_up_hour, NULL) AS km_per_up_hour
FROM (SELECT cell, lead(cell) OVER (ORDER BY cell) AS next FROM month_totals WHERE cell IS NOT NULL
      QUALIFY next > cell + 1 AND next // cell_of(1, 0) = cell // cell_of(1, 0))
JOIN month_totals USING (cell) LEFT JOIN speeds USING (unit_id);

CREATE OR REPLACE TEMP VIEW posting_months AS
FROM logged_months
UNION ALL BY NAME
SELECT unit_id, since, moved, month, as_hours(covered_us) AS fleet_hours, fleet_hours AS up_hours,
       0 AS planned_hours, 0 AS unplanned_hours, 0 AS storage_hours, 0 AS failures, 0 AS failures_without_duration,
       false AS untimed, 0 AS waiting_hours, 0 AS unplanned_waiting_hours, fleet_hours * km_per_up_hour AS km
FROM quiet_runs JOIN covered_months ON idx > after_idx AND idx < before_idx WHERE covered_us > 0
"""

_UNIT_MONTHS = """
CREATE OR REPLACE TEMP VIEW unit_months AS
SELECT * EXCLUDE (since, moved) FROM posting_months WHERE NOT moved
UNION ALL BY NAME
SELECT unit_id, month, sum(COLUMNS('_hours$|^km$')), sum(COLUMNS('^failures'))::INTEGER, bool_or(untimed) AS untimed
FROM posting_months WHERE moved GROUP BY unit_id, month
"""


def build_unit_months(connection: DuckDBPyConnection) -> None:
    for statement in (
        _TOTALS.format(stops=_STOPS, legs=_LEGS),
        _POSTING_MONTHS,
        _UNIT_MONTHS,
        "DROP TABLE month_totals; DROP TABLE speeds",
    ):
        connection.execute(statement)
