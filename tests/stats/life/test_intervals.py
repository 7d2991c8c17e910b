import numpy as np
import pytest
from scipy import optimize, special, stats

from rolling_stock.stats import Lives, distribution, fit_lives
from support.reference_laws import draw, scipy_loglik

CUT = stats.chi2.ppf(0.95, 1) / 2


def fit(name, time, failed, entry=0, intervals="auto"):
    return fit_lives(Lives.of(time, failed, entry=entry), name, intervals)[0]


def drop(found, sample, params_at, near, signed=False):
    """How far below the peak the best point of a curve of parameters lies."""

    def cost(x):
        free = near * (1 + x) if signed else near * np.exp(x)
        return -scipy_loglik(found.distribution, params_at(free), *sample)

    search = optimize.minimize_scalar(cost, bracket=(-0.05, 0.05))
    return found.loglik + search.fun


@pytest.mark.parametrize("name", ["weibull", "gamma", "lognormal", "normal", "truncated_normal"])
def test_parameter_bounds_lie_where_the_profile_has_fallen_by_the_cut(name):
    sample = draw(name, 60 if name == "truncated_normal" else 12, 4, 0.3)
    found = fit(name, *sample)
    (first_name, first), (second_name, second) = found.params.items()
    for bound in found.intervals[first_name]:
        assert drop(found, sample, lambda x, at=bound: (at, x), second) == pytest.approx(CUT, abs=5e-3)
    for bound in found.intervals[second_name]:
        fallen = drop(found, sample, lambda x, at=bound: (x, at), first, signed=first_name == "mu")
        assert fallen == pytest.approx(CUT, abs=5e-3)


@pytest.mark.parametrize("failures", [2, 10])
def test_bounds_on_the_mean_b10_and_survival_hold_under_heavy_censoring(failures):
    time = np.concatenate([np.linspace(20, 90, failures), np.full(90, 100.0)])
    sample = time, time < 100
    found = fit("weibull", *sample)
    scales = [
        *(lambda k, at=bound: at / special.gamma(1 + 1 / k) for bound in found.intervals["mean"]),
        *(lambda k, at=bound: at / (-np.log(0.9)) ** (1 / k) for bound in found.intervals["b10"]),
        *(lambda k, at=bound[0]: 50 / (-np.log(at)) ** (1 / k) for bound in found.survival_band([50])),
    ]
    for scale in scales:
        fallen = drop(found, sample, lambda k, scale=scale: (k, scale(k)), found.params["shape"])
        assert fallen == pytest.approx(CUT, abs=5e-3)


def test_the_exponentials_bounds_solve_their_closed_equation():
    found = fit("exponential", [100, 200, 300, 400], [1, 1, 1, 0])
    for bound in found.intervals["scale"]:
        ratio = 1000 / 3 / bound
        assert 3 * (ratio - 1 - np.log(ratio)) == pytest.approx(CUT, abs=1e-5)


def test_wald_bounds_are_symmetric_in_the_log():
    found = fit("exponential", [100, 200, 300, 400], [1, 1, 1, 0], intervals="wald")
    assert found.intervals["scale"] == pytest.approx(
        1000 / 3 * np.exp(np.array([-1, 1]) * 1.959964 / np.sqrt(3))
    )


def test_a_large_sample_takes_wald_bounds_which_are_close_to_the_profiles():
    sample = draw("weibull", 2000, 1)
    auto, wald, profile = (
        fit("weibull", *sample, method).intervals for method in ("auto", "wald", "profile")
    )
    assert auto == wald != profile
    assert wald["shape"] == pytest.approx(profile["shape"], rel=1e-3)


def test_a_side_that_the_data_leave_open_is_unbounded():
    time = np.array([1.0, 2, 3, 9])
    found = fit("truncated_normal", time, True)
    # The exponential, which is the limit of an infinite sigma, is inside the cut.
    assert found.loglik - fit("exponential", time, True).loglik < CUT
    assert found.intervals["sigma"][1] == np.inf
    assert found.intervals["mu"][0] == -np.inf


def test_a_uniforms_bounds_are_those_of_its_extremes():
    low, high = fit("uniform", np.linspace(10, 20, 30), True).intervals["high"]
    assert (low, high) == pytest.approx((20, 10 + 10 / 0.05 ** (1 / 30)), rel=1e-4)


def test_survival_at_age_zero_is_certain():
    low, high = fit("weibull", *draw("weibull", 20, 1)).survival_band([0, 50])
    assert (low[0], high[0]) == (1, 1)
    assert 0 < low[1] < high[1] < 1


def test_draws_are_seeded_and_spread_as_the_standard_errors_say():
    found = fit("weibull", *draw("weibull", 400, 1))
    draws = found.draws(4000, seed=3)
    assert draws == found.draws(4000, seed=3)
    assert draws[0] == distribution("weibull", **draws[0].params)
    assert np.std([law.mean for law in draws]) == pytest.approx(found.standard_errors["mean"], rel=0.05)
