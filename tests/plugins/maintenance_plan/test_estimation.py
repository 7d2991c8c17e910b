"""Due dates worked out by hand from the series' norms. The log ends in March 2025."""

from collections import Counter
from datetime import date, datetime, timedelta

import pytest

from rolling_stock.plugin_api import NoData, ParameterError
from rolling_stock_plugins.maintenance_plan import MaintenancePlan
from rolling_stock_plugins.maintenance_plan.estimation import estimate
from rolling_stock_plugins.maintenance_plan.params import WEEKDAYS, Options
from support.analysis_builder import analyse
from support.simulated_depot import CATALOG, analyse_simulated


def repair(kind, ended, unit="1", series="ChME3", **more):
    finish = datetime.fromisoformat(ended)
    return {"series": series, "unit": unit, "kind": kind, "kind_class": "planned", "finish": finish} | {
        "start": finish - timedelta(hours=12),
        **more,
    }


def plan_for(records, register=(), **options):
    options = Options(weekdays=WEEKDAYS, **options)
    usage = MaintenancePlan().stated_usage(options, CATALOG)
    return estimate(analyse("2025-03", records, register, CATALOG, usage=usage), options)


def brief(plan):
    return [(visit.unit, visit.kind, visit.start, visit.status) for visit in plan.visits]


def test_a_visit_falls_due_one_interval_after_the_last_within_its_tolerance():
    [visit] = plan_for([repair("TO-3", "2025-03-01")]).visits
    assert (visit.kind, visit.due, visit.start) == ("TO-3", date(2025, 4, 15), date(2025, 4, 15))
    assert (visit.earliest, visit.latest) == (date(2025, 4, 10), date(2025, 4, 19))
    assert not visit.overdue and not visit.assumed


def test_the_registers_strategy_sets_the_interval():
    [visit] = plan_for([repair("TO-3", "2025-03-01")], [{"series": "ChME3", "strategy": "1"}]).visits
    assert visit.due == date(2025, 4, 6)


def test_a_higher_repair_restarts_the_lower_clocks():
    [visit] = plan_for([repair("TO-3", "2025-01-01"), repair("PR-3", "2025-03-10")]).visits
    assert (visit.kind, visit.due, visit.overdue) == ("TO-3", date(2025, 4, 24), False)


def test_a_higher_repair_that_is_due_replaces_the_lower_and_takes_its_deadline():
    # 8.5 months of 730 hours after 10 August is 25 April.
    [visit] = plan_for([repair("PR-1", "2024-08-10"), repair("TO-3", "2025-03-01")]).visits
    assert (visit.kind, visit.due, visit.start) == ("PR-1", date(2025, 4, 25), date(2025, 4, 19))


def test_an_overdue_visit_goes_first():
    [visit] = plan_for([repair("TO-3", "2025-01-01")]).visits
    assert (visit.overdue, visit.due, visit.start) == (True, date(2025, 2, 15), date(2025, 4, 1))


def test_an_unknown_last_repair_is_unknown_and_not_overdue():
    plan = plan_for([repair("TO-3", "2025-03-20")], [{"series": "ChME3", "unit": "2", "built": "1980-01-01"}])
    assert not plan.visits
    unknown = {one.unit: one.kinds for one in plan.unknown}
    assert "TO-3" in unknown["2"] and "TO-3" not in unknown["1"] and "KR-2" in unknown["1"]


def test_a_kind_that_the_log_never_records_is_not_called_overdue():
    plan = plan_for([repair("PR-1", "2024-12-01")])
    assert not plan.visits
    assert "TO-3" in plan.unknown[0].kinds


def test_distance_comes_from_the_odometer_and_can_call_for_two_visits():
    # 5,000 km in 9.5 up days are 8,158 km in the 15.5 since. At 509 km a day, the rest takes 3.6 days.
    log = [
        repair("TO-3", "2025-03-06 12:00", series="M62", odometer_km=100_000),
        repair("TO-3", "2025-03-16 12:00", series="M62", odometer_km=105_000),
    ]
    visits = plan_for(log).visits
    assert [(visit.start, visit.by_distance) for visit in visits] == [
        (date(2025, 4, 4), True),
        (date(2025, 4, 24), True),
    ]


def test_a_km_interval_with_no_distance_is_no_data():
    with pytest.raises(NoData):
        plan_for([repair("TO-3", "2025-03-16", series="M62")])


@pytest.mark.parametrize(
    ("daily_km", "due", "by_distance"), [(50, date(2025, 4, 9), False), (110, date(2025, 1, 4), True)]
)
def test_time_or_distance_whichever_comes_first(daily_km, due, by_distance):
    # 1,095 days, or 110,000 km, from 10 April 2022.
    plan = plan_for([repair("DR", "2022-04-10", series="wagon")], daily_km={"wagon": daily_km})
    assert [(visit.due, visit.by_distance) for visit in plan.visits] == [(due, by_distance)]


def test_visits_beyond_the_bays_are_named():
    plan = plan_for([repair("TO-3", "2025-03-01", unit=str(number)) for number in range(12)], bays=1)
    assert Counter(visit.status for visit in plan.visits) == {"placed": 10, "does-not-fit": 2}


def test_a_repair_under_way_keeps_its_bay_unless_done_elsewhere():
    overhaul = repair("KR-1", "2025-04-30", unit="2", start="2025-03-31")
    log = [repair("TO-3", "2025-03-01"), overhaul]
    assert brief(plan_for(log, bays=1)) == [("1", "TO-3", None, "does-not-fit")]
    assert brief(plan_for(log, bays=1, elsewhere=["КР-1"])) == [("1", "TO-3", date(2025, 4, 15), "placed")]


def test_stored_and_withdrawn_units_are_left_out():
    log = [repair("TO-3", "2025-03-01", unit=unit) for unit in "123"]
    log.append({"series": "ChME3", "unit": "2", "kind_class": "storage", "start": "2025-03-05"})
    plan = plan_for(log, [{"series": "ChME3", "unit": "3", "withdrawn": "2025-04-01"}])
    assert ([visit.unit for visit in plan.visits], plan.units_in_storage) == (["1"], 1)


@pytest.mark.parametrize(
    "option", [{"elsewhere": ["XX"]}, {"depot_bays": {"XX": 1}}, {"daily_km": {"XX": 1}}]
)
def test_a_misspelt_option_is_refused(option):
    with pytest.raises(ParameterError, match="XX"):
        plan_for([repair("TO-3", "2025-03-01")], **option)


def test_a_simulated_depots_plan_keeps_to_the_bays_and_the_windows(tmp_path):
    _, analysis = analyse_simulated(tmp_path, 150, 3, seed=5)
    missed = []
    for bays in (2, 4, 30):
        plan = estimate(analysis, Options(bays=bays))
        placed = [visit for visit in plan.visits if visit.start]
        load = Counter(visit.start + timedelta(days=day) for visit in placed for day in range(visit.days))
        assert max(count for day, count in load.items() if day.month == plan.month.number) <= bays
        assert all(visit.overdue or visit.earliest <= visit.start <= visit.latest for visit in placed)
        assert all(visit.status != "placed" for visit in plan.visits if not visit.start)
        missed.append(len(plan.visits) - len(placed))
    assert missed[0] > missed[-1]
