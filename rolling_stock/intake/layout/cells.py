"""A file's tables as one relation with a column of text for each field, after the mapping."""

from collections.abc import Callable, Sequence

from rolling_stock.intake.layout.headers import Form
from rolling_stock.intake.layout.mapping import Layout
from rolling_stock.intake.layout.tables import Table
from rolling_stock.intake.layout.vocabulary import BLANK_MARKS
from rolling_stock.intake.staging.stage import Stage, literal

# Excel runs text that begins so as a formula, unless an apostrophe comes first.
_FORMULA = r"'*[=+\-@\t\r\n]"
_DITTO = r"(?i)\s*([-–— ]*(\"|//|»|〃|'')[-–— ]*|те саме|теж|то же|ditto)\s*"


def select_cells(stage: Stage, tables: Sequence[Table], form: Form, layout: Layout) -> str:
    """SQL with the fields, `sheet` (from 1), `row`, the `original` cells, `wanted` and `shifted`."""
    selects = (_select(stage, table, number, form, layout) for number, table in enumerate(tables, 1))
    return f"({' UNION ALL '.join(selects)})"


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
    fields = ", ".join(f'{_field(stage, body, table, field, layout)} AS "{field}"' for field in form.fields)
    wanted = [
        _each_value(stage, body, f"c{table.locate(one.column)[0]}", one.passes, "BOOLEAN")
        for one in layout.filters
    ]
    header_width = max(grid.widths.get(row, grid.width) for row in table.header_rows)
    beyond = [f"coalesce(trim({cell}) <> '', false)" for cell in grid.columns[header_width:]]
    return f"""
        SELECT {number} AS sheet, row, {fields}, [{", ".join(grid.columns)}] AS original,
            {" AND ".join(wanted) or "true"} AS wanted, {" OR ".join(beyond) or "false"} AS shifted
        FROM {body}"""


def _field(stage: Stage, body: str, table: Table, field: str, layout: Layout) -> str:
    constant = literal(layout.constants.get(field))
    if field not in table.columns:
        return constant
    column = table.columns[field]
    cell = f"c{column}"
    if field in layout.values or {field, "all"} & layout.missing.keys():
        cell = _each_value(stage, body, cell, lambda text: layout.rewrite(field, text), "VARCHAR")
    if field in layout.fill_down:
        is_own = f"trim({cell}) <> '' AND NOT regexp_full_match({cell}, {literal(_DITTO)})"
        cell = f"last_value(CASE WHEN {is_own} THEN {cell} END IGNORE NULLS) OVER (ORDER BY row)"
    if field == "cost" and column in table.grid.copies:
        # A cost merged over several rows was paid once.
        cell = f"CASE WHEN row NOT IN (SELECT unnest({list(table.grid.copies[column])})) THEN {cell} END"
    return f"coalesce(nullif(trim({cell}), ''), {constant})" if field in layout.constants else cell


def _each_value(stage: Stage, body: str, cell: str, answer: Callable[[str], object], sql_type: str) -> str:
    """SQL for `answer(cell)`, which is asked once for each distinct value."""
    text = f"coalesce({cell}, '')"
    answers = ((one, answer(one)) for one in stage.distinct(text, body))
    return (
        f"(SELECT answer FROM {stage.lookup(answers, text='VARCHAR', answer=sql_type)} WHERE text = {text})"
    )
