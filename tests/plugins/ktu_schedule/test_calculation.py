from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rolling_stock_plugins.ktu_schedule.calculation import Scenario, calculate
from rolling_stock_plugins.ktu_schedule.params import Params
from rolling_stock_plugins.ktu_schedule.studies import differentiated, run_studies

AS_PRINTED = {"downtime_hours": {"TO-5": 0}}


def scenario(catalog, **values):
    params = Params(**values)
    return Scenario(catalog.find(params.series), params)


@pytest.fixture(scope="module")
def studies(catalog):
    return run_studies(scenario(catalog, **AS_PRINTED))


def test_the_ranking_gives_the_papers_gain(studies):
    best = studies.ranking[0]
    assert [row.strategy for row in studies.ranking] == ["4", "3", "2", "1"]
    # The paper divides figures rounded to four digits, so its gain is good to about 0.0001.
    assert best.gain_share == pytest.approx(0.00993, abs=1e-4)
    assert round(best.gain_days) == 86
    assert [row.with_fuelling for row in studies.ranking] == pytest.approx(
        [0.9585, 0.9475, 0.9438, 0.9416], abs=1e-4
    )
    assert [row.extended for row in studies.ranking] == pytest.approx(
        [0.9598, 0.9571, 0.9552, 0.954], abs=1.5e-4
    )


def test_intervals_are_scaled_both_with_and_without_to2(studies):
    shortest, *_, longest = studies.interval_scales
    assert (shortest.with_to2_scaled, longest.with_to2_scaled) == pytest.approx((0.9499, 0.9601), abs=1e-4)
    assert (shortest.ktu, longest.ktu) == pytest.approx((0.9523, 0.9582), abs=2e-4)


def test_the_polynomial_is_the_least_squares_one_and_owns_up_to_its_error(studies):
    mtbf, mttr = (grid.ravel() for grid in np.meshgrid(np.arange(1, 81) * 1e3, np.arange(1, 81)))
    terms = np.array([mtbf**0, mtbf, mttr, mtbf**2, mtbf * mttr])
    residuals = studies.polynomial.coefficients @ terms - (1 - 9472.5 / 219_000) * mtbf / (mtbf + mttr)
    assert terms @ residuals / terms.sum(axis=1) == pytest.approx(0, abs=1e-12)
    assert studies.polynomial.sse == pytest.approx(residuals @ residuals)
    assert studies.polynomial.max_error == pytest.approx(abs(residuals).max())


def test_differentiated_norms_step_down_after_each_overhaul(catalog):
    schedule = differentiated(scenario(catalog))
    first, second = 8.5 * 1.25 * 8760, 8.5 * (1.25 + 1.125) * 8760
    assert list(schedule.counts([first - 1, first])["KR-1"]) == [0, 1]
    assert list(schedule.counts([second - 1, second])["KR-2"]) == [0, 1]
    # TO-3 or higher comes every 49.5 days, then every 47.25, then every 45.
    due = first / 24 / 49.5 + (second - first) / 24 / 47.25 + (219_000 - second) / 24 / 45
    assert sum(schedule.counts(219_000)[kind] for kind in schedule.chain[1:]) == int(due)


def test_a_wagons_first_runs_are_longer(catalog):
    # A decade is 730,000 km. The first has DR at 210, 320, 430, 540 and 650 thousand; the second at 160,
    # 270, 380, 490, 600 and 710; the last half decade at 160 and 270.
    assert calculate(scenario(catalog, series="wagon", daily_km=200)).counts == {"DR": 13, "KR": 2}


def test_whichever_of_time_and_distance_comes_first_applies(catalog):
    # At 50 km a day, three years pass first: DR in years 3, 6, 9, 13, 16, 19 and 23.
    assert calculate(scenario(catalog, series="wagon", daily_km=50)).counts == {"DR": 7, "KR": 2}


@settings(max_examples=25)
@given(st.lists(st.integers(2, 4), min_size=7, max_size=7), st.integers(1, 30))
def test_nested_intervals_match_a_walk_through_the_calendar(catalog, ratios, years):
    days = dict(
        zip(
            ["TO-2", "TO-3", "PR-1", "PR-2", "PR-3", "KR-1", "KR-2"], np.cumprod(ratios).tolist(), strict=True
        )
    )
    walked = Counter(
        next((kind for kind in reversed(days) if day % days[kind] == 0), None)
        for day in range(1, 365 * years + 1)
    )
    intervals = {kind: {"days": count} for kind, count in days.items()}
    counts = calculate(
        scenario(catalog, years=years, intervals=intervals, downtime_hours=dict.fromkeys(days, 1))
    ).counts
    assert [counts[kind] for kind in days] == [walked[kind] for kind in days]


@given(st.floats(0.3, 0.956), st.floats(0.5, 200))
def test_the_required_mtbf_gives_the_target_back(catalog, target, mttr):
    needed = calculate(scenario(catalog, target_ktu=target, mttr_hours=mttr)).required_mtbf_hours
    assert calculate(scenario(catalog, mtbf_hours=needed, mttr_hours=mttr)).ktu == pytest.approx(target)
