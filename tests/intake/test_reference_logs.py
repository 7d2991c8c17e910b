"""The invented depot in all its forms, and the public logs against their published counts."""

import io
import re
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from rolling_stock.language.catalogues import load_language
from rolling_stock.runs.blank_workbook import blank_workbook
from support.commands import run
from support.logs import DB, at, column, faults, load, query, read_csv, said, workbook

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


@pytest.mark.parametrize(("name", "code"), [("blank-log.xlsx", "uk"), ("blank-log-en.xlsx", "en")])
def test_the_blank_workbook_once_filled_is_the_log_the_register_and_the_mileage(name, code):
    book = openpyxl.load_workbook(EXAMPLES / name)
    fresh = openpyxl.load_workbook(io.BytesIO(blank_workbook(load_language(code))))
    assert [list(sheet.values) for sheet in book] == [list(sheet.values) for sheet in fresh]
    log, fleet, mileage, _ = book
    start, work, end = at("2025-03-01 08:00"), at("2025-03-01 10:00"), at("2025-03-02")
    details = ["дизель", "7", 1000, 2.5, "ТЧ-1", "теча", "А", work, "стук", "знос", "завод", "цех 2"]
    log.append(["М62", "0815", "НР", start, end, *details])
    book.save("log.xlsx")
    assert load(Path("log.xlsx"), db="log-alone.duckdb").warnings == []
    fleet.append(["М62", "0815", at("1999-01-01"), None, at("1985-01-01"), "ТЧ-1", "1", at("2025-02-03")])
    mileage.append(["М62", "0815", at("2025-03-01"), 4000, 300])
    book.save("log.xlsx")
    assert load(Path("log.xlsx"), fleet=Path("log.xlsx"), db="named.duckdb").warnings == []
    assert load(Path("log.xlsx")).warnings == []
    fields = "component, work_order, odometer_km, cost, depot, note, section, repair_start"
    fields += ", fault_text, cause, responsible, repairer"
    assert column(f"unit, start, finish, {fields}") == [("815", start, end, *details)]
    assert query("SELECT year(in_service), year(built), strategy, last_repairs[1].day FROM register") == [
        (1999, 1985, "1", at("2025-02-03"))
    ]
    assert query("SELECT sum(km), sum(engine_hours) FROM mileage") == [(4000, 300)]


def test_cincinnatis_figures(public_data):
    result = load(public_data / "logs/cincinnati-work-orders.zip", mapping=EXAMPLES / "cincinnati.toml")
    assert result.files[0].rows == 332_420 and "not recorded" in said(result.warnings)
    [found] = query("""
        SELECT count(DISTINCT (unit, start)) FILTER (kind_class = 'unplanned' AND strftime(start, '%Y%m') = '202306'),
            max(start), count(DISTINCT unit), count(DISTINCT unit) FILTER (start >= '2022-07-01'), count(finish)
        FROM records""")
    assert found == (1100, at("2023-08-09"), 8353, 3069, 0)


def test_keywords_find_the_excavators_systems_as_their_authors_rules_did(public_data):
    load(public_data / "logs/excavators.csv", mapping=EXAMPLES / "excavators.toml")
    cleaned = pd.read_csv(public_data / "logs/excavators-cleaned.csv").dropna(subset="MajorSystem")
    theirs = dict(zip(cleaned["OriginalShorttext"].str.strip(), cleaned["MajorSystem"], strict=True))
    ours = query("SELECT fault_text, component FROM records WHERE kind_class = 'unplanned'")
    systems = {"Bucket": "Bucket", "Engine": "Engine|Turbo|Radiator|Exhaust", "Hydraulics": "Hydraulic"}
    labelled = [(theirs[text], found) for text, found in ours if text in theirs]
    agree = [bool(re.search(systems[found], system)) for system, found in labelled if found]
    assert len(agree) > len(labelled) / 2 and sum(agree) > 0.8 * len(agree)
