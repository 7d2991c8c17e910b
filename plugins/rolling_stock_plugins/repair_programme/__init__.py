"""The year ahead: each unit's clocks run forward, and the hours, bays and money that follow."""

from rolling_stock.plugin_api import Analysis, Catalog, Model, Outcome, Peers, hookimpl, tr
from rolling_stock_plugins._shared.series import planned_series
from rolling_stock_plugins.repair_programme.calculation import calculate
from rolling_stock_plugins.repair_programme.estimation import estimate
from rolling_stock_plugins.repair_programme.page import page
from rolling_stock_plugins.repair_programme.params import Options, Params
from rolling_stock_plugins.repair_programme.section import section


class RepairProgramme(Model):
    name = "repair-programme"
    title = tr("The repair programme for the year ahead")
    params = Params
    options = Options
    position = 3
    appendix = True

    def calculate(self, params: Params, catalog: Catalog) -> Outcome:
        result = calculate(params)
        return Outcome(result, page(params, result))

    def estimate(self, analysis: Analysis, options: Options) -> Outcome:
        return self.estimate_among(analysis, options, Peers())

    def estimate_among(self, analysis: Analysis, options: Options, peers: Peers) -> Outcome:
        programme = estimate(analysis, options, peers)
        return Outcome(programme, section(programme, options, planned_series(analysis)))


@hookimpl
def register_models() -> list[Model]:
    return [RepairProgramme()]
