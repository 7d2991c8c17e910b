"""Errors, formulas, strikes and hidden sheets, in every format."""

import re
from datetime import datetime
from pathlib import Path

import pytest
import xlsxwriter

from rolling_stock.intake.forms.lives import read_lives
from rolling_stock.language.errors import InputError
from support.logs import write
from support.marked_files import edited, html, ods, xls, xlsb, xlsx, xml
from support.readings import understand
from support.table_files import as_text

HEADER = ["unit", "kind", "start", "end", "component"]
START, END = "13.03.2025 08:00", "13.03.2025 12:00"
FORMATS = [xlsx, xls, ods, html, xml, xlsb]


def row(unit, end=END, component="дизель"):
    return [str(unit), "НР", START, end, component]


def struck(cells):
    return [f"~{cell}" for cell in cells]


@pytest.mark.parametrize("save", FORMATS)
def test_an_error_is_unknown(save):
    read = understand(
        save({"log": [HEADER, row(1, "#N/A"), row(2, component="#N/A"), row("#N/A"), row(4, "")]})
    )
    assert read["timed"] == [False, True, True]
    assert read["component"] == ["дизель", None, "дизель"]
    assert read.problems == [(2, "unknown-duration"), (3, "error-cell"), (4, "bad-unit")]


@pytest.mark.parametrize("save", [xlsx, xls, ods, xml])
@pytest.mark.parametrize(("formula", "problems"), [("=", [(2, "unknown-duration")]), ('=""', [])])
def test_a_formula_with_no_value_is_unknown_and_an_empty_text_is_blank(save, formula, problems):
    read = understand(save({"log": [HEADER, row(1, formula)]}))
    assert (read["finish"], read["timed"], read.problems) == ([None], [not problems], problems)


@pytest.mark.parametrize(
    "change",
    [
        lambda sheet: re.sub(rb' r="\w+"', b"", sheet),
        lambda sheet: re.sub(rb"<(/?)(?=\w)", rb"<\1x:", sheet).replace(b"xmlns=", b"xmlns:x="),
        lambda sheet: re.sub(rb'<c (r="\w+") ([^>/]+)>', rb"<c \2 \1>", sheet),
    ],
    ids=["no addresses", "prefixes", "another order"],
)
def test_other_writers_xml(change):
    path = xlsx({"log": [HEADER, row(1), row(2, "#N/A"), struck(row(3)), row(4, "=")]})
    read = understand(edited(path, "xl/worksheets/sheet1.xml", change))
    assert (read["unit"], read["timed"]) == (["1", "2", "4"], [True, False, False])


@pytest.mark.parametrize("asks_to_compute", [True, False])
def test_a_zero_saved_for_a_formula_is_no_midnight(asks_to_compute):
    with xlsxwriter.Workbook("log.xlsx", {"default_date_format": "dd.mm.yyyy hh:mm"}) as book:
        book.calc_on_load = asks_to_compute
        sheet = book.add_worksheet()
        for number, cells in enumerate([HEADER, row(1, datetime(2025, 3, 14, 9)), row(2)]):
            sheet.write_row(number, 0, cells)
        sheet.write_formula("D3", "=C3+1", book.add_format({"num_format": "dd.mm.yyyy hh:mm"}))
    read = understand(Path("log.xlsx"))
    assert (read["timed"], read.problems) == ([True, False], [(3, "unknown-duration")])


def test_errors_in_every_language_and_their_look_alikes():
    errors = (
        "#N/A #Н/Д #ЗНАЧ! #ССЫЛКА! #WERT! #NV #¡VALOR! #ИМЯ? #ІМ'Я? #ДЕЛ/0! #N/D #N/B Err:502 Ошибка:511 ####"
    )
    errors, texts = errors.split(), ["#12", "#3 cylinder", "#A", "=течія", "Error 5", "#1!"]
    rows = [row(unit, error, error) for unit, error in enumerate(errors)]
    rows += [row(unit, "=C2+1", text) for unit, text in enumerate(texts, 100)]
    read = understand(as_text([HEADER, *rows]))
    assert read["component"] == [None] * len(errors) + texts
    assert read["timed"] == [False] * len(rows)


def test_errors_in_the_other_columns():
    lines = [
        "#N/A,ТЧ-1,,5,1",
        "M62,#REF!,,5,1",
        f"M62,,{END},#VALUE!,1",
        "M62,,#N/A,5,1",
        "M62,,,#N/A,1",
        "M62,,,5,#N/A",
    ]
    rows = (f"{unit},НР,{START},{line}" for unit, line in enumerate(lines))
    read = understand(write("log.csv", "unit,kind,start,series,depot,end,downtime_hours,cost", *rows))
    assert (read["series"][0], read["depot"][1], read["cost"][5]) == ("", None, None)
    assert [one and one.hour for one in read["finish"]] == [13, 13, 12, 13, None, 13]
    assert [code for _, code in read.problems] == ["error-cell"] * 4 + ["unknown-duration", "error-cell"]


