"""The mixture of two Weibulls."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from rolling_stock.stats import Lives, distribution, fit_lives
from rolling_stock.stats.life.law_comparison import hold_contest
from support.reference_laws import draw

TRUE = {"share": 0.25, "shape_1": 1.2, "scale_1": 200, "shape_2": 4, "scale_2": 2500}


def mixed(method, age, share, shape_1, scale_1, shape_2, scale_2):
    of = getattr(stats.weibull_min, method)
    return share * of(age, shape_1, 0, scale_1) + (1 - share) * of(age, shape_2, 0, scale_2)


def sample(size, seed, params=TRUE):
    rng, (share, *rest) = np.random.default_rng(seed), params.values()
    life = np.where(
        rng.random(size) < share, *(scale * rng.weibull(shape, size) for shape, scale in (rest[:2], rest[2:]))
    )
    end = rng.uniform(1000, 6000, size)
    return np.minimum(life, end), life <= end


def loglik(params, time, failed):
    return (
        np.log(mixed("pdf", time[failed], *params)).sum() + np.log(mixed("sf", time[~failed], *params)).sum()
    )


def test_the_law_is_the_weighted_sum_of_scipys():
    law, ages = distribution("weibull_mixture", **TRUE), np.array([1e-6, 50, 900, 6000])
    for ours, theirs in ((law.cdf, "cdf"), (law.survival, "sf"), (law.density, "pdf")):
        assert ours(ages) == pytest.approx(mixed(theirs, ages, **TRUE), rel=1e-10, abs=0)
    shares = np.array([0, 1e-4, 0.1, 0.25, 0.99, 1])
    assert mixed("cdf", law.quantile(shares), **TRUE) == pytest.approx(shares, rel=1e-9)
    moments = [integrate.quad(lambda t, k=k: t**k * mixed("pdf", t, **TRUE), 0, 9000)[0] for k in (1, 2)]
    assert [law.mean, law.sd] == pytest.approx([moments[0], np.sqrt(moments[1] - moments[0] ** 2)])
    assert law.restricted_mean(900) == pytest.approx(
        integrate.quad(lambda t: mixed("sf", t, **TRUE), 0, 900)[0]
    )


@pytest.mark.parametrize(("size", "seed"), [(80, 1), (200, 2), (3000, 3)])
def test_the_peak_is_the_one_that_scipy_finds_from_the_truth(size, seed):
    time, failed = sample(size, seed)
    [fit] = fit_lives(Lives.of(time, failed), "weibull_mixture", None)
    peak = optimize.minimize(lambda logs: -loglik(np.exp(logs), time, failed), np.log(list(TRUE.values())))
    assert list(fit.params.values()) == pytest.approx(np.exp(peak.x), rel=1e-4)
    assert fit.b10 == pytest.approx(
        optimize.brentq(lambda t: mixed("cdf", t, *np.exp(peak.x)) - 0.1, 1, 5000), rel=1e-4
    )


def test_the_limits_of_b10_are_where_its_profile_has_fallen_by_its_due():
    time, failed = sample(150, 4)
    [fit] = fit_lives(Lives.of(time, failed), "weibull_mixture")

    def misfit(logs, b10):
        rest = np.exp(logs)
        first, second = (stats.weibull_min.cdf(b10, shape, 0, scale) for shape, scale in (rest[:2], rest[2:]))
        return -loglik([(0.1 - second) / (first - second), *rest], time, failed)

    for b10 in fit.intervals["b10"]:
        best = optimize.minimize(misfit, np.log(list(fit.params.values())[1:]), (b10,))
        assert 2 * (fit.loglik + best.fun) == pytest.approx(3.841459, abs=0.03)


def test_inspections_and_late_entries_leave_the_populations_in_place():
    time, failed = sample(1500, 5)
    entry = np.where(np.arange(len(time)) % 3, 0, 100)
    seen = time > entry
    left = time // 50 * 50
    lives = Lives.of(
        np.where(failed, left + 50, time)[seen], failed[seen], entry=entry[seen], left=left[seen]
    )
    [fit] = fit_lives(lives, "weibull_mixture", None)
    assert all(abs(fit.params[name] - true) < 3.3 * fit.standard_errors[name] for name, true in TRUE.items())


def leaders(time, failed, size):
    contest = hold_contest(Lives.of(time, failed, group=np.arange(len(time)) // size))
    return [contest.candidates[best].region.family.law.name for best in contest.ranking.order[0]]


def test_two_populations_show_where_there_are_two():
    assert leaders(*sample(1000, 6), 100).count("weibull_mixture") == 10


@pytest.mark.parametrize("name", ["weibull", "lognormal", "exponential"])
def test_and_not_where_there_is_one(name):
    time, failed, _ = draw(name, 2000, 8)
    assert "weibull_mixture" not in leaders(time, failed, 80)


def test_a_few_tied_failures_are_no_population():
    time = np.concatenate([100 * np.random.default_rng(1).weibull(2, 40), [77, 77]])
    [fit] = fit_lives(Lives.of(time), "weibull_mixture", None)
    assert fit.status == "no-estimate" or min(fit.params["share"], 1 - fit.params["share"]) * 42 > 2.5
