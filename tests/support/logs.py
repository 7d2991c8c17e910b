"""Writing small logs, and looking at what the store made of them."""

import csv
from datetime import datetime
from functools import cache
from pathlib import Path

import openpyxl

from rolling_stock.importing.loading import load_files
from rolling_stock.plugin_api.registry import load_registry
from rolling_stock.store import open_store

DB = Path("depot.duckdb")
HEADER = "unit,series,kind,start,end"
registry = cache(load_registry)


def at(text):
    return datetime.fromisoformat(text) if text else None


def write(name, *lines, encoding="utf-8"):
    path = Path(name)
    path.write_bytes("".join(line + "\n" for line in lines).encode(encoding))
    return path


def workbook(name, sheets, merged=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for area in merged:
            sheet.merge_cells(area)
    book.save(name)
    return Path(name)


def load(*files, fleet=None, mapping=None, db=DB, plugins=None, mode=""):
    """One import. `mapping` is a path or the text of a mapping."""
    mapping = write("mapping.toml", mapping) if isinstance(mapping, str) else mapping
    with open_store(Path(db), write=True) as store, store.transaction():
        result = load_files(
            store, files, fleet=fleet, mapping=mapping, registry=plugins or registry(), mode=mode
        )
    for file in result.files:
        assert file.rows == file.stored + file.filtered + file.repeats + file.set_aside
    return result


def query(sql, db=DB):
    with open_store(Path(db), write=False) as store:
        return store.connection.execute(sql).fetchall()


def column(expression, db=DB):
    """From the current records, in the order of their files and rows."""
    sql = f"SELECT {expression} FROM standing_rows ORDER BY file_id, sheet, row"
    return [row[0] if len(row) == 1 else row for row in query(sql, db)]


def problems(db=DB):
    with open_store(Path(db), write=False) as store:
        return store.problems(1000)


def faults(db=DB):
    return [(problem.row, problem.code) for problem in problems(db)]


def contents(db=DB):
    """All that a report can see."""
    with open_store(Path(db), write=False) as store:
        tables = [
            store.connection.sql(f"SELECT {what} ORDER BY ALL").fetchall()
            for what in ("* EXCLUDE (open_until) FROM records", "* FROM register")
        ]
        return *tables, store.problems(1000), store.imports()


def said(texts):
    return "\n".join(map(str, texts))


def read_csv(text):
    return list(csv.DictReader(text.splitlines(keepends=True)))
