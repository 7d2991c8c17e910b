"""A unit's card against figures worked out by hand."""

from datetime import date

import pytest

from rolling_stock.language.text import Language
from rolling_stock.plugin_api import Finding
from rolling_stock.report.cards import make_cards
from rolling_stock.report.model_runs import ModelRun
from rolling_stock.report.render.views import make_section
from rolling_stock.report.sections.unit_cards import card_blocks
from support.analysis_builder import analyse


@pytest.fixture(scope="module")
def analysis():
    log = [
        {"unit": unit, "start": f"2025-03-{day} 08:00", "finish": f"2025-03-{day} 09:00"}
        for unit, day in [("1", 20), ("1", 21), ("1", 22), ("2", 23)]
    ]
    repair = {"kind": "A", "kind_class": "planned", "start": "2025-03-10 12:00", "finish": "2025-03-11"}
    log += [repair | {"unit": unit} for unit in "12"]
    return analyse("2025-03", log, mileage=[{"start": "2025-03-01", "finish": "2025-04-01", "km": 3100}])


def test_a_card_has_failures_against_the_series_distance_and_history(analysis):
    cards = card_blocks(analysis, [("", "1"), ("", "2"), ("", "absent")])
    (failures, expected, repairs), [history] = cards["", "1"]
    assert (failures.value, expected.value) == (3, pytest.approx(729 / 731))
    # Of the month's 729 up hours, 501 came after the repair.
    assert repairs.rows == [("A", date(2025, 3, 11), pytest.approx(3100 * 501 / 729), date(2025, 3, 31))]
    assert [row[0].day for row in history.rows] == [22, 21, 20, 10]
    assert len(cards) == 2
    assert Language().say(cards["", "2"][0][-1].rows[0][2]) == "—"


def test_a_model_that_fails_on_a_card_is_named_and_the_card_stays(analysis):
    section = make_section("a", "A", [Finding(analysis.catalog.unit_label("", "2"))], Language())
    broken = ModelRun("broken", "ok", section, unit_card=lambda series, unit: 1 / 0)
    [card], [fault] = make_cards(analysis, [section], [broken], Language())
    assert card.title == "2" and "broken" in str(fault)
