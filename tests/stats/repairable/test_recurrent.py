import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from rolling_stock.language.errors import InputError
from rolling_stock.stats import (
    Histories,
    kijima,
    laplace_test,
    mean_cumulative,
    mil_hdbk_189_test,
    order_test,
    power_law,
)
from rolling_stock.stats.repairable.trend import holm


def histories(failures, ends, entries=None):
    entries = entries or [0] * len(ends)
    rows = [(unit, age, 1, entries[unit]) for unit, ages in enumerate(failures) for age in ages]
    rows += [(unit, end, 0, entries[unit]) for unit, end in enumerate(ends)]
    unit, age, events, entry = zip(*rows, strict=True)
    return Histories.of(unit, age, events, entry=entry)


def read(public_data, name, query="events >= 0"):
    table = pd.read_csv(public_data / "recurrent" / f"{name}.csv").query(query)
    return Histories.of(table["unit"], table.iloc[:, 1], table["events"])


def repaired(q, kind, units, seed, shape=2.5, end=4.0):
    """Failure ages under imperfect repair of a Weibull life of scale 1."""
    rng, failures = np.random.default_rng(seed), []
    for _ in range(units):
        ages, age, virtual = [], 0, 0
        while (age := age + (gap := (virtual**shape + rng.exponential()) ** (1 / shape) - virtual)) < end:
            ages.append(age)
            virtual = virtual + q * gap if kind == 1 else q * (virtual + gap)
        failures.append(ages)
    return failures, [end] * units


def test_the_hard_case_with_ties_and_late_entry(cases):
    samples = json.loads((cases / "hard_fits.json").read_text(encoding="utf-8"))
    [case] = [case for case in samples if case["distribution"] == "mcf"]
    curve = mean_cumulative(histories(case["failures"], case["right_censored"], case["entry"]))
    assert curve.ages.tolist() == case["expect"]["times"]
    assert curve.mcf == pytest.approx(case["expect"]["mcf"])
    assert curve.variance == pytest.approx(case["expect"]["variance"])


@given(
    st.lists(
        st.tuples(st.integers(0, 5), st.lists(st.integers(1, 6), max_size=4), st.integers(0, 3)), min_size=1
    )
)
def test_the_variance_equals_its_definition(units):
    entries = [entry for entry, _, _ in units]
    failures = [[entry + age for age in ages] for entry, ages, _ in units]
    ends = [entry + max(ages, default=0) + spare for entry, ages, spare in units]
    curve = mean_cumulative(histories(failures, ends, entries))
    watched = np.array([[a < age <= z for age in curve.ages] for a, z in zip(entries, ends, strict=True)])
    counts = np.array([[ages.count(age) for age in curve.ages] for ages in failures])
    rise = counts.sum(axis=0) / watched.sum(axis=0)
    residuals = np.cumsum(watched * (counts - rise) / watched.sum(axis=0), axis=1)
    assert curve.mcf == pytest.approx(np.cumsum(rise))
    assert curve.variance == pytest.approx((residuals**2).sum(axis=0), abs=1e-12)


def test_valve_seats_match_nelson_and_doganaksoy(public_data):
    curve = mean_cumulative(read(public_data, "valve_seats"))
    published = pd.read_csv(public_data / "recurrent" / "valve_seats_mcf_published.csv")
    assert curve.ages.tolist() == published["days"].tolist()
    assert curve.at_risk.tolist() == published["at_risk"].tolist()
    assert curve.mcf == pytest.approx(published["mcf"].to_numpy(), abs=5.1e-4)
    assert np.sqrt(curve.variance) == pytest.approx(published["se"].to_numpy(), abs=5.1e-4)


def test_cylinders(public_data):
    engines = read(public_data, "cylinders")
    curve = mean_cumulative(engines)
    at = curve.ages.tolist().index(1685)
    assert (curve.mcf[at], np.sqrt(curve.variance[at])) == pytest.approx((1.9338, 0.2107), abs=5e-5)
    assert power_law(engines).params == pytest.approx({"shape": 4.0591, "scale": 1419.23}, rel=2e-5)


@pytest.mark.parametrize(("batch", "final"), [(1, 1.6), (2, 1.4444)])
def test_braking_grids(public_data, batch, final):
    curve = mean_cumulative(read(public_data, "braking_grids", f"batch == {batch}"))
    assert curve.mcf[-1] == pytest.approx(final, abs=5e-5)


def test_halfbeak(public_data):
    engine = read(public_data, "halfbeak")
    assert power_law(engine).params == pytest.approx({"shape": 2.7603, "scale": 5.4473}, abs=5e-5)
    assert laplace_test(engine).statistic == pytest.approx(7.596, abs=5e-4)
    assert mil_hdbk_189_test(engine).statistic == pytest.approx(51.44, abs=5e-3)
    for test in (laplace_test, mil_hdbk_189_test, order_test):
        assert test(engine).worsening
        assert test(engine).p_value < 1e-4


