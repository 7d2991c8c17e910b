"""Each doubt where it should appear and where it should not, and each of its answers."""

import io
from datetime import timedelta
from pathlib import Path

import pytest

from rolling_stock.runs.guided_import.batch import receive
from rolling_stock.runs.guided_import.preview import preview_batch
from support.app import store_batch
from support.commands import run
from support.logs import column, load, query, said, workbook, write
from support.readings import understand

HEAD = "Серія;Номер;Вид ремонту;Початок;Кінець;Вузол"
ROWS = [
    f"ЧМЕ3;110{1 + day // 3 % 3};НР;{day:02d}.03.2025 08:00;{day:02d}.03.2025 12:00;дизель"
    for day in range(1, 29, 3)
]


def log(*more, head=HEAD):
    return [head, *ROWS, *more]


def row(unit="1101", end="30.03.2025 12:00", component="дизель", kind="НР", series="ЧМЕ3"):
    return f"{series};{unit};{kind};30.03.2025 08:00;{end};{component}"


def beside(header, cells, *, end=True):
    lines = [f"{line};{cell}" for line, cell in zip(log(), [header, *cells], strict=False)]
    return lines if end else [";".join(line.split(";")[:4] + line.split(";")[6:]) for line in lines]


# Words of the doubt, a file that raises it, and one nearly like it that does not.
CASES = {
    "a month earlier": (log(row(end="30.04.2025 11:00")), log(row(end="20.04.2025 11:00"))),
    "going on": tuple(
        [f"{HEAD};Примітка", *ROWS, f"{row()};{note}"] for note in ("продовження ремонту", "повторна відмова")
    ),
    "with a remark": (log(row("1101 (резерв)"), row("1102*")), log(row("1101М"))),
    "letters typed": (log(row("11О7")), log(row("11О1"))),
    "several units": (log(row("1101/1102")), log(row("1101 і 1102"))),
    "are words": (log(row("резервний")), log(row("1107"))),
    "one slip": (log(row("11011")), log(row("815"))),
    "unlike the other": (log(row("інв-77")), log(row("ЧМЕ3-1107"))),
    "and its series is": (log(row("М62-1730")), log(row("ЧМЭ3 1107"))),
    "may be sections": (
        log(row("1101А"), row("1101Б")),
        log(row("1А", series="2ТЕ116"), row("1Б", series="2ТЕ116")),
    ),
    "number 0": (log(row("0")), log(row("1100"))),
    'spell "дизель"': (log(row(component="дизелть")), log(row(component="кузов"))),
    'spell "склоочисник"': (
        log(
            row(component="склоочисник"),
            row("1102", component="склоочисник"),
            row("1103", component="склоочисик"),
        ),
        log(row(component="вентилятор 1"), row("1102", component="вентилятор 2")),
    ),
    'spell "ЧМЕ3"': (log(row(series="ЧМ3")), log(row("77", series="ЧМЕ2"))),
    "several components": (log(row(component="дизель, свисток")), log(row(component="дизель + гальма"))),
    "the downtime says": (beside("Простій, год", [4, 4, 40, 40, 40]), beside("Простій, діб", ["0,2"] * 5)),
    "has had no end": (
        [HEAD, "ЧМЕ3;1107;ТО-3;01.02.2025 08:00;;", *ROWS],
        [HEAD, "ЧМЕ3;1107;КР-1;01.12.2024 08:00;;", *ROWS],
    ),
    "add up to 30.00": (
        [*beside("Сума", [10, 20]), "Разом;;;;;;45"],
        [*beside("Сума", [10, 20]), "Разом;;;;;;30"],
    ),
    "beside it give 30": (
        beside("Вартість робіт;Вартість матеріалів;Вартість разом", ["1;2;3", "10;20;30", "10;20;90"]),
        beside("Вартість робіт;Вартість матеріалів;Вартість разом", ["1;2;3", "10;20;30"]),
    ),
    "beside it give 20": (
        beside("Кількість;Ціна;Сума", ["1;5;5", "2;10;200"]),
        beside("Кількість;Ціна;Сума", ["1;5;5", "2;10;20"]),
    ),
    "counts 12": (log("Всього ремонтів: 12"), log("Всього ремонтів: 10", "Всього тепловозів;3")),
    "stands for a whole day": (
        ["Номер;Вид;Дата;Простій, год", "1101;НР;13.03.2025;10", "1101;НР;14.03.2025;24"],
        ["Номер;Вид;Дата;Простій, год", "1101;НР;13.03.2025;10", "1101;НР;14.03.2025;8"],
    ),
    "parts of": (
        beside("Вартість робіт;Вартість матеріалів", ["1;2"]),
        beside("Вартість;у т.ч. вартість робіт", ["3;2"]),
    ),
    "in EUR": (beside("Сума;Валюта", ["10;грн", "10;грн", "5;євро"]), beside("Сума", ["10", "10 грн", "5"])),
    "may be minutes": (
        beside("Простій, год", ["7,15", "2,30", "1,45"], end=False),
        beside("Простій, год", ["7,25", "2,5", "1,75"], end=False),
    ),
    "labour": (
        beside("Трудомісткість, люд.-год", [5, 6], end=False),
        beside("Трудомісткість, люд.-год", [5, 6]),
    ),
    "unit of": (beside("Вартість, у.о.", [100]), beside("Вартість, тис. грн", [100])),
    "what Excel makes of": tuple(
        beside("Простій", ["4:30", "7:15", "3:00", "9:30", "6:00", *last], end=False)
        for last in (["288:00", "120:00"], ["30:30", "48:00"])
    ),
    "go on from the repair above": (
        [*beside("Вартість;Запчастини", ["10;форсунка"] * 3), ";;;;;;7;болт", ";;;;;;7;гайка"],
        [*beside("Вартість;Запчастини", ["10;форсунка"] * 3), "Разом;;;;;;30;"],
    ),
    "may give the unit": (
        [*beside("Вартість", [5, 6]), "", "Суми подано в тис. грн"],
        [*beside("Вартість", [5, 6]), "", "Ремонти понад 50 тис. грн погоджено"],
    ),
    "not posted": (beside("Виконано", ["так", "ні"]), beside("Проведено", ["так", "так"])),
    "a note says": (
        beside("Примітка", ["", "помилковий запис"]),
        beside("Примітка", ["", "відхилення тиску"]),
    ),
    "speaks of a plan": (log("План на квітень", row()), log("Планові ремонти", row(kind="ТО-3"))),
    "was not understood": (log("Чужі машини", row()), log("Березень", row())),
    "outside the month": (["Журнал за лютий 2025", *log()], ["Журнал станом на 01.02.2025", *log()]),
    "far from all": (log(row().replace("2025", "2015")), log(row().replace("30.03", "30.01"))),
    "only where it changes": (
        [
            HEAD,
            *(line if n % 2 == 0 else line.replace(line.split(";")[1], "", 1) for n, line in enumerate(ROWS)),
        ],
        log(),
    ),
    "pass a New Year": (
        ["Журнал 2025", "Номер;Вид;Дата", *(f"1101;НР;{day} 08:00" for day in ("29.12", "02.01", "05.01"))],
        [
            "Журнал за січень 2025",
            "Номер;Вид;Дата",
            *(f"1101;НР;{day} 08:00" for day in ("30.12", "02.01", "05.01")),
        ],
    ),
    "far from usual": (
        beside("Пробіг, км", [*(1000 + 300 * n for n in range(9)), 93700]),
        beside("Пробіг, км", [1000 + 300 * n for n in range(10)]),
    ),
    "was not read": (
        log("", "Номер;Дата огляду;Сума", "1101;03.03.2025;10"),
        log("", "Вид ремонту;Норма простою", "ТО-3;12"),
    ),
}


