"""The visits that were made, by series and kind: what they took, and what they are allowed."""

from collections.abc import Sequence

import pandas as pd

from rolling_stock.plugin_api import Analysis, Month, Series

_BY_KIND = """
WITH recent AS (
    SELECT *, (start < max(finish) OVER earlier OR start = lag(start) OVER earlier) IS NOT TRUE AS begins_a_stay
    FROM visits WHERE coalesce(finish, start) >= $since AND list_contains($names, series)
    WINDOW earlier AS (PARTITION BY unit_id ORDER BY start, finish ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
), placed AS MATERIALIZED (
    -- Visits of different kinds that overlap are one stay in the shop, which is known by its start.
    SELECT *, max(start) FILTER (begins_a_stay) OVER (PARTITION BY unit_id ORDER BY start) AS stay FROM recent
), parts AS (
    -- A row is one of the kinds that a visit combines. A stay earns each kind's norm once.
    SELECT unit_id, start, kind, coalesce(unearned, 0) AS unearned,
           downtime * sections_in_turn / count(*) OVER (PARTITION BY unit_id, stay, part) AS norm
    FROM placed LEFT JOIN (
        SELECT unnest($parts::STRUCT(series VARCHAR, kind VARCHAR, part VARCHAR, downtime DOUBLE)[], recursive := true)
    ) USING (series, kind) LEFT JOIN (
        SELECT unnest($unit_id::INTEGER[]) AS unit_id, unnest($start::TIMESTAMP[]) AS start,
               unnest($visit_kind::VARCHAR[]) AS kind, unnest($kind::VARCHAR[]) AS part,
               unnest($unearned::DOUBLE[]) AS unearned
    ) USING (unit_id, start, kind, part)
), normed AS MATERIALIZED (
    FROM placed JOIN (
        SELECT unit_id, start, kind, if(count(norm) = count(*), sum(norm), NULL) AS norm,
               coalesce(sum(norm * unearned) / nullif(sum(norm), 0), 0) AS unearned
        FROM parts GROUP BY unit_id, start, kind
    ) USING (unit_id, start, kind)
), stays AS MATERIALIZED (
    SELECT unit_id, stay, min(repair_start) AS began, bool_or(ongoing) AS unfinished,
           if(count(hours) > 0, least(sum(hours), epoch(max(finish) - began) / 3600), NULL) AS stay_hours,
           if(count(norm) = count(*), sum(norm), NULL) AS stay_norm
    FROM normed GROUP BY unit_id, stay
), periods AS (
    SELECT unnest(['month', 'year']) AS period, unnest([$month, $since]) AS opened
), pieces AS MATERIALIZED (
    SELECT period, unit_id, kind, waiting, greatest(start, opened) AS start, finish
    FROM spans JOIN periods ON finish > opened WHERE kind_class = 'planned'
), worked AS (
    -- A row is a stay's work inside a period. `done_before` is how much of the stay's work came earlier.
    SELECT period, p.unit_id, stay, sum(epoch(p.finish - p.start)) / 3600 AS inside,
           greatest(0, least(stay_hours - inside, epoch(min(p.start) - began) / 3600)) AS done_before
    FROM (FROM pieces WHERE NOT waiting) p ASOF JOIN stays s ON s.unit_id = p.unit_id AND p.start >= s.stay
    GROUP BY period, p.unit_id, stay, stay_hours, began
), judged AS MATERIALIZED (
    -- A row is a visit in a period. A stay is allowed the first hours of its work, up to its norm, and what a quick
    -- one leaves goes to the period in which it ends. So the months add up to the norm, and none depends on a later
    -- one. Its visits share the hours as their norms do.
    SELECT *, if(stay_norm > 0, norm, coalesce(hours, 0) + 1e-9) AS weight,
           weight / nullif(sum(weight) OVER (PARTITION BY period, unit_id, stay), 0) AS share,
           CASE WHEN stay_norm IS NULL OR stay_hours IS NULL THEN coalesce(inside, 0)
                ELSE least(coalesce(inside, 0), greatest(0, stay_norm - coalesce(done_before, 0)))
                     + if(unfinished, 0, greatest(0, stay_norm - stay_hours)) END AS stay_allowed,
           if(stay_norm > 0 AND hours IS NOT NULL, stay_hours * norm / stay_norm, hours) AS length,
           coarse AND hours % 24 = 0 AS whole_days,
           greatest(hours - greatest(0, epoch(opened - repair_start) / 3600),
                    if(finish > opened, least(hours, inside * share), 0), 0) AS own_inside
    FROM (FROM normed JOIN periods ON finish > opened OR start >= opened) JOIN stays USING (unit_id, stay)
    JOIN (SELECT unit_id, observed_from, observed_to FROM units) USING (unit_id)
    LEFT JOIN worked USING (period, unit_id, stay)
    WHERE inside IS NOT NULL OR coalesce(stay_hours, 0) = 0 AND start >= observed_from AND start < observed_to
          AND NOT EXISTS (FROM holes WHERE stay >= holes.start AND stay < holes.finish)
), by_kind AS (
    SELECT period, series, kind, count(hours) AS visits, count(*) - count(hours) AS untimed,
           sum(inside * share) AS worked, sum(stay_allowed * share) AS at_norm,
           sum(stay_allowed * share * unearned) FILTER (stay_norm > 0) AS early,
           count(*) FILTER (unearned > 0 AND hours IS NOT NULL) AS early_visits,
           sum(norm) FILTER (hours IS NOT NULL) AS norms, sum(norm ** 2) FILTER (hours IS NOT NULL) AS squares,
           count(norm) FILTER (whole_days) AS in_whole_days, bool_and(whole_days) AS all_in_whole_days,
           stddev_samp(length) FILTER (NOT ongoing) AS spread,
           -- A visit across the period's edge counts by its share, and one under way by the share of its norm.
           sum(coalesce(own_inside / nullif(greatest(hours, if(ongoing, norm, 0)), 0), 1))
               FILTER (hours IS NOT NULL) AS visit_shares,
           max({'hours': (coalesce(inside, 0) - stay_allowed * (1 - unearned)) * share, 'unit_id': unit_id}, 2) AS worst
    FROM judged GROUP BY period, series, kind
), waited AS (
    SELECT period, series, kind, sum(epoch(finish - start)) / 3600 AS waiting,
           max({'hours': epoch(finish - start) / 3600, 'unit_id': unit_id}, 2) AS longest_waits
    FROM pieces JOIN units USING (unit_id) WHERE waiting AND list_contains($names, series) GROUP BY ALL
), misses AS (
    SELECT abs(ln(length / norm) - median(ln(length / norm)) OVER own) AS miss
    FROM judged WHERE period = 'year' AND length > 0 AND norm > 0 AND NOT ongoing AND NOT whole_days
    WINDOW own AS (PARTITION BY series, kind) QUALIFY count(*) OVER own >= 10
)
SELECT * EXCLUDE (worst, longest_waits) REPLACE (all_in_whole_days::INTEGER AS all_in_whole_days),
       list_reverse_sort(list_filter(list_concat(worst, longest_waits), lambda one: one.hours > 0))[:2] AS worst,
       (SELECT 1.4826 * median(miss) FROM misses) AS scatter
FROM by_kind FULL JOIN waited USING (period, series, kind) ORDER BY period, series, kind
"""


