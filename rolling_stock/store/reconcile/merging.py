"""One file's rows against the earlier files', so that nothing is doubled and nothing known is lost.

A row that says nothing new is marked `merged_by`. One that corrects another is marked together with it, and a
`combined` row stands for the two.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from rolling_stock.domain.series import Catalog
from rolling_stock.intake.forms.log import RECORD_VALUES
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.store.reconcile.changes import SHOWN_ROWS, Change, row_of
from rolling_stock.store.reconcile.matching import IS_OPEN, ONE_JOB, ONE_ORDER, candidates, match_records
from rolling_stock.store.reconcile.pairing import PLACE, side_by_side, unpaired
from rolling_stock.store.reconcile.sequence import StoredFile, among

STEP = "coalesce(restates, file_id)"
"""The file at whose turn in the order a row is applied."""

_UNMERGED = "log_rows WHERE dropped_by IS NULL AND merged_by IS NULL"
_WHENCE = (*PLACE.split(", "), "series_inferred", "kind_text")
# A blank never erases a known value. So an older export, read late, does not reopen a repair.
_KNOWN_FINISH = (
    "coalesce(new.finish, CASE WHEN old.finish >= coalesce(new.start, old.start) THEN old.finish END)"
)
_CORRECTED = {name: f"coalesce(new.{name}, old.{name})" for name in (*_WHENCE, *RECORD_VALUES)} | {
    "finish": _KNOWN_FINISH,
    "timed": f"new.timed OR {_KNOWN_FINISH} IS NOT NULL",
    "component": "if(new.part = old.part, old.component, coalesce(new.component, old.component))",
}
_KEPT = {name: f"old.{name}" for name in (*_WHENCE, *RECORD_VALUES)}


@dataclass(frozen=True)
class Merge:
    repeats: int = 0
    corrected: int = 0
    closed: int = 0
    cancelled: int = 0
    changes: Sequence[Change] = ()


def contested_steps(stage: Stage, order: Sequence[StoredFile], first: int) -> list[int]:
    """The positions, from `first` on, of the files with a row that another file may have too."""
    logs = [index for index, file in enumerate(order) if file.role == "log"][1:]
    waiting = [index for index in logs if index >= first]
    if len(waiting) < 2:
        return waiting
    shared = (
        f"""SELECT DISTINCT {STEP} FROM log_rows WHERE dropped_by IS NULL AND hash(unit, {key}) IN (
            SELECT hash(unit, {key}) FROM log_rows WHERE dropped_by IS NULL AND {key} IS NOT NULL
            GROUP BY ALL HAVING min(file_id) < max(file_id))"""
        for key in ("start", "work_order")
    )
    steps = {step for (step,) in stage.rows(" UNION ".join(shared))}
    return [index for index in waiting if order[index].file_id in steps]


def merge_step(stage: Stage, catalog: Catalog, file: StoredFile, earlier: Sequence[StoredFile]) -> Merge:
    new_rows = f"(FROM {_UNMERGED} AND {STEP} = {file.file_id})"
    # Two rows of one file are two jobs. Format 1's files were merged with each other already.
    own = [file_id for (file_id,) in stage.rows(f"SELECT DISTINCT file_id FROM {new_rows}")]
    rivals = among(STEP, (one for one in earlier if not (one.frozen and file.frozen)))
    old_rows = f"(FROM {_UNMERGED} AND {rivals} AND NOT list_contains({own}::INTEGER[], file_id))"
    old, new = candidates(stage, catalog, old_rows, new_rows)
    if not stage.value(f"SELECT true FROM {old} LIMIT 1"):
        return Merge()
    pairs = match_records(stage, old, new)
    changes = stage.table(_changes(old, new, pairs))
    _apply(stage, file, pairs, changes)
    [(corrected, repeats)] = stage.rows(f"""
        SELECT count(changed), count(*) - count(changed)
        FROM {pairs} JOIN {new} AS new USING ({PLACE})
        LEFT JOIN (SELECT after.file_id, after.sheet, after.row, true AS changed FROM {changes}) USING ({PLACE})
        WHERE new.cancelled IS NOT TRUE""")
    [(closed, cancelled)] = stage.rows(f"""
        SELECT count(*) FILTER (before.finish IS NULL AND before.timed AND after.finish IS NOT NULL),
            count(*) FILTER (after.cancelled AND before.cancelled IS NOT TRUE)
        FROM {changes}""")
    shown = stage.rows(f"SELECT before, after FROM {changes} ORDER BY after LIMIT {SHOWN_ROWS}")
    return Merge(repeats, corrected, closed, cancelled, [Change(*one) for one in shown])


def _changes(old: str, new: str, pairs: str) -> str:
    """Each earlier row that changes, `before` and `after`."""

    def struct(values: dict[str, str], names: Sequence[str] = ()) -> str:
        return "{" + ", ".join(f"'{name}': {values[name]}" for name in names or values) + "}"

    # One row closes every open job of its visit, and cancels every job of its order.
    left = unpaired(old, pairs)
    closed, cancelled = _KEPT | {"finish": "new.finish"}, _KEPT | {"cancelled": "true"}
    return f"""
        SELECT {row_of("old")} AS before, {struct(_CORRECTED)} AS after FROM {side_by_side(old, new, pairs)}
        WHERE {struct(_KEPT, RECORD_VALUES)} IS DISTINCT FROM {struct(_CORRECTED, RECORD_VALUES)}
        UNION ALL
        SELECT before, max_by(after, (after.cancelled IS TRUE, after.finish)) FROM (
            SELECT {row_of("old")} AS before, {struct(closed)} AS after
            FROM (FROM {left} WHERE {IS_OPEN}) AS old JOIN {new} AS new USING (series, unit, kind_class, start)
            WHERE new.finish IS NOT NULL AND new.cancelled IS NOT TRUE AND {ONE_ORDER}
            UNION ALL
            SELECT {row_of("old")}, {struct(cancelled)}
            FROM {left} AS old JOIN {new} AS new USING (series, unit, work_order)
            WHERE new.cancelled AND new.part IS NULL AND old.cancelled IS NOT TRUE AND {ONE_JOB}
                AND (new.start = old.start) IS NOT FALSE)
        GROUP BY before"""


def _apply(stage: Stage, file: StoredFile, pairs: str, changes: str) -> None:
    stage.connection.execute(f"""
        UPDATE log_rows SET merged_by = {file.file_id} FROM (
            SELECT {PLACE} FROM {pairs} UNION SELECT before.file_id, before.sheet, before.row FROM {changes}) AS spent
        WHERE log_rows.file_id = spent.file_id AND log_rows.sheet = spent.sheet AND log_rows.row = spent.row
            AND merged_by IS NULL;
        INSERT INTO log_rows BY NAME SELECT after.*, true AS combined, {file.file_id} AS restates FROM {changes}""")
