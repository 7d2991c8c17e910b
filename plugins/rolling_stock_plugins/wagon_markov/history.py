"""Counting a series' transitions and hours in each state."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from rolling_stock.plugin_api import Analysis, Series
from rolling_stock_plugins.wagon_markov.params import WORKING

# The log has no rows for working: it is whatever lies between the spans. A stay that the log's edge
# or a hole cuts gives its hours, and a transition only where one was seen.
_STAYS = """
WITH placed AS (
    SELECT if(kind_class IN ('planned', 'unplanned'), kind, kind_class) AS kind, start, finish,
           observed_from, observed_to, lead(kind) OVER later AS next_kind,
           lead(kind_class) OVER later AS next_class, lead(start) OVER later AS next_start,
           coalesce(lag(finish) OVER later, observed_from) AS previous_finish
    FROM spans JOIN units USING (unit_id) WHERE series = $series
    WINDOW later AS (PARTITION BY unit_id ORDER BY start)
)
SELECT kind, start > previous_finish AND start NOT IN (SELECT finish FROM holes) AS from_work,
       CASE WHEN finish = next_start THEN if(next_class IN ('planned', 'unplanned'), next_kind, next_class)
            WHEN finish < observed_to AND finish NOT IN (SELECT start FROM holes) THEN $working END AS target,
       start > observed_from AND start NOT IN (SELECT finish FROM holes) AS seen_whole,
       count(*) AS stays, sum(epoch(finish - start)) / 3600 AS hours,
       sum((epoch(finish - start) / 3600) ** 2) AS squares,
       sum(greatest(0, epoch(finish - greatest(start, $month_start)))) / 3600 AS month_hours,
       count(*) FILTER (finish >= $until) AS today
FROM placed GROUP BY ALL ORDER BY ALL
"""

_BOOKS = """
SELECT sum(fleet_hours) AS hours, coalesce(sum(fleet_hours) FILTER (month = $month_start), 0) AS month_hours,
       count(*) FILTER (month = $month_start AND observed_to >= $until
                         AND observed_from < $until) AS today
FROM unit_months JOIN units USING (unit_id) WHERE series = $series
"""


@dataclass(frozen=True)
class History:
    transitions: Mapping[tuple[str, str], int]
    hours: Mapping[str, float]
    month_hours: Mapping[str, float]
    today: Mapping[str, float]
    """Wagons in each state at the end of the last day that the log covers."""
    variation: Mapping[str, float]
    """The standard deviation of finished stays over their mean, which is 1 for exponential stays."""


def state_of(kind: str) -> str:
    """TOV-1 is the state tov1."""
    return "".join(filter(str.isalnum, kind)).lower()


def read_history(analysis: Analysis, series: Series) -> History:
    period = {"series": series.name, "month_start": analysis.month.start, "until": analysis.coverage.until}
    stays = analysis.query(_STAYS, period | {"working": WORKING})
    books = analysis.query(_BOOKS, period).iloc[0]
    stays["state"] = stays["kind"].map(state_of)
    finished = stays[stays["target"].notna()]

    transitions: Counter[tuple[str, str]] = Counter()
    for state, count in stays[stays["from_work"]][["state", "stays"]].itertuples(index=False):
        transitions[WORKING, state] += count
    for state, target, count in finished[["state", "target", "stays"]].itertuples(index=False):
        if state != state_of(target):
            transitions[state, state_of(target)] += count

    def with_working(column: str) -> dict[str, float]:
        by_state = {str(state): float(total) for state, total in stays.groupby("state")[column].sum().items()}
        return {WORKING: max(0.0, float(books[column]) - sum(by_state.values())), **by_state}

    sums = finished[finished["seen_whole"]].groupby("state")[["stays", "hours", "squares"]].sum()
    variation = (sums["squares"] * sums["stays"] / sums["hours"] ** 2 - 1).clip(lower=0) ** 0.5
    return History(
        transitions,
        with_working("hours"),
        with_working("month_hours"),
        with_working("today"),
        {str(state): value for state, value in variation.items()},
    )
