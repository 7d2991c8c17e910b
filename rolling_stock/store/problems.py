"""The rows that are set aside or doubted, as things now stand."""

import json
from collections.abc import Sequence

from duckdb import DuckDBPyConnection

from rolling_stock.domain.imports import Problem, ProblemCount
from rolling_stock.intake.staging.grid import place
from rolling_stock.intake.staging.problems import problem_message, problem_title

# These depend on other rows, which any later import may bring, so they are found when asked for.
_UNREGISTERED = """
    SELECT unnest(min({'file_id': file_id, 'sheet': sheet, 'row': row})),
        'not-registered', false, json_object('unit', trim(series || ' ' || unit))::VARCHAR, NULL
    FROM standing_rows ANTI JOIN register USING (series, unit)
    WHERE EXISTS (FROM register) GROUP BY series, unit"""
_ODOMETER_BACK = """
    SELECT file_id, sheet, row, 'odometer-back', false,
        json_object('unit', unit, 'odometer_km', format('{:.0f}', odometer_km),
            'before', format('{:.0f}', before))::VARCHAR, NULL
    FROM (
        SELECT file_id, sheet, row, unit, odometer_km,
            lag(odometer_km) OVER (PARTITION BY hash(series, unit) ORDER BY start, odometer_km) AS before
        FROM readings WHERE hash(series, unit) IN (
            -- A first look with only the numbers is much quicker, and few units pass it.
            SELECT key FROM (SELECT hash(series, unit) AS key, start, odometer_km FROM readings)
            QUALIFY odometer_km < lag(odometer_km) OVER (PARTITION BY key ORDER BY start, odometer_km)))
    WHERE odometer_km < before"""
_NEVER_CLOSED = """
    SELECT file_id, sheet, row, if(open_until IS NULL, 'never-closed', 'end-missing'), false,
        json_object('unit', unit, 'end', strftime(open_until - INTERVAL 1 SECOND, '%d.%m.%Y'))::VARCHAR, NULL
    FROM standing_rows AS opened
    WHERE timed AND finish IS NULL AND kind_class <> 'waiting' AND EXISTS (
        FROM records WHERE kind_class <> 'waiting'
            AND series = opened.series AND unit = opened.unit AND start > opened.start)"""
# A doubt lasts as long as its row stands.
_STORED = """
    SELECT file_id, sheet, row, code, set_aside, cells, original FROM problem_rows AS problem
    WHERE if(set_aside, NOT retired, (file_id, sheet, row) IN (
        SELECT (file_id, sheet, row) FROM standing_rows
        WHERE file_id IN (SELECT file_id FROM problem_rows WHERE NOT set_aside)
        UNION ALL
        SELECT (file_id, sheet, row) FROM (
            FROM fleet_rows JOIN files USING (file_id) WHERE position IS NOT NULL
            QUALIFY position = max(position) OVER (PARTITION BY series, unit))))"""


def _current(since: str = "TIMESTAMP '-infinity'") -> str:
    """Of the odometers before `since`, only each unit's last is read, which spares sorting the whole log."""
    return f"""(
        WITH readings AS NOT MATERIALIZED (
            SELECT file_id, sheet, row, series, unit, start, odometer_km
            FROM standing_rows WHERE odometer_km IS NOT NULL AND start >= {since}
            UNION ALL
            SELECT NULL, NULL, NULL, series, unit, max(start), arg_max(odometer_km, (start, odometer_km))
            FROM standing_rows WHERE odometer_km IS NOT NULL AND start < {since} GROUP BY series, unit)
        {_STORED}
        UNION ALL {_UNREGISTERED} UNION ALL {_ODOMETER_BACK} UNION ALL {_NEVER_CLOSED})"""


def count_problems(connection: DuckDBPyConnection) -> list[ProblemCount]:
    rows = connection.execute(f"""
        SELECT code, set_aside, count(*) FROM {_current()}
        GROUP BY ALL ORDER BY 2 DESC, 3 DESC, 1""").fetchall()
    return [ProblemCount(code, set_aside, problem_title(code), count) for code, set_aside, count in rows]


def list_problems(connection: DuckDBPyConnection, limit: int) -> list[Problem]:
    """Rows set aside come first, and the newest file's before the older ones'."""
    rows = connection.execute(f"""
        SELECT code, problem.set_aside, name, sheets[sheet], row, cells, original
        FROM {_current()} AS problem JOIN files USING (file_id)
        ORDER BY problem.set_aside DESC, file_id DESC, sheet, row, code LIMIT {int(limit)}""").fetchall()
    return [as_problem(*row) for row in rows]


def sample_problems(
    connection: DuckDBPyConnection, file_ids: Sequence[int], each: int
) -> list[tuple[list[Problem], int]]:
    """For each kind of problem in these files, its first few rows and its count."""
    since = f"(SELECT min(start) FROM standing_rows WHERE file_id IN {list(file_ids)})"
    rows = connection.execute(f"""
        SELECT code, problem.set_aside, count(*),
            min_by((name, sheets[sheet], row, cells, original), (file_id, sheet, row), {each})
        FROM {_current(since)} AS problem JOIN files USING (file_id)
        WHERE file_id IN {list(file_ids)} OR code IN ('not-registered', 'never-closed', 'end-missing')
        GROUP BY ALL ORDER BY problem.set_aside DESC, min((file_id, sheet, row)), code""").fetchall()
    return [([as_problem(code, aside, *one) for one in first], count) for code, aside, count, first in rows]


def as_problem(
    code: str, set_aside: bool, file: str, sheet: str | None, row: int, cells: str, original: str | None
) -> Problem:
    message = problem_message(place(file, sheet, row), code, json.loads(cells), set_aside=set_aside)
    return Problem(code, set_aside, file, sheet, row, message, original)
