"""The edges of the indicators, each worked out by hand."""

import math

import pytest

from rolling_stock.analysis.facts.coverage import choose_month
from rolling_stock.analysis.facts.workspace import Workspace
from rolling_stock.domain.month import Month
from rolling_stock.domain.settings import StatedCoverage
from rolling_stock.language.errors import InputError
from rolling_stock.plugin_api.registry import load_registry
from support.analysis_builder import analyse, connect

TWO_HOURS = {"start": "2025-03-01 10:00", "finish": "2025-03-01 12:00"}


def fleet(analysis):
    return analysis.indicators().iloc[0]


@pytest.mark.parametrize("timed", [True, False])
def test_a_log_with_no_durations_has_unknown_downtime_even_in_a_quiet_month(timed):
    analysis = analyse(
        "2025-03", [{"start": "2025-01-05", "timed": timed}, {"start": "2025-03-05", "timed": timed}]
    )
    months = analysis.monthly_indicators()
    assert months[["ktu", "availability", "mttr_hours", "unplanned_hours"]].isna().all(axis=None)
    assert months["failures"].tolist() == [1, 0, 1]
    assert fleet(analysis)["mtbf_hours"] == 744


def test_a_series_without_durations_does_not_hide_anothers():
    analysis = analyse(
        "2025-03", [TWO_HOURS | {"series": "A"}, {"series": "B", "start": "2025-03-02", "timed": False}]
    )
    timed, untimed = analysis.indicators("series")["ktu"]
    assert timed == 742 / 744
    assert math.isnan(untimed)
    assert math.isnan(fleet(analysis)["ktu"])


def test_repair_time_is_unknown_when_no_failure_has_an_end():
    analysis = analyse("2025-03", [{"start": "2025-03-01 05:00"}, TWO_HOURS | {"kind_class": "planned"}])
    assert (fleet(analysis)["failures"], fleet(analysis)["planned_hours"]) == (1, 2)
    assert math.isnan(fleet(analysis)["mttr_hours"])


def test_a_fleet_wholly_in_storage_has_no_ratios():
    stored = {"kind_class": "storage", "start": "2025-03-01", "finish": "2025-04-01"}
    values = fleet(analyse("2025-03", [stored]))
    assert values[["ktu", "availability", "failure_rate_per_1000h", "failure_rate_high"]].isna().all()


def test_spellings_and_aliases_of_a_component_count_as_one():
    typed = ["Дизель", "Дизель", "ДИЗЕЛЬ ", "diesel"]
    rows = [
        TWO_HOURS | {"series": "ChME3", "unit": str(n), "component": text} for n, text in enumerate(typed)
    ]
    components = analyse("2025-03", rows, catalog=load_registry().catalog).indicators("component")
    assert components[["component", "failures"]].values.tolist() == [["Дизель", 4]]


def test_the_rate_per_km_includes_the_running_after_the_last_reading():
    visits = [("2025-03-01", 1000), ("2025-03-11", 4000)]
    values = fleet(
        analyse("2025-03", [{"start": day, "finish": day, "odometer_km": km} for day, km in visits])
    )
    assert values["metered_km"] == pytest.approx(300 * 31)
    assert values["failure_rate_per_million_km"] == pytest.approx(2e6 / 9300)


def test_a_month_is_reported_only_if_a_row_touches_it():
    connection = connect(
        [
            {"start": "2025-01-30", "finish": "2025-02-02"},
            {"unit": "2", "start": "2025-04-10"},
            {"start": "2025-06-01", "finish": "2025-06-02"},
        ]
    )
    assert choose_month(Workspace(connection), None, StatedCoverage()) == Month(2025, 6)
    for number in (1, 2, 4, 5, 6):
        assert choose_month(Workspace(connection), Month(2025, number), StatedCoverage()) == Month(
            2025, number
        )
    for month in (Month(2024, 12), Month(2025, 3), Month(2025, 7)):
        with pytest.raises(InputError, match="no data"):
            choose_month(Workspace(connection), month, StatedCoverage())


def test_a_plugin_cannot_change_the_tables():
    with pytest.raises(ValueError, match="single SELECT"):
        analyse("2025-03", [TWO_HOURS]).query("SELECT 1; DELETE FROM records")


@pytest.mark.parametrize("books", [{"in_service": "2025-04-01"}, {"withdrawn": "2025-03-01"}])
def test_a_month_with_no_unit_on_the_books_is_refused(books):
    with pytest.raises(InputError, match="No unit is on the books"):
        analyse("2025-03", [TWO_HOURS], [books])


def test_a_period_counts_each_unit_once():
    register = [{"unit": "2", "withdrawn": "2025-02-01"}, {"unit": "3", "in_service": "2025-02-10"}]
    analysis = analyse("2025-03", [{"start": "2025-01-05"}, TWO_HOURS], register)
    assert analysis.monthly_indicators()["units"].tolist() == [2, 2, 2]
    assert [analysis.indicators(months=months)["units"].item() for months in (1, 2, 3)] == [2, 2, 3]
