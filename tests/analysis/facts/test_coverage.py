"""Which days a log covers, on logs whose gaps are known."""

from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from rolling_stock.analysis.diagnosis.peers import compare_depots
from rolling_stock.stats.monitoring.silences import find_silences
from support import analysis_builder
from support.commands import report_json, run
from support.logs import write

analyse = partial(analysis_builder.analyse, stated=None)
DAYS = pd.date_range("2022-01-01", "2024-12-31")
MONTH_STARTS = np.append(DAYS.day == 1, True)


def busy_days(seed, a_month, weekends=True):
    return (np.random.default_rng(seed).poisson(a_month / 30, len(DAYS)) > 0) & (
        weekends | (DAYS.day_of_week < 5)
    )


@pytest.mark.parametrize("weekends", [True, False])
@pytest.mark.parametrize("a_month", [2, 8, 30, 300])
def test_a_whole_log_is_seldom_given_a_hole(a_month, weekends):
    holed = [find_silences(busy_days(seed, a_month, weekends), MONTH_STARTS).any() for seed in range(60)]
    assert np.mean(holed) <= 0.05


@pytest.mark.parametrize("a_month", [20, 300])
def test_a_missing_months_file_is_found_to_the_day(a_month):
    may = (DAYS >= "2023-05-01") & (DAYS < "2023-06-01")
    found = [find_silences(busy_days(seed, a_month) & ~may, MONTH_STARTS) for seed in range(30)]
    assert np.mean([(one == may).all() for one in found]) >= 0.9


def test_work_done_in_each_months_first_week_leaves_no_hole_but_a_missing_month_does():
    first_week = DAYS.day <= 7
    assert not find_silences(first_week, MONTH_STARTS).any()
    may = (DAYS >= "2023-05-01") & (DAYS < "2023-07-01")
    assert find_silences(first_week & ~may, MONTH_STARTS)[may].all()


def daily(first, last, **more):
    days = pd.date_range(first, last).to_pydatetime()
    return [{"start": day + timedelta(hours=8), "finish": day + timedelta(hours=10), **more} for day in days]


def test_a_log_exported_on_the_third_has_three_days_of_exposure():
    analysis = analyse("2024-12", daily("2024-10-01", "2024-12-03"))
    fleet = analysis.indicators().iloc[0]
    assert (fleet["fleet_hours"], fleet["availability"]) == (72, pytest.approx(22 / 24))
    assert analysis.coverage.holes == [(datetime(2024, 12, 4), datetime(2025, 1, 1))]


def test_six_rows_cover_their_month_however_early():
    assert analyse("2024-12", daily("2024-12-01", "2024-12-06")).coverage.holes == []


def test_no_life_runs_through_a_hole():
    analysis = analyse("2024-12", daily("2024-09-01", "2024-10-31") + daily("2024-12-01", "2024-12-31"))
    assert (analysis.fits[0].oldest_hours, analysis.months_covered(12)) == (22, 3)


def test_dates_alone_give_no_repair_time_of_zero():
    rows = [
        {"start": datetime(2025, 3, day), "finish": datetime(2025, 3, day), "coarse": True} for day in (3, 9)
    ]
    planned = {
        "kind_class": "planned",
        "start": datetime(2025, 3, 20),
        "finish": datetime(2025, 3, 25),
        "coarse": True,
    }
    analysis = analyse("2025-03", [*rows, planned])
    assert analysis.indicators()[["mttr_hours", "availability"]].isna().all(axis=None)
    assert analysis.indicators("component")["mttr_hours"].isna().all()


def test_depots_are_compared_only_over_units_placed_by_something_but_their_failures():
    records = [
        row | {"unit": depot, "depot": depot} for depot in "AB" for row in daily("2025-03-01", "2025-03-31")
    ]
    register = [{"unit": unit} for unit in "ABCD"]
    assert compare_depots(analyse("2025-03", records, register)).empty
    placed = [{"unit": unit, "depot": depot} for unit, depot in zip("ABCD", "ABAB", strict=True)]
    assert compare_depots(analyse("2025-03", records, placed))["failure_ratio"].tolist() == pytest.approx(
        [1, 1]
    )


def test_the_user_can_overrule_the_finding_both_ways():
    write(
        "log.csv",
        "unit,kind,start",
        *(f"{unit},НР,{row['start']}" for unit in "12" for row in daily("2024-10-01", "2024-12-03")),
    )
    result = run("report", "log.csv", "--strict")
    assert (result.exit_code, 'covered = ["2024-12-04..2024-12-31"]' in result.stderr) == (1, True)
    assert "only 3 of this month" in Path("report-2024-12.html").read_text(encoding="utf-8")
    Path("rolling-stock.toml").write_text(
        '[coverage]\ncovered = ["2024-12"]\nmissing = ["2024-11-01..2024-11-15"]'
    )
    data = report_json("--strict")
    assert data["coverage"]["by_month"] == {"2024-10": 1, "2024-11": 0.5, "2024-12": 1}
    assert data["indicators"]["by_month"]["2024-11"]["fleet"]["mtbf_hours"] == 24
    Path("rolling-stock.toml").write_text('coverage.missing = ["2024-13"]')
    assert "is not a period" in run("report").stderr
