"""What a failure usually takes, in hours and in money."""

from dataclasses import dataclass
from datetime import datetime

from rolling_stock.analysis.facts.workspace import Workspace

# A cost of 0 is taken as not filled in. Outside damage is no failure of the component.
_COSTS = """
WITH of_components AS MATERIALIZED (
    SELECT series, component, unit_id, start, epoch(max(finish) FILTER (has_duration) - start) / 3600 AS hours,
           sum(cost) FILTER (cost > 0) AS cost
    FROM events WHERE kind_class = 'unplanned' AND NOT outside AND start >= ? GROUP BY series, component, unit_id, start
), failures AS (
    SELECT series, component, hours, cost FROM of_components WHERE component IS NOT NULL
    UNION ALL
    SELECT series, NULL, max(hours), sum(cost) FROM of_components GROUP BY series, unit_id, start
)
SELECT series, component, avg(hours), avg(cost), coalesce(stddev(cost), avg(cost)) / sqrt(count(cost))
FROM failures GROUP BY GROUPING SETS ((series, component), (component))
"""


@dataclass(frozen=True)
class FailureCost:
    """Means for one failure. None is unknown."""

    hours: float | None = None
    money: float | None = None
    money_error: float | None = None
    """The mean's standard error."""


def failure_costs(db: Workspace, since: datetime) -> dict[tuple[str | None, str | None], FailureCost]:
    """By series and component. None stands for the whole fleet, and for the whole unit."""
    rows = db.rows(_COSTS, [since])
    return {(series, component): FailureCost(*means) for series, component, *means in rows}
