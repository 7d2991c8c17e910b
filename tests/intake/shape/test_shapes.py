"""Shapes that the generator of clerks' habits does not write."""

from pathlib import Path

import docx
import pytest

from rolling_stock.intake.text.labels import labels_in
from rolling_stock.language.errors import InputError
from support.logs import at, column, load, query, registry, said, workbook, write
from support.readings import understand
from support.table_files import as_dbase, as_word


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("Тепловози серії ЧМЕ3", {"series": "ЧМЕ3"}),
        ("Електровози ВЛ65", {"series": "ВЛ65"}),
        ("Картка тепловоза 2ТЕ116 №1234", {"series": "2ТЕ116", "unit": "1234"}),
        ("Локомотив № 815", {"unit": "815"}),
        ("ЧМЕ3 2025", {"series": "ЧМЕ3", "year": "2025"}),
        ("Відмови за бер. 2025 р.", {"kind": "unplanned", "month": "3", "year": "2025"}),
        ("Період: 01.03.2025 - 31.03.2025", {"month": "3", "year": "2025"}),
        ("Станом на 1 квітня 2025 року", {"year": "2025"}),
        ("3 березня", {"day": "3 березня"}),
        ("ТО-3", {"kind": "ТО-3"}),
        ("Планові та позапланові ремонти", {}),
        ("План-факт", {"status": "done"}),
        ("Бригада 2", {"repairer": "Бригада 2"}),
        ("Депо Козятин", {"depot": "Козятин"}),
        ("Лист1", {}),
        ("Sheet 12", {}),
        ("Форма ТУ-27", {}),
    ],
)
def test_what_a_title_says(text, labels):
    assert labels_in(text, registry().catalog) == labels


def days(marks, count=31):
    return [marks.get(day, "") for day in range(1, count + 1)]


def grid(month, rows, count=31):
    return [
        [f"Облік за {month} 2025"],
        ["Номер", *range(1, count + 1)],
        *([unit, *days(marks, count)] for unit, marks in rows),
    ]


@pytest.mark.parametrize("is_stacked", [False, True])
def test_a_grid_of_days_joins_neighbours_across_months_and_adds_their_hours(is_stacked):
    march = grid("березень", [(1101, {2: "ТО-3 (12)", 30: "НР 4", 31: "НР 24"}), (1102, {})])
    april = grid("квітень", [(1101, {1: "НР/2", 3: "НР 5"})], 30)
    result = load(
        workbook("log.xlsx", {"a": [*march, [], *april]} if is_stacked else {"a": march, "b": april})
    )
    assert query(
        "SELECT kind, start::DATE::VARCHAR, epoch(finish - start) / 3600 FROM records ORDER BY start"
    ) == [
        ("TO-3", "2025-03-02", 12),
        ("unplanned", "2025-03-30", 30),
        ("unplanned", "2025-04-03", 5),
    ]
    assert result.warnings == []


def test_a_grid_of_codes_has_no_hours_until_the_user_says_that_days_are_whole():
    rows = [
        ["Березень 2025"],
        ["Номер", "", *range(1, 32)],
        [1101, "план", *days({9: "ТО-3"})],
        ["", "факт", *days({2: "НР", 3: "НР"})],
    ]
    book = workbook("log.xlsx", {"a": rows}, merged=["A3:A4"])
    assert [(one["kind"], one["finish"], one["timed"]) for one in understand(book).kept] == [
        ("unplanned", None, False)
    ]
    assert understand(book, 'answers."marked days" = "whole"')["finish"] == [at("2025-03-04")]


@pytest.mark.parametrize(
    "lines",
    [
        [
            "Номер;Дата;ТО-3, год;ПР-1, год;НР, год",
            "1101;02.03.2025 08:00;12;;",
            "1102;04.03.2025 08:00;;0;5",
        ],
        [
            "Номер;ТО-3;;НР;",
            ";початок;кінець;початок;кінець",
            "1101;02.03.2025 08:00;02.03.2025 20:00;;",
            "1102;;;04.03.2025 08:00;04.03.2025 13:00",
        ],
        [
            "Номер;Вид;Початок;Кінець",
            "02.03.2025",
            "1101;ТО-3;8:00;20:00",
            "04.03.2025",
            "1102;НР;8:00;13:00",
        ],
        ["Березень 2025", "Номер;Вид;Число;Час;Простій, год", "1101;ТО-3;2;8:00;12", "1102;НР;4;8:00;5"],
        [
            "Тепловоз №1101",
            "Вид;Початок;Простій, год",
            "ТО-3;02.03.2025 8:00;12",
            "Тепловоз №1102",
            "Вид;Початок;Простій, год",
            "НР;04.03.2025 8:00;5",
        ],
        [
            "Серія;;Простій, год",
            "Локомотив",
            "Вид;Початок",
            "ЧМЕ3;;17",
            "1101;;12",
            "ТО-3;02.03.2025 8:00;12",
            "1102;;5",
            "НР;04.03.2025 8:00;5",
        ],
        [
            "Номер;Вид;Початок;Простій;",
            ";;;діб;год",
            "1101;ТО-3;2 березня 2025 8:00;0;12",
            "1102;НР;4 березня 8:00;0;5",
        ],
        [
            "Номер;Вид;Початок;Простій;Од. виміру",
            "1101;ТО-3;02.03.2025 8:00;0,5;DAY",
            "1102;НР;04.03.2025 8:00;300;MIN",
        ],
        [
            "Простій у хвилинах",
            "Номер;Вид;Початок;Простій по факту",
            "1101;ТО-3;02.03.2025 8:00;720",
            "1102;НР;04.03.2025 8:00;300",
        ],
    ],
    ids=lambda lines: lines[0],
)
def test_two_repairs_in_other_shapes(lines):
    read = understand(write("log.csv", *lines))
    assert [(one["unit"], one["kind"], one["start"], one["finish"]) for one in read.kept] == [
        ("1101", "TO-3", at("2025-03-02 08:00"), at("2025-03-02 20:00")),
        ("1102", "unplanned", at("2025-03-04 08:00"), at("2025-03-04 13:00")),
    ]
    assert (read.warnings, read.problems) == ("", [])


