from dataclasses import replace
from datetime import datetime
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import duckdb
import openpyxl
import pytest

from rolling_stock.intake.files.encodings import detect_encoding
from rolling_stock.intake.files.readers import Reader, Sheet
from rolling_stock.intake.mapping import Layout
from rolling_stock.intake.staging import limits
from rolling_stock.language.errors import InputError
from support.logs import HEADER, at, column, faults, load, registry, said, workbook, write
from support.marked_files import xls, xlsb
from support.table_files import as_html, as_ods, as_parquet, as_text, as_xls, as_xlsx, ods_cell

ROW = "1,M62,unplanned,2025-03-13 08:00,2025-03-13 09:00"
CYRILLIC_PAGES = ["cp1251", "koi8-u", "cp1125", "mac-cyrillic"]
TEXTS = {
    "Серія;Номер;Вид ремонту;Початок\nЧМЕ3;1;НР;": CYRILLIC_PAGES,
    "Серия;Номер;Вид ремонта;Начало\nЧМЭ3;1;НР;": ["cp1251", "koi8-r", "cp866"],
    "unit,component\n1,тяговий двигун\n2,колісна пара": CYRILLIC_PAGES[:3],
    "unit,component\n1,дизель": ["cp1251", "koi8-u", "cp866"],
    "unit,kind\n1,ТО-3\n2,НР": ["cp1251", "koi8-u", "cp866"],
    "unit,note\n1,moteur défectueux à Orléans\n2,Kühler": ["cp1252", "cp850"],
    "unit,note\n1,café": ["cp1252"],
    "unit\tВузол\n1\tдизель": ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"],
}


@pytest.mark.parametrize("case", [str, str.upper])
@pytest.mark.parametrize(
    ("text", "encoding"), [(text, page) for text, pages in TEXTS.items() for page in pages]
)
def test_encodings(text, encoding, case):
    path = write("log.csv", case(text), encoding=encoding)
    assert path.read_text(encoding=detect_encoding(path, Layout().hints)) == case(text) + "\n"


def test_the_first_letter_that_shows_the_encoding_may_come_late():
    rows = [f"{unit}{ROW}," for unit in range(3000)]
    load(write("log.csv", HEADER + ",component", *rows, ROW + ",дизель", encoding="cp1251"))
    assert column("component")[-1] == "дизель"


def test_a_broken_byte_is_refused_by_line():
    Path("log.csv").write_bytes(f"{HEADER},note\n{ROW},дизель\n{ROW},".encode() + b"\xff\n")
    with pytest.raises(InputError, match=r"line 3.*encoding ="):
        load(Path("log.csv"))


@pytest.mark.parametrize("write_as", [as_text, as_xlsx, as_xls, as_ods, as_html, as_parquet])
def test_every_format_whatever_its_suffix(write_as):
    rows = [["Номер", "Вид", "Початок", "Примітка"], ["0815", "НР", "13.03.2025 8:00", "<б> & 'в'; \"г\""]]
    load(write_as(rows).rename("log [1].dat"))
    assert column("row, unit, start, note") == [(2, "815", at("2025-03-13 08:00"), rows[1][3])]


def test_typed_parquet():
    row = "52345675::DOUBLE AS unit, 'ДР' AS kind, TIMESTAMP '2025-03-13 08:00' AS start, 1.125 AS cost"
    with duckdb.connect() as connection:
        connection.execute(f"COPY (SELECT {row}) TO 'log.parquet'")
    load(Path("log.parquet"))
    assert column("unit, start, cost") == [("52345675", at("2025-03-13 08:00"), 1.125)]


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_lines_keep_their_numbers(newline):
    plain = ["sep=,", "", HEADER + ",note", "", f"1{ROW},", "", "", f'2{ROW},"a,""b"""', f"3{ROW}"]
    Path("plain.csv").write_bytes(newline.join(plain).encode())
    awkward = [plain[2], f'4{ROW},"two', "", 'lines"', f'5{ROW},"open', f'6{ROW},"a" b', f'7{ROW},5" pipe']
    Path("awkward.csv").write_bytes(newline.join(awkward).encode())
    load(Path("plain.csv"), Path("awkward.csv"))
    assert column("row, note") == [
        (5, None), (8, 'a,"b"'), (9, None), (2, "two\n\nlines"), (5, '"open'), (6, '"a" b'), (7, '5" pipe'),
    ]  # fmt: skip


def test_a_wide_row_far_down_is_set_aside():
    load(write("log.csv", HEADER, *(f"{unit}{ROW}" for unit in range(300)), ROW + ",,,,x"))
    assert faults() == [(302, "shifted")]


def merged_xlsx():
    rows = [
        ["unit", "kind", "start", "component", "cost"],
        [5, "НР", "2025-03-13", "a", 9],
        [None] * 3 + ["b"],
    ]
    return workbook("log.xlsx", {"log": rows}, merged=["A2:A3", "B2:B3", "C2:C3", "E2:E3"])


