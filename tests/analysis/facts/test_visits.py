"""Which planned rows are one visit. Times are hours into March 2025."""

from datetime import datetime, timedelta

import pytest

from rolling_stock.plugin_api import Catalog, Series
from support.analysis_builder import analyse

DAILY = Series(
    name="X9",
    source="a test",
    kinds={code: {"class": "planned", "downtime_hours": 1} for code in "AB"},
    strategies={"s": {"intervals": {"A": {"hours": 12}, "B": {"days": 30}}}},
)


def at(hours):
    return None if hours is None else datetime(2025, 3, 1) + timedelta(hours=hours)


def row(start, finish, kind="B", **more):
    times = {"start": at(start), "finish": at(finish)}
    return {"series": "X9", "kind": kind, "kind_class": "planned", **times, **more}


def visits(rows, columns="hours"):
    analysis = analyse("2025-03", rows, catalog=Catalog([DAILY]))
    return (
        analysis.query(f"SELECT {columns} FROM visits ORDER BY start, kind, unit_id")
        .to_numpy()
        .ravel()
        .tolist()
    )


@pytest.mark.parametrize(
    ("rows", "hours"),
    [
        ([row(0, 8), row(9, 14)], [13]),
        ([row(0, 12), row(1, 12)], [12]),
        ([row(0, 8), row(20, 28), row(40, 41)], [17]),
        ([row(0, 8), row(20.1, 28.1)], [8, 8]),
        ([row(0, 100), row(1, 2), row(50, 51), row(110, 111)], [101]),
        ([row(0, 8), row(9, 14, unit="2")], [8, 5]),
        ([row(0, 8), row(4, 6, "A")], [8, 2]),
        ([row(0, 1, "A"), row(12, 13, "A"), row(13, 14, "A")], [1, 1, 1]),
        ([row(0, 2, "A"), row(1, 3, "A"), row(20, 20, "A"), row(20, 21, "A")], [3, 1]),
    ],
)
def test_rows_that_overlap_or_follow_within_half_a_day_are_one_unless_the_kind_comes_that_often(rows, hours):
    assert visits(rows) == pytest.approx(hours)


def test_waiting_is_no_part_of_the_work_and_costs_add_up():
    wait = row(10, 13, "waiting", kind_class="waiting")
    assert visits([row(0, 8, repair_start=at(2), cost=5), row(9, 20, cost=7), wait], "hours, cost") == [
        14,
        12,
    ]


@pytest.mark.parametrize(("second", "turns"), [((12, 24), 2), ((0, 12), 1), ((3, 15), 1)])
def test_sections_are_one_visit_that_knows_how_many_took_turns(second, turns):
    assert visits([row(0, 12, section="A"), row(*second, section="B")], "sections_in_turn") == [turns]


def test_waiting_between_two_rows_does_not_part_a_visit():
    waiting = row(6, 24, "waiting", kind_class="waiting")
    assert visits([row(0, 6), waiting, row(24, 30)]) == [12]
    assert visits([row(0, 6), waiting | {"start": at(19)}, row(24, 30)]) == [6, 6]


def test_a_visit_whose_last_row_has_no_known_end_has_no_known_length():
    assert visits([row(0, 1), row(2, None, timed=False)], "hours IS NULL") == [True]
