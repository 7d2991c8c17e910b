"""Technical utilisation (Ktu) under a maintenance strategy."""

from collections.abc import Mapping
from dataclasses import dataclass

from rolling_stock.plugin_api import Analysis, Catalog, Model, Outcome, Usage, hookimpl, tr
from rolling_stock_plugins._shared.schedule import Array
from rolling_stock_plugins.ktu_schedule.calculation import Calculation, Scenario, calculate
from rolling_stock_plugins.ktu_schedule.estimation import estimate
from rolling_stock_plugins.ktu_schedule.page import page
from rolling_stock_plugins.ktu_schedule.params import Options, Params
from rolling_stock_plugins.ktu_schedule.section import norm_gaps, section
from rolling_stock_plugins.ktu_schedule.studies import Studies, ages, run_studies


@dataclass(frozen=True)
class Result(Calculation):
    studies: Studies
    over_life: Mapping[str, Array]


class KtuSchedule(Model):
    name = "ktu-schedule"
    title = tr("Technical utilisation against the norm")
    params = Params
    options = Options
    position = 10
    appendix = True

    def calculate(self, params: Params, catalog: Catalog) -> Outcome:
        scenario = Scenario(catalog.require(params.series, "series"), params)
        answer, studies = calculate(scenario), run_studies(scenario)
        hours = ages(answer.hours)
        over_life = {"hours": hours, "ktu": answer.availability * scenario.life().planned_ktu(hours)}
        return Outcome(
            Result(**vars(answer), studies=studies, over_life=over_life), page(scenario, answer, studies)
        )

    def stated_usage(self, options: Options, catalog: Catalog) -> Mapping[str, Usage]:
        return {name: Usage(one.strategy, one.daily_km) for name, one in options.by_series(catalog).items()}

    def estimate(self, analysis: Analysis, options: Options) -> Outcome:
        found = estimate(analysis, options)
        return Outcome(found, section(found, analysis.catalog), norm_gaps(found, analysis.catalog))


@hookimpl
def register_models() -> list[Model]:
    return [KtuSchedule()]