@pytest.mark.parametrize("words", CASES)
def test_one_habit_is_one_doubt_and_each_answer_settles_it(words):
    doubtful, clean = CASES[words]
    dates_alone = 'answers."dates alone" = "right"\n'
    assert understand(write("log.csv", *clean), dates_alone).warnings == ""
    read = understand(write("log.csv", *doubtful), dates_alone)
    [warning] = read.warnings.splitlines()
    assert words in warning
    [doubt] = [one for one in read.doubts if one.is_told and not one.is_answered]
    outcomes = set()
    for choice in doubt.choices.values():
        assert choice.line("") in warning
        answered = understand(Path("log.csv"), dates_alone + choice.line(""))
        assert words not in answered.warnings
        outcomes.add(repr(answered.kept))
    assert len(outcomes) == len(doubt.choices)


@pytest.mark.parametrize(
    ("headers", "cells", "cost"),
    [
        ("Labour £;Materials £;Contractor £", "30;50;20", 100),
        ("Зарплата, грн;Стоимость материалов, грн;Накладные, грн", "30;50;20", 100),
        ("Зарплата ₴;Запчастини ₴", "30;45", 75),
        ("Сума, грн;Сума, коп.", "120;50", 120.5),
    ],
)
def test_every_part_of_a_cost_is_added(headers, cells, cost):
    read = understand(write("log.csv", *beside(headers, [cells] * 3)))
    assert read["cost"] == [cost] * 3 and "parts of" in read.warnings


