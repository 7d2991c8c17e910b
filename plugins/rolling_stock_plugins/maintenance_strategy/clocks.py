"""What the log says in up hours: how often the visits come, and how old each unit's components are."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta
from statistics import median

from rolling_stock.plugin_api import Analysis
from rolling_stock_plugins.maintenance_strategy.renewal import Renewal, UnitDue
from rolling_stock_plugins.maintenance_strategy.schedule import Schedule

_FEWEST_GAPS = 5
# How far the measured kinds may move those that the log is too short to measure.
_PACE = (0.8, 1.1)

# A gap runs to a visit from the last one that restarted its kind. Quartiles shrug off a missed row.
# `up` is a unit's clock in up hours, from an arbitrary origin.
_GAPS = """
WITH pairs AS (
    SELECT unnest($logged::VARCHAR[]) AS kind, unnest($restarted::VARCHAR[]) AS target, unnest($own::BOOLEAN[]) AS own
), marks AS (
    SELECT DISTINCT unit_id, kind, start AS moment FROM events WHERE series = $series AND kind_class = 'planned'
), stops AS (
    SELECT unit_id, start, finish,
           sum(epoch(finish - start)) OVER (PARTITION BY unit_id ORDER BY start ROWS UNBOUNDED PRECEDING) AS down
    FROM spans SEMI JOIN (FROM units WHERE series = $series) USING (unit_id)
    WHERE kind_class IN ('unplanned', 'planned', 'storage')
), clocked AS (
    SELECT m.*, (epoch(moment) - coalesce(down - greatest(0, epoch(finish - moment)), 0)) / 3600 AS up
    FROM marks m ASOF LEFT JOIN stops s ON s.unit_id = m.unit_id AND s.start <= moment
), gaps AS (
    SELECT target, own, moment, lag(moment) OVER w AS since, up - lag(up) OVER w AS hours
    FROM clocked JOIN pairs USING (kind) WINDOW w AS (PARTITION BY unit_id, target ORDER BY moment, own)
)
SELECT target, count(hours) FILTER (whole) AS gaps,
       quantile_cont(hours, [0.25, 0.5, 0.75]) FILTER (whole) AS quartiles
FROM (SELECT *, hours > 0 AND NOT EXISTS (FROM holes WHERE start < moment AND finish > since) AS whole FROM gaps)
WHERE own GROUP BY target
"""

# An age is unknown if no start is on record, or if a hole in the log may hide a later one.
_AGES = """
WITH present AS (SELECT * FROM units WHERE series = $series AND observed_to >= $end),
starts AS (
    SELECT unit_id, start AS moment FROM events SEMI JOIN present USING (unit_id)
    WHERE list_contains($kinds::VARCHAR[], kind)
       OR (kind_class = 'planned' AND kind <> 'planned' AND component = $component AND $by_repair)
       OR (kind_class = 'unplanned' AND component = $component AND ($by_repair OR outside))
    UNION ALL SELECT unit_id, built FROM present WHERE built >= observed_from
), marks AS (
    SELECT unit_id, max(moment) AS moment FROM starts GROUP BY unit_id
    HAVING max(moment) >= coalesce((SELECT max(finish) FROM holes), '-infinity')
), stood AS (
    SELECT unit_id, sum(epoch(finish - greatest(start, moment))) AS down FROM spans JOIN marks USING (unit_id)
    WHERE finish > moment AND kind_class IN ('unplanned', 'planned', 'storage') GROUP BY unit_id
)
SELECT unit, (epoch($end - moment) - coalesce(down, 0)) / 3600 AS age
FROM present LEFT JOIN marks USING (unit_id) LEFT JOIN stood USING (unit_id) ORDER BY age DESC, unit
"""


def as_practised(
    analysis: Analysis, norm: Schedule, up_share: float
) -> tuple[Schedule, Mapping[str, float], set[str]]:
    """The schedule in up hours, the scatter of the kinds measured, and the kinds that the log records."""
    series = norm.series
    pairs = [(code, target) for code in series.planned_kinds for target in series.restarted_by(code)]
    values = {
        "series": series.name,
        "logged": [code for code, _ in pairs],
        "restarted": [target for _, target in pairs],
        "own": [target in code.split("+") for code, target in pairs],
    }
    rows = analysis.query(_GAPS, values)
    hours, scatter = {}, {}
    span = (analysis.month.end - analysis.first_month.start) / timedelta(hours=1)
    for kind, gaps, quartiles in rows.itertuples(index=False):
        # A log shorter than the interval holds only the gaps that were cut short.
        if gaps >= _FEWEST_GAPS and kind in series.chain and norm.hours.get(kind, 0) < span:
            hours[kind] = float(sum(quartiles)) / 3
            scatter[kind] = float(quartiles[2] - quartiles[0]) / 1.35 / hours[kind]
    paces = [hours[kind] / norm.hours[kind] for kind in hours if kind in norm.hours]
    pace = min(max(median(paces), _PACE[0]), _PACE[1]) if paces else up_share
    return replace(norm, hours={**norm.scaled(pace).hours, **hours}), scatter, set(rows["target"])


def with_units_due(analysis: Analysis, renewal: Renewal) -> Renewal:
    """A unit is taken to work every hour until its visit."""
    month = analysis.month.shifted(1)
    values = {
        "series": renewal.series,
        "component": renewal.component,
        "kinds": list(renewal.renewed_by),
        "by_repair": renewal.counted_from == "repair",
        "end": month.start,
    }
    ages = analysis.query(_AGES, values)
    due = [
        UnitDue(unit, age, (month.start + timedelta(hours=max(0, renewal.after_hours - age))).date())
        for unit, age in ages[ages["age"] + month.hours > renewal.after_hours].itertuples(index=False)
    ]
    return replace(renewal, units_due=due, units_of_unknown_age=int(ages["age"].isna().sum()))
