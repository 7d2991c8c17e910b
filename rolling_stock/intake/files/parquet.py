"""Parquet, which DuckDB reads itself."""

import shutil
from pathlib import Path

import duckdb

from rolling_stock.intake.files.failures import damaged, is_not_the_files_fault
from rolling_stock.intake.staging import limits
from rolling_stock.intake.staging.grid import Grid
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.language.sql_text import literal

_COPY = "table.parquet"
_FRACTIONS = ("FLOAT", "DOUBLE", "DECIMAL")


def stage_parquet(stage: Stage, path: Path) -> Grid:
    # DuckDB would take brackets or a star in the user's own path for a pattern.
    source = f"read_parquet({literal(str(shutil.copyfile(path, stage.scratch / _COPY)))})"
    try:
        columns = stage.rows(f"DESCRIBE FROM {source}")
        limits.check_columns(stage.file, len(columns))
        _check_text(stage, source, path.stat().st_size)
        header = ", ".join(f"{literal(name)} AS c{index}" for index, (name, *_) in enumerate(columns))
        body = f"SELECT 1 + row_number() OVER (), nullif(COLUMNS(*)::VARCHAR, '') FROM {source}"
        table = stage.table(f"SELECT 1 AS row, {header} UNION ALL {body}")
    except (duckdb.Error, UnicodeError) as error:
        if is_not_the_files_fault(error) and _COPY not in str(error):
            raise
        raise damaged(stage.file, error) from None
    numbers = {index: "true" for index, (_, kind, *_) in enumerate(columns) if kind.startswith(_FRACTIONS)}
    return Grid(table, len(columns), true_numbers=numbers)


def _check_text(stage: Stage, source: str, size: int) -> None:
    """A dictionary holds a text once, however many rows have it. Measuring does not copy it."""
    limit = max(limits.TEXT_CHARACTERS, limits.PARQUET_EXPANSION * size)
    limits.check_text(stage.file, stage.value(f"SELECT count(*) FROM {source}"), limit)
    [lengths] = stage.rows(f"SELECT coalesce(sum(strlen(COLUMNS(*)::VARCHAR)), 0) FROM {source}")
    limits.check_text(stage.file, sum(lengths), limit)
