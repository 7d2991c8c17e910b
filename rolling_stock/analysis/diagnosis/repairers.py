"""Crews and works after whose repairs units fail more than after the others' like repairs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rolling_stock.analysis import Analysis
from rolling_stock.analysis.diagnosis.quantities import like_repairs
from rolling_stock.analysis.diagnosis.repeats import REPEAT_DAYS
from rolling_stock.analysis.diagnosis.watched import Watched
from rolling_stock.domain.month import Month
from rolling_stock.stats.arrays import Floats
from rolling_stock.stats.comparison import binomial_tail

AFTER_PLANNED_DAYS = 60
_PERIODS_MONTHS = (12, 24, 60)
_FEWEST_REPAIRS, _LEAST_RATIO = 8, 1.5
# A unit's own rate is drawn toward its series' by so many failures.
_LENT_FAILURES = 2
_A_UNITS_SPAN_DAYS = 1e6

# A visit is followed until the next of its kind.
_PLANNED = f"""
WITH done AS (
    SELECT unit_id, kind, start, min(repairer) AS repairer FROM events
    WHERE kind_class = 'planned' AND repairer IS NOT NULL AND start >= $start GROUP BY ALL
)
SELECT unit_id, series, kind, repairer, month_index(start) - month_index($start::TIMESTAMP) AS month,
       epoch(coalesce(finish, start)) / 86400 AS end_day,
       least(epoch(lead(start) OVER own) / 86400, end_day + {AFTER_PLANNED_DAYS}) AS last_day
FROM visits LEFT JOIN done USING (unit_id, kind, start) WHERE start >= $start AND NOT ongoing AND EXISTS (FROM done)
WINDOW own AS (PARTITION BY unit_id, kind ORDER BY start) QUALIFY repairer IS NOT NULL ORDER BY unit_id, start, kind
"""
_UNITS = """
SELECT unit_id, up_hours * sum(failures) OVER peers / sum(up_hours) OVER peers AS expected, failures,
       epoch(observed_to) / 86400 AS last_day
FROM (SELECT unit_id, sum(up_hours) + 1 AS up_hours, sum(failures) AS failures FROM unit_months
      WHERE month >= $start GROUP BY ALL)
