from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from rolling_stock.domain.series import Catalog
from rolling_stock.domain.simulation import SimulatedComponent
from rolling_stock.language.errors import InputError
from rolling_stock.simulation import Planted, simulate
from support.simulated_depot import CATALOG

HOUR = pd.Timedelta(hours=1)
YEAR_2024 = {"since": date(2024, 1, 1), "until": date(2025, 1, 1)}


def shunters(law="exponential", shape=1.0, scale=1000.0):
    part = SimulatedComponent(law=law, shape=shape, scale_hours=scale, repair_hours=10, cost=1)
    scenario = CATALOG["ChME3"].simulation.model_copy(update={"components": {"brakes": part}})
    return Catalog([CATALOG["ChME3"].model_copy(update={"simulation": scenario})])


def run(folder, catalog, units=100, years=4, detailed=False, **planted):
    """`worked` is the time at work since the unit's previous row, which ended at `free`."""
    truth = simulate(units, years, 1, folder, catalog, 0, detailed=detailed, planted=Planted(**planted))
    log = pd.read_csv(truth.log, parse_dates=["start", "end"], dtype={"unit": str})
    log["hours"] = (log["end"] - log["start"]) / HOUR
    log["free"] = log.groupby(["series", "unit"])["end"].shift()
    log["worked"] = (log["start"] - log["free"]) / HOUR
    return truth, log


def worked_in(log, since, until):
    return ((log["start"].clip(upper=until) - log["free"].clip(lower=since)) / HOUR).clip(lower=0).sum()


def poisson(mean):
    return pytest.approx(mean, abs=3.5 * np.sqrt(mean))


@pytest.mark.parametrize("factor", [0, 0.3, 2.5])
def test_a_components_rate_changes_only_between_the_dates(tmp_path, factor):
    _, log = run(
        tmp_path, shunters(), detailed=True, component="brakes", component_factor=factor, **YEAR_2024
    )
    failures = log[(log["kind"] == "unplanned") & (log["responsible"] != "third party")]
    # One that has waited in a row of its own began earlier.
    waits = log[log["kind"] == "waiting"].set_index(["unit", "end"])["start"]
    began = pd.Series(
        [waits.get(key, key[1]) for key in zip(failures["unit"], failures["start"], strict=True)]
    )
    for year, times in [(2023, 1), (2024, factor), (2025, 1)]:
        hours = worked_in(log, pd.Timestamp(year, 1, 1), pd.Timestamp(year, 11, 1))
        assert ((began.dt.year == year) & (began.dt.month < 11)).sum() == poisson(times * hours / 1000)


@pytest.mark.parametrize("factor", [0.4, 3])
@pytest.mark.parametrize(
    ("law", "shape", "life"),
    [
        ("weibull", 2.5, stats.weibull_min(2.5, scale=800)),
        ("gamma", 2, stats.gamma(2, scale=800)),
        ("lognormal", 0.5, stats.lognorm(0.5, scale=800)),
    ],
)
def test_a_multiplied_hazard_raises_survival_to_that_power(tmp_path, law, shape, life, factor):
    _, log = run(tmp_path, shunters(law, shape, 800), 40, component="brakes", component_factor=factor)
    log["clock"] = log.groupby("unit")["worked"].cumsum()
    renewals = log[log["kind"].isin(["unplanned", "PR-3", "KR-1", "KR-2"])]
    ages = renewals.groupby("unit")["clock"].diff().dropna()
    assert (renewals["kind"][ages.index] == "unplanned").sum() == poisson(-factor * life.logsf(ages).sum())


def test_a_few_units_are_struck_and_the_rest_stay_as_they_were(tmp_path):
    _, plain = run(tmp_path, CATALOG, 40, detailed=True)
    truth, log = run(
        tmp_path,
        CATALOG,
        40,
        detailed=True,
        component="diesel",
        component_factor=30,
        component_units=2,
        **YEAR_2024,
    )
    struck = [unit for series in truth.series.values() for unit in series.struck_units]

    def untouched(rows):
        return rows[~rows["unit"].isin(struck) | (rows["end"] < "2024")].reset_index(drop=True)

    assert len(struck) == 6
    assert len(log) > len(plain)
    pd.testing.assert_frame_equal(untouched(log), untouched(plain))


def test_failures_jump_after_a_kind_by_the_stated_excess(tmp_path):
    truth, log = run(tmp_path, shunters(), after_kind="PR-1", after_factor=2.5, after_days=30)
    log["visit"] = log["end"].where(log["kind"] == "PR-1").groupby(log["unit"]).ffill()
    log["visit"] = log.groupby("unit")["visit"].shift()
    log = log[log["visit"] < "2025-10"]
    until, failed = log["visit"] + 720 * HOUR, log["kind"] == "unplanned"
    hours = worked_in(log, log["visit"], until)
    assert (failed & (log["start"] < until)).sum() == poisson(2.5 * hours / 1000)
    assert (failed & (log["start"] >= until)).sum() == poisson((log["worked"].sum() - hours) / 1000)
    visits = len(log.groupby(["unit", "visit"]))
    assert truth.series["ChME3"].excess_failures_a_visit == pytest.approx(
        1.5 * hours / 1000 / visits, rel=0.02
    )


def test_failures_follow_the_season(tmp_path):
    _, log = run(tmp_path, shunters(), 200, winter_ratio=3)
    # A month's mean of a cosine about its peak is sinc(1/12).
    for month, sign in [(1, 1), (4, 0), (7, -1)]:
        years = (2023, 2024, 2025)
        hours = sum(worked_in(log, pd.Timestamp(y, month, 1), pd.Timestamp(y, month + 1, 1)) for y in years)
        inside = log["start"].dt.year.isin(years) & (log["start"].dt.month == month)
        expected = (1 + sign * np.sinc(1 / 12) / 2) * hours / 1000
        assert (log["kind"][inside] == "unplanned").sum() == poisson(expected)


def test_a_punctual_depot_keeps_intervals_and_downtimes(tmp_path):
    truth, log = run(tmp_path, CATALOG, 40, punctual=True, failures=False, slow_kind="TO-3", slow_factor=1.5)
    assert log["component"].isna().all()
    assert not truth.series["M62"].components
    for kind, hours in {"TO-3": 18, "PR-1": 24, "TR-1": 36, "DR": 168}.items():
        assert set(log["hours"][log["kind"] == kind].dropna()) == {hours}
    km = log[log["series"] == "M62"].groupby("unit")["odometer_km"].diff().dropna()
    assert km.to_numpy() == pytest.approx(10_000, abs=1)
    log["clock"] = log.groupby("unit")["worked"].cumsum()
    chain = log[(log["series"] == "ChME3") & log["kind"].isin(CATALOG["ChME3"].chain)]
    hours = chain.groupby("unit")["clock"].diff()[chain["kind"] == "TO-3"].dropna()
    assert hours.to_numpy() == pytest.approx(45 * 24, abs=0.05)


def test_downtimes_scatter_about_the_chosen_overrun(tmp_path):
    _, log = run(tmp_path, shunters(), overrun=1, slow_kind="PR-1", slow_factor=2)
    for kind, mean in {"TO-3": 12, "PR-1": 48}.items():
        hours = log["hours"][log["kind"] == kind]
        assert hours.mean() == pytest.approx(mean, abs=4 * hours.sem())


def test_what_would_plant_nothing_is_refused(tmp_path):
    with pytest.raises(InputError, match="unknown here"):
        run(tmp_path, shunters(), component="brake", component_factor=2)
    with pytest.raises(ValueError, match="needs its kind"):
        Planted(after_factor=2)
