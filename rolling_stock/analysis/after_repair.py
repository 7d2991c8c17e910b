"""Failures in the weeks after each kind of planned repair, against the same units' next months.

The comparison follows at once, so that the components are as new in it as the repair left them.
"""

import pandas as pd
from duckdb import DuckDBPyConnection

from rolling_stock.analysis.coverage import Dating
from rolling_stock.domain.month import Month
from rolling_stock.stats.excess import early_excess

WINDOW_DAYS = 30
LOOK_BACK_MONTHS = 72
# A longer comparison would be surer, but wear in it would hide a part of the excess.
_FOLLOWED_WINDOWS = 4
_FEWEST_VISITS = 10
_FEWEST_FAILURES = 5
_COLUMNS = ["series", "kind", "visits", "days", "since", "observed", "expected"]
_COLUMNS += ["excess_a_visit", "excess_low", "excess_high", "p_value"]

# A failure dated to the repair's own day may be what the repair found, so the window opens after that day.
# A visit is followed until the next of its own or a rarer kind, and yields to a rarer one just before it.
_FOLLOWED = f"""
CREATE OR REPLACE TEMP TABLE followed AS
WITH visits AS MATERIALIZED (
    SELECT unit_id, series, kind, start, bool_or(ongoing) AS ongoing,
           if($by_day OR bool_or(coarse), date_trunc('day', coalesce(max(finish), start)) + INTERVAL 1 DAY,
              coalesce(max(finish), start) + INTERVAL 1 MINUTE) AS opens
    FROM events WHERE kind_class = 'planned' AND start >= $start GROUP BY unit_id, series, kind, start
), kinds AS MATERIALIZED (
    SELECT series, kind, count(*) AS made, row_number() OVER (PARTITION BY series ORDER BY made, kind) AS place,
           greatest(1, least({WINDOW_DAYS}, floor(median(gap) / 3)))::INTEGER AS days
    FROM (SELECT *, date_diff('day', start, lead(start) OVER (PARTITION BY unit_id, kind ORDER BY start)) AS gap
          FROM visits)
    GROUP BY series, kind
), lined_up AS (
    SELECT unit_id, v.series, studied.kind, studied.days, opens, ongoing, own.place = studied.place AS is_own,
           lead(start) OVER turn AS next_visit,
           max(opens + to_days(own.days)) FILTER (own.place < studied.place) OVER turn AS taken_until
    FROM visits v JOIN kinds own USING (series, kind)
    JOIN kinds studied ON studied.series = v.series AND studied.place >= own.place
    WHERE studied.made >= {_FEWEST_VISITS}
    WINDOW turn AS (PARTITION BY unit_id, studied.place ORDER BY start, own.place)
)
SELECT row_number() OVER () AS visit, unit_id, l.series, kind, days, opens, opens + to_days(days) AS closes,
       least(next_visit, books_to, covered.finish, opens + to_days({_FOLLOWED_WINDOWS} * days)) AS ends
FROM lined_up l JOIN postings USING (unit_id) JOIN covered ON opens >= covered.start AND opens < covered.finish
WHERE is_own AND NOT ongoing AND (opens < taken_until) IS NOT TRUE AND opens >= books_from
  AND ends >= closes + to_hours(12 * days)
"""

