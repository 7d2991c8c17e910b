from datetime import date, datetime, time, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rolling_stock.intake.text.dates import Moment, open_order_mark, read_moment, read_period, read_time
from rolling_stock.language.errors import InputError
from support.logs import HEADER, at, column, faults, load, said, workbook, write

TODAY = date(2025, 6, 1)
DATE_LIKE = st.lists(
    st.sampled_from([*"0123456789.:/-, T+", "2025", "24", "00", "pm", "бер", "р.", "год", "²", "٣", "\n"]),
    max_size=14,
).map("".join)

# Each is 20:05 on 4 March 2025.
SPELLINGS = [
    "2025-03-04 20:05", "2025-03-04T20:05:00", "2025-03-04T20:05:00.000Z", "2025-03-04 20:05:00+02:00",
    "2025/3/4 20:05", "20250304 20:05", "20250304T200500", "04.03.2025 20:05", "4.3.25 20:05", "04,03,2025 "
    "20:05",
    "04.03.2025 20.05", "04.03.2025 20-05", "04.03.2025р. 20:05", "04.03.2025 г., 20:05", "20:05 04.03.2025",
    "8:05 PM 04.03.2025", "04.03.2025 8:05 p.m.", "04.03.2025 20 год 05 хв", "4 березня 2025 р. о 20:05",
    "4 МАРТА 2025 Г. 20:05", "04-Mar-25 20:05", "Tuesday, March 4th, 2025 8:05 PM", "04.бер.25 20:05",
    "45720.836806", "45720,8368", " 04.03.2025\u00a0 20:05 ", "04.03.2025 - 20:05",
    "'04.03.2025 20:05", "04. 03. 2025 20:05", "04.03.2025\n20:05",
]  # fmt: skip


def starts(*cells, mapping=None):
    rows = (f'{number};НР;"{cell}"' for number, cell in enumerate(cells, 100))
    result = load(write("log.csv", "unit;kind;start", *rows), mapping=mapping)
    return column("start"), result


def test_the_usual_spellings_in_one_file():
    found, _ = starts(*SPELLINGS)
    assert faults() == []
    assert dict(zip(SPELLINGS, found, strict=True)) == dict.fromkeys(SPELLINGS, at("2025-03-04 20:05"))


def test_midnight_and_noon():
    found, _ = starts("31.03.2025 24:00", "31.03.2025 12:00 AM", "31.03.2025 12:00 PM")
    assert found == [at("2025-04-01"), at("2025-03-31"), at("2025-03-31 12:00")]
    assert not any(column("coarse"))


def test_a_date_alone_is_coarse():
    _, result = starts("13.03.2025", "45720", "13.03.2025 00:00")
    assert column("coarse") == [True, True, False]
    assert "2 rows have a date but no time" in said(result.warnings)


def test_a_whole_serial_among_times_is_midnight():
    assert starts("45720", "45720.5")[0] == [at("2025-03-04"), at("2025-03-04 12:00")]
    assert not any(column("coarse"))


@pytest.mark.parametrize(
    "text",
    ["30.02.2025", "29.02.2025", "13.03.202", "13.03", "13.03.2025 24:01", "13.03.2025 8:60", "березень 2025",
     "13.03.2025 13:00 AM", "2025", "0", "13.03.2025 08:00-12:00", "13.03.2025 08:00-14.03.2025", "13.03.2025 8:0"],
)  # fmt: skip
def test_what_is_no_date(text):
    assert read_moment(text, "day-first", TODAY) is None


@pytest.mark.parametrize(
    ("cells", "first"),
    [
        (["03/04/2025", "13/04/2025"], "2025-04-03"),
        (["03/04/2025", "04/13/2025"], "2025-03-04"),
        (["03.04.2025", "05.02.2025"], "2025-04-03"),
        (["03.04.2025", "05.02.2025", "04.13.2025"], "2025-04-03"),
        (["03.04.2025", "04.13.2025", "04.14.2025"], "2025-03-04"),
        (["03/03/2025", "04/04/2025"], "2025-03-03"),
    ],
)
def test_one_order_for_the_whole_file(cells, first):
    assert starts(*cells)[0][0] == at(first)


@pytest.mark.parametrize(
    "cells",
    [["03-04-2025"], ["03/04/25", "2025-04-13"], ["13/04/2025", "04/13/2025"], ["25-03-14", "25-03-15"]],
)
def test_an_open_order_is_refused(cells):
    with pytest.raises(InputError, match="date_order"):
        starts(*cells)


def test_the_year_may_be_said_to_come_first():
    assert starts("25-03-14", mapping='date_order = "year-first"')[0] == [at("2025-03-14")]


def test_the_end_column_settles_the_start_columns_order():
    load(write("log.csv", HEADER, "1,,НР,03/04/2025 08:00,03/14/2025 08:00"))
    assert column("start") == [at("2025-03-04 08:00")]


@pytest.mark.parametrize(
    "cells",
    [["8:30", "08.30", "8-30", "830", "0830", "8,3", "8:30:00 AM", "1899-12-30 08:30"], ["0.3541667"]],
)
def test_a_separate_time_column(cells):
    rows = (f"{number};НР;13.03.2025 00:00;{cell}" for number, cell in enumerate(cells))
    load(write("log.csv", "unit;kind;Дата;Час", *rows))
    assert column("start") == [at("2025-03-13 08:30")] * len(cells)


def test_one_date_with_two_times():
    load(write("log.csv", "Тепловоз;Вид;Дата;Початок;Кінець", "15;НР;13.03.2025;8:00;12:30"))
    assert column("start, finish") == [(at("2025-03-13 08:00"), at("2025-03-13 12:30"))]


def test_a_workbooks_own_dates_times_and_durations():
    header = ["unit", "kind", "start", "time", "downtime"]
    rows = [
        [1, "НР", date(2025, 3, 4), time(8, 30), timedelta(hours=36, minutes=15)],
        [2, "НР", date(2025, 3, 4), time(0, 0), time(1, 30)],
        [3, "НР", date(2025, 3, 4), None, 1.125],
    ]
    load(workbook("log.xlsx", {"log": [header, *rows]}))
    assert column("start, finish, coarse") == [
        (at("2025-03-04 08:30"), at("2025-03-05 20:45"), False),
        (at("2025-03-04 00:00"), at("2025-03-04 01:30"), False),
        (at("2025-03-04 00:00"), at("2025-03-04 01:07:30"), True),
    ]


@given(
    st.datetimes(datetime(1940, 1, 1), datetime(2030, 1, 1)),
    st.sampled_from(["%d.%m.%Y %H:%M:%S", "%d/%m/%y %I:%M:%S %p", "%Y-%m-%dT%H:%M:%S", "%d %B %Y %H.%M.%S"]),
)
def test_reading_undoes_strftime(moment, form):
    seconds = moment.hour * 3600 + moment.minute * 60 + moment.second
    assert read_moment(moment.strftime(form), "day-first", TODAY) == Moment(moment.date(), seconds)


@given(DATE_LIKE | st.text(), st.sampled_from(["day-first", "month-first", "year-first"]))
def test_any_text_is_a_sane_moment_or_none(text, order):
    assert open_order_mark(text) in (None, *"./,- ")
    moments = (
        read_moment(text, order, TODAY),
        read_time(text, order, TODAY, fractions=True),
        read_period(text, TODAY),
    )
    for moment in filter(None, moments):
        assert moment.seconds is None or 0 <= moment.seconds <= 86_400
        assert moment.day is None or moment.day.year >= 1899
