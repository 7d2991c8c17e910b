"""The failure intensity by the units' age."""

import pandas as pd

from rolling_stock.analysis.facts.workspace import Workspace
from rolling_stock.stats.intensity import rate_interval

# A month goes whole to the age that the unit had in its middle.
_BY_AGE = """
SELECT series, greatest(0, floor(epoch(month + INTERVAL 15 DAY - built) / (365.25 * 86400)))::INTEGER AS age_years,
       count(DISTINCT unit_id) AS units, sum(up_hours) AS up_hours, sum(failures)::BIGINT AS failures,
       sum(km) AS km, (sum(failures) FILTER (km IS NOT NULL))::BIGINT AS metered_failures
FROM unit_months JOIN units USING (unit_id)
WHERE fleet_hours > 0 AND built IS NOT NULL GROUP BY series, age_years HAVING sum(up_hours) > 0
ORDER BY series, age_years
"""


def intensity_by_age(db: Workspace) -> pd.DataFrame:
    """A row for each series and whole year of age, over the units whose build date is known."""
    table = db.frame(_BY_AGE)
    metered = table.pop("metered_failures").fillna(0).astype(float)
    table["failure_rate_per_1000h"] = 1e3 * table["failures"] / table["up_hours"]
    table["failure_rate_low"], table["failure_rate_high"] = rate_interval(
        table["failures"], table["up_hours"] / 1e3
    )
    millions = table["km"].where(table["km"] > 0) / 1e6
    table["failure_rate_per_million_km"] = metered / millions
    table["failure_rate_per_million_km_low"], table["failure_rate_per_million_km_high"] = rate_interval(
        metered, millions
    )
    return table.rename(columns={"km": "metered_km"})
