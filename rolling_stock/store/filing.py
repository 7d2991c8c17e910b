"""One import: each file's rows as read, entered in the store's history."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from duckdb import DuckDBPyConnection

from rolling_stock.domain.imports import Mode, Role
from rolling_stock.domain.series import Catalog
from rolling_stock.intake.forms.log import RECORD_VALUES
from rolling_stock.intake.forms.mileage import MILEAGE_VALUES, stored_entries
from rolling_stock.intake.forms.register import REGISTER_VALUES
from rolling_stock.intake.forms.verdicts import Reading
from rolling_stock.intake.identity.known import Known
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.language.sql_text import literal, literals
from rolling_stock.store.file.schema import MIGRATIONS, ROW_TABLES
from rolling_stock.store.reconcile.sequence import StoredFile, among, standing_files

_VALUES = {"log": RECORD_VALUES, "fleet": REGISTER_VALUES, "mileage": MILEAGE_VALUES}
_COMMONEST = (
    "SELECT {column} FROM {rows} AND {column} IS NOT NULL GROUP BY ALL ORDER BY count(*) DESC, 1 LIMIT 2000"
)


@dataclass(frozen=True)
class Source:
    name: str
    role: Role
    sha256: str
    mapping: str
    """A digest of the mapping, or empty if there is none."""
    mode: Mode = ""


def digest_of(settings: object) -> str:
    return hashlib.sha256(repr(settings).encode()).hexdigest()


class Import:
    """It enters the history with its first file, so a run that brings nothing new leaves no trace."""

    def __init__(self, connection: DuckDBPyConnection, catalog: Catalog) -> None:
        self._connection = connection
        self._catalog = catalog
        self._catalog_digest = digest_of([(one.spellings, one.kinds) for one in catalog.values()])
        self.number: int | None = None

    def known(self, currency: str | None, sha256: str) -> Known:
        """Without what an earlier reading of the same file said."""
        others = among("file_id", (one for one in standing_files(self._connection) if one.sha256 != sha256))
        rows = f"standing_rows WHERE {others}"
        query = f"SELECT series, unit FROM fleet_rows WHERE {others} UNION SELECT series, unit FROM {rows} ORDER BY ALL"
        names = {
            name: [
                text
                for (text,) in self._connection.execute(_COMMONEST.format(column=name, rows=rows)).fetchall()
            ]
            for name in ("component", "repairer", "depot")
        }
        return Known(self._catalog, self._connection.execute(query).fetchall(), names, currency)

    def earlier_reading(self, source: Source) -> StoredFile | None:
        files = reversed(standing_files(self._connection))
        return next((one for one in files if (one.sha256, one.role) == (source.sha256, source.role)), None)

    def is_asked_anew(self, source: Source, earlier: StoredFile) -> bool:
        """Whether another mapping or flag, or a new series, may now make something else of the file."""
        if source.mapping != earlier.mapping or (
            source.role == "log" and source.mode not in ("", earlier.mode)
        ):
            return True
        if self._goes_last(source):
            return [one for one in standing_files(self._connection) if one.role == source.role][-1] != earlier
        return earlier.catalog != self._catalog_digest and self._has_unknown_words(earlier)

    def _goes_last(self, source: Source) -> bool:
        return source.mode == "replace"

    def _has_unknown_words(self, file: StoredFile) -> bool:
        query = f"""
            SELECT 1 FROM problem_rows WHERE file_id = {file.file_id} AND code = 'unknown-kind' UNION ALL
            SELECT 1 FROM log_rows WHERE file_id = {file.file_id} AND fault_text IS NOT NULL AND component IS NULL
            LIMIT 1"""
        return bool(self._connection.execute(query).fetchall())

    def reads_as_before(self, stage: Stage, reading: Reading, earlier: StoredFile) -> bool:
        """An earlier release's reader knew less. If the file says nothing more now, it counts as read by this one."""
        role = earlier.role
        # A series that other files told, and the kind that follows from it, are no part of the reading.
        names = (
            name
            for name in ("row", *_VALUES[role])
            if name not in ("cancelled", "series", "kind", "kind_class")
        )
        values = ", ".join(
            [*names, "if({told}, NULL, series)", *["if({told}, NULL, kind)"] * (role == "log")]
        )
        counts = stage.rows(f"SELECT filtered, set_aside FROM files WHERE file_id = {earlier.file_id}")
        own = f"{ROW_TABLES[role]} WHERE file_id = {earlier.file_id}" + " AND NOT combined" * (role == "log")
        kept = stored_entries(reading.kept) if role == "mileage" else reading.kept
        cancelled = stage.value(f"SELECT count(*) FROM {kept} WHERE cancelled") if role == "log" else 0
        stored = f"SELECT {values.format(told='series_inferred')} FROM {own}"
        read = f"SELECT {values.format(told='len(series_read) = 0')} FROM {kept}"
        # Format 1 did not keep the rows that earlier files had.
        differences = f"({stored} EXCEPT {read})" + f" UNION ALL ({read} EXCEPT {stored})" * (
            not earlier.frozen
        )
        is_same = counts == [(reading.filtered + cancelled, reading.set_aside)] and not stage.rows(
            f"{differences} LIMIT 1"
        )
        if is_same:
            stage.connection.execute(
                f"UPDATE files SET read_in_format = {len(MIGRATIONS)} WHERE file_id = {earlier.file_id}"
            )
        return is_same

    def add(self, stage: Stage, source: Source, reading: Reading, earlier: StoredFile | None) -> int:
        """Keep a file's rows, and give its number. They stand only once the records are derived again."""
        if self.number is None:
            self.number = stage.value("SELECT coalesce(max(number), 0) + 1 FROM imports")
            now = f"{datetime.now():%Y-%m-%d %H:%M:%S}"
            self._connection.execute(f"INSERT INTO imports VALUES ({self.number}, '{now}', false, NULL)")
        file_id: int = stage.value("SELECT coalesce(max(file_id), 0) + 1 FROM files")
        self._keep_rows(source.role, reading, file_id)
        last_start, cancelled, known, corrected = self._measure(stage, source.role, file_id)
        stored = reading.rows - reading.filtered - reading.repeats - reading.set_aside - cancelled - known
        older_than = earlier.older_than if earlier and earlier.older_than and not source.mode else "NULL"
        mode = source.mode or (earlier.mode if earlier else "")
        self._connection.execute(f"""
            INSERT INTO files BY NAME
            SELECT {file_id} AS file_id, {file_id} AS arrival, {self.number} AS import_number,
                {literal(source.name)} AS name, '{source.role}' AS role, '{source.sha256}' AS sha256,
                '{source.mapping}' AS mapping, '{self._catalog_digest}' AS catalog, '{mode}' AS mode,
                {not self._goes_last(source)} AS keeps_place, {literal(last_start)} AS last_start,
                {literals(reading.sheets)} AS sheets, {len(MIGRATIONS)} AS read_in_format, {reading.rows} AS rows,
                {stored} AS stored, {reading.filtered + cancelled} AS filtered, {corrected} AS corrected,
                {older_than} AS older_than, {reading.repeats + known} AS repeats,
                {reading.set_aside} AS set_aside""")
        return file_id

    def _keep_rows(self, role: Role, reading: Reading, file_id: int) -> None:
        values, clues = ", ".join(_VALUES[role]), "unit"
        kept = stored_entries(reading.kept) if role == "mileage" else reading.kept
        if role == "mileage":
            clues += ", start, finish"
        if role == "log":
            # Only a series that may yet change needs the kind as it was typed.
            values += (
                f", if(list_contains({literals(self._catalog)}, series_read), NULL, kind_text) AS kind_text"
            )
            clues += ", kind, start, finish"
        self._connection.execute(f"""
            INSERT INTO {ROW_TABLES[role]} BY NAME
            SELECT {file_id} AS file_id, sheet, row, series_read = '' AS series_inferred, {values} FROM {kept};
            INSERT INTO problem_rows BY NAME
            SELECT {file_id} AS file_id, sheet, row, code, set_aside, cells, original, false AS retired, {clues}
            FROM {reading.problems} JOIN {reading.parsed} USING (sheet, row)""")

    def _measure(self, stage: Stage, role: Role, file_id: int) -> tuple[str | None, int, int, int]:
        """Its last start, and how many of its rows are cancelled, known already, and corrections."""
        own = f"{ROW_TABLES[role]} AS new WHERE file_id = {file_id}"
        if role == "log":
            [(last, cancelled)] = stage.rows(
                f"SELECT max(start)::VARCHAR, count(*) FILTER (cancelled) FROM {own}"
            )
            return last, cancelled, 0, 0
        if role == "mileage":
            return None, 0, 0, 0
        listed = "EXISTS (FROM register AS old WHERE old.series = new.series AND old.unit = new.unit {})"
        same = " ".join(
            f"AND coalesce(new.{name}, old.{name}) IS NOT DISTINCT FROM old.{name}"
            for name in REGISTER_VALUES
        )
        same += " AND new.withdrawn IS NOT DISTINCT FROM old.withdrawn"
        [(known, present)] = stage.rows(
            f"SELECT count(*) FILTER ({listed.format(same)}), count(*) FILTER ({listed.format('')}) FROM {own}"
        )
        return None, 0, known, present - known

    def order_by_dates(self, file_ids: Sequence[int]) -> None:
        """Put a folder's logs in the order of their last rows. Among equals, the order given decides."""
        files = {one.file_id: one for one in standing_files(self._connection) if one.role == "log"}
        ranked = sorted(
            (files[one] for one in dict.fromkeys(file_ids) if one in files),
            key=lambda one: one.last_start or datetime.max,
        )
        arrivals = iter(sorted(one.file_id for one in ranked if one.position is None))
        for index, file in enumerate(ranked):
            if file.position is None:
                later = (
                    one
                    for one in ranked[index:]
                    if one.position is not None and one.last_start != file.last_start
                )
                precedes = next((one.file_id for one in later if file.keeps_place), "NULL")
                self._connection.execute(
                    f"UPDATE files SET arrival = {next(arrivals)}, precedes = {precedes} WHERE file_id = {file.file_id}"
                )
