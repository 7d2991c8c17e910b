import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import minimize_scalar

from rolling_stock.plugin_api import Catalog, Finding, ParameterError, Series
from rolling_stock.stats import distribution
from rolling_stock_plugins.ktu_schedule import KtuSchedule
from rolling_stock_plugins.maintenance_strategy import MaintenanceStrategy
from rolling_stock_plugins.maintenance_strategy.case import Part, optimism
from rolling_stock_plugins.maintenance_strategy.lattice import expected
from rolling_stock_plugins.maintenance_strategy.params import Params

PUMP = {"life": {"shape": 3, "scale": 1000}, "repair_hours": 40, "pm_hours": 10}


def calculate(catalog, **params):
    return MaintenanceStrategy().calculate(Params(**params), catalog)


def toy(visit_hours=200, overhaul_hours=1000, part=PUMP, critical=False, overhaul=(), **more):
    """Visits A take no time, and B renews the pump."""
    b = {"class": "planned", "downtime_hours": 1e-3, "renews": ["pump"], "tolerance_percent": [-10, 20]}
    series = Series(
        name="toy",
        source="invented",
        chain=["A", "B"],
        kinds={"A": {"class": "planned", "downtime_hours": 0}, "B": b | dict(overhaul)},
        components={"pump": {"safety_critical": critical}},
        strategies={"1": {"intervals": {"A": {"hours": visit_hours}, "B": {"hours": overhaul_hours}}}},
        **more,
    )
    return calculate(Catalog([series]), series="toy", units=1, at_kinds=["A"], components={"pump": part})


@pytest.mark.parametrize(
    "given",
    [
        {"strategy": "1"},
        {"strategy": "4"},
        {"series": "M62", "daily_km": 300},
        {"series": "wagon", "daily_km": 150},
    ],
)
def test_with_no_failures_it_gives_the_schedules_ktu(catalog, given):
    [study] = calculate(catalog, components={}, **given).result.by_series.values()
    other = KtuSchedule()
    assert study.ktu == pytest.approx(other.calculate(other.params(**given), catalog).result.ktu, abs=1e-12)


def test_with_very_frequent_visits_it_is_age_replacement():
    def loss(age):
        return (40 - 30 * np.exp(-((age / 1000) ** 3))) / quad(lambda t: np.exp(-((t / 1000) ** 3)), 0, age)[
            0
        ]

    best = minimize_scalar(loss, bounds=(100, 3000))
    [rule] = toy(visit_hours=5, overhaul_hours=200_000).result.renewals
    assert rule.after_hours == pytest.approx(best.x, rel=0.1)
    assert rule.hours_saved_a_month == pytest.approx(730 * (loss(9000) - best.fun), rel=0.03)


def test_minimal_repair_follows_its_closed_form():
    # Shape 2 and prices of 4 to 1 are best at half the scale: 8 lives with 2 failures in all, in place of 16.
    part = {
        **PUMP,
        "life": {"shape": 2, "scale": 1000},
        "minimal_repair": True,
        "failure_cost": 9,
        "pm_cost": 2,
    }
    [rule] = toy(250, 4000.001, part).result.renewals
    assert 250 < rule.after_hours <= 500
    assert rule.hours_saved_a_month == pytest.approx((14 * 40 - 7 * 10) * 730 / 4000, rel=0.03)


@pytest.mark.parametrize("after", [np.inf, 450, 800])
def test_the_lattice_agrees_with_a_simulation(after):
    visits, rng, units = (
        np.array([300, 600, 900, 1100, 1400, 1700, 2000.0]),
        np.random.default_rng(0),
        100_000,
    )
    born, failures, renewals = np.zeros(units), 0, 0
    while len(born):
        due = np.append(visits, np.inf)[np.searchsorted(visits, born + after)]
        end = born + 1000 * rng.weibull(2.5, len(born))
        failures += np.sum((end < due) & (end < 2300))
        renewals += np.sum(due <= end)
        born = np.minimum(end, due)[np.minimum(end, due) < 2300]
    part = Part("pump", None, [distribution("weibull", shape=2.5, scale=1000)], False, (), None, None)
    found = expected(part.wear(), [(visits, after)], np.array([2300.0]))
    assert [one.item() for one in found] == pytest.approx([failures / units, renewals / units], rel=0.025)


