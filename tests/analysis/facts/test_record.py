"""Waiting, transfers, mileage and causes, each worked out by hand. March has 744 hours."""

from datetime import datetime

import pandas as pd
import pytest

from rolling_stock.analysis.facts.books import Scope
from support.analysis_builder import analyse


def day(number, month=3):
    return number and datetime(2025, month, number)


def row(kind_class, start, finish, **more):
    return {"kind_class": kind_class, "start": day(start), "finish": day(finish), **more}


def fleet(*records, **options):
    return analyse("2025-03", records, **options).indicators().iloc[0]


@pytest.mark.parametrize(
    ("records", "failures", "planned_days", "unplanned_days", "waiting_days"),
    [
        ([row("waiting", 2, 6), row("unplanned", 6, 7)], 1, 0, 5, 4),
        ([row("unplanned", 2, 7, repair_start=day(6))], 1, 0, 5, 4),
        ([row("waiting", 2, 6), row("planned", 6, 7)], 0, 5, 0, 4),
        ([row("waiting", 1, 4), row("waiting", 4, 20), row("planned", 20, 21)], 0, 20, 0, 19),
        ([row("waiting", 2, None), row("planned", 6, 7)], 0, 5, 0, 4),
        ([row("planned", 1, 2), row("waiting", 30, None)], 0, 1, 2, 2),
        ([row("waiting", 2, 4), row("planned", 28, 29)], 0, 1, 2, 2),
        ([row("planned", 2, 10), row("waiting", 4, 7)], 0, 8, 0, 3),
        ([row("unplanned", 28, None), row("waiting", 30, 31)], 1, 0, 4, 1),
        ([row("waiting", 2, 10), row("unplanned", 4, 7)], 1, 0, 8, 5),
        ([row("planned", 2, 10), row("waiting", 10, 12)], 0, 10, 0, 2),
        ([row("unplanned", 2, 7, repair_start=day(6)), row("unplanned", 3, 5)], 2, 0, 5, 2),
    ],
    ids=["a row", "a second date", "for a planned repair", "a chain", "left open", "nothing follows yet",
         "for something else", "for parts", "inside an open repair", "around a repair", "on the way back",
         "while another section is mended"],
)  # fmt: skip
def test_waiting_takes_the_class_of_its_repair(records, failures, planned_days, unplanned_days, waiting_days):
    found = fleet(*records)
    hours = [24 * days for days in (planned_days, unplanned_days, waiting_days)]
    assert list(found[["failures", "planned_hours", "unplanned_hours", "waiting_hours"]]) == [
        failures,
        *hours,
    ]
    assert found["faulty_percent"] == pytest.approx(100 * (planned_days + unplanned_days) / 31)


@pytest.mark.parametrize("by", ["fleet", "component"])
def test_the_mean_repair_leaves_out_only_the_waiting_for_failures(by):
    records = [row("waiting", 2, 6), row("unplanned", 6, 7), row("planned", 20, 23, repair_start=day(22))]
    found = analyse("2025-03", records).indicators(by).iloc[0]
    assert (found["mttr_hours"], found["mean_repair_hours"]) == (120, 24)


MOVED = [
    {"depot": "A", "in_service": datetime(2000, 1, 1)},
    {"depot": "B", "in_service": day(11)},
]
FAILURES = [row("unplanned", 2, 3), row("unplanned", 10, 13), row("unplanned", 20, 21)]


def test_a_transfer_splits_the_month_and_the_unit_counts_once():
    analysis = analyse("2025-03", FAILURES, MOVED)
    keys = ["units", "fleet_hours", "failures", "unplanned_hours"]
    assert analysis.indicators("depot")[keys].values.tolist() == [[1, 240, 2, 48], [1, 504, 1, 72]]
    assert analysis.indicators()[keys].values.tolist() == [[1, 744, 3, 120]]
    assert analysis.query(
        "SELECT depot, failures FROM unit_months JOIN units USING (unit_id)"
    ).values.tolist() == [["B", 3]]


@pytest.mark.parametrize(("depot", "expected"), [("A", [240, 2, 48]), ("B", [504, 1, 72])])
def test_one_depots_report_has_only_its_own_time_with_the_unit(depot, expected):
    found = fleet(*FAILURES, register=MOVED, scope=Scope([depot]))
    assert list(found[["fleet_hours", "failures", "unplanned_hours"]]) == expected


