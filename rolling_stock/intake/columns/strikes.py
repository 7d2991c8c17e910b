"""What striking out means: most of a row withdraws the row, and less is for the user to look at."""

from rolling_stock.intake.shape.table import Table
from rolling_stock.intake.staging.doubts import Choice, Doubt
from rolling_stock.intake.staging.grid import among, listed
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import tr


def struck_rows(stage: Stage, table: Table) -> list[int]:
    """The rows to leave out. Only the columns that are read count."""
    grid = table.grid
    read = {at for at in (*table.columns.values(), *table.spent) if at < grid.width}
    marked = [row for row in {*grid.struck, *grid.corrected} if row > table.header_rows[-1]]
    if not marked:
        return []
    telling = {table.columns.get(field) for field in ("unit", "start", "kind")}
    whole, partly, corrected = [], [], []
    query = f"SELECT row, {', '.join(grid.columns)} FROM {table.body} WHERE {among(marked)} AND piece = 0 ORDER BY row"
    for row, *cells in stage.rows(query):
        filled = {index for index in read if (cells[index] or "").strip()}
        struck = filled.intersection(grid.struck.get(row, ()))
        if 2 * len(struck) > len(filled) or telling <= struck:
            whole.append(row)
            continue
        if struck:
            partly.append(row)
        if read.intersection(grid.corrected.get(row, ())):
            corrected.append(row)
    if stage.section is None and (rows := sorted({*whole, *partly, *corrected})):
        raise InputError(
            tr(
                "{place}: these rows have struck-out text: {rows}. Delete it, or remove the strike.",
                place=table.place,
                rows=listed(rows),
            )
        )
    return _doubted(stage, table, whole, partly, corrected)


def _doubted(
    stage: Stage, table: Table, whole: list[int], partly: list[int], corrected: list[int]
) -> list[int]:
    if partly:
        finding = tr(
            "these rows are struck out only in part, and were read as written: {rows}. Strike out the whole row, or "
            "delete the value that is wrong.",
            rows=listed(partly),
        )
        stage.remark("partly struck out", table.place, finding)
    if corrected:
        finding = tr(
            "in these rows a part of a cell is struck out, and only the rest of it was read: {rows}. Check them.",
            rows=listed(corrected),
        )
        stage.remark("corrections in cells", table.place, finding)
    if whole:
        choices = {
            "leave-out": Choice(tr("Leave them out"), ("answers", "struck out"), "leave-out"),
            "read": Choice(tr("Read them"), ("keep_struck_out",), True),
        }
        finding = tr("these rows are struck out: {rows}.", rows=listed(whole))
        is_answered = stage.answers.get("struck out") == "leave-out"
        stage.doubt(Doubt(table.place, finding, choices, "leave-out", is_answered=is_answered))
    return whole
