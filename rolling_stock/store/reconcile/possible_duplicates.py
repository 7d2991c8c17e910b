"""Rows of two files that may be one repair written twice. Both stand, and the user is told."""

from collections.abc import Sequence

from duckdb import DuckDBPyConnection

from rolling_stock.store.reconcile.changes import Change, row_of
from rolling_stock.store.reconcile.sequence import StoredFile, among

_SHOWN = 5
_ONE_UNIT = "new.series = old.series AND new.unit = old.unit"
_ONE_ORDER = "(new.work_order = old.work_order) IS NOT FALSE AND (new.section = old.section) IS NOT FALSE"
_ONE_FAULT = "new.kind = old.kind AND new.component IS NOT DISTINCT FROM old.component"


def find_twins(
    connection: DuckDBPyConnection, file: StoredFile, earlier: Sequence[StoredFile]
) -> tuple[int, list[Change]]:
    """How many of the file's rows have a twin, and the first few beside theirs."""
    own = f"log_rows WHERE file_id = {file.file_id}"
    [(first, last)] = connection.execute(f"SELECT min(start), max(start) FROM {own}").fetchall()
    if first is None or not any(one.role == "log" for one in earlier):
        return 0, []
    namesake = among("old.file_id", (one for one in earlier if one.is_namesake(file)))
    signs = (
        f"{_ONE_UNIT} AND new.start = old.start AND {_ONE_ORDER} AND (new.kind = old.kind OR NOT new.coarse)",
        f"{_ONE_UNIT} AND new.finish = old.finish AND {_ONE_FAULT} AND {_ONE_ORDER}",
        f"""{_ONE_UNIT} AND new.start::DATE = old.start::DATE AND {_ONE_FAULT} AND {_ONE_ORDER}
            AND (new.coarse OR old.coarse OR (new.start >= old.finish OR old.start >= new.finish) IS NOT TRUE)""",
        """new.start = old.start AND new.work_order = old.work_order AND (new.depot = old.depot) IS NOT FALSE""",
        f"""new.start = old.start AND new.finish = old.finish AND {_ONE_FAULT} AND NOT new.coarse
            AND (new.depot = old.depot) IS NOT FALSE
            AND ({namesake} OR old.file_id IN (SELECT file_id FROM repeated))""",
    )
    pairs = (
        f"SELECT {row_of('old')} AS before, {row_of('new')} AS after FROM old JOIN new ON {one}"
        for one in signs
    )
    [(count, shown)] = connection.execute(f"""
        WITH near AS MATERIALIZED (
            FROM standing_rows WHERE {among("file_id", earlier)}
                AND start BETWEEN TIMESTAMP '{first}' - INTERVAL 31 DAY AND TIMESTAMP '{last}' + INTERVAL 31 DAY),
        repeated AS MATERIALIZED (
            FROM near SEMI JOIN (FROM {own} AND merged_by IS NOT NULL) USING (unit, kind, start)),
        old AS MATERIALIZED (FROM near ANTI JOIN repeated USING (file_id, sheet, row)),
        new AS MATERIALIZED (FROM standing_rows WHERE file_id = {file.file_id} AND restates IS NULL),
        twins AS (SELECT min(before) AS before, after FROM ({" UNION ALL ".join(pairs)}) GROUP BY after)
        SELECT count(*), min_by((before, after), after, {_SHOWN}) FROM twins""").fetchall()
    return count, [Change(*pair) for pair in shown or ()]