JOIN units USING (unit_id) WINDOW peers AS (PARTITION BY series)
"""


@dataclass(frozen=True)
class PoorRepairer:
    name: str
    since: Month
    observed: int
    expected: float
    interval: tuple[float, float]
    """Of the ratio, at 95 %."""
    days: int
    kinds: Sequence[tuple[str, str]]
    """The series and planned kinds that were compared, the most telling first. Empty for unplanned repairs."""


def poor_repairers(analysis: Analysis, watched: Watched, chance: float) -> Iterator[PoorRepairer]:
    if (
        analysis.coverage.dating == "month"
        or analysis.query("FROM events WHERE repairer IS NOT NULL LIMIT 1").empty
    ):
        return
    rows, start = watched.rows, {"start": watched.first_month.start}
    unplanned = pd.DataFrame({name: rows[name] for name in ("unit_id", "month", "end_day")}).assign(
        like=like_repairs(watched),
        repairer=watched.cells["repairer"].to_numpy()[rows["cell"].astype(int)],
        last_day=rows["end_day"] + REPEAT_DAYS,
    )[rows["is_whole"].astype(bool)]
    planned = analysis.query(_PLANNED, start)
    planned["like"] = planned.groupby(["series", "kind"]).ngroup()
    units = analysis.query(_UNITS, start).set_index("unit_id").astype(float)
    for repairs, days in (
        (unplanned.drop_duplicates(["unit_id", "end_day"]), REPEAT_DAYS),
        (planned, AFTER_PLANNED_DAYS),
    ):
        followed = _followed(repairs.dropna(subset="repairer"), watched, units)
        if (names := followed["repairer"].nunique()) > 1:
            yield from _worst(watched, followed, days, chance / 2 / names)


def _followed(repairs: pd.DataFrame, watched: Watched, units: pd.DataFrame) -> pd.DataFrame:
    """With the failures in each one's window, and its exposure: the days, times the unit's and the month's own rates.

    So a crew is not blamed for getting the worse units, or for working through a bad time.
    """
    rows = watched.rows
    own = units.reindex(repairs["unit_id"]).set_index(repairs.index)
    last = np.fmin(repairs["last_day"].astype(float), own["last_day"])
    fresh = ~rows["goes_on"].astype(bool)
    moments = np.unique((rows["unit_id"] * _A_UNITS_SPAN_DAYS + rows["start_day"])[fresh])
    opens, closes = (
        np.searchsorted(moments, repairs["unit_id"] * _A_UNITS_SPAN_DAYS + day + 1e-4)
        for day in (repairs["end_day"], last)
    )
    by_month = watched.failures(fresh)[0], watched.up_hours.sum(axis=0)
    usual = by_month[1] * by_month[0].sum() / by_month[1].sum()
    season = ((by_month[0] + 10) / (usual + 10))[repairs["month"].to_numpy(int)]
    exposure = (
        (last - repairs["end_day"])
        * season
        * (own["failures"] + _LENT_FAILURES)
        / (own["expected"] + _LENT_FAILURES)
    )
    return repairs.assign(failures=closes - opens, exposure=exposure).query("exposure > 0")


def _worst(watched: Watched, followed: pd.DataFrame, days: int, chance: float) -> Iterator[PoorRepairer]:
    """Each is told for the period in which it is surest, unless its last year shows nothing."""
    periods = [
        _against_others(followed[followed["month"] >= watched.width - months]) for months in _PERIODS_MONTHS
    ]
    lately = periods[0].set_index("repairer")
    tried = pd.concat(periods).sort_values("p_value", kind="stable").drop_duplicates("repairer")
    is_sure = (tried["p_value"] < chance / 2) & (tried["observed"] >= _LEAST_RATIO * tried["expected"])
    for one in tried[is_sure & (tried["repairs"] >= _FEWEST_REPAIRS)].to_dict("records"):
        name, ratio = one["repairer"], one["observed"] / one["expected"]
        if name in lately.index and lately["observed"][name] > 0.8 * lately["expected"][name]:
            own = followed[(followed["repairer"] == name) & (followed["month"] >= one["first"])]
            kinds = (
                own.groupby(["series", "kind"])["failures"].sum().sort_values(ascending=False).index
                if "kind" in own
                else []
            )
            spread = math.exp(1.96 * one["error"])
            since = watched.first_month.shifted(int(one["first"]))
            yield PoorRepairer(
                name,
                since,
                round(one["observed"]),
                one["expected"],
                (ratio / spread, ratio * spread),
                days,
                list(kinds),
            )


def _against_others(followed: pd.DataFrame) -> pd.DataFrame:
    """A row a repairer, by Mantel and Haenszel's comparison within like repairs."""
    cells = followed.groupby(["like", "repairer"], as_index=False).agg(
        observed=("failures", "sum"),
        exposure=("exposure", "sum"),
        repairs=("failures", "size"),
        first=("month", "min"),
    )
    whole = cells.groupby("like")[["observed", "exposure"]].transform("sum")
    share = cells["exposure"] / whole["exposure"]
    cells = cells.assign(
        total=whole["observed"],
        fair=whole["observed"] * share,
        above=cells["observed"] * (1 - share),
        below=(whole["observed"] - cells["observed"]) * share,
    )[share < 0.98]
    found = (
        cells.groupby("repairer")
        .sum(numeric_only=True)
        .assign(first=cells.groupby("repairer")["first"].min())
    )
    found = found[found["observed"] > 0].reset_index()
    dispersion = _dispersion(followed)
    observed, total = (found[name].to_numpy(float) for name in ("observed", "total"))
    return found.assign(
        expected=observed * found["below"].clip(lower=0.25) / found["above"],
        p_value=binomial_tail(
            (observed + 0.5) / dispersion, total / dispersion, found["fair"].to_numpy(float) / total
        ),
        error=np.sqrt(dispersion * (1 / observed + 1 / (total - observed).clip(0.5))),
    )


def _dispersion(followed: pd.DataFrame) -> float:
    """Bursts on one unit are one piece of evidence and not many."""
    own = followed.groupby("repairer")[["failures", "exposure"]].transform("sum")
    fitted: Floats = (followed["exposure"] * own["failures"] / own["exposure"]).to_numpy(float)
    return max(1.0, float(((followed["failures"] - fitted) ** 2).sum() / max(fitted.sum(), 1e-9)))
