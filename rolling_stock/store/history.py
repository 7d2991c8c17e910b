"""The imports, and taking one back or putting it in force again."""

from dataclasses import fields
from datetime import datetime
from itertools import groupby

from duckdb import DuckDBPyConnection

from rolling_stock.domain.imports import FileSummary, ImportSummary, Role
from rolling_stock.domain.month import Month
from rolling_stock.domain.series import Catalog
from rolling_stock.language.doors import by_door
from rolling_stock.language.errors import InputError
from rolling_stock.language.sql_text import literal
from rolling_stock.language.text import tr
from rolling_stock.store.reconcile.deriving import derive
from rolling_stock.store.reconcile.older_copies import place_older_copies

_SUMMARY_COLUMNS = ", ".join(field.name for field in fields(FileSummary))


def list_imports(connection: DuckDBPyConnection, *, undone: bool = False) -> list[ImportSummary]:
    rows = connection.execute(f"""
        SELECT number, imported_at, {_SUMMARY_COLUMNS}
        FROM imports JOIN files ON import_number = number WHERE undone = {undone} ORDER BY arrival""").fetchall()
    return [
        ImportSummary(number, imported_at, tuple(FileSummary(*row[2:]) for row in files))
        for (number, imported_at), files in groupby(rows, key=lambda row: row[:2])
    ]


def months_of_files(connection: DuckDBPyConnection) -> dict[tuple[str, Role], tuple[Month, Month]]:
    """The first and the last month of each log and mileage sheet, by its digest and role."""
    rows = connection.execute("""
        SELECT sha256, role, min(moment), max(moment) FROM files JOIN (
            SELECT file_id, start AS moment FROM log_rows WHERE NOT combined AND start IS NOT NULL
            UNION ALL SELECT file_id, finish - INTERVAL 1 SECOND FROM mileage_rows) USING (file_id)
        GROUP BY ALL""").fetchall()
    return {(digest, role): (Month.of(first), Month.of(last)) for digest, role, first, last in rows}


def file_summary(connection: DuckDBPyConnection, file_id: int) -> FileSummary:
    [row] = connection.execute(f"SELECT {_SUMMARY_COLUMNS} FROM files WHERE file_id = {file_id}").fetchall()
    return FileSummary(*row)


def undo_import(connection: DuckDBPyConnection, catalog: Catalog, number: int) -> ImportSummary:
    """Leave the records as if the import had never been made. Its rows are kept, so that it can be redone."""
    summary = _find(connection, number, undone=False)
    standing = {one.number for one in list_imports(connection)}
    if later := sorted(_built_on(connection, number) & standing, reverse=True):
        raise InputError(
            tr(
                "Import {number} was made by an earlier version, which did not keep the rows that later imports "
                "repeated, so they would be lost. First undo these, in this order: {later}.",
                number=number,
                later=later,
            )
        )
    _mark(connection, catalog, number, undone=True)
    return summary


def redo_import(connection: DuckDBPyConnection, catalog: Catalog, number: int) -> ImportSummary:
    """Its files stand again in their old places."""
    summary = _find(connection, number, undone=True)
    undone = (one.number for one in list_imports(connection, undone=True))
    if bases := [one for one in undone if number in _built_on(connection, one)]:
        raise InputError(
            tr("Import {number} rests on others. First redo these: {bases}.", number=number, bases=bases)
        )
    _mark(connection, catalog, number, undone=False)
    return summary


def answers_of(connection: DuckDBPyConnection, number: int) -> str | None:
    query = f"SELECT answers FROM imports WHERE number = {number}"
    return next((answers for (answers,) in connection.execute(query).fetchall()), None)


def sign_import(connection: DuckDBPyConnection, number: int, answers: str) -> None:
    """For an import that was prepared some time before it is stored."""
    connection.execute(f"""
        UPDATE imports SET answers = {literal(answers)}, imported_at = '{datetime.now():%Y-%m-%d %H:%M:%S}'
        WHERE number = {number}""")


def _find(connection: DuckDBPyConnection, number: int, *, undone: bool) -> ImportSummary:
    for one in list_imports(connection, undone=undone):
        if one.number == number:
            return one
    raise InputError(
        by_door(
            tr(
                'The store has no import {number}. "rolling-stock imports" lists those it has.', number=number
            ),
            tr(
                "Import {number} was undone or redone meanwhile. Look at the list as it is now.",
                number=number,
            ),
        )
    )


def _mark(connection: DuckDBPyConnection, catalog: Catalog, number: int, *, undone: bool) -> None:
    connection.execute(f"UPDATE imports SET undone = {undone} WHERE number = {number}")
    copies = connection.execute("SELECT file_id FROM files WHERE older_than IS NOT NULL").fetchall()
    place_older_copies(connection, [file_id for (file_id,) in copies])
    derive(connection, catalog)


def _built_on(connection: DuckDBPyConnection, number: int) -> set[int]:
    """Format 1's imports that rest on this one, directly or through others."""
    files = connection.execute("SELECT file_id, import_number, builds_on FROM files ORDER BY 1").fetchall()
    import_of = {file_id: one for file_id, one, _ in files}
    resting = {number}
    for _, one, bases in files:
        if any(import_of[base] in resting for base in bases):
            resting.add(one)
    return resting - {number}
