-- A store of format 1, as its first release wrote it. Never edit this: every later release must open it.

CREATE TABLE store_format (application VARCHAR NOT NULL, version INTEGER NOT NULL);
INSERT INTO store_format VALUES ('rolling-stock', 1);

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

INSERT INTO imports VALUES (1, '2025-02-01 09:00', false);
INSERT INTO files VALUES (1, 1, 'january.csv', 'log', 'ab12', '', '', [NULL], [], 1, 1, 0, 0, 0, 0);
INSERT INTO log_rows VALUES (1, 1, 2, NULL, NULL, NULL, 'ChME3', '815', 'TO-3', 'planned', '2025-01-14 08:00',
    '2025-01-14 20:00', true, false, NULL, NULL, NULL, NULL, NULL, 4200);
