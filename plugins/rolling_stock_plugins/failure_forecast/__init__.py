"""Next month's and next quarter's failures by component, and the spares that they call for."""

from rolling_stock.plugin_api import HOURS_PER_MONTH as HOURS_PER_MONTH
from rolling_stock.plugin_api import (
    Analysis,
    Catalog,
    Model,
    Outcome,
    hookimpl,
    tr,
)
from rolling_stock.plugin_api import NoData as NoData
from rolling_stock.plugin_api import Parameters as Parameters
from rolling_stock_plugins.failure_forecast.calculation import calculate
from rolling_stock_plugins.failure_forecast.estimation import estimate
from rolling_stock_plugins.failure_forecast.page import page
from rolling_stock_plugins.failure_forecast.params import Options, Params
from rolling_stock_plugins.failure_forecast.section import section


class FailureForecast(Model):
    name = "failure-forecast"
    title = tr("Forecast of failures and spares")
    params = Params
    options = Options
    position = 1

    def calculate(self, params: Params, catalog: Catalog) -> Outcome:
        result = calculate(params)
        return Outcome(result, page(result))

    def estimate(self, analysis: Analysis, options: Options) -> Outcome:
        found = estimate(analysis, options)
        return Outcome(found, section(found, "estimated"))


@hookimpl
def register_models() -> list[Model]:
    return [FailureForecast()]
