"""The records that stand, from the files that stand.

Whatever the files from some place in the order onwards did is taken back, and they are applied again. After a
plain import that place is the end, so the work follows the new rows and not the store.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from duckdb import DuckDBPyConnection

from rolling_stock.domain.series import Catalog
from rolling_stock.intake.staging.stage import Stage, open_stage
from rolling_stock.store.reconcile.editions import Edition, apply_edition
from rolling_stock.store.reconcile.known_series import infer_series
from rolling_stock.store.reconcile.listings import rebuild_listings
from rolling_stock.store.reconcile.merging import STEP, Merge, contested_steps, merge_step
from rolling_stock.store.reconcile.open_repairs import drop_lapsed_ends, keep_reported_hours
from rolling_stock.store.reconcile.rows_set_aside import retire_problems
from rolling_stock.store.reconcile.sequence import StoredFile, among, standing_files


@dataclass
class Derived:
    """What each file that was applied did to the earlier ones, by its id."""

    editions: dict[int, Edition] = field(default_factory=dict)
    merges: dict[int, Merge] = field(default_factory=dict)


def derive(connection: DuckDBPyConnection, catalog: Catalog) -> Derived:
    order = standing_files(connection)
    settled = next((index for index, file in enumerate(order) if file.position != index), len(order))
    derived = Derived()
    with open_stage(connection, "") as stage:
        _number(stage, order)
        touched = _take_back_editions(stage, order, settled)
        for index, file in enumerate(order[settled:], settled):
            if file.role == "log":
                edition = derived.editions[file.file_id] = apply_edition(stage, file, order[:index])
                touched |= edition.steps
                stage.drop_tables()
        touched |= infer_series(stage, catalog)
        first = min([settled, *(index for index, file in enumerate(order) if file.file_id in touched)])
        _take_back_merges(stage, order[:first])
        for index in contested_steps(stage, order, first):
            derived.merges[order[index].file_id] = merge_step(stage, catalog, order[index], order[:index])
            stage.drop_tables()
        _count(stage, [file for file in order[settled:] if file.role == "log" and not file.frozen], derived)
        drop_lapsed_ends(connection)
        keep_reported_hours(connection)
        rebuild_listings(stage)
        retire_problems(stage)
    return derived


def _number(stage: Stage, order: Sequence[StoredFile]) -> None:
    ids = [file.file_id for file in order]
    stage.connection.execute(f"UPDATE files SET position = list_position({ids}::INTEGER[], file_id) - 1")


def _take_back_editions(stage: Stage, order: Sequence[StoredFile], settled: int) -> set[int]:
    """Gives the steps whose rows come back."""
    stands, kept = among("file_id", order), order[:settled]
    restored = f"{stands} AND NOT {among('dropped_by', kept)}"
    steps = {step for (step,) in stage.rows(f"SELECT DISTINCT {STEP} FROM log_rows WHERE {restored}")}
    stage.connection.execute(f"""
        UPDATE log_rows SET dropped_by = NULL WHERE {restored};
        UPDATE log_rows SET dropped_by = file_id WHERE NOT {stands} AND dropped_by IS DISTINCT FROM file_id;
        UPDATE log_rows SET restates = NULL
        WHERE restates IS NOT NULL AND NOT combined AND NOT {among("file_id", kept)}""")
    return steps


def _take_back_merges(stage: Stage, kept: Sequence[StoredFile]) -> None:
    stage.connection.execute(f"""
        DELETE FROM log_rows WHERE combined AND NOT {among("restates", kept)};
        UPDATE log_rows SET merged_by = NULL WHERE NOT {among("merged_by", kept)}""")


def _count(stage: Stage, files: Sequence[StoredFile], derived: Derived) -> None:
    """An older copy takes its turn early, but is credited only with the rows that no other file has, and the files
    after it keep their counts."""
    copies = [one for one in files if one.older_than]
    files = [one for one in files if one.position is None or not copies]
    is_fresh = "restates IS NULL"
    if copies:
        others = (
            f"SELECT (unit, start) FROM log_rows WHERE dropped_by IS NULL AND NOT {among('file_id', copies)}"
        )
        is_own = f"dropped_by IS NULL AND merged_by IS NULL AND (unit, start) NOT IN ({others} AND start IS NOT NULL)"
        is_fresh = f"if({among('file_id', copies)}, {is_own}, {is_fresh})"
    counts = stage.rows(f"""
        SELECT file_id, count(*) FILTER ({is_fresh} AND NOT combined AND cancelled IS NOT TRUE)
        FROM log_rows WHERE {among("file_id", files)} GROUP BY ALL""")
    for file_id, fresh in counts:
        merge = derived.merges.get(file_id, Merge())
        stored = max(0, fresh - merge.repeats)
        corrected = min(stored, merge.corrected + derived.editions[file_id].changed)
        stage.connection.execute(f"""
            UPDATE files SET stored = {stored}, repeats = stored + repeats - {stored}, corrected = {corrected}
            WHERE file_id = {file_id}""")
