"""Which rows set aside still need mending: those that no later file mends, replaces or brings again."""

from rolling_stock.intake.staging.stage import Stage
from rolling_stock.store.reconcile.pairing import PLACE

# A later row mends one that was set aside if it agrees with what could be read of that one.
_SIGNS_OF_MENDING = (
    "new.unit = old.unit AND new.start = old.start",
    "new.unit = old.unit AND new.finish = old.finish",
    "new.unit = old.unit AND new.start = old.finish AND new.finish = old.start",
    "new.unit = old.unit AND new.kind = old.kind AND new.sheet = old.sheet AND new.row = old.row"
    " AND coalesce(old.finish, old.start) IS NULL",
    "new.start = old.start AND new.finish IS NOT DISTINCT FROM old.finish AND old.unit IS NULL",
)
# An error in a cell of words is not handed out for mending, so it does not come back.
_AS_TYPED = """json_merge_patch('{{}}', {0}.cells, '{{"error": null}}')::VARCHAR"""
_WRONG_DATES = ("bad-start", "future-start", "end-before-start")
_FILES = "(SELECT file_id, role, position FROM files WHERE position IS NOT NULL)"


def retire_problems(stage: Stage) -> None:
    if not stage.value("SELECT true FROM problem_rows WHERE set_aside LIMIT 1"):
        return
    problems = stage.table(f"FROM problem_rows JOIN {_FILES} USING (file_id) WHERE set_aside")
    stated = f"""(
        SELECT log_rows.*, role, position FROM log_rows JOIN {_FILES} AS step
            ON step.file_id = coalesce(restates, log_rows.file_id)
        WHERE dropped_by IS NULL AND merged_by IS DISTINCT FROM step.file_id)"""
    later = [(stated, sign) for sign in _SIGNS_OF_MENDING] + [
        (problems, f"{_AS_TYPED.format('new')} = {_AS_TYPED.format('old')}"),
        (f"(FROM fleet_rows JOIN {_FILES} USING (file_id))", "new.unit = old.unit"),
        (
            f"(FROM mileage_rows JOIN {_FILES} USING (file_id))",
            "new.unit = old.unit AND (new.finish = old.finish) IS NOT FALSE",
        ),
    ]
    mended = [
        f"""SELECT {PLACE} FROM {problems} AS old SEMI JOIN {rows} AS new
            ON {sign} AND new.role = old.role AND new.position > old.position"""
        for rows, sign in later
    ]
    # A row whose month cannot be read goes with any new edition of its file.
    mended.append(f"""
        SELECT {PLACE} FROM {problems} AS old SEMI JOIN (
            SELECT DISTINCT file_id, date_trunc('month', start) AS month FROM log_rows WHERE dropped_by <> file_id
                AND dropped_by IS DISTINCT FROM frozen_by) AS replaced
        ON replaced.file_id = old.file_id
            AND (month = date_trunc('month', old.start) OR old.start IS NULL OR code IN {_WRONG_DATES})""")
    standing = stage.table(f"""
        SELECT {PLACE} FROM {problems} WHERE (frozen_by IN (SELECT file_id FROM {_FILES})) IS NOT TRUE
        EXCEPT ({" UNION ".join(mended)})""")
    stage.connection.execute(f"""
        UPDATE problem_rows SET retired = NOT retired
        WHERE set_aside AND retired = (({PLACE}) IN (SELECT ({PLACE}) FROM {standing}))""")
