"""Statuses, durations, and rows that speak of one visit."""

import pytest

from rolling_stock.intake.text.statuses import status_of
from support.logs import at, write
from support.readings import understand

START, END = "2025-03-13 08:00", "2025-03-13 12:00"
WORDS = {
    "cancelled": "Скасовано; СКАСОВАНИЙ; анульовано; Отменён; canceled; CAN; REL TECO DLFL; не виконано, скасовано",
    "done": "виконано; Выполнен; закрыт; 3 - Completed; COMP; CLOSE; TECO CNF PRT; WORK FINISHED",
    "in progress": "в роботі; В работе; INPRG; In Progress; OPEN; REL PCNF; не завершено",
    "planned": "заплановано; Запланирован; WAPPR; APPR; CRTD MANC; scheduled; не виконано; невиконано; not done",
    None: "не скасовано; not cancelled; unplanned; can be used; задовільний; плановий; unfinished",
}


def with_statuses(statuses, header="Статус", mapping=""):
    rows = (f"{unit};НР;{START};{END};{status}" for unit, status in enumerate(statuses))
    return understand(write("log.csv", f"unit;kind;start;end;{header}", *rows), mapping)


@pytest.mark.parametrize("status", WORDS)
def test_the_words_for_a_status(status):
    texts = WORDS[status].split("; ")
    assert {text: status_of(text) for text in texts} == dict.fromkeys(texts, status)


@pytest.mark.parametrize(
    "header", ["Статус", "Стан наряду", "work_order_status", "System status", "Состояние"]
)
def test_what_each_status_does(header):
    read = with_statuses(["виконано", "в роботі", "скасовано", "", "Q", "Q", "заплановано", "новий"], header)
    assert read["cancelled"] == [False, False, True, None, None, None]
    assert (read.reading.filtered, read.problems) == (2, [])
    assert read.warnings.count('"Q"') == 1
    assert "2 orders are only planned" in read.notes


def test_a_mapping_names_other_statuses():
    read = with_statuses(
        ["7", "8", "9"], mapping='values.status = {7 = "done", 8 = "cancelled", 9 = "planned"}'
    )
    assert (read["cancelled"], read.warnings) == ([False, True], "")


@pytest.mark.parametrize(
    "cells", [["новий", "зношений", "справний"], ["planned", "unplanned", "planned"], ["new"] * 3]
)
def test_a_state_of_something_else_does_no_harm(cells):
    read = with_statuses(cells, "Стан")
    assert (read["cancelled"], read.warnings) == ([None] * 3, "")


def test_a_cancelled_or_planned_row_is_never_faulty():
    rows = [
        "7,1,,,,x,CAN",
        f",2,?,{END},{START},-5,CAN",
        "8,3,НР,колись,,,CAN",
        ",4,НР,,,,CAN",
        f"9,,НР,{START},,,CAN",
    ]
    read = understand(
        write("log.csv", "id,unit,kind,start,end,cost,status", *rows, "5,5,НР,2099-01-01,,,APPR")
    )
    assert (read["unit"], read["start"]) == (["1", "2", "3"], [None, at(END), None])
    assert (read.problems, read.warnings, read.reading.refusal, read.reading.filtered) == ([], "", None, 3)


def test_a_done_order_is_not_in_the_shop_and_a_later_row_cancels_an_open_one():
    rows = [f"7,1,НР,{START},,COMP", f"8,2,НР,{START},,INPRG", "8,2,,,,CAN"]
    read = understand(write("log.csv", "id,unit,kind,start,end,status", *rows))
    assert (read["cancelled"], read["timed"][0], read.problems) == (
        [False, True],
        False,
        [(2, "done-without-end")],
    )


def test_past_midnight():
    rows = [
        "1,НР,2025-03-31,22:30,03:00,",
        "2,НР,2025-03-31,22:30,03:00,28.5",
        "3,НР,2025-03-31,08:00,12:00,3",
    ]
    read = understand(write("log.csv", "unit,kind,date,start time,end time,downtime_hours", *rows))
    assert read["finish"] == [at("2025-04-01 03:00"), at("2025-04-02 03:00"), at("2025-03-31 12:00")]
    assert "next day" in read.notes


@pytest.mark.parametrize(("zeros", "recorded"), [(20, False), (19, False), (10, True)])
def test_a_downtime_of_zeros_is_not_recorded(zeros, recorded):
    rows = (f"{unit},НР,{START},{0 if unit < zeros else 2}" for unit in range(20))
    read = understand(write("log.csv", "unit,kind,start,downtime_hours", *rows))
    assert read["timed"] == [recorded] * 20
    assert ("not recorded" in read.warnings) != recorded


def test_ends_stand_in_for_a_downtime_of_zeros():
    rows = [f"1,НР,{START},{END},0", f"2,НР,{START},2025-03-15,0", f"3,НР,{START},,0"]
    read = understand(write("log.csv", "unit,kind,start,end,downtime_hours", *rows))
    assert (read["finish"], read["timed"]) == ([at(END), at("2025-03-15"), None], [True] * 3)


@pytest.mark.parametrize(
    ("opened", "closed", "kept"),
    [
        (",", "дизель,7", [("дизель", at(END))]),
        ("дизель,7", "дизель,7", [("дизель", at(END))]),
        ("гальма,7", "дизель,", [("гальма", at(END)), ("дизель", at(END))]),
        ("дизель,7", "дизель,8", [("дизель", None), ("дизель", at(END))]),
    ],
)
def test_a_later_row_closes_its_visit(opened, closed, kept):
    rows = [f"1,НР,{START},,{opened}", f"1,НР,{START},{END},{closed}"]
    read = understand(write("log.csv", "unit,kind,start,end,component,id", *rows))
    assert list(zip(read["component"], read["finish"], strict=True)) == kept
