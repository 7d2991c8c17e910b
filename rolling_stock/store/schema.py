"""The store's format, as numbered migrations. A released migration is never edited: add the next."""

from duckdb import DuckDBPyConnection

APPLICATION = "rolling-stock"

# Rows are never changed in place. A correction is a new row, and the old one names the file that replaced
# it, which is what lets an import be undone. `series_from` names the file that gave a row its series.
_FORMAT_1 = f"""
CREATE TABLE store_format (application VARCHAR NOT NULL, version INTEGER NOT NULL);
INSERT INTO store_format VALUES ('{APPLICATION}', 0);

CREATE TABLE imports (number INTEGER NOT NULL, imported_at TIMESTAMP NOT NULL, undone BOOLEAN NOT NULL);

CREATE TABLE files (
    file_id INTEGER NOT NULL, import_number INTEGER NOT NULL, name VARCHAR NOT NULL, role VARCHAR NOT NULL,
    sha256 VARCHAR NOT NULL, mapping VARCHAR NOT NULL, catalog VARCHAR NOT NULL,
    sheets VARCHAR[] NOT NULL, builds_on INTEGER[] NOT NULL,
    rows BIGINT NOT NULL, stored BIGINT NOT NULL, filtered BIGINT NOT NULL, repeats BIGINT NOT NULL,
    set_aside BIGINT NOT NULL, corrected BIGINT NOT NULL);

CREATE TABLE log_rows (
    file_id INTEGER NOT NULL, sheet INTEGER NOT NULL, row INTEGER NOT NULL,
    replaced_by INTEGER, series_from INTEGER, kind_before VARCHAR,
    series VARCHAR NOT NULL, unit VARCHAR NOT NULL, kind VARCHAR NOT NULL, kind_class VARCHAR NOT NULL,
    start TIMESTAMP NOT NULL, finish TIMESTAMP, timed BOOLEAN NOT NULL, coarse BOOLEAN NOT NULL,
    component VARCHAR, depot VARCHAR, note VARCHAR, work_order VARCHAR, odometer_km DOUBLE, cost DOUBLE);

CREATE TABLE fleet_rows (
    file_id INTEGER NOT NULL, sheet INTEGER NOT NULL, row INTEGER NOT NULL,
    replaced_by INTEGER, series_from INTEGER,
    series VARCHAR NOT NULL, unit VARCHAR NOT NULL, in_service TIMESTAMP, withdrawn TIMESTAMP,
    built TIMESTAMP, depot VARCHAR, strategy VARCHAR);

CREATE TABLE problem_rows (
    file_id INTEGER NOT NULL, sheet INTEGER NOT NULL, row INTEGER NOT NULL, replaced_by INTEGER,
    code VARCHAR NOT NULL, set_aside BOOLEAN NOT NULL, cells VARCHAR NOT NULL, original VARCHAR,
    unit VARCHAR, kind VARCHAR, start TIMESTAMP, finish TIMESTAMP);

CREATE VIEW records AS
SELECT series, unit, kind, kind_class, start, finish, timed, coarse, component, depot, note, work_order,
    odometer_km, cost
FROM log_rows WHERE replaced_by IS NULL;

CREATE VIEW register AS
SELECT series, unit, in_service, withdrawn, built, depot, strategy FROM fleet_rows WHERE replaced_by IS NULL;
"""

MIGRATIONS = (_FORMAT_1,)


def stored_format(connection: DuckDBPyConnection) -> int | None:
    """None if the database is some other program's."""
    columns = connection.execute("""
        SELECT column_name FROM duckdb_columns()
        WHERE database_name = current_database() AND table_name = 'store_format'""").fetchall()
    if not {("application",), ("version",)} <= set(columns):
        return None
    rows = connection.execute(
        f"SELECT version FROM store_format WHERE application = '{APPLICATION}'"
    ).fetchall()
    return int(rows[0][0]) if rows else None


def migrate(connection: DuckDBPyConnection, version: int) -> None:
    """Bring a store of this format, or an empty database (0), up to date. The caller holds a transaction."""
    for number, script in enumerate(MIGRATIONS[version:], version + 1):
        connection.execute(script)
        connection.execute(f"UPDATE store_format SET version = {number}")
