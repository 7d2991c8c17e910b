"""The bays that a programme needs, and its repairs moved within their windows to need fewer."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rolling_stock_plugins._shared.due import Floats
from rolling_stock_plugins.repair_programme.visits import days_in_months

# A narrower window seldom reaches into another month.
_MOVABLE_DAYS = 20
_PASSES = 2
SLACK_BAYS = 0.05
"""A month that is over by less is taken to fit."""


@dataclass(frozen=True)
class Load:
    """Bays in use on each month's mean day."""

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
    working_share: float
    """Of the week's days. A visit of one day needs a working one, and longer ones run through the others."""

    def level(self, visits: pd.DataFrame, edges: Floats) -> tuple[dict[str, Load], "pd.Series[float]"]:
        """Each depot's load, and each visit's start after levelling. `visits` include the repairs under way."""
        here = visits[visits["recorded"] & ~visits["kind"].isin(self.elsewhere)]
        loads, starts = {}, visits["start"].copy()
        for depot, bays in self.bays.items():
            own = here[here["depot"] == depot]
            days = np.ceil(own["norm_hours"].to_numpy() / 24).clip(1)
            days[days == 1] /= self.working_share
            shares = days_in_months(own, days, edges) / np.diff(edges)
            needed = shares.sum(axis=0)
            starts[own.index], levelled = _levelled(own, days, shares, bays, edges)
            loads[depot] = Load(bays, needed.tolist(), levelled.tolist())
        return loads, starts


def _levelled(
    visits: pd.DataFrame, days: Floats, shares: Floats, bays: int, edges: Floats
) -> tuple[Floats, Floats]:
    """One repair at a time, the longest first, goes to the nearest day that most lessens the squared shortage.

    The first month is the plan's, and takes no more. Nothing is pushed out of the year.
    """
    starts, load = visits["start"].to_numpy().copy(), shares.sum(axis=0)
    if (load <= bays + SLACK_BAYS).all():
        return starts, load
    # A chance and the visit that it would replace are one stay, and move together.
    wide = visits.assign(place=np.arange(len(visits)), days=days)[
        visits["closes"] - visits["opens"] >= _MOVABLE_DAYS
    ]
    stays = _with_room(wide, edges)
    counts, month_days = visits["count"].to_numpy(), np.diff(edges)
    for stay in stays.sort_values("days", ascending=False, kind="stable").to_dict("records") * _PASSES:
        places = stay["places"]
        own = shares[places].sum(axis=0)
        if not own[load > bays].any():
            continue
        now = starts[places[0]]
        tried = np.r_[now, np.arange(np.ceil(stay["first"]), stay["last"])][:, None, None]
        moved = np.diff(np.clip(edges, tried, tried + days[places, None])) * counts[places, None] / month_days
        shortage = ((load - own + moved.sum(axis=1) - bays).clip(0) ** 2).sum(axis=1)
        best = np.argmin(shortage + 1e-6 * np.abs(tried.ravel() - now))
        load, shares[places], starts[places] = (
            load - own + moved[best].sum(axis=0),
            moved[best],
            tried[best].item(),
        )
    return starts, load


def _with_room(wide: pd.DataFrame, edges: Floats) -> pd.DataFrame:
    """A row a stay, with its `first` and `last` start. Two stays of one unit each keep to their half of the gap."""
    stays = wide.groupby(["series", "unit", "start"], as_index=False).agg(
        opens=("opens", "max"), closes=("closes", "min"), days=("days", "max"), places=("place", list)
    )
    end, by_unit = stays["start"] + stays["days"], stays.groupby(["series", "unit"])
    after = (by_unit["start"].shift(-1) - end).clip(lower=0).fillna(np.inf)
    before = after.groupby([stays["series"], stays["unit"]]).shift().fillna(np.inf)
    first = np.maximum(stays["opens"].clip(lower=edges[1]), stays["start"] - before / 2)
    last = np.minimum(stays["closes"].clip(upper=edges[-1] - stays["days"]), stays["start"] + after / 2)
    return stays.assign(first=first, last=last)
