"""Failures that come back soon after a repair."""

from dataclasses import dataclass

import pandas as pd
from scipy.special import gammainc

from rolling_stock.analysis import Analysis
from rolling_stock.analysis.diagnosis.peers import WINDOW_MONTHS
from rolling_stock.analysis.diagnosis.watched import SAME_REPAIR_HOURS, Subject

REPEAT_DAYS = 7
_SIGNIFICANCE, _LEAST_RATIO = 0.004, 1.3

# Where the log names no components at all, any failure of the unit counts as the same one. A failure that
# starts during the earlier repair is part of that visit, not a repeat.
_VISITS = f"""
WITH visits AS MATERIALIZED (
    SELECT unit_id, series, coalesce(component, '') AS component, min(component_key) AS component_key, start,
           coalesce(max(finish), start) AS finish, epoch(max(finish) - start) / 3600 AS hours
    FROM events
    WHERE kind_class = 'unplanned' AND NOT outside AND coalesce(finish, start) >= $start - to_days($days)
      AND (component IS NOT NULL OR NOT EXISTS (FROM events WHERE component IS NOT NULL))
    GROUP BY unit_id, series, component, start
), spaced AS (
    SELECT *, max(finish) OVER earlier AS repaired,
           start >= repaired AND start <= repaired + to_days($days) AS soon,
           soon AND start <= repaired + INTERVAL {SAME_REPAIR_HOURS} HOUR AS goes_on
    FROM visits WINDOW earlier AS (PARTITION BY unit_id, component ORDER BY start
                                   ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
)
"""

_LISTED = f"""{_VISITS}, renewals AS (
    SELECT unit_id, kind, renewing.component_key, finish FROM events
    JOIN (SELECT unnest($series::VARCHAR[]) AS series, unnest($kinds::VARCHAR[]) AS kind,
                 unnest($renewed::VARCHAR[]) AS component_key) renewing USING (series, kind)
    WHERE finish >= $start - to_days($days)
), found AS (
    SELECT unit_id, component, start, hours, repaired, '' AS after_kind FROM spaced WHERE soon
    UNION ALL
    SELECT unit_id, component, start, hours, renewals.finish, kind FROM spaced
    JOIN renewals USING (unit_id, component_key)
    WHERE start BETWEEN renewals.finish AND renewals.finish + to_days($days)
)
SELECT series, unit, component, start, hours, after_kind, epoch(start - repaired) / 86400 AS days_after
FROM found JOIN units USING (unit_id) WHERE start >= $start
QUALIFY row_number() OVER (PARTITION BY unit_id, component, start ORDER BY repaired DESC, after_kind) = 1
ORDER BY hours DESC, start, unit_id, component
"""

# Were a unit's n failures of one component scattered at random over its up hours, each of the n - 1 gaps would
# be short with this chance. A unit that merely fails often is therefore not taken for a badly repaired one.
_AGAINST_CHANCE = f"""{_VISITS}, pairs AS (
    SELECT unit_id, component, count(*) AS visits, count(*) FILTER (soon AND repaired >= $start) AS repeats,
           sum(hours) FILTER (soon AND repaired >= $start) AS hours
    FROM spaced WHERE start >= $start AND goes_on IS NOT TRUE GROUP BY unit_id, component
), exposure AS (
    SELECT unit_id, sum(up_hours) AS up FROM unit_months WHERE month >= $start AND km IS DISTINCT FROM 0
    GROUP BY unit_id HAVING up > 0
)
SELECT series, component, sum(repeats) AS observed, sum(hours) AS lost,
       sum((visits - 1) * (1 - greatest(0, 1 - 24 * $days / up) ** visits)) AS expected
FROM pairs JOIN exposure USING (unit_id) JOIN units USING (unit_id) GROUP BY ALL ORDER BY ALL
"""


@dataclass(frozen=True)
class RepeatExcess:
    repeats: int
    expected: float
    excess_hours: float | None
    subject: Subject
    """The series or the component that has nearly all of the excess, if one does."""


def month_repeats(analysis: Analysis) -> pd.DataFrame:
    """This month's failures soon after the component's own repair, or after a planned one (`after_kind`)."""
    renewing = [
        (name, code, component)
        for name, series in analysis.catalog.items()
        for code, kind in series.kinds.items()
        for component in kind.renews
    ]
    lists = {
        key: [row[index] for row in renewing] for index, key in enumerate(("series", "kinds", "renewed"))
    }
    return analysis.query(_LISTED, {"start": analysis.month.start, "days": REPEAT_DAYS, **lists})


def repeat_excess(analysis: Analysis) -> RepeatExcess | None:
    """The last twelve months' repeats, if chance does not explain them."""
    period = {"start": analysis.since(WINDOW_MONTHS).start, "days": REPEAT_DAYS}
    cells = analysis.query(_AGAINST_CHANCE, period)
    repeats, hours, expected = (float(cells[name].sum()) for name in ("observed", "lost", "expected"))
    if repeats < _LEAST_RATIO * expected or not repeats or gammainc(repeats, expected) >= _SIGNIFICANCE:
        return None
    carriers = {}
    for name in ("series", "component"):
        parts = cells.groupby(name)[["observed", "expected"]].sum().astype(float)
        excess = parts["observed"] - parts["expected"]
        carries = (excess >= 0.75 * (repeats - expected)) & (parts["expected"] < 0.5 * expected)
        carriers[name] = next(iter(excess.index[carries]), None) or None
    lost = hours * (1 - expected / repeats) if hours > 0 else None
    return RepeatExcess(int(repeats), expected, lost, Subject(**carriers))
