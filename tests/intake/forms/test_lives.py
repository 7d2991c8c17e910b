import pytest

from rolling_stock.intake.forms.lives import read_lives
from rolling_stock.language.errors import InputError
from support.logs import workbook, write


def lives(*lines, encoding="utf-8"):
    frame = read_lives(write("lives.csv", *lines, encoding=encoding))
    return {"row": list(frame.index), **frame.to_dict("list")}


def test_every_column():
    found = lives("group,count,entry,failed,time", "total,2,5,1,10.5", "007,,,0,20")
    assert found == {
        "row": [2, 3], "time": [10.5, 20], "failed": [1, 0], "entry": [5, 0], "count": [2, 1],
        "group": ["total", "007"],
    }  # fmt: skip


def test_a_ukrainian_table_with_a_title_and_a_total():
    lines = [
        "Ресурс форсунок",
        "",
        "№;Напрацювання до відмови, год;Відмова",
        "1;1 200,5;так",
        "2;900;ні",
        "Разом;2100",
    ]
    assert lives(*lines, encoding="cp1251") == {"row": [4, 5], "time": [1200.5, 900], "failed": [1, 0]}


@pytest.mark.parametrize(
    ("lines", "failed"),
    [
        (["miles,failed", "1.5,1", "2,0"], [1, 0]),
        (["hours,censored", "1.5,1", "2,0"], [0, 1]),
        (["time,status", "1.5,F", "2,S"], [1, 0]),
        (["time,failed", "1.5,F", "2,T"], [0, 1]),
        (["time failed", "1.5  1", "2 0"], [1, 0]),
        (["time", "1.5", "2"], [1, 1]),
        (["Наработка", "1,5", "2"], [1, 1]),
    ],
)
def test_ways_to_say_what_failed(lines, failed):
    assert lives(*lines) == {"row": [2, 3], "time": [1.5, 2], "failed": failed}


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["time,failed", "1,1", "abc,1"], 'line 3: "abc" in the column "time" is not a number'),
        (["time,failed", ",1"], "line 2.*not a number"),
        (["time,failed", "1,2"], 'line 2: "2".*neither 1 nor 0'),
        (["time,failed", "1,"], "neither 1 nor 0"),
        (["time,failed,count", "1,1,x"], 'column "count"'),
        (["time,failed", "1,1,0"], "line 2.*more cells"),
        (["time\tfailed", "1,234\t1"], "decimals or thousands"),
        (["time,gone", "1,1"], '"gone" might'),
        (["10", "20"], "needs a header"),
        (["time,failed"], "no records"),
    ],
)
def test_refusals(lines, words):
    with pytest.raises(InputError, match=words):
        lives(*lines)


def test_a_workbook():
    rows = [["time", "failed"], [1.125, True], [2, False]]
    assert read_lives(workbook("a.xlsx", {"About": [["text"]], "Data": rows})).values.tolist() == [
        [1.125, 1],
        [2, 0],
    ]
    with pytest.raises(InputError, match="several sheets"):
        read_lives(workbook("b.xlsx", {"A": rows, "B": rows}))


def test_the_bearing_cages(public_data):
    frame = read_lives(public_data / "life/bearing_cage.csv")
    assert (len(frame), frame["failed"].sum()) == (1703, 6)


@pytest.mark.parametrize(
    "sheets",
    [
        {"a": [["Наработка отказавших", "Наработка исправных"], [100, 300], [200]]},
        {"a": [["Installed at, km", "Removed at, km", "Failed"], [50, 150, 1], [0, 200, 1], [700, 1000, 0]]},
        {"a": [["Наработка, ч"], ["Отказавшие"], [100], [200], ["Работают без отказа"], [300]]},
        {"a": [["Наработка, ч", "Примечание"], ["Отказавшие"], [100, "течь"], [200], ["Исправные"], [300]]},
        {"Відмовили": [["Напрацювання"], [100], [200]], "Працюють": [["Напрацювання"], [300]]},
    ],
)
def test_two_failures_and_a_survivor_in_other_shapes(sheets):
    lives = read_lives(workbook("lives.xlsx", sheets))
    assert (lives["time"].tolist(), lives["failed"].tolist()) == ([100, 200, 300], [True, True, False])
