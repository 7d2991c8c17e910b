"""The `waits` table: each stretch of waiting, with the repair that it was for."""

from datetime import datetime

from rolling_stock.analysis.facts.workspace import Workspace

# A repair that starts later than this after the waiting ends is another matter.
_NEAR = "INTERVAL 7 DAY"

# A wait with no end lasts until the unit's next row.
_CLOSED = """
UPDATE events SET finish = coalesce(next_start, $end), ongoing = next_start IS NULL
FROM (
    SELECT w.unit_id, w.start, e.start AS next_start
    FROM (SELECT DISTINCT unit_id, start FROM events WHERE kind_class = 'waiting' AND left_open) w
    ASOF LEFT JOIN (SELECT unit_id, start FROM events WHERE kind_class <> 'waiting') e
    ON e.unit_id = w.unit_id AND w.start < e.start) AS later
WHERE kind_class = 'waiting' AND left_open
  AND events.unit_id = later.unit_id AND events.start = later.start
"""

# Waits that follow one another, as for a bay and then for the transfer, are for one repair. It is the one under
# way, or else the next, or else a planned one from which the unit was on its way back.
_WAITS = f"""
CREATE OR REPLACE TEMP TABLE waits AS
WITH rows AS (
    SELECT unit_id, start, finish, ongoing,
           (start <= max(finish) OVER earlier + INTERVAL 1 DAY) IS NOT TRUE AS fresh
    FROM events WHERE kind_class = 'waiting' AND finish > start
    WINDOW earlier AS (PARTITION BY unit_id ORDER BY start, finish ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
), chained AS (
    SELECT *, max(finish) OVER (PARTITION BY unit_id, chain) AS chain_end FROM (
        SELECT *, sum(fresh::INTEGER) OVER (PARTITION BY unit_id ORDER BY start, finish) AS chain FROM rows)
), repairs AS MATERIALIZED (
    SELECT unit_id, start, max(finish) AS finish,
           arg_max(struct_pack(kind_class, kind, start), (kind_class = 'unplanned', finish, kind)) AS repair
    FROM events WHERE kind_class IN ('planned', 'unplanned') AND unit_id IN (SELECT unit_id FROM rows) GROUP BY ALL
), placed AS (
    SELECT w.unit_id, w.start, w.finish, (before.finish > w.start) IS TRUE AS during,
           CASE WHEN during THEN before.repair
                WHEN after.start <= chain_end + {_NEAR} THEN after.repair
                WHEN before.repair.kind_class = 'planned' AND before.finish = w.start AND NOT ongoing
                    THEN before.repair END AS waited_for
    FROM chained w
    ASOF LEFT JOIN repairs AS before ON before.unit_id = w.unit_id AND w.start >= before.start
    ASOF LEFT JOIN repairs AS after ON after.unit_id = w.unit_id AND w.start <= after.start
)
SELECT unit_id, coalesce(waited_for.kind_class, 'unplanned') AS kind_class,
       coalesce(waited_for.kind, 'unplanned') AS kind, start, finish, during, waited_for.start AS visit
FROM placed
UNION ALL
SELECT unit_id, kind_class, kind, start, repair_start, false, start
FROM events WHERE kind_class IN ('planned', 'unplanned') AND repair_start > start
"""


def build_waits(db: Workspace, end: datetime) -> None:
    if db.rows("FROM events WHERE left_open AND kind_class = 'waiting' LIMIT 1"):
        db.run(_CLOSED, {"end": end})
    db.run(_WAITS)
