"""A file's tables as one relation with a column of text for each field, after the mapping."""

from collections.abc import Callable, Sequence

from rolling_stock.intake.columns.header_rows import Table
from rolling_stock.intake.columns.recognising import Form
from rolling_stock.intake.columns.strikes import struck_rows
from rolling_stock.intake.mapping import Filter, Layout
from rolling_stock.intake.staging.error_cells import holds_error
from rolling_stock.intake.staging.grid import LIKE_THOUSANDS, among, listed, place
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.intake.text.vocabulary import BLANK_MARKS
from rolling_stock.language.sql_text import literal
from rolling_stock.language.text import tr

# Excel runs text that begins so as a formula, unless an apostrophe comes first.
_FORMULA = r"'*[=+\-@\t\r\n]"
_DITTO = r"(?i)\s*([-–— ]*(\"|//|»|〃|'')[-–— ]*|те саме|теж|то же|ditto)\s*"
_DATES = (
    "start",
    "repair_start",
    "end",
    "in_service",
    "withdrawn",
    "built",
    "last_date",
    "period",
    "period_end",
)
_NUMBERS = (
    "downtime_hours",
    "odometer_km",
    "cost",
    "km_since_repair",
    "engine_hours",
    "km",
    "last_km",
    "time",
    "left",
    "right",
    "entry",
    "count",
)
_QUANTITIES = (*_DATES, *_NUMBERS, "start_time", "repair_start_time", "end_time")
_FREE_TEXT = (
    "series",
    "component",
    "depot",
    "note",
    "id",
    "status",
    "strategy",
    "group",
    "mode",
    "section",
    "fault",
    "cause",
    "responsible",
    "last_kind",
)
_DAYS_FROM_1900_TO_1904 = 1462


def select_cells(stage: Stage, tables: Sequence[Table], form: Form, layout: Layout) -> str:
    """SQL with the fields, `sheet` (from 1), `row`, the `original` cells, `wanted` and `shifted`.

    `errors` names the fields that hold an error, each in brackets, and `error` quotes the first. Free text
    that is an error becomes NULL.
    """
    selects = (_select(stage, table, number, form, layout) for number, table in enumerate(tables, 1))
    return f"({' UNION ALL '.join(selects)})"


def has_error(*fields: str) -> str:
    """SQL for whether any of these fields of `cells` holds an error."""
    tests = " OR ".join(f"contains(cells.errors, '[{field}]')" for field in fields)
    return f"(({tests}) IS TRUE)"


def per_sheet(values: Sequence[object]) -> str:
    """SQL for a value that each of the file's tables has its own of."""
    if len(set(values)) == 1:
        return f"({values[0]})"
    return f"([{', '.join(map(str, values))}][sheet])"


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


def _select(stage: Stage, table: Table, number: int, form: Form, layout: Layout) -> str:
    grid = table.grid
    body = f"(FROM {grid.relation} WHERE row > {table.header_rows[-1]} AND {grid.filled})"
    fields = {field: _field(stage, body, table, field, layout) for field in form.fields}
    wanted = [_passes(stage, body, table, one) for one in layout.filters]
    if struck := struck_rows(stage, table, form):
        wanted.append(f"NOT {among(struck)}")
    header_width = max(grid.widths.get(row, grid.width) for row in table.header_rows)
    beyond = [f"coalesce(trim({cell}) <> '', false)" for cell in grid.columns[header_width:]]
    named = ", ".join(f'{cell} AS "{field}"' for field, cell in fields.items())
    cells = f"""
        SELECT {number} AS sheet, row, {named}, [{", ".join(grid.columns)}] AS original,
            {" AND ".join(wanted) or "true"} AS wanted, {" OR ".join(beyond) or "false"} AS shifted
        FROM {body}"""
    return _with_errors(stage, table, cells)


def _unnumbered(field: str) -> str:
    """A register has `last_date1`, `last_date2` and so on, one for each kind."""
    return field.rstrip("0123456789")


