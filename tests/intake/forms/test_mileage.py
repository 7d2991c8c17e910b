"""One run of 4,000 km in March 2025, in each shape that a mileage sheet takes."""

from pathlib import Path

import pytest

from rolling_stock.analysis import Analysis
from rolling_stock.domain.month import Month
from rolling_stock.language.errors import InputError
from rolling_stock.store import open_store
from support.commands import run
from support.logs import DB, at, column, faults, load, query, registry, said, workbook, write

LOG = ["unit;kind;start;end", "7;НР;2025-03-02 08:00;2025-03-02 09:00"]


def march_km(*files, **options):
    load(write("log.csv", *LOG), *files, **options)
    with open_store(DB, write=False) as store:
        return (
            Analysis(store.connection, registry().catalog, Month(2025, 3)).indicators()["metered_km"].item()
        )


@pytest.mark.parametrize(
    "lines",
    [
        ["Номер;Місяць;Пробіг, км", "7;лютий 2025;5000", "7;Березень 2025;4 000"],
        ["unit;month;km", "7;2025-03;4000"],
        ["Номер;Рік;Місяць;Пробіг, тис. км", "7;2025;3;4", "7;2025;2;5,5"],
        ["Номер;Дата;Пробіг за місяць", "7;01.02.2025;5000", "7;01.03.2025;4000"],
        ["Номер;Дата;Пробіг за місяць", "7;28.02.2025;5000", "7;31.03.2025;4000"],
        ["Номер;З;По;Пробіг", "7;01.03.2025;15.03.2025;1000", "7;16.03.2025;31.03.2025;3000"],
        ["Номер;Дата;Пробіг за добу", *(f"7;{day:02d}.03.2025;1000" for day in (1, 2, 20, 31))],
        ["Пробіг за березень 2025 р.", "Номер;Пробіг, км", "7;4000", "Разом;4000"],
        [
            "Пробіг, 2025",
            "Номер;Січень;Лютий;Березень;Квітень;Разом",
            "7;1;;4000;;4001",
            "Разом;1;;4000;;4001",
        ],
        ["Пробег за 2025 год", "Номер;Показатель;Февраль;Март", "7;норма;1;2", "7;выполнено;5000;4000"],
        ["Номер;Місяць;Спідометр на початок;Спідометр на кінець", "7;03.2025;90000;94000"],
        [
            "Номер;Місяць;Спідометр на початок;Спідометр на кінець",
            f"7;03.2025;9000;{9000 + 4000 / 1.609344}",
            "Показники подано в милях",
        ],
        ["Mileage", "Unit;02.2025;03.2025", "7;5000;4000"],
        ["Пробег за 2024-2025", "Номер;декабрь;январь;февраль;март", "7;1;2;3;4000"],
        ["Номер;Місяць;Показник лічильника", "7;02.2025;90000", "7;03.2025;94000"],
        ["Номер;Дата;Пробіг", "7;28.02.2025;90000", "7;31.03.2025;94000"],
        ["unit;month;miles", f"7;03.2025;{4000 / 1.609344}"],
        ["Номер;Секція;Місяць;Пробіг за місяць", "7;А;03.2025;4000", "7;Б;03.2025;4000"],
        ["Номер;Вид руху;Місяць;Пробіг за місяць", "7;вантажний;03.2025;1000", "7;маневри;03.2025;3000"],
        ["Номер;Місяць;Вид работы;Пробег, км", "7;03.2025;общий;4000", "7;03.2025;в т.ч. маневровая;900"],
        ["Номер;Місяць;Пробіг, км;Примітка", "7;03.2025;4000;у т.ч. 200 резервом"],
        ["Mileage 2025", "Unit;Feb;Mar", f"7;3000;{4000 / 1.609344}", "", "All figures are in miles"],
        ["Номер;Місяць;Пробіг;", ";;за місяць;з початку року", "7;02.2025;5000;9500", "7;03.2025;4000;13500"],
        ["Номер;Місяць;Пробіг з початку року", "7;12.2024;50000", "7;02.2025;9500", "7;03.2025;13500"],
        ["Номер;Місяць;Пробіг, км", "7;01.2025;4500", "7;02.2025;9500", "7;03.2025;13500"],
        ["Пробіг 2025", "Номер;Лютий;;Березень;", ";план;факт;план;факт", "7;1;2;3;4000"],
        [
            "Пробіг за березень 2025",
            ";".join(map(str, ["Номер", *range(1, 32)])),
            "7" + ";500" * 8 + ";0" * 23,
        ],
        [
            "Номер;Місяць;Пробіг вантажний, км;Пробіг маневровий, км;Пробіг разом, км",
            "7;03.2025;1000;3000;4000",
        ],
    ],
    ids=lambda lines: lines[0],
)
def test_shapes(lines):
    assert march_km(write("sheet.csv", *lines)) == pytest.approx(4000)
    assert (len(column("unit")), faults()) == (1, [])


