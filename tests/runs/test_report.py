"""`rolling-stock report` from a file to its outputs, and its refusals."""

import json
from pathlib import Path

import pytest

import rolling_stock
from rolling_stock import make_report
from support.commands import report_json, run


@pytest.fixture
def depot(cases):
    return [cases / "depot" / "log.csv", "--fleet", cases / "depot" / "fleet.csv"]


def files_here():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize("month", ["2025-01", "2025-02", "2025-03"])
def test_the_reference_depot_gives_the_expected_indicators(cases, depot, month):
    expected = json.loads((cases / "depot" / "expected.json").read_text())[month]
    fleet = report_json(*depot, "--month", month)["indicators"]["fleet"]
    for key, value in expected.items():
        assert fleet[key] == pytest.approx(value, abs=1e-8), key


def test_every_grouping_adds_up_to_the_fleet(depot):
    data = report_json(*depot)
    assert (data["schema"], data["month"], data["simulated"]) == (1, "2025-03", False)
    indicators = data["indicators"]
    units = [unit for series in indicators["by_unit"].values() for unit in series.values()]
    for groups in (indicators["by_series"].values(), indicators["by_depot"].values(), units):
        assert sum(group["failures"] for group in groups) == 5
        assert sum(group["up_hours"] for group in groups) == 4128
    assert indicators["by_unit"]["M62"]["1234"]["unplanned_hours"] == 6
    assert indicators["by_component"]["дизель"]["unplanned_hours"] == 34.5 + 12 + 24
    assert [month["fleet"]["failures"] for month in indicators["by_month"].values()] == [0, 1, 5]


def test_python_gives_what_the_command_gives(cases, depot):
    report = rolling_stock.make_report(depot[0], fleet=depot[2], db="other.duckdb", out="out/page.html")
    assert report.data == report_json(*depot)
    assert report.page.read_bytes().startswith(b"<!DOCTYPE html>")


def test_the_same_store_and_month_give_the_same_files(depot):
    assert run("report", *depot, "--out", "a.html", "--json", "a.json").exit_code == 0
    assert run("report", "--out", "b.html", "--json", "b.json").exit_code == 0
    assert Path("a.html").read_bytes() == Path("b.html").read_bytes()
    assert Path("a.json").read_bytes() == Path("b.json").read_bytes()


def test_series_narrows_the_report(depot):
    fleet = report_json(*depot, "--series", "м62")["indicators"]["fleet"]
    assert (fleet["fleet_hours"], fleet["failures"], fleet["unplanned_hours"]) == (744, 1, 6)


@pytest.mark.parametrize("stored_before", [False, True])
@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["missing.csv"], "missing.csv"),
        (["empty.csv"], "empty"),
        (["broken.xlsx"], "broken.xlsx"),
        (["new.csv", "--month", "2019-05"], "no data for 2019-05"),
        (["new.csv", "--month", "2031-05"], "no data for 2031-05"),
        (["new.csv", "--month", "March"], "YYYY-MM"),
        (["new.csv", "--out", "new.csv"], "already an input"),
        (["new.csv", "--out", "new.csv/page.html"], "cannot be written"),
        (["new.csv", "--json", "."], "cannot be written"),
        (["new.csv", "--depot", "Nowhere"], "No unit matches"),
        (["new.csv", "--lang", "xx"], "no translation"),
    ],
)
def test_a_refusal_changes_nothing(depot, stored_before, arguments, words):
    Path("empty.csv").touch()
    Path("broken.xlsx").write_bytes(b"PK\x03\x04" + bytes(range(256)))
    Path("new.csv").write_text("unit,kind,start,end\n7,unplanned,2025-03-05 10:00,2025-03-05 12:00\n")
    if stored_before:
        assert run("ingest", *depot).exit_code == 0
    before = files_here()
    result = run("report", *arguments)
    assert result.exit_code == 2
    assert words in result.stderr
    assert files_here() == before


