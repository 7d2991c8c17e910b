"""The monthly counts that alerts watch: each component within a series, and over the fleet."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rolling_stock.analysis import Analysis
from rolling_stock.stats.monitoring.shifts import FEWEST_EVENTS, Counts

# Five years, the three months under test, and one more for last month's report.
HISTORY_MONTHS = 64

_FAILURES = """
SELECT DISTINCT unit_id, series, component, start, month_index(start) - month_index($start::TIMESTAMP) AS position
FROM events WHERE kind_class = 'unplanned' AND NOT outside AND start >= $start
"""
_TOTALS = f"""
WITH visits AS (
    SELECT series, position, count(component) AS parts FROM ({_FAILURES}) GROUP BY unit_id, start, series, position
), hours AS (
    SELECT series, month_index(month) - month_index($start::TIMESTAMP) AS position, sum(up_hours) AS up
    FROM group_months WHERE month >= $start GROUP BY ALL HAVING up > 0
)
SELECT series, position, up, count(parts) AS failures, count(*) FILTER (parts > 0) AS named
FROM hours LEFT JOIN visits USING (series, position) GROUP BY ALL
"""
# Only a component with enough failures to test gets a row of months, so memory follows the log's rows.
_COMPONENTS = f"""
SELECT series, component, position, count(*) AS failures FROM ({_FAILURES}) WHERE component IS NOT NULL
GROUP BY series, component, position QUALIFY sum(count(*)) OVER (PARTITION BY component) >= {FEWEST_EVENTS}
"""


@dataclass(frozen=True)
class Subject:
    series: str | None
    """None for the fleet."""
    component: str | None
    """None for all failures together."""


def watched_counts(analysis: Analysis) -> tuple[Sequence[Subject], Counts]:
    first = analysis.since(HISTORY_MONTHS)
    width = analysis.month.months_after(first) + 1
    totals = analysis.query(_TOTALS, {"start": first.start})
    names = pd.Index(sorted(set(totals["series"])))
    up, failures, named = np.zeros((3, len(names), width))
    for grid, column in ((up, "up"), (failures, "failures"), (named, "named")):
        grid[names.get_indexer(pd.Index(totals["series"])), totals["position"]] = totals[column]
    usually_named = named.sum(axis=1, keepdims=True) / failures.sum(axis=1, keepdims=True).clip(1)
    # When clerks begin or cease to name components, every component would seem to change.
    naming = np.where((named == 0) & (failures >= FEWEST_EVENTS), 0, (named + usually_named) / (failures + 1))

    cells = analysis.query(_COMPONENTS, {"start": first.start})
    cells = cells[cells["series"].isin(names)]
    groups = cells.groupby(["component", "series"])
    keys = groups.size().index.to_frame(index=False)
    own = np.zeros((len(keys), width))
    own[groups.ngroup(), cells["position"]] = cells["failures"]
    unnamed = np.flatnonzero(named[:, -12:].sum(axis=1) < failures[:, -12:].sum(axis=1) / 2)
    subjects = [
        *map(Subject, keys["series"], keys["component"]),
        *(Subject(names[at], None) for at in unnamed),
    ]
    exposure = np.vstack([(up * naming)[names.get_indexer(pd.Index(keys["series"]))], up[unnamed]])
    events = np.vstack([own, failures[unnamed]]) * (exposure > 0)

    members: dict[str | None, list[int]] = {}
    for row, subject in enumerate(subjects):
        members.setdefault(subject.component, []).append(row)
    # Over the fleet, each series' hours weigh by its own rate, so a change of the mix is no change of rate.
    weighted = exposure * (events.sum(axis=1) / exposure.sum(axis=1).clip(1e-9))[:, None]
    shared = {
        name: rows for name, rows in members.items() if len(rows) > 1 and (name or len(rows) == len(names))
    }
    subjects += [Subject(None, name) for name in shared]
    events = np.vstack([events, *(events[rows].sum(axis=0) for rows in shared.values())])
    exposure = np.vstack([exposure, *(weighted[rows].sum(axis=0) for rows in shared.values())])
    whole = (failures.sum(axis=1) / up.sum(axis=1)) @ up
    others = (failures.sum(axis=0) - events).clip(0)
    return subjects, Counts(events, exposure, others, np.broadcast_to(whole, events.shape))
