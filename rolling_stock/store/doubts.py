"""The open doubts of each stored file, kept for the report, whose reader never saw the import."""

from collections.abc import Iterable, Sequence

from duckdb import DuckDBPyConnection

from rolling_stock.domain.imports import OpenDoubt
from rolling_stock.domain.month import Month
from rolling_stock.intake.staging.doubts import Doubt, by_habit, with_the_rest
from rolling_stock.language.kept_text import from_json, to_json
from rolling_stock.language.sql_text import literal
from rolling_stock.language.text import Text

_STANDING = """
    WITH standing AS (
        -- A row is one that a doubted file has in force, with the time that it bears on.
        SELECT file_id, sheet, row, start, if(timed, coalesce(finish, 'infinity'), start) AS finish FROM log_rows
        WHERE dropped_by IS NULL AND file_id IN (SELECT file_id FROM doubts)
            AND (merged_by IS NULL OR merged_by = file_id AND finish IS NOT NULL)
        UNION ALL
        SELECT file_id, sheet, row, coalesce(start, finish - INTERVAL 1 MONTH), finish FROM mileage_rows
        UNION ALL
        SELECT file_id, sheet, row, TIMESTAMP '-infinity', TIMESTAMP 'infinity' FROM fleet_rows
            JOIN files USING (file_id)
        QUALIFY position = max(position) OVER (PARTITION BY series, unit))
    SELECT statement, moves_figures AND bool_or(start < $end AND finish >= $start)
    FROM doubts JOIN (SELECT file_id, position FROM files WHERE position IS NOT NULL) USING (file_id)
    JOIN standing USING (file_id) WHERE rows = [] OR list_contains(rows, {'sheet': sheet, 'row': row})
    GROUP BY position, number, statement, moves_figures ORDER BY position DESC, number"""


def keep(connection: DuckDBPyConnection, file_id: int, doubts: Iterable[Doubt]) -> None:
    connection.execute(f"DELETE FROM doubts WHERE file_id = {file_id}")
    for number, habit in enumerate(by_habit(doubts)):
        texts = (to_json(with_the_rest(first, habit)) for first in (habit[0].statement, habit[0].message))
        rows = [list(row) for one in habit for row in one.rows] if all(one.rows for one in habit) else []
        connection.execute(f"""
            INSERT INTO doubts SELECT {file_id}, {number}, {", ".join(map(literal, texts))}, {habit[0].moves_figures},
                [{{'sheet': one[1], 'row': one[2]}} FOR one IN '{rows}'::INTEGER[][]]""")


def warnings_of_files(connection: DuckDBPyConnection, file_ids: Sequence[int]) -> list[Text]:
    query = f"SELECT warning FROM doubts WHERE file_id IN {list(file_ids)} ORDER BY file_id, number"
    return [from_json(kept) for (kept,) in connection.execute(query).fetchall()]


def standing(connection: DuckDBPyConnection, month: Month) -> list[OpenDoubt]:
    """The newest file's come first."""
    if not connection.execute("FROM doubts LIMIT 1").fetchall():
        return []
    rows = connection.execute(_STANDING, {"start": month.start, "end": month.end}).fetchall()
    return [OpenDoubt(from_json(kept), bool(moves)) for kept, moves in rows]
