"""The `visits` table: which planned rows are one visit, and how long the work at it took."""

from rolling_stock.analysis.facts.workspace import Workspace
from rolling_stock.domain.records import MOST_KM_A_DAY
from rolling_stock.domain.series import Catalog

_PAUSE = "INTERVAL 12 HOUR"
# An evening's inspection and the next morning's are two visits.
_DAILY_HOURS = 24

# Rows of one unit and kind are one visit if they overlap or only a pause or waiting lies between them, as for each
# shift or section. Most visits have one row, and pass by the grouping, which halves the time.
_VISITS = f"""
CREATE OR REPLACE TEMP TABLE visits AS
WITH awaited AS (
    SELECT unit_id, kind, visit AS start, min(start) AS waited_from FROM waits WHERE kind_class = 'planned' GROUP BY ALL
), rows AS (
    SELECT unit_id, series, kind, start, repair_start, finish, ongoing, coarse, section, cost,
           least(start, waited_from) AS arrived, coalesce(finish, start) AS ended,
           if(list_contains($daily::VARCHAR[], series || '/' || kind), -INTERVAL 1 MICROSECOND, {_PAUSE}) AS pause
    FROM events LEFT JOIN awaited USING (unit_id, kind, start) WHERE kind_class = 'planned'
), neighboured AS MATERIALIZED (
    SELECT *, max(ended) OVER earlier AS free_from,
           (arrived <= free_from + pause OR start = lag(start) OVER earlier) IS TRUE AS goes_on,
           (lead(arrived) OVER earlier <= greatest(ended + pause, start)) IS TRUE AS is_followed
    FROM rows
    WINDOW earlier AS (PARTITION BY unit_id, kind ORDER BY start, ended, section
                       ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
), joined AS (
    SELECT *, max(start) FILTER (NOT goes_on) OVER (PARTITION BY unit_id, kind ORDER BY start) AS began
    FROM neighboured WHERE goes_on OR is_followed
)
SELECT unit_id, series, kind, start, repair_start, finish, ongoing, coarse, section, 1 AS sections_in_turn,
       epoch(finish - repair_start) / 3600 AS hours, cost
FROM neighboured WHERE NOT (goes_on OR is_followed)
UNION ALL
SELECT unit_id, series, kind, began, min(repair_start), if(count(finish) > 0, max(ended), NULL), bool_or(ongoing),
       bool_and(coarse), if(count(DISTINCT section) = 1 AND count(section) = count(*), min(section), NULL),
       greatest(1, count(DISTINCT section) FILTER (NOT goes_on OR start >= free_from AND finish > start))::INTEGER,
       -- A last row of unknown length leaves the whole unknown.
       if(max(start) FILTER (finish IS NULL) >= max(finish), NULL,
          sum(greatest(0, epoch(finish - greatest(repair_start, free_from)))) FILTER (finish IS NOT NULL) / 3600),
       sum(cost)
FROM joined GROUP BY unit_id, series, kind, began
"""

# A wait that was written down during the work is no part of it.
_LESS_WAITING = """
UPDATE visits SET hours = greatest(0, hours - waited.seconds / 3600)
FROM (
    SELECT unit_id, kind, v.start, sum(shared_us(w.start, w.finish, v.repair_start, v.finish)) / 1e6 AS seconds
    FROM visits v JOIN waits w USING (unit_id, kind) WHERE during AND w.visit BETWEEN v.start AND v.finish GROUP BY ALL
) AS waited
WHERE visits.unit_id = waited.unit_id AND visits.kind = waited.kind AND visits.start = waited.start
"""


def build_visits(db: Workspace, catalog: Catalog) -> None:
    daily = {
        f"{name}/{kind}"
        for name, series in catalog.items()
        for strategy in series.strategies.values()
        for kind, interval in strategy.intervals.items()
        if any(
            hours and hours <= _DAILY_HOURS
            for hours in (interval.in_hours(MOST_KM_A_DAY), interval.engine_hours)
        )
    }
    db.run(_VISITS, {"daily": sorted(daily)})
    if db.rows("FROM waits WHERE during AND kind_class = 'planned' LIMIT 1"):
        db.run(_LESS_WAITING)
