"""The `unit_months` view: each unit's hours, failures and distance, month by month.

`posting_months` under it has a row for each depot that had the unit in the month. Months in which nothing is logged
are kept as runs, so that memory follows the log's rows and not its years.
"""

import numpy as np
import pandas as pd

from rolling_stock.analysis.facts.meters import Meters
from rolling_stock.analysis.facts.workspace import Workspace

# Reading a meter takes some twenty arrays of this length, which for a nation's months would be gigabytes.
_PARTS_AT_ONCE = 100_000

_CALENDAR = """
-- A row is a stretch of one month that the log covers.
CREATE OR REPLACE TEMP TABLE covered_parts AS
SELECT idx, month, greatest(start, month) AS start, least(finish, month_end) AS finish
FROM months JOIN covered ON start < month_end AND finish > month;

CREATE OR REPLACE TEMP TABLE covered_months AS
SELECT idx, month, sum(coalesce(epoch_us(finish) - epoch_us(start), 0))::DOUBLE AS covered_us
FROM months LEFT JOIN covered_parts USING (idx, month) GROUP BY ALL
"""

# A row is a covered stretch of a posting's month, from the unit's first leg to its last.
_METERED_PARTS = """
WITH reach AS (
    SELECT unit_id, month_index(min(start)) AS first_leg, month_index(max(finish) - INTERVAL 1 MICROSECOND) AS last_leg
    FROM legs GROUP BY unit_id
), reached AS (
    SELECT posting, unit_id, books_from, books_to, unnest(range(first_leg, last_leg + 1)) AS idx
    FROM postings JOIN reach USING (unit_id)
)
SELECT posting, idx, unit_id, greatest(start, books_from) AS first, least(finish, books_to) AS last
FROM reached JOIN covered_parts USING (idx) WHERE last > first
"""

_METERED_MONTHS = """
CREATE OR REPLACE TEMP TABLE metered_months AS
SELECT posting, idx, sum(km) AS measured_km FROM metered_parts GROUP BY ALL HAVING bool_or(is_measured)
"""

# Each step has a row for a posting's month. Microseconds are exact as doubles for centuries, and sum much faster
# than as integers.
_TOTALS = """
CREATE OR REPLACE TEMP TABLE month_totals AS
WITH edge_months AS (
    -- The first and the last month, of which only a part may be on the books.
    SELECT posting, idx, sum(shared_us(books_from, books_to, start, finish)::DOUBLE) AS edge_us
    FROM (SELECT *, unnest(list_distinct([first_idx, last_idx])) AS idx FROM postings WHERE books_to > books_from)
    JOIN covered_parts USING (idx) GROUP BY posting, idx
), stops AS (
    SELECT posting, kind_class = 'planned' AS is_planned, kind_class = 'unplanned' AS is_unplanned, waiting,
           greatest(start, books_from) AS first, least(finish, books_to) AS last
    FROM spans JOIN postings USING (unit_id) WHERE kind_class IN ('planned', 'unplanned', 'storage') AND last > first
), stood AS (
    SELECT posting, idx, sum(us) AS stood_us, sum(if(is_planned, us, 0)) AS planned_us,
           sum(if(is_unplanned, us, 0)) AS unplanned_us, sum(if(waiting, us, 0)) AS waiting_us,
           sum(if(waiting AND is_unplanned, us, 0)) AS unplanned_waiting_us
    FROM (SELECT *, shared_us(first, last, month, month_end)::DOUBLE AS us
          FROM (SELECT *, unnest(month_indexes(first, last)) AS idx FROM stops) JOIN months USING (idx))
    GROUP BY posting, idx
), starts AS (
    -- Rows of a unit that start together are one failure.
    SELECT unit_id, start, bool_or(kind_class = 'unplanned') AS failed,
           bool_or(kind_class = 'unplanned' AND has_duration) AS failed_with_duration,
           bool_or(NOT timed AND kind_class IN ('unplanned', 'planned', 'storage', 'waiting')) AS untimed
    FROM events WHERE kind_class = 'unplanned' OR NOT timed GROUP BY ALL
), counted AS (
    SELECT posting, month_index(start) AS idx, count(nullif(failed, false)) AS failures,
           count(nullif(failed AND NOT failed_with_duration, false)) AS without_duration, bool_or(untimed) AS untimed
    FROM starts JOIN postings USING (unit_id) WHERE start >= since AND start < until GROUP BY ALL
), logged AS (
    SELECT * FROM metered_months FULL JOIN stood USING (posting, idx) FULL JOIN counted USING (posting, idx)
    FULL JOIN edge_months USING (posting, idx)
)
SELECT posting, idx, unit_id, since, moved, month,
       books_to > books_from AND idx BETWEEN first_idx AND last_idx AS on_books,
       coalesce(edge_us, if(on_books, covered_us, 0)) AS books_us, as_hours(books_us) AS fleet_hours,
       as_hours(books_us - coalesce(stood_us, 0)) AS up_hours,
       as_hours(coalesce(planned_us, 0)) AS planned_hours, as_hours(coalesce(unplanned_us, 0)) AS unplanned_hours,
       as_hours(coalesce(stood_us - planned_us - unplanned_us, 0)) AS storage_hours,
       coalesce(failures, 0)::INTEGER AS failures, coalesce(without_duration, 0)::INTEGER AS failures_without_duration,
       untimed IS TRUE AS untimed, as_hours(coalesce(waiting_us, 0)) AS waiting_hours,
       as_hours(coalesce(unplanned_waiting_us, 0)) AS unplanned_waiting_hours,
       if(books_us > 0, coalesce(measured_km, up_hours * km_per_up_hour), NULL) AS km
FROM logged JOIN postings USING (posting) JOIN covered_months USING (idx) LEFT JOIN log_paces USING (unit_id)
"""

