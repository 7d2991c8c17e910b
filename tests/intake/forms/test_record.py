"""What a depot really keeps: waiting, sections, the clerk's words, and who is who."""

from pathlib import Path

import pytest

from rolling_stock.language.errors import InputError
from support.commands import run
from support.logs import at, column, contents, faults, load, query, said, write

WHEN = "2025-03-02 08:00"


@pytest.mark.parametrize(
    "headers",
    [
        "Дата відмови;Початок ремонту;Кінець ремонту",
        "Дата постановки;Початок ремонту;Дата випуску",
        "Дата отказа;Дата постановки в ремонт;Дата выпуска",
        "Дата ВУ-23;Начало ремонта;Дата ВУ-36",
        "start;repair_start;end",
    ],
)
def test_of_three_dates_the_second_ends_the_waiting(headers):
    load(write("log.csv", f"unit;kind;{headers}", f"1;НР;{WHEN};2025-03-05 09:00;2025-03-06 10:00"))
    assert column("day(start), day(repair_start), day(finish)") == [(2, 5, 6)]


def test_no_waiting_is_invented():
    rows = [f";{WHEN}", f"2025-03-02;{WHEN}", f"{WHEN};", f"{WHEN};2025-03-02", f"{WHEN};2025-03-09 08:00"]
    header = "unit;kind;Дата відмови;Початок ремонту;end"
    load(write("log.csv", header, *(f"{n};НР;{row};2025-03-03 08:00" for n, row in enumerate(rows))))
    assert column("start, repair_start") == [(at(WHEN), None)] * 5
    assert faults() == [(6, "bad-repair-start")]


@pytest.mark.parametrize(
    ("text", "kind_class"),
    [("очікування ремонту", "waiting"), ("Ожидание ТР-3", "waiting"), ("в очікуванні запчастин", "waiting"),
     ("пересилка на завод", "waiting"), ("awaiting parts", "waiting"), ("очікування роботи", "idle"),
     ("очікування списання", "storage"), ("оренда", "storage"), ("порча", "unplanned")],
)  # fmt: skip
def test_words_for_waiting_and_its_look_alikes(text, kind_class):
    load(write("log.csv", "unit;kind;start", f"1;{text};{WHEN}"))
    assert column("kind_class") == [kind_class]


@pytest.mark.parametrize(
    ("typed", "expected"),
    [("2ТЕ10М-1234А", ("1234", "А")), ("2ТЕ10М 1234/б", ("1234", "Б")), ("2М62-0815 (секція Б)", ("815", "Б")),
     ("2ТЕ10М-1234A", ("1234", "А")), ("2ТЕ10М-1234/2", ("1234", "2")), ("ЧМЕ3-1234А", ("1234А", None)),
     ("1234А", ("1234А", None)), ("М62-1234М", ("1234М", None))],
)  # fmt: skip
def test_a_letter_is_a_section_only_where_the_series_has_sections(typed, expected):
    load(write("log.csv", "unit;kind;start", f"{typed};НР;{WHEN}"))
    assert column("unit, section") == [expected]


def test_a_section_column_keeps_two_sections_rows_apart_across_files():
    for name, section in (("a.csv", "А"), ("b.csv", "сек. б")):
        load(write(name, "Серія;Номер;Секція;Вид ремонту;Дата", f"2ТЕ10М;7;{section};НР;{WHEN}"))
    assert column("unit, section") == [("7", "А"), ("7", "Б")]


FAULTS = {
    "пробій ізоляції ТЕД №3": "тяговий двигун",
    "Перекриття колектора тягового двигуна": "тяговий двигун",
    "отказ тягового двигателя": "тяговий двигун",
    "помпаж турбокомпресора": "турбокомпресор",
    "не качає кoмпресор": "компресор",
    "повзун на колісній парі": "колісна пара",
    "Traction motors overheated": "traction motor",
    "розбите скло кабіни": None,
    "компресор і дизель": None,
    "затедис": None,
}


