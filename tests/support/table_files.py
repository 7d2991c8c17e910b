"""Rows of text, written in each format by other means than those that read it."""

import csv
import io
import struct
from html import escape
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import docx
import duckdb
import pandas as pd
import xlwt

from support.logs import workbook


def as_text(rows, separator=";", encoding="utf-8", newline="\r\n", name="log.csv"):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=newline).writerows(rows)
    Path(name).write_bytes(text.getvalue().encode(encoding))
    return Path(name)


def as_xlsx(rows):
    return workbook("log.xlsx", {"log": rows})


def as_html(rows):
    body = "".join("<tr>" + "".join(f"<td>{escape(cell)}</td>" for cell in row) + "</tr>\n" for row in rows)
    Path("log.xls").write_text(f"<html><style>td {{}}</style><table>{body}</table></html>", encoding="utf-8")
    return Path("log.xls")


def as_parquet(rows):
    with duckdb.connect() as connection:
        connection.from_df(pd.DataFrame(rows[1:], columns=rows[0])).write_parquet("log.parquet")
    return Path("log.parquet")


def ods_cell(text, attributes=""):
    value = f'office:value-type="string"><text:p>{escape(text)}</text:p>' if text else ">"
    return f"<table:table-cell {attributes} {value}</table:table-cell>"


def as_ods(rows, cell=ods_cell):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "manifest")
    )
    body = "".join(f"<table:table-row>{''.join(map(cell, row or ['']))}</table:table-row>" for row in rows)
    with ZipFile("log.ods", "w", ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", f"<manifest:manifest {spaces}/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="log">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return Path("log.ods")


def as_xls(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("log")
    for row, cells in enumerate(rows):
        for index, cell in enumerate(cells):
            sheet.write(row, index, cell)
    book.save("log.xls")
    return Path("log.xls")


def as_word(rows, name="log.docx"):
    document = docx.Document()
    table = document.add_table(0, max(map(len, rows)))
    for row in rows:
        for cell, text in zip(table.add_row().cells, row, strict=False):
            cell.text = text
    document.save(name)
    return Path(name)


def as_dbase(rows, encoding="cp866", deleted=(), types=None):
    """dBase III, whose every field is 24 bytes of text unless `types` gives its letter and width."""
    head, *records = rows
    fields = [(types or {}).get(name, ("C", 24)) for name in head]
    widths = [width for _, width in fields]
    content = struct.pack("<4BIHH20x", 3, 125, 4, 1, len(records), 33 + 32 * len(head), 1 + sum(widths))
    for name, (kind, width) in zip(head, fields, strict=True):
        content += struct.pack("<11sc4xB15x", name.encode(encoding), kind.encode(), width)
    content += b"\r"
    for number, cells in enumerate(records, 2):
        content += b"*" if number in deleted else b" "
        content += b"".join(
            cell.encode(encoding).ljust(width) for cell, width in zip(cells, widths, strict=True)
        )
    Path("log.dbf").write_bytes(content + b"\x1a")
    return Path("log.dbf")
