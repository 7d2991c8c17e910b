"""Telling a corrected copy of a file from another file that merely has its name."""

from collections.abc import Sequence

from rolling_stock.intake.staging.stage import Stage
from rolling_stock.store.reconcile.sequence import StoredFile, among

MONTH = "date_trunc('month', start)"
CARRIED = f"coalesce(finish >= {MONTH} + INTERVAL 1 MONTH, timed AND cancelled IS NOT TRUE)"
"""A repair that outlasts its month is written again in the next month's file, which proves nothing."""

# In a file that is otherwise repeated, so few missing rows were deleted, however small their month.
_FEW_ROWS = 2

_AS_READ = "(FROM log_rows WHERE dropped_by IS NULL AND NOT combined)"
_REPEATED = """
    SELECT old.*, coalesce(old.coarse OR new.coarse OR list_contains(starts, start), false)
        AND starts IS NOT NULL AS repeated
    FROM {old} AS old LEFT JOIN (
        SELECT unit, start::DATE AS day, list(start) AS starts, bool_or(coarse) AS coarse FROM {new} GROUP BY ALL
    ) AS new ON new.unit = old.unit AND day = start::DATE"""

# Each earlier file is judged by itself, since two depots may both call theirs "log.xlsx".
_JUDGED = f"""
    WITH span AS (
        SELECT min({MONTH}) AS first_month, max({MONTH}) AS last_month, max(start) AS last_start,
            min(coalesce(finish, start)) FILTER (finish IS NOT NULL OR NOT timed) AS first_end
        FROM {{new}}),
    marked AS (
        SELECT *, {MONTH} AS month, NOT {CARRIED} AS closed,
            (start < first_end) IS TRUE AND NOT repeated AS leading_row,
            {MONTH} BETWEEN first_month AND last_month AS spanned
        FROM {{rows}}, span),
    books AS (
        SELECT book, any_value(last_month) > max(month) AS next_month,
            -- An export of the last so many days has moved on, and has not deleted its first rows.
            any_value(last_start) > max(start) AND count(*) FILTER (leading_row) > 1 AS moved_on,
            coalesce(avg(repeated::INTEGER) FILTER (spanned AND closed),
                if(next_month, 0, avg(repeated::INTEGER))) > 0.5 AS whole
        FROM marked GROUP BY book),
    months AS (
        SELECT book, month, (avg(repeated::INTEGER) FILTER (closed) > 0.5) IS TRUE AS mostly,
            bool_or(repeated AND closed) AS partly, bool_or(closed) AS has_closed,
            count(*) FILTER (NOT repeated) <= {_FEW_ROWS} AS few_lacking
        FROM marked GROUP BY ALL)
    SELECT marked.*,
        (mostly OR whole AND few_lacking AND (spanned OR NOT (has_closed OR next_month) AND month < first_month))
            AND NOT (moved_on AND leading_row) AS replaced,
        NOT (replaced OR repeated) AND cancelled IS NOT TRUE
            AND (mostly OR NOT leading_row AND (partly OR whole AND month >= first_month)) AS doubtful
    FROM marked JOIN books USING (book) JOIN months USING (book, month)"""


def judge_months(stage: Stage, new: str, earlier: Sequence[StoredFile], rows: str = _AS_READ) -> str | None:
    """The earlier rows that the file has `replaced`, and the `doubtful` ones that it lacks but leaves."""
    live = f"{rows} WHERE start IS NOT NULL"
    overlapping = stage.rows(f"""
        SELECT DISTINCT file_id FROM {live} AND {among("file_id", earlier)}
            AND {MONTH} IN (SELECT {MONTH} FROM {new})""")
    books = _books(earlier)
    wanted = {books[file_id] for (file_id,) in overlapping}
    if not wanted:
        return None
    files = [file for file in earlier if books[file.file_id] in wanted]
    book = f"MAP { ({file.file_id: books[file.file_id] for file in files}) }[file_id]"
    old = f"(SELECT *, {book} AS book FROM {live} AND {among('file_id', files)})"
    compared = stage.table(_REPEATED.format(old=old, new=new))
    return stage.table(f"FROM ({_JUDGED.format(rows=compared, new=new)}) WHERE replaced OR doubtful")


def _books(files: Sequence[StoredFile]) -> dict[int, int]:
    """Format 1 left a growing file's rows spread over its readings, which together are one book."""
    books: dict[int, int] = {}
    for file in files:
        joined = {books[base] for base in file.builds_on if base in books}
        books = {key: file.file_id if book in joined else book for key, book in books.items()}
        books[file.file_id] = file.file_id
    return books