def test_no_database_and_no_file_is_refused():
    result = run("report")
    assert result.exit_code == 2
    assert "depot.duckdb" in result.stderr
    assert not files_here()


def test_strict_turns_a_warning_into_exit_code_1_and_still_writes(cases):
    log = cases / "depot" / "problems" / "three-bad-rows.csv"
    assert run("report", log, "--db", "a.duckdb").exit_code == 0
    assert run("report", log, "--strict", "--out", "strict.html").exit_code == 1
    assert "2025-02-30" in Path("strict.html").read_text(encoding="utf-8")


def test_demo_says_that_it_is_simulated_and_leaves_the_depots_own_files_alone():
    Path("rolling-stock.toml").write_text('depot_name = "Our own depot"')
    assert run("demo").exit_code == 0
    page = Path("demo/report.html").read_text(encoding="utf-8")
    assert "Simulated data" in page
    assert "Our own depot" not in page
    data = json.loads(Path("demo/report.json").read_bytes())
    assert data["simulated"] is True
    told = [(one["kind"], one["component"] or one["repairer"]) for one in data["alerts"]]
    assert {("rise", "fuel system"), ("repairer", "Crew 2")} <= set(told)
    assert [one["verdict"] for one in data["measures"]] == ["worked"] and "“faulty part”" in page
    assert not Path("depot.duckdb").exists()


def test_a_row_without_a_series_finds_its_namesake_in_a_register_given_later(cases):
    Path("log.csv").write_text("unit,kind,start,end\n2207,unplanned,2025-03-05 10:00,2025-03-05 12:00\n")
    assert run("ingest", "log.csv").exit_code == 0
    by_series = report_json("--fleet", cases / "depot" / "fleet.csv")["indicators"]["by_series"]
    assert {name: values["failures"] for name, values in by_series.items()} == {"ChME3": 1, "M62": 0}


def test_a_mistyped_year_is_named_at_ingest_and_on_the_first_page():
    rows = ["7,unplanned,2015-03-05 10:00,2025-03-05 12:00", "8,unplanned,2025-03-06 10:00,2025-03-06 12:00"]
    Path("log.csv").write_text("\n".join(["unit,kind,start,end", *rows]))
    result = run("report", "log.csv", "--out", "page.html")
    assert "line 2: the repair lasts over a year" in result.stderr
    assert (
        "No row starts in 119 months" in Path("page.html").read_text(encoding="utf-8").split('id="hours"')[0]
    )


def test_ingest_takes_one_plugin_folder_as_a_string(cases):
    Path("extra").mkdir()
    Path("extra/broken.py").write_text("raise RuntimeError('from the folder')")
    done = rolling_stock.ingest(cases / "depot" / "log.csv", plugins_dirs="extra")
    assert any("from the folder" in str(warning) for warning in done.warnings)


def test_every_month_lists_every_component():
    rows = [
        f"1,unplanned,{2020 + n % 60 // 12}-{1 + n % 12:02}-{1 + n // 60:02} 08:00,2,{'pump' if n < 120 else f'p{n}x'}"
        for n in range(1500)
    ]
    Path("log.csv").write_text("\n".join(["unit,kind,start,downtime_hours,component", *rows]))
    Path("rolling-stock.toml").write_text('coverage.covered = ["2020-01..2024-12"]')
    indicators = report_json("log.csv")["indicators"]
    months = [month["by_component"] for month in indicators["by_month"].values()]
    assert len(indicators["by_component"]) == 1381
    assert {sum(one["failures"] for one in month.values()) for month in months} == {25}
    assert {len(month) for month in months} == {1381}
    quiet = months[1]["p120x"]
    assert (quiet["failures"], quiet["mtbf_hours"], quiet["up_hours"]) == (0, None, 29 * 24 - 25 * 2)
    in_python = make_report().data["indicators"]
    assert in_python == indicators
    february = in_python["by_month"]["2020-02"]["by_component"]
    assert february["p120x"] is february["p180x"]
