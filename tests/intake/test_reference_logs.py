"""The invented depot in all its forms, and the public logs against their published counts."""

from pathlib import Path

import numpy as np
import openpyxl
import pytest

from support.commands import run
from support.logs import DB, at, column, faults, load, query, read_csv, workbook

EXAMPLES = Path(__file__).parents[2] / "examples"
VISITS = "SELECT series, unit, kind, start, finish FROM records ORDER BY ALL"
FAILURES = """
    SELECT count(DISTINCT (unit, start)) FROM records WHERE kind_class = 'unplanned' AND start >= '{}'
    GROUP BY date_trunc('month', start) ORDER BY min(start) LIMIT {}"""
SAME = sorted(path.name for path in (Path(__file__).parents[1] / "cases/depot/same").iterdir())


@pytest.fixture
def visits(cases):
    rows = read_csv((cases / "depot/log.csv").read_text(encoding="utf-8"))
    return sorted(
        (row["series"], str(int(row["unit"])), row["kind"], at(row["start"]), at(row["end"])) for row in rows
    )


@pytest.mark.parametrize("name", ["../log.csv", *SAME])
def test_every_form_gives_the_same_records(cases, visits, name):
    result = load(cases / "depot/same" / name, fleet=cases / "depot/fleet.csv")
    assert query(VISITS) == visits
    assert result.warnings == []
    assert not any(column("coarse"))


def test_costs_add_up_to_the_files_own_total(cases):
    load(cases / "depot/same/uk-cp1251-title-and-total.csv")
    assert sum(column("cost")) == pytest.approx(84_466.55)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("day-or-month.csv", ["both ways", "03/04/2025", 'date_order = "day-first"', "--mapping"]),
        ("no-unit-column.csv", ['"unit"', "series, kind, start, end, component, cost", "columns.unit"]),
    ],
)
def test_refusals_name_the_remedy(cases, name, words):
    result = run("ingest", cases / "depot/problems" / name)
    assert result.exit_code == 2
    assert all(word in result.stderr for word in words)
    assert list(Path().iterdir()) == []


def test_three_bad_rows_are_set_aside(cases, visits):
    path = cases / "depot/problems/three-bad-rows.csv"
    assert run("ingest", path).exit_code == 0
    assert query(VISITS) == visits
    assert faults() == [(16, "end-before-start"), (17, "bad-start"), (18, "unknown-kind")]
    assert run("ingest", path, "--strict").exit_code == 1


@pytest.mark.parametrize("order", [1, -1])
def test_an_earlier_export_changes_nothing_in_either_order(cases, visits, order):
    for name in ["problems/earlier-export.csv", "log.csv"][::order]:
        load(cases / "depot" / name)
    assert query(VISITS) == visits


def test_the_same_file_twice_leaves_the_store_as_it_was(cases):
    load(cases / "depot/log.csv", fleet=cases / "depot/fleet.csv")
    before = DB.read_bytes()
    load(cases / "depot/log.csv", fleet=cases / "depot/fleet.csv")
    assert DB.read_bytes() == before


def test_toronto_subway(public_data):
    path = public_data / "logs/ttc-subway-delay-data-2024.xlsx"
    [file] = load(path, mapping=EXAMPLES / "ttc-subway.toml").files
    assert (file.rows, file.set_aside) == (26_467, 13)
    months = [count for (count,) in query(FAILURES.format("2024-01-01", 12))]
    assert months == [70, 43, 73, 56, 88, 63, 72, 75, 88, 77, 98, 90]
    assert not any(column("timed"))


def test_the_subway_mapping_reads_a_sheet_a_month():
    header = ["Date", "Time", "Day", "Station", "Code", "Min Delay", "Vehicle"]
    sheets = {
        "Jan": [header, [at("2019-01-05"), "07:15", "Saturday", "A", "EUDO", 3, 5001]],
        "Feb": [header[::-1], [5002, 4, "ERDO", "B", "Friday", at("2019-02-01 23:05").time(), "2019/02/01"]],
        "Mar": [header, [at("2019-03-05"), "07:15", "Tuesday", "A", "MUI", 3, 5001]],
    }
    load(workbook("2019.xlsx", sheets), mapping=EXAMPLES / "ttc-subway.toml")
    assert column("unit, start") == [("5001", at("2019-01-05 07:15")), ("5002", at("2019-02-01 23:05"))]


def test_excavators(public_data):
    [file] = load(public_data / "logs/excavators.csv", mapping=EXAMPLES / "excavators.toml").files
    assert (file.rows, file.repeats, file.set_aside) == (5485, 358, 1)
    assert [count for (count,) in query(FAILURES.format("2009-01-01", 6))] == [23, 18, 28, 43, 31, 16]
    found = faults()
    assert found[0][0] == 3454
    assert [code for _, code in found[1:]] == ["negative-cost"] * 6
    assert all(column("coarse"))


def test_wind_turbines(public_data):
    load(public_data / "logs/wind-turbine-events.csv", mapping=EXAMPLES / "wind-turbines.toml")
    assert query(FAILURES.format("2015-11-01", 1)) == [(220,)]
    down = {"21": np.zeros(30 * 86_400, bool), "22": np.zeros(30 * 86_400, bool)}
    for unit, start, end in column(
        "unit, epoch(start - DATE '2015-11-01'), epoch(finish - DATE '2015-11-01')"
    ):
        down[unit][int(start) : int(end)] = True
    assert sum(map(np.sum, down.values())) / 3600 == pytest.approx(730.61, abs=0.005)


def test_the_cleaned_excavators_have_components(public_data):
    load(public_data / "logs/excavators-cleaned.csv", mapping=EXAMPLES / "excavators-cleaned.toml")
    assert column("component")[:2] == ["BUCKET", "CYLINDER BOOM"]


def test_the_blank_workbook_once_filled_is_both_log_and_register():
    book = openpyxl.load_workbook(EXAMPLES / "blank-log.xlsx")
    start, end = at("2025-03-01 08:00"), at("2025-03-02")
    book["Журнал"].append(["ЧМЕ3", "0815", "НР", start, end, "дизель", "7", 1000, 2.5, "ТЧ-1", "теча"])
    book["Парк"].append(["ЧМЕ3", "0815", at("1999-01-01"), None, at("1985-01-01"), "ТЧ-1", "1"])
    book.save("log.xlsx")
    assert load(Path("log.xlsx"), fleet=Path("log.xlsx")).warnings == []
    assert query("FROM records") == [
        (
            "ChME3",
            "815",
            "unplanned",
            "unplanned",
            start,
            end,
            True,
            False,
            "дизель",
            "ТЧ-1",
            "теча",
            "7",
            1000,
            2.5,
        )
    ]
    assert query("FROM register") == [("ChME3", "815", at("1999-01-01"), None, at("1985-01-01"), "ТЧ-1", "1")]
