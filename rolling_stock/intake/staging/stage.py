"""The temporary tables and files in which one file is taken apart."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection

from rolling_stock.intake.staging import limits
from rolling_stock.language.errors import InputError
from rolling_stock.language.sql_text import literal
from rolling_stock.language.text import Text

Progress = Callable[[Text], None]

# Without these DuckDB reaches for the network, and draws on standard output.
OFFLINE = """
    SET autoinstall_known_extensions = false;
    SET autoload_known_extensions = false;
    SET enable_progress_bar = false;
"""


class UnsettledError(InputError):
    """The file reads in two ways, and the mapping's `key` chooses between them."""

    def __init__(self, key: str, message: Text) -> None:
        super().__init__(message)
        self.key = key


class Stage:
    """Also gathers what the user should be told about the file."""

    def __init__(self, connection: DuckDBPyConnection, file: str, scratch: Path) -> None:
        self.connection = connection
        self.file = file
        self.scratch = scratch
        self.notes: list[Text] = []
        self.warnings: list[Text] = []
        self.guessed: set[str] = set()
        """The mapping's keys that would settle what a warning had to guess."""
        self._tables: list[str] = []
        self._numbers = count()
        self._characters = 0

    def count_text(self, characters: int) -> None:
        """Called before text that the file holds once is copied to every cell that shows it."""
        self._characters += characters
        limits.check_text(self.file, self._characters, limits.TEXT_CHARACTERS)

    def rows(self, query: str) -> list[tuple[Any, ...]]:
        return self.connection.execute(query).fetchall()

    def value(self, query: str) -> Any:
        rows = self.rows(query)
        return rows[0][0] if rows else None

    def distinct(self, expression: str, source: str) -> list[str]:
        query = f"SELECT DISTINCT {expression} AS text FROM {source}"
        return sorted(text for (text,) in self.rows(query) if text is not None)

    def table(self, query: str) -> str:
        """Keep a query's result, and give the name of its table."""
        name = f"staged_{next(self._numbers)}"
        self.connection.execute(f"CREATE TEMP TABLE {name} AS {query}")
        self._tables.append(name)
        return name

    def lookup(self, rows: Iterable[Sequence[object]], /, **types: str) -> str:
        """A table of answers worked out in Python, with these columns and SQL types."""
        columns = list(zip(*rows, strict=True)) or [()] * len(types)
        lists = (
            f"""unnest(from_json({literal(json.dumps(values, default=str))}, '["{kind}"]')) AS "{name}" """
            for (name, kind), values in zip(types.items(), columns, strict=True)
        )
        return self.table(f"SELECT {', '.join(lists)}")

    def drop_tables(self) -> None:
        while self._tables:
            self.connection.execute(f"DROP TABLE {self._tables.pop()}")


@contextmanager
def open_stage(connection: DuckDBPyConnection, file: str) -> Iterator[Stage]:
    with TemporaryDirectory(prefix="rolling-stock-", ignore_cleanup_errors=True) as scratch:
        stage = Stage(connection, file, Path(scratch))
        try:
            yield stage
        finally:
            # A failed transaction can run nothing more, and its rollback drops the tables.
            with suppress(duckdb.Error):
                stage.drop_tables()
