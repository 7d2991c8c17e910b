"""A forecast from a list of monthly counts."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from rolling_stock_plugins.failure_forecast.forecasting import Forecast, forecast
from rolling_stock_plugins.failure_forecast.params import Params


@dataclass(frozen=True)
class Forecasts:
    service_level: float
    fleet: Forecast
    by_component: Mapping[str, Forecast]
    exchanged: tuple[str, ...] = ()
    """The components for which a repair takes a spare."""


def calculate(params: Params) -> Forecasts:
    counts = np.array([params.failures], dtype=float)
    [fleet] = forecast(counts, np.ones_like(counts), np.ones(counts.size + 3), params.service_level)
    return Forecasts(params.service_level, fleet, {})
