"""The `spans` and `unit_months` tables: every hour on the books, in exactly one class."""

from duckdb import DuckDBPyConnection

from rolling_stock.domain.month import Month
from rolling_stock.domain.records import KIND_CLASSES

_MACROS = """
CREATE OR REPLACE TEMP MACRO month_index(moment) AS year(moment) * 12 + month(moment) - 1;
CREATE OR REPLACE TEMP MACRO month_indexes(start, finish) AS range(month_index(start), month_index(finish) + 1);
CREATE OR REPLACE TEMP MACRO shared_us(start_a, finish_a, start_b, finish_b) AS
    greatest(0, epoch_us(least(finish_a, finish_b)) - epoch_us(greatest(start_a, start_b)));
CREATE OR REPLACE TEMP MACRO as_hours(microseconds) AS microseconds::DOUBLE / 3600e6;
"""

_MONTHS = """
CREATE OR REPLACE TEMP TABLE months AS
SELECT month_index(month) AS idx, month, month + INTERVAL 1 MONTH AS month_end
FROM range($start::TIMESTAMP, $end::TIMESTAMP, INTERVAL 1 MONTH) AS calendar(month)
"""

_STAYS = """
CREATE OR REPLACE TEMP TABLE stays AS
WITH clipped AS (
    SELECT unit_id, kind_class, kind, greatest(start, observed_from) AS start, least(finish, observed_to) AS finish
    FROM events JOIN units USING (unit_id) WHERE finish IS NOT NULL
)
SELECT *, coalesce(start < max(finish) OVER earlier, false) OR coalesce(finish > lead(start) OVER earlier, false)
          AS overlapping
FROM clipped WHERE finish > start
WINDOW earlier AS (PARTITION BY unit_id ORDER BY start, finish ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
"""

# Most stays overlap nothing and pass straight through. The rest are cut at every edge, and each cut goes
# to the highest class that covers it. The ASOF join keeps that linear however tangled the rows are.
_SPANS = """
CREATE OR REPLACE TEMP TABLE spans AS
WITH trimmed AS (
    SELECT unit_id, kind_class, kind, greatest(start, max(finish) OVER earlier) AS start, finish
    FROM stays WHERE overlapping
    WINDOW earlier AS (PARTITION BY unit_id, kind_class ORDER BY start, finish DESC, kind
                       ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
), pieces AS MATERIALIZED (
    FROM trimmed WHERE finish > start
), edges AS (
    SELECT unit_id, start AS edge FROM pieces UNION SELECT unit_id, finish FROM pieces
), cuts AS (
    SELECT unit_id, edge AS start, lead(edge) OVER (PARTITION BY unit_id ORDER BY edge) AS finish FROM edges
), candidates AS (
    SELECT *, unnest($classes) AS kind_class FROM cuts
)
SELECT unit_id, kind_class, kind, start, finish FROM stays WHERE NOT overlapping
UNION ALL
SELECT c.unit_id, arg_min(p.kind_class, list_position($classes, p.kind_class)),
       arg_min(p.kind, list_position($classes, p.kind_class)), c.start, c.finish
FROM candidates c
ASOF JOIN pieces p ON c.unit_id = p.unit_id AND c.kind_class = p.kind_class AND c.start >= p.start
WHERE p.finish > c.start
GROUP BY c.unit_id, c.start, c.finish
"""

_UNIT_MONTHS = """
CREATE OR REPLACE TEMP TABLE unit_months AS
WITH visits AS (
    SELECT unit_id, start, bool_or(kind_class = 'unplanned') AS failed,
           bool_or(kind_class = 'unplanned' AND finish IS NOT NULL) AS failed_with_duration,
           bool_or(NOT timed AND kind_class IN ('unplanned', 'planned', 'storage')) AS untimed
    FROM events WHERE kind_class = 'unplanned' OR NOT timed GROUP BY ALL
), parts AS (
    SELECT unit_id, idx, 'books' AS kind_class, shared_us(observed_from, observed_to, month, month_end) AS us
    FROM (SELECT *, unnest(month_indexes(observed_from, observed_to)) AS idx FROM units) JOIN months USING (idx)
    WHERE us > 0
    UNION ALL BY NAME
    SELECT unit_id, idx, kind_class, shared_us(start, finish, month, month_end) AS us
    FROM (SELECT *, unnest(month_indexes(start, finish)) AS idx FROM spans
          WHERE kind_class IN ('unplanned', 'planned', 'storage'))
    JOIN months USING (idx) WHERE us > 0
    UNION ALL BY NAME
    SELECT unit_id, month_index(start) AS idx, failed, failed_with_duration, untimed FROM visits
), totals AS (
    SELECT unit_id, idx,
           sum(if(kind_class = 'books', us, 0))::BIGINT AS books,
           sum(if(kind_class = 'planned', us, 0))::BIGINT AS planned,
           sum(if(kind_class = 'unplanned', us, 0))::BIGINT AS unplanned,
           sum(if(kind_class = 'storage', us, 0))::BIGINT AS storage,
           count(*) FILTER (failed)::INTEGER AS failures,
           count(*) FILTER (failed AND NOT failed_with_duration)::INTEGER AS failures_without_duration,
           coalesce(bool_or(untimed), false) AS untimed
    FROM parts GROUP BY ALL
)
SELECT unit_id, month, as_hours(books) AS fleet_hours, as_hours(books - planned - unplanned - storage) AS up_hours,
       as_hours(planned) AS planned_hours, as_hours(unplanned) AS unplanned_hours,
       as_hours(storage) AS storage_hours, failures, failures_without_duration, untimed
FROM totals JOIN months USING (idx)
"""


def build_hours(connection: DuckDBPyConnection, first: Month, last: Month) -> None:
    connection.execute(_MACROS)
    connection.execute(_MONTHS, {"start": first.start, "end": last.end})
    connection.execute(_STAYS)
    connection.execute(_SPANS, {"classes": list(KIND_CLASSES)})
    connection.execute("DROP TABLE stays")
    connection.execute(_UNIT_MONTHS)
