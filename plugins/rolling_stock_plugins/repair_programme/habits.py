"""What the log shows of each kind of repair and of failures: how long, how often, how dear, and how steady."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rolling_stock.plugin_api import Analysis, Catalog, ParameterError
from rolling_stock_plugins.repair_programme.params import Options

_PAST_MONTHS, _FEWEST_MONTHS, _FEWEST_VISITS = 36, 6, 5
_LEAST_TRAFFIC_DOUBT = 0.05
RANGE_Z = 1.645

# A kind's recent visits are those of twelve months, or its last ten if these are more.
_KINDS = """
WITH last_ten AS (
    SELECT series, kind, list_min(max(start, 10)) AS since FROM visits GROUP BY ALL
), recent AS (
    SELECT series, kind, start, cost, if(hours > 0 AND NOT ongoing, hours, NULL) AS hours
    FROM visits JOIN last_ten USING (series, kind) WHERE start >= least(since, $year)
), made AS (
    SELECT series, kind, min(start) AS first, count(*) AS visits, count(*) FILTER (start >= $year) AS in_a_year,
           avg(hours) AS work, coalesce(var_samp(hours), 0) AS variance, avg(cost) FILTER (cost > 0) AS price
    FROM recent GROUP BY ALL
), waited AS (
    SELECT series, kind, sum(epoch(finish - start)) / 3600 AS waiting
    FROM spans JOIN units USING (unit_id) JOIN made USING (series, kind) WHERE waiting AND finish >= first GROUP BY ALL
)
SELECT series, kind, in_a_year, work + coalesce(waiting, 0) / visits AS hours, variance, visits, price
FROM made LEFT JOIN waited USING (series, kind) ORDER BY ALL
"""
_PACE = """
SELECT sum(km) / sum(up_hours) AS km_an_hour FROM unit_months WHERE month >= $start AND km > 0 AND up_hours > 0
GROUP BY month ORDER BY month
"""


@dataclass(frozen=True)
class Habit:
    """Of one kind in one series."""

    a_unit_day: float = 0
    hours: float | None = None
    """The mean stay, with its waiting."""
    variance: float = 0
    visits: int = 1
    """How many stays those two rest on."""
    price: float | None = None
    used: float | None = None
    """The share of its interval at which the depot makes it, where there are visits enough to tell."""
    spread: float | None = None
    """The standard deviation of that share."""


@dataclass(frozen=True)
class Failures:
    a_unit_day: float
    hours_each: float
    doubt: float
    """The standard error of a year's hours, as a share of them."""


class Habits:
    def __init__(
        self, analysis: Analysis, known: Catalog, options: Options, forecast: Mapping[str, Any] | None
    ) -> None:
        year = (
            analysis.indicators("series", 12)
            .set_index("series")[["fleet_hours", "storage_hours", "planned_hours"]]
            .astype(float)
        )
        service = (year["fleet_hours"] - year["storage_hours"].fillna(0)).clip(lower=24)
        self.planned_share: dict[Any, float] = (
            (year["planned_hours"].fillna(0) / service).clip(upper=0.5).to_dict()
        )
        rows = analysis.query(_KINDS, {"year": analysis.since(12).start})
        rows["in_a_year"] = (rows["in_a_year"] / rows["series"].map(service / 24)).fillna(0)
        rows = rows.merge(_shares_used(analysis), "left", ["series", "kind"])
        self.logged: dict[str, dict[str, Habit]] = {}
        """By series and kind."""
        for series, kind, *values in rows.astype(object).where(rows.notna(), None).itertuples(index=False):
            self.logged.setdefault(series, {})[kind] = Habit(*values)
        self.has_durations = analysis.has_durations
        self.stated_prices = _stated_prices(known, options)
        months = analysis.monthly_indicators(months=_PAST_MONTHS).query("up_hours > 0")
        self.failures = _failures(analysis, months, forecast)
        self.traffic_doubt = _traffic_doubt(analysis)
        """By what share the year's distance may differ from the last one's."""

    def of(self, series: str, kind: str) -> Habit:
        return self.logged.get(series, {}).get(kind, Habit())


def _shares_used(analysis: Analysis) -> pd.DataFrame:
    made = analysis.clocks_at_visits().merge(analysis.query("SELECT unit_id, series FROM units"))
    shares = made.groupby(["series", "kind"], as_index=False).agg(
        visits=("used", "count"), used=("used", "median"), spread=("used", "std")
    )
    # A share far from 1 tells of rows that are missing, and of no habit.
    return shares.loc[
        (shares["visits"] >= _FEWEST_VISITS) & shares["used"].between(0.7, 1.3),
        ["series", "kind", "used", "spread"],
    ]


def _stated_prices(known: Catalog, options: Options) -> dict[tuple[str, str], float]:
    prices = {}
    for name, kinds in options.prices.items():
        series = known.require(name, "prices")
        for typed, price in kinds.items():
            if not (code := series.find_kind(typed)):
                raise ParameterError.not_among(f"prices.{name}", typed, series.planned_kinds)
            prices[series.name, code] = price
    return prices


def _failures(analysis: Analysis, months: pd.DataFrame, forecast: Mapping[str, Any] | None) -> Failures:
    """The forecast's level. A quarter's season is no guide to the other nine months, which take the last year's."""
    service = (months["fleet_hours"] - months["storage_hours"].fillna(0)).to_numpy(float) / 24
    count, hours = (months[key].fillna(0).to_numpy(float) for key in ("failures", "unplanned_hours"))
    if not count.any():
        return Failures(0, 0, 0)
    rate = count[-12:].sum() / service[-12:].sum()
    if forecast:
        units = service[-1] * 24 / (analysis.month.hours * max(analysis.coverage.share(analysis.month), 0.03))
        ahead = forecast["fleet"]["quarter"]["expected"] / (units * 365 / 4)
        rate += (ahead - rate) * (1 / 4 if forecast["fleet"]["seasonal"] else 1)
    if len(months) >= _FEWEST_MONTHS and hours.any():
        scatter = np.var(hours / service, ddof=1) / np.mean(hours / service) ** 2
    else:
        scatter = 2 / count.mean()
    # The year to come varies, and so did the months from which its level is taken.
    doubt = np.sqrt(scatter * (1 / 12 + 1 / min(len(months), 18)))
    return Failures(float(rate), float(hours.sum() / count.sum()), float(doubt))


def _traffic_doubt(analysis: Analysis) -> float:
    pace = analysis.query(_PACE, {"start": analysis.since(_PAST_MONTHS).start})["km_an_hour"].astype(float)
    yearly = pace.rolling(12).mean()
    return float(np.clip(np.nan_to_num(RANGE_Z * yearly.std() / yearly.mean()), _LEAST_TRAFFIC_DOUBT, 0.5))