def test_the_component_is_found_in_the_clerks_words_when_they_fit_one():
    rows = (f"{n};ЧМЕ3;НР;{WHEN};{text}" for n, text in enumerate(FAULTS))
    notes = said(load(write("log.csv", "unit;series;kind;start;Несправність", *rows)).notes)
    assert dict(column("fault_text, component")) == FAULTS
    assert "7 of 10 failures (70\u00a0%)" in notes and "кабіни" in notes


def test_keywords_go_first_and_a_named_component_stays():
    rows = ["розбите скло;", "тріщина в склі дизеля;", "компресор;", "скло;гальма", "a.*(b;"]
    log = write(
        "log.csv",
        "unit;series;kind;start;fault;component",
        *(f"{n};ЧМЕ3;НР;{WHEN};{r}" for n, r in enumerate(rows)),
    )
    load(log, mapping='[keywords]\n"кабіна" = ["скл", "(*"]')
    assert column("component") == ["кабіна", "кабіна", "компресор", "гальма", None]


def test_everything_new_survives_an_export():
    header = "unit;series;kind;start;repair_start;end;Секція;Несправність;Причина;Винна сторона"
    header += ";Пробіг від ремонту;Мотогодини"
    log = write(
        "log.csv", header, f"7;M62;НР;{WHEN};2025-03-03 08:00;2025-03-04 08:00;Б;=ТЕД;знос;депо;500;12"
    )
    fleet = [
        "unit;series;depot;in_service;Дата останнього ТР-3;Пробіг від ТР-3",
        "7;M62;A;2001;05.2024;900",
        "7;M62;B;2025-04-01;;",
    ]
    load(log, fleet=write("fleet.csv", *fleet))
    assert column("section, cause, responsible, km_since_repair, engine_hours") == [
        ("Б", "знос", "депо", 500, 12)
    ]
    run("export", "--out", "copy.csv")
    run("export", "--register", "--out", "register.csv")
    load(Path("copy.csv"), fleet=Path("register.csv"), db="copy.duckdb")
    assert contents("copy.duckdb")[:2] == contents()[:2]


@pytest.mark.parametrize(
    ("headers", "cells", "expected"),
    [
        ("Останній ПР-3;Наступний ПР-3", "15.01.2021;15.07.2023", ("ПР-3", at("2021-01-15"), None)),
        ("Пробіг після ПР-3, тис. км", "12,5", ("ПР-3", None, 12_500)),
        (
            "Вид останнього ремонту;Дата останнього ремонту;Пробіг від ремонту",
            "КР-1;2020;70",
            ("КР-1", at("2020-01-01"), 70),
        ),
    ],
)
def test_last_repairs_in_a_register_with_no_date_of_entry(headers, cells, expected):
    load(fleet=write("fleet.csv", f"Серія;Номер;{headers}", f"ЧМЕ3;1;{cells}"))
    assert query("SELECT in_service, unnest(last_repairs, recursive := true) FROM register") == [
        (None, *expected)
    ]


@pytest.mark.parametrize(
    ("later", "depots"),
    [("1,B,2025-04-01", ["A", "B"]), ("1,B,2001", ["B"]), ("1,A,2002", ["A"]), ("1,,2002", ["A"])],
)
def test_a_later_register_makes_a_transfer_only_by_a_later_date_in_another_depot(later, depots):
    for name, row in (("a.csv", "1,A,2001"), ("b.csv", later)):
        load(fleet=write(name, "unit,depot,in_service", row))
    assert [depot for (depot,) in query("SELECT depot FROM register ORDER BY in_service")] == depots


