"""Between DuckDB's tables and arrays."""

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from rolling_stock.stats.arrays import Floats


def read_arrays(connection: DuckDBPyConnection, query: str) -> dict[str, Floats]:
    """By column. None may hold a NULL."""
    return {name: np.asarray(values) for name, values in connection.execute(query).fetchnumpy().items()}


def keep_table(connection: DuckDBPyConnection, name: str, rows: pd.DataFrame, columns: str = "*") -> None:
    """NaN becomes NULL. `columns` is a SELECT list, for types that the rows may be too few to show."""
    connection.register("rows_to_keep", rows)
    connection.execute(f"CREATE OR REPLACE TEMP TABLE {name} AS SELECT {columns} FROM rows_to_keep")
    connection.unregister("rows_to_keep")
