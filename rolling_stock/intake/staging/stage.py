"""The temporary tables and files in which one file is taken apart."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection

from rolling_stock.intake.staging import limits
from rolling_stock.intake.staging.doubts import Choice, Doubt, UnsettledError
from rolling_stock.language.sql_text import literal
from rolling_stock.language.text import Message, Text, tr

Progress = Callable[[Text], None]

# Without these DuckDB reaches for the network, and draws on standard output.
OFFLINE = """
    SET autoinstall_known_extensions = false;
    SET autoload_known_extensions = false;
    SET enable_progress_bar = false;
"""


class Stage:
    """Also gathers what the user should be told about the file."""

    def __init__(self, connection: DuckDBPyConnection, file: str, scratch: Path) -> None:
        self.connection = connection
        self.file = file
        self.scratch = scratch
        self.notes: list[Text] = []
        self.doubts: list[Doubt] = []
        self.answers: Mapping[str, str] = {}
        self.section: str | None = ""
        """The prefix in a mapping file of the keys for what is being read. None where no mapping applies."""
        self._tables: list[str] = []
        self._numbers = count()
        self._characters = 0

    def doubt(self, doubt: Doubt) -> None:
        self.doubts.append(doubt := replace(doubt, section=self.section))
        if doubt.taken is None and doubt.is_told:
            raise UnsettledError(doubt.message)

    def ask(
        self,
        name: str,
        place: Text,
        finding: Message,
        readings: Mapping[str, Text],
        taken: str | None,
        **more: Any,
    ) -> str:
        """A doubt that the mapping answers under `answers`, by `name`. Gives the reading that stands."""
        name = " ".join(name.split())[:120]
        is_answered = self.answers.get(name) in readings
        taken = self.answers[name] if is_answered else taken
        choices = {one: Choice(label, ("answers", name), one) for one, label in readings.items()}
        self.doubt(Doubt(place, finding, choices, taken, is_answered=is_answered, **more))
        return taken or ""

    def remark(self, name: str, place: Text, finding: Message, **more: Any) -> None:
        """A doubt with one reading. The user either corrects the file, or says that it is right."""
        self.ask(name, place, finding, {"right": tr("It is right as it is")}, "right", **more)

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