def test_at_the_break_even_time_the_rule_saves_nothing():
    [rule] = toy(700, 1400).result.renewals
    assert toy(700, 1400, {**PUMP, "pm_hours": 0.9 * rule.break_even_hours}).result.renewals
    assert not toy(700, 1400, {**PUMP, "pm_hours": 1.3 * rule.break_even_hours}).result.renewals


@pytest.mark.parametrize("shape", [0.7, 1])
def test_what_does_not_wear_gets_no_renewal(shape):
    assert not toy(part={**PUMP, "life": {"shape": shape, "scale": 1000}, "pm_hours": 0.1}).result.renewals


def test_the_allowance_is_the_luck_of_the_best_candidate():
    # Among two equal candidates with independent unit errors, the better one's error averages 1 / sqrt(pi).
    gains = np.c_[np.zeros(2), np.random.default_rng(0).standard_normal((2, 50_000))]
    assert optimism(gains) == pytest.approx(np.pi**-0.5, rel=0.03)


def stretched(overhaul_hours=400, **given):
    """With shape 2 and minimal repair, the loss is 1 / T + 4 T / 1000², least at T = 500."""
    part = {"life": {"shape": 2, "scale": 1000}, "repair_hours": 4, "pm_hours": 99, "minimal_repair": True}
    overhaul = {"downtime_hours": 1, **given.pop("overhaul", {})}
    outcome = toy(100, overhaul_hours, part, overhaul=overhaul, **given)
    actions = [one for one in outcome.blocks if isinstance(one, Finding) and one.level == "action"]
    inspection, repair = outcome.result.by_series["toy"].stretches
    assert inspection.advised is None
    assert len(actions) == (repair.advised is not None)
    return repair


def test_the_optimum_is_shown_and_the_advice_stops_at_the_tolerance():
    found = stretched()
    assert (found.best.percent, found.advised.percent) == (25, 20)
    assert found.best.hours_saved_a_month == pytest.approx(730 * (1 / 400 + 0.0016 - 0.004), rel=0.08)
    assert "beyond the tolerance" in str(found.reason)


@pytest.mark.parametrize(
    ("given", "why"),
    [
        ({"critical": True}, "safety-critical"),
        ({"reference_only": True}, "no regulation"),
        ({"overhaul": {"tolerance_percent": None}}, "no regulation"),
    ],
)
def test_what_may_not_be_stretched_is_only_shown(given, why):
    found = stretched(**given)
    assert (found.best.percent, found.advised) == (25, None)
    assert why in str(found.reason)


def test_a_safety_critical_repair_may_be_brought_forward():
    assert stretched(800, critical=True).advised.percent == -10


def test_the_built_in_series_mark_what_is_safety_critical(catalog):
    marked = {
        name for one in catalog.values() for name, part in one.components.items() if part.safety_critical
    }
    assert marked == {"brakes", "wheelset", "axle box", "coupler"}


def test_heavy_wear_overturns_the_papers_ranking(catalog):
    part = {
        "life": {"shape": 4, "scale": 25_000},
        "repair_hours": 900,
        "pm_hours": 900,
        "minimal_repair": True,
    }
    ranking = calculate(catalog, components={"diesel": part}).result.by_series["ChME3"].ranking
    assert ranking[0].strategy == "2"
    assert [one.strategy for one in sorted(ranking, key=lambda one: one.paper_rank)] == list("4321")


@pytest.mark.parametrize(
    "given", [{"series": "M62"}, {"series": "VL80"}, {"at_kinds": ["XX"]}, {"components": {"pump": PUMP}}]
)
def test_wrong_parameters_are_refused(catalog, given):
    with pytest.raises(ParameterError):
        calculate(catalog, **given)
