"""One log of three failures and 18 hours, under headers that other clerks and systems use."""

import pytest

from support.logs import column, load, query, workbook, write

ROWS = [(f"110{n}", "НР", f"0{n}.03.2025 08:00", f"0{n}.03.2025 14:00") for n in (1, 3, 5)]
HEAD = ("Номер", "Вид ремонту", "Початок", "Кінець")


def stored(rows):
    load(write("log.csv", "\n".join(";".join(row) for row in rows)))
    return query("SELECT count(*), sum(epoch(finish - start)) / 3600 FROM records")[0]


@pytest.mark.parametrize("header", ["Простой (час,мин)", "Простой, час. мин.", "Простій, год.хв"])
def test_hours_and_minutes(header):
    cells = ["6,30", "5,15", "6,15"]
    rows = [(*row[:3], cell) for row, cell in zip(ROWS, cells, strict=True)]
    assert stored([(*HEAD[:3], header), *rows]) == (3, 18)


@pytest.mark.parametrize(
    ("header", "kept", "marked"),
    [("Позначка вилучення", "Ні", "Так"), ("Вилучено", "", "так"), ("Відмітка", "виконано", "не виконано")],
)
def test_a_mark_takes_its_row_out(header, kept, marked):
    extra = ("1107", "НР", "09.03.2025 08:00", "09.03.2025 10:00", marked)
    assert stored([(*HEAD, header), *((*row, kept) for row in ROWS), extra]) == (3, 18)


def test_an_old_databases_names():
    assert stored([("NOM_LOK", "VID_REM", "DATA_N", "DATA_K"), *ROWS]) == (3, 18)


def test_the_painted_number_goes_before_the_inventory_one():
    stored([("Інв. №", *HEAD), *((f"77{row[0]}", *row) for row in ROWS)])
    assert column("unit") == ["1101", "1103", "1105"]


def test_two_wagons_parted_by_a_space():
    stored([HEAD, ("52410370 52411113", *ROWS[0][1:])])
    assert sorted(column("unit")) == ["52410370", "52411113"]


@pytest.mark.parametrize("name", ["Потребность в ремонте", "Наступний місяць"])
def test_a_sheet_of_what_is_to_come_is_left_out(name):
    ahead = ["1101", "ТО-3", "20.03.2025 08:00", "20.03.2025 20:00"]
    assert len(load(workbook("log.xlsx", {"Журнал": [HEAD, *ROWS], name: [HEAD, ahead]})).warnings) == 1
    assert len(column("unit")) == 3


def test_a_further_line_with_a_cost_is_no_total():
    rows = [
        (*HEAD, "Несправність", "Вартість"),
        *((*row, "теча", "100") for row in ROWS),
        (*[""] * 4, "стук", "40"),
    ]
    assert load(write("log.csv", "\n".join(map(";".join, rows)))).files[0].set_aside == 1


@pytest.mark.parametrize(("cost", "warnings"), [(100, 0), (90, 1)])
def test_an_edited_copy_of_a_sheet_is_doubted(cost, warnings):
    sheets = {
        name: [(*HEAD, "Вартість"), *((*row, figure) for row in ROWS)]
        for name, figure in (("Журнал", 100), ("Журнал (2)", cost))
    }
    assert len(load(workbook("log.xlsx", sheets)).warnings) == warnings


def test_mileage_in_parts_with_a_total_row_and_mileage_that_only_its_title_names():
    title = ["Пробіг за березень 2025, км"]
    parts = [
        ["Тепловоз", "Пробіг у поїзній роботі, км", "Пробіг на маневрах, км"],
        [1101, 10, 1],
        [1103, 20, 2],
    ]
    load(workbook("km.xlsx", {"a": [title, *parts, ["Fleet total", 30, 3]]}))
    assert query("SELECT count(*), sum(km) FROM mileage") == [(2, 33)]
    unnamed = [title, ["Тепловоз", "1 декада", "2 декада"], *parts[1:]]
    [warning] = load(workbook("log.xlsx", {"a": [HEAD, *ROWS], "b": unnamed})).warnings
    assert "was not read" in str(warning)
