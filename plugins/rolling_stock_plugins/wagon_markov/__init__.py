"""A freight wagon's states in continuous time."""

from rolling_stock.plugin_api import Analysis, Catalog, Model, Outcome, Parameters, hookimpl, tr
from rolling_stock_plugins.wagon_markov.calculation import calculate
from rolling_stock_plugins.wagon_markov.estimation import estimate
from rolling_stock_plugins.wagon_markov.page import page
from rolling_stock_plugins.wagon_markov.params import Params
from rolling_stock_plugins.wagon_markov.section import section


class WagonMarkov(Model):
    name = "wagon-markov"
    title = tr("States of the wagon fleet")
    params = Params
    position = 30
    appendix = True

    def calculate(self, params: Params, catalog: Catalog) -> Outcome:
        result = calculate(params)
        return Outcome(result, list(page(params, result)))

    def estimate(self, analysis: Analysis, options: Parameters) -> Outcome:
        found = estimate(analysis, self.name)
        return Outcome(found, list(section(found, analysis.catalog)))


@hookimpl
def register_models() -> list[Model]:
    return [WagonMarkov()]
