"""The imports, and taking one back."""

from dataclasses import fields
from itertools import groupby

from duckdb import DuckDBPyConnection

from rolling_stock.domain.imports import FileSummary, ImportSummary
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import tr
from rolling_stock.store.adoption import disown_series

SUMMARY_COLUMNS = ", ".join(field.name for field in fields(FileSummary))


def list_imports(connection: DuckDBPyConnection) -> list[ImportSummary]:
    rows = connection.execute(f"""
        SELECT number, imported_at, {SUMMARY_COLUMNS}
        FROM imports JOIN files ON import_number = number ORDER BY file_id""").fetchall()
    return [
        ImportSummary(number, imported_at, tuple(FileSummary(*row[2:]) for row in files))
        for (number, imported_at), files in groupby(rows, key=lambda row: row[:2])
    ]


def undo_import(connection: DuckDBPyConnection, number: int) -> ImportSummary:
    """Leave the store as if the import had never been made. Its number is not used again."""
    imports = {one.number: one for one in list_imports(connection)}
    if number not in imports:
        raise InputError(
            tr('The store has no import {number}. "rolling-stock imports" lists those it has.', number=number)
        )
    files = f"(SELECT file_id FROM files WHERE import_number = {number})"
    if later := _built_on(connection, number):
        raise InputError(
            tr(
                "Later imports repeat or correct rows of import {number}, and would lose them. "
                "First undo these, in this order: {later}.",
                number=number,
                later=later,
            )
        )
    for table in ("log_rows", "fleet_rows", "problem_rows"):
        connection.execute(f"DELETE FROM {table} WHERE file_id IN {files}")
        connection.execute(f"UPDATE {table} SET replaced_by = NULL WHERE replaced_by IN {files}")
    disown_series(connection, files)
    connection.execute(f"DELETE FROM files WHERE import_number = {number}")
    connection.execute(f"UPDATE imports SET undone = true WHERE number = {number}")
    return imports[number]


def _built_on(connection: DuckDBPyConnection, number: int) -> list[int]:
    """The imports that rest on this one, directly or through others, newest first."""
    files = connection.execute("SELECT file_id, import_number, builds_on FROM files ORDER BY 1").fetchall()
    import_of = {file_id: one for file_id, one, _ in files}
    resting = {number}
    for _, one, bases in files:
        if any(import_of[base] in resting for base in bases):
            resting.add(one)
    return sorted(resting - {number}, reverse=True)
