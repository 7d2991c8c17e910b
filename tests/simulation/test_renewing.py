import pandas as pd
import pytest

from rolling_stock.domain.series import Catalog
from rolling_stock.domain.simulation import SimulatedComponent
from rolling_stock.plugin_api import ParameterError
from rolling_stock.simulation import Planted, RenewalRule, simulate
from support.simulated_depot import CATALOG


def log_of(folder, *rules):
    """Brakes that last 9,000 h almost exactly, so that renewing them at each PR-1 prevents every failure."""
    part = SimulatedComponent(law="weibull", shape=60, scale_hours=9000, repair_hours=10, cost=1)
    scenario = CATALOG["ChME3"].simulation.model_copy(update={"components": {"brakes": part}})
    catalog = Catalog([CATALOG["ChME3"].model_copy(update={"simulation": scenario})])
    truth = simulate(10, 4, 1, folder, catalog, 0, planted=Planted(punctual=True, renewals=rules))
    log = pd.read_csv(truth.log, parse_dates=["start", "end"])
    return log.assign(hours=(log["end"] - log["start"]) / pd.Timedelta(hours=1)).dropna(subset="hours")


def test_a_rule_prevents_failures_and_lengthens_its_visits(tmp_path):
    assert log_of(tmp_path / "a")["component"].notna().sum() > 10
    log = log_of(tmp_path / "b", RenewalRule("ChME3", "brakes", "PR-1", 6000, 5))
    assert log["component"].isna().all()
    hours = log.groupby("kind")["hours"].agg(set)
    assert (hours["TO-3"], hours["PR-1"], hours["PR-3"]) == ({12}, {29}, {120})


@pytest.mark.parametrize(
    "names", [("M62", "brakes", "PR-1"), ("ChME3", "pump", "PR-1"), ("ChME3", "brakes", "TO-4")]
)
def test_a_rule_that_could_do_nothing_is_refused(tmp_path, names):
    with pytest.raises(ParameterError):
        log_of(tmp_path, RenewalRule(*names, 6000, 5))
