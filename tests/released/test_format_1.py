"""A store that release e7a7c49 wrote from the files beside it, and what that release exported from it."""

import gzip
from pathlib import Path

import duckdb
import pytest

from support.commands import run
from support.logs import DB, column, contents, load, said, write

OLD = Path(__file__).parent / "e7a7c49" / "store"
BYTES = gzip.decompress((OLD / "depot.duckdb.gz").read_bytes())
COPY = Path("depot.format-1.duckdb")


@pytest.fixture(autouse=True)
def _old_store():
    DB.write_bytes(BYTES)


def orders():
    return sorted(filter(None, column("work_order")))


def assert_exports_as_before():
    for flags, name in (([], "log"), (["--register"], "register"), (["--set-aside"], "set-aside")):
        assert run("export", *flags).stdout == (OLD / f"{name}.csv").read_text(encoding="utf-8")


def test_it_opens_whole_after_a_copy_is_saved():
    assert_exports_as_before()
    assert run("imports").stdout == (OLD / "imports.txt").read_text(encoding="utf-8")
    assert COPY.read_bytes() == BYTES


def test_a_new_import_and_its_undo_leave_it_as_it_was():
    result = run("ingest", write("june.csv", "unit,kind,start", "1101,НР,2025-06-01"))
    assert (result.exit_code, str(COPY) in result.stdout) == (0, True)
    assert column("series, month(start)")[-1] == ("ChME3", 6)
    run("undo", 5)
    assert_exports_as_before()


@pytest.mark.parametrize("command", [["ingest", OLD / "2/log.csv", "--dry-run"], ["ingest", "absent.csv"]])
def test_a_dry_run_or_a_refusal_migrates_nothing(command):
    run(*command)
    with duckdb.connect(DB, read_only=True) as connection:
        assert connection.sql("SELECT version FROM store_format").fetchall() == [(1,)]
    assert not COPY.exists()


def test_an_earlier_copy_is_never_overwritten():
    COPY.write_text("mine")
    run("imports")
    assert (COPY.read_text(), Path("depot.format-1-2.duckdb").read_bytes()) == ("mine", BYTES)


def test_its_growing_file_takes_a_new_edition():
    lines = (OLD / "2/log.csv").read_text(encoding="utf-8").splitlines()
    load(write("log.csv", *(line for line in lines if line[0] not in "27")))
    assert orders() == ["1", "3", "5", "6", "8"]
    run("undo", 5)
    assert_exports_as_before()


def test_its_files_given_again_change_only_what_it_misread():
    before = contents()
    assert "fleet.csv is already stored" in said(load(OLD / "2/log.csv", fleet=OLD / "2/fleet.csv").notes)
    assert contents()[:3] == before[:3]
    load(OLD / "3/may.csv")
    assert [unit for unit, month in column("unit, month(start)") if month == 5] == ["1101"]


def test_its_first_file_read_with_a_mapping_keeps_the_later_correction():
    load(OLD / "1/log.csv", mapping='values.kind."Р-9" = "unplanned"')
    assert orders() == list("12345678")
    assert ("6", 2) in column("work_order, day(finish)")


def test_its_imports_are_undone_unless_later_ones_rest_on_them():
    assert "in this order: 3" in run("undo", 1).stderr
    assert run("undo", 3).exit_code == 0
    assert orders() == ["1", "2", "3", "5", "6"]
    assert column("work_order, finish").count(("6", None)) == 1
