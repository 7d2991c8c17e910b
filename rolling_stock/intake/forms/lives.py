"""The table of lifetimes that `fit` reads."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import duckdb
import pandas as pd

from rolling_stock.domain.codes import fold
from rolling_stock.intake.files import formats
from rolling_stock.intake.files.readers import Reader
from rolling_stock.intake.layout.cells import has_error, plain_text, select_cells
from rolling_stock.intake.layout.header_rows import Table
from rolling_stock.intake.layout.headers import Form, Rule
from rolling_stock.intake.layout.mapping import Layout
from rolling_stock.intake.layout.tables import find_tables
from rolling_stock.intake.layout.vocabulary import FOOTER_PATTERN, concepts_in
from rolling_stock.intake.staging.error_cells import is_error
from rolling_stock.intake.staging.grid import place
from rolling_stock.intake.staging.problems import problem_cause
from rolling_stock.intake.staging.stage import OFFLINE, Stage, literal, literals, open_stage
from rolling_stock.intake.values.number_columns import NumberReader
from rolling_stock.intake.values.number_text import read_number
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Text, tr

_MEASURES = "time life run km hours days minutes thousand"
_LIVES = Form(
    ("time", "failed", "censored", "entry", "count", "group"),
    (),
    (
        Rule("entry", "entry", f"{_MEASURES} in on ?"),
        Rule("count", "count", "vehicle"),
        Rule("group", "group"),
        Rule("censored", "censored", "?"),
        Rule("failed", "failure"),
        Rule("failed", "status", "failure"),
        Rule("failed", "failure", "?"),
        Rule("failed", "repair"),
        Rule("time", "time"),
        Rule("time", "time|life|run", f"{_MEASURES} to in failure repair"),
    ),
    section=None,
)
_YES = "1, true, t, yes, y, f, failed, failure, так, да, істина, истина, відмова, отказ"
_NO = "0, false, no, n, s, c, censored, suspended, suspension, ні, нет, хибність, ложь, призупинено, працює"


def read_lives(path: Path, readers: Sequence[Reader] = ()) -> pd.DataFrame:
    """Columns `time` and `failed`, and any of `entry`, `count` and `group`, by the user's row number.

    Its `attrs["told"]` holds what was left out or guessed.
    """
    formats.check_file(path)
    with (
        duckdb.connect(config={"temp_directory": ""}) as connection,
        open_stage(connection, path.name) as stage,
    ):
        connection.execute(OFFLINE)
        table = _find_lives(stage, path, readers)
        frame = _read(stage, table)
    if frame.empty:
        raise InputError(tr("{file} has a header but no records under it. Check the export.", file=path.name))
    frame.attrs["told"] = [*stage.notes, *stage.warnings]
    return frame


def _find_lives(stage: Stage, path: Path, readers: Sequence[Reader]) -> Table:
    tables = find_tables(stage, formats.stage_file(stage, path, Layout().hints, readers), _LIVES, Layout())
    named = [table for table in tables if {"failed", "censored"} & table.columns.keys()]
    if len(named) > 1:
        raise InputError(
            tr(
                "{file} has lifetimes on several sheets: {sheets}. Put them on one, with a group column.",
                file=stage.file,
                sheets=[table.grid.sheet for table in named],
            )
        )
    table = (named or tables)[0]
    headers = [header for header in table.headers if header]
    if all(read_number(header.replace(",", "."), ".") is not None for header in headers) or not (
        named or len(headers) == 1
    ):
        raise InputError(
            tr(
                '{file} needs a header with "time" and "failed" (1 for a failure, 0 for a life that has not '
                "ended). Its first row has: {headers}.",
                file=stage.file,
                headers=[header[:40] for header in headers[:30]],
            )
        )
    if "time" in table.columns:
        return table
    # The first column, unless it only numbers the rows.
    first = [
        index for index in table.unread if not concepts_in(table.headers[index]) & {"sign", "number", "id"}
    ]
    if not first:
        raise InputError(tr('{file} has no "time" column. Add one.', file=stage.file))
    return replace(table, candidates={**table.candidates, "time": first[:1]})


def _read(stage: Stage, table: Table) -> pd.DataFrame:
    line = "array_to_string(original, ' ')"
    cells = f"""(
        FROM {select_cells(stage, [table], _LIVES, Layout())}
        WHERE trim({line}) <> '' AND NOT list_has_all(original, {literals(filter(None, table.headers))})
            AND NOT (regexp_matches({line}, {literal(FOOTER_PATTERN)})
                AND NOT coalesce(regexp_full_match(trim(original[1]), '[0-9 .,]+'), false)
                AND coalesce("group", '') <> original[1]))"""
    fields: list[str] = [field for field in ("time", "entry", "count") if field in table.columns]
    remedy = tr("Write the numbers without separators of thousands, or save the table as XLSX.")
    reader = NumberReader(stage, cells, [table], fields, None, remedy)
    numbers = {field: reader.column(field) for field in fields}
    values = {field: column.value for field, column in numbers.items()}
    values["failed"] = _failed(stage, cells, table)
    for field, blank in (("entry", 0), ("count", 1)):
        if field in numbers:
            values[field] = (
                f"CASE WHEN NOT {numbers[field].unreadable} THEN coalesce({values[field]}, {blank}) END"
            )
    checked = list(values)
    if "group" in table.columns:
        values["group"] = plain_text('cells."group"')
    columns = ", ".join(f'{values[field]} AS "{field}"' for field in _LIVES.fields if field in values)
    joins = " ".join(column.joins for column in numbers.values())
    checks = f"shifted, original, {has_error('group')} AS bad_group"
    lives = stage.table(f"SELECT row, {checks}, {columns} FROM {cells} AS cells {joins}")
    _refuse_unreadable(stage, table, lives, checked)
    query = f"SELECT * EXCLUDE (shifted, original, bad_group) FROM {lives} ORDER BY row"
    return stage.connection.execute(query).df().set_index("row")


def _failed(stage: Stage, cells: str, table: Table) -> str:
    """SQL for 1 or 0. A lone column of times holds failures only."""
    field = next((field for field in ("failed", "censored") if field in table.columns), None)
    if field is None:
        return "1"
    texts = stage.distinct(field, cells)
    answers = {fold(word): flag for flag, words in enumerate((_NO, _YES)) for word in words.split(",")}
    if "T" in map(fold, texts):  # Beside T, F is false rather than a failure.
        answers["F"] = 0

    def flag(text: str) -> int | None:
        number = read_number(text.replace(",", "."), ".")
        answer = answers.get(fold(text)) if number is None else {0.0: 0, 1.0: 1}.get(number)
        return 1 - answer if field == "censored" and answer is not None else answer

    flags = stage.lookup(((text, flag(text)) for text in texts), text="VARCHAR", flag="INTEGER")
    return f"(SELECT flag FROM {flags} WHERE text = cells.{field})"


def _refuse_unreadable(stage: Stage, table: Table, lives: str, fields: Sequence[str]) -> None:
    first_bad = " ".join(f"WHEN \"{field}\" IS NULL THEN '{field}'" for field in fields)
    faults = stage.rows(f"""
        SELECT row, CASE WHEN shifted THEN 'shifted' {first_bad} WHEN bad_group THEN 'group' END AS field, original
        FROM {lives}
        WHERE field IS NOT NULL ORDER BY row LIMIT 1""")
    for row, field, cells in faults:
        where = place(stage.file, table.grid.sheet, row)
        raise InputError(tr("{place}: {cause}", place=where, cause=_cause(table, field, cells)))


def _cause(table: Table, field: str, cells: Sequence[str | None]) -> Text:
    if field == "shifted":
        return problem_cause(field, {})
    column = table.columns.get(field, table.columns.get("censored", 0))
    header, text = table.headers[column], (cells[column] or "")[:60]
    if field == "group" or is_error(text):
        return tr(
            '"{text}" in the column "{header}" is an error or a formula with no saved value. Correct it.',
            text=text,
            header=header,
        )
    if field == "failed":
        return tr(
            '"{text}" in the column "{header}" is neither 1 nor 0. Correct it.', text=text, header=header
        )
    return tr('"{text}" in the column "{header}" is not a number. Correct it.', text=text, header=header)
