"""Adding a file's rows to the store, so that nothing is doubled and nothing known is lost."""

from collections.abc import Sequence
from dataclasses import dataclass

from rolling_stock.domain.series import Catalog
from rolling_stock.intake.forms.log import RECORD_VALUES
from rolling_stock.intake.forms.register import REGISTER_VALUES
from rolling_stock.intake.forms.verdicts import Reading
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.store.matching import match_records

_OLD_PLACE = "old.file_id = old_file AND old.sheet = old_sheet AND old.row = old_row"
# A blank never erases a known value. So an older export, read late, does not reopen a repair.
_KNOWN_FINISH = "coalesce(new.finish, CASE WHEN old.finish >= new.start THEN old.finish END)"
_MERGED_RECORD = {name: f"coalesce(new.{name}, old.{name})" for name in RECORD_VALUES} | {
    "finish": _KNOWN_FINISH,
    "timed": f"new.timed OR {_KNOWN_FINISH} IS NOT NULL",
    "component": "CASE WHEN same_part THEN old.component ELSE coalesce(new.component, old.component) END",
}
# A register's blank `withdrawn` does say something: the unit is on the books.
_MERGED_ENTRY = {name: f"coalesce(new.{name}, old.{name})" for name in REGISTER_VALUES} | {
    "withdrawn": "new.withdrawn"
}


@dataclass(frozen=True)
class Change:
    """A stored row that a new one corrects."""

    sheet: int
    row: int
    before: dict[str, object]
    after: dict[str, object]


@dataclass(frozen=True)
class LeftOut:
    """Stored rows that a new edition of their file lacks, and the place of the first."""

    rows: int
    file: str
    sheet: str | None
    row: int


@dataclass(frozen=True)
class Merge:
    stored: int
    known: int
    """Rows that the store had already."""
    corrected: int
    closed: int
    examples: Sequence[Change]
    builds_on: Sequence[int]
    """The files whose rows this one repeats or corrects."""
    left_out: LeftOut | None


def merge_log(stage: Stage, reading: Reading, file_id: int, catalog: Catalog) -> Merge:
    pairs = match_records(stage, reading.kept, catalog)
    closed = "old.finish IS NULL AND old.timed AND new.finish IS NOT NULL"
    return _merge(stage, reading, file_id, "log_rows", pairs, _MERGED_RECORD, closed)


def merge_register(stage: Stage, reading: Reading, file_id: int) -> Merge:
    pairs = stage.table(f"""
        SELECT new.sheet, new.row, old.file_id AS old_file, old.sheet AS old_sheet, old.row AS old_row
        FROM {reading.kept} AS new JOIN fleet_rows AS old USING (series, unit) WHERE replaced_by IS NULL""")
    return _merge(stage, reading, file_id, "fleet_rows", pairs, _MERGED_ENTRY, "false")


def _merge(
    stage: Stage, reading: Reading, file_id: int, table: str, pairs: str, merged: dict[str, str], closed: str
) -> Merge:
    names = ", ".join(merged)
    before = ", ".join(f"'{name}': old.{name}" for name in merged)
    after = ", ".join(f"'{name}': {value}" for name, value in merged.items())
    changes = stage.table(f"""
        SELECT new.sheet, new.row, old_file, old_sheet, old_row, {{{before}}} AS before, {{{after}}} AS after,
            {closed} AS closed
        FROM {pairs} JOIN {reading.kept} AS new USING (sheet, row) JOIN {table} AS old ON {_OLD_PLACE}
        WHERE before IS DISTINCT FROM after""")
    for target in (table, "problem_rows"):
        stage.connection.execute(f"""
            UPDATE {target} AS old SET replaced_by = {file_id} FROM {changes}
            WHERE {_OLD_PLACE} AND replaced_by IS NULL""")
    insert = f"INSERT INTO {table} (file_id, sheet, row, {names}) SELECT {file_id}, sheet, row,"
    added = stage.value(f"{insert} {names} FROM {reading.kept} ANTI JOIN {pairs} USING (sheet, row)")
    corrected = stage.value(f"{insert} after.* FROM {changes}")
    _record_problems(stage, reading, file_id, table)
    examples = stage.rows(f"SELECT sheet, row, before, after FROM {changes} ORDER BY sheet, row LIMIT 5")
    return Merge(
        stored=added + corrected,
        known=stage.value(f"SELECT count(*) FROM {pairs}") - corrected,
        corrected=corrected,
        closed=stage.value(f"SELECT count(*) FROM {changes} WHERE closed"),
        examples=[Change(*row) for row in examples],
        builds_on=[one for (one,) in stage.rows(f"SELECT DISTINCT old_file FROM {pairs}")],
        left_out=_left_out(stage, reading, table, pairs),
    )


