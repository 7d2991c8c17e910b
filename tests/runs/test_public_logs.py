"""The counts that come with the public logs."""

from pathlib import Path

import pytest

from support.commands import report_json

EXAMPLES = Path(__file__).parents[2] / "examples"


def report_on(public_data, log, mapping, month):
    return report_json(public_data / "logs" / log, "--mapping", EXAMPLES / mapping, "--month", month)


def failures(data, year):
    months = data["indicators"]["by_month"]
    return [values["fleet"]["failures"] for month, values in months.items() if month.startswith(year)]


def test_toronto_has_its_counts_and_no_downtime_indicators(public_data):
    data = report_on(public_data, "ttc-subway-delay-data-2024.xlsx", "ttc-subway.toml", "2024-12")
    assert failures(data, "2024") == [70, 43, 73, 56, 88, 63, 72, 75, 88, 77, 98, 90]
    fleet = data["indicators"]["fleet"]
    assert [fleet[key] for key in ("ktu", "availability", "mttr_hours", "unplanned_hours")] == [None] * 4
    assert "no repair durations" in Path("report-2024-12.html").read_text(encoding="utf-8")


def test_excavators(public_data):
    data = report_on(public_data, "excavators.csv", "excavators.toml", "2009-06")
    assert failures(data, "2009") == [23, 18, 28, 43, 31, 16]


def test_wind_turbines_overlaps_count_once(public_data):
    fleet = report_on(public_data, "wind-turbine-events.csv", "wind-turbines.toml", "2015-11")["indicators"][
        "fleet"
    ]
    assert fleet["failures"] == 193  # Of 220 starts, 27 continue a row of the same component.
    assert fleet["unplanned_hours"] == pytest.approx(730.61, abs=0.005)
