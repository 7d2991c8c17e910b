"""A refusal gives the true cause, and trouble that is not the file's is no refusal."""

import errno
import re
from pathlib import Path

import duckdb
import openpyxl
import pytest
import xlsxwriter

from rolling_stock.intake.files import sheets
from rolling_stock.intake.files.own_output import OwnOutputError
from rolling_stock.intake.files.readers import Reader
from rolling_stock.intake.staging import limits
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.language.errors import InputError
from support.commands import run
from support.logs import workbook, write
from support.marked_files import edited, ods, parts_of, xls, zipped
from support.readings import understand
from support.table_files import as_html, as_parquet, as_xls, as_xlsx

ROWS = [["unit", "kind", "start", "note"], ["1", "НР", "13.03.2025 08:00", "течія"]]
LONG = "я" * 32_000


@pytest.mark.parametrize("language", ["en", "uk"])
def test_our_own_output_marked_or_not(cases, language):
    log = cases / "field/clean/log.csv"
    assert run("report", log, "--month", "2025-03", "--xlsx", "a.xlsx", "--lang", language).exit_code == 0
    page = Path("report-2025-03.html")
    unmarked = re.sub('<meta name="generator".*', "", page.read_text(encoding="utf-8"))
    parts = parts_of("a.xlsx")
    del parts["docProps/custom.xml"]
    book = openpyxl.load_workbook("a.xlsx")
    book.remove(book.worksheets[0])
    book.save("resaved.xlsx")
    for path in (
        page,
        write("old.html", unmarked),
        Path("a.xlsx"),
        zipped("old.xlsx", parts),
        Path("resaved.xlsx"),
    ):
        with pytest.raises(OwnOutputError, match="this program wrote"):
            understand(path)


def test_a_depots_own_table_of_contents_is_not_ours():
    path = workbook("log.xlsx", {"Зміст": [["Журнал"], ["Ремонти", "1. Березень"]], "1 Березень": ROWS})
    assert understand(path)["unit"] == ["1"]


def test_passwords(cases):
    locked_ods = edited(
        ods({"log": ROWS}),
        "META-INF/manifest.xml",
        lambda part: part.replace(b"></", b"><manifest:encryption-data/></"),
    )
    # The record after the first becomes FILEPASS.
    locked_xls = xls({"log": ROWS})
    locked_xls.write_bytes(
        locked_xls.read_bytes().replace(b"\xe1\x00\x02\x00\xb0\x04", b"\x2f\x00\x02\x00\x01\x00", 1)
    )
    for path in cases / "field/password/log.xlsx", locked_ods, locked_xls:
        with pytest.raises(InputError, match="protected by a password"):
            understand(path)


@pytest.mark.parametrize("title", [[], ["Ремонт"], ["Registro de averías", ""]])
def test_a_refusal_quotes_the_header(title):
    rows = [f"9{n};Tipo {n};1{n}/03/2025;C" for n in range(3, 6)]
    with pytest.raises(InputError, match=r"headers are: Coche, Clase, Inicio, Estado\."):
        understand(write("log.csv", *title, "Coche;Clase;Inicio;Estado", *rows))


def test_a_file_with_no_header_is_told_so():
    with pytest.raises(InputError, match="there is no header"):
        understand(write("log.csv", *[",".join(ROWS[1])] * 3))


def test_a_record_that_cannot_be_read_is_no_title():
    read = understand(
        write("log.csv", "unit,kind,start", "EX1,НР,13.03.2025", "EX2,x,березень", "Майстер,Іван,Бут")
    )
    assert (read.problems, read.reading.filtered) == ([(3, "bad-start")], 1)


def shared_xlsx():
    with xlsxwriter.Workbook("log.xlsx") as book:
        book.add_worksheet().write_column(0, 0, [LONG] * 50)
    return Path("log.xlsx")


def repeated_ods():
    repeated = b'<table:table-row table:number-rows-repeated="50">'
    return edited(
        ods({"log": [[LONG]]}), "content.xml", lambda part: part.replace(b"<table:table-row>", repeated)
    )


def spanned_html():
    return write("log.html", f"<table><tr><td rowspan=50>{LONG}<td>a", "<tr><td>a" * 49)


def merged_xlsx():
    return workbook("log.xlsx", {"log": [[LONG, 1], *[[None, 1]] * 49]}, merged=["A1:A50"])


def shared_parquet():
    with duckdb.connect() as connection:
        connection.execute(
            "COPY (SELECT repeat('a', 32000) FROM range(50)) TO 'log.parquet' (COMPRESSION zstd)"
        )
    return Path("log.parquet")


@pytest.mark.parametrize(
    "make",
    [
        shared_xlsx,
        lambda: xls({"log": [[LONG]] * 50}),
        repeated_ods,
        spanned_html,
        merged_xlsx,
        shared_parquet,
    ],
)
def test_shared_text_is_refused_before_it_is_written_out(make, monkeypatch):
    monkeypatch.setattr(limits, "TEXT_CHARACTERS", 1_000_000)
    monkeypatch.setattr(sheets, "stage_rows", None)
    with pytest.raises(InputError, match="The limit is 1,000,000 characters"):
        understand(make())


TROUBLES = [
    RuntimeError("Query interrupted"),
    duckdb.InterruptException("Interrupted"),
    duckdb.IOException("Could not write file: No space left on device"),
    OSError(errno.ENOSPC, "No space left on device"),
    OSError(errno.EFBIG, "File too large"),
]


@pytest.mark.parametrize("trouble", TROUBLES, ids=repr)
def test_an_interrupt_or_a_full_disk_passes_up(trouble, monkeypatch):
    def fail(*_):
        raise trouble

    monkeypatch.setattr(Stage, "table", fail)
    for save in as_xlsx, as_xls, as_html, as_parquet:
        with pytest.raises(type(trouble)):
            understand(save(ROWS))
    with pytest.raises(type(trouble)):
        understand(write("log.toy", "a"), readers=[Reader("toy", (".toy",), fail)])