def visits_by_kind(analysis: Analysis, every: Sequence[Series], since: Month) -> pd.DataFrame:
    """A row for each series, kind and period: the `month`, and the `year` from `since`.

    `scatter` is the usual relative spread of a kind's downtimes. `worst` has the units and the excess hours of its
    two stays that went furthest over.
    """
    parts = [
        {"series": series.name, "kind": code, "part": part, "downtime": series.kinds[part].downtime_hours}
        for series in every
        for code in series.planned_kinds
        for part in parts_of(series, code)
    ]
    values = {"names": [series.name for series in every], "since": since.start, "month": analysis.month.start}
    rows = analysis.query(_BY_KIND, {**values, "parts": parts, **_early_visits(analysis)})
    units = analysis.query("SELECT unit_id, series, unit FROM units").set_index("unit_id")
    rows["worst"] = rows["worst"].map(
        lambda worst: [
            (analysis.catalog.unit_label(*units.loc[one["unit_id"]]), one["hours"]) for one in worst
        ]
    )
    return rows.fillna(dict.fromkeys(rows.columns.drop(["spread", "worst"]), 0))


def _early_visits(analysis: Analysis) -> dict[str, list[object]]:
    """An early visit earns the share of its norm that the unit had run towards the window."""
    clocks = analysis.clocks_at_visits()
    clocks["unearned"] = 1 - clocks["used_high"] / clocks["opens"]
    early = clocks[clocks["unearned"] > 1e-9]
    return {name: early[name].tolist() for name in ("unit_id", "start", "visit_kind", "kind", "unearned")}


def parts_of(series: Series, code: str) -> list[str]:
    """TO-3+TO-4 is both, unless the series gives it a norm of its own."""
    parts = code.split("+")
    is_combined = series.kinds[code].downtime_hours is None and all(part in series.kinds for part in parts)
    return parts if is_combined else [code]
