"""The store's format, as numbered migrations. A released migration is never edited: add the next."""

from duckdb import DuckDBPyConnection

APPLICATION = "rolling-stock"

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

# Each file's rows stay as they were read. `reconcile/deriving.py` works out, and can work out again, only
# `position`, the marks `restates`, `dropped_by` and `merged_by`, the `combined` rows, an inferred series with
# its kind, `retired`, and the tables `register` and `mileage`. Format 1 kept the outcome of each merge and
# not its inputs, so its files are `frozen`: `frozen_by` names the one that replaced a row.
_FORMAT_2 = """
DROP VIEW records;
DROP VIEW register;
ALTER TABLE files RENAME TO old_files;
ALTER TABLE log_rows RENAME TO old_log_rows;
ALTER TABLE fleet_rows RENAME TO old_fleet_rows;
ALTER TABLE problem_rows RENAME TO old_problem_rows;

CREATE TABLE files (
    file_id INTEGER NOT NULL, import_number INTEGER NOT NULL, name VARCHAR NOT NULL, role VARCHAR NOT NULL,
    sha256 VARCHAR NOT NULL, mapping VARCHAR NOT NULL, catalog VARCHAR NOT NULL, sheets VARCHAR[] NOT NULL,
    mode VARCHAR NOT NULL DEFAULT '', keeps_place BOOLEAN NOT NULL DEFAULT true,
    arrival INTEGER NOT NULL, precedes INTEGER, last_start TIMESTAMP, position INTEGER,
    frozen BOOLEAN NOT NULL DEFAULT false, builds_on INTEGER[] NOT NULL DEFAULT [],
    rows BIGINT NOT NULL, stored BIGINT NOT NULL, filtered BIGINT NOT NULL, repeats BIGINT NOT NULL,
    set_aside BIGINT NOT NULL, corrected BIGINT NOT NULL);

CREATE TABLE log_rows (
    file_id INTEGER NOT NULL, sheet INTEGER NOT NULL, row INTEGER NOT NULL,
    restates INTEGER, dropped_by INTEGER, merged_by INTEGER, combined BOOLEAN NOT NULL DEFAULT false,
    frozen_by INTEGER, series_inferred BOOLEAN NOT NULL, kind_text VARCHAR,
    series VARCHAR NOT NULL, unit VARCHAR NOT NULL, kind VARCHAR, kind_class VARCHAR,
    start TIMESTAMP, finish TIMESTAMP, timed BOOLEAN, coarse BOOLEAN,
    component VARCHAR, depot VARCHAR, note VARCHAR, work_order VARCHAR, odometer_km DOUBLE, cost DOUBLE,
    cancelled BOOLEAN, repair_start TIMESTAMP, section VARCHAR, fault_text VARCHAR, cause VARCHAR,
    responsible VARCHAR, km_since_repair DOUBLE, engine_hours DOUBLE);

CREATE TABLE register (
    series VARCHAR NOT NULL, unit VARCHAR NOT NULL, in_service TIMESTAMP, withdrawn TIMESTAMP,
    built TIMESTAMP, depot VARCHAR, strategy VARCHAR,
    last_repairs STRUCT(kind VARCHAR, day TIMESTAMP, km_since DOUBLE)[]);

CREATE TABLE fleet_rows AS
SELECT file_id, sheet, row, replaced_by AS frozen_by, series_from IS NOT NULL OR series = '' AS series_inferred,
    series, unit, in_service, withdrawn, built, depot, strategy,
    NULL::STRUCT(kind VARCHAR, day TIMESTAMP, km_since DOUBLE)[] AS last_repairs
FROM old_fleet_rows;

CREATE TABLE mileage (
    series VARCHAR NOT NULL, unit VARCHAR NOT NULL, start TIMESTAMP, finish TIMESTAMP NOT NULL,
    km DOUBLE, engine_hours DOUBLE);

CREATE TABLE mileage_rows (
    file_id INTEGER NOT NULL, sheet INTEGER NOT NULL, row INTEGER NOT NULL, series_inferred BOOLEAN NOT NULL,
    series VARCHAR NOT NULL, unit VARCHAR NOT NULL, section VARCHAR, start TIMESTAMP,
    finish TIMESTAMP NOT NULL, km DOUBLE, engine_hours DOUBLE);

CREATE TABLE problem_rows AS
SELECT * RENAME (replaced_by AS frozen_by), replaced_by IS NOT NULL AS retired FROM old_problem_rows;

INSERT INTO files BY NAME
SELECT *, file_id AS arrival, row_number() OVER (ORDER BY file_id) - 1 AS position, true AS frozen
FROM old_files LEFT JOIN (SELECT file_id, max(start) AS last_start FROM old_log_rows GROUP BY ALL) USING (file_id);

INSERT INTO log_rows BY NAME
SELECT * EXCLUDE (replaced_by, series_from, kind_before), replaced_by AS dropped_by, replaced_by AS frozen_by,
    series_from IS NOT NULL OR series = '' AS series_inferred,
    CASE WHEN series_from IS NOT NULL OR series = '' THEN coalesce(kind_before, kind) END AS kind_text
FROM old_log_rows;

INSERT INTO register BY NAME
SELECT series, unit, in_service, withdrawn, built, depot, strategy FROM old_fleet_rows WHERE replaced_by IS NULL;

DROP TABLE old_files;
DROP TABLE old_log_rows;
DROP TABLE old_fleet_rows;
DROP TABLE old_problem_rows;

CREATE VIEW standing_rows AS
FROM log_rows WHERE dropped_by IS NULL AND merged_by IS NULL AND cancelled IS NOT TRUE;

CREATE VIEW records AS
SELECT series, unit, kind, kind_class, start, finish, timed, coarse, component, depot, note, work_order,
    odometer_km, cost, repair_start, section, fault_text, cause, responsible, km_since_repair, engine_hours
FROM standing_rows;
"""

