"""Maximum likelihood: its invariances, its optimality, and the samples that have no maximum."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from rolling_stock.language.errors import InputError
from rolling_stock.stats import DISTRIBUTIONS, Lives, fit_lives
from support.reference_laws import draw, scipy_loglik

laws = st.sampled_from(DISTRIBUTIONS)
samples = st.builds(draw, laws, st.integers(2, 40), st.integers(0, 10**6), st.sampled_from([0, 0, 0.5, 1]))
SCIPY_FITS = {
    "exponential": (stats.expon, {"floc": 0}),
    "weibull": (stats.weibull_min, {"floc": 0}),
    "gamma": (stats.gamma, {"floc": 0}),
    "lognormal": (stats.lognorm, {"floc": 0}),
    "rayleigh": (stats.rayleigh, {"floc": 0}),
    "normal": (stats.norm, {}),
}


def fit(name, time, failed=True, entry=0, **more):
    [found] = fit_lives(Lives.of(time, failed, entry=entry, **more), name, intervals=None)
    return found


def assert_same(one, other, factor=1.0):
    assert one.reason == other.reason
    if one.status == "ok":
        shares = np.array([0.1, 0.5])
        assert other.law.quantile(shares) == pytest.approx(factor * one.law.quantile(shares), rel=1e-6)
        assert other.loglik + one.failures * np.log(factor) == pytest.approx(one.loglik, abs=1e-7)


@settings(max_examples=50)
@given(laws, samples, st.sampled_from([1e-9, 1e-6, 1 / 24, 1e6]))
def test_the_unit_does_not_matter(name, sample, factor):
    time, failed, entry = sample
    assert_same(fit(name, *sample), fit(name, time * factor, failed, entry * factor), factor)


@settings(max_examples=50)
@given(laws, samples)
def test_the_order_of_rows_does_not_matter(name, sample):
    order = np.random.default_rng(0).permutation(len(sample[0]))
    assert_same(fit(name, *sample), fit(name, *(column[order] for column in sample)))


@settings(max_examples=50)
@given(laws, samples)
def test_a_count_is_that_many_rows(name, sample):
    count = np.arange(len(sample[0])) % 3
    assert_same(fit(name, *sample, count=count), fit(name, *(np.repeat(column, count) for column in sample)))


@settings(max_examples=40)
@given(laws, st.lists(samples, min_size=2, max_size=4))
def test_a_batch_equals_its_groups_one_at_a_time(name, groups):
    groups.insert(1, (np.array([5.0, 9.0]), np.array([False, False]), np.zeros(2)))
    time, failed, entry = map(np.concatenate, zip(*groups, strict=True))
    codes = np.repeat(np.arange(len(groups)), [len(group[0]) for group in groups])
    batch = fit_lives(Lives.of(time[::-1], failed[::-1], entry=entry[::-1], group=codes[::-1]), name, None)
    for together, group in zip(batch, groups, strict=True):
        assert_same(together, fit(name, *group))


def test_groups_keep_their_places_across_batches_of_rows():
    scales = np.arange(1, 301)
    time = np.outer(scales, np.linspace(0.5, 1.5, 400)).ravel()
    fits = fit_lives(Lives.of(time, group=np.repeat(scales - 1, 400)), "exponential", None)
    assert [one.params["scale"] for one in fits] == pytest.approx(scales)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@settings(max_examples=20)
@given(st.sampled_from(list(SCIPY_FITS)), laws, st.integers(12, 40), st.integers(0, 10**6))
def test_the_likelihood_is_never_below_scipys(name, source, size, seed):
    time, failed, _ = draw(source, size, seed)
    family, fixed = SCIPY_FITS[name]
    theirs = family(*family.fit(stats.CensoredData.right_censored(time, ~failed), **fixed))
    assert (
        fit(name, time, failed).loglik
        >= theirs.logpdf(time[failed]).sum() + theirs.logsf(time[~failed]).sum() - 1e-9
    )


@pytest.mark.parametrize("truncated_share", [0, 0.6])
@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_a_general_optimiser_finds_nothing_higher(name, truncated_share):
    sample = draw(name, 40, 1, truncated_share)
    found = fit(name, *sample)
    params = np.array(list(found.params.values()))
    assert found.loglik == pytest.approx(scipy_loglik(name, params, *sample), abs=1e-9)
    search = optimize.minimize(
        lambda factors: -scipy_loglik(name, params * factors, *sample),
        [0.9, 1.1][-len(params) :],
        method="Nelder-Mead",
    )
    assert found.loglik - 0.01 < -search.fun <= found.loglik + 1e-9


@pytest.mark.parametrize("name", [name for name in DISTRIBUTIONS if name != "uniform"])
def test_standard_errors_come_from_the_likelihoods_curvature(name):
    sample = draw(name, 60, 2, 0.5)
    found = fit(name, *sample)
    params = np.array(list(found.params.values()))
    steps = np.diag(params * 1e-4)

    def bend(a, b):
        corners = [
            i * j * scipy_loglik(name, params + i * a + j * b, *sample) for i in (1, -1) for j in (1, -1)
        ]
        return -sum(corners) / (4 * a.sum() * b.sum())

    errors = np.sqrt(np.diag(np.linalg.inv([[bend(a, b) for a in steps] for b in steps])))
    assert [found.standard_errors[key] for key in found.params] == pytest.approx(errors, rel=1e-3)


def test_a_complete_uniform_sample_gives_its_extremes():
    found = fit("uniform", [0.3, 0.7, 1.1, 0.9])
    assert found.params == {"low": 0.3, "high": 1.1}
    assert set(found.standard_errors.values()) == {None}


def test_a_uniform_cut_off_at_one_age_has_its_closed_form():
    # Three of ten fail between 10 and the cut at 40, so that stretch is three tenths of the range.
    assert fit("uniform", [10, 20, 30, 40], [1, 1, 1, 0], count=[1, 1, 1, 7]).params["high"] == pytest.approx(
        110
    )


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_no_failures_give_only_a_bound(name):
    found = fit(name, [400, 600], False)
    assert (found.status, found.params, found.loglik, found.mean) == ("no-estimate", {}, None, None)
    assert found.mtbf_lower_bound == pytest.approx(1000 / -np.log(0.05))
    with pytest.raises(InputError, match="no failures"):
        _ = found.law


@pytest.mark.parametrize("name", sorted(set(DISTRIBUTIONS) - {"exponential", "rayleigh"}))
@pytest.mark.parametrize("time", [[7, 7, 7], [0.1 + 0.2, 0.3, 0.3]])
def test_equal_failures_have_no_spread_to_estimate(name, time):
    assert "Every failure is at the largest time" in str(fit(name, time).reason)


def test_a_failure_at_zero_stops_only_the_laws_that_cannot_have_it():
    stopped = {name for name in DISTRIBUTIONS if "time 0" in str(fit(name, [0, 5, 6, 7, 9]).reason)}
    assert stopped == {"weibull", "gamma", "lognormal", "rayleigh"}


@pytest.mark.parametrize("name", ["weibull", "lognormal", "normal", "truncated_normal", "gamma"])
def test_truncated_lives_that_fail_at_once_or_never_have_no_maximum(name):
    found = fit(name, [101, 102, 104, 9000, 9000], [1, 1, 1, 0, 0], entry=100)
    assert found.status == "no-estimate"
    assert "keeps rising" in str(found.reason)


def test_a_truncated_normal_needs_less_spread_than_an_exponential():
    assert fit("truncated_normal", [1, 2, 3, 40]).status == "no-estimate"
    assert fit("truncated_normal", [1, 2, 3, 9]).status == "ok"


@pytest.mark.parametrize("cut", [np.inf, 0.3])
def test_the_corrected_shape_is_unbiased_where_the_plain_one_is_not(cut):
    size = 8 if cut > 1 else 100
    life = np.random.default_rng(1).weibull(2, 4000 * size)
    fits = fit_lives(
        Lives.of(np.minimum(life, cut), life < cut, group=np.arange(len(life)) // size), intervals=None
    )
    fits = [one for one in fits if one.corrected_params]
    assert np.mean([one.params["shape"] for one in fits]) > 2.25
    assert np.mean([one.corrected_params["shape"] for one in fits]) == pytest.approx(2, rel=0.025)
