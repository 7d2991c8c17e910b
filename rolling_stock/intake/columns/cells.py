"""A file's tables as one relation with a column of text for each field, after the mapping."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from rolling_stock.intake.columns.choosing import LABELS
from rolling_stock.intake.columns.recognising import DATES, NUMBERS, Form
from rolling_stock.intake.columns.strikes import struck_rows
from rolling_stock.intake.mapping import Filter, Layout
from rolling_stock.intake.shape.table import Table
from rolling_stock.intake.staging.doubts import RowPlace
from rolling_stock.intake.staging.error_cells import holds_error
from rolling_stock.intake.staging.grid import among, listed, place
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.intake.text.vocabulary import BLANK_MARKS, DITTO_PATTERN
from rolling_stock.language.sql_text import literal
from rolling_stock.language.text import Text, tr

# Excel runs text that begins so as a formula, unless an apostrophe comes first.
_FORMULA = r"'*[=+\-@\t\r\n]"
_QUANTITIES = (*DATES, *NUMBERS, "start_time", "repair_start_time", "end_time")
_DAYS_FROM_1900_TO_1904 = 1462
_MOST_ROWS_OF_A_DOUBT = 2000
# A longer log is no clerk's typing, and sorting it would cost more than a check is worth.
MOST_TYPED_ROWS = 100_000


@dataclass(frozen=True)
class Found:
    """The rows that a doubt is about."""

    count: int
    place: Text
    """The first one's."""
    rows: Sequence[RowPlace]
    """Empty if they are too many to keep."""
    first: Sequence[Any]


@dataclass(frozen=True)
class Cells:
    """As text, it is SQL with a column for each field, and:

    - `row`, and `sheet`, which numbers the tables from 1, and then again for each further record of one row;
    - the `original` cells, the row's `role` and `share`, and whether it is `wanted` or `shifted`;
    - what the table's labels say, as `said_series`, `said_status`, `said_month` and `said_year`;
    - `errors`, the fields that hold one, each in brackets, and `error`, which quotes the first.
    """

    stage: Stage
    tables: Sequence[Table]
    form: Form
    layout: Layout
    sql: str
    pieces: int = 1
    _distinct: dict[str, list[str]] = field(default_factory=dict)

    def __str__(self) -> str:
        return self.sql

    @property
    def sheets(self) -> list[str | None]:
        return [table.grid.sheet for table in self.tables] * self.pieces

    def has(self, *fields: str) -> bool:
        return any(
            name in one.columns or name in self.layout.constants for one in self.tables for name in fields
        )

    def table(self, sheet: int) -> Table:
        return self.tables[(sheet - 1) % len(self.tables)]

    def place(self, sheet: int, row: int) -> Text:
        return place(self.stage.file, self.table(sheet).grid.sheet, row)

    @property
    def table_number(self) -> str:
        """SQL for a row's table, from 1."""
        return f"((sheet - 1) % {len(self.tables)} + 1)"

    def per_table(self, value: Callable[[Table], object]) -> str:
        """SQL for a value that each table has its own of."""
        values = [str(value(table)) for table in self.tables]
        return f"({values[0]})" if len(set(values)) == 1 else f"([{', '.join(values)}][{self.table_number}])"

    def distinct(self, expression: str) -> list[str]:
        if expression not in self._distinct:
            self._distinct[expression] = self.stage.distinct(expression, f"{self} AS cells")
        return self._distinct[expression]

    def find(self, condition: str, *values: str, source: str | None = None) -> Found | None:
        """The rows of `source`, or else of the cells, that meet a condition, with some values of the first."""
        rows = self.stage.rows(f"""
            SELECT count(*) OVER (), sheet, row, {", ".join(values) or "NULL"} FROM {source or self} AS cells
            WHERE {condition} ORDER BY {self.table_number}, row, sheet LIMIT {_MOST_ROWS_OF_A_DOUBT}""")
        if not rows:
            return None
        count, sheet, row, *first = rows[0]
        places = [one[1:3] for one in rows] if count == len(rows) else []
        return Found(count, self.place(sheet, row), places, first)

    def rewritten(self, values: Mapping[str, str], joins: str = "") -> Self:
        """With these SQL expressions in place of some columns."""
        replaced = ", ".join(f'{value} AS "{name}"' for name, value in values.items())
        query = f"SELECT cells.* REPLACE ({replaced}) FROM {self} AS cells {joins}"
        return replace(self, sql=self.stage.table(query), _distinct={})

    def respelt(self, name: str, spellings: Mapping[str, Sequence[str]]) -> Self:
        """A cell that stands for several values becomes a record for each, and they share its cost."""
        if not spellings:
            return self
        pieces = self.stage.lookup(
            (
                (old, number, new, len(news))
                for old, news in spellings.items()
                for number, new in enumerate(news)
            ),
            old="VARCHAR",
            number="INTEGER",
            new="VARCHAR",
            pieces="INTEGER",
        )
        values = {
            name: f'coalesce(new, cells."{name}")',
            "sheet": f"sheet + coalesce(number, 0) * {len(self.sheets)}",
            "share": "share / coalesce(pieces, 1)",
        }
        # One reading cannot be the meter of two units.
        meters = [
            one for one in ("odometer_km", "km_since_repair", "engine_hours") if one in self.form.fields
        ]
        values |= {one: f"if(pieces > 1, NULL, {one})" for one in meters if name == "unit"}
        cells = self.rewritten(values, f'LEFT JOIN {pieces} ON old = cells."{name}"')
        return replace(cells, pieces=self.pieces * max(map(len, spellings.values())))


