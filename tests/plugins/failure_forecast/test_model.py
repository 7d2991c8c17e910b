import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from rolling_stock.plugin_api import NoData
from rolling_stock_plugins.failure_forecast import FailureForecast, Options
from rolling_stock_plugins.failure_forecast.counts import CountLaw
from rolling_stock_plugins.failure_forecast.forecasting import forecast
from support.analysis_builder import analyse


def from_counts(counts, fleet_size=1.0):
    counts = np.atleast_2d(counts).astype(float)
    return forecast(counts, np.ones_like(counts) * fleet_size, np.ones(counts.shape[1] + 3), 0.95)


@given(st.floats(0.01, 5000), st.floats(1.01, 30), st.sampled_from([0.05, 0.5, 0.95, 0.999]))
def test_quantiles_equal_scipys(mean, ratio, level):
    law = CountLaw(np.array([mean]), np.array([ratio]))
    reference = stats.nbinom(mean / (ratio - 1), 1 / ratio)
    assert reference.ppf(level - 1e-9) <= law.quantile(level)[0] <= reference.ppf(level + 1e-9)


@pytest.mark.parametrize(("mean", "burstiness"), [(1.5, 1), (8, 1), (60, 1), (20, 4)])
def test_ranges_and_spares_hold_on_months_not_yet_seen(mean, burstiness):
    rng = np.random.default_rng(1)
    rates = rng.gamma(mean / (burstiness - 1), burstiness - 1, (1500, 51)) if burstiness > 1 else mean
    counts = rng.poisson(rates, (1500, 51))
    forecasts = from_counts(counts[:, :48])
    for span, actual in [("month", counts[:, 48]), ("quarter", counts[:, 48:].sum(axis=1))]:
        low, high, spares = np.array(
            [[getattr(getattr(f, span), k) for f in forecasts] for k in ("low", "high", "spares")]
        )
        assert 0.85 <= np.mean((low <= actual) & (actual <= high)) <= 0.95
        assert np.mean(actual <= spares) >= 0.93


def test_the_backtest_scores_the_simple_forecast_as_a_plain_loop_does():
    counts = np.random.default_rng(2).poisson(6, 20)
    misses = [counts[month] - counts[max(0, month - 12) : month].mean() for month in range(3, 20)]
    [result] = from_counts(counts)
    assert result.backtest.months == len(misses)
    assert result.backtest.simple_error == pytest.approx(np.sqrt(np.mean(np.square(misses))))


def test_the_simple_forecast_is_used_where_it_wins():
    [result] = from_counts([40] * 30 + [10] * 30)
    assert (result.method, result.month.expected, result.quarter.expected) == ("simple", 10, 30)


def test_a_growing_fleet_is_forecast_at_its_present_size():
    size = np.arange(1, 25)
    [result] = from_counts(3 * size, size)
    assert (result.method, result.month.expected) == ("weighted", pytest.approx(72))


def test_two_months_are_too_few():
    analysis = analyse("2025-02", [{"start": "2025-01-05"}, {"start": "2025-02-05"}])
    with pytest.raises(NoData):
        FailureForecast().estimate(analysis, Options())
