"""What striking out means: most of a row withdraws the row, and less is for the user to look at."""

from rolling_stock.intake.columns.header_rows import Table
from rolling_stock.intake.columns.recognising import Form
from rolling_stock.intake.staging.grid import among, listed, place
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import tr


def struck_rows(stage: Stage, table: Table, form: Form) -> list[int]:
    """The rows to leave out. Only the columns that are read count."""
    grid, read = table.grid, set(table.columns.values())
    marked = [row for row in {*grid.struck, *grid.corrected} if row > table.header_rows[-1]]
    if not marked:
        return []
    required = {table.columns[field] for field in form.required if field in table.columns}
    whole, partly, corrected = [], [], []
    for row, *cells in stage.rows(f"FROM {grid.relation} WHERE {among(marked)} ORDER BY row"):
        filled = {index for index in read if (cells[index] or "").strip()}
        struck = filled.intersection(grid.struck.get(row, ()))
        if 2 * len(struck) > len(filled) or (len(required) > 1 and required <= struck):
            whole.append(row)
            continue
        if struck:
            partly.append(row)
        if read.intersection(grid.corrected.get(row, ())):
            corrected.append(row)
    _tell(stage, table, form, whole, partly, corrected)
    return whole


def _tell(
    stage: Stage, table: Table, form: Form, whole: list[int], partly: list[int], corrected: list[int]
) -> None:
    where, key = place(stage.file, table.grid.sheet), f"{form.section}keep_struck_out"
    if form.section is None and (rows := sorted({*whole, *partly, *corrected})):
        raise InputError(
            tr(
                "{place}: these rows have struck-out text: {rows}. Delete it, or remove the strike.",
                place=where,
                rows=listed(rows),
            )
        )
    if whole:
        stage.warnings.append(
            tr(
                "{place}: struck-out rows were left out: {rows}. To read them, write {key} = true in a mapping "
                "file (--mapping).",
                place=where,
                rows=listed(whole),
                key=key,
            )
        )
    if partly:
        stage.warnings.append(
            tr(
                "{place}: these rows are struck out only in part, and were read as written: {rows}. Strike out "
                "the whole row, or delete the value that is wrong.",
                place=where,
                rows=listed(partly),
            )
        )
    if corrected:
        stage.warnings.append(
            tr(
                "{place}: in these rows a part of a cell is struck out, and only the rest of it was read: "
                "{rows}. Check them.",
                place=where,
                rows=listed(corrected),
            )
        )
