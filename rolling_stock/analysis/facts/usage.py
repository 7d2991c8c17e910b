"""How each unit and each series is used: the strategy that it follows, and how much it runs."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from rolling_stock.analysis.facts.coverage import Coverage
from rolling_stock.analysis.facts.meters import Meters
from rolling_stock.analysis.facts.workspace import Workspace
from rolling_stock.domain.month import Month
from rolling_stock.domain.series import Catalog
from rolling_stock.domain.usage import Usage
from rolling_stock.stats.arrays import Floats

_UNITS = """
WITH year AS (
    SELECT unit_id, sum(up_hours) AS up_hours, sum(fleet_hours - storage_hours) AS service_hours
    FROM unit_months WHERE month >= $year GROUP BY unit_id
)
SELECT unit_id, series, coalesce(strategy, '') AS registered, observed_to > $month AS present,
       coalesce(up_hours, 0) AS up_hours, coalesce(service_hours, 0) AS service_hours,
       CASE WHEN observed_to < $end OR observed_from >= $end OR withdrawn = $end THEN 'absent'
            WHEN unit_id IN (SELECT unit_id FROM spans WHERE kind_class = 'storage' AND finish >= $last_seen)
                -- A unit whose mileage is nil, though it was up, stands in reserve with no row.
                OR unit_id IN (SELECT unit_id FROM unit_months WHERE month = $month AND km = 0 AND up_hours > 600
                    AND failures = 0 AND planned_hours = 0)
            THEN 'stored' ELSE 'working' END AS standing
FROM units LEFT JOIN year USING (unit_id) ORDER BY unit_id
"""
_EXTENDED = """
CREATE OR REPLACE TEMP TABLE units AS
SELECT units.*, standing::VARCHAR AS standing, strategy_followed::VARCHAR AS strategy_followed, daily_km,
       daily_engine_hours
FROM units JOIN used USING (unit_id) ORDER BY unit_id
"""


class FleetUsage:
    """Over the last twelve months. Adds `standing`, `strategy_followed` and the daily runs to the table `units`.

    A daily run is for a day in service, so repairs lower it and storage does not.
    """

    def __init__(
        self,
        db: Workspace,
        catalog: Catalog,
        period: tuple[Month, Month],
        coverage: Coverage,
        meters: Meters,
        stated: Mapping[str, Usage],
    ) -> None:
        year, month = period
        moments = {"year": year.start, "month": month.start, "end": month.end, "last_seen": coverage.until}
        units = db.frame(_UNITS, moments)
        ids, totals = (
            units["unit_id"],
            units.groupby("series")[["up_hours", "service_hours"]].transform("sum"),
        )
        up_a_day = 24 * (totals["up_hours"] / totals["service_hours"]).where(totals["up_hours"] > 0, 1)
        given = units["series"].map({name: one.daily_km for name, one in stated.items()}).astype(float)

        self.km_per_up_hour: Floats = meters.km.pace.copy()
        """By `unit_id`, with what the settings state."""
        self.km_per_up_hour[ids] = (given / up_a_day).fillna(pd.Series(meters.km.pace[ids]))
        units["daily_km"] = self.km_per_up_hour[ids] * up_a_day
        units["daily_engine_hours"] = meters.engine_hours.pace[ids] * up_a_day
        units["strategy_followed"] = _strategies(units, catalog, stated)
        db.run(_EXTENDED, used=units)
        self.by_series = _by_series(units.assign(is_stated=given.notna()), coverage.months(year, month))


def _strategies(units: pd.DataFrame, catalog: Catalog, stated: Mapping[str, Usage]) -> pd.Series:
    """The register's, or else the settings', or else the series' default. None where the series has none."""

    def followed(name: str, registered: str) -> str | None:
        if name not in catalog:
            return None
        series, default = catalog[name], stated.get(name, Usage()).strategy or ""
        return series.find_strategy(registered) or series.find_strategy(default) or series.usual_strategy

    pairs = list(zip(units["series"].tolist(), units["registered"].tolist(), strict=True))
    found = {pair: followed(*pair) for pair in set(pairs)}
    return pd.Series([found[pair] for pair in pairs], dtype=object)


def _by_series(units: pd.DataFrame, covered_months: float) -> pd.DataFrame:
    by_series = units.assign(run=units["daily_km"] * units["up_hours"]).groupby("series")
    totals = by_series[["up_hours", "service_hours", "run"]].sum(min_count=1)
    up_hours = totals["up_hours"].replace(0, np.nan)
    counts = units[units["present"]].groupby(["series", "strategy_followed"]).size()
    commonest = counts.sort_values(ascending=False, kind="stable").reset_index().drop_duplicates("series")
    columns = {
        "strategy": commonest.set_index("series")["strategy_followed"],
        "daily_km": (totals["run"] / up_hours).fillna(by_series["daily_km"].mean()),
        "daily_km_stated": by_series["is_stated"].any(),
        "up_share": up_hours / totals["service_hours"],
        "monthly_up_hours": totals["up_hours"] / covered_months,
    }
    return pd.DataFrame(columns, index=totals.index)
