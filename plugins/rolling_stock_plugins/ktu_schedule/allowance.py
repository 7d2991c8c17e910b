"""What the visits that were made are allowed, by series and kind."""

from collections.abc import Mapping

import pandas as pd

from rolling_stock.plugin_api import Analysis, Month, Series
from rolling_stock_plugins.ktu_schedule.gap import Norm
from rolling_stock_plugins.ktu_schedule.windows import USED

# Rows that overlap are one visit, with the norms of all its parts. Its allowance runs from the start of the work,
# and what a quick visit leaves of it goes to the month in which it ends: so the months add up to the norm, and none
# depends on a later one. An early visit earns the share of its norm that the unit had run towards the window.
_ALLOWANCES = f"""
WITH rows AS (
    SELECT unit_id, series, kind, start, repair_start, finish, ongoing, coarse, section,
           (start < max(finish) OVER earlier OR start = max(start) OVER earlier) IS NOT TRUE AS fresh
    FROM events WHERE kind_class = 'planned' AND coalesce(finish, start) >= $since AND list_contains($names, series)
    WINDOW earlier AS (PARTITION BY unit_id ORDER BY start, finish ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
), placed AS MATERIALIZED (
    SELECT *, max(start) FILTER (fresh) OVER (PARTITION BY unit_id ORDER BY start) AS moment FROM rows
), parts AS MATERIALIZED (
    SELECT unit_id, moment, coalesce(part, kind) AS kind, any_value(norm) AS norm,
           if(count(DISTINCT section) = 1, min(section), NULL) AS section
    FROM placed LEFT JOIN (
        SELECT unnest($parts::STRUCT(series VARCHAR, kind VARCHAR, part VARCHAR, norm DOUBLE)[], recursive := true)
    ) USING (series, kind) GROUP BY unit_id, moment, coalesce(part, kind)
), asked AS (SELECT unit_id, kind, moment, section FROM parts), {USED},
earned AS (
    SELECT unit_id, moment, arg_max(kind, (coalesce(norm, 'infinity'), kind)) AS kind,
           if(count(norm) = count(*), sum(norm), NULL) AS norm,
           coalesce(sum(norm * greatest(0, 1 - greatest(most, 0) / opens)) FILTER (most IS NOT NULL)
                    / nullif(sum(norm), 0), 0) AS unearned
    FROM parts LEFT JOIN used USING (unit_id, kind, moment) GROUP BY unit_id, moment
), visits AS MATERIALIZED (
    SELECT *, epoch(finish - began) / 3600 AS length, coarse AND length % 24 = 0 AS whole_days
    FROM (SELECT unit_id, series, moment, min(repair_start) AS began, max(finish) AS finish,
                 bool_or(ongoing) AS ongoing, bool_and(coarse) AS coarse FROM placed GROUP BY ALL)
    JOIN earned USING (unit_id, moment)
), periods AS (
    SELECT unnest(['month', 'year']) AS period, unnest([$month, $since]) AS opened
), pieces AS MATERIALIZED (
    SELECT period, unit_id, kind, waiting, greatest(start, opened) AS start, finish
    FROM spans JOIN periods ON finish > opened WHERE kind_class = 'planned'
), worked AS (
    SELECT period, p.unit_id, moment, sum(epoch(p.finish - p.start)) / 3600 AS hours,
           sum(greatest(0, least(epoch(p.finish - began), norm * 3600) - epoch(p.start - began))) / 3600 AS in_norm
    FROM (FROM pieces WHERE NOT waiting) p ASOF JOIN visits v ON v.unit_id = p.unit_id AND p.start >= v.moment
    GROUP BY ALL
), judged AS (
    SELECT *, CASE WHEN norm IS NULL THEN coalesce(hours, 0) WHEN length IS NULL THEN 0
                   ELSE coalesce(in_norm, 0) + if(ongoing, 0, greatest(0, norm - length)) END AS at_norm
    FROM (FROM visits JOIN periods ON finish > opened OR moment >= opened)
    LEFT JOIN worked USING (period, unit_id, moment)
    WHERE hours IS NOT NULL OR coalesce(length, 0) = 0
          AND EXISTS (FROM covered WHERE moment >= covered.start AND moment < covered.finish)
), by_kind AS (
    SELECT period, series, kind, count(length) AS visits, count(*) - count(length) AS untimed,
           sum(hours) AS hours, sum(at_norm) AS at_norm, sum(at_norm * unearned) FILTER (norm > 0) AS early,
           count(*) FILTER (unearned > 0) AS early_visits,
           sum(norm) FILTER (length IS NOT NULL) AS norms, sum(norm ** 2) FILTER (length IS NOT NULL) AS squares,
           count(norm) FILTER (whole_days) * greatest($slack, 24) AS doubt
    FROM judged GROUP BY ALL
), waited AS (
    SELECT period, series, kind, sum(epoch(finish - start)) / 3600 AS waiting
    FROM pieces JOIN units USING (unit_id) WHERE waiting AND list_contains($names, series) GROUP BY ALL
), misses AS (
    SELECT abs(ln(length / norm) - median(ln(length / norm)) OVER own) AS miss
    FROM visits WHERE length > 0 AND norm > 0 AND NOT ongoing AND NOT whole_days
    WINDOW own AS (PARTITION BY series, kind) QUALIFY count(*) OVER own >= 10
)
SELECT *, (SELECT 1.4826 * median(miss) FROM misses) AS scatter
FROM by_kind FULL JOIN waited USING (period, series, kind) ORDER BY period, series, kind
"""


def allowances(
    analysis: Analysis, norms: Mapping[str, Norm], since: Month, windows: Mapping[str, object]
) -> pd.DataFrame:
    """A row for each period, series and kind. `scatter` is the usual relative spread of a kind's downtimes."""
    parts = [
        {"series": name, "kind": code, "part": part, "norm": norm.series.kinds[part].downtime_hours}
        for name, norm in norms.items()
        for code in norm.series.planned_kinds
        for part in parts_of(norm.series, code)
    ]
    values = {"parts": parts, "names": list(norms), "since": since.start, "month": analysis.month.start}
    return analysis.query(_ALLOWANCES, {**windows, **values}).fillna(0)


def parts_of(series: Series, code: str) -> list[str]:
    """TO-3+TO-4 is both, unless the series gives it a norm of its own."""
    parts = code.split("+")
    is_combined = series.kinds[code].downtime_hours is None and all(part in series.kinds for part in parts)
    return parts if is_combined else [code]
