"""One import: the files it reads, entered in the store's history."""

import hashlib
from dataclasses import astuple, dataclass
from datetime import datetime
from typing import Literal

from duckdb import DuckDBPyConnection

from rolling_stock.domain.imports import FileSummary
from rolling_stock.domain.series import Catalog
from rolling_stock.intake.forms.verdicts import Reading
from rolling_stock.intake.staging.stage import Stage, literal, literals
from rolling_stock.store.adoption import adopt_series
from rolling_stock.store.history import SUMMARY_COLUMNS
from rolling_stock.store.merging import Merge, merge_log, merge_register

Role = Literal["log", "fleet"]


@dataclass(frozen=True)
class Source:
    name: str
    role: Role
    sha256: str
    mapping: str
    """A digest of the mapping, or empty if there is none."""


@dataclass(frozen=True)
class EarlierReading:
    file_id: int
    import_number: int
    mapping: str
    catalog: str
    summary: FileSummary


def digest_of(settings: object) -> str:
    return hashlib.sha256(repr(settings).encode()).hexdigest()


class Import:
    """It enters the history with its first file, so a run that brings nothing new leaves no trace."""

    def __init__(self, connection: DuckDBPyConnection, catalog: Catalog) -> None:
        self._connection = connection
        self._catalog = catalog
        self._catalog_digest = digest_of([(one.spellings, one.kinds) for one in catalog.values()])
        self.number: int | None = None

    def known_units(self) -> list[tuple[str, str]]:
        query = "SELECT series, unit FROM register UNION SELECT series, unit FROM records ORDER BY ALL"
        return self._connection.execute(query).fetchall()

    def already_read(self, source: Source) -> EarlierReading | None:
        """None if the file is new, or if another mapping or new series may now make more of it."""
        earlier = self._earlier_reading(source)
        if earlier and source.role == "fleet":
            # Going back to an older register puts it in force again.
            query = f"FROM files WHERE role = 'fleet' AND file_id > {earlier.file_id}"
            if self._connection.execute(query).fetchall():
                return None
        if earlier and source.mapping == earlier.mapping and earlier.catalog != self._catalog_digest:
            query = f"FROM problem_rows WHERE file_id = {earlier.file_id} AND code = 'unknown-kind' LIMIT 1"
            return None if self._connection.execute(query).fetchall() else earlier
        return earlier if earlier and source.mapping in ("", earlier.mapping) else None

    def _earlier_reading(self, source: Source) -> EarlierReading | None:
        rows = self._connection.execute(f"""
            SELECT file_id, import_number, mapping, catalog, {SUMMARY_COLUMNS} FROM files
            WHERE sha256 = '{source.sha256}' AND role = '{source.role}'
            ORDER BY file_id DESC LIMIT 1""").fetchall()
        return next(
            (EarlierReading(row[0], row[1], row[2], row[3], FileSummary(*row[4:])) for row in rows), None
        )

    def add(self, stage: Stage, source: Source, reading: Reading) -> tuple[int, FileSummary, Merge]:
        """Store a file's rows, and give its number in the store."""
        if self.number is None:
            self.number = stage.value("SELECT coalesce(max(number), 0) + 1 FROM imports")
            now = f"{datetime.now():%Y-%m-%d %H:%M:%S}"
            self._connection.execute(f"INSERT INTO imports VALUES ({self.number}, '{now}', false)")
        file_id = stage.value("SELECT coalesce(max(file_id), 0) + 1 FROM files")
        withdrawn = self._withdraw_earlier_reading(source, file_id)
        adopt_series(self._connection, self._catalog, reading.kept, file_id)
        if source.role == "log":
            merge = merge_log(stage, reading, file_id, self._catalog)
        else:
            merge = merge_register(stage, reading, file_id)
        counts = (
            reading.rows,
            merge.stored,
            reading.filtered,
            reading.repeats + merge.known,
            reading.set_aside,
        )
        summary = FileSummary(source.name, source.role, source.sha256, *counts, merge.corrected)
        values = ", ".join(literal(str(value)) for value in astuple(summary))
        self._connection.execute(f"""
            INSERT INTO files (file_id, import_number, mapping, catalog, sheets, builds_on, {SUMMARY_COLUMNS})
            VALUES ({file_id}, {self.number}, '{source.mapping}', '{self._catalog_digest}',
                {literals(table.grid.sheet for table in reading.tables)},
                {[*merge.builds_on, *withdrawn]}, {values})""")
        return file_id, summary, merge

    def _withdraw_earlier_reading(self, source: Source, file_id: int) -> list[int]:
        """A file read again under another mapping replaces what it was first taken to say."""
        earlier = self._earlier_reading(source)
        if earlier is None:
            return []
        for table in ("log_rows", "fleet_rows", "problem_rows"):
            self._connection.execute(f"""
                UPDATE {table} SET replaced_by = {file_id}
                WHERE file_id = {earlier.file_id} AND replaced_by IS NULL""")
        return [earlier.file_id]
