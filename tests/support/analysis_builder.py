"""An analysis straight from rows, without files or a store."""

from itertools import groupby

import duckdb

from rolling_stock.analysis import Analysis
from rolling_stock.domain.month import Month
from rolling_stock.domain.series import Catalog
from rolling_stock.domain.settings import StatedCoverage
from rolling_stock.language.sql_text import literal

WHOLE = StatedCoverage(covered=("1930-01..2100-12",))
RECORD_COLUMNS = {
    "series": "VARCHAR DEFAULT ''",
    "unit": "VARCHAR DEFAULT '1'",
    "kind": "VARCHAR",
    "kind_class": "VARCHAR",
    "start": "TIMESTAMP",
    "finish": "TIMESTAMP",
    "timed": "BOOLEAN DEFAULT true",
    "coarse": "BOOLEAN DEFAULT false",
    **dict.fromkeys(["component", "depot", "note", "work_order"], "VARCHAR"),
    **dict.fromkeys(["odometer_km", "cost", "km_since_repair", "engine_hours"], "DOUBLE"),
    **dict.fromkeys(["section", "fault_text", "cause", "responsible", "repairer"], "VARCHAR"),
    **dict.fromkeys(["repair_start", "open_until"], "TIMESTAMP"),
}
REGISTER_COLUMNS = {
    "series": "VARCHAR DEFAULT ''",
    "unit": "VARCHAR DEFAULT '1'",
    **dict.fromkeys(["in_service", "withdrawn", "built"], "TIMESTAMP"),
    **dict.fromkeys(["depot", "strategy"], "VARCHAR"),
    "last_repairs": "STRUCT(kind VARCHAR, day TIMESTAMP, km_since DOUBLE)[]",
}
MILEAGE_COLUMNS = {
    "series": "VARCHAR DEFAULT ''",
    "unit": "VARCHAR DEFAULT '1'",
    **dict.fromkeys(["start", "finish"], "TIMESTAMP"),
    **dict.fromkeys(["km", "engine_hours"], "DOUBLE"),
}


def connect(records, register=(), mileage=()):
    """Rows are dicts of the store's columns. A record is an unplanned repair unless it says otherwise."""
    records = [{"kind_class": "unplanned", **row} for row in records]
    records = [{"kind": row["kind_class"], **row} for row in records]
    connection = duckdb.connect(config={"threads": 1})
    for table, columns, rows in [
        ("records", RECORD_COLUMNS, records),
        ("register", REGISTER_COLUMNS, register),
        ("mileage", MILEAGE_COLUMNS, mileage),
    ]:
        connection.execute(f"CREATE TABLE {table} ({', '.join(map(' '.join, columns.items()))})")
        # One statement for each run of rows that have the same keys keeps their order, and is quick.
        for names, run in groupby(rows, key=tuple):
            values = ", ".join(f"({', '.join(map(_in_sql, row.values()))})" for row in run)
            connection.execute(f"INSERT INTO {table} ({', '.join(names)}) VALUES {values}")
    return connection


def _in_sql(value):
    if isinstance(value, list):
        return f"[{', '.join(map(_in_sql, value))}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_in_sql(item)}" for key, item in value.items()) + "}"
    return "NULL" if value is None else literal(str(value))


def analyse(month, records, register=(), catalog=None, scope=None, mileage=(), stated=WHOLE, usage=None):
    """The rows are taken to cover their months whole, however bunched, unless `stated` is None."""
    connection = connect(records, register, mileage)
    return Analysis(connection, catalog or Catalog(), Month.parse(month), scope, stated, usage)
