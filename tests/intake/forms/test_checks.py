from datetime import datetime, timedelta

import pytest

from rolling_stock.language.errors import InputError
from support.logs import DB, HEADER, at, column, faults, load, problems, query, said, workbook, write

GOOD = [f"{unit},M62,НР,2025-03-01 08:00,2025-03-01 09:00" for unit in range(100, 120)]


def in_days(days):
    return f"{datetime.now() + timedelta(days):%Y-%m-%d %H:%M}"


def test_each_fault_sets_its_row_aside_with_its_text():
    rows = {
        "no-unit": ",M62,НР,2025-03-13 08:00",
        "bad-unit": "5.2E+07,M62,НР,2025-03-13 08:00",
        "no-start": "1,M62,НР,,2025-03-13 08:00",
        "bad-start": "1,M62,НР,1900-01-01 08:00",
        "bad-end": "1,M62,НР,2025-03-13 08:00,завтра",
        "end-before-start": "1,M62,НР,2025-03-13 08:00,2025-03-13 07:59",
        "future-start": f"1,M62,НР,{in_days(3)}",
        "far-end": f"1,M62,НР,2025-03-13 08:00,{in_days(400)}",
        "no-kind": "1,M62,,2025-03-13 08:00",
        "unknown-kind": "1,M62,{x},2025-03-13 08:00",
        "shifted": "1,M62,НР,2025-03-13 08:00,2025-03-13 09:00,5",
    }
    load(write("log.csv", HEADER, *rows.values(), *GOOD))
    assert {one.code: one.original for one in problems()} == rows
    assert [str(one.message).partition(":")[0] for one in problems()] == [
        f"log.csv, line {n}" for n in range(2, 13)
    ]
    assert len(column("unit")) == len(GOOD)


def test_what_an_end_may_say():
    ends = ["", "—", "в ремонті", "невідомо", "2025-03-13", "2025-03-14", "12:00", in_days(5)]
    load(write("log.csv", HEADER, *(f"{unit},,НР,2025-03-13 08:00,{end}" for unit, end in enumerate(ends))))
    known = [at("2025-03-14"), at("2025-03-13 12:00"), at(ends[-1])]
    assert column("finish, timed") == [(None, True)] * 3 + [(None, False)] * 2 + [
        (end, True) for end in known
    ]
    assert faults() == [(6, "end-without-time"), (9, "future-end")]


def test_an_end_beside_a_downtime():
    cells = ["2025-03-13 10:00,5", ",5", "2025-03-13,5", ",-1097528", ",0", ",багато"]
    rows = (f"{unit},,НР,2025-03-13 08:00,{both}" for unit, both in enumerate(cells))
    load(write("log.csv", HEADER + ",downtime_hours", *rows))
    assert column("hour(finish)") == [10, 13, 13, None, None]
    assert faults() == [(7, "bad-downtime")]


def test_checks_across_rows_and_imports():
    header = HEADER + ",odometer_km"
    load(write("a.csv", header, "1,M62,НР,2025-03-01 08:00,,5000", "1,TE10,НР,2025-03-02 08:00,,10"))
    assert faults() == []
    result = load(write("b.csv", header, "1,M62,НР,2025-04-01 08:00,,4000"))
    assert sorted(faults()) == [(2, "end-missing"), (2, "odometer-back")]
    assert "b.csv, line 2: the odometer of unit 1 reads 4000 km, after 5000" in said(result.warnings)
    assert "a.csv, line 2: unit 1 has a later visit" in said(result.warnings)


def test_a_unit_missing_from_the_register_until_it_is_added():
    header = "unit,series,in_service"
    load(write("log.csv", HEADER, *GOOD[:2]), fleet=write("fleet.csv", header, "100,M62,2001"))
    assert faults() == [(3, "not-registered")]
    load(fleet=write("fleet.csv", header, "101,M62,2001"))
    assert faults() == []


def test_warnings_are_bounded():
    result = load(write("log.csv", HEADER, *GOOD, *(row.replace("НР", "?") for row in GOOD)))
    assert len(result.warnings) == 7
    assert "15 more rows" in said(result.warnings)


def test_a_file_whose_rows_mostly_fail_is_refused():
    with pytest.raises(InputError, match=r"2 of 3.*line 3.*Q-1"):
        load(write("log.csv", HEADER, GOOD[0], *(row.replace("НР", "Q-1") for row in GOOD[:2])))
    assert not DB.exists()


def test_a_repair_carried_to_the_next_sheet_counts_once():
    header, opened = HEADER.split(","), [1, "M62", "НР", "2025-02-27 08:00"]
    sheets = {"Feb": [header, opened], "Mar": [header, [*opened, "2025-03-02 08:00"]]}
    assert load(workbook("log.xlsx", sheets)).files[0].repeats == 1
    assert column("finish") == [at("2025-03-02 08:00")]


def test_a_register_as_a_depot_keeps_it():
    lines = [
        "Інвентарний парк",
        "Тепловоз;Рік побудови;Введено в експлуатацію;Дата списання;Стратегія",
        "ЧМЕ3-0815;1985;03.1986;—;1",
        "М62 №7;давно;15.06.99;01.02.2025;",
        "ЧМЕ3-815;1985;03.1986;;1",
        "ЧМЕ3-815;1985;03.1987;;1",
        "ЧМЕ3-9;;01.01.2020;01.01.2019;",
        "ЧМЕ3-10;;31.02.2020;;",
        "ЧМЕ3-11;;;;",
        "Разом: 5",
        "Начальник депо",
    ]
    [file] = load(fleet=write("fleet.csv", *lines, encoding="cp1251")).files
    assert query("SELECT * EXCLUDE (depot, last_repairs) FROM register ORDER BY ALL") == [
        ("ChME3", "11", None, None, None, None),
        ("ChME3", "815", at("1986-03-01"), None, at("1985-01-01"), "1"),
        ("M62", "7", at("1999-06-15"), at("2025-02-01"), None, None),
    ]
    assert faults() == [(6, "listed-twice"), (7, "withdrawn-early"), (8, "bad-date"), (4, "bad-built")]
    assert (file.repeats, file.filtered) == (1, 2)


def test_a_log_given_as_the_register_is_refused():
    with pytest.raises(InputError, match="in_service"):
        load(fleet=write("log.csv", HEADER, *GOOD))


def test_a_sign_that_the_code_page_lost_still_parts_series_from_number():
    load(write("log.csv", HEADER, "ЧМЕ3 ?55,,НР,2025-03-13 08:00,", "ЧМЕ3?56,,НР,2025-03-13 08:00,"))
    assert column("series, unit") == [("ChME3", "55"), ("ChME3", "56")]