@pytest.mark.parametrize("units", ["dd/mm/yy;days;'000", "дд.мм.рррр;діб;тис. грн", ";days;£000"])
def test_a_row_of_units_belongs_to_the_header(units):
    read = understand(
        write("log.csv", "Unit;Kind;Start;Downtime;Cost", f";;{units}", "7;НР;13.03.2025 08:00;2;1,5")
    )
    assert (read["cost"], [str(one) for one in read["finish"]]) == ([1500], ["2025-03-15 08:00:00"])


def test_hours_that_excel_took_for_days_are_given_back():
    lines = beside("Простій", ["4:30", "7:15", "3:00", "9:30", "6:00", "288:00:00"], end=False)
    for answer, hours in (("shown", 288), ("typed", 12)):
        last = understand(write("log.csv", *lines), f'answers."whole days 288" = "{answer}"').kept[-1]
        assert last["finish"] - last["start"] == timedelta(hours=hours)


@pytest.mark.parametrize(
    ("last", "hours"),
    [
        (["240:00", "432:00"], [10, 18]),
        (["288:00", "156:00"], [12, 6.5]),
        (["197:30", "288:00"], [197.5, 12]),
        (["197:30", "250:15", "288:00"], [197.5, 250.25, 288]),
    ],
)
def test_slips_of_whole_days_do_not_hide_each_other_and_long_stays_are_left(last, hours):
    path = write("log.csv", *beside("Простій", ["4:30", "7:15", "3:00", "9:30", *last], end=False))
    names = ("whole days 240", "whole days 288")
    read = understand(path, "\n".join(f'answers."{name}" = "typed"' for name in names))
    assert [(one["finish"] - one["start"]) / timedelta(hours=1) for one in read.kept[4:]] == hours


@pytest.mark.parametrize(("kind", "is_doubted"), [("ТО-2", True), ("ТР-3", False)])
def test_whole_days_of_a_rare_kind_are_held_against_its_norm(kind, is_doubted):
    lines = [*beside("Простій", ["4:30", "7:15"], end=False), f"ЧМЕ3;1101;{kind};20.03.2025 08:00;96:00"]
    assert ("a bare 4 " in understand(write("log.csv", *lines)).warnings) == is_doubted


@pytest.mark.parametrize(
    ("costs", "repeats_the_unit", "total"),
    [
        ([10, 7, 3], True, 10),
        ([7, 3, 10], True, 10),
        ([10, 7, 3], False, 10),
        (["", 7, 3, 10], False, 10),
        (["", 7, 3, 10, 110], False, 10),
        ([10, 7, 4], True, None),
        ([10, 10], True, None),
        ([10, 10], False, None),
    ],
)
def test_a_total_among_a_repairs_rows_counts_once(costs, repeats_the_unit, total):
    head, before, repair = beside("Вартість;Примітка", ["100;", ";"])
    starts = [repair[:-1], *[repair[:-1] if repeats_the_unit else ";" * 6] * (len(costs) - 1)]
    rows = [f"{start}{cost};деталь {at}" for at, (start, cost) in enumerate(zip(starts, costs, strict=True))]
    path, every_cost = write("log.csv", head, before, *rows), sum(filter(None, costs))
    read = understand(path)
    assert sum(filter(None, read["cost"])) == 100 + (total or every_cost)
    assert ("their total" in read.warnings, read.problems) == (bool(total), [])
    assert sum(understand(path, 'answers."totals of lines" = "own"')["cost"]) == 100 + every_cost


