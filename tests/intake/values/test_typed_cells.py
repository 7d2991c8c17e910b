"""Dates and numbers that a workbook holds partly as values and partly as text."""

from datetime import datetime, timedelta
from pathlib import Path

import pytest
import xlsxwriter
import xlwt

from rolling_stock.language.errors import InputError
from support.logs import workbook, write
from support.readings import understand

MARCH = [datetime(2025, 3, day, 8) for day in (2, 5, 10, 14, 20, 30)]
YEAR = [datetime(2024, 1, 2, 8) + timedelta(days) for days in range(0, 360, 5)]


def half_converted(moment, form="%d/%m/%Y %H:%M"):
    return f"{moment:{form}}" if moment.day > 12 else moment.replace(month=moment.day, day=moment.month)


def sheet(starts):
    return [["unit", "kind", "start"], *([unit, "НР", start] for unit, start in enumerate(starts))]


def log(starts):
    return workbook("log.xlsx", {"log": sheet(starts)})


@pytest.mark.parametrize("form", ["%d.%m.%Y %H:%M", "%m/%d/%Y %H:%M"])
@pytest.mark.parametrize("starts", [MARCH, MARCH[::-1], MARCH[2:], YEAR])
def test_swapped_dates_are_mended(starts, form):
    read = understand(log([half_converted(start, form) for start in starts]))
    assert read["start"] == starts
    assert "swapped day and month" in read.warnings


def test_ends_show_the_swap_in_rows_of_any_order():
    starts = sorted(YEAR, key=lambda start: start.toordinal() * 37 % 101)
    rows = [[1, "НР", half_converted(start), half_converted(start + timedelta(2))] for start in starts]
    read = understand(workbook("log.xlsx", {"log": [["unit", "kind", "start", "end"], *rows]}))
    assert (read["start"], read["finish"]) == (starts, [start + timedelta(2) for start in starts])


def test_each_sheet_is_judged_by_itself():
    april, may = ([start.replace(month=month) for start in MARCH[:3]] for month in (4, 5))
    sheets = {"a": sheet(map(half_converted, MARCH)), "b": sheet(april), "c": sheet(map(half_converted, may))}
    assert understand(workbook("log.xlsx", sheets))["start"] == MARCH + april + may


@pytest.mark.parametrize(
    ("starts", "as_text"),
    [
        (MARCH, [3, 4, 5]),
        (MARCH, [4]),
        (MARCH, [0, 3, 4, 5]),
        (MARCH[:4], [3]),
        (YEAR, [3, 40]),
        (YEAR, [index for index, start in enumerate(YEAR) if start.day > 12]),
    ],
)
def test_a_sound_sheet_is_left_alone(starts, as_text):
    read = understand(log([f"{one:%d.%m.%Y %H:%M}" if n in as_text else one for n, one in enumerate(starts)]))
    assert (read["start"], read.warnings) == (starts, "")


def test_dates_that_read_both_ways_need_a_mapping():
    path = log(["14/03/2025 08:00", datetime(2025, 4, 5, 8), "20/06/2025 08:00"])
    with pytest.raises(InputError, match=r"row 3: the dates read both ways.*swapped_dates = true"):
        understand(path)
    assert understand(path, "swapped_dates = true")["start"][1] == datetime(2025, 5, 4, 8)
    assert understand(path, "swapped_dates = false")["start"][1] == datetime(2025, 4, 5, 8)


# 2 March 2025 is day 45,718 from 1900, and 1,462 fewer from 1904.
@pytest.mark.parametrize(("from_1904", "serial"), [(False, 45_718.25), (True, 44_256.25)])
@pytest.mark.parametrize("name", ["log.xlsx", "log.xls"])
def test_both_date_systems(name, from_1904, serial):
    days = [0.5, 1, 1.25, 45.5, 70.25]
    rows = [[(text, "General") for text in ("unit", "kind", "start", "downtime_hours")]]
    for unit, downtime in enumerate(days):
        start = serial, "General" if unit % 2 else "dd.mm.yyyy hh:mm"
        rows.append([(unit, "General"), ("НР", "General"), start, (downtime, "h:mm")])
    if name == "log.xls":
        book, style = xlwt.Workbook(), lambda code: xlwt.easyxf(num_format_str=code)
        book.dates_1904, page = from_1904, book.add_sheet("log")
    else:
        book = xlsxwriter.Workbook(name, {"date_1904": from_1904})
        page, style = book.add_worksheet(), lambda code: book.add_format({"num_format": code})
    for row, cells in enumerate(rows):
        for column, (value, code) in enumerate(cells):
            page.write(row, column, value, style(code))
    book.save(name) if name == "log.xls" else book.close()
    read, start = understand(Path(name)), datetime(2025, 3, 2, 6)
    assert (read["start"], read["finish"]) == ([start] * 5, [start + timedelta(one) for one in days])


def costs(cells):
    rows = [[unit, "НР", "13.03.2025 08:00", cell] for unit, cell in enumerate(cells)]
    return understand(workbook("log.xlsx", {"log": [["unit", "kind", "start", "cost"], *rows]}))


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["18.350,5", "4.200", 4.2, 4.125, "4.125"], [18350.5, 4200, 4.2, 4.125, 4125]),
        (["12,5", "4.200", 4.125], [12.5, 4200, 4.125]),
        (["1.250.000", "4.200"], [1_250_000, 4200]),
        (["18,350.5", "4.200", "4,200"], [18350.5, 4.2, 4200]),
        (["12.5", "4.200"], [12.5, 4.2]),
        ([4.125, 310], [4.125, 310]),
    ],
)
def test_text_numbers_follow_each_other_and_true_ones_stay(cells, values):
    read = costs(cells)
    assert (read["cost"], read.warnings) == (values, "")


def test_a_point_that_nothing_explains_is_told():
    assert "could separate decimals or thousands" in costs(["4.200", 310.5]).warnings


def test_the_typed_cells_of_excel_2003():
    header = "".join(
        f"<Cell><Data>{name}</Data></Cell>" for name in ("unit", "kind", "start", "downtime_hours", "cost")
    )
    cells = [("Number", 1), ("String", "НР"), ("DateTime", "2025-03-02T06:00:00.000")]
    cells += [("DateTime", "1900-01-01T06:30:00.000"), ("Number", 4.125)]
    body = "".join(f'<Cell><Data ss:Type="{kind}">{text}</Data></Cell>' for kind, text in cells)
    read = understand(
        write("log.xls", f"<Workbook><Table><Row>{header}</Row><Row>{body}</Row></Table>"),
        'decimal_mark = ","',
    )
    assert (read["finish"], read["cost"]) == ([datetime(2025, 3, 3, 12, 30)], [4.125])
