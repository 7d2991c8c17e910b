"""One maintenance strategy: renewals that ride on planned visits, and intervals to which failures respond."""

from rolling_stock.plugin_api import Analysis, Catalog, Model, Outcome, Peers, hookimpl, tr
from rolling_stock_plugins._shared.renewals import RenewalPrices
from rolling_stock_plugins._shared.series import planned_series
from rolling_stock_plugins.maintenance_strategy.calculation import calculate
from rolling_stock_plugins.maintenance_strategy.estimation import estimate
from rolling_stock_plugins.maintenance_strategy.page import page
from rolling_stock_plugins.maintenance_strategy.params import Options, Params
from rolling_stock_plugins.maintenance_strategy.section import section


class MaintenanceStrategy(Model):
    name = "maintenance-strategy"
    title = tr("Maintenance strategy")
    params = Params
    options = Options
    position = 15
    appendix = True

    def calculate(self, params: Params, catalog: Catalog) -> Outcome:
        result = calculate(params, catalog)
        return Outcome(result, list(page(result, catalog)))

    def estimate(self, analysis: Analysis, options: Options) -> Outcome:
        return self.estimate_among(analysis, options, Peers())

    def estimate_among(self, analysis: Analysis, options: Options, peers: Peers) -> Outcome:
        prices = RenewalPrices.model_validate(peers.options("pm-availability") or {})
        result, catalog = estimate(analysis, options, prices), planned_series(analysis)
        return Outcome(result, list(section(result, catalog, analysis.month.shifted(1))))


@hookimpl
def register_models() -> list[Model]:
    return [MaintenanceStrategy()]
