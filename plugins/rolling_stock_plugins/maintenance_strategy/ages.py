"""Which units have a component that is old enough for its renewal."""

from dataclasses import replace
from datetime import timedelta

from rolling_stock.plugin_api import Analysis
from rolling_stock_plugins.maintenance_strategy.renewal import Renewal, UnitDue

# A life's start is unknown if none is on record, or if a hole in the log may hide a later one.
_STARTS = """
WITH starts AS (
    SELECT unit_id, start FROM events
    WHERE series = $series AND (list_contains($kinds::VARCHAR[], kind) OR component = $component AND CASE kind_class
        WHEN 'planned' THEN $by_repair AND kind <> 'planned' WHEN 'unplanned' THEN $by_repair OR outside END)
    UNION ALL SELECT unit_id, built FROM units WHERE built >= observed_from
), latest AS (
    SELECT unit_id, max(start) AS began FROM starts GROUP BY unit_id
    HAVING began >= coalesce((SELECT max(finish) FROM holes), '-infinity')
)
SELECT unit_id, unit, began FROM units LEFT JOIN latest USING (unit_id) WHERE series = $series AND standing <> 'absent'
"""


def with_units_due(analysis: Analysis, renewal: Renewal) -> Renewal:
    """A unit is taken to work every hour until its visit."""
    month = analysis.month.shifted(1)
    values = {
        "series": renewal.series,
        "component": renewal.component,
        "kinds": list(renewal.renewed_by),
        "by_repair": renewal.counted_from == "repair",
    }
    ages = analysis.query(_STARTS, values)
    ages["age"] = analysis.up_hours(ages["unit_id"], ages["began"])
    old = ages[ages["age"] + month.hours > renewal.after_hours].sort_values(
        ["age", "unit"], ascending=[False, True]
    )
    due = [
        UnitDue(unit, age, (month.start + timedelta(hours=max(0, renewal.after_hours - age))).date())
        for unit, age in zip(old["unit"].tolist(), old["age"].tolist(), strict=True)
    ]
    return replace(renewal, units_due=due, units_of_unknown_age=int(ages["age"].isna().sum()))
