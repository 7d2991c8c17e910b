"""How far any unit ran between any two moments: in up hours, km and engine hours.

A unit runs only while it is up. So a leg's distance is spread over the leg's up hours, and what no leg measured is
filled in at the unit's pace for each up hour.

All units' time lies end to end on one line of whole milliseconds. One binary search then serves the whole fleet,
several times faster than an ASOF join, and fastest for moments that come in order.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rolling_stock.analysis.facts.workspace import Workspace
from rolling_stock.domain.month import HOURS_PER_YEAR
from rolling_stock.domain.records import MOST_KM_A_DAY
from rolling_stock.stats.arrays import Flags, Floats, Positions

MS_AN_HOUR = 3_600_000
# The register may date a repair from long before the log.
_MS_BEFORE_THE_LOG = 100 * 365 * 24 * MS_AN_HOUR
# Running totals are whole millionths, so a difference of two is exact however large the fleet.
_MILLIONTHS, _LONGEST_LEG = 1e6, 1e9

_FEWEST_OWN_HOURS = 3 * 24
_STEADY_LEG_HOURS = 7 * 24
# What was not measured is taken to lie between these shares of the usual pace. An unsteady series lowers the first.
_SLOWEST, _FASTEST = 0.8, 2.0


@dataclass(frozen=True)
class Moments:
    """Moments of units, as places on the line of all time and on the line of up time alone."""

    unit_id: Positions
    place: Positions
    up: Positions

    def hours_until(self, later: "Moments") -> Floats:
        """The up hours."""
        return np.asarray(np.maximum(later.up - self.up, 0) / MS_AN_HOUR)


class Timeline:
    """Time with the stays of the given classes taken out. A stay stops a unit in a hole, or another depot, too."""

    def __init__(self, db: Workspace, first: datetime, end: datetime, classes: Sequence[str]) -> None:
        self._origin, self._end = np.array([first, end], "datetime64[ms]").view(np.int64) - [
            _MS_BEFORE_THE_LOG,
            0,
        ]
        stops = db.arrays(f"""
            SELECT unit_id, start, finish FROM (FROM logged_stays UNION ALL BY NAME FROM failures_elsewhere)
            WHERE kind_class IN {list(classes)} AND finish > start ORDER BY 1, 2""")
        starts, ends = (self._place(stops["unit_id"], stops[edge]) for edge in ("start", "finish"))
        # Where stays overlap, each keeps the part after those before it.
        ends = np.maximum.accumulate(ends)
        starts[1:] = np.maximum(starts[1:], ends[:-1])
        # An empty stop comes first, so that every moment has one before it.
        self._starts, self._stood = np.r_[-1, starts], np.r_[0, 0, np.cumsum(ends - starts)]

    def at(self, unit_id: ArrayLike, moment: ArrayLike | datetime) -> Moments:
        units = np.asarray(unit_id)
        place = self._place(units, moment)
        last = np.searchsorted(self._starts, place, "right") - 1
        stood = np.minimum(self._stood[last] + place - self._starts[last], self._stood[last + 1])
        return Moments(units, place, place - stood)

    def _place(self, unit_id: ArrayLike, moment: ArrayLike | datetime) -> Positions:
        # As integers, an unknown moment is the earliest of all.
        ms = (
            np.clip(np.asarray(moment, "datetime64[ms]").view(np.int64), self._origin, self._end)
            - self._origin
        )
        return np.asarray(np.asarray(unit_id, np.int64) * (self._end - self._origin + 1) + ms)


@dataclass(frozen=True)
class Run:
    """Distance, or engine hours, over stretches of time. NaN is unknown."""

    measured: Floats
    """Of a leg that lies partly inside, the share of its up hours."""
    unmeasured_hours: Floats
    filled: Floats
    low: Floats
    high: Floats

    @property
    def best(self) -> Floats:
        return self.measured + self.filled


class Meter:
    """The odometers, or the engines' hour meters, of all units. The public arrays are by `unit_id`."""

    def __init__(self, legs: dict[str, Floats], up: Timeline, series: Positions, most_a_day: float) -> None:
        """`legs` are in the order of their units and starts. `series` numbers each unit's series."""
        unit, run = legs["unit_id"], np.minimum(legs["run"], _LONGEST_LEG)
        start, end = up.at(unit, legs["start"]), up.at(unit, legs["finish"])
        # Of two periods of a sheet that overlap, the first ends where the second begins.
        lengths = np.minimum(end.up, np.r_[start.up[1:], end.up[-1:]]) - start.up
        self._starts, self._up_at_start = np.r_[-1, start.place], np.r_[0, start.up]
        self._metered = np.r_[0, 0, np.cumsum(lengths)]
        self._totals = np.r_[0, 0, np.cumsum(np.round(run * _MILLIONTHS).astype(np.int64))]

        self.has_readings: Flags = np.bincount(unit, minlength=len(series)) > 0
        hours = lengths / MS_AN_HOUR
        last_leg = np.searchsorted(unit, np.arange(len(series)), "right")
        in_last_year = self._metered[last_leg + 1][unit] - self._metered[2:] < HOURS_PER_YEAR * MS_AN_HOUR
        # A leg that the log says was spent standing, as on hire, tells nothing of the pace.
        telling = in_last_year & (hours > 0) & (run <= most_a_day * (hours / 24 + 1))
        unit, run, hours = unit[telling], run[telling], hours[telling]
        self.pace = _paces(unit, run, hours, series)
        """For each up hour, over the unit's last measured year, or else its series'."""
        self._slowest = _slowest_shares(unit, run / hours / self.pace[unit], hours, series)

    def between(
        self, start: Moments, end: Moments, pace: Floats | None = None, doubt_hours: Floats | float = 0
    ) -> Run:
        """`pace` replaces the measured one. The stretch may be up to `doubt_hours` shorter than it is dated."""
        unit = start.unit_id
        pace = (self.pace if pace is None else pace)[unit]
        (floor_a, part_a, ceiling_a, metered_a), (floor_b, part_b, ceiling_b, metered_b) = map(
            self._read, (start, end)
        )
        measured = np.maximum(floor_b - floor_a + part_b - part_a, 0) / _MILLIONTHS
        unmeasured = np.maximum(end.up - start.up - (metered_b - metered_a), 0) / MS_AN_HOUR
        filled = np.where(unmeasured > 0, unmeasured * pace, 0)
        sure = np.maximum(floor_b - ceiling_a, 0) / _MILLIONTHS
        likely = measured - sure + np.nan_to_num(filled - doubt_hours * pace)
        most = (ceiling_b - floor_a) / _MILLIONTHS + _FASTEST * filled
        low = sure + self._slowest[unit] * np.maximum(likely, 0)
        return Run(measured, unmeasured, filled, low, np.where(self.has_readings[unit], most, np.nan))

    def _read(self, at: Moments) -> tuple[Positions, Floats, Positions, Positions]:
        """The last true reading, the run since it, the next true reading, and the up time that legs cover."""
        leg = np.searchsorted(self._starts, at.place) - 1
        length = self._metered[leg + 1] - self._metered[leg]
        inside = np.minimum(at.up - self._up_at_start[leg], length)
        floor = self._totals[leg + (inside == length)]
        ceiling = np.where(inside > 0, self._totals[leg + 1], floor)
        return (
            floor,
            (ceiling - floor) * (inside / np.maximum(length, 1)),
            ceiling,
            self._metered[leg] + inside,
        )


