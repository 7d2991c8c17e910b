"""The fits against the simulator's true parameters."""

import numpy as np
import pytest

from rolling_stock.analysis.fits import fit_components
from simulated_depot import CATALOG, analyse_simulated


@pytest.fixture(scope="module")
def depot(tmp_path_factory):
    truth, analysis = analyse_simulated(tmp_path_factory.mktemp("depot"), 1000, 10, 5, bad_share=0)
    fits = fit_components(analysis._connection, CATALOG)
    return [(truth.series[fit.series].components[fit.component], fit) for fit in fits]


def errors_off(fit, name, true):
    low, high = fit.intervals[name]
    return abs(np.log(fit.params[name] / true)) / (np.log(high / low) / 3.92)


def test_life_parameters_are_recovered(depot):
    assert len(depot) == 21
    for true, fit in depot:
        if true.law in ("weibull", "exponential"):
            assert errors_off(fit.weibull, "shape", true.shape) < 3.3
            assert errors_off(getattr(fit, true.law), "scale", true.scale_hours) < 3.3


def test_mean_repair_times_are_recovered(depot):
    for true, fit in depot:
        assert errors_off(fit.repair_exponential, "scale", true.repair_hours) < 3
