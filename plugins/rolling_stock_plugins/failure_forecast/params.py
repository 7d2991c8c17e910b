"""The calculator's parameters, and the report's options."""

from pydantic import Field, NonNegativeInt

from rolling_stock.plugin_api import Parameters
from rolling_stock_plugins.failure_forecast.forecasting import FEWEST_MONTHS


class _Service(Parameters):
    service_level: float = Field(default=0.95, ge=0.5, le=0.9999)


class Options(_Service):
    exchanged: tuple[str, ...] = ()
    """Components that are exchanged for a spare, besides those that their series marks."""


class Params(_Service):
    failures: tuple[NonNegativeInt, ...] = Field(
        default=(4, 7, 3, 5, 6, 2, 5, 8, 4, 6, 7, 5, 3, 6, 9, 5), min_length=FEWEST_MONTHS, max_length=1200
    )
    """Monthly counts, oldest first. The default ones are invented."""
