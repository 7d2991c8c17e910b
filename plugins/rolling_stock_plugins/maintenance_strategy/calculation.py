"""The strategy for one series, from parameters alone."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from rolling_stock.plugin_api import (
    HOURS_PER_MONTH,
    HOURS_PER_YEAR,
    Catalog,
    ParameterError,
    Series,
    Text,
    tr,
)
from rolling_stock_plugins.maintenance_strategy.case import Case, Part, Price, Range
from rolling_stock_plugins.maintenance_strategy.params import ComponentParams, Params
from rolling_stock_plugins.maintenance_strategy.renewal import Renewal, Verdict, examine, total_hours
from rolling_stock_plugins.maintenance_strategy.stretching import Study, study
from rolling_stock_plugins.maintenance_strategy.timetable import Timetable

_WEEK_HOURS = 168
_EXAMPLE_COSTS = {
    "TO-2": 300,
    "TO-3": 4e3,
    "TO-5": 2500,
    "PR-1": 3e4,
    "PR-3": 4e5,
    "KR-1": 2.5e6,
    "KR-2": 4e6,
}


@dataclass(frozen=True)
class Result:
    renewals: Sequence[Renewal]
    components: Sequence[Verdict]
    by_series: Mapping[str, Study]
    no_data: Mapping[str, Text]
    """Why a series is not in `by_series`."""
    hours_saved_a_month: float | None
    """By all the renewals together."""
    hours_saved_ci: Range | None


def calculate(params: Params, catalog: Catalog) -> Result:
    case = given_case(params, catalog.require(params.series, "series"))
    found, name = study(case), case.series.name
    renewals, verdicts = examine(case, case.parts)
    studies, lacks = ({name: found}, {}) if found else ({}, {name: NO_NORMS})
    return Result(renewals, verdicts, studies, lacks, *total_hours(renewals))


NO_NORMS = tr("its intervals are only the depot's practice, with no regulation's tolerance to stretch within")


def given_case(params: Params, series: Series) -> Case:
    if not (series.strategies and series.chain):
        raise ParameterError("series", tr("this series has no strategy with intervals. Add one to its file."))
    strategy = series.find_strategy(params.strategy) if params.strategy else series.usual_strategy
    if strategy is None:
        raise ParameterError.not_among("strategy", params.strategy or "", series.strategies)
    schedules, life_hours = complete_schedules(series, params.daily_km), params.years * HOURS_PER_YEAR
    if strategy not in schedules:
        cause = tr("every interval needs a time, or a distance and the daily run.")
        raise ParameterError("daily_km", cause)
    up_share = schedules[strategy].ktu(life_hours)
    if up_share <= 0 or not schedules[strategy].chain:
        raise ParameterError(
            "series", tr("this strategy leaves no time for work, or has no kind of the chain.")
        )
    today = schedules[strategy].scaled(up_share)
    costs = dict(
        zip(
            known_kinds([series], params.visit_costs, "visit_costs"), params.visit_costs.values(), strict=True
        )
    )
    is_example = not params.model_fields_set & {"series", "components", "visit_costs"}
    return Case(
        series=series,
        parts=[_part(series, name, one) for name, one in params.components.items()],
        today=today,
        hosts=hosts(today, params.at_kinds and known_kinds([series], params.at_kinds, "at_kinds")),
        strategy=strategy,
        norms={} if series.practice else schedules,
        life_hours=life_hours,
        up_share=up_share,
        monthly_up_hours=params.units * HOURS_PER_MONTH * up_share,
        visit_costs=_EXAMPLE_COSTS if is_example else costs,
        km_an_hour=params.daily_km and params.daily_km / 24 / up_share,
    )


def complete_schedules(series: Series, daily_km: float | None) -> dict[str, Timetable]:
    """The strategies all of whose intervals can be put into hours."""
    every = {name: Timetable.of(series, one.intervals, daily_km) for name, one in series.strategies.items()}
    return {
        name: one for name, one in every.items() if len(one.hours) == len(series.strategies[name].intervals)
    }


def hosts(today: Timetable, wanted: Sequence[str] | None) -> list[str]:
    """An inspection that comes more often than weekly is no occasion for a renewal, unless the user says so."""
    return [kind for kind in today.chain if (kind in wanted if wanted else today.hours[kind] >= _WEEK_HOURS)]


def known_kinds(every: Sequence[Series], spellings: Iterable[str], key: str) -> list[str]:
    codes: list[str] = []
    for text in spellings:
        found = {code for one in every if (code := one.find_kind(text)) and code in one.planned_kinds}
        if not found:
            raise ParameterError.not_among(key, text, dict.fromkeys(k for one in every for k in one.chain))
        codes += sorted(found)
    return codes


def _part(series: Series, name: str, given: ComponentParams) -> Part:
    key = series.find_component(name)
    if key is None:
        raise ParameterError.not_among("components", name, series.components)
    cost = Price(np.array([given.failure_cost]), given.pm_cost, True) if given.pm_cost else None
    return Part(
        name=name,
        key=key,
        laws=[given.life.law],
        minimal_repair=given.minimal_repair,
        renewed_by=tuple(code for code, kind in series.kinds.items() if key in kind.renews),
        hours=Price(np.array([given.repair_hours]), given.pm_hours, True),
        cost=cost,
    )
