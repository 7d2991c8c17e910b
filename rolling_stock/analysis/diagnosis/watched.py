"""What the alerts watch: the failures of five years, and the parts of the depot that they fall in."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from rolling_stock.analysis import Analysis
from rolling_stock.analysis.month_analysis import facts_of
from rolling_stock.stats.arrays import Flags, Floats, Positions

# Five years, the three months under test, and one more for last month's report.
HISTORY_MONTHS = 64
FEWEST_FAILURES = 5
SAME_REPAIR_HOURS = 18
"""A row that begins so soon after the last one is that repair going on, as after a night's break."""
_FEWEST_OF_A_REPAIRER = 20

_FAILURES = f"""
CREATE OR REPLACE TEMP TABLE watched_failures AS
-- A row is one component's failure on one visit.
WITH failures AS (
    SELECT unit_id, series, component, start, max(finish) FILTER (has_duration) AS finish, bool_or(coarse) AS coarse,
           bool_or(ongoing) AS ongoing, min(repairer) AS repairer, sum(cost) FILTER (cost > 0) AS cost
    FROM events WHERE kind_class = 'unplanned' AND NOT outside AND start >= $start GROUP BY ALL
), waited AS (
    SELECT unit_id, visit AS start, sum(hours) AS waiting, sum(hours) FILTER (start >= visit) AS within_its_row
    FROM (SELECT DISTINCT unit_id, visit, start, epoch(finish - start) / 3600 AS hours FROM waits
          WHERE kind_class = 'unplanned' AND visit >= $start)
    GROUP BY unit_id, visit
), marked AS (
    SELECT *, 1 / count(*) OVER (PARTITION BY unit_id, start) AS share_of_visit,
           (epoch(start - if(component IS NULL, max(coalesce(finish, start)) OVER any_part,
                max(coalesce(finish, start)) OVER same_part)) / 3600 <= if(coarse, 24,
                    {SAME_REPAIR_HOURS})) IS TRUE AS goes_on
    FROM failures
    WINDOW any_part AS (PARTITION BY unit_id ORDER BY start
                        RANGE BETWEEN UNBOUNDED PRECEDING AND INTERVAL 1 SECOND PRECEDING),
           same_part AS (PARTITION BY unit_id, component ORDER BY start ROWS BETWEEN UNBOUNDED PRECEDING
               AND 1 PRECEDING)
), numbered AS (
    SELECT *, sum((NOT goes_on)::INTEGER) OVER (PARTITION BY unit_id, component ORDER BY start) AS repair,
           epoch(finish - start) / 3600 AS stood, stood - least(coalesce(within_its_row, 0), stood) AS work
    FROM marked LEFT JOIN waited USING (unit_id, start)
)
-- The first row of a repair has its hours and its cost, once it is over.
SELECT unit_id, series, start, goes_on, share_of_visit, component IS NOT NULL AS is_named,
       month_index(start) - month_index($start::TIMESTAMP) AS month,
       if(count(*) OVER (PARTITION BY component) >= {FEWEST_FAILURES}, component, NULL) AS component,
       if(count(*) OVER (PARTITION BY repairer) >= {_FEWEST_OF_A_REPAIRER}, repairer, NULL) AS repairer,
       NOT (goes_on OR bool_or(ongoing) OVER whole) AS is_whole, max(coalesce(finish, start)) OVER whole AS ended,
       if(is_whole, sum(work) OVER whole, NULL) AS hours, if(is_whole, sum(cost) OVER whole, NULL) AS money,
       if(is_whole, sum(coalesce(waiting, 0)) OVER whole, NULL) AS waiting_hours
FROM numbered WINDOW whole AS (PARTITION BY unit_id, component, repair)
"""
_CELLS = """
CREATE OR REPLACE TEMP TABLE watched_cells AS
SELECT *, row_number() OVER (ORDER BY series, component, repairer) - 1 AS cell
FROM (SELECT DISTINCT series, component, repairer FROM watched_failures)
"""
_ROWS = """
SELECT cell, unit_id, month, epoch(start) / 86400 AS start_day, epoch(ended) / 86400 AS end_day, goes_on, is_whole,
       share_of_visit, is_named, coalesce(hours, 'nan') AS "repair-time", coalesce(waiting_hours, 'nan') AS waiting,
       coalesce(money, 'nan') AS cost
FROM watched_failures AS one JOIN watched_cells AS cells ON one.series = cells.series
    AND one.component IS NOT DISTINCT FROM cells.component AND one.repairer IS NOT DISTINCT FROM cells.repairer
ORDER BY unit_id, start, cell
"""
# A row is a month of a unit that the log shows at work. One that is silent for as long as eight rows of its series
# usually take had not yet come, or has gone. Months that are left out say nothing of a rate.
SEEN_MONTHS = """
WITH seen AS (
    SELECT unit_id, series, min(start) AS first, max(coalesce(finish, start)) AS last, count(DISTINCT start) - 1 AS gaps
    FROM events GROUP BY ALL
), allowed AS (
    SELECT *, to_seconds(8 * sum(epoch(last - first)) OVER peers / nullif(sum(gaps) OVER peers, 0))
              + INTERVAL 60 DAY AS silence, min(first) OVER () AS log_first, max(last) OVER () AS log_last
    FROM seen WINDOW peers AS (PARTITION BY series)
)
SELECT unit_id, month, up_hours, km, failures FROM unit_months LEFT JOIN allowed USING (unit_id)
WHERE month >= $start AND (first > log_first + silence AND month + INTERVAL 1 MONTH <= first
                           OR last < log_last - silence AND month > last) IS NOT TRUE
"""
_HOURS = f"""
WITH seen AS (SELECT series, month, sum(up_hours) AS up FROM ({SEEN_MONTHS}) JOIN units USING (unit_id) GROUP BY ALL)
SELECT series, month_index(month) - month_index($start::TIMESTAMP) AS month, min(up) AS up,
       if(sum(metered_hours) >= min(up) / 2, sum(km) / least(sum(metered_hours), min(up)), NULL) AS km_an_hour
FROM group_months JOIN seen USING (series, month) WHERE up > 0 GROUP BY ALL
"""
_LEVELS = ((), ("series",), ("component",), ("series", "component"), ("repairer",))