def test_only_a_mapping_that_names_an_error_gives_it_a_meaning():
    path = as_text([HEADER, row(1, "#N/A", "#N/A")])
    read = understand(path, 'missing.end = "#N/A"\nvalues.component."*" = "інше"')
    assert (read["timed"], read["component"]) == ([True], [None])
    assert (
        "holds an error in these rows: 2" in understand(path, '[[filters]]\ncolumn = 5\nkeep = "д*"').warnings
    )


def test_errors_in_a_register():
    path = write("fleet.csv", "unit,in_service,withdrawn,depot", "1,2001,#Н/Д,", "2,2001,,#Н/Д", "3,2001,,")
    read = understand(path, register=True)
    assert (read["unit"], read["depot"]) == (["2", "3"], [None, None])
    assert read.problems == [(2, "bad-date"), (3, "error-cell")]


@pytest.mark.parametrize("column", range(5))
def test_an_error_among_lives_is_refused(column):
    cells = ["10", "1", "0", "1", "a"]
    rows = [
        ["time", "failed", "entry", "count", "group"],
        cells,
        [*cells[:column], "#N/A", *cells[column + 1 :]],
    ]
    with pytest.raises(InputError, match=r"row 3.*is an error"):
        read_lives(xlsx({"lives": rows}))


@pytest.mark.parametrize("save", FORMATS)
def test_a_struck_row_is_left_out_and_a_struck_cell_is_told(save):
    path = save({"log": [HEADER, row(1), struck(row(2)), row(3, component="~гальма")]})
    read = understand(path)
    assert (read["unit"], read.reading.filtered) == (["1", "3"], 1)
    assert "are struck out: 3." in read.warnings
    assert "as written: 4." in read.warnings
    kept = understand(path, "keep_struck_out = true")
    assert (kept["unit"], kept.warnings) == (["1", "2", "3"], "")


@pytest.mark.parametrize("save", [xlsx, xls, ods, html, xml])
def test_a_correction_beside_a_struck_value(save):
    read = understand(save({"log": [HEADER, row("~11~12", f"~{END}~ 14.03.2025 10:00")]}))
    assert (read["unit"], read["finish"]) == (["12"], [datetime(2025, 3, 14, 10)])
    assert "only the rest of it was read: 2" in read.warnings


@pytest.mark.parametrize(
    ("save", "part", "old", "new"),
    [
        (xlsx, "xl/worksheets/sheet1.xml", b'<row r="3">', b'<row r="3" s="2" customFormat="1">'),
        (ods, "content.xml", b"<table:table-row>", b'<table:table-row table:default-cell-style-name="ce1">'),
        (html, None, b"<tr>", b'<tr style="color: red; text-decoration:line-through">'),
        (xml, None, b"<Row>", b'<Row ss:StyleID="s1">'),
    ],
)
def test_a_row_struck_by_its_own_style(save, part, old, new):
    def change(content):
        above, _, last = content.rpartition(old)
        return above + new + last.replace(b' s="1"', b"")

    path = save({"log": [[*HEADER[:4], "~component"], row(1), row(2)]})
    edited(path, part, change) if part else path.write_bytes(change(path.read_bytes()))
    assert understand(path)["unit"] == ["1"]


def test_struck_lives_are_refused():
    with pytest.raises(InputError, match="struck-out text: 3"):
        read_lives(xlsx({"lives": [["time", "failed"], ["5", "1"], ["~6", "~1"]]}))


@pytest.mark.parametrize("save", FORMATS)
def test_a_hidden_sheet_is_read_only_by_its_name(save):
    path, name = (
        save({"log": [HEADER, row(1)], ".draft": [HEADER, row(2)]}),
        "2" if save is html else ".draft",
    )
    read = understand(path)
    assert read["unit"] == ["1"]
    assert f'"{name}": the sheet is hidden' in read.warnings
    assert understand(path, f'sheets = ["*", "{name}"]')["unit"] == ["1", "2"]


def test_a_log_that_is_all_hidden_says_so():
    with pytest.raises(InputError, match=r"\.log.: the sheet is hidden"):
        understand(xlsx({"cover": [["Журнал"]], ".log": [HEADER, row(1)]}))
