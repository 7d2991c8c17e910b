import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.optimize import brentq

from rolling_stock.stats import distribution
from rolling_stock_plugins.pm_availability.calculation import calculate
from rolling_stock_plugins.pm_availability.cycle import Equipment
from rolling_stock_plugins.pm_availability.params import Params
from rolling_stock_plugins.pm_availability.search import Prices, best_interval

POLICIES = ["periodic", "age", "minimal-repair"]


def exponential(mean):
    return distribution("exponential", scale=mean)


def test_the_papers_five_laws_give_the_known_table():
    exact = [0.854, 0.8435, 0.8333, 0.9917, 0.9756, 0.96, 0.9305, 0.9195, 0.9089, 0.9339, 0.9201, 0.9067]
    shortcut = [
        0.8537,
        0.8434,
        0.8333,
        0.8814,
        0.8705,
        0.8598,
        0.8691,
        0.8585,
        0.8481,
        0.9383,
        0.9259,
        0.9138,
    ]
    laws = calculate(Params()).laws
    for method, expected in (
        ("exact", [*exact, 0.8501, 0.8393, 0.8287]),
        ("shortcut", [*shortcut, 0.8655, 0.855, 0.8447]),
    ):
        found = [one.availability for law in laws for one in getattr(law, method)]
        assert found == pytest.approx(expected, abs=6e-5)


@pytest.mark.parametrize(
    ("life", "repair", "interval"),
    [
        ((2, 100), (3, 5), 120),
        ((0.5, 300), (0.7, 30), 200),
        ((3, 6000), (4, 0.5), 30_000),
        ((1, 5), (1, 50), 900),
    ],
)
def test_the_solver_matches_an_inverse_laplace_transform(life, repair, interval):
    def fails(s):
        return (1 + s * life[1]) ** -life[0]

    def starts(s):
        return 1 / (1 - fails(s) * (1 + s * repair[1]) ** -repair[0])

    transforms = [lambda s: starts(s) * (1 - fails(s)) / s**2, lambda s: starts(s) * fails(s) / s]
    transforms.append(lambda s: starts(s) * (1 - fails(s)) / s)
    expected = [float(mpmath.invertlaplace(one, interval, method="dehoog")) for one in transforms]
    laws = (distribution("gamma", shape=shape, scale=scale) for shape, scale in (life, repair))
    cycle, error = Equipment(*laws, "periodic").cycle(interval)
    assert [cycle.up_hours, cycle.failures, cycle.maintenances] == pytest.approx(expected, rel=1e-6)
    assert error < 1e-6


def test_the_solver_matches_a_simulation_with_lognormal_repairs():
    rng, count, interval, pm_hours = np.random.default_rng(1), 400_000, 150, 4
    clock, up = np.zeros(count), np.zeros(count)
    while (running := clock < interval).any():
        life, left = 100 * rng.weibull(2, count), interval - clock
        up += running * np.minimum(life, left)
        clock += running * np.where(life < left, life + rng.lognormal(3, 1, count), left + pm_hours)
    life, repair = (
        {"distribution": "weibull", "shape": 2, "scale": 100},
        {"distribution": "lognormal", "mu": 3, "sigma": 1},
    )
    result = calculate(Params(life=life, repair=repair, pm_interval_hours=interval, pm_hours=pm_hours))
    assert result.availability == pytest.approx(up.sum() / clock.sum(), abs=1e-3)


@settings(max_examples=25)
@given(st.floats(1.2, 8), st.floats(1, 1e6), st.floats(1e-4, 5))
def test_minimal_repair_has_its_closed_form(shape, scale, ratio):
    equipment = Equipment(distribution("weibull", shape=shape, scale=scale), exponential(1), "minimal-repair")
    found = best_interval(equipment, Prices(1, ratio)).interval_hours
    assert found == pytest.approx(scale * (ratio / (shape - 1)) ** (1 / shape), rel=1e-4)


def test_age_replacement_by_cost_meets_the_classic_condition():
    def condition(age):
        worked = quad(lambda t: np.exp(-((t / 100) ** 3)), 0, age)[0]
        return 3 * age**2 / 100**3 * worked - (1 - np.exp(-((age / 100) ** 3))) - 210 / (1200 - 210)

    result = calculate(Params(policy="age", failure_cost=1000, pm_cost=200, downtime_cost_per_hour=10))
    assert result.best_interval_hours == pytest.approx(brentq(condition, 1, 200), rel=1e-5)


@settings(max_examples=30)
@given(
    st.sampled_from(POLICIES),
    st.sampled_from(["weibull", "gamma"]),
    st.just(1.0) | st.floats(0.3, 1),
    st.floats(1e-4, 2),
    st.floats(0.01, 1000),
)
def test_maintenance_never_pays_without_wear(policy, name, shape, ratio, repair):
    equipment = Equipment(distribution(name, shape=shape, scale=100), exponential(repair), policy)
    assert best_interval(equipment, Prices(repair, ratio * repair)) is None


@pytest.mark.parametrize("policy", POLICIES)
def test_a_uniform_life_is_best_renewed_just_as_it_could_first_fail(policy):
    equipment = Equipment(distribution("uniform", low=100, high=150), exponential(20), policy)
    assert best_interval(equipment, Prices(20, 1)).interval_hours == pytest.approx(100, abs=0.01)


def test_a_life_that_hardly_varies_still_has_an_answer():
    life = {"distribution": "weibull", "shape": 300, "scale": 100}
    assert calculate(Params(life=life, pm_interval_hours=50)).availability == pytest.approx(50 / 51)