_POSTING_MONTHS = """
-- A row is a run of a posting's months in which nothing is logged, between two that have totals.
CREATE OR REPLACE TEMP TABLE quiet_runs AS
WITH patchy AS (
    SELECT posting FROM postings LEFT JOIN (SELECT posting, idx FROM month_totals WHERE on_books) USING (posting)
    WHERE books_to > books_from GROUP BY posting, first_idx, last_idx HAVING count(idx) <= last_idx - first_idx
), bounds AS (
    SELECT posting, unnest([first_idx - 1, last_idx + 1]) AS idx FROM postings SEMI JOIN patchy USING (posting)
    UNION ALL SELECT posting, idx FROM month_totals SEMI JOIN patchy USING (posting) WHERE on_books
), runs AS (
    SELECT posting, idx AS after_idx, lead(idx) OVER (PARTITION BY posting ORDER BY idx) AS before_idx FROM bounds
)
SELECT unit_id, since, moved, after_idx, before_idx, km_per_up_hour
FROM runs JOIN postings USING (posting) LEFT JOIN log_paces USING (unit_id) WHERE before_idx > after_idx + 1;

CREATE OR REPLACE TEMP VIEW posting_months AS
SELECT * EXCLUDE (posting, idx, on_books, books_us) FROM month_totals WHERE fleet_hours > 0 OR failures > 0 OR untimed
UNION ALL BY NAME
SELECT unit_id, since, moved, month, as_hours(covered_us) AS fleet_hours, fleet_hours AS up_hours,
       0 AS planned_hours, 0 AS unplanned_hours, 0 AS storage_hours, 0 AS failures, 0 AS failures_without_duration,
       false AS untimed, 0 AS waiting_hours, 0 AS unplanned_waiting_hours, fleet_hours * km_per_up_hour AS km
FROM quiet_runs JOIN covered_months ON idx > after_idx AND idx < before_idx WHERE covered_us > 0;

CREATE OR REPLACE TEMP VIEW unit_months AS
SELECT * EXCLUDE (since, moved) FROM posting_months WHERE NOT moved
UNION ALL BY NAME
SELECT unit_id, month, sum(COLUMNS('_hours$|^km$')), sum(COLUMNS('^failures'))::INTEGER, bool_or(untimed) AS untimed
FROM posting_months WHERE moved GROUP BY unit_id, month
"""


def build_unit_months(db: Workspace, meters: Meters) -> None:
    db.run(_CALENDAR)
    _keep_distances(db, meters)
    db.run(_TOTALS)
    db.run(_POSTING_MONTHS)
    db.run("DROP TABLE metered_months")


def _keep_distances(db: Workspace, meters: Meters) -> None:
    """`metered_months` has the km of each month that a leg touches, and `log_paces` fills in the other months.

    Only a unit with readings in the log is filled in. Leaving out the time after its last one would drop
    failure-free running only, since a failure brings a reading, and so overstate the rate per km. A month that a
    mileage sheet leaves out has no such bias, and stays unknown.
    """
    parts = db.arrays(_METERED_PARTS)
    km, is_measured = np.empty(count := len(parts["idx"])), np.empty(count, bool)
    for at in range(0, count, _PARTS_AT_ONCE):
        some = slice(at, at + _PARTS_AT_ONCE)
        first, last = (meters.up.at(parts["unit_id"][some], parts[edge][some]) for edge in ("first", "last"))
        run = meters.km.between(first, last)
        km[some] = run.best
        is_measured[some] = (run.unmeasured_hours < first.hours_until(last)) | (run.unmeasured_hours == 0)
    rows = {"posting": parts["posting"], "idx": parts["idx"], "km": km, "is_measured": is_measured}
    db.run(_METERED_MONTHS, metered_parts=pd.DataFrame(rows, copy=False))
    logged = db.arrays("SELECT DISTINCT unit_id FROM legs WHERE from_log")["unit_id"]
    paces = pd.DataFrame({"unit_id": logged, "km_per_up_hour": meters.km.pace[logged]})
    db.keep("log_paces", paces)
