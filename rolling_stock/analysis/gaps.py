"""What the log and the register leave unsaid."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from rolling_stock.analysis import Analysis
from rolling_stock.domain.month import Month
from rolling_stock.domain.records import SIMULATED_NOTE
from rolling_stock.intake.values.component_columns import commonest_words


@dataclass(frozen=True)
class Gaps:
    simulated: bool
    has_register: bool
    has_build_dates: bool
    has_components: bool
    has_costs: bool
    has_odometers: bool
    has_planned_repairs: bool
    unregistered_units: int
    unknown_series: tuple[str, ...]
    rows_without_duration: int
    rows_with_date_only: int
    described_failures: int
    """Unplanned rows with the fault in words."""
    described_and_named: int
    unplaced_words: tuple[str, ...]
    """The commonest words of those that have no component."""
    rows_off_the_books: int
    repairs_never_closed: int
    """Rows with no end that began before the report's month and are taken to be still in the shop."""
    months_without_rows: tuple[Month, ...]
    log_stops_on: datetime | None
    """When the last row starts, if the silence after it is too long for this log to be complete."""


# At the log's usual pace, a silence in which this many visits were due comes once in 150 times.
_MISSED_VISITS = 5
_SHORTEST_SILENCE = timedelta(days=3)

_COUNTS = """
SELECT count(component) > 0 AS has_components, count(cost) > 0 AS has_costs,
       EXISTS (FROM legs) AS has_odometers,
       count(*) FILTER (kind_class = 'planned') > 0 AS has_planned_repairs,
       count(*) FILTER (timed AND finish IS NULL) AS rows_without_duration,
       count(fault) FILTER (kind_class = 'unplanned') AS described_failures,
       count(fault) FILTER (kind_class = 'unplanned' AND component IS NOT NULL) AS described_and_named,
       count(*) FILTER (coarse) AS rows_with_date_only,
       count(*) FILTER (start < observed_from OR start >= observed_to) AS rows_off_the_books
FROM events JOIN units USING (unit_id)
"""

_UNNAMED = "events WHERE kind_class = 'unplanned' AND component IS NULL AND fault IS NOT NULL"

_UNITS = """
SELECT bool_or(registered) AS has_register, count(built) > 0 AS has_build_dates,
       count(*) FILTER (NOT registered) AS unregistered_units,
       EXISTS (FROM records WHERE note = $note) AS simulated
FROM units
"""

_NEVER_CLOSED = """
SELECT count(*) AS repairs_never_closed FROM records r JOIN units USING (series, unit)
WHERE r.finish IS NULL AND timed AND $has_durations AND start = latest_visit AND start < $start
  AND observed_to > $start AND kind_class IN ('unplanned', 'planned')
"""


def find_gaps(analysis: Analysis) -> Gaps:
    month = analysis.month
    [counts] = analysis.query(_COUNTS).to_dict("records")
    [units] = analysis.query(_UNITS, {"note": SIMULATED_NOTE}).to_dict("records")
    never_closed = analysis.query(
        _NEVER_CLOSED, {"start": month.start, "has_durations": analysis.has_durations}
    )
    series = analysis.query("SELECT DISTINCT series FROM units WHERE series <> '' ORDER BY 1")["series"]
    silent = analysis.query(
        "SELECT month FROM months EXCEPT SELECT date_trunc('month', start) FROM records ORDER BY 1"
    )
    return Gaps(
        **{str(key): value for key, value in (counts | units).items()},
        repairs_never_closed=int(never_closed["repairs_never_closed"].iloc[0]),
        unknown_series=tuple(name for name in series if not _has_norms(analysis, name)),
        months_without_rows=tuple(map(Month.of, silent["month"])),
        unplaced_words=tuple(analysis.query(commonest_words("fault", _UNNAMED))["word"]),
        log_stops_on=_early_stop(analysis),
    )


def _has_norms(analysis: Analysis, name: str) -> bool:
    series = analysis.catalog.get(name)
    return bool(series and series.strategies and not series.practice)


def _early_stop(analysis: Analysis) -> datetime | None:
    since = analysis.since(3).start
    sql = "SELECT max(start), count(DISTINCT (unit, start)) FROM records WHERE start >= ?"
    latest, visits = analysis.query(sql, [since]).iloc[0]
    if not visits or latest <= since:
        return None
    silence = analysis.month.end - latest
    is_long = silence > _SHORTEST_SILENCE and visits * (silence / (latest - since)) > _MISSED_VISITS
    return latest if is_long else None