def _with_errors(stage: Stage, table: Table, cells: str) -> str:
    """Most tables have none, and one look spares every later query the search."""
    tests = {
        field: holds_error(f'"{field}"', quantity=_unnumbered(field) in _QUANTITIES)
        for field in table.columns
    }
    any_of = ", ".join(f"bool_or({test})" for test in tests.values())
    [found] = stage.rows(f"SELECT {any_of} FROM ({cells})") if tests else [()]
    tests = {field: test for (field, test), has in zip(tests.items(), found, strict=True) if has}
    if not tests:
        return f"SELECT *, NULL::VARCHAR AS errors, NULL::VARCHAR AS error FROM ({cells})"
    names = ", ".join(f"if({test}, '[{field}]', NULL)" for field, test in tests.items())
    first = " ".join(
        f'WHEN {test} THEN {literal(table.header(field)[:30] + ": ")} || "{field}"'
        for field, test in tests.items()
    )
    blanked = [
        f'if({test}, NULL, "{field}") AS "{field}"' for field, test in tests.items() if field in _FREE_TEXT
    ]
    return f"""SELECT * REPLACE ({", ".join(blanked) or "row AS row"})
        FROM (SELECT *, nullif(concat({names}), '') AS errors, CASE {first} END AS error FROM ({cells}))"""


def _passes(stage: Stage, body: str, table: Table, rule: Filter) -> str:
    column = table.locate(rule.column)[0]
    passes = _each_value(stage, body, f"c{column}", rule.passes, "BOOLEAN")
    query = f"SELECT row FROM {body} WHERE {holds_error(f'c{column}', quantity=False)} ORDER BY row LIMIT 20"
    if rows := [row for (row,) in stage.rows(query)]:
        stage.warnings.append(
            tr(
                '{place}: the mapping filters by "{header}", which holds an error in these rows: {rows}. '
                "Correct them.",
                place=place(stage.file, table.grid.sheet),
                header=table.headers[column],
                rows=listed(rows),
            )
        )
    return passes


def _as_meant(table: Table, field: str) -> str:
    """SQL for the cell, rewritten where only the workbook knows how to read its number."""
    grid, column = table.grid, table.columns[field]
    cell = f"c{column}"
    if _unnumbered(field) in _NUMBERS and grid.true_numbers.get(column, "false") != "false":
        # With a fourth decimal it cannot be taken for thousands.
        is_true = f"{grid.true_numbers[column]} AND regexp_full_match({cell}, '{LIKE_THOUSANDS}')"
        return f"CASE WHEN {is_true} THEN {cell} || '0' ELSE {cell} END"
    if _unnumbered(field) in _DATES and grid.from_1904:
        serial = f"(try_cast(left({cell}, 5) AS INTEGER) + {_DAYS_FROM_1900_TO_1904}) || substr({cell}, 6)"
        return f"CASE WHEN regexp_full_match({cell}, '[0-9]{{5}}([.][0-9]+)?') THEN {serial} ELSE {cell} END"
    return cell


def _field(stage: Stage, body: str, table: Table, field: str, layout: Layout) -> str:
    constant = literal(layout.constants.get(field, table.constants.get(field)))
    if field not in table.columns:
        return constant
    column = table.columns[field]
    cell = _as_meant(table, field)
    if field in layout.values or {field, "all"} & layout.missing.keys():
        cell = _each_value(stage, body, cell, lambda text: layout.rewrite(field, text), "VARCHAR")
    if field in layout.fill_down:
        is_own = f"trim({cell}) <> '' AND NOT regexp_full_match({cell}, {literal(_DITTO)})"
        cell = f"last_value(CASE WHEN {is_own} THEN {cell} END IGNORE NULLS) OVER (ORDER BY row)"
    if field == "cost" and column in table.grid.copies:
        # A cost merged over several rows was paid once.
        cell = f"CASE WHEN NOT {among(table.grid.copies[column])} THEN {cell} END"
    return f"coalesce(nullif(trim({cell}), ''), {constant})" if field in layout.constants else cell


def _each_value(stage: Stage, body: str, cell: str, answer: Callable[[str], object], sql_type: str) -> str:
    """SQL for `answer(cell)`, which is asked once for each distinct value."""
    text = f"coalesce({cell}, '')"
    answers = ((one, answer(one)) for one in stage.distinct(text, body))
    return (
        f"(SELECT answer FROM {stage.lookup(answers, text='VARCHAR', answer=sql_type)} WHERE text = {text})"
    )