def test_a_repair_keeps_its_total_when_its_lines_are_set_aside():
    lines = [*beside("Вартість;Примітка", ["20;", "30;", "10;"]), ";;;;;;7;прокладка", ";;;;;;3;болт"]
    read = understand(write("log.csv", *lines), 'answers."further lines" = "set-aside"')
    assert (read["cost"], read.problems) == ([20, 30, 10], [(5, "no-unit"), (6, "no-unit")])


def test_a_job_that_begins_like_a_total_is_a_job():
    lines = [*beside("Вартість;Примітка", ["10;", "20;"]), ";;;;;;7;Разомкнення контактора"]
    assert understand(write("log.csv", *lines))["cost"] == [10, 27]


def test_further_lines_go_to_their_own_repair_and_agree_with_the_total():
    head, *rows = beside("Вартість;Примітка", ["10;форсунка", "20;", ";"])
    lines = [
        head,
        rows[0],
        ";;;;;;7;болт",
        ";;;;;;7;гайка",
        *rows[1:],
        ";;;;;;2,5;фільтр",
        "Разом;;;;;;46,5;",
    ]
    read = understand(write("log.csv", *lines))
    assert (read["cost"], read["note"]) == ([24, 20, 2.5], ["форсунка; болт; гайка", None, "фільтр"])
    assert read.problems == [] and len(read.warnings.splitlines()) == 1


@pytest.mark.parametrize(
    "more",
    [
        [";;;;;;7;в т.ч. запчастини"],
        [";;;;;;7 EUR;прокладка"],
        ["", ";;;;;;7;податок"],
        [";;ТО-3;;;;7;мастило"],
        [";;;;;компресор;7;прокладка"],
        [row(end="01.03.2025 12:00") + ";5;", ";;;;;;7;прокладка"],
        [row("1101 і 1102") + ";6;", ";;;;;;7;прокладка"],
    ],
)
def test_a_further_line_that_cannot_be_added_is_set_aside(more):
    read = understand(write("log.csv", *beside("Вартість;Запчастини", ["10;форсунка"] * 4), *more))
    assert read.problems[-1] == (5 + len(more), "no-unit") and set(read["cost"]) <= {10, 3}


def test_a_sum_carried_forward_is_no_further_line():
    lines = beside("Вартість;Запчастини", ["10;форсунка", "20;фільтр"])
    read = understand(write("log.csv", *lines, "Перенос на наступну сторінку;;;;;;30", lines[1]))
    assert (read.problems, read.warnings) == ([], "")


@pytest.mark.parametrize(
    ("remark", "day"),
    [
        ("Sold to quarry, June 2022", "2022-06-01"),
        ("Cut up 2021", "2021-01-01"),
        ("утилізовано у квітні 2020", "2020-04-01"),
        ("списан 17 мая 2019 г.", "2019-05-17"),
    ],
)
def test_a_remark_withdraws_a_unit_aloud(remark, day):
    path = write("fleet.csv", "Номер;Рік побудови;Примітка", "7;1990;КР 2019", f"8;1975;{remark}")
    read = understand(path, register=True)
    assert [one and str(one.date()) for one in read["withdrawn"]] == [None, day] and remark in read.warnings
    kept = understand(path, 'answers."withdrawn by a remark" = "read"', register=True)
    assert (kept["withdrawn"], kept.warnings) == ([None, None], "")


def test_each_heading_that_is_not_understood_is_quoted():
    lines = ["Номер;Рік побудови", "Експлуатований парк", "7;1990", "Виключені з інвентарю", "8;1975"]
    assert "Виключені з інвентарю" in understand(write("fleet.csv", *lines), register=True).warnings


