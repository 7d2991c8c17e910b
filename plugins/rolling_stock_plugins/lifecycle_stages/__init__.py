"""Reliability through design, testing, manufacture and operation."""

from rolling_stock.plugin_api import Analysis, Catalog, Model, Outcome, hookimpl, tr
from rolling_stock_plugins.lifecycle_stages.calculation import calculate
from rolling_stock_plugins.lifecycle_stages.estimation import estimate
from rolling_stock_plugins.lifecycle_stages.page import page
from rolling_stock_plugins.lifecycle_stages.params import Assumptions, Options, Params
from rolling_stock_plugins.lifecycle_stages.section import section


class LifecycleStages(Model):
    name = "lifecycle-stages"
    title = tr("Reliability through the life cycle")
    params = Params
    options = Options
    series_table = Assumptions
    position = 40
    appendix = True

    def calculate(self, params: Params, catalog: Catalog) -> Outcome:
        result = calculate(params)
        return Outcome(result, page(params, result))

    def estimate(self, analysis: Analysis, options: Options) -> Outcome:
        found = estimate(analysis, options, self.name)
        own = {analysis.catalog.require(text, f"series.{text}").name for text in options.series}
        return Outcome(found, list(section(found, analysis.catalog, own)))


@hookimpl
def register_models() -> list[Model]:
    return [LifecycleStages()]
