import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from rolling_stock.domain.settings import StatedCoverage
from rolling_stock.plugin_api import Analysis, Catalog, Month, NoData, Table
from rolling_stock_plugins.failure_forecast import FailureForecast, Options, estimate
from rolling_stock_plugins.failure_forecast.counts import CountLaw
from rolling_stock_plugins.failure_forecast.forecasting import forecast
from support.analysis_builder import analyse, connect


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


@pytest.mark.parametrize(("before", "since"), [(8, [31, 30, 36]), (40, [10] * 4)])
def test_a_shifted_level_is_followed(before, since):
    [result] = from_counts([*np.random.default_rng(3).poisson(before, 36), *since])
    assert result.method == "recent"
    assert result.month.expected == pytest.approx(np.mean(since), rel=0.2)


def test_the_season_is_used_where_there_is_one_and_seldom_elsewhere():
    rng, wave = np.random.default_rng(4), 1 + 0.5 * np.cos(2 * np.pi * np.arange(48) / 12)
    seasonal = from_counts(rng.poisson(80 * wave, (100, 48)))
    assert all(one.seasonal for one in seasonal)
    assert np.mean([one.month.expected for one in seasonal]) == pytest.approx(120, rel=0.05)
    assert np.mean([one.seasonal for one in from_counts(rng.poisson(80, (200, 48)))]) < 0.15


def test_a_growing_fleet_is_forecast_at_its_present_size():
    size = np.arange(1, 25)
    [result] = from_counts(3 * size, size)
    assert (result.method, result.month.expected) == ("weighted", pytest.approx(72))


def daily(days, **more):
    return [{"start": day.to_pydatetime(), **more} for day in days]


def test_holes_and_a_part_month_are_no_exposure():
    days = pd.date_range("2025-01-01", "2025-07-03")
    stated = StatedCoverage(missing=("2025-04..2025-05", "2025-07-04..2025-07-31"))
    analysis = analyse("2025-07", daily(days[~days.month.isin([4, 5])], component="pump"), stated=stated)
    result = FailureForecast().estimate(analysis, Options()).result
    for one in (result.fleet, result.by_component["pump"]):
        assert one.month.expected == pytest.approx(31, rel=0.02)


@pytest.mark.parametrize(("marked", "stocked"), [((), {"компресор"}), (("Pump",), {"компресор", "pump"})])
def test_spares_are_shown_only_for_what_is_exchanged(catalog, marked, stocked):
    days = pd.date_range("2025-01-01", "2025-03-31", freq="10D")
    rows = [
        row for name in ("дизель", "компресор", "pump") for row in daily(days, component=name, series="ChME3")
    ]
    outcome = FailureForecast().estimate(analyse("2025-03", rows, catalog=catalog), Options(exchanged=marked))
    table = next(block for block in outcome.blocks if isinstance(block, Table))
    assert {row[0] for row in table.rows if row[-1] != ""} == stocked
    assert outcome.result.by_component["дизель"].month.spares > 0


def test_memory_follows_the_rows():
    connection = connect([])
    connection.execute("""
        INSERT INTO records (kind, kind_class, start, component)
        SELECT 'unplanned', 'unplanned', TIMESTAMP '2016-01-01' + to_hours(4 * i), 'part ' || i || 'x'
        FROM range(20000) AS rows(i)""")
    analysis = Analysis(connection, Catalog(), Month(2025, 1))
    tracemalloc.start()
    found = estimate(analysis, Options())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(found.by_component) > 19_000
    # One table of components by months would take 17 MB, and a forecast needs dozens.
    assert peak < 40e6


def test_two_months_are_too_few():
    analysis = analyse("2025-02", [{"start": "2025-01-05"}, {"start": "2025-02-05"}])
    with pytest.raises(NoData):
        FailureForecast().estimate(analysis, Options())
