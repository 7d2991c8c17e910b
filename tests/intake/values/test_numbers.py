import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rolling_stock.intake.text.numbers import read_hours, read_number
from rolling_stock.language.errors import InputError
from support.logs import column, faults, load, said, write

NUMBER_LIKE = st.lists(
    st.sampled_from([*"0123456789.,:-+ e()pdth", "999", "год", "грн", "²", "٣", "1900-01-"]), max_size=12
).map("".join)


def read(header, cells, separator=";", mapping=None):
    rows = (
        separator.join([str(unit), "НР", "2025-03-01 00:00", f'"{cell}"']) for unit, cell in enumerate(cells)
    )
    return load(
        write("log.csv", separator.join(["unit", "kind", "start", f'"{header}"']), *rows), mapping=mapping
    )


def hours():
    return column("epoch(finish - start) / 3600")


def test_the_usual_spellings():
    cells = ["4200.5", "4200,50", "4 200,5", "4\u00a0200,50 грн", "4\u202f200.5", "4,200.50", "4.200,50",
             "4'200.5", "₴4,200.50", " 4200.5 ", "4.2005E+03", "+4200.5"]  # fmt: skip
    read("cost", cells)
    assert column("cost") == [4200.5] * len(cells)


def test_negative_costs_are_credits():
    read("cost", ["-12,5", "−12.5", "(12.50)"])
    assert column("cost") == [-12.5] * 3
    assert {code for _, code in faults()} == {"negative-cost"}


def test_a_bad_optional_cell_keeps_its_row():
    read("cost", ["12 5", "inf", "1_000", "1e999", "#REF!", "n/a", "—"])
    assert column("cost") == [None] * 7
    assert faults() == [(row, "bad-cost") for row in range(2, 6)] + [(6, "error-cell")]


@pytest.mark.parametrize(
    ("cells", "separator", "first"),
    [
        (["1,234", "5,5"], "\t", 1.234),
        (["1,234", "5.5"], "\t", 1234),
        (["1,234", "1,234,567"], ",", 1234),
        (["1.234", "1.234,5"], ";", 1234),
        (["1.234"], ",", 1.234),
        (["1,234"], ";", 1.234),
    ],
)
def test_other_numbers_settle_a_doubtful_mark(cells, separator, first):
    read("cost", cells, separator)
    assert column("cost")[0] == first


@pytest.mark.parametrize(("cell", "separator"), [("1,234", ","), ("1,234", "\t"), ("1.234", ";")])
def test_a_mark_that_nothing_settles_is_refused(cell, separator):
    with pytest.raises(InputError, match=r"line 3.*decimal_mark"):
        read("cost", ["7", cell], separator)
    read("cost", [cell], separator, mapping='decimal_mark = ","')
    assert column("cost") == [1.234 if "," in cell else 1234]


def test_durations_that_name_their_units():
    cells = ["36,5", "36:30", "36:30:00", "1 доба 12 год 30 хв", "1д12,5ч", "1 day, 12:30:00", "2190 min",
             "P1DT12H30M", "1900-01-01 12:30:00"]  # fmt: skip
    read("Простій, год", cells)
    assert hours() == [36.5] * len(cells)


@pytest.mark.parametrize(
    ("header", "expected"),
    [("Простій, діб", 72), ("Простой, сут.", 72), ("Downtime (min)", 0.05), ("Простой, час.", 3),
     ("Час простою, год", 3), ("downtime_days", 72), ("Тривалість ремонту, год", 3)],
)  # fmt: skip
def test_the_header_names_the_unit_of_bare_numbers(header, expected):
    assert read(header, ["3", "2:00"]).warnings == []
    assert hours() == [expected, 2]


def test_an_unnamed_unit_is_taken_as_hours_and_said():
    assert "downtime_unit" in said(read("Простій", ["3"]).warnings)
    assert read("Простій", ["3"], mapping='downtime_unit = "days"').warnings == []
    assert hours() == [72]


def test_thousands_in_the_header():
    read("Пробіг, тис. км", ["12,5"])
    assert column("odometer_km") == [12_500]


@given(st.integers(-(10**11), 10**11), st.sampled_from([",.", ".,", " ,", " .", "'."]))
def test_reading_undoes_formatting(cents, marks):
    text = f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert read_number(text, marks[1]) == cents / 100


@given(NUMBER_LIKE | st.text(), st.sampled_from(".,"))
def test_any_text_is_a_finite_number_or_none(text, mark):
    for number in (read_number(text, mark), read_hours(text, mark)):
        assert number is None or math.isfinite(number)