def merged_html():
    return write(
        "log.xls",
        "<TABLE><TR><TH>unit<TH>kind<TH>start<TH>component<TH>cost",
        "<TR><TD rowspan=2>5<TD rowspan=2>&#1053;Р<TD rowspan=2>2025-03-13<TD><b>a</b>&nbsp;<TD rowspan=2>9",
        "<TR><TD>b</TABLE>",
        encoding="cp1251",
    )


def merged_xml():
    def row(*cells):
        return (
            "<Row>" + "".join(f"<Cell {more}><Data>{text}</Data></Cell>" for text, more in cells) + "</Row>"
        )

    down = 'ss:MergeDown="1"'
    return write(
        "log.xls",
        '<?xml version="1.0"?><Workbook><Worksheet ss:Name="log"><Table>',
        row(*((name, "") for name in ("unit", "kind", "start", "component", "cost"))),
        row((5, down), ("НР", down), ("2025-03-13T00:00:00.000", down), ("a", ""), (9, down)),
        row(("b", 'ss:Index="4"')) + "</Table></Worksheet></Workbook>",
    )


def merged_ods():
    def cell(text):
        return ods_cell(text.lstrip("*"), 'table:number-rows-spanned="2"' * text.startswith("*"))

    rows = [["unit", "kind", "start", "component", "cost"], ["*5", "*НР", "*2025-03-13", "a", "*9"]]
    return as_ods([*rows, ["", "", "", "b"]], cell)


def merged_xls(save=xls):
    rows = [["unit", "kind", "start", "component", "cost"], ["5", "НР", "2025-03-13", "a", "9"]]
    return save({"log": [*rows, ["", "", "", "b"]]}, merged=[(1, 2, left, left) for left in (0, 1, 2, 4)])


def merged_xlsb():
    return merged_xls(xlsb)


@pytest.mark.parametrize("make", [merged_xlsx, merged_xls, merged_xlsb, merged_html, merged_xml, merged_ods])
def test_merged_cells_speak_for_each_row_but_a_cost_counts_once(make):
    load(make())
    assert column("unit, component, cost") == [("5", "a", 9), ("5", "b", None)]


def test_a_folder():
    Path("logs").mkdir()
    write("logs/10.csv", HEADER, "2" + ROW)
    write("logs/9.txt", HEADER, "1" + ROW)
    write("logs/~$1.xlsx", "Excel's lock")
    write("logs/readme.txt", "Logs of the year")
    result = load(Path("logs"), fleet=write("logs/fleet.csv", "unit,series,in_service", "11,M62,", "21,M62,"))
    assert column("unit") == ["11", "21"]
    assert len(result.warnings) == 1
    assert "skipped. readme.txt" in said(result.warnings)


def test_a_folder_without_logs():
    Path("logs").mkdir()
    with pytest.raises(InputError, match="holds no log"):
        load(Path("logs"))


def test_a_plugins_reader():
    def read(path):
        yield Sheet(
            [["unit", "kind", "start"], [int(path.read_text("ascii")), "НР", datetime(2025, 3, 1, 8)]]
        )

    plugins = replace(registry(), readers=[Reader("toy", (".toy",), read)])
    load(write("log.TOY", "7"), plugins=plugins)
    assert column("unit, start") == [("7", at("2025-03-01 08:00"))]
    with pytest.raises(InputError, match='reader "toy" failed'):
        load(write("bad.toy", "seven"), plugins=plugins)


@pytest.mark.parametrize("write_as", [as_xlsx, as_xls, as_ods, as_parquet])
def test_a_file_cut_short(write_as):
    path = write_as([HEADER.split(","), ROW.split(",")])
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 3])
    with pytest.raises(InputError, match="damaged"):
        load(path)


@pytest.mark.parametrize(
    ("row", "words"),
    [(ROW + ",x" * 600, "500 columns"), ("я" * 40_000, "line 302.*too long"), ("x" * 2_000_000, "too long")],
    ids=["columns", "cell", "line"],
)
def test_limits_on_text(row, words):
    with pytest.raises(InputError, match=words):
        load(write("log.csv", HEADER, *[ROW] * 300, row))


def test_limits_on_size(monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", 2 * limits.MEGABYTE)
    monkeypatch.setattr(limits, "FILE_BYTES", limits.MEGABYTE)
    with ZipFile("log.xlsx", "w", ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 3 * limits.MEGABYTE)
    with pytest.raises(InputError, match="3 MB of data, and the limit is 2 MB"):
        load(Path("log.xlsx"))
    with pytest.raises(InputError, match="the limit is 1 MB"):
        load(write("log.csv", *[ROW] * 30_000))


def test_a_stray_far_cell_is_refused_before_the_sheet_is_unpacked():
    book = openpyxl.Workbook()
    book.active["A1"], book.active["RZ1048576"] = "unit", "x"
    book.save("log.xlsx")
    with pytest.raises(InputError, match="stray cells"):
        load(Path("log.xlsx"))
