"""Failures in the weeks after each kind of planned repair, against the same units' next months.

The comparison follows at once, so that the components are as new in it as the repair left them.
"""

import pandas as pd

from rolling_stock.analysis.facts.coverage import Dating
from rolling_stock.analysis.facts.workspace import Workspace
from rolling_stock.domain.month import Month
from rolling_stock.stats.monitoring.excess import early_excess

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
WITH recent AS (
    SELECT unit_id, series, kind, start, ongoing,
           if($by_day OR coarse, date_trunc('day', coalesce(finish, start)) + INTERVAL 1 DAY,
              coalesce(finish, start) + INTERVAL 1 MINUTE) AS opens
    FROM visits WHERE start >= $start
), kinds AS MATERIALIZED (
    SELECT series, kind, count(*) AS made, (row_number() OVER (ORDER BY series, made, kind))::INTEGER AS place,
           greatest(1, least({WINDOW_DAYS}, floor(median(gap) / 3)))::INTEGER AS days
    FROM (SELECT series, kind,
                 date_diff('day', start, lead(start) OVER (PARTITION BY unit_id, kind ORDER BY start)) AS gap
          FROM recent)
    GROUP BY series, kind
), lined_up AS (
    SELECT unit_id, studied.place, opens, own.place = studied.place AND NOT ongoing AS is_studied,
           lead(start) OVER turn AS next_visit,
           max(if(own.place < studied.place, opens + to_days(own.days), NULL)) OVER turn AS taken_until
    FROM recent v JOIN kinds own USING (series, kind)
    JOIN kinds studied ON studied.series = v.series AND studied.place >= own.place
    WHERE studied.made >= {_FEWEST_VISITS}
    WINDOW turn AS (PARTITION BY unit_id, studied.place ORDER BY start, own.place ROWS UNBOUNDED PRECEDING)
)
SELECT unit_id, kinds.series, kind, place, days, opens, opens + to_days(days) AS closes,
       least(next_visit, books_to, covered.finish, opens + to_days({_FOLLOWED_WINDOWS} * days)) AS ends
FROM lined_up JOIN kinds USING (place) JOIN postings USING (unit_id)
JOIN covered ON opens >= covered.start AND opens < covered.finish
WHERE is_studied AND (opens < taken_until) IS NOT TRUE AND opens >= books_from AND ends >= closes + to_hours(12 * days)
"""

# Hours are weighted by the fleet's season, or repairs that are made before winter would take the blame for it.
# A failure's own downtime shortens its window and puts off the next visit, so the expected share is taken over all
# of the unit's visits.
_PAIRS = """
WITH failures AS MATERIALIZED (
    SELECT DISTINCT unit_id, start FROM events
    WHERE kind_class = 'unplanned' AND NOT outside AND start >= (SELECT min(opens) FROM followed)
), visits AS (
    SELECT rowid AS visit, unit_id, place, opens, closes, ends FROM followed
), struck AS (
    SELECT visit, sum((start < closes)::INTEGER) AS early, count(*) - early AS late
    FROM visits JOIN failures USING (unit_id) WHERE start >= opens AND start < ends GROUP BY visit
), season AS (
    SELECT month(month) AS number, (sum(failures) + 10) / (sum(usual) + 10) AS factor
    FROM (SELECT month, failures, up_hours * sum(failures) OVER own / nullif(sum(up_hours) OVER own, 0) AS usual
          FROM group_months WINDOW own AS (PARTITION BY series))
    GROUP BY ALL
), calendar AS (
    SELECT month, coalesce(factor, 1) AS weight,
           sum(weight * epoch(month_end - month)) OVER (ORDER BY month) - weight * epoch(month_end - month) AS passed
    FROM months LEFT JOIN season ON number = month(month)
), stood AS (
    SELECT visit, sum(shared_us(start, finish, opens, closes) / 1e6) AS soon,
           sum(shared_us(start, finish, closes, ends) / 1e6) AS later
    FROM visits JOIN (
        SELECT unit_id, start, finish FROM spans
        WHERE kind_class IN ('unplanned', 'planned', 'storage') AND finish > (SELECT min(opens) FROM followed)
    ) USING (unit_id) WHERE finish > opens AND start < ends GROUP BY visit
), weighted AS (
    SELECT visits.*, a.passed + a.weight * epoch(opens - a.month) AS at_opening,
           b.passed + b.weight * epoch(closes - b.month) AS at_closing,
           c.passed + c.weight * epoch(ends - c.month) AS at_end
    FROM visits JOIN calendar a ON a.month = date_trunc('month', opens)
    JOIN calendar b ON b.month = date_trunc('month', closes)
    JOIN calendar c ON c.month = date_trunc('month', ends - INTERVAL 1 MICROSECOND)
), pairs AS (
    SELECT unit_id, place, coalesce(early, 0)::DOUBLE AS early, coalesce(late, 0)::DOUBLE AS late,
           (1 - coalesce(stood.soon, 0) / epoch(closes - opens)) * (at_closing - at_opening) AS at_first,
           at_first + (1 - coalesce(later, 0) / epoch(ends - closes)) * (at_end - at_closing) AS whole
    FROM weighted LEFT JOIN struck USING (visit) LEFT JOIN stood USING (visit)
), usually AS (
    SELECT unit_id, place, sum(at_first) / sum(whole) AS usual FROM pairs WHERE whole > 0 GROUP BY ALL
)
SELECT place, early, late, at_first / whole AS share, usual FROM pairs JOIN usually USING (unit_id, place)
WHERE whole > 0 AND early + late > 0 AND usual BETWEEN 1e-6 AND 1 - 1e-6
"""

_KINDS = """
SELECT series, kind, coalesce(visits, 0) AS visits, days, since, coalesce(place, 0) AS place
FROM (SELECT DISTINCT series, kind FROM visits WHERE start >= ?)
LEFT JOIN (SELECT series, kind, place, days, count(*) AS visits, min(opens) AS since FROM followed GROUP BY ALL)
USING (series, kind) ORDER BY series, kind
"""


def failures_after_repairs(db: Workspace, month: Month, dating: Dating) -> pd.DataFrame:
    """A row a series and planned kind, or none where the dates give only months. NaN is unknown."""
    if dating == "month":
        return pd.DataFrame(columns=_COLUMNS)
    start = month.shifted(1 - LOOK_BACK_MONTHS).start
    db.run(_FOLLOWED, {"start": start, "by_day": dating == "day"})
    kinds = db.frame(_KINDS, [start])
    pairs = dict(iter(db.frame(_PAIRS).groupby("place")))
    db.run("DROP TABLE followed")
    rows = []
    for kind in kinds.to_dict("records"):
        own, visits = pairs.get(kind["place"]), kind["visits"]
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
