"""Later files against earlier ones, and taking an import back."""

import pytest

from support.commands import run
from support.logs import at, column, contents, faults, load, query, said, write

HEADER = "id,unit,kind,start,end,component,note,cost"


def log(name, *rows, header=HEADER):
    return write(f"{name}.csv", header, *rows)


def test_a_later_file_closes_and_corrects_and_says_so():
    load(log("a", ",1,НР,2025-03-01 08:00,,,,", ",2,НР,2025-03-01 08:00,2025-03-01 09:00,дизель,,10"))
    result = load(
        log(
            "b",
            ",1,НР,2025-03-01 08:00,2025-04-02 10:00,гальма,,",
            ",02,н/р,01.03.2025 8:00,2025-03-01 09:00,ДИЗЕЛЬ,,",
            ",3,НР,2025-04-01 08:00,,,,",
        )
    )
    assert column("unit, finish, component, cost") == [
        ("2", at("2025-03-01 09:00"), "дизель", 10),
        ("1", at("2025-04-02 10:00"), "гальма", None),
        ("3", None, None, None),
    ]
    [file] = result.files
    assert (file.stored, file.corrected, file.repeats) == (2, 1, 1)
    assert "closed among them: 1" in said(result.notes)
    assert "b.csv, line 2: unit 1, changed: end from — to 2025-04-02 10:00" in said(result.notes)


def test_a_work_order_lets_the_start_or_the_kind_be_corrected_and_never_the_unit():
    load(log("a", "A,1,НР,2025-03-01,,,,", "B,2,НР,2025-03-02,,,,", "C,3,НР,2025-03-03,,,,"))
    result = load(log("b", "A,1,НР,2025-03-09,,,,", "B,2,ТО-3,2025-03-02,,,,", "C,33,НР,2025-03-03,,,,"))
    assert column("unit, kind, day(start)") == [
        ("3", "unplanned", 3),
        ("1", "unplanned", 9),
        ("2", "TO-3", 2),
        ("33", "unplanned", 3),
    ]
    assert "both are kept: a.csv, line 4 (3, unplanned" in said(result.warnings)


@pytest.mark.parametrize("second", ["1,2,ТЧ-2", "1,1,ТЧ-2", "1,2,"])
def test_one_depots_order_never_overwrites_anothers(second):
    header, rest = "id,unit,depot,kind,start,end", ",ТО-3,2025-03-01 08:00,2025-03-01 20:00"
    load(log("a", "1,1,ТЧ-1" + rest, header=header))
    load(log("b", second + rest, header=header))
    assert len(column("unit")) == 2


def test_one_row_closes_every_open_job_of_its_visit():
    load(
        log(
            "a",
            ",1,НР,2025-03-30 06:00,,дизель,,",
            ",1,НР,2025-03-30 06:00,,гальма,,",
            ",2,НР,2025-03-30 06:00,,,,",
        )
    )
    load(log("b", ",1,НР,2025-03-30 06:00,2025-04-02 08:00,компресор,,"))
    assert sorted(column("unit, day(finish)"), key=str) == [("1", 2), ("1", 2), ("2", None)]
    run("undo", 2)
    assert column("component, finish") == [("дизель", None), ("гальма", None), (None, None)]


@pytest.mark.parametrize(
    ("row", "warned"),
    [
        (",1,НР,2025-03-01 09:00,2025-03-01 17:00,дизель,,", True),
        (",1,ПР-1,2025-03-01 08:00,2025-03-01 17:00,дизель,,", True),
        (",1,НР,2025-03-01 08:00,2025-03-01 17:00,гальма,,", True),
        (",1,НР,2025-03-01 18:00,2025-03-01 19:00,дизель,,", False),
        (",2,НР,2025-03-01 08:00,2025-03-01 17:00,дизель,,", False),
    ],
)
def test_rows_that_may_be_one_repair_are_both_kept_and_both_shown(row, warned):
    load(log("a", ",1,НР,2025-03-01 08:00,2025-03-01 17:00,дизель,,"))
    warnings = said(load(log("b", row)).warnings)
    assert len(column("unit")) == 2
    assert ("a.csv, line 2" in warnings and "b.csv, line 2" in warnings) == warned


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (["A,1,НР,2025-03-01,,,,"], ["B,1,НР,2025-03-01,,,,"]),
        (["A,1,НР,2024-03-01,,,,"], ["A,1,НР,2025-03-01,,,,"]),
        (["A,1,НР,2025-03-01,,a,,"], [",1,НР,2025-03-01,,b,,"]),
        (
            [f"{id},{unit},НР,2025-03-01,,,," for id, unit in enumerate("789")],
            [f"{id},{unit},НР,2025-04-01,,,," for id, unit in enumerate("756")],
        ),
    ],
    ids=["another order", "next year's order", "another component", "rows numbered afresh"],
)
def test_different_jobs_stay_apart(first, second):
    load(log("a", *first))
    load(log("b", *second))
    assert len(column("unit")) == len(first) + len(second)