# Running totals, read at each window's edges, keep this linear. Hours are weighted by the fleet's season,
# or repairs that are made before winter would take the blame for it. A failure's own downtime shortens its
# window and puts off the next visit, so the expected share is taken over all of the unit's visits.
_PAIRS = """
WITH failures AS (
    SELECT *, row_number() OVER (PARTITION BY unit_id ORDER BY start) AS so_far
    FROM (SELECT DISTINCT unit_id, start FROM events WHERE kind_class = 'unplanned' AND NOT outside)
), edges AS MATERIALIZED (
    SELECT visit, e.unit_id, edge, moment, coalesce(so_far, 0) AS failed
    FROM (SELECT visit, unit_id, unnest([0, 1, 2]) AS edge, unnest([opens, closes, ends]) AS moment FROM followed) e
    ASOF LEFT JOIN failures f ON e.unit_id = f.unit_id AND moment > f.start
), season AS (
    SELECT month(month) AS number, (sum(failures) + 10) / (sum(usual) + 10) AS factor
    FROM (SELECT month, failures, up_hours * sum(failures) OVER own / nullif(sum(up_hours) OVER own, 0) AS usual
          FROM group_months WINDOW own AS (PARTITION BY series))
    GROUP BY ALL
), calendar AS (
    SELECT month, coalesce(factor, 1) AS weight,
           sum(weight * epoch(month_end - month)) OVER (ORDER BY month) - weight * epoch(month_end - month) AS passed
    FROM months LEFT JOIN season ON number = month(month)
), stops AS (
    SELECT unit_id, start, finish, sum(epoch(finish - start)) OVER (PARTITION BY unit_id ORDER BY start) AS stood
    FROM spans WHERE kind_class IN ('unplanned', 'planned', 'storage')
), readings AS (
    SELECT visit, edge, failed, epoch(moment) AS clock, passed + weight * epoch(moment - month) AS weighted,
           clock - coalesce(stood - greatest(0, epoch(finish - moment)), 0) AS up
    FROM edges e ASOF JOIN calendar ON moment >= month
    ASOF LEFT JOIN stops s ON e.unit_id = s.unit_id AND moment >= s.start
), windows AS (
    SELECT b.visit, b.edge, b.failed - a.failed AS failures,
           (b.up - a.up) * (b.weighted - a.weighted) / (b.clock - a.clock) AS exposure
    FROM readings a JOIN readings b ON a.visit = b.visit AND b.edge = a.edge + 1
), pairs AS (
    SELECT unit_id, series, kind, sum(if(edge = 1, failures, 0))::DOUBLE AS early,
           sum(if(edge = 2, failures, 0))::DOUBLE AS late, sum(if(edge = 1, exposure, 0)) AS soon,
           sum(exposure) AS whole
    FROM windows JOIN followed USING (visit) GROUP BY visit, unit_id, series, kind
)
SELECT series, kind, early, late, soon / whole AS share, sum(soon) OVER own / sum(whole) OVER own AS usual
FROM pairs WHERE whole > 0 WINDOW own AS (PARTITION BY unit_id, kind)
QUALIFY early + late > 0 AND usual BETWEEN 1e-6 AND 1 - 1e-6
"""

_KINDS = """
SELECT series, kind, coalesce(visits, 0) AS visits, days, since
FROM (SELECT DISTINCT series, kind FROM events WHERE kind_class = 'planned' AND start >= ?)
LEFT JOIN (SELECT series, kind, count(*) AS visits, min(days) AS days, min(opens) AS since FROM followed GROUP BY ALL)
USING (series, kind) ORDER BY series, kind
"""


def failures_after_repairs(connection: DuckDBPyConnection, month: Month, dating: Dating) -> pd.DataFrame:
    """A row a series and planned kind, or none where the dates give only months. NaN is unknown."""
    if dating == "month":
        return pd.DataFrame(columns=_COLUMNS)
    start = month.shifted(1 - LOOK_BACK_MONTHS).start
    connection.execute(_FOLLOWED, {"start": start, "by_day": dating == "day"})
    kinds = connection.execute(_KINDS, [start]).df()
    pairs = dict(iter(connection.execute(_PAIRS).df().groupby(["series", "kind"])))
    connection.execute("DROP TABLE followed")
    rows = []
    for kind in kinds.to_dict("records"):
        own, visits = pairs.get((kind["series"], kind["kind"])), kind["visits"]
        if own is not None and visits >= _FEWEST_VISITS and len(own) >= _FEWEST_FAILURES:
            found = early_excess(*(own[name].to_numpy() for name in ("early", "late", "share", "usual")))
            kind |= {
                "observed": found.observed,
                "expected": found.expected,
                "excess_a_visit": (found.observed - found.expected) / visits,
                "excess_low": found.low / visits,
                "excess_high": found.high / visits,
                "p_value": found.p_value,
            }
        rows.append(kind)
    return pd.DataFrame(rows, columns=_COLUMNS)
