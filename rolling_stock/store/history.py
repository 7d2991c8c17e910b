"""The imports, and taking one back."""

from dataclasses import fields
from itertools import groupby

from duckdb import DuckDBPyConnection

from rolling_stock.domain.imports import FileSummary, ImportSummary
from rolling_stock.domain.series import Catalog
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import tr
from rolling_stock.store.file.schema import ROW_TABLES
from rolling_stock.store.reconcile.deriving import derive

_SUMMARY_COLUMNS = ", ".join(field.name for field in fields(FileSummary))


def list_imports(connection: DuckDBPyConnection) -> list[ImportSummary]:
    rows = connection.execute(f"""
        SELECT number, imported_at, {_SUMMARY_COLUMNS}
        FROM imports JOIN files ON import_number = number ORDER BY arrival""").fetchall()
    return [
        ImportSummary(number, imported_at, tuple(FileSummary(*row[2:]) for row in files))
        for (number, imported_at), files in groupby(rows, key=lambda row: row[:2])
    ]


def file_summary(connection: DuckDBPyConnection, file_id: int) -> FileSummary:
    [row] = connection.execute(f"SELECT {_SUMMARY_COLUMNS} FROM files WHERE file_id = {file_id}").fetchall()
    return FileSummary(*row)


def undo_import(connection: DuckDBPyConnection, catalog: Catalog, number: int) -> ImportSummary:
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
                "Import {number} was made by an earlier version, which did not keep the rows that later imports "
                "repeated, so they would be lost. First undo these, in this order: {later}.",
                number=number,
                later=later,
            )
        )
    for table in (*ROW_TABLES.values(), "problem_rows", "doubts"):
        connection.execute(f"DELETE FROM {table} WHERE file_id IN {files}")
    # The numbers of these files will be given again.
    for table in ("log_rows", "fleet_rows", "problem_rows"):
        connection.execute(f"UPDATE {table} SET frozen_by = NULL WHERE frozen_by IN {files}")
    connection.execute(f"UPDATE files SET precedes = NULL WHERE precedes IN {files}")
    connection.execute(f"DELETE FROM files WHERE import_number = {number}")
    connection.execute(f"UPDATE imports SET undone = true WHERE number = {number}")
    derive(connection, catalog)
    return imports[number]


def _built_on(connection: DuckDBPyConnection, number: int) -> list[int]:
    """Format 1's imports that rest on this one, directly or through others, newest first."""
    files = connection.execute("SELECT file_id, import_number, builds_on FROM files ORDER BY 1").fetchall()
    import_of = {file_id: one for file_id, one, _ in files}
    resting = {number}
    for _, one, bases in files:
        if any(import_of[base] in resting for base in bases):
            resting.add(one)
    return sorted(resting - {number}, reverse=True)