@pytest.mark.parametrize(
    ("cells", "hours"), [(["1;2,5", "0;12"], [26.5, 12]), (["1,1;26,5", "0,5;12"], [26.5, 12])]
)
def test_days_beside_hours_are_added_unless_they_say_the_same(cells, hours):
    rows = (f"110{n};НР;02.03.2025 08:00;{cell}" for n, cell in enumerate(cells))
    read = understand(write("log.csv", "Номер;Вид;Початок;Простой, сут;Простой, час", *rows))
    assert ([(one["finish"] - one["start"]).total_seconds() / 3600 for one in read.kept], read.warnings) == (
        hours,
        "",
    )


def test_a_grid_may_have_the_days_down_its_side():
    read = understand(
        write("log.csv", "Дата;ЧМЕ3-1101;ЧМЕ3-1102", "01.03.2025;НР 8;", "02.03.2025;НР 24;ТО-3 12")
    )
    assert sorted((one["unit"], one["finish"]) for one in read.kept) == [
        ("1101", at("2025-03-02 08:00")),
        ("1102", at("2025-03-02 12:00")),
    ]


def test_a_heading_far_down_a_long_log_is_seen():
    rows = [f"{100 + n};НР;2025-03-02 08:00" for n in range(300)]
    read = understand(write("log.csv", "Номер;Вид;Дата", "ЧМЕ3", *rows, "М62", rows[0]))
    assert read["series"] == ["ChME3"] * 300 + ["M62"]


def test_dates_with_no_year_anywhere_are_refused_and_an_end_follows_its_start():
    lines = ["Номер;Вид;Початок;Кінець", "1101;НР;30.12 08:00;02.01 09:00"]
    with pytest.raises(InputError, match="names no year"):
        load(write("log.csv", *lines))
    load(write("журнал 2024.csv", *lines))
    assert column("start, finish") == [(at("2024-12-30 08:00"), at("2025-01-02 09:00"))]


@pytest.mark.parametrize(
    "blank", ["01.01.0001 0:00:00", "00.00.0000", "30.12.1899", "9999-12-31 23:59:59", "01.01.1970"]
)
def test_a_placeholder_is_a_blank_end(blank):
    read = understand(write("log.csv", "Номер;Вид;Початок;Кінець", f"1101;НР;30.03.2025 08:00;{blank}"))
    assert (read["finish"], read["timed"], read.problems) == ([None], [True], [])


def test_word_tables_have_titles_merged_cells_and_strikes_and_go_on_after_a_page_break():
    document = docx.Document()
    document.add_paragraph("Ремонти за березень 2025 р.")
    pages = [
        [
            ["Номер", "Вид", "Дата"],
            ["1101", "НР", "02.03 8:00"],
            ["", "НР", "03.03 8:00"],
            ["1103", "НР", "04.03 8:00"],
        ]
    ]
    for rows in [*pages, [["1102", "НР", "05.03.2025 8:00"]]]:
        table = document.add_table(len(rows), 3)
        for cell, text in zip(table._cells, sum(rows, []), strict=True):  # noqa: RUF017
            cell.paragraphs[0].add_run(text).font.strike = (
                text in rows[-1] and len(rows) > 1 and cell._tc.top == 3
            )
        if len(rows) > 1:
            table.cell(1, 0).merge(table.cell(2, 0))
    document.save("log.docx")
    read = understand(Path("log.docx"))
    assert [(one["unit"], one["start"].day) for one in read.kept] == [("1101", 2), ("1101", 3), ("1102", 5)]
    assert "struck out: 4" in read.warnings


def test_a_word_document_with_no_table_is_refused():
    docx.Document().save("letter.docx")
    with pytest.raises(InputError, match="no table"):
        load(Path("letter.docx"))
    assert load(as_word([["Номер", "Вид", "Дата"], ["1", "НР", "02.03.2025 8:00"]])).files[0].stored == 1


@pytest.mark.parametrize("encoding", ["cp866", "cp1251", "cp1125"])
def test_dbase_in_any_code_page_with_typed_fields_and_a_deleted_record(encoding):
    part = "колісна пара" if encoding != "cp866" else "колесная пара"
    rows = [
        ["NOMER", "VID_REM", "DATA_NACH", "UZEL"],
        *(
            [unit, "неплановый" if encoding == "cp866" else "НР", "20250302", part]
            for unit in ("1101", "1102")
        ),
    ]
    result = load(as_dbase(rows, encoding, deleted=[3], types={"NOMER": ("N", 6), "DATA_NACH": ("D", 8)}))
    assert column("unit, start, component") == [("1101", at("2025-03-02"), part)]
    assert "1 record is marked as deleted" in said(result.notes)


def test_a_dbase_file_cut_short_is_refused():
    path = as_dbase([["unit", "kind", "start"], *[["1", "НР", "2025-03-02"]] * 3])
    path.write_bytes(path.read_bytes()[:-40])
    with pytest.raises(InputError, match="damaged"):
        load(path)
