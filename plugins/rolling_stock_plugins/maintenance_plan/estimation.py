"""Next month's plan for every depot in the report."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from rolling_stock.plugin_api import Analysis, Month, NoData, Series, tr
from rolling_stock_plugins._shared.bays import bays_held, kinds_elsewhere
from rolling_stock_plugins._shared.due import date_of
from rolling_stock_plugins._shared.fleet import Unit, Unknown, read_fleet
from rolling_stock_plugins._shared.series import planned_series
from rolling_stock_plugins.maintenance_plan.params import Options
from rolling_stock_plugins.maintenance_plan.planning import Days, DepotPlan, PlannedVisit, plan_fleet
from rolling_stock_plugins.maintenance_plan.rough import RoughVisit, rough_visits


@dataclass(frozen=True)
class Usual:
    """How the depot treats one kind of repair."""

    days: float | None
    km: float | None
    engine_hours: float | None
    downtime_hours: float | None


@dataclass(frozen=True)
class Plan:
    month: Month
    visits: Sequence[PlannedVisit]
    unknown: Sequence[Unknown]
    depots: Mapping[str, DepotPlan]
    bays_assumed: bool
    optimal: bool
    units_in_storage: int
    units_without_norms: int
    practice: Mapping[str, Mapping[str, Usual]]
    """By series and kind, for the series that are planned by practice."""
    days_off: Sequence[date]
    rough_visits: Sequence[RoughVisit] | None
    """In place of `visits`, where the log is dated only to the month."""
    _units: Sequence[Unit]

    def units_by_name(self) -> dict[tuple[str, str], Unit]:
        return {(unit.series, unit.number): unit for unit in self._units}


def estimate(analysis: Analysis, options: Options) -> Plan:
    known = planned_series(analysis)
    for name in options.daily_km:
        if name not in known:
            analysis.catalog.require(name, "daily_km")
    elsewhere = kinds_elsewhere(known, options.elsewhere)
    fleet = read_fleet(analysis, known)
    if not fleet.units:
        raise NoData(
            tr(
                "No unit in service belongs to a series with maintenance intervals, and the log has too few planned "
                "repairs to show the depot's practice. Add earlier months, or give the intervals with new-series."
            )
        )
    month = analysis.month.shifted(1)
    if not (any(unit.clocks for unit in fleet.units) or any(one.in_holes for one in fleet.unknown)):
        raise NoData(
            tr(
                "No due date is known. The log or the register must give the last planned repairs. Intervals in km "
                "or engine hours also need meter readings or a mileage sheet."
            )
        )
    bays, bays_assumed = bays_held(analysis, fleet.units, options.bays, options.depot_bays, elsewhere)
    days, rough = Days.of(month, options.works_on), None
    if analysis.coverage.dating == "month":
        rough = [visit for unit in fleet.units for visit in rough_visits(unit, month)]
        rough.sort(key=lambda visit: (not visit.overdue, visit.last))
    dated = fleet.units if rough is None else ()
    depots, visits = plan_fleet(dated, days, bays, elsewhere, time.monotonic() + options.solver_seconds)
    return Plan(
        month=month,
        visits=sorted(visits, key=lambda visit: (visit.start or date.max, visit.due)),
        unknown=fleet.unknown,
        depots=depots,
        bays_assumed=bays_assumed,
        optimal=all(depot.optimal for depot in depots.values()),
        units_in_storage=fleet.stored,
        units_without_norms=fleet.without_norms,
        practice={
            name: _usual(known[name])
            for name in sorted({unit.series for unit in fleet.units})
            if known[name].practice
        },
        days_off=[date_of(month, day) for day in sorted(days.off)],
        rough_visits=rough,
        _units=fleet.units,
    )


def _usual(series: Series) -> dict[str, Usual]:
    return {
        code: Usual(
            one.time_hours and one.time_hours / 24,
            one.km,
            one.engine_hours,
            series.kinds[code].downtime_hours,
        )
        for code, one in series.strategies[series.usual_strategy or ""].intervals.items()
    }
