"""Two years of the fleet's failures and Ktu, each with the band in which chance keeps nineteen months of twenty."""

import numpy as np
import pandas as pd

from rolling_stock.analysis import Analysis
from rolling_stock.analysis.diagnosis.alerts import CHARTED_MONTHS, Alerts

_Z = 1.96
_FEWEST_MONTHS = 9


def fleet_bands(analysis: Analysis, alerts: Alerts) -> pd.DataFrame:
    """A row a month: `failures` and `ktu`, each with its `_low` and `_high`. NaN is unknown."""
    calendar = pd.date_range(analysis.since(CHARTED_MONTHS).start, analysis.month.start, freq="MS")
    months = analysis.monthly_indicators().set_index("month").reindex(calendar).astype(float)
    bands = months[["failures", "ktu"]].where(months["fleet_hours"] > 0)
    known = {month.start: pair for month, *pair in alerts.usual_failures}
    watched, usual = np.array([known.get(day, (np.nan, np.nan)) for day in calendar], dtype=float).T
    # The root of a count varies alike at any mean. Outside damage is not watched, and lifts the band with it.
    root, reach = np.sqrt(usual + 0.25), _Z / 2 * np.sqrt(alerts.dispersion)
    outside = (bands["failures"] - watched).clip(lower=0).round()
    bands["failures_low"] = np.floor((root - reach).clip(0) ** 2) + outside
    bands["failures_high"] = np.round((root + reach) ** 2) + outside
    earlier = bands["ktu"].iloc[:-1].dropna()
    # Overhauls last for months, so the steps between months would understate the scatter.
    spread = _Z * earlier.std() if len(earlier) >= _FEWEST_MONTHS else np.nan
    centre = earlier.mean() if len(earlier) else np.nan
    return bands.assign(ktu_low=np.maximum(centre - spread, 0), ktu_high=np.minimum(centre + spread, 1))
