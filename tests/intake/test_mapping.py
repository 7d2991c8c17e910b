import tomllib

import pytest

from rolling_stock.language.errors import InputError
from support.commands import run
from support.logs import DB, HEADER, at, column, faults, load, query, said, workbook, write

ROW = "1,,unplanned,2025-03-13 08:00,2025-03-13 09:00"


def test_columns_values_constants_missing_and_filters():
    log = write(
        "log.csv",
        "Who,Day,At,What,Shop,Paid",
        "7,2025-03-01,08:30,fix-a,East,-999",
        "7,2025-03-02,09:00,FIX-B,East,10",
        "7,2025-03-03,09:00,fix-a,West,10",
        "0,2025-03-04,09:00,fix-a,East,10",
    )
    mapping = """
        columns = { unit = "who", start = ["Date", "Day"], start_time = 3, kind = "What", cost = "Paid" }
        constants.series = "ЧМЕ3"
        values.kind = { "fix*" = "unplanned", "fix-b" = "ТО-3" }
        missing = { unit = 0, all = ["-999"] }
        filters = [{ column = "Shop", drop = "West" }]"""
    [file] = load(log, mapping=mapping).files
    assert column("series, kind, start, cost") == [
        ("ChME3", "unplanned", at("2025-03-01 08:30"), None),
        ("ChME3", "TO-3", at("2025-03-02 09:00"), 10),
    ]
    assert (file.filtered, faults()) == (1, [(5, "missing-unit")])


def test_an_empty_name_leaves_a_column_out():
    load(write("log.csv", HEADER, ROW), mapping='columns.end = ""')
    assert column("finish, timed") == [(None, False)]


def test_fill_down_reads_blanks_and_ditto_marks():
    days = [f"{unit},,НР,2025-03-1{day} 08:00," for day, unit in enumerate(["5", "", "-//-", "6", " "])]
    load(write("log.csv", HEADER, *days), mapping='fill_down = ["unit"]')
    assert column("unit") == ["5", "5", "5", "6", "6"]


def test_sheets_and_header_row():
    rows = [HEADER.split(","), ROW.split(",")]
    book = workbook("log.xlsx", {"draft": rows, "final": [*rows, rows[0], ["2", *rows[1][1:]]]})
    load(book, mapping='sheets = "fin*"\nheader_row = 3')
    assert column("unit") == ["2"]


def test_the_register_has_its_own_section():
    fleet = write("fleet.csv", "A,B", "5,03/04/2001")
    load(fleet=fleet, mapping='date_order = "month-first"\n[fleet.columns]\nunit = "A"\nin_service = "B"')
    assert query("SELECT unit, in_service FROM register") == [("5", at("2001-03-04"))]


@pytest.mark.parametrize(
    ("mapping", "words"),
    [
        ('colums.unit = "a"', "colums"),
        ('columns.units = "a"', "columns.units"),
        ('columns.unit = "Vehicle"', 'no column "Vehicle"'),
        ("columns.unit = 40", 'no column "40"'),
        ('filters = [{ column = "Code" }]', 'no column "Code"'),
        ('encoding = "base64"', "not an encoding"),
        ('date_order = "dmy"', "day-first"),
        ('separator = ";;"', "separator"),
        ("[columns", "syntax error"),
    ],
)
def test_a_faulty_mapping_is_refused_by_key(mapping, words):
    with pytest.raises(InputError, match=words):
        load(write("log.csv", HEADER, ROW), mapping=mapping)
    assert not DB.exists()


def test_a_log_without_kinds_is_told_the_constant():
    with pytest.raises(InputError, match=r'constants\.kind = "unplanned"'):
        load(write("log.csv", "unit,start", "1,2025-03-01"))


def test_filters_that_leave_nothing_warn():
    result = load(write("log.csv", HEADER, ROW), mapping='filters = [{ column = "kind", keep = "x" }]')
    assert "leave no rows" in said(result.warnings)


def test_a_corrected_mapping_replaces_the_first_reading():
    log = write("log.csv", HEADER, "1,,НР,03/04/2025 08:00,")
    load(log, mapping='date_order = "month-first"')
    load(log, mapping='date_order = "day-first"')
    assert column("start") == [at("2025-04-03 08:00")]
    run("undo", 2)
    assert column("start") == [at("2025-03-04 08:00")]


def test_a_dry_run_stores_nothing_and_prints_a_mapping_that_works():
    rows = ["Журнал", 'Номер;Вид ремонту;Дата;"Хто ""він"""', "1;НР;13.03.25 8:00;", "2;Р-9;14.03.25 8:00;"]
    log = write("log.csv", *rows, encoding="cp1251")
    result = run("ingest", log, "--dry-run")
    assert (result.exit_code, DB.exists()) == (0, False)
    assert all(word in result.stdout for word in ("cp1251", "line 2: the header", "day first", "kinds: Р-9"))
    assert tomllib.loads(result.stdout)["columns"] == {
        "unit": "Номер",
        "kind": "Вид ремонту",
        "start": "Дата",
    }
    load(log, mapping=result.stdout.replace('# "Р-9"', '"Р-9"'))
    assert column("kind") == ["unplanned", "unplanned"]


def test_a_dry_run_of_a_refused_file_still_shows_its_unknown_kinds():
    result = run("ingest", write("log.csv", HEADER, ROW.replace("unplanned", "Q1")), "--dry-run")
    assert result.exit_code == 2
    assert '# "Q1" = "unplanned"' in result.stdout


def test_a_dry_run_keeps_what_the_given_mapping_says():
    mapping = write("m.toml", 'constants.depot = "ТЧ-1"', 'filters = [{ column = "unit", drop = ["9"] }]')
    log = write("log.csv", HEADER, ROW, "9" + ROW[1:])
    load(log, mapping=run("ingest", log, "--dry-run", "--mapping", mapping).stdout)
    assert column("unit, depot") == [("1", "ТЧ-1")]
