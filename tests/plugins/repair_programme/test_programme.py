"""Programmes worked out by hand from the series' norms. The log ends in December 2024."""

from collections import Counter
from datetime import date, datetime, timedelta

import pytest

from rolling_stock import run_model
from rolling_stock.plugin_api import Finding, Month, ParameterError, Peers
from rolling_stock_plugins.maintenance_plan import MaintenancePlan
from rolling_stock_plugins.repair_programme import RepairProgramme
from rolling_stock_plugins.repair_programme.params import Options
from support.analysis_builder import analyse
from support.simulated_depot import CATALOG
from support.year_ahead import compare

END = datetime(2025, 1, 1)
KR_1_DAYS = 8.5 * 365


def done(kind, days_ago, unit="1", hours=12, series="ChME3", **more):
    finish = END - timedelta(days_ago)
    start = finish - timedelta(hours=hours)
    return {
        "series": series,
        "unit": unit,
        "kind": kind,
        "kind_class": "planned",
        "start": start,
        "finish": finish,
        **more,
    }


def outcome(records, register=(), plan=None, mileage=(), **options):
    analysis = analyse("2024-12", records, register, CATALOG, mileage=mileage)
    return RepairProgramme().estimate_among(analysis, Options(**options), Peers(options=lambda _: plan))


def visits(year):
    return {one.kind: one for one in year.visits}


def actions(found):
    return [str(one.text) for one in found.blocks if isinstance(one, Finding) and one.level == "action"]


def overhauled(days_until_due):
    """Units whose KR-1 falls due in so many days, each with a recent PR-3."""
    kinds = (("KR-1", lambda days: KR_1_DAYS - days, 720), ("PR-3", lambda _: 10, 120))
    return [
        done(kind, ago(days), str(unit), hours)
        for unit, days in enumerate(days_until_due)
        for kind, ago, hours in kinds
    ]


def test_the_textbooks_example():
    result = run_model("repair-programme", {"units": 50})
    assert list(result["counts"].values()) == pytest.approx([3, 6, 9, 18, 252])
    assert (result["front"], result["faulty_percent"]) == pytest.approx((1.305, 2.61), abs=0.001)


def test_a_unit_goes_from_visit_to_visit_and_a_higher_repair_takes_a_lowers_place():
    # TO-3 on days 35, 80.5, 126, 171.5 and 217, PR-1 on day 248.5, and TO-3 on days 294.5 and 340.
    records = [
        done("TO-3", 200, hours=10, cost=100),
        done("PR-1", 100, hours=30, cost=1000),
        done("KR-2", 10, hours=720),
    ]
    year = outcome(records).result
    assert year.first_month == Month(2025, 1)
    assert visits(year)["TO-3"].by_month == [0, 1, 1, 0, 1, 1, 0, 1, 0, 1, 0, 1]
    assert visits(year)["PR-1"].by_month == [0] * 8 + [1, 0, 0, 0]
    assert (visits(year)["TO-4"].count, visits(year)["TO-4"].recorded) == (pytest.approx(365 / 255.25), False)
    assert (year.planned_hours, year.planned_hours_at_norm, year.cost) == pytest.approx((100, 108, 1700))
    assert year.ktu == pytest.approx(1 - 100 / 8760)
    assert visits(year)["TO-3"].textbook == pytest.approx(365 / 45 - 8760 / (8.5 * 730))


def test_the_backlog_comes_first_and_a_cost_needs_prices():
    records = [done("TO-3", 80), done("TO-3", 5, "2")]
    year = outcome(records).result
    assert (visits(year)["TO-3"].overdue, visits(year)["TO-3"].by_month[0], year.cost) == (1, 1, None)
    assert outcome(records, prices={"ЧМЕ3": {"ТО-3": 10}}).result.cost == 10 * visits(year)["TO-3"].count
    with pytest.raises(ParameterError):
        outcome(records, prices={"ChME3": {"TO-9": 10}})