@pytest.mark.parametrize("mapping", ['fleet.strip_prefix = "MOD"', 'add_prefix = "MOD "'])
def test_a_register_of_strangers_is_refused_until_a_prefix_rule_joins_them(mapping):
    log = write("log.csv", "unit,kind,start", *(f"{n},НР,{WHEN}" for n in (1, 2, 3)))
    fleet = write("fleet.csv", "unit,in_service", *(f"MOD 0{n},2001" for n in (1, 2, 3)))
    with pytest.raises(InputError, match=r"0 of the log's 3 units.*1, 2, 3.*MOD 01.*strip_prefix"):
        load(log, fleet=fleet)
    load(log, fleet=fleet, mapping=mapping)
    assert faults() == []


@pytest.mark.parametrize(
    ("rows", "warned"),
    [
        (["S4100,A", "S04100,A"], True),
        (["815,A", "0815,B"], True),
        (["815,A", "0815,A"], False),
        (["S-41,A", "s41,A"], False),
    ],
)
def test_merged_spellings_that_look_like_two_vehicles(rows, warned):
    log = write(
        "log.csv", "unit,depot,kind,start", *(f"{row},НР,2025-03-0{n} 08:00" for n, row in enumerate(rows, 1))
    )
    assert ("two vehicles" in said(load(log).warnings), len(set(column("unit")))) == (warned, 1)
    load(log, mapping="keep_leading_zeros = true")
    assert len(set(column("unit"))) == 1 + any("0" in row[:2] for row in rows)


def test_the_number_check_can_be_turned_off():
    log = write("log.csv", "unit,series,kind,start", f"4101,wagon,ДР,{WHEN}")
    assert load(log).warnings and not load(log, mapping="check_numbers = false").warnings


@pytest.mark.parametrize(
    ("header", "row", "kind_class", "told"),
    [("№ вагона;Тип", "4101;хопер", "unplanned", False), ("Номер;Модель", "4101;12-132-03", "unplanned", False),
     ("Номер;Серія", "4101;ЧМЕ3", "planned", False), ("Номер;Серія", "4101;", "planned", True),
     ("Номер;Серія", "52000007;", "unplanned", True)],
)  # fmt: skip
def test_what_tr_1_means_and_whether_that_is_a_guess(header, row, kind_class, told):
    result = load(write("log.csv", f"{header};Вид ремонту;Дата", f"{row};ТР-1;{WHEN}"))
    assert (column("kind_class"), "depends on the series" in said(result.warnings)) == ([kind_class], told)


def test_each_file_takes_its_own_part_of_a_mapping():
    files = [
        write("old-1.csv", "A,B", "1,03/04/2025"),
        write("new.csv", "unit,start,Wear", "2,03/04/2025,door"),
    ]
    common = 'constants.kind = "unplanned"\ndate_order = "day-first"\ncolumns.component = "Wear"\n'
    part = '[[files]]\nname = "OLD*"\ndate_order = "month-first"\ncolumns = { unit = "A", start = "B" }'
    load(*files, mapping=common + part)
    assert column("unit, month(start), component") == [("1", 3, None), ("2", 4, "door")]
    with pytest.raises(InputError, match='no column "Wear"'):
        load(files[0], mapping=common + part, db="other.duckdb")


@pytest.mark.parametrize(
    ("header", "kind"),
    [
        (
            "Order;Order Type;Equipment;Malfunct. start;Malfunction end;Basic start date;Total act.costs",
            "corrective",
        ),
        ("AUFNR;AUART;EQUNR;AUSVN;AUSBS;GSTRP;cost", "corrective"),
        ("WONUM;WORKTYPE;ASSETNUM;ACTSTART;ACTFINISH;REPORTDATE;ACTTOTALCOST", "CM"),
        ("Work Order;Work Type;Asset;Actual Start;Actual Finish;Reported Date;Cost", "EM"),
    ],
)
def test_the_headers_of_sap_and_maximo(header, kind):
    load(write("log.csv", header, f"4001;{kind};100077;20230807;20230809;20230801;5"))
    assert column("work_order, kind_class, unit, day(start), day(finish), cost") == [
        ("4001", "unplanned", "100077", 7, 9, 5)
    ]