def test_the_power_law_has_its_closed_form_for_one_window():
    ages = np.array([30, 70, 70, 85, 95])
    shape = 5 / np.log(100 / ages).sum()
    expected = {"shape": shape, "scale": 100 / (5 / 2) ** (1 / shape)}
    assert power_law(histories([ages, []], [100, 100])).params == pytest.approx(expected)


def test_trend_tests_pool_units_over_their_own_windows():
    pooled = histories([[8], [14, 19]], [10, 20], [0, 12])
    assert laplace_test(pooled).statistic == pytest.approx((3 - 2 + 3) / np.sqrt((100 + 2 * 64) / 12))
    statistic = 2 * np.log(10 / 8 * 8 / 2 * 8 / 7)
    trend = mil_hdbk_189_test(pooled)
    assert (trend.statistic, trend.p_value) == pytest.approx((statistic, 2 * stats.chi2.cdf(statistic, 6)))


def test_a_failure_that_ends_the_watch_is_not_counted_as_late():
    assert laplace_test(Histories.of([1, 1, 1], [2, 8, 10])).statistic == 0


def test_with_no_failures_there_is_nothing_to_test_or_fit():
    quiet = histories([[]], [10])
    assert all(np.isnan(test(quiet).p_value) for test in (laplace_test, mil_hdbk_189_test, order_test))
    assert "no failures" in str(power_law(quiet).reason)
    assert "no failures" in str(kijima(quiet).reason)


def test_wear_out_of_renewed_units_misleads_laplace_but_not_the_order_test():
    renewed = histories(*repaired(0, 1, 300, 1, shape=4, end=2.6))
    assert laplace_test(renewed).p_value < 1e-3
    assert order_test(renewed).p_value > 0.05


def test_holm_steps_down_and_passes_over_what_was_not_tested():
    assert holm(np.array([0.03, np.nan, 0.012, 0.04, 0.016])).tolist() == [False, False, True, False, True]


@pytest.mark.parametrize(("kind", "q"), [(1, 0), (1, 0.3), (1, 1), (2, 0.5)])
def test_kijima_recovers_the_repairs_effect(kind, q):
    effect = kijima(histories(*repaired(q, kind, 100, 2)), kind)
    low, high = effect.q_interval
    assert low <= effect.q <= high < low + 0.4
    assert abs(effect.q - q) <= high - low
    assert (effect.shape, effect.scale) == pytest.approx((2.5, 1), rel=0.12)


@pytest.mark.parametrize("kind", [1, 2])
def test_kijima_agrees_with_a_general_optimiser(kind):
    failures, ends = repaired(0.4, kind, 8, 3)

    def cost(params):
        (q, shape, scale), total = params, 0
        for ages, end in zip(failures, ends, strict=True):
            virtual = 0
            for position, gap in enumerate(np.diff([0, *ages, end])):
                total += ((virtual + gap) / scale) ** shape - (virtual / scale) ** shape
                total -= np.log(shape / scale * ((virtual + gap) / scale) ** (shape - 1)) * (
                    position < len(ages)
                )
                virtual = virtual + q * gap if kind == 1 else q * (virtual + gap)
        return total

    search = optimize.minimize(cost, [0.4, 2.5, 1], method="Nelder-Mead", tol=1e-9)
    effect = kijima(histories(failures, ends), kind)
    assert [effect.q, effect.shape, effect.scale, -effect.loglik] == pytest.approx(
        [*search.x, search.fun], rel=1e-4
    )


def test_kijima_has_two_kinds():
    with pytest.raises(InputError, match="1, 2"):
        kijima(histories([[5, 7, 8]], [9]), 3)


def test_kijima_says_when_no_repair_can_be_judged():
    assert "after a repair" in str(kijima(Histories.of([1, 2, 3], [4, 6, 9])).reason)
    assert "watched from new" in str(kijima(histories([[5, 7, 8]], [9], [2]), 2).reason)


@pytest.mark.parametrize(
    ("age", "events", "entry", "message"),
    [
        ([3, -1], 1, 0, "Row 2: the age must"),
        ([3, 9], 1, 5, "Row 1: this age is not after the unit's entry"),
        ([3, 9], [0, 1], 0, "Row 2: this age is after the row that ends"),
        ([3, 9], [1, np.nan], 0, "Row 2: the number of failures"),
    ],
)
def test_an_impossible_history_names_its_row(age, events, entry, message):
    with pytest.raises(InputError, match=message):
        Histories.of(["a", "a"], age, events, entry=entry)
