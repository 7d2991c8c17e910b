"""How much of each interval a unit has used: now, and when it came for each recent visit.

A share has a low, a best and a high estimate. A unit is overdue only by the low one, and a visit is early only by the
high one, so a rough date or a distance that was filled in accuses nobody.
"""

from dataclasses import dataclass
from datetime import datetime
from functools import reduce

import numpy as np
import pandas as pd

from rolling_stock.analysis.facts.coverage import Coverage, crosses_a_hole
from rolling_stock.analysis.facts.meters import Meters, Run
from rolling_stock.stats.arrays import Flags, Floats

_HOUR = pd.Timedelta(hours=1)
_DATING_HOURS = {"minute": 0, "day": 24, "month": 31 * 24}
# A distance is called estimated when more than this share of it was filled in.
_FILLED_SHARE = 0.1
_ROUNDING = 1e-9


@dataclass(frozen=True)
class _Used:
    """Shares of the interval, by whichever limit comes first. NaN is unknown."""

    low: Floats
    best: Floats
    high: Floats
    km: Run
    engine_hours: Run


@dataclass(frozen=True)
class Clocks:
    """Its methods take the rows that `Stretches` gives."""

    meters: Meters
    coverage: Coverage
    km_per_up_hour: Floats

    def at_visits(self, stretches: pd.DataFrame, since: datetime) -> pd.DataFrame:
        ended = stretches[
            stretches["ended_by_own"] & (stretches["until"] >= since) & stretches["opens"].notna()
        ]
        used = self._used(ended, ended["until"])
        # A unit that stood unwatched after it was built may have run all that time.
        came_late = (ended["after"] == "build") & (ended["since"] > ended["place"] + 24 * _HOUR)
        overlap = (ended["since"] > ended["until"]) | (ended["place"] == ended["until"])
        doubted = ~ended["certain"] | ended["other_section"] | came_late | overlap
        doubted |= crosses_a_hole(self.coverage, ended["place"], ended["until"])
        columns = {
            "unit_id": ended["unit_id"],
            "start": ended["until"],
            "visit_kind": ended["ended_by"].astype(str),
            "kind": ended["kind"].astype(str),
            "opens": ended["opens"],
        }
        shares = {"used_low": used.low, "used": used.best, "used_high": used.high}
        columns |= {name: pd.Series(values, ended.index).mask(doubted) for name, values in shares.items()}
        return pd.DataFrame(columns).sort_values(["unit_id", "start", "kind"], ignore_index=True)

    def at_end(self, stretches: pd.DataFrame, working: Flags, end: datetime) -> pd.DataFrame:
        """`working` is by `unit_id`. A clock that cannot be trusted has no row, unless a hole is the cause."""
        running = stretches[stretches["until"].isna() & stretches["monthly"] & working[stretches["unit_id"]]]
        used = self._used(running, end)
        is_past = running["closes"] + _ROUNDING < used.best
        # A kind that is never written down only looks overdue: the depot does it, and leaves it out of the log.
        is_written = running["listed"] | running["recorded"]
        trusted = (is_written | ~is_past) & ~self._maybe_done_before_the_log(running) & ~np.isnan(used.best)
        in_hole = self._maybe_done_in_a_hole(running, trusted, is_past)
        km = running["km_before"].fillna(0) + used.km.best
        metered = self.meters.km.has_readings[running["unit_id"]] | running["km_before"].notna()
        columns = {
            "unit_id": running["unit_id"],
            **{name: running[name].astype(str) for name in ("series", "kind", "after")},
            "since": running["since"],
            "km": km,
            "metered": metered,
            "km_estimated": metered & (used.km.filled > _FILLED_SHARE * km),
            "engine_hours": np.where(running["since"].notna(), used.engine_hours.best, np.nan),
            "used_low": used.low,
            "used": used.best,
            "used_high": used.high,
            "in_hole": in_hole,
            "overdue": ~in_hole & (used.low > running["closes"] + _ROUNDING),
        }
        return pd.DataFrame(columns)[trusted].sort_values(["unit_id", "kind"], ignore_index=True)

    def _maybe_done_before_the_log(self, running: pd.DataFrame) -> pd.Series:
        """The register's repair dates a lower kind only if that could not have fallen due before the log began."""
        unlisted = running["watched_from"].notna() & ~running["listed"]
        return unlisted & (self._used(running, running["watched_from"]).best > running["opens"])

    def _maybe_done_in_a_hole(
        self, running: pd.DataFrame, trusted: pd.Series, is_past: pd.Series
    ) -> pd.Series:
        """A hole since the last repair may hide the next one, or a higher one that took its place.

        Only a clock whose window opened after the hole still stands, and only while the window is open.
        """
        if not self.coverage.holes:
            return trusted & False
        _, hole_end = self.coverage.holes[-1]
        crossed = trusted & ~(running["since"] >= hole_end)
        itself = crossed & (is_past | (self._used(running, hole_end).best > running["opens"]))
        highest = running["level"].where(itself).groupby(running["unit_id"]).transform("max")
        return itself | (crossed & (running["level"] < highest))

    def _used(self, rows: pd.DataFrame, until: pd.Series | datetime) -> _Used:
        unit, up = rows["unit_id"].to_numpy(), self.meters.up
        doubt = np.maximum(_DATING_HOURS[self.coverage.dating], 24 * rows["coarse"].to_numpy())
        hours = (pd.to_timedelta(until - rows["since"]) / _HOUR).to_numpy(float)
        end, km_before = up.at(unit, until), rows["km_before"].fillna(0).to_numpy()
        km = self.meters.km.between(up.at(unit, rows["km_since"]), end, self.km_per_up_hour, doubt)
        engine = self.meters.engine_hours.between(up.at(unit, rows["since"]), end, doubt_hours=doubt)
        # An undated repair gives a distance alone, and a limit cannot be followed without a pace.
        dated, paced = ~np.isnan(hours), ~np.isnan(self.km_per_up_hour[unit])
        engine_low, engine_best, engine_high = np.where(dated, [engine.low, engine.best, engine.high], np.nan)
        engine_best[np.isnan(self.meters.engine_hours.pace[unit])] = np.nan
        limits = [rows[name].to_numpy() for name in ("hours", "km", "engine_hours")]
        low = [hours - doubt, km_before + km.low, engine_low]
        best = [hours, np.where(paced, km_before + km.best, np.nan), engine_best]
        high = [hours + doubt, km_before + km.high, engine_high]

        def shares(values: list[Floats]) -> list[Floats]:
            return [np.maximum(value, 0) / limit for value, limit in zip(values, limits, strict=True)]

        # One limit that cannot be followed leaves no upper bound.
        bounds = [
            np.where(np.isnan(limit), 0, share) for share, limit in zip(shares(high), limits, strict=True)
        ]
        return _Used(
            reduce(np.fmax, shares(low)),
            reduce(np.fmax, shares(best)),
            reduce(np.maximum, bounds),
            km,
            engine,
        )
