"""Failures known only between two ages, or before one."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from rolling_stock.stats import DISTRIBUTIONS, Lives, fit_lives, kaplan_meier
from support.reference_laws import EXAMPLES, SCIPY, draw

SMOOTH = [name for name in DISTRIBUTIONS if name != "uniform"]
# Nelson, Applied Life Data Analysis (1982), p. 415: 167 turbine parts, inspected for cracks at these months.
MONTHS = [0, 6.12, 19.92, 29.64, 35.40, 39.72, 45.24, 52.32, 63.48]
CRACKED = [5, 16, 12, 18, 18, 2, 6, 17]
TURBINES = Lives.of([*MONTHS[1:], MONTHS[-1]], [1] * 8 + [0], left=MONTHS, count=[*CRACKED, 73])


def inspected(name, size, seed, truncated_share=0.0, groups=1):
    """A fifth of the failures are exact, and the others are found at visits of each unit's own pace."""
    time, failed, entry = draw(name, size * groups, seed, truncated_share)
    rng = np.random.default_rng([seed, 1])
    pace, exact = rng.uniform(10, 50, len(time)), rng.random(len(time)) < 0.2
    left = entry + (time - entry) // pace * pace
    right = np.where(failed & ~exact, left + pace, time)
    return Lives.of(
        right, failed, entry=entry, left=np.where(exact, time, left), group=np.arange(len(time)) // size
    )


def scipy_loglik(name, params, lives):
    law, inexact = SCIPY[name](*params), lives.left < lives.time
    left, right = lives.left[inexact], lives.time[inexact]
    with np.errstate(all="ignore"):
        return (
            np.log(np.where(left > 0, law.sf(left), 1) - law.sf(right)).sum()
            + law.logpdf(lives.time[lives.failed & ~inexact]).sum()
            + law.logsf(lives.time[~lives.failed]).sum()
            - law.logsf(lives.entry[lives.entry > 0]).sum()
        )


def test_nelsons_turbine_parts():
    between = np.repeat(list(pairwise(MONTHS)), CRACKED, axis=0)
    parts = stats.CensoredData(interval=between, right=[MONTHS[-1]] * 73)
    shape, _, scale = stats.weibull_min.fit(parts, floc=0)
    shares = -np.diff([*stats.weibull_min.sf(MONTHS, shape, scale=scale), 0])
    [fit] = fit_lives(TURBINES)
    assert fit.params == pytest.approx({"shape": shape, "scale": scale}, rel=2e-5)
    assert fit.loglik == pytest.approx(np.log(shares) @ [*CRACKED, 73], abs=1e-6)
    assert kaplan_meier(TURBINES).survival == pytest.approx(1 - np.cumsum(CRACKED) / 167, abs=1e-7)


@pytest.mark.parametrize("name", SMOOTH)
def test_the_peak_is_that_of_scipys_likelihood(name):
    lives = inspected(name, 150, 2, truncated_share=0.3)
    [fit] = fit_lives(lives, name, None)
    start = list(EXAMPLES[name].values())
    options = {"xatol": 1e-5, "fatol": 1e-9}
    peak = optimize.minimize(
        lambda at: -scipy_loglik(name, at, lives), start, method="Nelder-Mead", options=options
    )
    assert list(fit.params.values()) == pytest.approx(peak.x, rel=2e-5)
    assert fit.loglik == pytest.approx(-peak.fun, abs=1e-7)


def test_a_profile_limit_is_where_scipys_likelihood_has_fallen_by_its_due():
    lives = inspected("weibull", 40, 3)
    [fit] = fit_lives(lives)
    for shape in fit.intervals["shape"]:
        best = optimize.minimize_scalar(
            lambda scale, shape=shape: -scipy_loglik("weibull", (shape, scale), lives), bounds=(30, 300)
        )
        assert 2 * (fit.loglik + best.fun) == pytest.approx(3.841459, abs=2e-3)


