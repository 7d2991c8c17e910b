"""The store's contents as CSV that `ingest` reads back to the same values."""

from itertools import compress
from pathlib import Path
from typing import Literal

from duckdb import DuckDBPyConnection

from rolling_stock.intake.columns.cells import guarded
from rolling_stock.intake.columns.rules import FORMS
from rolling_stock.intake.forms.verdicts import text_fields
from rolling_stock.intake.text.vocabulary import UNKNOWN_END
from rolling_stock.language.sql_text import literal

_QUOTE = '"'
SET_ASIDE = "problem_rows AS problem JOIN files USING (file_id) WHERE problem.set_aside AND NOT retired"
Contents = Literal["log", "register", "set-aside"]


def export_csv(connection: DuckDBPyConnection, contents: Contents, path: Path) -> None:
    query = {"log": _log, "register": _register, "set-aside": _set_aside}[contents](connection)
    connection.execute(f"COPY ({query}) TO {literal(str(path))} (FORMAT csv, HEADER, USE_TMP_FILE false)")


def _log(connection: DuckDBPyConnection) -> str:
    columns = {name: _text(name) for name in ("unit", "series", "kind")}
    columns["start"] = f"CASE WHEN coarse THEN strftime(start, '%Y-%m-%d') ELSE {_moment('start')} END"
    # A blank end would say that the unit is still in the shop.
    if connection.execute("SELECT true FROM records WHERE timed LIMIT 1").fetchall():
        columns["end"] = f"CASE WHEN timed THEN {_moment('finish')} ELSE '{UNKNOWN_END}' END"
    columns |= {name: _text(name) for name in ("component", "depot", "note")}
    columns |= {"id": _text("work_order"), "odometer_km": "odometer_km", "cost": "cost"}
    later = {
        "repair_start": _moment("repair_start"),
        "section": _text("section"),
        "fault": _text("fault_text"),
    }
    later |= {name: _text(name) for name in ("cause", "responsible")}
    later |= {name: name for name in ("km_since_repair", "engine_hours")} | {"repairer": _text("repairer")}
    # A log that has none of these exports the columns that it always did.
    [filled] = connection.execute(
        f"SELECT {', '.join(f'count({one})' for one in later.values())} FROM records"
    ).fetchall()
    columns |= dict(compress(later.items(), filled))
    return f"SELECT {_named(columns)} FROM records AS one ORDER BY one.start, one.series, one.unit, one"


def _register(connection: DuckDBPyConnection) -> str:
    columns = {name: _text(name) for name in ("unit", "series")}
    for name in ("in_service", "withdrawn", "built"):
        columns[name] = f"replace({_moment(name)}, ' 00:00', '')"
    columns |= {name: _text(name) for name in ("depot", "strategy")}
    for (kind,) in connection.execute(
        "SELECT DISTINCT unnest(last_repairs).kind FROM register ORDER BY 1"
    ).fetchall():
        last = f"[repair FOR repair IN last_repairs IF repair.kind = {literal(kind)}][1]"
        columns[f"last {kind}"] = f"strftime({last}.day, '%Y-%m-%d')"
        columns[f"km since {kind}"] = f"{last}.km_since"
    return f"SELECT {_named(columns)} FROM register AS one ORDER BY one.series, one.unit, one.in_service"


def _set_aside(connection: DuckDBPyConnection) -> str:
    """In the standard columns, so that the mended rows need no mapping."""
    found = connection.execute(f"""
        SELECT DISTINCT field FROM (
            SELECT unnest(json_keys(cells)) AS field, cells FROM {SET_ASIDE})
        WHERE (cells ->> field) IS NOT NULL OR field IN ('unit', 'kind', 'start', 'in_service')""").fetchall()
    timed = connection.execute("SELECT true FROM records WHERE timed LIMIT 1").fetchall()
    wanted = {field for (field,) in found} | {"unit"} | ({"end"} if timed else set())
    fields = dict.fromkeys(field for form in FORMS.values() for field in text_fields(form) if field in wanted)
    columns = {field: _text(f"(cells ->> '{field}')") for field in fields}
    columns |= {"problem": "code", "file": _text("name"), "sheet": _text("sheets[sheet]"), "row": "row"}
    columns["original"] = _text("original")
    return f"SELECT {_named(columns)} FROM {SET_ASIDE} ORDER BY file_id, problem.sheet, problem.row"


def _text(column: str) -> str:
    return guarded(f"nullif({column}, '')")


def _moment(column: str) -> str:
    minutes, seconds = (f"strftime({column}, '%Y-%m-%d %H:%M{tail}')" for tail in ("", ":%S"))
    return f"CASE WHEN second({column}) = 0 THEN {minutes} ELSE {seconds} END"


def _named(columns: dict[str, str]) -> str:
    return ", ".join(f'{value} AS "{name.replace(_QUOTE, _QUOTE * 2)}"' for name, value in columns.items())
