import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from rolling_stock.cli import command_line
from rolling_stock.domain.series import Catalog
from rolling_stock.language.errors import InputError
from rolling_stock.simulation import simulate
from support.simulated_depot import CATALOG

LOG_END = pd.Timestamp("2026-01-01")


@pytest.fixture(scope="module")
def depot(tmp_path_factory):
    truth = simulate(300, 8, 3, tmp_path_factory.mktemp("depot"), CATALOG)
    log = pd.read_csv(truth.log, parse_dates=["start", "end"], dtype={"unit": str})
    fleet = pd.read_csv(truth.fleet, parse_dates=["in_service", "withdrawn"], dtype={"unit": str})
    log["hours"] = (log["end"] - log["start"]) / pd.Timedelta(hours=1)
    return truth, log, fleet


def test_the_seed_decides_the_files(tmp_path):
    first, again, other = (
        simulate(20, 2, seed, tmp_path / str(run), CATALOG).log.read_bytes()
        for run, seed in enumerate([1, 1, 2])
    )
    assert first == again != other


def test_the_fleet_is_mixed_and_every_row_is_labelled(depot):
    truth, log, fleet = depot
    assert len(fleet) == 300
    assert set(fleet["series"]) == {"ChME3", "M62", "TE10", "wagon"}
    assert len(log) == truth.rows
    assert set(log["note"]) == {"simulated"}
    assert "TO-2" not in set(log["kind"])
    assert fleet["withdrawn"].notna().any()
    assert (fleet["in_service"] > log["start"].min()).any()


def test_a_units_visits_follow_each_other_inside_its_service(depot):
    _, log, fleet = depot
    rows = log.merge(fleet, on=["series", "unit"])
    following = rows.groupby(["series", "unit"])[["start", "odometer_km"]].shift(-1)
    assert not (following["start"] < rows["end"]).any()
    assert not (following["odometer_km"] < rows["odometer_km"]).any()
    assert (rows["start"] >= rows["in_service"]).all()
    assert not (rows["end"] > rows["withdrawn"]).any()
    assert rows["end"].max() < LOG_END
    assert rows["end"].isna().any()
    assert following["start"][rows["end"].isna()].isna().all()


def test_a_higher_repair_restarts_the_lower_interval(depot):
    _, log, _ = depot
    chain = log[(log["series"] == "ChME3") & log["kind"].isin(CATALOG["ChME3"].chain)]
    since = chain.groupby("unit")["odometer_km"].diff()[chain["kind"] == "TO-3"].dropna()
    norm_km = 45 * 110
    assert since.min() > 0.85 * 0.88 * norm_km - 2
    assert since.max() < 1.15 * 1.04 * norm_km + 2


def test_wagons_enter_and_leave_their_states_at_the_stated_rates(depot):
    truth, log, fleet = depot
    wagons, rows = fleet[fleet["series"] == "wagon"], log[log["series"] == "wagon"]
    on_books = wagons["withdrawn"].fillna(LOG_END) - wagons["in_service"].clip(
        lower=pd.Timestamp("2018-01-01")
    )
    working = (on_books / pd.Timedelta(hours=1)).sum() - rows["hours"].sum()
    assert set(rows["kind"]) == {"TO", "TOV-1", "TOV-2", "DR", "KR", "KRP", "storage", "idle", "trial"}
    for kind, rate in truth.series["wagon"].entries_per_hour.items():
        assert (rows["kind"] == kind).sum() == pytest.approx(
            rate * working, abs=3.5 * np.sqrt(rate * working)
        )
    for kind, mean in truth.series["wagon"].mean_hours.items():
        stays = rows["hours"][rows["kind"] == kind]
        assert stays.mean() == pytest.approx(mean, abs=4 * stays.sem())


def test_wagon_numbers_carry_their_check_digit(depot):
    _, _, fleet = depot
    for number in fleet["unit"][fleet["series"] == "wagon"]:
        products = "".join(str(int(digit) * weight) for digit, weight in zip(number, [2, 1] * 4, strict=True))
        assert sum(map(int, products)) % 10 == 0


def test_the_bad_units_fail_most(depot):
    truth, log, _ = depot
    bad = truth.series["ChME3"].bad_units
    counts = log[(log["series"] == "ChME3") & (log["kind"] == "unplanned")]["unit"].value_counts()
    assert len(bad) == 4
    assert set(counts.index[:4]) == set(bad)


@pytest.mark.parametrize(("units", "years", "seed"), [(0, 1, 1), (5, 0, 1), (5, float("nan"), 1), (5, 1, -1)])
def test_impossible_sizes_are_refused(tmp_path, units, years, seed):
    with pytest.raises(InputError, match="at least 1 unit"):
        simulate(units, years, seed, tmp_path, CATALOG)


def test_series_without_a_scenario_are_refused(tmp_path):
    with pytest.raises(InputError, match="scenario"):
        simulate(5, 1, 1, tmp_path, Catalog())


def test_the_command_writes_both_files(tmp_path):
    result = CliRunner().invoke(command_line(), "simulate --units 1 --years 0.1 --seed 0 --out made")
    assert result.exit_code == 0
    assert sorted(path.name for path in (tmp_path / "made").iterdir()) == ["fleet.csv", "log.csv"]


def test_a_file_in_the_folders_place_is_refused(tmp_path):
    (tmp_path / "made").touch()
    result = CliRunner().invoke(command_line(), "simulate --units 1 --out made")
    assert result.exit_code == 2
    assert "Choose another folder" in result.stderr


def test_components_can_be_named_in_ukrainian(tmp_path):
    log = pd.read_csv(simulate(20, 4, 1, tmp_path, CATALOG, language="uk").log, encoding="utf-8")
    assert {"дизель", "гальма"} <= set(log["component"])
    assert not log["component"].dropna().map(str.isascii).any()


@pytest.mark.parametrize("name", ["log.csv", "fleet.csv"])
def test_a_depots_own_file_is_never_replaced(tmp_path, name):
    own = "unit,start,note\n1,2025-01-01,oil leak\n"
    (tmp_path / name).write_text(own, encoding="utf-8")
    with pytest.raises(InputError, match="would be lost"):
        simulate(5, 1, 1, tmp_path, CATALOG)
    assert (tmp_path / name).read_text(encoding="utf-8") == own


def test_an_earlier_simulation_is_replaced(tmp_path):
    assert (
        simulate(5, 1, 1, tmp_path, CATALOG).log.read_bytes()
        != simulate(5, 1, 2, tmp_path, CATALOG).log.read_bytes()
    )