def test_a_month_before_the_transfer_stays_with_the_old_depot():
    analysis = analyse("2025-02", [{"start": day(3, 2), "finish": day(4, 2)}], MOVED)
    assert analysis.indicators("depot")[["depot", "failures"]].values.tolist() == [["A", 1]]
    assert analysis.query("SELECT depot FROM units")["depot"].item() == "A"


def test_a_sheet_wins_over_the_logs_odometer_and_a_month_that_it_omits_is_unknown():
    sheet = [{"start": day(1), "finish": day(1, 4), "km": 4000}]
    readings = [row("unplanned", 1, 2, odometer_km=100), row("unplanned", 31, None, odometer_km=9100)]
    assert fleet(*readings, mileage=sheet)["metered_km"] == pytest.approx(4000)
    months = analyse("2025-03", [{"start": day(3, 2)}, *FAILURES], mileage=sheet).monthly_indicators()
    assert pd.isna(months["metered_km"][0]) and months["failure_rate_per_million_km"][1] == pytest.approx(750)


def test_a_unit_that_only_the_sheet_names_ran_without_failing():
    sheet = [{"unit": unit, "start": day(1), "finish": day(1, 4), "km": 3000} for unit in "12"]
    assert list(fleet(*FAILURES, mileage=sheet)[["units", "failure_rate_per_million_km"]]) == pytest.approx(
        [2, 500]
    )


def test_a_meter_that_stood_still_ran_nothing():
    sheet = [{"finish": day(1, month), "km": 7000} for month in (3, 4)]
    assert fleet(*FAILURES, mileage=sheet)["metered_km"] == 0


@pytest.mark.parametrize("reset_by", [{"small", "large"}, {"large"}])
def test_distance_since_a_repair_gives_the_true_speed_whichever_repairs_reset_it(reset_by):
    records, last = [], 1
    kinds = ["large", "unplanned", "small", "unplanned", "small", "unplanned", "large", "small", "unplanned"]
    for number, kind in zip([1, 3, 8, 9, 14, 20, 22, 27, 31], kinds, strict=True):
        kind_class = kind if kind == "unplanned" else "planned"
        records.append(row(kind_class, number, number, kind=kind, km_since_repair=200 * (number - last)))
        last = number if kind in reset_by else last
    assert fleet(*records)["metered_km"] == pytest.approx(31 * 200)


def test_causes_are_counted_under_their_commonest_spelling():
    causes = ["знос", "Знос", "знос", None]
    records = [
        row("unplanned", 2 * number, 2 * number + 1, cause=one) for number, one in enumerate(causes, 1)
    ]
    analysis = analyse("2025-03", records)
    assert analysis.indicators("cause")[["cause", "unplanned_hours"]].values.tolist() == [
        ["", 24],
        ["знос", 72],
    ]
    assert analysis.indicators("responsible").empty


@pytest.mark.parametrize(
    ("column", "text", "outside"),
    [
        ("cause", "Обстріл", True), ("cause", "війна", True), ("cause", "ДТП на переїзді", True),
        ("responsible", "сторонні особи", True), ("responsible", "outside damage", True), ("cause", "Accident", True),
        ("cause", "зовнішнє пошкодження", True), ("fault_text", "розбите скло, вандалізм", True),
        ("cause", "знос", False), ("responsible", "warranty", False), ("cause", "аварійний знос", False),
        ("fault_text", "аварія дизеля", False), ("fault_text", "тріщина зовнішнього кільця", False),
        ("cause", "тріщина зовнішнього кільця", False), ("responsible", "завод", False),
    ],
)  # fmt: skip
def test_outside_damage_keeps_its_hours_and_cuts_a_life_short_without_failing_it(column, text, outside):
    records = [row("unplanned", start, start + 1, component="glass") for start in range(1, 29, 4)]
    records[1][column] = text
    analysis = analyse("2025-03", records)
    assert analysis.indicators()["unplanned_hours"].item() == 7 * 24
    assert analysis.fits[0].failures == 7 - outside
    ends = analysis.query("SELECT failed FROM lives ORDER BY start_hours")["failed"].tolist()
    assert ends == [not outside, *[True] * 5, False]
