import tracemalloc
from datetime import datetime

import pytest

from rolling_stock.analysis.diagnosis.alerts import find_alerts
from rolling_stock.domain.series import Catalog
from rolling_stock.domain.settings import StatedCoverage
from rolling_stock.language.catalogues import load_language
from rolling_stock.plugin_api import Finding
from rolling_stock.report.render.views import make_section
from rolling_stock.report.sections.alerts import alert_blocks, alerts_data
from rolling_stock.report.sections.components import component_blocks
from rolling_stock.simulation.planted import Planted
from support.analysis_builder import analyse
from support.monthly_failures import analysed, failures
from support.repaired_fleet import repaired_fleet
from support.simulated_depot import CATALOG, analyse_simulated

USUAL = [8] * 30


def data(analysis):
    return alerts_data(find_alerts(analysis))


def section(analysis):
    return alert_blocks(analysis, find_alerts(analysis))


def said(analysis):
    return " ".join(str(block.text) for block in section(analysis) if isinstance(block, Finding))


def brief(analysis):
    return [(one["kind"], one["series"], one["component"]) for one in data(analysis)]


def test_a_rise_is_news_with_its_figures_and_chart():
    analysis = analysed(failures([*USUAL, 31, 30, 36]))
    [alert] = data(analysis)
    assert alert == {
        "kind": "rise",
        "series": "A",
        "component": "pump",
        "repairer": None,
        "since": "2025-10",
        "repair_kind": None,
        "observed": 97,
        "expected": pytest.approx(24, rel=0.03),
        "units": [],
    }
    finding, chart, _ = blocks = section(analysis)
    assert finding.news and finding.hours_at_stake == pytest.approx(2 * (97 - 24) / 3, rel=0.02)
    assert "Still high" in said(analysis) and list(chart.lines[0].y[-4:]) == [8, 31, 30, 36]
    assert "з початку жовтня 2025" in make_section("a", "", blocks, load_language("uk")).shown[0][1]["text"]


def test_a_rise_on_a_few_units_names_them():
    [alert] = data(analysed(failures(USUAL) + failures([24], units=2, skip=3)))
    assert {one["unit"] for one in alert["units"]} == {"0", "1"}


@pytest.mark.parametrize(("other", "series"), [(8, "A"), (30, None)])
def test_a_rise_is_told_once_of_its_series_or_of_the_fleet(other, series):
    rows = failures([*USUAL, 36]) + failures([*USUAL, other], series="B")
    assert brief(analysed(rows)) == [("rise", series, "pump")]


def test_a_log_without_components_is_watched_as_a_whole():
    assert brief(analysed(failures([*USUAL, 36], component=None))) == [("rise", "A", None)]


def test_beginning_to_name_components_is_no_rise():
    assert brief(analysed(failures([*USUAL, 0, 0], component=None) + failures([8, 8]))) == []


def test_outside_damage_is_no_evidence():
    assert brief(analysed(failures(USUAL) + failures([30], cause="vandalism", skip=3))) == []


def test_missing_days_are_no_fall():
    rows = failures([40] * 26 + [0, 0, 40, 2])
    assert brief(analysed(rows)) == [("fall", "A", "pump")]
    assert brief(analysed(rows, StatedCoverage(missing=("2025-09..2025-10", "2025-12-03..2025-12-31")))) == []


def test_last_months_alert_is_followed_up():
    analysis = analysed(failures([*USUAL, 36, 8]))
    assert brief(analysis) == [] and "back to normal" in said(analysis)


@pytest.mark.parametrize(("months", "words"), [(30, "No marked change"), (8, "cannot be judged")])
def test_nothing_to_tell_takes_one_line(months, words):
    [line] = section(analysed(failures([8] * months)))
    assert words in str(line.text)


def test_the_largest_component_is_a_fact_and_no_action():
    fact = component_blocks(analysed(failures(USUAL) + failures([2] * 30, "fan", skip=3)))[0]
    assert fact.level == "note" and "“pump” takes the most: 80\xa0%" in str(fact.text)


def test_memory_does_not_grow_with_components_times_months():
    rows = [row | {"component": f"part {n} x"} for n, row in enumerate(failures([40] * 60))]
    analysis = analysed(rows)
    tracemalloc.start()
    data(analysis)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < len(rows) * 60 * 8


def test_failures_after_a_repair_are_set_against_the_next_ninety_days():
    analysis = analyse("2025-06", repaired_fleet("A", (3, 9, 20, 40, 70, 100)))
    [alert] = [one for one in data(analysis) if one["kind"] != "fall"]
    assert (alert["kind"], alert["repair_kind"], alert["observed"]) == ("after-repair", "PR-3", 72)
    assert alert["expected"] == pytest.approx(24, rel=0.1)
    assert "within 30 days" in str(make_section("a", "", section(analysis), load_language("en")).shown)


def test_a_failure_dated_to_the_repairs_own_day_is_not_after_it():
    analysis = analyse("2025-06", repaired_fleet("A", (0, 40, 70), coarse=True))
    assert analysis.failures_after_repairs()["observed"].tolist() == [0]


def test_month_only_dates_say_nothing_of_repairs():
    rows = repaired_fleet("A", (31, 31, 100), coarse=True)
    firsts = [datetime(row["start"].year, row["start"].month, 1) for row in rows]
    analysis = analyse(
        "2025-06", [row | {"start": day, "finish": day} for row, day in zip(rows, firsts, strict=True)]
    )
    assert analysis.coverage.dating == "month" and analysis.failures_after_repairs().empty


@pytest.mark.parametrize("factor", [1, 2.5])
def test_a_simulated_bad_repair_is_found_and_a_sound_one_is_not(tmp_path, factor):
    planted = Planted(after_kind="PR-3", after_factor=factor, winter_ratio=3)
    truth, analysis = analyse_simulated(tmp_path, 60, 6, 1, Catalog([CATALOG["ChME3"]]), planted=planted)
    blamed = [one["repair_kind"] for one in data(analysis) if one["kind"] == "after-repair"]
    assert blamed == ["PR-3"] * (factor > 1)
    row = analysis.failures_after_repairs().set_index("kind").loc["PR-3"]
    assert row["excess_low"] < truth.series["ChME3"].excess_failures_a_visit < row["excess_high"]


def test_a_series_that_joins_with_no_register_has_no_past_to_rise_from():
    analysis = analysed(failures([20] * 40, units=10) + failures([20] * 8, series="B", units=10))
    assert brief(analysis) == []
    assert find_alerts(analysis).usual_failures[-1][2] == pytest.approx(40, rel=0.1)


def test_a_rise_as_fast_as_in_the_years_before_is_ageing():
    analysis = analysed(failures([round(6 * 1.03**month) for month in range(64)]))
    assert brief(analysis) == [] and "rose as fast" in said(analysis)
