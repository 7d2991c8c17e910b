from datetime import date

import pytest

from rolling_stock.analysis.diagnosis.measures import judge_measures
from rolling_stock.domain.settings import Measure
from rolling_stock.report.sections.measures import measure_blocks, measures_data
from support.monthly_failures import analysed, failures


def judged(counts, month=1, year=2025, beside=None, **aim):
    analysis = analysed(failures(counts) + (beside or failures([6] * len(counts), "valve", skip=5)))
    measure = Measure(date=date(year, month, 1), text="New seals", **{"component": "Pump", **aim})
    found = judge_measures(analysis, [measure], {})
    said = " ".join(str(one.text) for one in measure_blocks(analysis, found) if hasattr(one, "text"))
    return measures_data(found)[0], said


def test_a_measure_that_worked_has_its_failures_and_hours_saved():
    result, said = judged([10] * 24 + [3] * 12)
    assert (result["verdict"], result["observed"]) == ("worked", 36)
    assert result["expected"] == pytest.approx(120, rel=0.02)
    assert result["hours_saved"] == pytest.approx(2 * (120 - 36), rel=0.03)
    assert "worked" in said


@pytest.mark.parametrize(
    ("counts", "verdict"),
    [
        ([10] * 21 + [15] * 3 + [10] * 12, "no-effect"),
        ([10] * 24 + [20] * 12, "worse"),
        ([8] * 18 + [30] * 6 + [8] * 12, "worked"),
        ([5] * 23 + [13] * 13, "no-effect"),
    ],
    ids=[
        "a bad spell that ended",
        "worse",
        "a real outbreak that was put right",
        "a rise that began before it",
    ],
)
def test_the_verdict_allows_for_the_spell_before(counts, verdict):
    assert judged(counts)[0]["verdict"] == verdict


def test_too_early_comes_with_a_date():
    result, said = judged([3] * 35 + [2], month=12)
    assert (result["verdict"], result["hours_saved"]) == ("too-early", None)
    assert "would show by" in said and "2026" in said


def test_a_measure_aimed_at_nothing_is_not_praised():
    result, said = judged([10] * 36, component="boiler")
    assert (result["verdict"], result["expected"]) == ("too-early", None)
    assert "cannot be judged: “New seals”" in said


def test_a_later_measure_is_not_in_an_earlier_months_page():
    result, said = judged([10] * 36, year=2026)
    assert (result["verdict"], result["observed"], said) == ("too-early", None, "")


def test_a_clerk_who_stops_naming_components_earns_no_praise():
    result, said = judged([10] * 24 + [0] * 12, beside=failures([10] * 12, None))
    assert result["verdict"] == "too-early" and "seem not to be recorded: 12" in said


def test_a_change_that_the_other_components_share_is_not_the_measures():
    counts = [10] * 24 + [20] * 12
    assert judged(counts, beside=failures(counts, "valve", skip=5))[0]["verdict"] == "no-effect"
