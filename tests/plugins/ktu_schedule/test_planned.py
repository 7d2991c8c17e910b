"""The month's own norm. A ChME3's TO-3 takes 12 h every 45 days, and an M62's comes every 10,000 km."""

from datetime import datetime, timedelta

import pytest

from rolling_stock.domain.settings import StatedCoverage
from rolling_stock.plugin_api import Catalog, Finding, Interval
from rolling_stock.report.sections.planned_work import fleet_work
from rolling_stock.simulation import simulate
from rolling_stock.simulation.planted import Planted
from rolling_stock_plugins.ktu_schedule import KtuSchedule
from rolling_stock_plugins.ktu_schedule.params import Options
from support.analysis_builder import analyse
from support.simulated_depot import analyse_month


def visit(kind, start, hours, series="ChME3", **more):
    start = datetime.fromisoformat(f"2025-{start}")
    times = {"start": start, "finish": start + timedelta(hours=hours)}
    return {"series": series, "kind": kind, "kind_class": "planned", **times, **more}


def reckon(catalog, records, month="2025-03", **more):
    analysis = analyse(month, records, catalog=catalog, **more)
    [one] = KtuSchedule().estimate(analysis, Options()).result.by_series.values()
    return one.planned_work


def hours(found):
    total = found.total
    return pytest.approx((total.allowed_hours, total.early_hours, total.longer_hours, total.waiting_hours))


def test_the_excess_has_three_causes(catalog):
    records = [
        visit("TO-3", "02-20 06:00", 12),
        visit("TO-3", "03-13 00:00", 12),  # 20.25 days later: half-way to the window.
        visit("TO-3", "03-10 06:00", 20, unit="2", repair_start="2025-03-10 11:00"),
    ]
    found = reckon(catalog, records)
    assert (found.verdict, found.total.actual_hours, hours(found)) == ("missed", 32, (18, 6, 3, 5))


@pytest.mark.parametrize(("month", "expected"), [("2025-03", (162, 0, 0, 0)), ("2025-04", (558, 0, 80, 0))])
def test_a_visit_across_the_edge_is_allowed_its_norm_once(catalog, month, expected):
    assert hours(reckon(catalog, [visit("KR-1", "03-25 06:00", 800)], month)) == expected


@pytest.mark.parametrize("kinds", [["TO-3+TO-4"], ["TO-3", "TO-4"]])
def test_kinds_done_together_get_both_norms(catalog, kinds):
    found = reckon(catalog, [visit(kind, "03-05 06:00", 18) for kind in kinds])
    assert (found.verdict, hours(found)) == ("met", (18, 0, 0, 0))


def test_a_kind_without_a_norm_is_neither_over_nor_under(catalog):
    found = reckon(catalog, [visit("TO-3", "03-05 06:00", 12), visit("planned", "03-10 06:00", 99)])
    assert (found.verdict, hours(found)) == ("met", (111, 0, 0, 0))


def test_a_quick_overhaul_does_not_pay_for_a_slow_service(catalog):
    found = reckon(catalog, [visit("TO-3", "03-05 06:00", 24), visit("KR-1", "03-01 06:00", 600, unit="2")])
    assert found.verdict == "missed"


def test_a_hole_leaves_the_window_unknown(catalog):
    records = [visit("TO-3", "02-20 06:00", 12), visit("TO-3", "03-13 06:00", 12)]
    assert (
        reckon(catalog, records, stated=StatedCoverage(missing=("2025-02-25..2025-02-27",))).verdict == "met"
    )


@pytest.mark.parametrize(("day", "verdict"), [("2025-01-25", "met"), ("2025-02-25", "missed")])
def test_the_registers_last_repair_sets_the_window(catalog, day, verdict):
    register = [{"series": "ChME3", "last_repairs": [{"kind": "PR-1", "day": day, "km_since": None}]}]
    assert reckon(catalog, [visit("TO-3", "03-10 06:00", 12)], register=register).verdict == verdict


@pytest.mark.parametrize(("km", "allowed"), [(9500, 12), (4500, 6)])
def test_a_window_in_km_follows_the_odometer(catalog, km, allowed):
    records = [
        visit("TO-3", "02-20 06:00", 12, "M62", odometer_km=1000),
        visit("TO-3", "03-13 06:00", 12, "M62", odometer_km=1000 + km),
    ]
    assert reckon(catalog, records).total.allowed_hours == pytest.approx(allowed)


@pytest.mark.parametrize(("run", "verdict"), [(300, "met"), (100, "missed"), (None, "met")])
def test_engine_hours_can_bring_a_visit_due(catalog, run, verdict):
    series = catalog["ChME3"]
    strategy = series.strategies["2"].model_copy(
        update={"intervals": {"TO-3": Interval(days=45, engine_hours=300)}}
    )
    own = Catalog([series.model_copy(update={"strategies": {"2": strategy}})])
    records = [
        visit("TO-3", "02-20 06:00", 12, engine_hours=50),
        visit("TO-3", "03-13 06:00", 12, engine_hours=run and 50 + run),
    ]
    assert reckon(own, records).verdict == verdict


def test_overdue_work_is_named_and_saves_nothing(catalog):
    found = reckon(catalog, [visit("TO-3", "01-05 06:00", 12), visit("TO-3", "03-05 06:00", 12, unit="2")])
    assert (found.overdue_units, hours(found)) == (1, (12, 0, 0, 0))


@pytest.mark.parametrize(("days", "verdict"), [(0, None), (1, None), (3, "missed")])
def test_whole_days_prove_only_a_gross_overrun(catalog, days, verdict):
    records = [
        visit("TO-3", "03-05", 24 * days, coarse=True),
        visit("PR-1", "02-05", 24, unit="2", coarse=True),
    ]
    assert reckon(catalog, records).verdict == verdict


@pytest.mark.parametrize(
    ("planted", "verdict"),
    [
        (Planted(punctual=True), "met"),
        (Planted(overrun=1), "met"),
        (Planted(overrun=1, slow_kind="TO-3", slow_factor=1.5), "missed"),
    ],
)
def test_a_simulated_depot_gets_its_true_verdict(catalog, tmp_path, planted, verdict):
    analysis = analyse_month(simulate(60, 2, 7, tmp_path, catalog, planted=planted))
    outcome = KtuSchedule().estimate(analysis, Options())
    actions = [str(one.text) for one in outcome.blocks if isinstance(one, Finding) and one.level == "action"]
    work = fleet_work(outcome.norms)
    assert work.verdict == verdict
    assert work.actual_hours == pytest.approx(analysis.indicators()["planned_hours"].item())
    assert [text[:12] for text in actions] == (["Shorten TO-3"] if verdict == "missed" else [])


def test_kinds_done_together_are_a_visit_each_and_share_the_hours_as_their_norms_do(catalog):
    found = reckon(catalog, [visit(kind, "03-05 06:00", 27) for kind in ("TO-3", "TO-4")])
    assert {kind: (one.visits, one.actual_hours) for kind, one in found.kinds.items()} == {
        "TO-3": (1, 18),
        "TO-4": (1, 9),
    }


def test_sections_served_in_turn_are_one_visit_with_a_norm_for_each(catalog):
    records = [visit("TO-3", "03-05 06:00", 12, section="A"), visit("TO-3", "03-05 18:00", 12, section="B")]
    found = reckon(catalog, records)
    assert (found.total.visits, found.verdict, hours(found)) == (1, "met", (24, 0, 0, 0))