def test_one_inspection_gives_the_binomials_estimate_and_error():
    [fit] = fit_lives(Lives.of([50, 50], [1, 0], left=[0, 50], count=[30, 70]), "exponential")
    scale = -50 / np.log(0.7)
    assert fit.params["scale"] == pytest.approx(scale, rel=1e-7)
    assert fit.standard_errors["scale"] == pytest.approx(scale**2 / 50 * np.sqrt(0.3 / 70), rel=1e-5)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    st.sampled_from(SMOOTH),
    st.integers(0, 1000),
    st.sampled_from([1e-12, 1e-7, 3e-5, 2e-4]),
    st.sampled_from([1e-6, 1, 1e7]),
)
def test_narrow_intervals_in_any_unit_give_the_exact_fit(name, seed, width, unit):
    time, failed, _ = draw(name, 80, seed)
    [exact] = fit_lives(Lives.of(unit * time, failed), name, None)
    right = np.where(failed, time * (1 + width), time)
    [narrow] = fit_lives(Lives.of(unit * right, failed, left=unit * time * (1 - width)), name, None)
    assert narrow.mean == pytest.approx(exact.mean, rel=1e-5)


@pytest.mark.parametrize("name", [name for name in SMOOTH if len(EXAMPLES[name]) == 2])
@pytest.mark.parametrize(
    ("left", "right", "failed", "count", "reason"),
    [
        ([0, 5], [5, 5], [1, 0], [3, 4], "one and the same age"),
        ([2, 5], [5, 8], [1, 1], [3, 4], "one and the same age"),
        ([0, 0], [5, 8], [1, 1], [3, 4], "for any time"),
        # Fewer have failed by the later inspection than by the earlier.
        ([0, 5, 0, 9], [5, 5, 9, 9], [1, 0, 1, 0], [6, 4, 3, 7], "keeps rising"),
    ],
)
def test_samples_with_no_peak(name, left, right, failed, count, reason):
    [fit] = fit_lives(Lives.of(right, failed, left=left, count=count), name)
    assert (fit.status, reason in str(fit.reason)) == ("no-estimate", True)


def test_exact_and_inexact_groups_do_not_affect_each_other():
    time, failed, _ = draw("gamma", 60, 5)
    group, left = np.arange(60) // 20, np.where(np.arange(60) // 20 == 1, 0.8 * time, time)
    together = fit_lives(Lives.of(time, failed, left=left, group=group), "gamma")
    for number, fit in enumerate(together):
        own = group == number
        [alone] = fit_lives(
            Lives.of(time[own], failed[own], left=left[own] if number == 1 else None), "gamma"
        )
        assert fit.params == pytest.approx(alone.params, rel=1e-9)


def test_the_test_of_fit_spares_the_true_law_and_rejects_another():
    lives = inspected("weibull", 200, 7, groups=100)
    own, other = (
        [fit.goodness_of_fit() for fit in fit_lives(lives, law, None)] for law in ("weibull", "exponential")
    )
    assert np.mean(np.less(own, 0.05)) <= 0.08
    assert np.mean(np.less(other, 0.05)) > 0.9


def self_consistent(lives, ages):
    """Turnbull's own iteration over the masses at `ages` and beyond, with his ghosts for truncation."""
    cells = np.append(ages, np.inf)
    left = np.where(lives.failed & (lives.left == lives.time), lives.time - 1e-9, lives.left)
    inside = (cells > left[:, None]) & (cells <= np.where(lives.failed, lives.time, np.inf)[:, None])
    seen, mass = cells > lives.entry[:, None], np.full(len(cells), 1 / len(cells))
    for _ in range(4000):
        mass *= (1 / (inside @ mass)) @ inside + (1 / (seen @ mass)) @ ~seen
        mass /= mass.sum()
    return 1 - np.cumsum(mass)[:-1]


@pytest.mark.parametrize(("seed", "truncated_share"), [(1, 0), (2, 0), (3, 0.4), (4, 0.4)])
def test_turnbulls_curve_is_the_self_consistent_one(seed, truncated_share):
    lives = inspected("weibull", 50, seed, truncated_share)
    ages, curve = np.unique([lives.time, lives.left, lives.entry])[1:], kaplan_meier(lives)
    wanted = self_consistent(lives, ages)[np.searchsorted(ages, curve.ages)]
    assert curve.survival == pytest.approx(wanted, abs=2e-3)


def test_a_large_samples_curve_follows_its_law():
    time = 100 * np.random.default_rng(1).weibull(1.7, 20_000)
    phase = np.random.default_rng(2).uniform(0, 30, len(time))
    right = (time - phase) // 30 * 30 + phase + 30
    curve = kaplan_meier(Lives.of(right, left=np.maximum(right - 30, 0)))
    assert curve.survival == pytest.approx(np.exp(-((curve.ages / 100) ** 1.7)), abs=0.02)