def _paces(unit: Positions, run: Floats, hours: Floats, series: Positions) -> Floats:
    own_run, own_hours = (np.bincount(unit, values, len(series)) for values in (run, hours))
    series_run, series_hours = (np.bincount(series, values)[series] for values in (own_run, own_hours))
    is_enough = (own_hours >= _FEWEST_OWN_HOURS) & (own_run > 0)
    run, hours = np.where(is_enough, own_run, series_run), np.where(is_enough, own_hours, series_hours)
    return np.asarray(run / np.where(run > 0, hours, np.nan))


def _slowest_shares(unit: Positions, shares: Floats, hours: Floats, series: Positions) -> Floats:
    """The share of its pace that a unit of each series keeps up in 19 legs of 20."""
    long = hours >= _STEADY_LEG_HOURS
    by_series = pd.Series(shares[long]).groupby(series[unit[long]]).quantile(0.05)
    return np.asarray(np.fmin(by_series.reindex(series).to_numpy(float), _SLOWEST))


class Meters:
    """Reads the tables `units`, `logged_stays`, `legs` and `engine_legs`."""

    def __init__(self, db: Workspace, first: datetime, end: datetime) -> None:
        self.up = Timeline(db, first, end, ["unplanned", "planned", "storage"])
        numbered = "SELECT unit_id, dense_rank() OVER (ORDER BY series) AS number FROM units"
        units = db.arrays(numbered)
        series = np.zeros(units["unit_id"].max() + 1, np.intp)
        series[units["unit_id"]] = units["number"]

        def meter(table: str, column: str, most_a_day: float) -> Meter:
            legs = f"SELECT unit_id, start, finish, {column} AS run FROM {table} ORDER BY ALL"
            return Meter(db.arrays(legs), self.up, series, most_a_day)

        self.km = meter("legs", "km", MOST_KM_A_DAY)
        self.engine_hours = meter("engine_legs", "engine_hours", 24)
