"""The groups that are fitted: each series' components, and what renews them."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

from rolling_stock.analysis.facts.coverage import Dating
from rolling_stock.analysis.facts.workspace import Workspace
from rolling_stock.domain.records import MOST_KM_A_DAY
from rolling_stock.domain.series import Catalog, Series

# A series most of whose failures name no component is also taken as whole units, under a NULL component.
_FAILURES = """
CREATE OR REPLACE TEMP TABLE part_failures AS
WITH repairs AS NOT MATERIALIZED (
    SELECT series, component, component_key, unit_id, start, repair_start, finish, ongoing
    FROM events JOIN (SELECT unit_id, observed_from, observed_to FROM units) USING (unit_id)
    WHERE kind_class = 'unplanned' AND NOT outside AND start >= observed_from AND start < observed_to
), unnamed AS (
    SELECT series FROM (SELECT series, max(component) AS component FROM repairs GROUP BY series, unit_id, start)
    GROUP BY series HAVING 2 * count(component) <= count(*)
), assigned AS (
    FROM repairs WHERE component IS NOT NULL
    UNION ALL
    SELECT * REPLACE (NULL AS component, NULL AS component_key) FROM repairs SEMI JOIN unnamed USING (series)
)
SELECT series, component, any_value(component_key) AS component_key, unit_id, start,
       min(repair_start) AS repair_start, max(finish) AS finish, bool_or(ongoing) AS ongoing
FROM assigned GROUP BY series, component, unit_id, start
"""

# A planned row that names a component tells of a defect found there. Not so where nearly all such visits name it,
# which is their routine; where the kind renews it and no fault is given; or where the kind is only "planned",
# which may be any preventive job.
_DEFECTS = """
CREATE OR REPLACE TEMP TABLE part_defects AS
WITH named AS MATERIALIZED (
    SELECT DISTINCT series, kind, component, component_key, unit_id, start
    FROM events JOIN (SELECT unit_id, observed_from, observed_to FROM units) USING (unit_id)
    WHERE kind_class = 'planned' AND kind <> 'planned' AND component IS NOT NULL AND NOT outside
      AND start >= observed_from AND start < observed_to AND $dated
      AND (fault IS NOT NULL OR NOT list_contains($renewals::VARCHAR[], concat_ws('/', series, kind, component_key)))
), made AS (
    SELECT series, kind, count(*) AS visits FROM visits SEMI JOIN named USING (series, kind) GROUP BY ALL
)
SELECT named.* FROM named JOIN made USING (series, kind)
QUALIFY count(*) OVER (PARTITION BY series, kind, component) <= $routine * visits
"""
_ROUTINE_SHARE = 0.8

_GROUPS = """
WITH exposure AS (
    SELECT series, sum(up_hours) AS up_hours FROM group_months GROUP BY series
), ends AS (
    SELECT series, component, component_key, true AS failed FROM part_failures
    UNION ALL
    SELECT series, component, component_key, false
    FROM (SELECT DISTINCT * EXCLUDE (kind) FROM part_defects) ANTI JOIN part_failures USING (component, unit_id, start)
)
SELECT series, component, any_value(component_key), count(*) FILTER (failed), count(*) FILTER (NOT failed),
       any_value(up_hours)
FROM ends JOIN exposure USING (series)
GROUP BY series, component ORDER BY series, component NULLS FIRST
"""

# The chance of an unseen failure that is accepted when a life from before the log is taken as unbroken.
_UNSEEN_FAILURES = 0.05


@dataclass(frozen=True)
class Part:
    """A component of one series, or with no `component` the series' whole units."""

    series: str
    component: str | None
    component_key: str | None
    failures: int
    defects: int
    up_hours: float
    renewed_by: tuple[str, ...]
    unbroken_hours: float
    """For how long from new neither a planned repair nor its own failure is likely to have renewed it."""


def find_parts(db: Workspace, catalog: Catalog, dating: Dating) -> Sequence[Part]:
    """Also makes the tables `part_failures` and `part_defects`, with a row for each part, unit and start."""
    db.run(_FAILURES)
    kinds_of = ((one.name, code, kind) for one in catalog.values() for code, kind in one.kinds.items())
    renewals = [f"{name}/{code}/{key}" for name, code, kind in kinds_of for key in kind.renews]
    db.run(_DEFECTS, {"dated": dating != "month", "routine": _ROUTINE_SHARE, "renewals": renewals})
    parts = []
    for name, component, key, failures, defects, up_hours in db.rows(_GROUPS):
        series = catalog.get(name)
        kinds = _renewing_kinds(series, component, key) if series else ()
        first_renewal = min((_earliest_hours(series, kind) for kind in kinds if series), default=inf)
        unbroken = min(first_renewal, _UNSEEN_FAILURES * up_hours / (failures + defects))
        parts.append(Part(name, component, key, failures, defects, up_hours, kinds, unbroken))
    return parts


def _renewing_kinds(series: Series, component: str | None, key: str | None) -> tuple[str, ...]:
    """A whole unit is renewed by what renews every one of its components."""
    needed = {key} if component is not None else set(series.components)
    return tuple(code for code, kind in series.kinds.items() if needed and needed <= set(kind.renews))


def _earliest_hours(series: Series, kind: str) -> float:
    """A kind with no interval is done on demand, which a young unit is taken not to need."""
    intervals = [one.intervals[kind] for one in series.strategies.values() if kind in one.intervals]
    early_percent, _ = series.kinds[kind].tolerance_percent or (0, 0)
    # An engine runs for at most one hour in each.
    limits = (hours for one in intervals for hours in (one.in_hours(MOST_KM_A_DAY), one.engine_hours))
    shortest = min(filter(None, limits), default=inf)
    return shortest * (1 + early_percent / 100)
