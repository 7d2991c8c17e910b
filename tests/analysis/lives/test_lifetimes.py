"""Small logs whose lives are plain sums. Times are hours into January 2025, the log's one month."""

from datetime import datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rolling_stock.analysis.facts.workspace import Workspace
from rolling_stock.analysis.lives.components import find_parts
from rolling_stock.analysis.lives.lifetimes import build_lives
from rolling_stock.analysis.month_analysis import Analysis, facts_of
from rolling_stock.domain.month import Month
from support.analysis_builder import WHOLE, connect
from support.simulated_depot import CATALOG

JANUARY = 744


def at(hours):
    return datetime(2025, 1, 1) + timedelta(hours=hours)


def visit(start, finish, **more):
    return {"series": "ChME3", "start": at(start), "finish": None if finish is None else at(finish), **more}


def failure(start, finish, component="diesel", **more):
    return visit(start, finish, component=component, **more)


def planned(start, finish, kind):
    return visit(start, finish, kind=kind, kind_class="planned")


def unit(number="1", **dates):
    return {"series": "ChME3", "unit": number, **{key: at(hours) for key, hours in dates.items()}}


def tables(records, register=()):
    connection = connect(records, register)
    facts = facts_of(Analysis(connection, CATALOG, Month(2025, 1), stated=WHOLE))
    build_lives(facts, find_parts(Workspace(connection), CATALOG, "minute"))
    return connection


def lives(records, register=(), component="diesel", columns="hours, failed"):
    query = f"""
        SELECT {columns} FROM lives JOIN parts USING (part)
        WHERE component IS NOT DISTINCT FROM ? ORDER BY unit_id, start_hours
    """
    return tables(records, register).execute(query, [component]).fetchall()


def test_a_life_runs_from_its_own_repair_and_the_first_stretch_is_left_out():
    assert lives([failure(100, 110), failure(300, 320)]) == [(190, True), (JANUARY - 320, False)]


def test_the_clock_stops_in_the_shop_and_in_storage_but_not_when_idle():
    records = [
        failure(100, 110),
        failure(120, 125, "battery"),
        planned(130, 142, "TO-3"),
        visit(150, 200, kind_class="storage"),
        visit(210, 260, kind_class="idle"),
        failure(300, 320),
    ]
    assert lives(records)[0] == (190 - 5 - 12 - 50, True)


def test_a_planned_repair_censors_and_restarts_only_what_it_renews():
    records = [failure(10, 20), failure(10, 20, "battery"), planned(100, 200, "PR-3"), failure(250, 260)]
    assert lives(records) == [(80, False), (50, True), (JANUARY - 260, False)]
    assert lives(records, component="battery") == [(JANUARY - 20 - 100 - 10, False)]


def test_a_fault_found_during_a_renewal_ends_the_old_life():
    records = [failure(10, 20), planned(100, 200, "PR-3"), failure(150, 160)]
    assert lives(records) == [(80, True), (JANUARY - 200, False)]


def test_rows_with_no_work_between_them_are_one_failure():
    records = [failure(10, 20), failure(100, 130), failure(110, 140), failure(140, 150)]
    assert lives(records) == [(80, True), (JANUARY - 150, False)]


def test_same_day_repeats_in_a_log_of_dates_are_one_failure():
    records = [failure(day * 24, None, timed=False, coarse=True) for day in (1, 4, 4, 4, 5)]
    assert lives(records) == [(72, True), (24, True), (JANUARY - 120, False)]


def test_withdrawal_censors():
    assert lives([failure(10, 20)], [unit(in_service=-9000, withdrawn=240)]) == [(220, False)]


def test_nothing_after_the_reports_month_is_used():
    assert lives([failure(10, 20), failure(JANUARY + 5, JANUARY + 9)]) == [(JANUARY - 20, False)]


def test_a_new_units_first_life_starts_when_it_enters_service():
    register = [unit(built=-48, in_service=24), unit("2", built=240, in_service=240)]
    assert lives([failure(100, 110)], register) == [
        (76, True),
        (JANUARY - 110, False),
        (JANUARY - 240, False),
    ]


def test_a_second_hand_units_first_life_is_left_out():
    assert lives([failure(100, 110)], [unit(built=-90_000, in_service=24)]) == [(JANUARY - 110, False)]


def test_a_life_from_before_the_log_enters_truncated_only_if_it_was_hardly_renewed_unseen():
    # One failure in about 7,400 up hours: 240 unseen hours hide one with chance 3 %, and 2,400 with 30 %.
    old = [unit(str(number), in_service=-90_000) for number in range(3, 11)]
    register = [unit(built=-240, in_service=-240), unit("2", built=-2400, in_service=-2400), *old]
    found = lives([failure(100, 110)], register, columns="entry, hours, failed")
    assert found == [(240, 100, True), (0, JANUARY - 110, False)]


def test_a_log_without_components_gives_lives_of_whole_units():
    records = [visit(10, 20), planned(50, 60, "PR-3"), visit(100, 110), planned(200, 300, "KR-1")]
    assert lives(records, component=None) == [(70, True), (90, False), (JANUARY - 300, False)]


def test_lives_in_km_follow_the_odometer():
    readings = [(0, 1000), (240, 3000), (700, 3500)]
    records = [failure(hour, hour + 10, odometer_km=km) for hour, km in readings]
    assert lives(records, columns="km")[:2] == [(2000,), (500,)]


def test_a_reset_odometer_is_bridged_at_the_units_own_speed():
    readings = [(0, 90_000), (240, 92_400), (480, 50), (720, 2450)]
    records = [failure(hour, None, timed=False, odometer_km=km) for hour, km in readings]
    assert [km for (km,) in lives(records, columns="km")] == pytest.approx([2400, 2400, 2400, 240])


def test_a_unit_with_too_few_readings_has_no_lives_in_km():
    records = [failure(0, 10, odometer_km=1000), failure(50, 60, odometer_km=1200), failure(600, 610)]
    assert lives(records, columns="km") == [(None,)] * 3


def test_an_open_repair_is_censored_and_one_of_unknown_length_is_left_out():
    records = [failure(10, 16), failure(100, None), failure(700, None)]
    found = tables(records).execute("SELECT hours, finished FROM repair_times").fetchall()
    assert found == [(6, True), (44, False)]


@settings(max_examples=15)
@given(st.lists(st.tuples(st.integers(0, 700), st.integers(0, 60), st.sampled_from("FFRS")), max_size=10))
def test_lives_equal_an_hour_by_hour_count(drawn):
    drawn = [(5, 1, "F"), *drawn]
    makers = {
        "F": failure,
        "R": lambda *span: planned(*span, "PR-3"),
        "S": lambda *span: visit(*span, kind_class="storage"),
    }
    expected, age = [], None
    for hour in range(JANUARY):
        kinds = {kind for start, _, kind in drawn if start == hour} - {"S"}
        if kinds and age:
            expected.append((age, "F" in kinds))
        elif "F" in kinds and expected:
            expected[-1] = (expected[-1][0], True)
        age = 0 if kinds else age
        if age is not None and not any(start <= hour < start + length for start, length, _ in drawn):
            age += 1
    expected += [(age, False)] if age else []
    assert lives([makers[kind](start, start + length) for start, length, kind in drawn]) == expected