def test_an_unknown_clock_counts_as_its_chance_and_its_unit_is_named():
    year = outcome([done("TO-3", 5)]).result
    assert visits(year)["KR-1"].count + visits(year)["KR-2"].count == pytest.approx(365 / (KR_1_DAYS + 30))
    assert "KR-1" in year.unknown[0].kinds and year.heavy_repairs == []
    assert year.planned_hours == 8 * 12


def test_after_a_long_log_with_no_kr_2_the_next_overhaul_is_one():
    year = outcome([done("TO-3", 3600), *overhauled([100])]).result
    assert [(one.kind, one.chance) for one in year.heavy_repairs if one.unit == "0"] == [("KR-2", 1)]


def test_the_registers_withdrawals_transfers_and_arrivals_hold():
    register = [
        {"series": "ChME3", "unit": "1", "depot": "A", "withdrawn": "2025-04-01"},
        {"series": "ChME3", "unit": "2", "depot": "A", "withdrawn": "2025-07-01"},
        {"series": "ChME3", "unit": "2", "depot": "B", "in_service": "2025-07-01"},
        {"series": "ChME3", "unit": "3", "depot": "B", "in_service": "2025-11-01", "built": "2025-10-01"},
    ]
    year = outcome(
        [done("TO-3", 400), done("KR-2", 10, "1", 720), done("KR-2", 10, "2", 720)], register
    ).result
    assert visits(year)["TO-3"].by_month == [0, 2, 2, 0, 1, 1, 0, 1, 0, 1, 0, 2]
    assert not any(year.depots["A"].needed[6:]) and not any(year.depots["B"].needed[:6])


def test_a_batch_makes_a_wave_and_an_even_fleet_makes_none():
    batch = outcome(overhauled(range(800, 1000, 20)), plan={"bays": 20})
    [found] = batch.result.overhauls
    assert found.by_year == pytest.approx([0, 0, 10, 0, 0]) and found.textbook == pytest.approx(
        10 / 8.5, rel=0.01
    )
    assert (found.wave.first, found.wave.count) == (Month(2027, 3), 10)
    assert ["wave of overhauls" in text for text in actions(batch)] == [True]
    assert actions(outcome(overhauled(range(100, 3000, 290)), plan={"bays": 20})) == []


@pytest.mark.parametrize(("units", "fits"), [(4, True), (24, False)])
def test_levelling_keeps_to_the_windows_and_says_what_still_does_not_fit(units, fits):
    found = outcome(overhauled([151] * units), plan={"bays": 2}, extra_bays=30)
    [load] = found.result.depots.values()
    heavy = {one.unit: one for one in found.result.heavy_repairs}.values()
    in_the_shop = Counter(one.start + timedelta(day) for one in heavy for day in range(30))
    assert load.needed[5] == pytest.approx(units, abs=0.4) and len(heavy) == units
    assert (max(load.levelled) <= 2.05) == (max(in_the_shop.values()) <= 2) == fits
    # 24 stays of 30 days need three bays in the eleven months that are not yet planned.
    assert max(in_the_shop.values()) <= 3
    assert all(one.earliest <= one.start <= one.latest and one.start.weekday() < 5 for one in heavy)
    assert all(date(2025, 5, 1) <= one.due <= date(2025, 6, 1) for one in heavy)
    assert ("Find more bays" in actions(found)[-1]) != fits
    assert [load.short_months(levelled=False) for load in found.result.what_if.depots.values()] == [[]]


def test_the_first_months_heavy_repair_starts_on_the_plans_day():
    planned = {"series": "ChME3", "unit": "0", "kind": "KR-1", "start": "2025-01-23", "depot": ""}
    analysis = analyse("2024-12", overhauled([4]), catalog=CATALOG)
    for plan, start in ((None, date(2025, 1, 3)), ({"visits": [planned]}, date(2025, 1, 23))):
        peers = Peers(result={"maintenance-plan": plan}.get)
        [one] = RepairProgramme().estimate_among(analysis, Options(), peers).result.heavy_repairs
        assert (one.due, one.start) == (date(2025, 1, 5), start)


