"""Units, series and kinds."""

from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rolling_stock.domain.kind_spellings import identify_kind
from rolling_stock.domain.series import Catalog
from rolling_stock.intake.identity.roster import Roster, Unit, has_wrong_check_digit
from support.logs import column, faults, load, query, registry, workbook, write

NAME_LIKE = st.lists(st.sampled_from([*"0159 -№/.,'АA²٣", "ЧМЕ3", "ВЛ65", "вагон"]), max_size=8).map("".join)


def log(*rows, name="log.csv", header="series;unit;kind;start"):
    return write(name, header, *(f"{row};2025-03-{day:02d} 08:00" for day, row in enumerate(rows, 1)))


@pytest.mark.parametrize(
    ("series", "text", "unit"),
    [
        ("чмэ-3", "0815", Unit("ChME3", "815")),
        ("", "ЧME З № 0815", Unit("ChME3", "815")),
        ("ЧМЕ3", "чме3—815", Unit("ChME3", "815")),
        ("", "тепловоз М62 1234", Unit("M62", "1234")),
        ("", "ЧМЕ3№815", Unit("ChME3", "815")),
        ("", "ВЛ65т-1234", Unit("ВЛ65т", "1234")),
        ("", "№ 815", Unit("", "815")),
        ("", "815.0", Unit("", "815")),
        ("", "5234 5678", Unit("", "52345678")),
        ("", "1,234", Unit("", "1234")),
        ("", "Truck 105", Unit("", "Truck 105")),
        ("", "WTG-021", Unit("", "WTG-021")),
        ("", "X", Unit("", "X")),
        ("NA", "A", Unit("", "A")),
        ("#REF!", "８１５", Unit("", "815")),
        ("", "#DIV/0!", None),
        ("", "б/н", None),
        ("", "5.23E+07", None),
    ],
)
def test_units(series, text, unit):
    assert Roster(registry().catalog, []).identify(series, text) == unit


def test_spellings_meet_within_a_file_and_across_imports():
    load(log("ВЛ65;0012А;НР", "вл-65;12 a;НР", "ВЛ65;12Б;НР", "ВЛ65;1-2А;НР"))
    load(log("BЛ 65;12-A;planned", name="next.csv"))
    assert column("unit") == ["0012А", "0012А", "12Б", "1-2А", "0012А"]
    assert set(column("series")) == {"ВЛ65"}


@pytest.mark.parametrize(
    ("series", "digits", "text", "kind"),
    [
        ("ChME3", 4, "тр–1", ("PR-1", "planned")),
        ("wagon", 8, "ТР-1", ("TOV-1", "unplanned")),
        ("", 4, "TP 1", ("PR-1", "planned")),
        ("", 8, "ТР-1", ("TOV-1", "unplanned")),
        ("ВЛ65", 4, "ТО-З", ("TO-3", "planned")),
        ("ChME3", 4, "ТО-3 (плановий)", ("TO-3", "planned")),
        ("M62", 4, "Позаплановий ремонт", ("unplanned", "unplanned")),
        ("M62", 4, "не плановий", ("unplanned", "unplanned")),
        ("M62", 4, "МПР", ("unplanned", "unplanned")),
        ("M62", 4, "ОБКАТКА", ("trial", "trial")),
        ("ChME3", 4, "ДР", None),
        ("", 4, "ремонт", None),
    ],
)
def test_kinds(series, digits, text, kind):
    assert identify_kind(registry().catalog, series, digits, text) == kind


def test_a_missing_series_comes_from_the_register_or_other_rows():
    fleet = write("fleet.csv", "unit,series,in_service", "1,M62,2001", "2,M62,2001", "2,TE10,2001")
    load(log(";1;НР", ";2;НР", ";3;НР", "ЧМЕ3;3;НР"), fleet=fleet)
    assert column("series") == ["M62", "", "ChME3", "ChME3"]
    assert (3, "unclear-series") in faults()


def test_a_series_named_by_the_sheet_or_the_header():
    rows = [["Номер", "Вид", "Дата"], [1234, "НР", "13.03.2025"]]
    load(workbook("log.xlsx", {"ЧМЕ3": rows, "М62": rows}), log("52345675;ТР-2", header="№ вагона;Вид;Дата"))
    assert column("series") == ["ChME3", "M62", "wagon"]


def test_a_new_plugin_takes_over_a_series_stored_as_typed():
    load(log("ВЛ65;1;НР", "ВЛ65;1;НР", "ВЛ65;1;ТО-9"))
    model = registry().catalog["M62"]
    added = type(model)(name="VL65", aliases=["ВЛ65"], source="a test", kinds={"TO-9": {"class": "planned"}})
    load(Path("log.csv"), plugins=replace(registry(), catalog=Catalog([model, added])))
    assert column("series, kind") == [("VL65", "unplanned"), ("VL65", "unplanned"), ("VL65", "TO-9")]
    assert faults() == []


def test_one_number_under_two_members_of_a_family_is_pointed_out():
    [warning] = load(log("М62;1;НР", ";2М62-1;НР", "ЧМЕ3;1;НР", "ChME3;1;НР", "М62У;2;НР")).warnings
    assert 'the number 1 occurs under both "М62" and "2М62"' in str(warning)


def test_the_check_digit_is_luhns():
    # 79927398713 is the usual worked example of Luhn's algorithm.
    assert [last for last in range(10) if not has_wrong_check_digit(f"7992739871{last}")] == [3]


def test_a_doubtful_wagon_number_is_kept_with_a_warning():
    # 5234567 doubled in turn from the left gives the digit sums 1 2 6 4 1 6 5, which total 25.
    load(log("вагон;52345675;ДР", "вагон;52345676;ДР", "вагон;523456;ДР"))
    assert query("SELECT count(*) FROM records") == [(3,)]
    assert faults() == [(3, "check-digit"), (4, "number-length")]


@given(NAME_LIKE | st.text(), NAME_LIKE | st.text())
def test_any_name_is_none_or_reads_as_itself_again(series, text):
    roster = Roster(registry().catalog, [])
    unit = roster.identify(series, text)
    assert unit is None or (unit.name and roster.identify(unit.series, unit.name) == unit)
    kind = identify_kind(registry().catalog, series, 4, text)
    assert kind is None or identify_kind(registry().catalog, series, 4, kind[0]) == kind