def select_cells(stage: Stage, tables: Sequence[Table], form: Form, layout: Layout) -> Cells:
    """Free text that is an error becomes NULL."""
    parts = {
        f"{name}_{n}" for one in tables for name, more in one.addends.items() for n in range(1, len(more) + 1)
    }
    names = [*form.fields, *form.helpers, *sorted(parts)]
    selects = (_select(stage, table, n, len(tables), names, layout) for n, table in enumerate(tables, 1))
    pieces = max(table.pieces for table in tables)
    return Cells(stage, tables, form, layout, f"({' UNION ALL '.join(selects)})", pieces)


def has_error(*fields: str) -> str:
    """SQL for whether any of these fields of `cells` holds an error."""
    tests = " OR ".join(f"contains(cells.errors, '[{name}]')" for name in fields)
    return f"(({tests}) IS TRUE)"


def plain_text(cell: str) -> str:
    """SQL for free text: trimmed, NULL if blank, and without the apostrophe that `guarded` adds."""
    # Trimming is slow, and most text begins with a letter or a digit and ends without a space.
    return f"""CASE
        WHEN {cell} IS NULL THEN NULL
        WHEN ({cell} BETWEEN '0' AND 'z' OR {cell} BETWEEN 'À' AND 'ԯ')
            AND NOT (suffix({cell}, ' ') OR suffix({cell}, chr(160))) THEN {cell}
        WHEN trim({cell}) IN ({", ".join(map(literal, BLANK_MARKS))}) THEN NULL
        WHEN prefix({cell}, '''') THEN regexp_replace(trim({cell}), {literal(f"^'({_FORMULA})")}, '\\1')
        ELSE trim({cell}) END"""


def guarded(text: str) -> str:
    """SQL for text that Excel will show rather than run."""
    return f"CASE WHEN regexp_matches({text}, {literal('^' + _FORMULA)}) THEN '''' || {text} ELSE {text} END"


def _select(
    stage: Stage, table: Table, number: int, tables: int, names: Sequence[str], layout: Layout
) -> str:
    grid = table.grid
    columns = {name: at for name in names if (at := table.column_of(name)) is not None}
    named = [f'{_field(stage, table, name, columns.get(name), layout)} AS "{name}"' for name in names]
    named += [f"{table.label(name)} AS said_{name}" for name in ("series", "month", "year")]
    named.append(f"{'said_status' if 'status' in table.headed else 'NULL::VARCHAR'} AS said_status")
    wanted = ["role = 'record'", *(_passes(stage, table, one) for one in layout.filters)]
    if struck := struck_rows(stage, table):
        wanted.append(f"NOT {among(struck)}")
    header_width = max(grid.widths.get(row, grid.width) for row in table.header_rows)
    beyond = [f"coalesce(trim(c{at}) <> '', false)" for at in table.span if at >= header_width]
    cells = f"""
        SELECT {number} + piece * {tables} AS sheet, row, role, share::DOUBLE AS share, {", ".join(named)},
            [{", ".join(f"c{at}" for at in table.span)}] AS original,
            {" AND ".join(wanted)} AS wanted, {" OR ".join(beyond) or "false"} AS shifted
        FROM {table.body}"""
    return _with_errors(table, {name: at for name, at in columns.items() if at in table.marked}, cells)


def _unnumbered(name: str) -> str:
    """A register has `last_date1`, `last_date2` and so on, one for each kind, and a cost may have parts."""
    return name.rstrip("0123456789").rstrip("_")


