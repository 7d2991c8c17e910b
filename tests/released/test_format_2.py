"""A store that release 6af0d6a wrote from the files beside it, and what that release exported from it.

Its imports: a log and a register; a new edition and a mileage sheet; the next month and a transfer; one that was
undone; May; and May again with --replace.
"""

import gzip
from pathlib import Path

import pytest

from support.commands import report_json, run
from support.logs import DB, column, contents, load, write

OLD = Path(__file__).parent / "6af0d6a" / "store"


@pytest.fixture(autouse=True)
def _old_store():
    DB.write_bytes(gzip.decompress((OLD / "depot.duckdb.gz").read_bytes()))


def orders():
    return sorted(map(int, filter(None, column("work_order"))))


def assert_exports_as_before():
    for flags, name in (([], "log"), (["--register"], "register"), (["--set-aside"], "set-aside")):
        assert run("export", *flags).stdout == (OLD / f"{name}.csv").read_text(encoding="utf-8")


def test_it_opens_whole():
    assert_exports_as_before()
    assert run("imports").stdout == (OLD / "imports.txt").read_text(encoding="utf-8")


def test_its_mileage_waiting_and_transfer_reach_the_report():
    april = report_json("--month", "2025-04")["indicators"]
    assert april["by_series"]["M62"]["metered_km"] == pytest.approx(5800)
    assert april["by_depot"]["B"]["fleet_hours"] == 21 * 24
    march = april["by_month"]["2025-03"]["fleet"]
    assert (march["planned_hours"], march["waiting_hours"], march["failures"]) == (12 + 24 + 32, 24, 3)


def test_a_new_import_and_its_undo_leave_it_as_it_was():
    assert run("ingest", write("june.csv", "unit,kind,start", "1101,НР,2025-06-01")).exit_code == 0
    assert column("series, month(start)")[-1] == ("ChME3", 6)
    run("undo", 7)
    assert_exports_as_before()


def test_its_files_given_again_change_no_record():
    before = contents()
    load(OLD / "3/april.csv", OLD / "2/mileage.csv")
    assert contents()[:3] == before[:3]


def test_undoing_its_editions_brings_back_what_they_withdrew():
    assert orders() == [1, 2, 3, 4, 7, 8, 9, 10]
    assert (run("undo", 2).exit_code, run("undo", 6).exit_code) == (0, 0)
    assert orders() == [1, 2, 3, 4, 6, 7, 8, 9, 10]
    assert sorted(unit for unit, month in column("unit, month(start)") if month == 5) == ["1101", "1102"]


def test_a_file_that_it_misread_changes_only_when_given_again_and_the_changes_are_listed():
    misread = OLD.parent / "misread"
    DB.write_bytes(gzip.decompress((misread / "depot.duckdb.gz").read_bytes()))
    assert column("unit, hour(finish)") == [("1101", 18), ("11О1", 18)]
    said = run("ingest", misread / "log.csv").stdout
    assert column("unit, hour(finish), repairer") == [("1101", 12, "Бригада 1"), ("1101", 14, "Бригада 2")]
    assert "was read again. Rows changed: 2" in said and "unit from 11О1 to 1101" in said
    assert "already stored" in run("ingest", misread / "log.csv").stdout
    run("undo", 2)
    assert column("unit, hour(finish)") == [("1101", 18), ("11О1", 18)]
