"""Giving each parsed row its one outcome: kept, filtered, a repeat or set aside."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

from rolling_stock.intake.columns.cells import Cells
from rolling_stock.intake.columns.recognising import Form
from rolling_stock.intake.columns.tables import NoRecordsError
from rolling_stock.intake.shape.table import Table
from rolling_stock.intake.staging.problems import problem_cause
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.intake.text.dates import DateOrder
from rolling_stock.intake.text.vocabulary import FOOTER_PATTERN
from rolling_stock.intake.values.blanks import ask_about_blank_units
from rolling_stock.language.sql_text import literal, literals
from rolling_stock.language.text import Text, tr, trn

_LISTED_ROWS = 10
_NO_FAULTS = "(SELECT 0 AS sheet, 0 AS row, '' AS fault, false AS furniture WHERE false)"


@dataclass(frozen=True)
class Reading:
    """One file, understood. Its relations last as long as the stage."""

    kept: str
    """SQL for the clean rows, with their `sheet` and `row`."""
    problems: str
    """A table with `sheet`, `row`, `code`, `set_aside`, the `cells` as JSON and the `original` text."""
    parsed: str
    """A table with whatever could be read of every row."""
    tables: Sequence[Table]
    sheets: Sequence[str | None]
    """The name for each number that `sheet` may hold."""
    date_order: DateOrder | None
    rows: int
    filtered: int
    repeats: int
    set_aside: int
    refusal: Text | None
    """Why the file should not be stored, if most of its rows fail."""


@dataclass(frozen=True)
class Parsed:
    """A table with the values, `sheet`, `row`, the code of a `fault` and the code of each doubt."""

    table: str
    cells: Cells
    values: Sequence[str]
    telling: str
    """A few of the values, which most rows differ in."""
    doubts: Sequence[str]
    signs: str
    """SQL counting what, besides its unit, shows a row to be a record rather than a title or a total."""
    date_order: DateOrder | None


def judge(parsed: Parsed, superseded: str = "") -> Reading:
    """`superseded` is SQL for the `sheet` and `row` of rows that count as repeats without being exact."""
    cells, stage = parsed.cells, parsed.cells.stage
    repeats = _repeats(stage, parsed, superseded)
    kept = f"(FROM {parsed.table} ANTI JOIN {repeats} USING (sheet, row) WHERE fault IS NULL)"
    [(rows, sound, unwanted)] = stage.rows(
        f"SELECT count(*), count(*) - count(fault), count(*) FILTER (fault = 'filtered') FROM {parsed.table}"
    )
    faulty = _faulty_rows(stage, parsed, sound) if sound + unwanted < rows else _NO_FAULTS
    [(furniture, set_aside, blank_units)] = stage.rows(f"""
        SELECT count(*) FILTER (furniture), count(*) FILTER (NOT furniture), count(*) FILTER (fault = 'no-unit'
            AND NOT furniture)
        FROM {faulty}""")
    others = f"(SELECT sheet, row FROM {faulty} WHERE furniture)"
    if any(table.has_other_rows for table in cells.tables):
        others = (
            f"({others} UNION ALL SELECT sheet, row FROM {cells} WHERE role IN ('heading', 'total', 'other'))"
        )
    titles = stage.value(f"SELECT count(*) FROM {others}")
    problems = _problems(stage, parsed, faulty, kept)
    refusal = _mostly_faulty(stage, parsed, problems, set_aside, sound) if set_aside > sound else None
    if rows == titles:
        raise NoRecordsError(
            tr("{file} has a header but no records under it. Check the export.", file=stage.file)
        )
    if cells.layout.filters and unwanted and not sound:
        stage.remark("filters", stage.file, tr("the mapping's filters leave no rows. Check them."))
    if blank_units:
        ask_about_blank_units(cells, stage.file)
    if titles:
        _tell_furniture(cells, others, titles)
    repeated = stage.value(f"SELECT count(*) FROM {repeats}")
    counts = rows, unwanted + furniture, repeated, set_aside
    return Reading(
        kept, problems, parsed.table, cells.tables, cells.sheets, parsed.date_order, *counts, refusal
    )


def _faulty_rows(stage: Stage, parsed: Parsed, sound: int) -> str:
    """Tells records with a fault from furniture: titles, repeated headers, totals and signatures."""
    headers = literals({header for table in parsed.cells.tables for header in table.headers if header})
    component = "cells.component" if "component" in parsed.cells.form.fields else "NULL"
    # Words with a figure are a repair's further line, which must not pass for a total.
    is_further_line = "false"
    if "cost" in parsed.cells.form.fields:
        is_further_line = """regexp_matches(concat(cells.cost, cells.downtime_hours), '^[0-9]')
            AND (coalesce(cells.fault, cells.note) IS NOT NULL
                OR coalesce(original[1], cells.unit, cells.kind, cells.start) IS NULL
                AND regexp_matches(array_to_string(original, ' '), '\\pL{3}'))"""
    # A row with every required cell is a record, though none can be read, if its unit looks like one.
    complete = " AND ".join(f'cells."{field}" IS NOT NULL' for field in parsed.cells.form.required)
    complete += (
        " AND parsed.unit IS NOT NULL" + " AND regexp_full_match(parsed.unit, '\\S*[0-9]\\S*')" * bool(sound)
    )
    return stage.table(f"""
        WITH faulty AS (
            SELECT sheet, row, parsed.fault, {component} AS component, {complete} OR {is_further_line} AS complete,
                [trim(cell) FOR cell IN original IF trim(cell) <> ''] AS filled,
                array_to_string(filled, ' ') AS line,
                regexp_matches(line, {literal(FOOTER_PATTERN)}) AS is_footer,
                coalesce(regexp_matches(parsed.unit, '^[0-9]+$') OR parsed.unit IN (
                    SELECT unit FROM {parsed.table} WHERE fault IS NULL), false)::INTEGER
                + {parsed.signs} AS signs
            FROM {parsed.table} AS parsed JOIN {parsed.cells} AS cells USING (sheet, row)
            WHERE parsed.fault <> 'filtered')
        SELECT sheet, row, fault, coalesce(
            regexp_full_match(line, '1 2 3( [0-9]+)*')
            OR signs <= 1 AND is_footer
            OR signs <= 1 AND len(filled) = 1 AND regexp_matches(line, '\\pL{{4}}') AND component IS NULL
            OR signs = 0 AND (component IS NULL AND NOT complete OR list_has_any(filled, {headers})), true) AS furniture
        FROM faulty""")


def _repeats(stage: Stage, parsed: Parsed, superseded: str) -> str:
    values = ", ".join(parsed.values)
    rest = f"{parsed.table} ANTI JOIN ({superseded}) USING (sheet, row)" if superseded else parsed.table
    sound = f"(SELECT *, hash({parsed.telling}) AS digest FROM {rest} WHERE fault IS NULL)"
    # The hash finds the few candidates cheaply, and the values themselves decide.
    exact = f"""
        SELECT sheet, row FROM {sound}
        WHERE digest IN (SELECT digest FROM {sound} GROUP BY digest HAVING count(*) > 1)
        QUALIFY row_number() OVER (PARTITION BY {values} ORDER BY sheet, row) > 1"""
    return stage.table(f"({exact}) UNION ({superseded})" if superseded else exact)


def _problems(stage: Stage, parsed: Parsed, faulty: str, kept: str) -> str:
    doubts = ", ".join(parsed.doubts)
    fields = ", ".join(
        f"'{field}', {_as_typed(field, parsed.cells.form)}" for field in text_fields(parsed.cells.form)
    )
    separator = literal(parsed.cells.tables[0].grid.separator or " | ")
    line = f"array_to_string([coalesce(cell, '') FOR cell IN original], {separator})"
    return stage.table(f"""
        WITH doubted AS (
            SELECT sheet, row, unnest([{doubts}]) AS code FROM {kept}
            WHERE coalesce({doubts}) IS NOT NULL),
        found AS (
            SELECT sheet, row, fault AS code, true AS set_aside FROM {faulty} WHERE NOT furniture
            UNION ALL
            SELECT sheet, row, code, false FROM doubted WHERE code IS NOT NULL)
        SELECT found.*, json_object({fields}, 'error', cells.error)::VARCHAR AS cells,
            rtrim({line}, {separator}) AS original
        FROM found JOIN {parsed.cells} AS cells USING (sheet, row)""")


def text_fields(form: Form) -> list[str]:
    """The fields in which a problem's cells are kept. A separate time has joined its date."""
    return [field for field in form.fields if not field.endswith("_time")]