def _with_errors(table: Table, columns: Mapping[str, int], cells: str) -> str:
    tests = {name: holds_error(f'"{name}"', quantity=_unnumbered(name) in _QUANTITIES) for name in columns}
    if not tests:
        return f"SELECT *, NULL::VARCHAR AS errors, NULL::VARCHAR AS error FROM ({cells})"
    names = ", ".join(f"if({test}, '[{name}]', NULL)" for name, test in tests.items())
    first = " ".join(
        f'WHEN {test} THEN {literal(table.headers[columns[name]][:30] + ": ")} || "{name}"'
        for name, test in tests.items()
    )
    blanked = [
        f'if({test}, NULL, "{name}") AS "{name}"'
        for name, test in tests.items()
        if _unnumbered(name) not in (*_QUANTITIES, "unit", "kind", "failed", "censored")
    ]
    return f"""SELECT * REPLACE ({", ".join(blanked) or "row AS row"})
        FROM (SELECT *, nullif(concat({names}), '') AS errors, CASE {first} END AS error FROM ({cells}))"""


def _passes(stage: Stage, table: Table, rule: Filter) -> str:
    column = table.locate(rule.column)[0]
    query = f"SELECT row FROM {table.body} WHERE {holds_error(f'c{column}', quantity=False)} ORDER BY row LIMIT 20"
    if column in table.marked and (rows := [row for (row,) in stage.rows(query)]):
        header = table.headers[column]
        finding = tr(
            'the mapping filters by "{header}", which holds an error in these rows: {rows}. Correct them.',
            header=header,
            rows=listed(rows),
        )
        stage.remark(f"errors in {header}", table.place, finding)
    return _each_value(stage, table.body, f"c{column}", rule.passes, "BOOLEAN")


def _as_meant(table: Table, name: str, column: int) -> str:
    """SQL for the cell, rewritten where only the workbook knows how to read its number."""
    grid, cell = table.grid, f"c{column}"
    if _unnumbered(name) in NUMBERS:
        return grid.as_number(column)
    if _unnumbered(name) in DATES and grid.from_1904:
        serial = f"(try_cast(left({cell}, 5) AS INTEGER) + {_DAYS_FROM_1900_TO_1904}) || substr({cell}, 6)"
        return f"CASE WHEN regexp_full_match({cell}, '[0-9]{{5}}([.][0-9]+)?') THEN {serial} ELSE {cell} END"
    if (
        _unnumbered(name) in DATES and column in grid.true_numbers
    ):  # As a number, 10.10 has lost its last nought.
        return f"if(regexp_full_match({cell}, '[0-9][0-9]?[.]1'), {cell} || '0', {cell})"
    return cell


def _field(stage: Stage, table: Table, name: str, column: int | None, layout: Layout) -> str:
    constant, label = literal(layout.constants.get(name)), LABELS.get(name, "")
    if column is None and (name in layout.constants or name in layout.columns or not table.says(label)):
        return constant
    cell = table.label(label) if column is None else _as_meant(table, name, column)
    if column is not None and label in table.headed:
        cell = f"coalesce({cell}, said_{label})"
    if name in layout.values or {name, "all"} & layout.missing.keys():
        cell = _each_value(stage, table.body, cell, lambda text: layout.rewrite(name, text), "VARCHAR")
    if name in layout.fill_down:
        is_own = f"role = 'record' AND trim({cell}) <> '' AND NOT regexp_full_match({cell}, {literal(DITTO_PATTERN)})"
        cell = f"last_value(CASE WHEN {is_own} THEN {cell} END IGNORE NULLS) OVER (ORDER BY row)"
    if _unnumbered(name) == "cost" and column is not None and column in table.grid.copies:
        # A cost merged over several rows was paid once.
        cell = f"CASE WHEN NOT {among(table.grid.copies[column])} THEN {cell} END"
    return f"coalesce(nullif(trim({cell}), ''), {constant})" if name in layout.constants else cell


def _each_value(stage: Stage, body: str, cell: str, answer: Callable[[str], object], sql_type: str) -> str:
    """SQL for `answer(cell)`, which is asked once for each distinct value."""
    text = f"coalesce({cell}, '')"
    answers = ((one, answer(one)) for one in stage.distinct(text, body))
    return (
        f"(SELECT answer FROM {stage.lookup(answers, text='VARCHAR', answer=sql_type)} WHERE text = {text})"
    )
