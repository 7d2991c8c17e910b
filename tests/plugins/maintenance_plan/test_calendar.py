"""Working days, and what the plan makes of a log with holes or coarse dates."""

from collections import Counter
from dataclasses import replace
from datetime import date, datetime, timedelta

import pandas as pd
import pytest

from rolling_stock.domain.validation import validated
from rolling_stock.plugin_api import Calendar, Figure, InputError, Month
from rolling_stock.simulation import simulate
from rolling_stock_plugins.maintenance_plan import MaintenancePlan
from rolling_stock_plugins.maintenance_plan.params import Options
from support.analysis_builder import analyse
from support.simulated_depot import CATALOG, analyse_month


def planned(ended, units=1, **options):
    """TO-3 falls due after 45 days, give or take 4.5."""
    finish = datetime.fromisoformat(ended)
    row = {"series": "ChME3", "kind": "TO-3", "kind_class": "planned", "finish": finish}
    log = [row | {"unit": str(unit), "start": finish - timedelta(hours=12)} for unit in range(units)]
    log.append({"series": "ChME3", "unit": "0", "start": "2025-03-30 08:00", "finish": "2025-03-30 09:00"})
    return outcome_of(analyse("2025-03", log, catalog=CATALOG), **options)


def outcome_of(analysis, **options):
    return MaintenancePlan().estimate(analysis, Options(**options))


def figures(outcome):
    return [str(block.value) for block in outcome.blocks if isinstance(block, Figure)]


@pytest.mark.parametrize(
    ("options", "day"),
    [
        ({}, 18),
        ({"weekdays": ["sat"]}, 19),
        ({"holidays": ["04-18"]}, 17),
        ({"holidays": [date(2025, 4, 18), "2025-04-17"]}, 21),
        ({"holidays": ["2024-04-18"]}, 18),
    ],
)
def test_a_visit_due_on_a_saturday_takes_the_nearest_working_day(options, day):
    [visit] = planned("2025-03-05", **options).result.visits
    assert (visit.due, visit.start.day, visit.on_day_off) == (date(2025, 4, 19), day, False)


def test_a_window_with_no_working_day_is_kept_and_the_report_says_so():
    outcome = planned("2025-03-05", holidays=[f"04-{day}" for day in range(10, 28)])
    assert [(visit.start.day, visit.on_day_off) for visit in outcome.result.visits] == [(19, True)]
    assert "non-working day" in str(outcome.blocks[0].text)


def test_a_window_that_reaches_a_later_working_day_waits_for_it():
    outcome = planned("2025-03-16", holidays=[f"04-{day}" for day in range(20, 31)])
    assert [visit.status for visit in outcome.result.visits] == ["can-wait"]


def test_overdue_visits_are_spread_and_marked():
    outcome = planned("2025-01-01", units=5, bays=9)
    assert [visit.start.day for visit in outcome.result.visits] == [1, 2, 3, 4, 7]
    [calendar] = [block for block in outcome.blocks if isinstance(block, Calendar)]
    assert {entry.look for entry in calendar.entries} == {"solid"}
    assert list(calendar.days_off) == [5, 6, 12, 13, 19, 20, 26, 27]


@pytest.mark.parametrize("text", ["24.13", "13-01", "20260413"])
def test_a_mistyped_holiday_is_refused(text):
    with pytest.raises(InputError, match="holidays"):
        validated(Options, {"holidays": [text]}, "settings")


@pytest.fixture(scope="module")
def truth(tmp_path_factory):
    return simulate(120, 3, 4, tmp_path_factory.mktemp("whole"), CATALOG)


@pytest.fixture(scope="module")
def whole(truth):
    return outcome_of(analyse_month(truth)).result


def altered(truth, change):
    change(pd.read_csv(truth.log, dtype=str)).to_csv("altered.csv", index=False)
    return outcome_of(analyse_month(replace(truth, log="altered.csv")))


def overdue(visits):
    return {(visit.series, visit.unit) for visit in visits if visit.overdue}


def test_a_depots_visits_are_level_and_on_working_days(whole):
    starts = Counter(visit.start for visit in whole.visits if visit.start and not visit.on_day_off)
    assert not starts.keys() & {date(2026, 1, 1), *whole.days_off}
    assert max(starts.values()) <= 2 * starts.total() / len(starts)


@pytest.mark.parametrize(("first", "end"), [("2025-11", "2025-12"), ("2025-12-04", "2026")])
def test_a_repair_that_a_hole_may_hide_is_unknown_and_not_overdue(truth, whole, first, end):
    outcome = altered(truth, lambda log: log[(log["start"] < first) | (log["start"] >= end)])
    assert overdue(outcome.result.visits) <= overdue(whole.visits)
    assert sum(bool(one.in_holes) for one in outcome.result.unknown) > 10
    assert all(value == "unknown" or value.startswith("at least") for value in figures(outcome)[:3])


def test_month_only_dates_give_months_and_no_false_overdue(truth, whole):
    def to_months(log):
        month = log["start"].str[:7] + "-01"
        return log.assign(start=month, end=month)

    outcome = altered(truth, to_months)
    rough = outcome.result.rough_visits
    assert len(rough) > 10 and not outcome.result.visits
    assert all(isinstance(one.first, Month) and one.first <= one.last for one in rough)
    assert overdue(rough) <= overdue(whole.visits)
    assert not any(isinstance(block, Calendar) for block in outcome.blocks)