def test_one_workbook_holds_the_log_the_register_and_the_mileage():
    sheets = {
        "Журнал": [line.split(";") for line in LOG],
        "Парк": [["Серія", "Номер", "Дата введення в експлуатацію"], ["ЧМЕ3", 7, 2001], ["ЧМЕ3", 8, 2001]],
        "Пробіг": [["Номер", at("2025-02-01"), at("2025-03-01")], [7, 5000, 4000], [8, 1, 2]],
    }
    result = load(workbook("book.xlsx", sheets))
    assert ([file.role for file in result.files], result.warnings) == (["fleet", "log", "mileage"], [])
    assert query("SELECT series, sum(km) FROM mileage GROUP BY ALL") == [("ChME3", 9003)]
    assert "already stored" in said(load(Path("book.xlsx")).notes)


def test_a_later_sheet_corrects_a_month_and_can_be_undone():
    load(write("a.csv", "unit;month;km", "7;03.2025;1"))
    load(write("b.csv", "unit;month;km", "7;03.2025;4000"))
    assert query("SELECT km FROM mileage") == [(4000,)]
    run("undo", 2)
    assert query("SELECT km FROM mileage") == [(1,)]


def test_engine_hours_beside_the_distance_may_be_a_meters():
    load(
        write("km.csv", "Номер;Місяць;Пробіг за місяць;Мотогодини", "7;02.2025;50;9000", "7;03.2025;40;9500")
    )
    assert query(
        "SELECT start IS NULL, km, engine_hours FROM mileage WHERE month(finish) = 4 ORDER BY 1"
    ) == [
        (False, 40, None),
        (True, None, 9500),
    ]


def test_impossible_figures_are_set_aside():
    good = [f"{unit};03.2025;4000" for unit in range(1, 6)]
    load(
        write(
            "km.csv",
            "unit;month;Пробіг за місяць",
            "7;03.2025;99000",
            "8;03.2025;-1",
            "9;13.2025;5",
            "10;03.2025;#N/A",
            *good,
        )
    )
    assert faults() == [(2, "bad-run"), (3, "bad-run"), (4, "bad-period"), (5, "bad-run")]


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["Пробіг", "Номер;Лютий;Березень", "7;5;4"], "names no year"),
        (["Відмови за 2025 рік", "Номер;Лютий;Березень", "7;5;4"], 'no "start" column'),
        (["unit;start;end;odometer", "7;2025-03-01;2025-03-02;9000"], 'no "kind" column'),
    ],
)
def test_what_only_looks_like_mileage_is_refused(lines, words):
    with pytest.raises(InputError, match=words):
        load(write("table.csv", *lines))


def test_a_sheet_of_strangers_is_refused():
    log = write("log.csv", *LOG, LOG[1].replace("7", "8", 1))
    with pytest.raises(InputError, match="mileage sheet has 0 of the log's 2"):
        load(log, write("km.csv", "unit;month;km", "T7;03.2025;1", "T8;03.2025;1"))


def test_running_totals_from_a_file_a_month_give_each_months_run():
    head = "Номер;Місяць;Пробіг наростаючим підсумком"
    assert march_km(
        write("a.csv", head, "7;02.2025;9500"), write("b.csv", head, "7;03.2025;13500")
    ) == pytest.approx(4000)