def test_a_habit_on_every_sheet_is_one_warning():
    sheets = {
        name: [line.split(";") for line in beside("Простій", [n + 1], end=False)]
        for n, name in enumerate("abc")
    }
    [warning] = load(workbook("log.xlsx", sheets)).warnings
    assert "names no unit" in str(warning) and "2 more like it" in str(warning)


def first_page(*arguments):
    assert run("report", *arguments, "--out", "page.html").exit_code == 0
    return Path("page.html").read_text(encoding="utf-8").partition('class="signatures"')[0]


def test_the_first_page_repeats_a_doubt_in_its_months_until_it_is_answered():
    april = "ЧМЕ3;1101;НР;10.04.2025 08:00;10.04.2025 12:00;дизель;4"
    load(write("log.csv", *beside("Простій, год", [4, 40]), april))
    page = first_page("--month", "2025-03")
    assert "the downtime says" in page and "--mapping" not in page
    assert "простій зазначено" in first_page("--month", "2025-03", "--lang", "uk")
    assert "the downtime says" not in first_page("--month", "2025-04")
    assert run("ingest", "log.csv", "--strict").exit_code == 1
    load(Path("log.csv"), mapping='answers."end or downtime 04.03.2025 12:00" = "end"')
    assert "the downtime says" not in first_page("--month", "2025-03")
    run("undo", 2)
    assert "the downtime says" in first_page("--month", "2025-03")


def test_a_doubt_of_an_open_end_goes_when_a_later_file_closes_it():
    opened = "ЧМЕ3;1107;ТО-3;01.02.2025 08:00;"
    load(write("a.csv", HEAD, opened + ";", *ROWS))
    assert "has had no end" in first_page()
    load(write("b.csv", HEAD, opened + "02.03.2025 08:00;"))
    assert "has had no end" not in first_page()


def test_the_app_asks_what_the_command_warns_of_and_keeps_the_answer():
    text = "\n".join(["Номер;Вид;Початок;Кінець", "1101;ТР-1;03.03.2025 08:00;03.03.2025 12:00"])
    [warning] = load(write("log.csv", text), db="other.duckdb").warnings
    batch = receive([("log.csv", io.BytesIO(text.encode()))])
    preview = preview_batch(batch, lambda _: None)
    [(number, question)] = [(n, one) for n, one in enumerate(preview.sheets[0][1]) if one.pressing]
    assert str(warning).startswith(str(question.label)) and not preview.warnings
    assert preview.answers(lambda _: [], confirms=True) == []
    batch.answers += preview.answers(lambda key: ["unplanned"] * (key == f"0.{number}"), confirms=True)
    store_batch(batch)
    assert column("kind_class") == ["unplanned"]


def test_costs_in_another_currency_than_the_reports_are_left_out():
    Path("rolling-stock.toml").write_text('currency = "грн"', encoding="utf-8")
    assert "in EUR" in run("ingest", write("log.csv", *beside("Вартість, EUR", [10]))).stderr
    assert column("cost") == [None]


def test_a_blank_number_stays_unknown_where_a_released_mapping_said_so():
    result = load(write("log.csv", *CASES["only where it changes"][0]), mapping="fill_down = []")
    assert result.files[0].set_aside == 5


def test_units_out_of_use_with_no_date_leave_the_register():
    fleet = write(
        "fleet.csv",
        "Номер;Рік побудови;Стан",
        "1;1985;в роботі",
        "2;1985;виключено з парку",
        "3;1985;РУЗ, резерв",
    )
    assert "Units like it: 2" in said(load(fleet=fleet).warnings)
    assert query("SELECT unit FROM register") == [("1",)]


def test_a_reading_that_the_last_two_rows_share_is_no_sudden_run():
    rows = [("01.01", 1000), ("01.02", 7000), ("01.03", 13000), ("02.03", 13000)]
    lines = [f"1101;НР;{day}.2025 08:00;{day}.2025 12:00;{km}" for day, km in rows]
    text = "\n".join(["Номер;Вид ремонту;Початок;Кінець;Пробіг, км", *lines])
    assert load(write("log.csv", text)).warnings == []
