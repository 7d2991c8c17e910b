"""The four models on 120 units over 8 years, against what the simulator knew."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import minimize_scalar

from rolling_stock_plugins.wagon_markov.history import state_of


def test_ktu_schedule_finds_the_overrun_and_the_daily_run(depot, outcomes, catalog):
    found = outcomes["ktu-schedule"].result.by_series
    to3 = found["ChME3"].year.kinds["TO-3"]
    assert to3.mean_hours == pytest.approx(
        depot[0].series["ChME3"].mean_hours["TO-3"], abs=3 * to3.mean_hours_error
    )
    assert found["M62"].daily_km == pytest.approx(catalog["M62"].simulation.daily_km, rel=0.15)
    assert found["ChME3"].unrecorded_kinds == ("TO-2",)


def examined(outcomes, catalog, name):
    components = outcomes["pm-availability"].result.components
    return {catalog[name].find_component(one.component): one for one in components if one.series == name}


def test_pm_availability_advises_only_where_there_is_wear(depot, outcomes, catalog):
    for name, truth in depot[0].series.items():
        for component, one in examined(outcomes, catalog, name).items():
            law = truth.components[component].law
            if law != "lognormal":
                assert (one.verdict == "pays") == (law != "exponential"), (name, component)


def test_pm_availability_recovers_the_true_best_intervals(depot, outcomes, catalog):
    truth, found = depot[0].series["ChME3"].components, examined(outcomes, catalog, "ChME3")
    motor, wiring = truth["traction motor"], truth["electrical equipment"]

    def loss(age):
        worked = quad(lambda t: np.exp(-(t**motor.shape)), 0, age)[0]
        return (1 - 0.75 * np.exp(-(age**motor.shape))) / worked

    expected = {
        ("traction motor", "age"): motor.scale_hours * minimize_scalar(loss, bounds=(0.01, 3)).x,
        ("electrical equipment", "minimal-repair"): wiring.scale_hours
        * (2 / (wiring.shape - 1)) ** (1 / wiring.shape),
    }
    for (component, policy), hours in expected.items():
        [advice] = [
            one for one in found[component].advice if (one.policy, one.objective) == (policy, "availability")
        ]
        low, high = advice.interval_ci
        assert advice.interval_hours == pytest.approx(hours, abs=high - low)
        assert high - low < 0.25 * hours


def test_wagon_markov_recovers_the_true_rates_and_stays(depot, outcomes):
    truth, found = depot[0].series["wagon"], outcomes["wagon-markov"].result.by_series["wagon"]
    entries = {rate.target: rate for rate in found.rates if rate.source == "working"}
    for kind, per_hour in truth.entries_per_hour.items():
        rate = entries[state_of(kind)]
        assert rate.per_hour == pytest.approx(per_hour, rel=3.5 / rate.transitions**0.5), kind
    for kind, hours in truth.mean_hours.items():
        state = found.states[state_of(kind)]
        assert state.mean_hours == pytest.approx(hours, rel=3.5 / state.exits**0.5), kind
    assert "dr" in found.far_from_exponential
    assert "idle" not in found.far_from_exponential


def test_lifecycle_stages_covers_only_the_series_that_states_assumptions(depot, outcomes):
    result, whole_log = (
        outcomes["lifecycle-stages"].result,
        depot[1].indicators("series", None).set_index("series"),
    )
    assert (list(result.by_series), set(result.no_data)) == (["ChME3"], {"M62", "TE10", "wagon"})
    assert sum(band.failures for band in result.by_series["ChME3"].by_age) == whole_log["failures"]["ChME3"]
