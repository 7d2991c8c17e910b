"""Next month's plan for every depot in the report."""

import time
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from rolling_stock.plugin_api import Analysis, Month, NoData, ParameterError, Series, tr
from rolling_stock_plugins._shared.fleet import Unit, Unknown, read_fleet
from rolling_stock_plugins._shared.series import planned_series
from rolling_stock_plugins.maintenance_plan.params import Options
from rolling_stock_plugins.maintenance_plan.planning import Days, DepotPlan, PlannedVisit, date_of, plan_depot
from rolling_stock_plugins.maintenance_plan.rough import RoughVisit, rough_visits

# Counted as the plan counts: a visit holds a bay for whole days, starting with the day that work begins.
_BUSIEST_DAY = """
WITH made AS (
    SELECT unit_id, repair_start::DATE AS first_day,
           greatest(1, ceil(epoch(coalesce(finish, repair_start) - repair_start) / 86400))::INTEGER AS days
    FROM visits JOIN (SELECT unnest($series::VARCHAR[]) AS series, unnest($kinds::VARCHAR[]) AS kind) wanted
    USING (series, kind) WHERE repair_start >= $start AND NOT (ongoing AND repair_start >= finish)
), daily AS (
    SELECT depot, first_day + later::INTEGER AS day, count(DISTINCT unit_id) AS units
    FROM (SELECT *, unnest(range(days)) AS later FROM made) JOIN units USING (unit_id) GROUP BY ALL
)
SELECT depot, max(units) AS bays FROM daily GROUP BY depot
"""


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
    elsewhere = _kinds(known, options.elsewhere)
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
    by_depot: dict[str, list[Unit]] = defaultdict(list)
    for unit in fleet.units:
        by_depot[unit.depot].append(unit)
    bays, bays_assumed = _bays(analysis, options, by_depot, elsewhere)

    days = Days.of(month, options.works_on)
    rough = None
    if analysis.coverage.dating == "month":
        rough = [visit for unit in fleet.units for visit in rough_visits(unit, month)]
        rough.sort(key=lambda visit: (not visit.overdue, visit.last))
        by_depot.clear()
    end_of_solving = time.monotonic() + options.solver_seconds
    depots, visits = {}, []
    for done, (depot, units) in enumerate(sorted(by_depot.items())):
        # One hard depot must not use up the others' time.
        now = time.monotonic()
        deadline = now + (end_of_solving - now) / (len(by_depot) - done) ** 0.5
        depots[depot], found = plan_depot(units, days, bays[depot], elsewhere, deadline)
        visits += found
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


def _kinds(planned: Mapping[str, Series], spellings: Sequence[str]) -> set[str]:
    codes = set()
    for spelling in spellings:
        found = {code for series in planned.values() if (code := series.find_kind(spelling))}
        if not found:
            known = dict.fromkeys(code for series in planned.values() for code in series.chain)
            raise ParameterError.not_among("elsewhere", spelling, known)
        codes |= found
    return codes


def _bays(
    analysis: Analysis, options: Options, by_depot: Mapping[str, Sequence[Unit]], elsewhere: set[str]
) -> tuple[dict[str, int], bool]:
    """Where the settings give none, as many as were in use on the depot's busiest day in twelve months."""
    known = analysis.query("SELECT DISTINCT depot FROM units UNION SELECT depot FROM register ORDER BY 1")[
        "depot"
    ]
    if strangers := options.depot_bays.keys() - set(known):
        raise ParameterError.not_among("depot_bays", min(strangers), known.dropna())
    given = {depot: options.depot_bays.get(depot, options.bays) for depot in by_depot}
    units = (unit for units in by_depot.values() for unit in units)
    pairs = {(u.series, rule.kind) for u in units for chain in u.chains for rule in chain}
    pairs = {(series, kind) for series, kind in pairs if kind not in elsewhere}
    wanted = {"series": [series for series, _ in pairs], "kinds": [kind for _, kind in pairs]}
    busiest = analysis.query(_BUSIEST_DAY, {"start": analysis.since(12).start, **wanted}).set_index("depot")[
        "bays"
    ]
    bays = {depot: int(busiest.get(depot, 1)) if count is None else count for depot, count in given.items()}
    return bays, None in given.values()
