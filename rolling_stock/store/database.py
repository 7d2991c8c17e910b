"""Opening the store, so that it holds all of a transaction or none of it."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from rolling_stock.domain.imports import ImportSummary, OpenDoubt, Problem, ProblemCount
from rolling_stock.domain.month import Month
from rolling_stock.intake.staging.stage import OFFLINE
from rolling_stock.language.errors import InputError, pass_on_interrupt
from rolling_stock.language.file_errors import check_name, put_in_place
from rolling_stock.language.sql_text import literal
from rolling_stock.language.text import Text, tr
from rolling_stock.store import doubts, history, problems
from rolling_stock.store.file import faults, schema

# Leaves room for Python within 4 GB. DuckDB spills the rest to disk.
_DEFAULT_MEMORY_LIMIT = "2GB"
# A report keeps about this much in Python for each unit, which in a vast fleet leaves DuckDB less.
_BYTES_A_UNIT, _BYTES_IN_ALL, _SHARE_BYTES = 15_000, 3.7e9, (1e9, 2e9)
_OLDEST_DUCKDB = "v1.4.0"


class Store:
    """`connection` resolves `records` and `register`, which hold what is current."""

    def __init__(self, connection: duckdb.DuckDBPyConnection, path: Path) -> None:
        self.connection = connection
        self.path = path
        self._draft: Path | None = None
        self._format = 0
        self._backup: Path | None = None
        self.changed = False
        """Whether a transaction has been kept."""
        self.notes: list[Text] = []

    @contextmanager
    def transaction(self, *, keep: bool = True) -> Iterator[None]:
        """All or nothing. Without `keep`, nothing."""
        self.connection.begin()
        try:
            schema.migrate(self.connection, self._format)
            yield
        except BaseException:
            with suppress(duckdb.Error):
                # After Ctrl+C its other threads would first finish their work.
                self.connection.interrupt()
                self.connection.rollback()
            raise
        if not keep:
            self.connection.rollback()
            return
        self.connection.commit()
        self._format = len(schema.MIGRATIONS)
        if self._backup:
            self.notes.append(faults.migrated(self.path, self._backup))
            self._backup = None
        self.changed = not self._draft
        # Until this, the import is only in the write-ahead log, which a copy of the file would lack.
        self.connection.execute("CHECKPOINT store")
        if self._draft:
            self._publish(self._draft)

    def leave_room(self, units: int) -> None:
        """For a report on so many units, where the user has set no limit."""
        least, most = _SHARE_BYTES
        share = max(least, min(most, _BYTES_IN_ALL - _BYTES_A_UNIT * units))
        self.connection.execute(f"SET memory_limit = '{share:.0f}B'")

    def imports(self) -> list[ImportSummary]:
        return history.list_imports(self.connection)

    def problem_counts(self) -> list[ProblemCount]:
        return problems.count_problems(self.connection)

    def problems(self, limit: int) -> list[Problem]:
        return problems.list_problems(self.connection, limit)

    def doubts(self, month: Month) -> list[OpenDoubt]:
        return doubts.standing(self.connection, month)

    def _open(self, *, write: bool, as_it_is: bool) -> None:
        _check_signature(self.path)
        # Opening for writing may change a file, so first make sure that it is ours and sound.
        self._attach(self.path, write=False)
        version = schema.stored_format(self.connection)
        if version is None:
            raise faults.foreign(self.path)
        if version > len(schema.MIGRATIONS):
            raise faults.newer(self.path)
        self._format = version
        outdated = version < len(schema.MIGRATIONS) and not as_it_is
        has_log = _log_of(self.path).exists()
        if write or outdated or as_it_is or (has_log and os.access(self.path, os.W_OK)):
            self._read_every_block()
            self._detach()
            if has_log:  # A killed run left it.
                self._attach(self.path, write=True)
                self.connection.execute("CHECKPOINT store")
                self._detach()
            if outdated:
                self._save_copy(version)
            self._attach(self.path, write=write or outdated)
        if outdated and not write:
            with self.transaction():
                pass

    def _read_every_block(self) -> None:
        """DuckDB verifies a block's checksum only when it reads the block."""
        query = "SELECT table_name FROM duckdb_tables() WHERE database_name = 'store'"
        tables = {name for (name,) in self.connection.execute(query).fetchall()}
        if not tables >= schema.LASTING_TABLES:
            raise faults.damaged(self.path)
        for table in filter(str.isidentifier, tables):
            self.connection.execute(f"SELECT max(hash(COLUMNS(*))) FROM {table}").fetchall()

    def _save_copy(self, version: int) -> None:
        """The earlier program cannot open a migrated store. The copy goes again if no migration is kept."""
        names = (f"{self.path.stem}.format-{version}{f'-{n}' * (n > 1)}{self.path.suffix}" for n in count(1))
        self._backup = next(path for path in map(self.path.with_name, names) if not path.exists())
        draft = self._backup.with_name(f".{self._backup.name}.unfinished")
        try:
            shutil.copyfile(self.path, draft)
            with draft.open("ab") as file:
                os.fsync(file.fileno())
            put_in_place(draft, self._backup)
        except PermissionError as error:
            raise faults.unusable(self.path, error.strerror) from None
        finally:
            _remove(draft)

    def _create(self) -> None:
        """A new store is built under another name, so that its own never names half of one."""
        draft = self.path.with_name(f".{self.path.name}.unfinished")
        if draft.exists():
            self._claim_abandoned(draft)
        _remove(draft)
        self._attach(draft, write=True)
        self._draft = draft

    def _claim_abandoned(self, draft: Path) -> None:
        """Refuses if another run is still writing the draft."""
        try:
            self._attach(draft, write=True)
            self._detach()
        except duckdb.Error as error:
            if faults.is_lock(error):
                raise

    def _publish(self, draft: Path) -> None:
        self._detach()
        # A deleted store's log must not be replayed into this one.
        _log_of(self.path).unlink(missing_ok=True)
        try:
            put_in_place(draft, self.path)
        except PermissionError as error:
            raise faults.unusable(self.path, error.strerror) from None
        self._draft, self.changed = None, True
        self._attach(self.path, write=True)

    def _attach(self, path: Path, *, write: bool) -> None:
        mode = f"READ_ONLY {not write}" if path.exists() else f"STORAGE_VERSION '{_OLDEST_DUCKDB}'"
        self.connection.execute(
            f"ATTACH {literal(str(path.absolute()))} AS store (TYPE duckdb, {mode}); USE store"
        )

    def _detach(self) -> None:
        self.connection.execute("USE memory; DETACH store")

    def _close(self) -> None:
        self.connection.interrupt()
        self.connection.close()
        for unfinished in filter(None, (self._draft, self._backup)):
            _remove(unfinished)


