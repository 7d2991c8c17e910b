"""The register's last repairs, mileage sheets, engine hours and waiting. The log is of March 2025."""

from datetime import date

import pytest

from rolling_stock.plugin_api import Catalog, NoData, ParameterError, Series
from rolling_stock_plugins.maintenance_plan.estimation import estimate
from rolling_stock_plugins.maintenance_plan.params import WEEKDAYS, Options
from support.analysis_builder import analyse
from support.simulated_depot import CATALOG

MARCH = {"start": "2025-03-01", "finish": "2025-04-01"}


def row(series, kind, start, finish, **more):
    return {"series": series, "kind": kind, "kind_class": "planned", "start": start, "finish": finish, **more}


def plan_for(series, last, log=(), mileage=(), **options):
    failure = {"series": series, "start": "2025-03-02", "finish": "2025-03-03"}
    stated = [dict(zip(("kind", "day", "km_since"), one, strict=True)) for one in last]
    register = [{"series": series, "last_repairs": stated}]
    return estimate(
        analyse("2025-03", [failure, *log], register, CATALOG, mileage=mileage),
        Options(weekdays=WEEKDAYS, **options),
    )


def test_a_kind_in_the_register_can_be_overdue_though_the_log_never_records_it():
    [visit, *_] = plan_for("ChME3", [("PR-3", "2021-01-15", None)]).visits
    # 30 months of 730 hours are 912.5 days.
    assert (visit.kind, visit.overdue, visit.due) == ("PR-3", True, date(2023, 7, 16))
    assert (visit.km_run, visit.km_left, visit.basis) == (None, None, "norm")


def test_an_old_higher_repair_does_not_make_the_lower_ones_overdue():
    other = row("ChME3", "TO-3", "2025-03-25", "2025-03-26", unit="2")
    plan = plan_for("ChME3", [("PR-3", "2024-05-15", None)], [other])
    assert not plan.visits and {"TO-3", "PR-1"} <= set(plan.unknown[0].kinds)
    [visit] = plan_for("ChME3", [("PR-3", "2025-02-20", None)]).visits
    assert (visit.kind, visit.due) == ("TO-3", date(2025, 4, 6))


@pytest.mark.parametrize("day", [None, "2025-01-01"])
def test_the_registers_distance_and_the_sheets_add_up(day):
    sheet = [{"series": "M62", **MARCH, "km": 3100}]
    [visit] = plan_for("M62", [("TO-3", day, 5850)], mileage=sheet).visits
    assert (visit.km_run, visit.km_left, visit.km_estimated) == (8950, 1050, False)
    assert visit.due == date(2025, 4, 11)


def test_a_combined_visit_restarts_both_kinds():
    last = [("TO-3", "2025-01-01", None), ("TO-4", "2023-01-01", None)]
    assert not plan_for("ChME3", last, [row("ChME3", "TO-3+TO-4", "2025-03-25", "2025-03-26")]).visits


def test_waiting_holds_no_bay():
    log = [
        row("ChME3", "TO-3", "2025-03-10", f"2025-03-2{n} 12:00", repair_start=f"2025-03-2{n}", unit=str(n))
        for n in (2, 3, 4)
    ]
    log.append(row("ChME3", "KR-1", "2025-03-22", "2025-06-01", repair_start="2025-05-01", unit="5"))
    plan = plan_for("ChME3", [("TO-3", "2025-02-20", None)], log)
    assert (plan.depots[""].bays, sum(plan.depots[""].bays_in_use)) == (1, 1)


def by_engine(interval, mileage):
    kinds = {"A": {"class": "planned", "downtime_hours": 8}}
    series = Series(name="X9", source="a test", kinds=kinds, strategies={"s": {"intervals": {"A": interval}}})
    log = [row("X9", "A", "2025-03-10 16:00", "2025-03-11")]
    return analyse("2025-03", log, catalog=Catalog([series]), mileage=mileage)


@pytest.mark.parametrize(("more", "day", "by_hours"), [({}, 20, True), ({"days": 35}, 15, False)])
def test_engine_hours_or_time_whichever_comes_first(more, day, by_hours):
    # At 10 hours a day, 405 hours take 40.5 days from 11 March.
    analysis = by_engine({"engine_hours": 405, **more}, [{"series": "X9", **MARCH, "engine_hours": 310}])
    [visit] = estimate(analysis, Options()).visits
    assert (visit.due, visit.by_engine_hours) == (date(2025, 4, day), by_hours)


def test_engine_hours_alone_give_no_figure_where_they_cannot_be_followed(registry):
    analysis, ktu = by_engine({"engine_hours": 400}, []), registry.models["ktu-schedule"]
    for model in (registry.models["maintenance-plan"], ktu):
        with pytest.raises(NoData, match="engine hours"):
            model.estimate(analysis, model.options())
    with pytest.raises(ParameterError, match="engine hours"):
        ktu.calculate(ktu.params(series="X9", daily_km=100), analysis.catalog)
