"""What Windows, its shells and Notepad do to names and files, imitated."""

import sys
from pathlib import Path

import pytest

from rolling_stock.cli import command_line
from rolling_stock.cli.wildcards import expand
from rolling_stock.language import system
from support.commands import run
from support.logs import DB, HEADER, column, write

ROW = ",ЧМЕ3,ТО-3,2025-03-13 08:00,2025-03-14 08:00"


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(system, "ON_WINDOWS", True)


@pytest.fixture
def log():
    return write("log.csv", HEADER, "1" + ROW)


def refusal(*command):
    result = run(*command)
    assert result.exit_code == 2, result.output
    return result.stderr


@pytest.mark.parametrize(("typed", "units"), [("a[1].csv", ["7"]), ("a?.csv", ["1", "2"]), ("a[*", ["7"])])
def test_a_name_is_itself_and_a_wildcard_expands(windows, monkeypatch, typed, units):
    for name, unit in {"a[1].csv": "7", "a1.csv": "1", "a2.csv": "2"}.items():
        write(name, HEADER, unit + ROW)
    monkeypatch.setattr(sys, "argv", ["rolling-stock", "ingest", typed])
    command_line()(standalone_mode=False)
    assert sorted(column("unit")) == units


def test_neither_a_missing_file_nor_an_output_becomes_its_neighbour(monkeypatch):
    monkeypatch.setenv("N", "1")
    for name in ("a1.csv", "a$N.csv"):
        Path(name).touch()
    typed = ["a[1].csv", "b*.csv", "a$N.csv", "--out", "a?.csv"]
    assert expand(typed) == typed


@pytest.mark.parametrize("name", ["звіт 03?.csv", "звіт 03:2025.csv", "a|b/c.csv", "nul.csv"])
def test_a_name_that_windows_forbids(windows, log, name):
    for flag in ("--out", "--db"):
        assert "not a possible file name" in refusal("report", log, flag, name)
    assert list(Path().iterdir()) == [log]


def test_a_drive_is_no_forbidden_colon(windows):
    assert "There is no store" in refusal("imports", "--db", r"D:\Депо\console.duckdb")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows calls such a file missing")
@pytest.mark.parametrize("flag", ["--out", "--db", "--mapping"])
def test_too_long_a_name(log, flag):
    assert "too long a name" in refusal("report", log, flag, "я" * 300)


def test_a_dry_run_writes_a_mapping_that_works():
    log = write("log.csv", "Номер тепловоза,Серія,Вид ремонту,Дата постановки,Дата випуску", "1" + ROW)
    assert "--dry-run" in refusal("ingest", log, "--out", "mapping.toml")
    assert "already an input" in refusal("ingest", log, "--dry-run", "--out", log)
    assert run("ingest", log, "--dry-run", "--out", "mapping.toml").exit_code == 0
    assert "Номер тепловоза" in Path("mapping.toml").read_text(encoding="utf-8") and not DB.exists()
    assert run("ingest", log, "--mapping", "mapping.toml").exit_code == 0


@pytest.mark.parametrize("console", ["utf-8", "cp866", "cp437"])
def test_what_powershell_redirected_is_read_only_if_intact(console):
    log = write(
        "log.csv", "Номер тепловоза,Серія,Вид ремонту,Дата постановки,Дата випуску,Вузол", f"1{ROW},Дизель"
    )
    run("ingest", log, "--db", "first.duckdb")
    printed = {"m.toml": run("ingest", log, "--dry-run"), "e.csv": run("export", "--db", "first.duckdb")}
    for name, result in printed.items():
        Path(name).write_bytes(result.stdout_bytes.decode(console).encode("utf-16"))
    for command in (["ingest", log, "--mapping", "m.toml"], ["ingest", "e.csv"]):
        if console == "utf-8":
            assert run(*command).exit_code == 0 and column("unit") == ["1"]
        else:
            assert "--out FILE in place of >" in refusal(*command)


@pytest.mark.parametrize("path", [r"D:\Депо\парк.xlsx", r"C:\Users\fleet.csv", r"D:\temp\fleet.csv"])
def test_backslashes_in_the_settings(log, path):
    write("rolling-stock.toml", f'fleet = "{path}"')
    assert "single quotes" in refusal("ingest", log)


def test_settings_that_notepad_renamed_are_noticed(log):
    assert ".txt" not in run("ingest", log).stderr
    write("rolling-stock.toml.txt", 'depot_name = "North"')
    result = run("imports")
    assert result.exit_code == 0 and "Rename it to rolling-stock.toml" in result.stderr
