"""The simulated units of one series. Times are hours from the log's first midnight."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rolling_stock.domain.month import HOURS_PER_YEAR
from rolling_stock.domain.series import Series
from rolling_stock.domain.simulation import Simulation

_JOINING_SHARE = 0.08
_LEAVING_SHARE = 0.05


def draw_units(
    series: Series, scenario: Simulation, count: int, hours: float, bad_share: float, rng: np.random.Generator
) -> pd.DataFrame:
    fate = rng.random(count)
    joins, leaves = fate < _JOINING_SHARE, fate > 1 - _LEAVING_SHARE
    change = _whole_days(rng.uniform(0.1, 0.9, count) * hours) + 24
    age = _whole_days(rng.uniform(*scenario.age_years, count) * HOURS_PER_YEAR)
    units = pd.DataFrame(
        {
            "number": _numbers(series, scenario.first_number + np.arange(count)),
            "built": np.where(joins, change, -age),
            "withdrawn": np.where(leaves, change, np.inf),
            "daily_km": scenario.daily_km * rng.uniform(0.85, 1.15, count),
            "bad": False,
        }
    )
    staying = np.flatnonzero(~joins & ~leaves)
    units.loc[rng.permutation(staying)[: round(bad_share * count)], "bad"] = True
    # On its operating clock a unit is as old when the log begins as it is by the calendar.
    units["first_clock"] = np.maximum(-units["built"], 0)
    units["last_clock"] = np.minimum(units["withdrawn"], hours) - units["built"]
    return units


def struck_units(units: pd.DataFrame, count: int | None) -> "pd.Series[bool]":
    """All of them, or the first few ordinary ones that serve throughout the log."""
    ordinary = ~units["bad"] & (units["built"] <= 0) & (units["withdrawn"] == np.inf)
    return pd.Series(True, units.index) if count is None else ordinary & (ordinary.cumsum() <= count)


def _whole_days(hours: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.floor(hours / 24) * 24


def _numbers(series: Series, serials: NDArray[np.int64]) -> NDArray[np.int64]:
    if not series.check_digit:
        return serials
    places = np.arange(len(str(serials.max())))
    weighted = serials[:, None] // 10**places % 10 * (2 - places % 2)
    total = (weighted // 10 + weighted % 10).sum(axis=1)
    return np.asarray(serials * 10 + -total % 10)
