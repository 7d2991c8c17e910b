"""Next month's maintenance: what falls due, and on which day it fits into the shop."""

from rolling_stock.plugin_api import Analysis, Catalog, Model, Outcome, hookimpl, tr
from rolling_stock_plugins.maintenance_plan.calculation import Params, calculate
from rolling_stock_plugins.maintenance_plan.estimation import Options, make_plan
from rolling_stock_plugins.maintenance_plan.section import plan_blocks


class MaintenancePlan(Model):
    name = "maintenance-plan"
    title = tr("Next month's plan")
    params = Params
    options = Options
    position = 1

    def calculate(self, params: Params, catalog: Catalog) -> Outcome:
        return calculate(params)

    def estimate(self, analysis: Analysis, options: Options) -> Outcome:
        plan = make_plan(analysis, options)
        return Outcome(plan, plan_blocks(plan, analysis.catalog))


@hookimpl
def register_models() -> list[Model]:
    return [MaintenancePlan()]
