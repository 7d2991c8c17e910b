"""The observed failure intensity by a unit's age."""

import math
from dataclasses import dataclass

import pandas as pd

from rolling_stock.stats import rate_interval

_MOST_BANDS = 10
_BAND_YEARS = (1, 2, 5, 10)


@dataclass(frozen=True)
class AgeBand:
    from_years: int
    to_years: int
    up_hours: float
    failures: int
    failure_rate_per_1000h: float
    failure_rate_ci: tuple[float, float]


def age_bands(by_year: pd.DataFrame) -> list[AgeBand]:
    """Merge one series' years into bands. Empty where the register gives no build dates."""
    if by_year.empty:
        return []
    narrowest = math.ceil((by_year["age_years"].max() - by_year["age_years"].min() + 1) / _MOST_BANDS)
    width = next((years for years in _BAND_YEARS if years >= narrowest), narrowest)
    bands = by_year.groupby(by_year["age_years"] // width * width)[["up_hours", "failures"]].sum()
    low, high = rate_interval(bands["failures"], bands["up_hours"] / 1000)
    return [
        AgeBand(start, start + width, hours, failures, 1000 * failures / hours, interval)
        for start, hours, failures, interval in zip(
            bands.index, bands["up_hours"], bands["failures"], zip(low, high, strict=True), strict=True
        )
    ]
