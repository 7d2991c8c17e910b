"""The bays that a programme needs, and its repairs moved within their windows to need fewer."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rolling_stock_plugins._shared.due import Floats
from rolling_stock_plugins.repair_programme.visits import days_in_months

# A narrower window is left to the monthly plan.
_MOVABLE_DAYS = 20
_PASSES = 2
# The monthly plan can part repairs that meet for a day or two, but not those that fill a week.
_WEEK = 7
SLACK_BAYS = 0.05
"""A month that is over by less is taken to fit."""


@dataclass(frozen=True)
class Load:
    """Bays in use in each month's busiest week."""

    bays: int
    needed: Sequence[float]
    levelled: Sequence[float]

    def short_months(self, *, levelled: bool) -> list[int]:
        load = self.levelled if levelled else self.needed
        return [month for month, bays in enumerate(load) if bays > self.bays + SLACK_BAYS]


@dataclass(frozen=True)
class Shop:
    bays: Mapping[str, int]
    elsewhere: Collection[str]
    is_working: NDArray[np.bool_]
    """Of each day of the year. A visit starts on a working day, and runs through the others."""
    planned: Mapping[tuple[str, str, str], tuple[int, str]]
    """The day and the depot that the monthly plan gives a series' unit for a kind."""

    def level(self, visits: pd.DataFrame, edges: Floats) -> tuple[dict[str, Load], "pd.Series[float]"]:
        """Each depot's load, and each visit's start after levelling. `visits` include the repairs under way."""
        visits = self._on_their_days(visits, edges)
        here = visits[visits["recorded"] & ~visits["kind"].isin(self.elsewhere)]
        here = here.assign(days=np.ceil(here["norm_hours"] / 24).clip(lower=1))
        loads, starts = {}, visits["start"].copy()
        for depot, bays in self.bays.items():
            own = here[here["depot"] == depot]
            is_long = (own["days"] > 1) & own["unit"].notna()
            long = own[is_long]
            load = self._spread(own[~is_long], edges) + _by_day(long, len(self.is_working))
            needed = _busiest_weeks(load, edges)
            if max(needed) > bays + SLACK_BAYS:
                starts[long.index], load = self._levelled(long, load, bays, edges)
            loads[depot] = Load(bays, needed, _busiest_weeks(load, edges))
        return loads, starts

    def _on_their_days(self, visits: pd.DataFrame, edges: Floats) -> pd.DataFrame:
        """The plan's day, or else the last working one by the due day, or the next if that is outside the window."""
        due, working = np.floor(visits["start"].to_numpy()), np.flatnonzero(self.is_working)
        # The year's ends stand in where a shop has no working day left.
        working = np.r_[0, working, len(self.is_working) - 1]
        before = working[np.searchsorted(working[1:], due, "right").clip(max=len(working) - 1)]
        after = working[1:][np.searchsorted(working[1:], due).clip(max=len(working) - 2)]
        soonest = np.maximum(np.floor(visits["opens"]), np.where(due < edges[1], 0, edges[1]))
        is_too_soon = (before < soonest) | ~self.is_working[before]
        start = np.where(visits["opens"].isna(), visits["start"], np.where(is_too_soon, after, before))
        visits = visits.assign(start=start)
        keys = ["series", "unit", "kind"]
        first = visits[(due < edges[1]) & visits["opens"].notna()].drop_duplicates(keys)
        places = first[keys].itertuples(name=None)
        if placed := {
            at: self.planned[key] for at, *names in places if (key := tuple(names)) in self.planned
        }:
            for name, values in zip(("start", "depot"), zip(*placed.values(), strict=True), strict=True):
                visits.loc[list(placed), name] = values
        return visits

    def _spread(self, visits: pd.DataFrame, edges: Floats) -> Floats:
        """Evenly over each month. A visit of one day needs a working one."""
        days = visits["days"].to_numpy()
        days = np.where(days == 1, 1 / max(self.is_working.mean(), 1 / _WEEK), days)
        a_day = days_in_months(visits, days, edges) / np.diff(edges)
        return np.repeat(a_day, np.diff(edges).astype(int))

    def _levelled(
        self, visits: pd.DataFrame, load: Floats, bays: int, edges: Floats
    ) -> tuple[Floats, Floats]:
        """One stay at a time, the longest first, goes to the nearest day that most lessens the squared shortage.

        So a shortage that cannot be avoided is spread thin. The first month is the plan's, and takes no more.
        """
        starts, days, counts = (visits[name].to_numpy().copy() for name in ("start", "days", "count"))
        wide = visits.assign(place=np.arange(len(visits)))[
            visits["closes"] - visits["opens"] >= _MOVABLE_DAYS
        ]
        stays = _with_room(wide, edges).sort_values("days", ascending=False, kind="stable")
        # A stay may run on into the next year.
        load = np.r_[load, np.zeros(int(days.max(initial=0)))]
        for stay in stays.to_dict("records") * _PASSES:
            places, span = stay["places"], np.arange(int(stay["days"]))
            now, own = int(starts[places[0]]), counts[places] @ (span < days[places, None])
            if (load[now + span] <= bays).all():
                continue
            load[now + span] -= own
            allowed = np.arange(np.ceil(stay["first"]), stay["last"], dtype=int)
            tried = np.r_[now, allowed[self.is_working[allowed]]]
            over = load[tried[:, None] + span] - bays
            added = ((over + own).clip(0) ** 2 - over.clip(0) ** 2).sum(axis=1)
            starts[places] = best = tried[np.argmin(added + 1e-6 * np.abs(tried - now))]
            load[best + span] += own
        return starts, load


def _by_day(visits: pd.DataFrame, year: int) -> Floats:
    first, counts = visits["start"].to_numpy(int), visits["count"].to_numpy()
    ends = (first + visits["days"].to_numpy(int)).clip(max=year)
    return np.cumsum(np.bincount(first, counts, year + 1) - np.bincount(ends, counts, year + 1))[:year].round(
        9
    )


def _busiest_weeks(load: Floats, edges: Floats) -> list[float]:
    months = np.split(load, edges[1:].astype(int))[:-1]
    return [float(np.convolve(days, np.ones(_WEEK), "valid").max() / _WEEK) for days in months]


def _with_room(wide: pd.DataFrame, edges: Floats) -> pd.DataFrame:
    """A row a stay, with its `first` and `last` start. Two stays of one unit each keep to their half of the gap.

    A chance and the visit that it would replace are one stay. Nothing is pushed out of the year.
    """
    stays: pd.DataFrame = (
        wide[wide["start"] >= edges[1]]
        .groupby(["series", "unit", "start"], as_index=False)
        .agg(opens=("opens", "max"), closes=("closes", "min"), days=("days", "max"), places=("place", list))
    )
    end, by_unit = stays["start"] + stays["days"], stays.groupby(["series", "unit"])
    after = (by_unit["start"].shift(-1) - end).clip(lower=0).fillna(np.inf)
    before = after.groupby([stays["series"], stays["unit"]]).shift().fillna(np.inf)
    first = np.maximum(stays["opens"].clip(lower=edges[1]), stays["start"] - before / 2)
    last = np.minimum(stays["closes"].clip(upper=edges[-1] - stays["days"]), stays["start"] + after / 2)
    return stays.assign(first=first, last=last)
