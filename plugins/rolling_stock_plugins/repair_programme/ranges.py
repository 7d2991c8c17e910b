"""How far the year's visits may differ from the programme's, and the ranges that follow."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from rolling_stock_plugins.repair_programme.habits import RANGE_Z

Range = tuple[float, float]
_KIND, _STAY = ["series", "kind"], ["series", "unit", "kind"]


def uncertainties(visits: pd.DataFrame, heavy: pd.DataFrame, year_days: float) -> pd.DataFrame:
    """The year's visits and the heavy ones after it, with the numbers that may `enter` or `leave` it.

    `heavy` reaches beyond the year. `by_chance` is the variance of a visit that no clock dates.
    """
    made = visits.groupby(_STAY).size().rename("made")
    is_later = heavy.groupby(_STAY).cumcount() >= heavy.join(made, _STAY)["made"].fillna(0)
    later = heavy[is_later & (heavy["opens"] < year_days) & (heavy["start"] > year_days - 2 * heavy["slip"])]

    def crossing(rows: pd.DataFrame) -> "pd.Series[float]":
        distance = (rows["start"] - year_days).abs() / rows["slip"].clip(lower=1)
        return pd.Series(rows["count"] * ndtr(-distance.fillna(np.inf)))

    leave = crossing(visits)
    is_heavy = pd.MultiIndex.from_frame(visits[_KIND]).isin(pd.MultiIndex.from_frame(heavy[_KIND]))
    by_chance = visits["count"] * (1 - visits["count"].where(visits["unit"].notna(), 0)).clip(lower=0)
    # Light visits come evenly, so as many slip into the year as out of it.
    inside = visits.assign(leave=leave, enter=leave * ~is_heavy, by_chance=by_chance)
    return pd.concat(
        [inside, later.assign(leave=0.0, enter=crossing(later), by_chance=0.0)], ignore_index=True
    )


def range_of(value: float, rows: pd.DataFrame, each: "pd.Series[float] | float", *reaches: float) -> Range:
    """Of a sum to which a visit adds `each`. `reaches` are what other causes may add or take."""
    other = np.square(reaches).sum() + RANGE_Z**2 * (rows["by_chance"] * each**2).sum()
    means = [(rows[way] * each).sum() for way in ("leave", "enter")]
    squares = [RANGE_Z**2 * (rows[way] * (1 - rows[way]) * each**2).sum() for way in ("leave", "enter")]
    shift, reach = means[1] - means[0], np.sqrt(other + sum(squares))
    # Visits that can only leave the year add nothing to it, and the other way round.
    down, up = (mean + np.sqrt(other + square) for mean, square in zip(means, squares, strict=True))
    return float(max(0, value - np.clip(reach - shift, 0, down))), float(
        value + np.clip(reach + shift, 0, up)
    )
