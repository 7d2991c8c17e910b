"""The programme from the log, and beside it the one that the options ask about."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cache

import numpy as np

from rolling_stock.plugin_api import Analysis, Catalog, Month, NoData, ParameterError, Peers, Series, tr
from rolling_stock_plugins._shared.bays import WEEKDAYS, bays_held, is_working_day, kinds_elsewhere
from rolling_stock_plugins._shared.due import Pace, Rule, date_of
from rolling_stock_plugins._shared.fleet import Unit, Unknown, chains_under, read_fleet
from rolling_stock_plugins._shared.series import planned_series
from rolling_stock_plugins.repair_programme.cohort import Cohort
from rolling_stock_plugins.repair_programme.habits import Habits
from rolling_stock_plugins.repair_programme.params import Options
from rolling_stock_plugins.repair_programme.programme import Year, draw_up
from rolling_stock_plugins.repair_programme.shop import Shop

_WATCHED = """
SELECT series, unit, epoch($end - greatest(observed_from, (SELECT max(finish) FROM holes WHERE start < $end))) / 86400
FROM units
"""


@dataclass(frozen=True)
class Programme(Year):
    first_month: Month
    bays_assumed: bool
    unknown: Sequence[Unknown]
    units_in_storage: int
    what_if: Year | None


def estimate(analysis: Analysis, options: Options, peers: Peers) -> Programme:
    known = planned_series(analysis)
    strategies, fleet = _strategies(known, options), read_fleet(analysis, known)
    habits = Habits(analysis, known, options, peers.result("failure-forecast"))
    if not any(unit.clocks for unit in fleet.units):
        raise NoData(
            tr(
                "A programme needs units with maintenance intervals, and their last planned repairs in the log or "
                "the register."
            )
        )
    units = [*fleet.units, *fleet.others]
    shop, bays_assumed = _shop(analysis, known, units, peers)
    rows = analysis.query(_WATCHED, {"end": analysis.month.end}).itertuples(index=False)
    watched, first = {(series, unit): max(days, 0) for series, unit, days in rows}, analysis.month.shifted(1)

    year = draw_up(_cohorts(units, known, habits, watched), first, habits, shop, 1)
    what_if = None
    if options.asks_what_if:
        traffic = 1 + options.traffic_percent / 100
        changed = _cohorts(_changed(units, known, traffic, strategies), known, habits, watched)
        larger = replace(shop, bays={depot: held + options.extra_bays for depot, held in shop.bays.items()})
        what_if = draw_up(changed, first, habits, larger, traffic)
    return Programme(
        **vars(year),
        first_month=first,
        bays_assumed=bays_assumed,
        unknown=fleet.unknown,
        units_in_storage=fleet.stored,
        what_if=what_if,
    )


def _shop(analysis: Analysis, known: Catalog, units: Sequence[Unit], peers: Peers) -> tuple[Shop, bool]:
    """As the monthly plan has it. Also gives whether any number of bays is assumed."""
    stated, first = peers.options("maintenance-plan") or {}, analysis.month.shifted(1)
    elsewhere = kinds_elsewhere(known, stated.get("elsewhere", ()))
    bays, is_assumed = bays_held(analysis, units, stated.get("bays"), stated.get("depot_bays", {}), elsewhere)
    days = (date_of(first, day) for day in range((first.shifted(12).start - first.start).days))
    weekdays, holidays = stated.get("weekdays", WEEKDAYS[:5]), stated.get("holidays", ())
    is_working = np.array([is_working_day(day, weekdays, holidays) for day in days])
    planned = {
        (one["series"], one["unit"], one["kind"]): (date.fromisoformat(one["start"]).day - 1, one["depot"])
        for one in reversed((peers.result("maintenance-plan") or {}).get("visits", []))
        if one["start"]
    }
    return Shop(bays, elsewhere, is_working, planned), is_assumed


def _strategies(known: Catalog, options: Options) -> dict[str, str]:
    found = {}
    for name, typed in options.strategies.items():
        series = known.require(name, "strategies")
        if not (strategy := series.find_strategy(typed)):
            raise ParameterError.not_among(f"strategies.{name}", typed, series.strategies)
        found[series.name] = strategy
    return found


def _cohorts(
    units: Sequence[Unit], known: Catalog, habits: Habits, watched: Mapping[tuple[str, str], float]
) -> list[Cohort]:
    alike = defaultdict(list)
    for unit in units:
        alike[unit.series, unit.strategy].append(unit)
    return [
        Cohort(
            known.get(name) or Series.model_construct(name=name, source="", kinds={}),
            own,
            np.array([watched[name, unit.number] for unit in own], dtype=float),
            habits.logged.get(name, {}),
            habits.planned_share.get(name, 0),
        )
        for (name, _), own in alike.items()
    ]


def _changed(
    units: Sequence[Unit], known: Catalog, traffic: float, strategies: Mapping[str, str]
) -> list[Unit]:
    @cache
    def chains(name: str) -> list[list[Rule]]:
        return list(chains_under(known[name], strategies[name]))

    def changed(unit: Unit) -> Unit:
        km, engine_hours = unit.pace.km, unit.pace.engine_hours
        unit = replace(unit, pace=Pace(km and km * traffic, engine_hours and min(24, engine_hours * traffic)))
        if strategies.get(unit.series, unit.strategy) == unit.strategy:
            return unit
        # What the new intervals have already passed falls due at once, and is nobody's backlog.
        clocks = {kind: replace(one, overdue=False, used_low=math.inf) for kind, one in unit.clocks.items()}
        return replace(unit, strategy=strategies[unit.series], chains=chains(unit.series), clocks=clocks)

    return list(map(changed, units))
