import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from rolling_stock.cli import command_line
from rolling_stock.domain.outside_damage import IN_A_CAUSE
from rolling_stock.language.errors import InputError
from rolling_stock.simulation import Planted, simulate
from support.simulated_depot import CATALOG, analyse_simulated

HOUR = pd.Timedelta(hours=1)


@pytest.fixture(scope="module", params=["en", "uk"])
def depot(request, tmp_path_factory):
    truth = simulate(
        150, 5, 1, tmp_path_factory.mktemp("depot"), CATALOG, language=request.param, detailed=True
    )
    return truth, pd.read_csv(truth.log, parse_dates=["start", "end", "repair_start"])


def test_waiting_is_written_both_ways(depot):
    truth, log = depot
    before = log.groupby("unit").shift()
    after_a_wait = before["kind"] == "waiting"
    assert after_a_wait.any() and log["repair_start"].notna().any()
    assert not (log["start"] < before["end"]).any()
    assert (log["odometer_km"] == before["odometer_km"])[after_a_wait].all()
    waited = (log["repair_start"] - log["start"]).mask(after_a_wait, log["start"] - before["start"]) / HOUR
    assert waited.fillna(0).to_numpy() == pytest.approx(truth.details["waiting_hours"].to_numpy())


def test_faults_are_in_words_and_sections_only_where_there_are_two(depot):
    truth, log = depot
    failures = log[log["kind"] == "unplanned"]
    assert failures[["fault", "cause", "responsible"]].notna().all(axis=None)
    assert failures["component"].isna().mean() > 0.5
    assert 0.8 < truth.details["named"][failures.index].mean() < 1
    assert log["fault"][log["kind"] == "TO-3"].notna().any()
    assert set(log["section"].dropna()) == {"А", "Б"}
    assert set(log["series"][log["section"].notna()]) == {"M62", "TE10"}
    assert set(log["note"]) == {"simulated"}


def test_outside_damage_is_recognisable_and_comes_at_its_rate(depot):
    truth, log = depot
    for column in ("cause", "responsible"):
        assert (log[column].fillna("").str.contains(IN_A_CAUSE) == truth.details["outside"]).all()
    worked = ((log["start"] - log.groupby("unit")["end"].shift()) / HOUR).sum()
    expected = worked * truth.series["M62"].outside_damage_per_hour
    assert truth.details["outside"].sum() == pytest.approx(expected, abs=3.5 * np.sqrt(expected))


def test_the_mileage_sheet_brackets_every_odometer(depot):
    truth, log = depot
    sheet = pd.read_csv(truth.mileage)
    assert list(sheet) == ["unit", "series", "month", "km"]
    sheet["total"] = sheet.groupby("unit")["km"].cumsum()
    rows = log.assign(month=log["start"].dt.strftime("%Y-%m")).merge(sheet, on=["unit", "month"])
    assert len(rows) == len(log)
    # One reading at the log's start must fit all of a unit's rows.
    least = (rows["odometer_km"] - rows["total"]).groupby(rows["unit"]).max()
    most = (rows["odometer_km"] - rows["total"] + rows["km"]).groupby(rows["unit"]).min()
    assert (least <= most + 2).all()


@pytest.mark.parametrize("planted", [None, Planted(failures=False), Planted(winter_ratio=2)])
def test_an_earlier_month_can_be_analysed(tmp_path, planted):
    _, analysis = analyse_simulated(tmp_path, 10, 2, 1, month="2025-03", detailed=True, planted=planted)
    assert str(analysis.month) == "2025-03"


def test_the_mileage_sheet_comes_and_goes_with_the_flag(tmp_path):
    for flag in ("--detailed", "--detailed --lang uk", ""):
        result = CliRunner().invoke(command_line(), f"simulate --units 1 --years 0.1 --out made {flag}")
        assert result.exit_code == 0
        assert (tmp_path / "made" / "mileage.csv").exists() == bool(flag)


def test_a_depots_own_mileage_is_never_replaced(tmp_path):
    (tmp_path / "mileage.csv").write_text("unit,series,month,km\n")
    assert simulate(5, 1, 1, tmp_path, CATALOG).mileage is None
    with pytest.raises(InputError, match="would be lost"):
        simulate(5, 1, 1, tmp_path, CATALOG, detailed=True)
