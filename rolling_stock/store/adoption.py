"""Giving stored rows the series that only a later file or plugin made known.

Otherwise one unit would stand under two names, and an overlapping export would double its rows.
"""

from duckdb import DuckDBPyConnection

from rolling_stock.domain.series import Catalog
from rolling_stock.intake.staging.stage import literal

_TABLES = ("log_rows", "fleet_rows")


def adopt_series(connection: DuckDBPyConnection, catalog: Catalog, new_rows: str, file_id: int) -> None:
    """Rows with no series take the one that the new rows show to be their unit's only series."""
    for table in _TABLES:
        if connection.execute(f"SELECT true FROM {table} WHERE series = '' LIMIT 1").fetchall():
            remember = ", kind_before = kind" if table == "log_rows" else ""
            connection.execute(f"""
                UPDATE {table} SET series = only_series, series_from = {file_id}{remember}
                FROM (
                    SELECT unit AS shown_unit, min(series) AS only_series FROM (
                        SELECT series, unit FROM {new_rows} UNION SELECT series, unit FROM records
                        UNION SELECT series, unit FROM register)
                    WHERE series <> '' GROUP BY unit HAVING count(*) = 1)
                WHERE series = '' AND unit = shown_unit AND replaced_by IS NULL""")
            _adopt_codes(connection, catalog)


def disown_series(connection: DuckDBPyConnection, files: str) -> None:
    """Undo what `adopt_series` did for these files."""
    for table, restore in zip(_TABLES, (", kind = kind_before", ""), strict=True):
        connection.execute(
            f"UPDATE {table} SET series = '', series_from = NULL{restore} WHERE series_from IN {files}"
        )


def adopt_known_names(connection: DuckDBPyConnection, catalog: Catalog) -> None:
    """A series that was stored as typed takes its proper name once a plugin knows it."""
    for table in _TABLES:
        for (name,) in connection.execute(f"SELECT DISTINCT series FROM {table}").fetchall():
            if name not in catalog and (series := catalog.find(name)):
                connection.execute(
                    f"UPDATE {table} SET series = {literal(series.name)} WHERE series = {literal(name)}"
                )
                _adopt_codes(connection, catalog)


def _adopt_codes(connection: DuckDBPyConnection, catalog: Catalog) -> None:
    """Series have different codes for one repair."""
    for name, kind, kind_class in connection.execute(
        "SELECT DISTINCT series, kind, kind_class FROM records"
    ).fetchall():
        code = catalog[name].find_kind(kind) if name in catalog else None
        if code and code != kind and catalog[name].kinds[code].kind_class == kind_class:
            connection.execute(f"""
                UPDATE log_rows SET kind = {literal(code)}
                WHERE series = {literal(name)} AND kind = {literal(kind)} AND replaced_by IS NULL""")
