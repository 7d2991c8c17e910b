"""The calculator's page: the monthly section, on counts that were given."""

from rolling_stock.plugin_api import Block
from rolling_stock_plugins.failure_forecast.calculation import Forecasts
from rolling_stock_plugins.failure_forecast.section import section


def page(result: Forecasts) -> list[Block]:
    return section(result, "assumed")
