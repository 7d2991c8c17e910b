"""The forecasts of the fleet and of each component, from the log."""

import numpy as np
import pandas as pd

from rolling_stock.plugin_api import HOURS_PER_MONTH, Analysis, NoData, tr
from rolling_stock_plugins.failure_forecast.calculation import Forecasts
from rolling_stock_plugins.failure_forecast.forecasting import FEWEST_MONTHS, forecast
from rolling_stock_plugins.failure_forecast.params import Options

# Older months would carry under 1 % of the weight.
_HISTORY_MONTHS = 120


def estimate(analysis: Analysis, options: Options) -> Forecasts:
    calendar = pd.date_range(analysis.since(_HISTORY_MONTHS).start, analysis.month.start, freq="MS")
    fleet = analysis.monthly_indicators().set_index("month").reindex(calendar).fillna(0)
    if len(fleet) < FEWEST_MONTHS or not fleet["failures"].any():
        raise NoData(
            tr("A forecast needs a log of at least {months} months, with failures.", months=FEWEST_MONTHS)
        )
    components = analysis.monthly_indicators("component", _HISTORY_MONTHS).query("component != ''")
    failures, up_hours = (
        components.pivot(index="component", columns="month", values=key)
        .reindex(columns=fleet.index)
        .fillna(0)
        for key in ("failures", "up_hours")
    )
    hours = np.array([analysis.month.shifted(shift).hours for shift in range(1 - len(fleet), 4)])
    total, *parts = forecast(
        np.vstack([fleet["failures"], failures]).astype(float),
        np.vstack([fleet["up_hours"], up_hours]).astype(float) / hours[:-3],
        hours / HOURS_PER_MONTH,
        options.service_level,
    )
    return Forecasts(options.service_level, total, dict(zip(failures.index, parts, strict=True)))