@dataclass(frozen=True)
class Subject:
    """A part of the depot. None stands for all."""

    series: str | None = None
    component: str | None = None
    repairer: str | None = None


class Watched:
    """`rows` has the failures as arrays. Sums come as a row for each of the `subjects`, and a column a month.

    The first subject is the whole fleet, under the narrowest name that covers it.
    """

    def __init__(self, analysis: Analysis) -> None:
        db, self.first_month = facts_of(analysis).db, analysis.since(HISTORY_MONTHS)
        self.width = analysis.month.months_after(self.first_month) + 1
        db.run(_FAILURES, {"start": self.first_month.start})
        db.run(_CELLS)
        self.cells, self.rows = db.frame("FROM watched_cells ORDER BY cell"), db.arrays(_ROWS)
        self._cell, self._month = (self.rows[name].astype(np.intp) for name in ("cell", "month"))
        self._hours = db.frame(_HOURS, {"start": self.first_month.start})
        db.run("DROP TABLE watched_failures; DROP TABLE watched_cells")
        self.series = pd.Index(sorted({*self._hours["series"], *self.cells["series"]}), dtype=object)
        self.series_of_rows: Positions = self.series.get_indexer(pd.Index(self.cells["series"]))[self._cell]
        self.subjects, self._places = _parts(self.cells, np.bincount(self._cell, minlength=len(self.cells)))
        self.of_a_component = np.array([one.component is not None for one in self.subjects], dtype=bool)
        self.of_a_repairer = np.array([one.repairer is not None for one in self.subjects], dtype=bool)

    def sums(self, values: Floats | Flags, by: Positions | None = None, width: int = 0) -> Floats:
        """Of a value for each failure, by month, or `by` some other position below `width`."""
        by, width = (self._month, self.width) if by is None else (by, width)
        total = np.zeros(len(self.subjects) * width)
        for places in self._places[:, self._cell]:
            inside = places >= 0
            total += np.bincount(places[inside] * width + by[inside], values[inside], len(total))
        return total.reshape(-1, width)

    def failures(self, counted: Flags | None = None) -> Floats:
        """A visit with two components is a failure of each, and one of its series."""
        ones = np.ones(len(self._cell)) if counted is None else 1.0 * counted
        return np.where(
            self.of_a_component[:, None], self.sums(ones), self.sums(ones * self.rows["share_of_visit"])
        )

    def within(self, row: int) -> Flags:
        """Which failures are that subject's."""
        return np.asarray((self._places == row).any(axis=0)[self._cell])

    def by_series(self, values: Floats | Flags) -> Floats:
        places = self.series_of_rows * self.width + self._month
        return (
            np.bincount(places, values, len(self.series) * self.width).reshape(-1, self.width).astype(float)
        )

    @cached_property
    def up_hours(self) -> Floats:
        """A row a series."""
        return np.nan_to_num(self._of_series("up"))

    @cached_property
    def km_an_hour(self) -> Floats:
        """A row a series. NaN is unknown."""
        return self._of_series("km_an_hour")

    def _of_series(self, column: str) -> Floats:
        grid = np.full((len(self.series), self.width), np.nan)
        places = self.series.get_indexer(pd.Index(self._hours["series"])), self._hours["month"].to_numpy(int)
        grid[places] = self._hours[column].to_numpy(float, na_value=np.nan)
        return grid


def _parts(cells: pd.DataFrame, failures: Positions) -> tuple[list[Subject], Positions]:
    """The subjects, and for each level and cell the position of its subject, or -1.

    A part that holds nothing but a narrower one is left to that one: a fleet of one series is that series.
    """
    subjects: list[Subject] = []
    places = np.full((len(_LEVELS), len(cells)), -1)
    seen: dict[bytes, int] = {}
    for level, columns in enumerate(_LEVELS):
        groups = cells.groupby(list(columns)).indices if columns else {(): np.arange(len(cells))}
        for key, members in groups.items():
            subject = Subject(**dict(zip(columns, key if isinstance(key, tuple) else (key,), strict=True)))
            same = seen.get(np.asarray(members).tobytes())
            if same is not None and not subject.repairer:
                subjects[same] = subject
            elif same is None and (failures[members].sum() >= FEWEST_FAILURES or not columns):
                places[level, members] = seen[np.asarray(members).tobytes()] = len(subjects)
                subjects.append(subject)
    return subjects, places