def test_two_jobs_on_one_day_stay_two_and_each_finds_its_own():
    load(log("a", ",1,НР,2025-03-01,,,leak,5", ",1,НР,2025-03-01,,,lamp,7", ",1,НР,2025-03-01,,,lamp,7"))
    load(log("b", ",1,НР,2025-03-01,,,horn,1", ",1,НР,2025-03-01,,,lamp,8", ",1,НР,2025-03-01,,,leak,5"))
    assert sorted(column("note, cost")) == [("horn", 1), ("lamp", 8), ("leak", 5)]


def test_a_components_aliases_are_one_component():
    load(log("a", ",ЧМЕ3-1,НР,2025-03-01,,ТЕД,,"))
    assert load(log("b", ",ЧМЕ3-1,НР,2025-03-01,,тяговий двигун,,")).files[0].repeats == 1


def test_a_register_that_comes_later_gives_the_series():
    load(log("a", ",1,ТР-1,2025-03-01,,,,"))
    before = contents()
    load(fleet=write("fleet.csv", "unit,series,in_service", "1,M62,2001"))
    assert (column("series, kind"), faults()) == ([("M62", "TR-1")], [])
    run("undo", 2)
    assert contents() == before


def test_a_later_register_corrects_its_units_and_keeps_the_others():
    header = "unit,series,in_service,withdrawn"
    load(fleet=write("a.csv", header, "1,M62,2001,", "2,M62,2001,2020", "3,M62,2001,"))
    load(fleet=write("b.csv", header, "1,M62,2001,2024", "2,M62,2001,"))
    assert query("SELECT unit, year(withdrawn) FROM register ORDER BY 1") == [
        ("1", 2024),
        ("2", None),
        ("3", None),
    ]


def test_problems_are_not_doubled_and_go_once_mended():
    good = [f",{unit},НР,2025-03-01 08:00,,,," for unit in (7, 8, 9)]
    bad = [",1,??,2025-03-01 08:00,,,,", ",2,НР,2025-03-01 08:00,,,,-5"]
    load(log("a", *bad, *good[:2]))
    load(log("b", *bad, *good))
    assert faults() == [(2, "unknown-kind"), (3, "negative-cost")]
    load(log("c", *(row.replace("??", "НР").replace("-5", "5") for row in bad)))
    assert faults() == []


def test_undo_restores_each_earlier_state():
    states = []
    for name, end, cost in (("a", "", "x"), ("b", "2025-03-02", "5"), ("c", "2025-03-03", "-6")):
        fleet = write(f"fleet-{name}.csv", "unit,in_service,depot", f"1,2001,{name}")
        load(log(name, f",1,НР,2025-03-01,{end},,,{cost}"), fleet=fleet)
        states.append(contents())
    for number in (3, 2):
        assert run("undo", number).exit_code == 0
        assert contents() == states[number - 2]
    assert "no import 3" in run("undo", 3).stderr


def test_an_independent_import_can_be_undone_out_of_turn_and_read_again():
    first = log("a", ",1,НР,2025-03-01,,,,")
    load(first)
    load(log("b", ",2,НР,2025-04-01,,,,"))
    run("undo", 1)
    assert column("unit") == ["2"]
    load(first)
    listed = run("imports").stdout.splitlines()
    assert [line.partition(",")[0] for line in listed[::2]] == ["Import 2", "Import 3"]
    assert listed[3] == "  a.csv: 1 row: 1 stored, 0 filtered, 0 repeated, 0 set aside."


def test_rows_that_a_copy_under_another_name_lacks_are_kept_and_named():
    rows = [f",{day},НР,2025-03-0{day} 08:00,2025-03-0{day} 09:00,,," for day in range(1, 6)]
    load(log("a", *rows))
    assert load(log("b", *rows[3:])).warnings == []
    assert "lacks 1 row, which stays: a.csv, line 3" in said(load(log("c", rows[0], *rows[2:])).warnings)
    assert len(column("unit")) == 5


def test_undoing_the_register_takes_back_the_series_and_the_kind_that_it_gave():
    load(fleet=write("fleet.csv", "unit,series,in_service", "4101,wagon,2001"))
    load(log("a", ",4101,ТР-1,2025-03-01,,,,"))
    assert column("series, kind_class") == [("wagon", "unplanned")]
    run("undo", 1)
    assert column("series, kind_class") == [("", "planned")]


def test_an_older_register_given_again_is_in_force():
    first, second = (write(f"{year}.csv", "unit,in_service", f"1,{year}") for year in (2001, 2002))
    for fleet in (first, second, first):
        load(fleet=fleet)
    assert query("SELECT year(in_service) FROM register") == [(2001,)]


@pytest.mark.parametrize(("km", "warned"), [(1900, True), (2100, False)])
def test_a_new_files_odometer_is_held_against_the_last_stored_one(km, warned):
    header = "unit,kind,start,end,odometer_km"
    earlier = [f"1,НР,2025-0{month}-01 08:00,2025-0{month}-01 09:00,{month}000" for month in (1, 2)]
    load(log("a", *earlier, header=header))
    result = load(log("b", f"1,НР,2025-03-01 08:00,2025-03-01 09:00,{km}", header=header))
    assert any(f"reads {km} km, after 2000 km" in str(one) for one in result.warnings) == warned
