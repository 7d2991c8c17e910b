"""The connection on which the analysis keeps its temporary tables."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import duckdb
import numpy as np
import pandas as pd

from rolling_stock.stats.arrays import Floats

Values = Sequence[object] | Mapping[str, object]


class Workspace:
    """A DataFrame given by name is a table in that statement."""

    def __init__(self, connection: duckdb.DuckDBPyConnection) -> None:
        self._connection = connection

    def run(self, sql: str, values: Values = (), **tables: pd.DataFrame) -> None:
        with self._result(sql, values, tables):
            pass

    def rows(self, sql: str, values: Values = ()) -> list[tuple[Any, ...]]:
        with self._result(sql, values, {}) as result:
            return result.fetchall()

    def frame(self, sql: str | duckdb.Statement, values: Values = (), **tables: pd.DataFrame) -> pd.DataFrame:
        with self._result(sql, values, tables) as result:
            return result.df()

    def arrays(self, sql: str) -> dict[str, Floats]:
        """By column. None may hold a NULL."""
        with self._result(sql, (), {}) as result:
            return {name: np.asarray(column) for name, column in result.fetchnumpy().items()}

    def keep(self, name: str, rows: pd.DataFrame, columns: str = "*") -> None:
        """NaN becomes NULL. `columns` is a SELECT list, for types that the rows may be too few to show."""
        self.run(f"CREATE OR REPLACE TEMP TABLE {name} AS SELECT {columns} FROM kept", kept=rows)

    def parsed(self, sql: str) -> list[duckdb.Statement]:
        return self._connection.extract_statements(sql)

    @contextmanager
    def _result(
        self, sql: str | duckdb.Statement, values: Values, tables: Mapping[str, pd.DataFrame]
    ) -> Iterator[duckdb.DuckDBPyConnection]:
        for name, table in tables.items():
            self._connection.register(name, table)
        yield self._connection.execute(sql, values)
        for name in tables:
            self._connection.unregister(name)