def test_a_heavy_repair_gives_way_to_a_higher_one_that_is_near():
    # PR-3 falls due on day 200, and KR-1 two months later.
    records = [done("KR-1", KR_1_DAYS - 260, hours=720), done("PR-3", 2.5 * 365 - 200, hours=120)]
    assert {one.kind for one in outcome(records).result.heavy_repairs} <= {"KR-1", "KR-2"}
    assert sum(one.chance for one in outcome(records).result.heavy_repairs) == pytest.approx(1)


def test_the_workbook_has_the_years_figures_and_a_strategy_of_no_unit_is_remarked():
    found = outcome([done("TO-3", 5)], strategies={"TE10": "reference"})
    [table] = [one for one in found.blocks if str(getattr(one, "title", "")) == "The year in figures"]
    assert table.rows[0][1] == 8 * 12
    assert any("no working unit of TE10" in str(one.text) for one in found.blocks if isinstance(one, Finding))


def test_a_wave_at_the_years_end_widens_the_range_only_on_its_own_side():
    def overhauls(day):
        records = [*overhauled([day] * 10), *(done("KR-2", 3300, str(unit), 720) for unit in range(10))]
        return visits(outcome(records).result)["KR-1"]

    before, after = overhauls(330), overhauls(400)
    assert (before.count, before.range[1]) == (10, 10) and before.range[0] < 6
    assert (after.count, after.range[0]) == (0, 0) and 4 < after.range[1] <= 10


def test_repairs_done_elsewhere_need_no_bay():
    found = outcome(overhauled([151] * 2), plan={"bays": 1, "elsewhere": ["KR-1", "KR-2"]})
    assert actions(found) == []


def test_what_if_traffic_grows_or_the_strategy_changes():
    records = [done("KR", 1, series="M62"), done("KR-2", 1, "2", 720)]
    sheet = [{"series": "M62", "start": "2024-12-01", "finish": "2025-01-01", "km": 9000}]
    programme = outcome(records, mileage=sheet, traffic_percent=50, strategies={"ChME3": "3"}).result

    def counts(year, series):
        return sum(one.count for one in year.visits if one.series == series and one.kind != "TO-4")

    yearly_km = 9000 / 31 * 365
    assert counts(programme, "M62") == pytest.approx(yearly_km / 10_000, abs=1)
    assert counts(programme.what_if, "M62") == pytest.approx(1.5 * yearly_km / 10_000, abs=1)
    assert (counts(programme, "ChME3"), counts(programme.what_if, "ChME3")) == (8, 6)


def test_the_first_month_holds_the_visits_that_the_plan_finds_due(depot):
    analysis, plan = depot[1], MaintenancePlan()
    planned = plan.estimate(analysis, plan.options(bays=99)).result.visits
    firsts = {
        (one.series, one.unit, one.kind == "TO-4"): one
        for one in sorted(planned, key=lambda one: one.due, reverse=True)
    }
    due, at_most = (Counter((one.series, one.kind) for one in some) for some in (firsts.values(), planned))
    year = RepairProgramme().estimate(analysis, Options()).result
    clocked = [one for one in year.visits if one.textbook is not None]
    assert sum(due.values()) > 40 and set(due) <= {(one.series, one.kind) for one in clocked}
    for one in clocked:
        assert due[one.series, one.kind] - 1.01 < one.by_month[0] < at_most[one.series, one.kind] + 1.5, one
    assert sum(one.overdue for one in year.visits) == sum(one.overdue for one in planned)


def test_the_simulated_year_bears_the_programme_out(tmp_path):
    found = compare(tmp_path, 3, punctual=True, batches=True)
    assert found.count_errors and max(map(abs, found.count_errors.values())) < 0.1
    assert found.heavy_error < found.textbook_error and abs(found.ktu_error) < 0.008
