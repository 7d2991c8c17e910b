"""The store's contents, as CSV for programs or as a workbook for people."""

import codecs
import json
import shutil
from collections.abc import Iterator, Sequence
from datetime import datetime, time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, BinaryIO

from duckdb import DuckDBPyConnection

from rolling_stock.domain.names import CLASS_WORDS, FIELDS, ROLES, kind_name
from rolling_stock.domain.series import Catalog
from rolling_stock.intake.columns.rules import FORMS
from rolling_stock.intake.forms.verdicts import text_fields
from rolling_stock.language.text import Language, Text, tr
from rolling_stock.plugin_api.registry import load_registry
from rolling_stock.report.render.files import check_destinations, write_whole
from rolling_stock.report.render.workbook import PlainSheet, plain_workbook
from rolling_stock.runs.open_depot.settings import load_settings
from rolling_stock.runs.open_depot.store import existing_store
from rolling_stock.store.exporting import SET_ASIDE, Contents, export_csv
from rolling_stock.store.problems import as_problem

# These differ from the names of their fields so that the reader takes them back without a question.
_HEADERS: dict[str, Text] = {
    "downtime_hours": tr("Downtime, h"),
    "period": tr("Month"),
}
_OF_THE_STORE = {"finish": "end", "work_order": "id", "fault_text": "fault"}
_ALWAYS = ("unit", "kind", "start", "end", "in_service", "period")


def export(contents: Contents, db: Path | None, target: Path | BinaryIO) -> None:
    """A file is marked as UTF-8, which Excel needs."""
    with TemporaryDirectory(prefix="rolling-stock-") as folder:
        table = Path(folder, "export.csv")
        with existing_store(db, write=False) as store:
            check_destinations([target] if isinstance(target, Path) else [], [store.path])
            export_csv(store.connection, contents, table)
        if isinstance(target, Path):
            write_whole(target, codecs.BOM_UTF8 + table.read_bytes())
        else:
            with table.open("rb") as file:
                shutil.copyfileobj(file, target)


def export_workbook(contents: Contents, language: Language) -> bytes:
    """In the user's words, which `ingest` reads back."""
    catalog = load_registry(load_settings().plugins_dirs, needs_models=False).catalog
    with existing_store(None, write=False) as store:
        sheets = {"log": _log, "register": _register, "set-aside": _set_aside}[contents](
            store.connection, catalog
        )
        return plain_workbook(list(sheets), language)


def _sheet(title: Text, rows: Sequence[dict[Text, object]], always: Sequence[str]) -> PlainSheet:
    """Keys are fields, or else headers. A column with nothing in it is left out."""
    filled = {name for row in rows for name, value in row.items() if value not in (None, "")} | set(always)
    names: list[Text] = [name for name in FIELDS if name in filled]
    names += [
        name for name in dict.fromkeys(name for row in rows for name in row) if name in filled - set(names)
    ]
    headers = [(_HEADERS.get(name) or FIELDS[name]) if isinstance(name, str) else name for name in names]
    return PlainSheet(title, headers, [[row.get(name) for name in names] for row in rows])


def _named(catalog: Catalog, row: dict[str, Any]) -> dict[Any, Any]:
    return {_OF_THE_STORE.get(name, name): one for name, one in row.items()} | {
        "series": row["series"] and catalog.label(row["series"])
    }


def _log(connection: DuckDBPyConnection, catalog: Catalog) -> Iterator[PlainSheet]:
    rows = []
    for (record,) in connection.execute(
        "SELECT one FROM records AS one ORDER BY start, series, unit, one"
    ).fetchall():
        row = {name: one for name, one in _named(catalog, record).items() if name in FIELDS}
        row["kind"] = CLASS_WORDS.get(record["kind"]) or kind_name(catalog, record["series"], record["kind"])
        # As a true date it would be read back as midnight, like the times around it.
        row["start"] = f"{record['start']:%Y-%m-%d}" if record["coarse"] else record["start"]
        # A blank end would say that the unit is still in the shop.
        rows.append(row if record["timed"] else row | {"end": tr("unknown")})
    yield _sheet(ROLES["log"], rows, ("unit", "kind", "start", "end"))


def _register(connection: DuckDBPyConnection, catalog: Catalog) -> Iterator[PlainSheet]:
    rows = []
    for (entry,) in connection.execute(
        "SELECT one FROM register AS one ORDER BY series, unit, in_service"
    ).fetchall():
        row = _named(catalog, entry)
        for repair in row.pop("last_repairs") or ():
            row[tr("Last {kind}", kind=repair["kind"])] = repair["day"]
            row[tr("Distance since {kind}, km", kind=repair["kind"])] = repair["km_since"]
        rows.append({name: _day_if_midnight(one) for name, one in row.items()})
    yield _sheet(ROLES["fleet"], rows, ("unit", "in_service"))


def _day_if_midnight(value: object) -> object:
    return value.date() if isinstance(value, datetime) and value.time() == time() else value


def _set_aside(connection: DuckDBPyConnection, _: Catalog) -> Iterator[PlainSheet]:
    """As they were typed, with a sheet for each kind of file."""
    found = connection.execute(f"""
        SELECT role, code, name, sheets[sheet], row, cells, original FROM {SET_ASIDE}
        ORDER BY file_id, problem.sheet, problem.row""").fetchall()
    for role in dict.fromkeys(one[0] for one in found) or ["log"]:
        fields = text_fields(FORMS[role])
        rows: list[dict[Text, object]] = [
            {name: json.loads(cells).get(name) for name in fields}
            | {tr("What to mend"): as_problem(code, True, file, sheet, row, cells, original).message}
            for its_role, code, file, sheet, row, cells, original in found
            if its_role == role
        ]
        # In a log with no durations, a column of blank ends would say that the units are still in the shop.
        is_timed = connection.execute("FROM records WHERE timed LIMIT 1").fetchall()
        yield _sheet(
            ROLES[role], rows, [one for one in _ALWAYS if one in fields and (one != "end" or is_timed)]
        )
