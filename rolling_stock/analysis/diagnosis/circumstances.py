"""Where a rise in failures lies within its part: on a few units, or under one recorded cause."""

from collections.abc import Sequence
from dataclasses import dataclass

from rolling_stock.analysis import Analysis
from rolling_stock.analysis.diagnosis.watched import Subject
from rolling_stock.domain.month import Month
from rolling_stock.stats.comparison import binomial_tail, discoveries

_OWN = """
kind_class = 'unplanned' AND NOT outside
AND ($series::VARCHAR IS NULL OR series = $series) AND ($component::VARCHAR IS NULL OR component = $component)
"""
_UNITS = f"""
WITH failed AS (
    SELECT unit_id, series, count(DISTINCT start) AS failures FROM events WHERE {_OWN} AND start >= $start GROUP BY ALL)
SELECT units.series, unit, coalesce(failures, 0) AS failures, up
FROM (SELECT unit_id, sum(up_hours) AS up FROM unit_months WHERE month >= $start GROUP BY ALL)
JOIN units USING (unit_id) LEFT JOIN failed USING (unit_id)
WHERE units.series IN (SELECT series FROM failed) AND (up > 0 OR failures > 0) ORDER BY 3 DESC, unit_id
"""
_CAUSES = f"""
SELECT cause, count(*) FILTER (start >= $start) AS now, sum(now) OVER () AS all_now,
       (count(*) - now + 0.5) / (sum(count(*) - now) OVER () + 1) AS share_before, sum(count(*) - now) OVER ()
           AS all_before
FROM events WHERE {_OWN} AND cause IS NOT NULL GROUP BY cause ORDER BY now - all_now * share_before DESC, cause
"""


@dataclass(frozen=True)
class Circumstances:
    units_failed: int
    few_units: Sequence[tuple[str, str]]
    """The series and numbers of the units that have most of it, if a few do."""
    cause: tuple[str, int] | None
    """One that has grown beyond its earlier share, with its failures."""


def circumstances_of(analysis: Analysis, subject: Subject, since: Month, excess: float) -> Circumstances:
    values = {"start": since.start, "series": subject.series, "component": subject.component}
    units = analysis.query(_UNITS, values)
    # A day at least, or a unit that failed at once and stood ever since would seem the worst.
    up = units["up"].clip(lower=24)
    chances = binomial_tail(units["failures"], units["failures"].sum(), up / up.sum())
    few = units[discoveries(chances, 0.05) & (units["failures"] > 1)]
    if few["failures"].sum() < excess / 2:
        few = few[:0]
    causes, cause = analysis.query(_CAUSES, values), None
    for first in causes[:1].to_dict("records"):
        chance = binomial_tail(first["now"], first["all_now"], first["share_before"])
        if first["all_before"] >= 10 and first["now"] >= excess / 2 and chance * len(causes) < 0.01:
            cause = first["cause"], int(first["now"])
    return Circumstances(
        int((units["failures"] > 0).sum()), list(zip(few["series"], few["unit"], strict=True)), cause
    )
