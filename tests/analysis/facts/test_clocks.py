"""Clocks and distances worked out by hand. An M62's TO-3 comes every 10,000 km, and a ChME3's every 45 days."""

import json
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from rolling_stock.analysis.facts.books import Scope
from rolling_stock.domain.settings import StatedCoverage
from support.analysis_builder import analyse
from support.commands import report_json
from support.logs import write
from support.simulated_depot import CATALOG


def visit(ended, series="M62", kind="TO-3", hours=12, **more):
    finish = datetime.fromisoformat(ended)
    times = {"start": finish - timedelta(hours=hours), "finish": finish}
    return {"series": series, "kind": kind, "kind_class": "planned", **times, **more}


def stored(start, finish):
    return {"series": "M62", "kind_class": "storage", "start": start, "finish": finish}


def clock(log, register=(), **more):
    clocks = analyse("2025-03", log, register, CATALOG, **more).clocks().query("kind == 'TO-3'")
    return next(clocks.itertuples(), None)


def steady(last_ended):
    """10,000 km in the 40 up days before the last visit."""
    earlier = datetime.fromisoformat(last_ended) - timedelta(days=40.5)
    return [visit(str(earlier), odometer_km=1000), visit(last_ended, odometer_km=11_000)]


@pytest.mark.parametrize(
    ("ended", "days", "overdue"),
    [("2025-03-02", 30, False), ("2025-02-15", 45, False), ("2025-02-05", 55, True)],
)
def test_a_distance_that_was_filled_in_is_overdue_only_at_four_fifths_of_the_pace(ended, days, overdue):
    found = clock(steady(ended))
    shares = [factor * days * 250 / 10_000 for factor in (0.8, 1, 2)]
    assert [found.used_low, found.used, found.used_high] == pytest.approx(shares)
    assert (found.overdue, found.km_estimated) == (overdue, True)


def test_a_unit_runs_nothing_in_storage():
    found = clock([*steady("2024-12-02"), stored("2024-12-22", "2025-03-29")])
    assert (found.km, found.overdue) == (pytest.approx(23 * 250), False)


def test_a_leg_across_storage_falls_in_the_months_when_the_unit_was_up():
    log = [
        visit("2025-01-22", odometer_km=1000),
        stored("2025-02-01", "2025-03-01"),
        visit("2025-03-31 12:00", odometer_km=9000),
    ]
    km = analyse("2025-03", log, catalog=CATALOG).query("SELECT km FROM unit_months ORDER BY month")["km"]
    # 8,000 km in 10 + 30 up days. January had 30.5 of them in all.
    assert km.tolist() == pytest.approx([30.5 * 200, 0, 30.5 * 200])


def test_a_sheets_distance_is_kept_though_the_log_says_that_the_unit_stood():
    sheet = [{"series": "M62", "start": "2025-03-01", "finish": "2025-04-01", "km": 3000}]
    analysis = analyse("2025-03", [stored("2025-03-01", "2025-04-01")], catalog=CATALOG, mileage=sheet)
    assert analysis.query("SELECT km FROM unit_months")["km"].item() == 3000
    assert analysis.usage()["daily_km"].isna().all()


def test_a_monthly_sheet_bounds_the_distance_by_whole_months():
    sheets = [
        {"series": "M62", "start": f"2025-0{month}-01", "finish": f"2025-0{month + 1}-01", "km": 5500}
        for month in (2, 3)
    ]
    found = clock([visit("2025-02-15")], mileage=sheets)
    # 14 of February's 27.5 up days came after the visit.
    assert [found.used_low, found.used, found.used_high] == pytest.approx([0.55 + 0.8 * 0.28, 0.83, 1.1])


@pytest.mark.parametrize(
    ("built", "overdue"), [("2024-12-01", True), ("2024-01-05", None), ("2010-01-01", None)]
)
def test_only_a_unit_that_came_new_has_clocks_from_its_arrival(built, overdue):
    register = [{"series": "ChME3", "unit": "2", "built": built, "in_service": "2025-01-10"}]
    log = [visit("2024-01-02", "ChME3"), visit("2025-03-20", "ChME3")]
    clocks = analyse("2025-03", log, register, CATALOG).clocks().query("kind == 'TO-3' and unit_id == 2")
    assert next(iter(clocks["overdue"]), None) == overdue


def test_a_service_inside_an_overhaul_does_not_start_the_clock():
    log = [visit("2025-03-01", "ChME3", "KR-1", 60 * 24), visit("2025-01-05", "ChME3")]
    assert clock(log).used == pytest.approx(31 / 45)


def test_a_date_without_a_time_gets_a_days_grace():
    log = [visit("2025-02-10", "ChME3", coarse=True), visit("2025-02-10", "ChME3", unit="2")]
    clocks = analyse("2025-03", log, catalog=CATALOG).clocks().query("kind == 'TO-3'")
    assert clocks["overdue"].tolist() == [False, True]


@pytest.mark.parametrize(("strategy", "overdue"), [("1", 1), ("2", 0)])
def test_the_strategy_that_one_models_options_state_holds_for_the_whole_report(strategy, overdue):
    rows = ["1,ChME3,TO-3,2025-02-15 08:00,12", "1,ChME3,unplanned,2025-03-15 08:00,2"]
    Path("rolling-stock.toml").write_text(
        f"models.ktu-schedule.series.ChME3.strategy = {json.dumps(strategy)}"
    )
    models = report_json(write("log.csv", "unit,series,kind,start,downtime_hours", *rows))["models"]
    assert models["ktu-schedule"]["result"]["by_series"]["ChME3"]["planned_work"]["overdue_units"] == overdue
    assert sum(one["overdue"] for one in models["maintenance-plan"]["result"]["visits"]) == overdue


def period(month, km, unit="1"):
    return {
        "series": "M62",
        "unit": unit,
        "start": f"2025-0{month}-01",
        "finish": f"2025-0{month + 1}-01",
        "km": km,
    }


def test_a_month_of_arrival_or_withdrawal_keeps_its_whole_distance():
    register = [
        {"series": "M62", "unit": "1", "in_service": "2025-03-16"},
        {"series": "M62", "unit": "2", "withdrawn": "2025-03-11"},
    ]
    sheet = [period(3, 6000), period(3, 3000, "2")]
    analysis = analyse("2025-03", [visit("2025-03-20")], register, CATALOG, mileage=sheet)
    assert analysis.indicators("unit")["metered_km"].tolist() == pytest.approx([6000, 3000])


@pytest.mark.parametrize("scope", [Scope(), Scope(depots=["S"])])
def test_a_transferred_unit_has_run_as_far_in_its_new_depots_report(scope):
    register = [
        {"series": "M62", "in_service": "2020-01-01", "depot": "N"},
        {"series": "M62", "in_service": "2025-03-01", "depot": "S"},
    ]
    failure = {"series": "M62", "start": "2025-02-10", "finish": "2025-02-20"}
    log = [
        stored("2025-02-01", "2025-02-10"),
        failure,
        visit("2025-02-20 12:00"),
    ]
    assert clock(log, register, scope=scope, mileage=[period(2, 3000), period(3, 8500)]).km == pytest.approx(
        11_500
    )


def test_storage_that_crosses_a_hole_is_still_storage():
    log = [*steady("2024-12-02"), stored("2024-12-22", "2025-03-29")]
    stated = StatedCoverage(covered=("2024-10..2025-03",), missing=("2025-02",))
    assert clock(log, stated=stated).km == pytest.approx(23 * 250)
