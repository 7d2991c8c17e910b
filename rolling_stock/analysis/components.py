"""The groups that are fitted: each series' components, and what renews them."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

from duckdb import DuckDBPyConnection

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

_GROUPS = """
WITH exposure AS (
    SELECT series, sum(up_hours) AS up_hours FROM unit_months JOIN units USING (unit_id) GROUP BY series
)
SELECT series, component, any_value(component_key), count(*), any_value(up_hours)
FROM part_failures JOIN exposure USING (series)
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
    up_hours: float
    renewed_by: tuple[str, ...]
    unbroken_hours: float
    """For how long from new neither a planned repair nor its own failure is likely to have renewed it."""


def find_parts(connection: DuckDBPyConnection, catalog: Catalog) -> Sequence[Part]:
    """Also makes the table `part_failures`, with a row for each part, unit and start."""
    connection.execute(_FAILURES)
    parts = []
    for name, component, key, failures, up_hours in connection.execute(_GROUPS).fetchall():
        series = catalog.get(name)
        kinds = _renewing_kinds(series, component, key) if series else ()
        first_renewal = min((_earliest_hours(series, kind) for kind in kinds if series), default=inf)
        unbroken = min(first_renewal, _UNSEEN_FAILURES * up_hours / failures)
        parts.append(Part(name, component, key, failures, up_hours, kinds, unbroken))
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
