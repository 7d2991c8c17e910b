"""Equipment under preventive maintenance: its availability, and the best interval."""

from rolling_stock.plugin_api import Analysis, Catalog, Model, Outcome, Peers, hookimpl, tr
from rolling_stock_plugins._shared.renewals import RenewalPrices
from rolling_stock_plugins.pm_availability.calculation import calculate
from rolling_stock_plugins.pm_availability.estimation import estimate
from rolling_stock_plugins.pm_availability.page import page
from rolling_stock_plugins.pm_availability.params import Params
from rolling_stock_plugins.pm_availability.section import section


class PmAvailability(Model):
    name = "pm-availability"
    title = tr("Preventive maintenance intervals")
    params = Params
    options = RenewalPrices
    position = 20
    appendix = True

    def calculate(self, params: Params, catalog: Catalog) -> Outcome:
        result = calculate(params)
        return Outcome(result, page(params, result))

    def estimate(self, analysis: Analysis, options: RenewalPrices) -> Outcome:
        return self.estimate_among(analysis, options, Peers())

    def estimate_among(self, analysis: Analysis, options: RenewalPrices, peers: Peers) -> Outcome:
        found = estimate(analysis, options)
        strategy = peers.result("maintenance-strategy")
        replaced = (
            {(one["series"], one["component"]) for one in strategy["components"]} if strategy else set()
        )
        return Outcome(found, list(section(found, analysis.catalog, replaced)))


@hookimpl
def register_models() -> list[Model]:
    return [PmAvailability()]
