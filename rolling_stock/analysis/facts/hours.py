"""The `spans` table: every hour on the books, in exactly one class."""

from rolling_stock.analysis.facts.waiting import build_waits
from rolling_stock.analysis.facts.workspace import Workspace
from rolling_stock.domain.month import Month

# An hour that several rows cover goes to the lowest rank. Within a class, work comes before waiting, unless the
# wait was written down during that work.
_PRECEDENCE = ["unplanned", "planned", "storage", "trial", "idle"]

# A row is a stretch of work, storage or waiting as the log gives it, on the books or off, in a hole or not.
_LOGGED = """
CREATE OR REPLACE TEMP VIEW logged_stays AS
SELECT unit_id, kind_class, kind, if(kind_class IN ('planned', 'unplanned'), repair_start, start) AS start,
       finish + put_off AS finish, false AS waiting, 1 AS turn
FROM events WHERE finish IS NOT NULL AND kind_class <> 'waiting'
UNION ALL
SELECT unit_id, kind_class, kind, start, finish, true, if(during, 0, 2) FROM waits
"""

# Rows with a date and a downtime did not all begin at midnight. So a planned one lasts as much longer as the
# failures of its days would take from it. Two rows of whole days may have real ends, and stay as they are.
_ONE_AFTER_THE_OTHER = """
UPDATE events SET put_off = taken FROM (
    SELECT id, to_microseconds(sum(epoch_us(finish - start))::BIGINT) AS taken FROM (
        SELECT planned.rowid AS id, greatest(failure.start, planned.start) AS start, max(failure.finish) AS finish
        FROM events AS planned JOIN events AS failure USING (unit_id)
        WHERE planned.kind_class = 'planned' AND failure.kind_class = 'unplanned' AND planned.coarse AND failure.coarse
          AND failure.start < planned.finish AND failure.finish > planned.start
          AND (planned.finish::TIME > '00:00' OR failure.finish::TIME > '00:00')
        GROUP BY ALL)
    GROUP BY id)
WHERE events.rowid = id
"""

_STAYS = f"""
CREATE OR REPLACE TEMP TABLE stays AS
WITH clipped AS (
    SELECT unit_id, kind_class, kind, waiting, (3 * list_position({_PRECEDENCE}, kind_class) + turn)::TINYINT AS rank,
           greatest(rows.start, observed_from, covered.start) AS start,
           least(rows.finish, observed_to, covered.finish) AS finish
    FROM logged_stays AS rows JOIN units USING (unit_id)
    JOIN covered ON rows.start < covered.finish AND rows.finish > covered.start
)
SELECT *, coalesce(start < max(finish) OVER earlier, false) OR coalesce(finish > lead(start) OVER earlier, false)
          AS overlapping
FROM clipped WHERE finish > start
WINDOW earlier AS (PARTITION BY unit_id ORDER BY start, finish ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
"""

# Most stays overlap nothing and pass straight through. The rest are cut at every edge, and each cut goes
# to the first rank that covers it. The ASOF join keeps that linear however tangled the rows are.
_SPANS = """
CREATE OR REPLACE TEMP TABLE spans AS
WITH trimmed AS (
    SELECT unit_id, kind_class, kind, waiting, rank, greatest(start, max(finish) OVER earlier) AS start, finish
    FROM stays WHERE overlapping
    WINDOW earlier AS (PARTITION BY unit_id, rank ORDER BY start, finish DESC, kind
                       ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
), pieces AS MATERIALIZED (
    FROM trimmed WHERE finish > start
), edges AS (
    SELECT unit_id, start AS edge FROM pieces UNION SELECT unit_id, finish FROM pieces
), cuts AS (
    SELECT unit_id, edge AS start, lead(edge) OVER (PARTITION BY unit_id ORDER BY edge) AS finish FROM edges
), candidates AS (
    FROM cuts JOIN (SELECT DISTINCT unit_id, rank FROM pieces) USING (unit_id)
)
SELECT unit_id, kind_class, kind, start, finish, waiting FROM stays WHERE NOT overlapping
UNION ALL
SELECT c.unit_id, arg_min(p.kind_class, p.rank), arg_min(p.kind, p.rank), c.start, c.finish, arg_min(p.waiting, p.rank)
FROM candidates c
ASOF JOIN pieces p ON c.unit_id = p.unit_id AND c.rank = p.rank AND c.start >= p.start
WHERE p.finish > c.start
GROUP BY c.unit_id, c.start, c.finish
"""


def build_spans(db: Workspace, last: Month) -> None:
    build_waits(db, last.end)
    if db.rows("FROM events WHERE coarse AND finish::TIME > '00:00' LIMIT 1"):
        db.run(_ONE_AFTER_THE_OTHER)
    db.run(_LOGGED)
    db.run(_STAYS)
    db.run(_SPANS)
    db.run("DROP TABLE stays")
