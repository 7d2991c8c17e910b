"""Technical utilisation (Ktu) under a maintenance strategy."""

from rolling_stock.plugin_api import Analysis, Catalog, Figure, Model, Outcome, hookimpl, tr
from rolling_stock_plugins.ktu_schedule.calculation import Scenario, calculate
from rolling_stock_plugins.ktu_schedule.comparison import compare_all
from rolling_stock_plugins.ktu_schedule.params import Options, Params
from rolling_stock_plugins.ktu_schedule.section import section


class KtuSchedule(Model):
    name = "ktu-schedule"
    title = tr("Technical utilisation against the norm")
    params = Params
    options = Options
    position = 10

    def calculate(self, params: Params, catalog: Catalog) -> Outcome:
        result = calculate(Scenario(catalog.require(params.series, "series"), params))
        return Outcome(result, [Figure(tr("Ktu"), result.ktu, ".4f", origin="norm")])

    def estimate(self, analysis: Analysis, options: Options) -> Outcome:
        found = compare_all(analysis, options)
        return Outcome(found, section(found, analysis.catalog, analysis.month))


@hookimpl
def register_models() -> list[Model]:
    return [KtuSchedule()]
