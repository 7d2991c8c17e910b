import codecs
import csv
import io
import random
from pathlib import Path

import pytest

from support.commands import run
from support.logs import DB, HEADER, column, contents, faults, load, read_csv, write
from support.table_files import as_text

AWKWARD = ["=1+1", "+38 050", "-5", "@SUM(A1)", "'=x", "''=x", "'a", "'-", "\t=1", 'a"b', "a,b;c", "two\nlines", "NA",
           "0012", "Разом", "'); DROP TABLE log_rows; --", " pad ", "\u00a0=1", "' =1", "ї€😀", "\\N", ""]  # fmt: skip


def copy_through_export():
    assert run("export", "--out", "export.csv").exit_code == 0
    run("export", "--register", "--out", "register.csv")
    load(Path("export.csv"), fleet=Path("register.csv") if contents()[1] else None, db="copy.duckdb")
    return contents("copy.duckdb")[:2]


def test_the_depot_round_trips(cases):
    load(cases / "depot/same/uk-typed-by-hand.csv", fleet=cases / "depot/fleet.csv")
    assert copy_through_export() == contents()[:2]
    assert Path("export.csv").read_bytes() == codecs.BOM_UTF8 + run("export").stdout_bytes
    assert run("export").stdout.splitlines()[:2] == [
        "unit,series,kind,start,end,component,depot,note,id,odometer_km,cost",
        "1234,ChME3,TO-3,2025-01-14 08:00,2025-01-14 20:00,,,,,,",
    ]


@pytest.mark.parametrize("seed", range(4))
def test_a_mixed_store_round_trips_and_holds_no_formula(seed):
    dice = random.Random(seed)
    header = [
        "unit",
        "series",
        "kind",
        "start",
        "component",
        "depot",
        "note",
        "id",
        "odometer_km",
        "cost",
        "end",
    ]
    for width in (10, 11)[: 1 + seed % 2]:
        rows = [
            [
                dice.choice(["1", "=A", "-7", "Truck 5", "52345675", "12Б"]),
                dice.choice(["", "ЧМЕ3", "=ВЛ80"]),
                dice.choice(["НР", "ТР-1", "запас"]),
                f"2025-03-{day:02d}" + dice.choice(["", " 00:00", " 08:00:15"]),
                *dice.choices(AWKWARD, k=4),
                *(dice.choice(["", "1.234", "1e-7", "1e21", repr(dice.random())]) for _ in range(2)),
                dice.choice(["", "2025-04-01", "unknown"]),
            ][:width]
            for day in range(1, 29)
        ]
        load(as_text([header[:width], *rows], ",", name=f"{width}.csv"))
    assert copy_through_export() == contents()[:2]
    cells = [cell for row in csv.reader(io.StringIO(run("export").stdout)) for cell in row]
    assert "'=A" in cells
    assert not [cell for cell in cells if cell.startswith(tuple("=+-@\t"))]


def test_a_log_without_durations_is_exported_without_an_end():
    load(write("log.csv", "unit,kind,start", "1,НР,2025-03-01"))
    assert "end" not in read_csv(run("export").stdout)[0]


def test_rows_set_aside_can_be_mended_and_read_back(cases):
    load(cases / "depot/problems/three-bad-rows.csv")
    text = run("export", "--set-aside").stdout
    assert [(row["row"], row["problem"]) for row in read_csv(text)] == [
        ("16", "end-before-start"), ("17", "bad-start"), ("18", "unknown-kind"),
    ]  # fmt: skip
    mended = text.replace("03-03 08", "03-14 08").replace("02-30", "02-28").replace("XZ-9", "TO-3")
    load(write("mended.csv", mended))
    assert (len(column("unit")), faults()) == (17, [])
    assert column("note")[-1] is None


def test_export_never_replaces_the_store():
    load(write("log.csv", HEADER, "1,,НР,2025-03-01,"))
    assert run("export", "--out", DB).exit_code == 2
    assert column("unit") == ["1"]
