"""The fits against the simulator's true parameters."""

from math import gamma

import numpy as np
import pytest

from support.simulated_depot import analyse_simulated


@pytest.fixture(scope="module")
def depot(tmp_path_factory):
    truth, analysis = analyse_simulated(tmp_path_factory.mktemp("depot"), 1000, 10, 6, bad_share=0)
    return [(truth.series[fit.series].components[fit.component], fit) for fit in analysis.fits]


def of_law(depot, *laws):
    found = [(true, fit) for true, fit in depot if true.law in laws]
    assert len(found) >= 3
    return found


def errors_off(fit, name, true):
    return abs(fit.params[name] - true) / fit.standard_errors[name]


def test_weibull_and_exponential_lives_are_recovered(depot):
    for true, fit in of_law(depot, "weibull", "exponential"):
        assert errors_off(fit.weibull, "shape", true.shape) < 3.3
        assert errors_off(fit.weibull, "scale", true.scale_hours) < 3.3
        assert true.law in (fit.life.distribution, *fit.rivals)


def test_lognormal_lives_are_recognised_and_recovered(depot):
    for true, fit in of_law(depot, "lognormal"):
        assert fit.life.distribution == "lognormal"
        assert errors_off(fit.life, "mu", np.log(true.scale_hours)) < 3.3
        assert errors_off(fit.life, "sigma", true.shape) < 3.3


def test_only_the_ageing_component_shows_a_trend(depot):
    assert [fit.verdict for _, fit in depot] == [
        "worsening" if true.law == "power_law" else "renewal" for true, _ in depot
    ]


def test_the_power_law_and_its_minimal_repair_are_recovered(depot):
    for true, fit in of_law(depot, "power_law"):
        assert fit.life is None
        assert fit.ageing.age_from == "renewal"
        assert errors_off(fit.ageing.power_law, "shape", true.shape) < 3.3
        assert errors_off(fit.ageing.power_law, "scale", true.scale_hours) < 3.3
        assert fit.ageing.repair_effect.q > 0.6


def test_repair_times_are_recovered(depot):
    for true, fit in depot:
        assert fit.repair.distribution == "lognormal"
        assert errors_off(fit.repair, "sigma", true.repair_sigma) < 3.3
        assert abs(fit.repair.mean - true.repair_hours) < 3.3 * fit.repair.standard_errors["mean"]


def test_lives_in_km_are_the_hours_at_the_daily_run(depot):
    for true, fit in of_law(depot, "weibull"):
        if fit.series == "M62":
            mean_hours = true.scale_hours * gamma(1 + 1 / true.shape)
            assert fit.life_km.mean == pytest.approx(mean_hours * 260 / 24, rel=0.07)
