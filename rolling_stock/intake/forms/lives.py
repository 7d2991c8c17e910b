"""The table of lifetimes that `fit` reads."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import duckdb
import pandas as pd

from rolling_stock.domain.series import Catalog
from rolling_stock.intake.columns.cells import has_error, plain_text, select_cells
from rolling_stock.intake.columns.life_columns import (
    FIELDS,
    HELPERS,
    NUMBERS,
    Source,
    check_fields,
    choose_columns,
    lacking,
)
from rolling_stock.intake.columns.life_rules import meaning_of
from rolling_stock.intake.columns.recognising import Form
from rolling_stock.intake.columns.tables import TableChooser
from rolling_stock.intake.files import formats
from rolling_stock.intake.files.readers import Reader
from rolling_stock.intake.forms.life_rows import interpret
from rolling_stock.intake.mapping import Layout
from rolling_stock.intake.shape.flattening import Flattener
from rolling_stock.intake.shape.table import Table
from rolling_stock.intake.staging.doubts import warnings_of
from rolling_stock.intake.staging.error_cells import is_error
from rolling_stock.intake.staging.grid import place
from rolling_stock.intake.staging.problems import problem_cause
from rolling_stock.intake.staging.stage import OFFLINE, Stage, open_stage
from rolling_stock.intake.text.numbers import read_number
from rolling_stock.intake.text.samples import is_record
from rolling_stock.intake.text.vocabulary import FOOTER_PATTERN
from rolling_stock.intake.values.numbers import NumberReader
from rolling_stock.language.errors import InputError
from rolling_stock.language.sql_text import literal, literals
from rolling_stock.language.text import Text, tr

_NO_END = r"(?i)\s*[+-]?(inf|infinity|∞)\s*"
_LIVES = Form(FIELDS, (), (), section=None, helpers=HELPERS)
_TELLS_ENDINGS = {"failed", "censored", "STATUS", "EVENT", "FLAG", "C", "right", "SURVIVED"}


def read_lives(
    path: Path, readers: Sequence[Reader] = (), named: Mapping[str, str] | None = None
) -> pd.DataFrame:
    """The lives by the user's row number. `named` gives a field's header or position, or "" for none.

    In `attrs`, `told` holds what was left out or guessed, `columns` each field's header, and `unused` the others.
    """
    check_fields(named or {})
    formats.check_file(path)
    with (
        duckdb.connect(config={"temp_directory": ""}) as connection,
        open_stage(connection, path.name) as stage,
    ):
        connection.execute(OFFLINE)
        stage.section = None
        tables = [
            _with_columns(stage, table, named or {})
            for table in _find_lives(stage, path, readers, named or {})
        ]
        cells = _read(stage, tables)
    if cells.empty:
        raise _no_records(stage)
    table, sheets = tables[0], cells.pop("sheet").tolist()
    headers = {field: table.header(field) for field in table.columns}
    frame = interpret(
        cells,
        {"failed": "", **headers},
        lambda at: place(path.name, tables[sheets[at] - 1].grid.sheet, int(cells.index[at])),
    )
    unused = [table.headers[at] or f"#{at + 1}" for at in table.unread]
    frame.attrs = {"told": [*stage.notes, *warnings_of(stage.doubts)], "columns": headers, "unused": unused}
    return frame


def _no_records(stage: Stage) -> InputError:
    return InputError(tr("{file} has a header but no records under it. Check the export.", file=stage.file))


def _find_lives(stage: Stage, path: Path, readers: Sequence[Reader], named: Mapping[str, str]) -> list[Table]:
    """One table, or one of the failures and one of the survivors."""
    naming = Layout.model_construct(
        columns={field: (header,) for field, header in named.items() if not header.isdigit()}
    )
    flattener = Flattener(stage, Catalog(), [naming], turns_grids=False, joins_parts=False)
    flat = [
        one
        for grid in formats.stage_file(stage, path, Layout().hints, readers)
        for one in flattener.tables(grid)
    ]
    tables = TableChooser(stage, _LIVES, Layout(), Catalog()).choose(flat)

    def meanings(table: Table) -> set[str | None]:
        return {one if one in named.values() else meaning_of(one) for one in table.headers if one} - {
            None,
            "LABEL",
        }

    likely = [table for table in tables if meanings(table) & _TELLS_ENDINGS]
    if not likely and len(tables) > 1 and all(_is_headed_by_endings(one, tables) for one in tables):
        return tables
    if len(likely) > 1:
        raise InputError(
            tr(
                "{file} has lifetimes on several sheets: {sheets}. Put them on one, with a group column.",
                file=stage.file,
                sheets=[table.grid.sheet for table in likely],
            )
        )
    table = max(likely or tables, key=lambda one: len(meanings(one)))
    if others := [one.grid.sheet or one.title for one in tables if one is not table and meanings(one)]:
        stage.remark("tables", table.place, tr("only this table was read, and not: {sheets}.", sheets=others))
    headers = [header for header in table.headers if header]
    if is_record(headers) or all(
        read_number(header.replace(",", "."), ".") is not None for header in headers
    ):
        raise InputError(
            tr(
                '{file} needs a header with "time" and "failed" (1 for a failure, 0 for a life that has not '
                "ended). Its first row has: {headers}.",
                file=stage.file,
                headers=[header[:40] for header in headers[:30]],
            )
        )
    if not any(table.samples):
        raise _no_records(stage)
    return [table]


def _is_headed_by_endings(table: Table, tables: Sequence[Table]) -> bool:
    return (
        "ending" in table.said
        and len({one.said.get("ending") for one in tables}) > 1
        and table.headers == tables[0].headers
    )


def _option(field: str, header: str) -> str:
    choice = f"{field}={header}"
    return f"--column {choice}" if re.fullmatch(r"[\w=…]+", choice) else f'--column "{choice}"'


def _with_columns(stage: Stage, table: Table, named: Mapping[str, str]) -> Table:
    source = Source(place(stage.file, table.grid.sheet), _option)
    given: dict[str, int | None] = dict.fromkeys(named)
    for field, header in named.items():
        found = table.locate((header,)) or (
            table.locate(int(header)) if re.fullmatch("[1-9][0-9]{0,3}", header) else []
        )
        if header and len(found) != 1:
            twice = tr("Two of the table's columns have the same name. Rename or remove one.")
            raise InputError(twice if found else lacking(source, header, table.headers))
        given[field] = found[0] if header else None
    if "ending" in table.headed:
        given.setdefault("failed", None)
    columns = choose_columns(table.headers, table.samples, given, source)
    return replace(table, candidates={field: [at] for field, at in columns.items()})


def _read(stage: Stage, tables: Sequence[Table]) -> pd.DataFrame:
    table = tables[0]
    is_labelled = not table.columns.keys() & {"failed", "censored"} and (
        len(tables) > 1 or "ending" in table.headed
    )
    line = "array_to_string(original, ' ')"
    cells = select_cells(stage, tables, _LIVES, Layout())
    ends = ", ".join(
        f"""if(regexp_full_match("{end}", '{_NO_END}'), NULL, "{end}") AS "{end}" """
        for end in ("left", "right")
    )
    rows = f"""(
        SELECT * REPLACE ({ends}) FROM {cells}
        WHERE NOT ({is_labelled} AND role = 'heading' AND regexp_matches({line}, '\\pL')) AND trim({line}) <> ''
            AND NOT list_has_all(original, {literals(filter(None, table.headers))})
            AND NOT (regexp_matches({line}, {literal(FOOTER_PATTERN)})
                AND NOT coalesce(regexp_full_match(trim(original[1]), '[0-9 .,]+'), false)
                AND NOT list_contains([coalesce("group", ''), coalesce(mode, '')], coalesce(original[1], ' '))))"""
    cells = replace(cells, sql=rows)
    reader = NumberReader(cells, [field for field in NUMBERS if field in table.columns])
    numbers = {field: reader.column(field) for field in reader.fields}
    values = {
        field: numbers[field].value if field in numbers else plain_text(f'cells."{field}"')
        for field in [*table.columns, *["failed"] * is_labelled]
    }
    faults = {field: has_error(field) for field in table.columns}
    faults |= {
        field: f"{column.unreadable} OR {column.unknown} OR {faults[field]}"
        for field, column in numbers.items()
    }
    for field in {"time", "since"} & numbers.keys() if "survived" not in numbers else ():
        faults[field] = f"({values[field]}) IS NULL"
    fault = " ".join(f"WHEN {test} THEN '{field}'" for field, test in faults.items())
    lives = stage.table(f"""
        SELECT sheet, row, original, CASE WHEN shifted THEN 'shifted' {fault} END AS fault,
            {", ".join(f'{value} AS "{field}"' for field, value in values.items())}
        FROM {cells} AS cells {" ".join(column.joins for column in numbers.values())}""")
    query = (
        f"SELECT sheet, row, fault, original FROM {lives} WHERE fault IS NOT NULL ORDER BY sheet, row LIMIT 1"
    )
    for sheet, row, field, texts in stage.rows(query):
        where = cells.place(sheet, row)
        raise InputError(tr("{place}: {cause}", place=where, cause=_cause(table, field, texts)))
    query = f"SELECT * EXCLUDE (original, fault) FROM {lives} ORDER BY sheet, row"
    return stage.connection.execute(query).df().set_index("row")


def _cause(table: Table, field: str, cells: Sequence[str | None]) -> Text:
    if field == "shifted":
        return problem_cause(field, {})
    column = table.columns[field]
    header, text = table.headers[column], (cells[column] or "")[:60]
    if field not in NUMBERS or is_error(text):
        return tr(
            '"{text}" in the column "{header}" is an error or a formula with no saved value. Correct it.',
            text=text,
            header=header,
        )
    return tr('"{text}" in the column "{header}" is not a number. Correct it.', text=text, header=header)
