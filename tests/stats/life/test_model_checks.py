"""Kaplan-Meier, the test of fit, and the ranking."""

import numpy as np
import pytest
from scipy import stats

from rolling_stock.stats import DISTRIBUTIONS, Lives, fit_lives, kaplan_meier
from rolling_stock.stats.life.law_comparison import ranked_fits
from support.reference_laws import draw


def many(name, groups, size, truncated_share=0.0):
    time, failed, entry = draw(name, groups * size, 1, truncated_share)
    return Lives.of(time, failed, entry=entry, group=np.arange(len(time)) // size)


@pytest.mark.filterwarnings("ignore:The confidence interval is undefined")
def test_kaplan_meier_and_its_band_agree_with_scipy():
    time, failed, _ = draw("weibull", 80, 1)
    time = np.round(time, -1)
    curve = kaplan_meier(Lives.of(time, failed))
    theirs = stats.ecdf(stats.CensoredData.right_censored(time, ~failed)).sf
    band = theirs.confidence_interval(method="log-log")
    assert curve.survival == pytest.approx(theirs.evaluate(curve.ages))
    assert curve.low == pytest.approx(band.low.evaluate(curve.ages), nan_ok=True)
    assert curve.high == pytest.approx(band.high.evaluate(curve.ages), nan_ok=True)


def test_a_late_entry_is_at_risk_only_after_it_enters():
    curve = kaplan_meier(Lives.of([2, 5, 6, 9], [1, 1, 1, 0], entry=[0, 0, 2, 5], count=[1, 2, 1, 3]))
    assert curve.at_risk.tolist() == [3, 3, 4]
    assert curve.survival == pytest.approx([2 / 3, 2 / 9, 1 / 6])


@pytest.mark.parametrize("name", ["exponential", "weibull", "lognormal", "normal"])
def test_the_right_laws_p_values_are_uniform(name):
    p_values = [fit.goodness_of_fit() for fit in fit_lives(many(name, 200, 100, 0.4), name, None)]
    assert stats.kstest(p_values, "uniform").pvalue > 0.001


@pytest.mark.parametrize(("true", "tried"), [("weibull", "exponential"), ("lognormal", "normal")])
def test_a_wrong_law_is_rejected(true, tried):
    assert all(fit.goodness_of_fit() < 0.01 for fit in fit_lives(many(true, 5, 600), tried, None))


def test_a_few_failures_get_no_test():
    assert fit_lives(Lives.of([3, 5, 8, 13]))[0].goodness_of_fit() is None


@pytest.mark.parametrize("name", ["weibull", "lognormal", "uniform"])
def test_a_large_sample_singles_out_its_law(name):
    [ranked] = ranked_fits(many(name, 1, 5000), None, "wald")
    assert [one.fit.distribution for one in ranked if one.plausible] == [name]
    assert ranked[0].fit.distribution == name


def test_a_small_sample_is_admitted_to_decide_nothing():
    [ranked] = ranked_fits(Lives.of([30, 55, 80, 130]), None, "wald")
    assert {"exponential", "weibull", "lognormal"} <= {
        one.fit.distribution for one in ranked if one.plausible
    }


def test_aicc_counts_failures_as_the_sample_size():
    [fit] = fit_lives(Lives.of([3, 5, 8, 13, 21, 30], [1, 1, 1, 1, 1, 0], count=[1, 1, 1, 1, 1, 90]))
    assert fit.aicc == pytest.approx(-2 * fit.loglik + 4 + 12 / (5 - 3))


def test_laws_with_no_estimate_come_last():
    [ranked] = ranked_fits(Lives.of([0, 4, 5, 6, 7, 9]), None, "wald")
    assert [one.fit.status for one in ranked] == ["ok"] * 4 + ["no-estimate"] * 4


def test_the_uniform_passes_its_test_on_its_own_lives_and_fails_it_on_others():
    own, other = (fit_lives(many(name, 200, 150), "uniform", None) for name in ("uniform", "normal"))
    assert np.mean([fit.goodness_of_fit() < 0.05 for fit in own]) < 0.08
    assert np.mean([fit.goodness_of_fit() < 0.05 for fit in other]) > 0.95


@pytest.mark.parametrize(
    "time",
    [
        [10, 11, 12, 13, 14, 15, 16],  # Too few for a test.
        np.repeat([100, 150, 200], 12) + np.tile(np.arange(12) / 100, 3),
    ],
)
def test_a_uniform_that_has_not_passed_its_test_does_not_lead(time):
    [ranked] = ranked_fits(Lives.of(time, count=1), None, "wald")
    single = [one.fit for one in ranked if one.fit.distribution in DISTRIBUTIONS]
    assert max(single, key=lambda fit: fit.loglik).distribution == "uniform"
    assert single[0].distribution != "uniform"
