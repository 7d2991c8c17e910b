"""What the log and the register leave unsaid."""

from dataclasses import dataclass

from rolling_stock.analysis import Analysis
from rolling_stock.domain.records import SIMULATED_NOTE
from rolling_stock.language.sql_text import commonest_words


@dataclass(frozen=True)
class Omissions:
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
    """Those with the fault in words."""
    described_and_named: int
    unplaced_words: tuple[str, ...]
    """The commonest words of those that have no component."""
    rows_off_the_books: int
    repairs_never_closed: int
    """Rows with no end that began before the report's month and are taken to be still in the shop."""
    hours_sharing_a_day: float
    """How much more the month's rows of one class would add up to, if those with only a date did not overlap."""
    unseen_units: int
    """Those outside the register that have had no row for over a year, which their series' pace cannot explain."""


_COUNTS = """
WITH described AS (
    SELECT max(component) AS component FROM events WHERE kind_class = 'unplanned' AND fault IS NOT NULL
    GROUP BY unit_id, start
)
SELECT count(component) > 0 AS has_components, count(cost) > 0 AS has_costs,
       EXISTS (FROM legs) AS has_odometers,
       count(*) FILTER (kind_class = 'planned') > 0 AS has_planned_repairs,
       count(*) FILTER (timed AND finish IS NULL) AS rows_without_duration,
       (SELECT count(*) FROM described) AS described_failures,
       (SELECT count(component) FROM described) AS described_and_named,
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

# Five visits were due in the silence. One unit in 150 is so lucky.
_UNSEEN = """
WITH seen AS (
    SELECT unit_id, units.series, count(DISTINCT start) - 1 AS gaps, epoch(max(start) - min(start)) AS span,
           max(coalesce(finish, start)) AS last
    FROM events JOIN units USING (unit_id) WHERE NOT registered GROUP BY ALL
), silent AS (
    SELECT *, (SELECT sum(greatest(0, epoch(c.finish - greatest(c.start, last)))) FROM covered c) AS silence FROM seen
)
SELECT unit_id FROM silent WINDOW peers AS (PARTITION BY series)
QUALIFY last < $end - INTERVAL 1 YEAR AND silence * sum(gaps) OVER peers > 5 * sum(span) OVER peers
"""

_NEVER_CLOSED = """
SELECT count(*) AS repairs_never_closed FROM records r JOIN units USING (series, unit)
WHERE r.finish IS NULL AND timed AND $has_durations AND start = latest_visit AND start < $start
  AND observed_to > $start AND kind_class IN ('unplanned', 'planned')
"""

# Rows of equal length are one stay, as for two components.
_SHARING_A_DAY = """
SELECT coalesce(sum(more), 0) AS hours_sharing_a_day FROM (
    SELECT (sum(DISTINCT epoch(finish - start)) - max(epoch(finish - start))) / 3600 AS more FROM events
    WHERE coarse AND start >= $start AND NOT ongoing AND kind_class IN ('planned', 'unplanned')
    GROUP BY unit_id, kind_class, start HAVING bool_or(finish::TIME > '00:00'))
"""


def find_omissions(analysis: Analysis) -> Omissions:
    month = analysis.month
    [counts] = analysis.query(_COUNTS).to_dict("records")
    [units] = analysis.query(_UNITS, {"note": SIMULATED_NOTE}).to_dict("records")
    never_closed = analysis.query(
        _NEVER_CLOSED, {"start": month.start, "has_durations": analysis.has_durations}
    )
    [sharing] = analysis.query(_SHARING_A_DAY, {"start": month.start}).to_dict("records")
    series = analysis.query("SELECT DISTINCT series FROM units WHERE series <> '' ORDER BY 1")["series"]
    unseen = analysis.query(_UNSEEN, {"end": month.end})
    return Omissions(
        **{str(key): value for key, value in (counts | units | sharing).items()},
        repairs_never_closed=int(never_closed["repairs_never_closed"].iloc[0]),
        unknown_series=tuple(name for name in series if not _has_norms(analysis, name)),
        unplaced_words=tuple(analysis.query(commonest_words("fault", _UNNAMED))["word"]),
        unseen_units=len(unseen),
    )


def _has_norms(analysis: Analysis, name: str) -> bool:
    series = analysis.catalog.get(name)
    return bool(series and series.strategies and not series.practice)
