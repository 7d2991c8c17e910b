"""The observed failure intensity by a unit's age."""

import math
from dataclasses import dataclass

from rolling_stock.plugin_api import Analysis
from rolling_stock.stats import rate_interval

_MOST_BANDS = 10
_BAND_YEARS = (1, 2, 5, 10)

# A month goes to the age at its middle. Only a build date gives an age: a unit may join a depot when old.
_BY_YEAR = """
SELECT greatest(0, floor(epoch(month + INTERVAL 15 DAY - built) / 86400 / 365.25))::INTEGER AS years,
       sum(up_hours) AS up_hours, sum(failures)::BIGINT AS failures
FROM unit_months JOIN units USING (unit_id) WHERE series = ? AND built IS NOT NULL
GROUP BY ALL HAVING sum(up_hours) > 0
"""


@dataclass(frozen=True)
class AgeBand:
    from_years: int
    to_years: int
    up_hours: float
    failures: int
    failure_rate_per_1000h: float
    failure_rate_ci: tuple[float, float]


def intensity_by_age(analysis: Analysis, series: str) -> list[AgeBand]:
    """Empty where the register gives no build dates."""
    by_year = analysis.query(_BY_YEAR, [series])
    if by_year.empty:
        return []
    narrowest = math.ceil((by_year["years"].max() - by_year["years"].min() + 1) / _MOST_BANDS)
    width = next((years for years in _BAND_YEARS if years >= narrowest), narrowest)
    bands = by_year.groupby(by_year["years"] // width * width)[["up_hours", "failures"]].sum()
    low, high = rate_interval(bands["failures"], bands["up_hours"] / 1000)
    return [
        AgeBand(start, start + width, hours, failures, 1000 * failures / hours, interval)
        for start, hours, failures, interval in zip(
            bands.index, bands["up_hours"], bands["failures"], zip(low, high, strict=True), strict=True
        )
    ]
