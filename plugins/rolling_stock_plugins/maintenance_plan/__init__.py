"""Next month's maintenance: what falls due, and on which day it fits into the shop."""

from collections.abc import Mapping

from rolling_stock.plugin_api import Analysis, Catalog, Model, Outcome, Peers, Usage, hookimpl, tr
from rolling_stock_plugins._shared.series import planned_series
from rolling_stock_plugins.maintenance_plan.basis import basis
from rolling_stock_plugins.maintenance_plan.calculation import calculate
from rolling_stock_plugins.maintenance_plan.card import NextDues
from rolling_stock_plugins.maintenance_plan.details import details
from rolling_stock_plugins.maintenance_plan.estimation import estimate
from rolling_stock_plugins.maintenance_plan.page import page
from rolling_stock_plugins.maintenance_plan.params import Options, Params
from rolling_stock_plugins.maintenance_plan.renewals import with_renewals
from rolling_stock_plugins.maintenance_plan.section import section


class MaintenancePlan(Model):
    name = "maintenance-plan"
    title = tr("Next month's plan")
    params = Params
    options = Options
    # Its calendar is printed whole, which wastes no page when it comes last.
    position = 2

    def calculate(self, params: Params, catalog: Catalog) -> Outcome:
        placed = calculate(params)
        return Outcome(placed, page(params, placed))

    def stated_usage(self, options: Options, catalog: Catalog) -> Mapping[str, Usage]:
        named = ((catalog.find(text), text, km) for text, km in options.daily_km.items())
        return {series.name if series else text: Usage(daily_km=km) for series, text, km in named}

    def estimate(self, analysis: Analysis, options: Options) -> Outcome:
        return self.estimate_among(analysis, options, Peers())

    def estimate_among(self, analysis: Analysis, options: Options, peers: Peers) -> Outcome:
        plan = estimate(analysis, options)
        if strategy := peers.result("maintenance-strategy"):
            plan = with_renewals(plan, strategy["renewals"])
        catalog = planned_series(analysis)
        blocks = [*section(plan, catalog), *details(plan, catalog), *basis(plan, catalog, analysis)]
        return Outcome(plan, blocks, unit_card=NextDues(plan, catalog))


@hookimpl
def register_models() -> list[Model]:
    return [MaintenancePlan()]
