import numpy as np
import pytest
from scipy.optimize import isotonic_regression
from scipy.stats import binom, nbinom

from rolling_stock.stats.monitoring.baseline import at_least, never_falling
from rolling_stock.stats.monitoring.excess import early_excess
from rolling_stock.stats.monitoring.shifts import Scan

MONTHS = np.arange(60)


def shifts(events, exposure=None):
    events = np.atleast_2d(events).astype(float)
    exposure = np.broadcast_to(np.ones(1) if exposure is None else exposure, events.shape)
    found = Scan(events, exposure, trend_a_year=0.05, wave=0.4).shifts(range(len(events)))
    return [one for one in found.values() if one.chance < 0.035 / len(events)]


def test_the_tail_is_the_negative_binomials():
    assert at_least(np.array(20.0), np.array(6.0), np.array(15.0)) == pytest.approx(nbinom.sf(19, 4, 0.4))


@pytest.mark.parametrize("months", [1, 2, 3, 7])
def test_a_rise_is_dated(months):
    [found] = shifts([8] * (60 - months) + [31] * months)
    assert (found.rose, found.months, found.is_drift) == (True, months, False)
    assert (found.usual[-1], found.ratio) == pytest.approx((8, 31 / 8), rel=0.02)


def test_a_slow_drift_does_not_become_its_own_baseline():
    [found] = shifts(np.round([40] * 42 + list(40 * 2 ** (np.arange(1, 19) / 18))))
    assert (found.months, found.is_drift) == (18, True)
    assert (found.usual[-1], found.ratio) == pytest.approx((40, 2), rel=0.03)


def test_a_fall_is_found_unless_the_hours_fell_too():
    counts = [20] * 58 + [2, 2]
    assert [(one.rose, one.months) for one in shifts(counts)] == [(False, 2)]
    assert shifts(counts, np.array(counts) / 20) == []


def test_an_earlier_outbreak_does_not_hide_a_new_one():
    [found] = shifts([6] * 45 + [60] * 3 + [6] * 10 + [18, 18])
    assert found.usual[-1] == pytest.approx(6, rel=0.02)


def test_a_rise_that_is_over_is_not_raised():
    assert shifts([8] * 57 + [40, 40, 8]) == []


def test_a_winters_count_is_an_alert_only_in_summer():
    usual = np.round(40 + 20 * np.cos(2 * np.pi * (MONTHS + 1) / 12))
    assert shifts(usual) == []
    assert [one.rose for one in shifts([*usual[:-7], usual.max()])] == [True]


@pytest.mark.parametrize(
    ("course", "shape"),
    [
        (1 + 0 * MONTHS, 1e9),
        (1 + 0.5 * np.cos(MONTHS * np.pi / 6), 1e9),
        (1 + 0 * MONTHS, 5),
    ],
    ids=["steady", "seasonal", "overdispersed"],
)
def test_false_rises_are_rare(course, shape):
    rng, means = np.random.default_rng(5), np.outer([14, 6, 3, 1, 0.3], course)
    draws = (rng.poisson(means * rng.gamma(shape, 1 / shape, means.shape)) for _ in range(200))
    assert sum(any(one.rose for one in shifts(draw)) for draw in draws) <= binom.ppf(0.99, 200, 0.035)


def test_the_excess_has_a_binomial_p_value_and_one_burst_is_no_evidence():
    share = np.full(60, 0.25)
    early = np.repeat([1.0, 0], 30)
    found = early_excess(early, 1 - early, share, share)
    assert found.expected == pytest.approx(10)
    assert binom.sf(30, 60, 0.25) < found.p_value < binom.sf(29, 60, 0.25)
    burst = np.append(30.0, np.zeros(30))
    assert early_excess(burst, 1.0 * (burst == 0), share[:31], share[:31]).p_value > 0.05


@pytest.mark.parametrize("seed", range(5))
def test_the_price_index_is_scipys_isotonic_regression(seed):
    rng = np.random.default_rng(seed)
    values, weights = rng.normal(np.arange(1 + 15 * seed) / 20), rng.uniform(0.001, 9, 1 + 15 * seed)
    assert never_falling(values, weights) == pytest.approx(isotonic_regression(values, weights=weights).x)