def _as_typed(field: str, form: Form) -> str:
    time = f'cells."{field}_time"' if f"{field}_time" in form.fields else "NULL"
    return f"""nullif(concat_ws(' ', cells."{field}", {time}), '')"""


def _mostly_faulty(stage: Stage, parsed: Parsed, problems: str, faulty: int, sound: int) -> Text:
    [(sheet, row, code, cells)] = stage.rows(f"""
        SELECT sheet, row, code, cells FROM {problems} WHERE set_aside
        ORDER BY count(*) OVER (PARTITION BY code) DESC, sheet, row LIMIT 1""")
    return tr(
        "{file} was refused, because most of its rows cannot be used ({faulty} of {rows}). "
        "The commonest fault is as in {place}: {cause}",
        file=stage.file,
        faulty=faulty,
        rows=faulty + sound,
        place=parsed.cells.place(sheet, row),
        cause=problem_cause(code, json.loads(cells)),
    )


def _tell_furniture(cells: Cells, others: str, count: int) -> None:
    stage, several = cells.stage, len(set(cells.sheets)) > 1
    first = stage.rows(f"FROM {others} ORDER BY ALL LIMIT {_LISTED_ROWS}")
    rows = [f"{cells.table(sheet).grid.sheet}!{row}" if several else str(row) for sheet, row in first]
    stage.notes.append(
        trn(
            "{file}: {count} row is a title, a total or a signature, and was filtered out: {rows}.",
            "{file}: {count} rows are titles, totals or signatures, and were filtered out: {rows}.",
            count,
            file=stage.file,
            rows=rows + ["…"] * (count > len(rows)),
        )
    )