def _left_out(stage: Stage, reading: Reading, table: str, pairs: str) -> LeftOut | None:
    in_period = f"start >= (SELECT min(start) FROM {reading.kept})" if table == "log_rows" else "true"
    matched = stage.value(f"SELECT count(*) FROM {pairs}")
    if not matched:
        return None
    [(count, first)] = stage.rows(f"""
        SELECT count(*), min_by((name, sheets[old.sheet], old.row), (file_id, old.sheet, old.row))
        FROM {table} AS old JOIN files USING (file_id) ANTI JOIN {pairs} ON {_OLD_PLACE}
        WHERE replaced_by IS NULL AND file_id IN (SELECT old_file FROM {pairs}) AND {in_period}""")
    return LeftOut(count, *first) if 0 < count < matched else None


def _record_problems(stage: Stage, reading: Reading, file_id: int, table: str) -> None:
    """Keep the file's problems, and retire the earlier ones that it mends or brings again."""
    is_log = table == "log_rows"
    clues = "unit, kind, start, finish" if is_log else "unit, NULL, NULL, NULL"
    stored = f"(FROM {table} WHERE file_id = {file_id})"
    stage.connection.execute(f"""
        INSERT INTO problem_rows
            (file_id, sheet, row, code, set_aside, cells, original, unit, kind, start, finish)
        SELECT {file_id}, sheet, row, code, set_aside, cells, original, {clues}
        FROM {reading.problems} JOIN {reading.parsed} USING (sheet, row)
        WHERE set_aside OR (sheet, row) IN (SELECT (sheet, row) FROM {stored})""")
    earlier = f"""replaced_by IS NULL AND set_aside AND file_id IN (
        SELECT file_id FROM files WHERE role = '{"log" if is_log else "fleet"}')"""
    if not stage.value(f"SELECT true FROM problem_rows WHERE {earlier} LIMIT 1"):
        return
    mended = [f"cells IN (SELECT cells FROM {reading.problems} WHERE set_aside)"]
    if is_log:
        mended += [f"EXISTS (FROM {stored} AS new WHERE {sign})" for sign in _SIGNS_OF_MENDING]
    else:
        mended += [f"unit IN (SELECT unit FROM {stored})"]
        mended += [f"code = 'listed-twice' AND unit IN (SELECT unit FROM {reading.kept})"]
    for condition in mended:
        stage.connection.execute(
            f"UPDATE problem_rows AS old SET replaced_by = {file_id} WHERE {earlier} AND {condition}"
        )


# A newly stored row mends one that was set aside if it agrees with what could be read of that one.
_SIGNS_OF_MENDING = (
    "new.unit = old.unit AND new.start = old.start",
    "new.unit = old.unit AND new.finish = old.finish",
    "new.unit = old.unit AND new.start = old.finish AND new.finish = old.start",
    "new.unit = old.unit AND new.kind = old.kind AND new.sheet = old.sheet AND new.row = old.row"
    " AND coalesce(old.finish, old.start) IS NULL",
    "new.start = old.start AND new.finish IS NOT DISTINCT FROM old.finish AND old.unit IS NULL",
)