# `read_in_format` tells the files that an earlier release's reader read. A doubt lasts while one of its `rows` stands,
# or, with none, while its file does. Its two messages are JSON, to be put into a language when they are shown.
# An undone import now keeps its files, which stand again when it is redone. Its `answers` are what it changed in the
# mapping, as JSON. `older_than` is 0 for an older copy whose newer file does not stand. `open_until` is derived.
_FORMAT_3 = """
DROP VIEW records;
DROP VIEW standing_rows;
ALTER TABLE log_rows ADD COLUMN repairer VARCHAR;
ALTER TABLE log_rows ADD COLUMN open_until TIMESTAMP;
ALTER TABLE imports ADD COLUMN answers VARCHAR;
ALTER TABLE files ADD COLUMN older_than INTEGER;
ALTER TABLE files ADD COLUMN read_in_format INTEGER DEFAULT 2;

CREATE TABLE doubts (
    file_id INTEGER NOT NULL, number INTEGER NOT NULL, statement VARCHAR NOT NULL, warning VARCHAR NOT NULL,
    moves_figures BOOLEAN NOT NULL, rows STRUCT(sheet INTEGER, row INTEGER)[] NOT NULL);

CREATE VIEW standing_rows AS
FROM log_rows WHERE dropped_by IS NULL AND merged_by IS NULL AND cancelled IS NOT TRUE;

CREATE VIEW records AS
SELECT series, unit, kind, kind_class, start, finish, timed, coarse, component, depot, note, work_order,
    odometer_km, cost, repair_start, section, fault_text, cause, responsible, km_since_repair, engine_hours, repairer,
    open_until
FROM standing_rows;
"""

MIGRATIONS = (_FORMAT_1, _FORMAT_2, _FORMAT_3)
LASTING_TABLES = {"imports", "files", "log_rows", "fleet_rows", "problem_rows"}
ROW_TABLES = {"log": "log_rows", "fleet": "fleet_rows", "mileage": "mileage_rows"}
"""Where each kind of file keeps its rows."""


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
