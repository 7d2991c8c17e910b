from datetime import datetime, timedelta

import numpy as np
import pytest

from rolling_stock.plugin_api import Finding, NoData
from rolling_stock.stats import Lives, distribution, fit_lives
from rolling_stock_plugins._shared.renewals import RenewalPrices
from rolling_stock_plugins.pm_availability import PmAvailability
from rolling_stock_plugins.pm_availability.advice import Case
from rolling_stock_plugins.pm_availability.search import Prices
from support.analysis_builder import analyse


def weibull_case(seed, failures, oldest=np.inf):
    [fit] = fit_lives(
        Lives.of(1000 * np.random.default_rng(seed).weibull(2, failures), np.ones(failures)), intervals=None
    )
    return Case(fit, distribution("exponential", scale=10), True, oldest, 3000, 0.003, 730)


def test_the_range_holds_the_true_interval_about_95_times_in_100():
    # With shape 2 and prices of 4 to 1, minimal repair is best at half the scale.
    ranges = [
        weibull_case(seed, 60).advise("minimal-repair", "cost", Prices(4, 1)).interval_ci
        for seed in range(200)
    ]
    assert 180 <= sum(low <= 500 <= high for low, high in ranges) <= 198


def test_the_gain_and_the_break_even_follow_the_closed_form():
    advice = weibull_case(0, 50_000, oldest=400).advise("minimal-repair", "availability", Prices(4, 1))
    assert advice.gain_per_month == pytest.approx(730 * ((4 * 9 + 1) / 3000 - (4 * 0.25 + 1) / 500), rel=0.03)
    assert advice.break_even == pytest.approx(4 * 3000 * 500 / 1000**2, rel=0.03)
    assert advice.extrapolated


def failures(shape, count, **more):
    starts = np.cumsum(10 + 300 * np.random.default_rng(3).weibull(shape, count))
    moments = [datetime(2015, 1, 1) + timedelta(hours=hours) for hours in starts]
    rows = [
        {"start": start, "finish": start + timedelta(hours=10), "component": "Pump", **more}
        for start in moments
    ]
    return analyse(f"{moments[-1]:%Y-%m}", rows)


@pytest.mark.parametrize(("shape", "count", "verdict"), [(3, 80, "pays"), (1, 150, "does-not-pay")])
def test_each_verdict_is_given_where_it_is_true(shape, count, verdict):
    outcome = PmAvailability().estimate(failures(shape, count), RenewalPrices())
    assert [one.verdict for one in outcome.result.components] == [verdict]
    actions = [block for block in outcome.blocks if isinstance(block, Finding) and block.level == "action"]
    assert len(actions) == (verdict == "pays")


def test_the_depots_own_figure_replaces_the_assumption_and_a_misspelt_one_is_named():
    options = RenewalPrices(components={"pump": {"pm_hours": 12}, "pmup": {"pm_hours": 1}})
    result = PmAvailability().estimate(failures(3, 80), options).result
    assert (result.components[0].verdict, result.unmatched_options) == ("does-not-pay", ["pmup"])


def test_costs_alone_are_enough():
    [pump] = (
        PmAvailability()
        .estimate(failures(3, 80, finish=None, timed=False, cost=100), RenewalPrices())
        .result.components
    )
    assert {(one.objective, one.per_failure, one.per_maintenance) for one in pump.advice} == {
        ("cost", 100, 50)
    }


@pytest.mark.parametrize(
    ("count", "more", "lack"),
    [
        (4, {}, "The most is 4"),
        (12, {"shape": 1.2}, "neither shown nor ruled out"),
        (30, {"finish": None, "timed": False}, "the downtime"),
    ],
)
def test_no_data_says_what_is_lacking(count, more, lack):
    with pytest.raises(NoData) as refusal:
        PmAvailability().estimate(failures(**{"shape": 3, "count": count, **more}), RenewalPrices())
    assert lack in str(refusal.value.reason)
