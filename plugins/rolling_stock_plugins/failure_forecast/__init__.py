"""Next month's and next quarter's failures by component, and the spares that they call for."""

import numpy as np
import pandas as pd
from pydantic import Field, NonNegativeInt

from rolling_stock.plugin_api import (
    HOURS_PER_MONTH,
    Analysis,
    Catalog,
    Model,
    NoData,
    Outcome,
    Parameters,
    hookimpl,
    tr,
)
from rolling_stock_plugins.failure_forecast.forecasting import FEWEST_MONTHS, forecast
from rolling_stock_plugins.failure_forecast.section import Forecasts, forecast_blocks

# Older months would carry under 1 % of the weight.
_HISTORY_MONTHS = 120


class Options(Parameters):
    service_level: float = Field(default=0.95, ge=0.5, le=0.9999)


class Params(Options):
    failures: tuple[NonNegativeInt, ...] = Field(
        default=(4, 7, 3, 5, 6, 2, 5, 8, 4, 6, 7, 5, 3, 6, 9, 5), min_length=FEWEST_MONTHS, max_length=1200
    )
    """Monthly counts, oldest first. The default ones are invented."""


class FailureForecast(Model):
    name = "failure-forecast"
    title = tr("Forecast of failures and spares")
    params = Params
    options = Options
    position = 2

    def calculate(self, params: Params, catalog: Catalog) -> Outcome:
        counts = np.array([params.failures], dtype=float)
        [fleet] = forecast(counts, np.ones_like(counts), np.ones(counts.size + 3), params.service_level)
        result = Forecasts(params.service_level, fleet, {})
        return Outcome(result, forecast_blocks(result, "assumed"))

    def estimate(self, analysis: Analysis, options: Options) -> Outcome:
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
        result = Forecasts(options.service_level, total, dict(zip(failures.index, parts, strict=True)))
        return Outcome(result, forecast_blocks(result, "estimated"))


@hookimpl
def register_models() -> list[Model]:
    return [FailureForecast()]
