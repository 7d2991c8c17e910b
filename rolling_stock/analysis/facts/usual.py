"""What is usual for each kind of planned repair: the gap before a visit, its downtime and its cost."""

import numpy as np
import pandas as pd

from rolling_stock.analysis.facts.coverage import Coverage, crosses_a_hole
from rolling_stock.analysis.facts.meters import Meters, Timeline
from rolling_stock.analysis.facts.workspace import Workspace

FEWEST_GAPS = 5
_FEWEST_DOWNTIMES = 3
_MOST_UNMEASURED = 0.02

# A gap that a higher repair cuts short says nothing of the kind. One that began too near the log's end is seen only
# if it is short, so it is left out, short or not. Quartiles shrug off a row that was missed.
_USUAL = f"""
WITH roomy AS (
    SELECT *, epoch(observed_to - since) / 86400 AS room, median(days) OVER (PARTITION BY series, kind) AS rough
    FROM (SELECT * REPLACE (series::VARCHAR AS series, kind::VARCHAR AS kind) FROM gaps)
    JOIN (SELECT unit_id, observed_to FROM units) USING (unit_id)
), spaced AS (
    SELECT series, kind, count(days) AS gaps, count(*) FILTER (days IS NULL AND room > 2 * rough) AS never_repeated,
           quantile_cont(days, [0.1, 0.25, 0.5, 0.75, 0.9]) AS in_days,
           if(count(km) >= {FEWEST_GAPS}, quantile_cont(km, [0.1, 0.25, 0.5, 0.75, 0.9]), NULL) AS in_km,
           quantile_cont(up_hours, [0.25, 0.5, 0.75]) AS in_up_hours
    FROM roomy WHERE room >= 1.2 * rough GROUP BY ALL HAVING gaps >= {FEWEST_GAPS}
), made AS (
    SELECT series, kind, count(*) AS visits, avg(cost) FILTER (cost > 0) AS cost,
           count(*) FILTER (hours > 0 AND NOT ongoing) AS timed,
           median(hours) FILTER (hours > 0 AND NOT ongoing) AS median_hours
    FROM visits GROUP BY ALL
)
SELECT series, kind, coalesce(visits, 0) AS visits, if(timed >= {_FEWEST_DOWNTIMES}, median_hours, NULL) AS hours, cost,
       list_avg(in_up_hours) AS gap_up_hours,
       (in_up_hours[3] - in_up_hours[1]) / 1.35 / nullif(gap_up_hours, 0) AS gap_scatter,
       (gaps > 2 * never_repeated) IS TRUE AS repeats, in_days, in_km
FROM made FULL JOIN spaced USING (series, kind) ORDER BY series, kind
"""


def usual_visits(
    db: Workspace,
    stretches: pd.DataFrame,
    meters: Meters,
    unstored: Timeline,
    coverage: Coverage,
) -> pd.DataFrame:
    """A row a series and kind. `in_days` and `in_km` are the gaps' outer deciles, quartiles and median."""
    unit, since, until = (stretches[name] for name in ("unit_id", "since", "until"))
    days = unstored.at(unit, since).hours_until(unstored.at(unit, until)) / 24
    start, end = meters.up.at(unit, since), meters.up.at(unit, until)
    up_hours, run = start.hours_until(end), meters.km.between(start, end)
    is_gap = stretches["ended_by_own"] & (up_hours > 0) & ~crosses_a_hole(coverage, since, until)
    is_measured = run.unmeasured_hours <= _MOST_UNMEASURED * up_hours
    lengths = pd.DataFrame(
        {"days": days, "up_hours": up_hours, "km": np.where(is_measured, run.best, np.nan)}
    )
    gaps = stretches[["unit_id", "series", "kind", "since"]].join(lengths[is_gap])
    return db.frame(_USUAL, gaps=gaps[is_gap | until.isna()])
