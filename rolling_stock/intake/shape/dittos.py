"""One look at every column for dittos, which are filled, and for errors, which are noted."""

import re
from dataclasses import replace

from rolling_stock.intake.shape.table import Table
from rolling_stock.intake.staging.error_cells import holds_error
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.intake.text.vocabulary import DITTO_PATTERN
from rolling_stock.language.sql_text import literal, literals
from rolling_stock.language.text import tr


def with_dittos_filled(stage: Stage, table: Table) -> Table:
    # Neither begins with a digit or is long, so each column's few other values are judged once.
    distinct = " UNION ALL ".join(
        f"SELECT DISTINCT {at} AS number, c{at} AS cell FROM {table.body} "
        f"WHERE c{at} < '0' OR c{at} >= ':' AND (c{at} < '>' OR strlen(c{at}) <= 32)"
        for at in table.span
    )
    found = stage.rows(f"""
        SELECT number, cell FROM ({distinct})
        WHERE regexp_full_match(cell, {literal(DITTO_PATTERN)}) OR {holds_error("cell", quantity=True)}""")
    dittos = [(at, cell) for at, cell in found if re.fullmatch(DITTO_PATTERN, cell)]
    table = replace(table, marked={at for at, cell in found if (at, cell) not in dittos})
    if not dittos:
        return table
    marks = sorted({cell for _, cell in dittos})
    filled = (
        f"""if(list_contains({literals(marks)}, c{at}),
            last_value(if(role = 'record' AND NOT list_contains({literals(marks)}, c{at}), c{at}, NULL) IGNORE NULLS)
                OVER (ORDER BY row), c{at}) AS c{at}"""
        for at in {at for at, _ in dittos}
    )
    stage.notes.append(
        tr('{place}: these were read as "the same as above": {marks}.', place=table.place, marks=marks[:10])
    )
    return table.rebuilt(stage, f"SELECT * REPLACE ({', '.join(filled)}) FROM {table.body}")
