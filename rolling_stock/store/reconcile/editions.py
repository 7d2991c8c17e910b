"""A file as a new edition of earlier ones' months: their rows go, and its own take their place.

A row that an edition merely repeats keeps its old turn in the order (`restates`), so saving March again does
not override what April's file corrected.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from rolling_stock.domain.codes import fold
from rolling_stock.intake.forms.log import RECORD_VALUES
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.language.sql_text import literals
from rolling_stock.store.reconcile.changes import SHOWN_ROWS, Change, Row, row_of
from rolling_stock.store.reconcile.edition_months import CARRIED, MONTH, judge_months
from rolling_stock.store.reconcile.merging import STEP
from rolling_stock.store.reconcile.pairing import PLACE, Rule, pair_off, side_by_side, unpaired
from rolling_stock.store.reconcile.sequence import StoredFile, among

_DIGEST = f"hash({', '.join(RECORD_VALUES)})"
# Only to show a row as changed, rather than as one gone and one new.
_LIKENESSES = (
    Rule("unit, start, kind, component"),
    Rule("unit, start"),
    Rule("work_order", new_rows="work_order IS NOT NULL"),
    Rule("unit, finish", new_rows="finish IS NOT NULL"),
    Rule("start, finish, kind, component"),
    Rule("unit, kind, component", "abs(date_diff('day', old.start, new.start)) <= 1"),
)


@dataclass(frozen=True)
class Edition:
    steps: frozenset[int] = frozenset()
    """The files that first stated the rows that went."""
    changed: int = 0
    changes: Sequence[Change] = ()
    deleted: int = 0
    deletions: Sequence[Row] = ()
    lacking: int = 0
    """Rows that it may have deleted or may not cover, and that stay."""
    lacks: Sequence[Row] = ()
    added: int = 0


def apply_edition(stage: Stage, file: StoredFile, earlier: Sequence[StoredFile]) -> Edition:
    if file.frozen:
        return _apply_frozen(stage, file)
    new = f"(FROM log_rows WHERE file_id = {file.file_id} AND NOT combined)"
    if file.mode == "replace":
        others = [one for one in earlier if one.import_number != file.import_number]
        return _replace(stage, file, new, _in_its_months(stage, new, others))
    namesakes = [one for one in earlier if one.is_namesake(file)]
    judged = judge_months(stage, new, namesakes) if namesakes and file.mode != "add" else None
    if judged is None:
        return Edition()
    edition = _replace(stage, file, new, f"(FROM {judged} WHERE replaced)")
    return _with_lacks(stage, edition, f"FROM {judged} AS old WHERE doubtful")


def left_by_renamed_copy(stage: Stage, file: StoredFile, earlier: Sequence[StoredFile]) -> Edition:
    """What the file would have deleted, had it borne the name of those that it repeats."""
    new = f"(FROM log_rows WHERE file_id = {file.file_id} AND NOT combined)"
    judged = judge_months(stage, new, [one for one in earlier if not one.is_namesake(file)], "standing_rows")
    if judged is None:
        return Edition()
    return _with_lacks(stage, Edition(), f"FROM {judged} AS old WHERE replaced AND NOT repeated")


def _with_lacks(stage: Stage, edition: Edition, lacks: str) -> Edition:
    return replace(edition, lacking=stage.value(f"SELECT count(*) {lacks}"), lacks=_first_rows(stage, lacks))


def _apply_frozen(stage: Stage, file: StoredFile) -> Edition:
    replaced = f"frozen_by = {file.file_id} AND dropped_by IS NULL"
    steps = stage.rows(f"SELECT DISTINCT {STEP} FROM log_rows WHERE {replaced}")
    stage.connection.execute(f"UPDATE log_rows SET dropped_by = {file.file_id} WHERE {replaced}")
    return Edition(frozenset(step for (step,) in steps))


def _in_its_months(stage: Stage, new: str, others: Sequence[StoredFile]) -> str:
    """A repair carried over from March does not make March one of its months. Other depots' rows stay."""
    live = f"log_rows WHERE dropped_by IS NULL AND NOT combined AND {among('file_id', others)}"
    own = set(map(fold, stage.distinct("depot", new)))
    foreign = [name for name in stage.distinct("depot", live) if own and fold(name) not in own]
    return stage.table(f"""
        FROM {live} AND NOT list_contains({literals(foreign)}, coalesce(depot, ''))
            AND {MONTH} IN (SELECT {MONTH} FROM {new} WHERE NOT {CARRIED} UNION SELECT max({MONTH}) FROM {new})""")


def _replace(stage: Stage, file: StoredFile, new: str, old: str) -> Edition:
    steps = frozenset(step for (step,) in stage.rows(f"SELECT DISTINCT {STEP} FROM {old}"))
    if not steps:
        return Edition()
    stage.connection.execute(f"""
        UPDATE log_rows SET dropped_by = {file.file_id} FROM (SELECT {PLACE} FROM {old}) AS old
        WHERE log_rows.file_id = old.file_id AND log_rows.sheet = old.sheet AND log_rows.row = old.row
            AND NOT combined;
        UPDATE log_rows SET restates = step FROM (
            SELECT {_DIGEST} AS digest, arg_max({STEP}, position) AS step
            FROM {old} JOIN (SELECT file_id AS first_file, position FROM files) ON first_file = {STEP} GROUP BY ALL)
        WHERE file_id = {file.file_id} AND NOT combined AND {_DIGEST} = digest""")
    return replace(differences(stage, old, new, _LIKENESSES), steps=steps)


def differences(stage: Stage, old: str, new: str, likenesses: Sequence[Rule]) -> Edition:
    """The old rows that the new ones change or lack."""
    gone = stage.table(f"FROM {old} WHERE {_DIGEST} NOT IN (SELECT {_DIGEST} FROM {new})")
    fresh = stage.table(f"FROM {new} WHERE {_DIGEST} NOT IN (SELECT {_DIGEST} FROM {old})")
    pairs = pair_off(stage, gone, fresh, likenesses)
    changes = stage.rows(f"""
        SELECT {row_of("old")}, {row_of("new")} FROM {side_by_side(gone, fresh, pairs)}
        ORDER BY new.sheet, new.row LIMIT {SHOWN_ROWS}""")
    deletions = f"FROM {unpaired(gone, pairs)} AS old WHERE cancelled IS NOT TRUE"
    return Edition(
        frozenset(),
        stage.value(f"SELECT count(*) FROM {pairs}"),
        [Change(*change) for change in changes],
        stage.value(f"SELECT count(*) {deletions}"),
        _first_rows(stage, deletions),
        added=stage.value(
            f"SELECT count(*) FROM {fresh} ANTI JOIN {pairs} USING ({PLACE}) WHERE cancelled IS NOT TRUE"
        ),
    )


def _first_rows(stage: Stage, source: str) -> list[Row]:
    return [
        row for (row,) in stage.rows(f"SELECT {row_of('old')} {source} ORDER BY {PLACE} LIMIT {SHOWN_ROWS}")
    ]
