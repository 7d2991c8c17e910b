import mpmath
import numpy as np
import pytest
from scipy.integrate import quad

from rolling_stock.language.errors import InputError
from rolling_stock.stats import DISTRIBUTIONS, distribution
from support.reference_laws import EXAMPLES, SCIPY

AGES = np.array([0.0, 1, 25, 90, 170, 400])


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_each_law_agrees_with_scipy(name):
    ours, theirs = distribution(name, **EXAMPLES[name]), SCIPY[name](**EXAMPLES[name])
    assert (ours.mean, ours.sd) == pytest.approx((theirs.mean(), theirs.std()), rel=1e-10)
    assert ours.survival(AGES) == pytest.approx(theirs.sf(AGES), rel=1e-10)
    assert ours.cdf(AGES) == pytest.approx(theirs.cdf(AGES), rel=1e-9)
    assert ours.density(AGES) == pytest.approx(theirs.pdf(AGES), rel=1e-10)
    assert ours.hazard(AGES[:-1]) == pytest.approx((theirs.pdf(AGES[:-1]) / theirs.sf(AGES[:-1])), rel=1e-10)
    shares = np.array([0.001, 0.1, 0.5, 0.999])
    assert ours.quantile(shares) == pytest.approx(theirs.ppf(shares), rel=1e-10)


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_the_restricted_mean_is_the_integral_of_survival(name):
    ours, theirs = distribution(name, **EXAMPLES[name]), SCIPY[name](**EXAMPLES[name])
    integrals = [quad(theirs.sf, 0, age, points=[min(age, 20), min(age, 180)])[0] for age in AGES]
    assert ours.restricted_mean(AGES) == pytest.approx(integrals, rel=1e-8)


def test_a_very_steep_weibull_works_to_almost_any_early_age():
    ages = np.geomspace(1e-9, 50, 200)
    for shape in (50, 2000):
        assert distribution("weibull", shape=shape, scale=100).restricted_mean(ages) == pytest.approx(ages)


@pytest.mark.parametrize(("shape", "age"), [(0.2, 900), (3, 2000), (5000, 9000), (0.2, 1e-9)])
def test_the_gamma_tails_keep_their_digits(shape, age):
    with mpmath.workdps(40):
        exact = float(mpmath.log(mpmath.gammainc(shape, age, regularized=True)))
    with np.errstate(divide="ignore"):
        assert distribution("gamma", shape=shape, scale=1).log_survival(age) == pytest.approx(
            exact, rel=1e-11
        )


@pytest.mark.parametrize(
    ("name", "params", "message"),
    [
        ("weibul", {}, "Choose from: exponential, weibull"),
        ("weibull", {"shape": 2}, "exactly these parameters: shape, scale"),
        ("weibull", {"shape": 0, "scale": 1}, '"shape" must be above 0'),
        ("normal", {"mu": float("nan"), "sigma": 1}, '"mu" must be a finite number'),
        ("uniform", {"low": 5, "high": 5}, 'below "high"'),
        ("uniform", {"low": -1, "high": 5}, "0 or more"),
    ],
)
def test_impossible_parameters_are_refused(name, params, message):
    with pytest.raises(InputError, match=message):
        distribution(name, **params)
