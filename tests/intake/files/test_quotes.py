import pytest

from support.logs import write
from support.readings import understand
from support.table_files import as_text

HEADER = ["depot", "unit", "kind", "start", "note", "end", "component"]


def rows():
    return [["ТЧ", str(n), "НР", f"1{n}.03.2025 08:00", "", f"1{n}.03.2025 09:00", "a"] for n in range(3, 7)]


@pytest.mark.parametrize("separator", [";", ",", "\t"])
@pytest.mark.parametrize("gap", [1, 3])
@pytest.mark.parametrize(
    ("opening", "closing"),
    [((6, '"'), (6, '"')), ((0, '"'), (0, '"')), ((4, '"течія'), (6, 'труба 5"')), ((6, '"a'), (0, 'ТЧ"'))],
)
def test_stray_marks_swallow_no_row(separator, gap, opening, closing):
    lines = rows()
    lines[0][opening[0]], lines[gap][closing[0]] = opening[1], closing[1]
    read = understand(write("log.csv", *map(separator.join, [HEADER, *lines])))
    assert read["unit"] == ["3", "4", "5", "6"]
    assert [end.day for end in read["finish"]] == [13, 14, 15, 16]
    assert "Check these lines: 2" in read.warnings


@pytest.mark.parametrize("column", [4, 6])
@pytest.mark.parametrize(
    "note",
    ["a\nb", "a, b\n1, 2, 3, 4, 5, 6, 7, 8\nc", "огляд:\n03.03.2025, течія\n04.03.2025, усунено, 2, шт"],
)
def test_a_true_note_keeps_its_lines(column, note):
    lines = rows()
    lines[1][column] = note
    read = understand(as_text([HEADER, *lines], separator=","))
    assert (read[HEADER[column]][1], len(read.kept), read.warnings) == (note, 4, "")