@contextmanager
def open_store(
    path: Path, *, write: bool, memory_limit: str | None = None, as_it_is: bool = False
) -> Iterator[Store]:
    """A store that does not exist comes to be with its first transaction.

    `as_it_is` is for copying its file: it is checked in full, and keeps its format.
    """
    check_name(path)
    with TemporaryDirectory(prefix="rolling-stock-", ignore_cleanup_errors=True) as spill:
        store = Store(duckdb.connect(config={"temp_directory": spill}), path)
        try:
            store.connection.execute(OFFLINE)
            # A commit that also checkpoints could fail on a full disk after the change was made.
            store.connection.execute("SET checkpoint_threshold = '1TB'")
            _limit_memory(store.connection, memory_limit or _DEFAULT_MEMORY_LIMIT)
            if _exists(path):
                store._open(write=write, as_it_is=as_it_is)
            elif write:
                store._create()
            else:
                raise faults.missing(path)
            yield store
        except Exception as error:
            pass_on_interrupt(error)
            refusal = error if isinstance(error, InputError) else faults.refusal(path, error)
            if refusal and store.changed and write:
                raise faults.after_storing(path, refusal) from None
            if refusal and refusal is not error:
                raise refusal from None
            raise
        finally:
            store._close()


def is_outdated(path: Path) -> bool:
    """A quick look at its format. Whatever else is wrong is left for `open_store` to say."""
    with suppress(duckdb.Error), duckdb.connect() as connection:
        connection.execute(
            f"{OFFLINE} ATTACH {literal(str(path.absolute()))} AS store (TYPE duckdb, READ_ONLY); USE store"
        )
        return 0 < (schema.stored_format(connection) or 0) < len(schema.MIGRATIONS)
    return False


def _limit_memory(connection: duckdb.DuckDBPyConnection, limit: str) -> None:
    try:
        connection.execute(f"SET memory_limit = {literal(limit)}")
    except duckdb.Error:
        raise InputError(
            tr('"{text}" is not an amount of memory. Write it like memory_limit = "2GB".', text=limit)
        ) from None


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except OSError as error:
        check_name(path, error)
        raise faults.unusable(path, error.strerror) from None


def _check_signature(path: Path) -> None:
    """DuckDB would take a CSV or SQLite file for something it can open."""
    try:
        with path.open("rb") as file:
            start = file.read(12)
    except PermissionError:
        return  # So Windows answers while another program has the store open. DuckDB tells which it is.
    except OSError as error:
        raise faults.unusable(path, error.strerror) from None
    if start[8:] != b"DUCK":
        raise faults.foreign(path)


def _log_of(path: Path) -> Path:
    return path.with_name(path.name + ".wal")


def _remove(path: Path) -> None:
    with suppress(OSError):
        _log_of(path).unlink(missing_ok=True)
        path.unlink(missing_ok=True)
