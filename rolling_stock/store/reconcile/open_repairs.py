"""Repairs that one file left open, and that no later file closes."""

from dataclasses import dataclass
from datetime import datetime

from duckdb import DuckDBPyConnection

from rolling_stock.store.reconcile.matching import IS_OPEN

# A month's file may hold the first days of the next.
_SPARE = "INTERVAL 3 DAY"
_MOST_ASKED = 25
TYPED_ENDS = ".ends.csv"
"""The log of the ends that the user typed in the app. No dropped file can have this name."""

_LAST_SEEN = f"""
    WITH opened AS (FROM records WHERE {IS_OPEN} AND kind_class IN ('planned', 'unplanned')),
    -- A row is one file's word on one unit: its last visit there, and whether that was still open.
    last_visits AS (
        SELECT file_id, series, unit, max(start) AS start, arg_max({IS_OPEN}, (start, {IS_OPEN})) AS is_open
        FROM log_rows SEMI JOIN opened USING (series, unit)
        WHERE NOT combined AND cancelled IS NOT TRUE AND kind_class <> 'waiting' GROUP BY ALL),
    seen AS (
        SELECT series, unit, start, max(greatest(
            last_start, date_trunc('month', greatest(start, last_start - {_SPARE})) + INTERVAL 1 MONTH)) AS seen_until
        FROM last_visits JOIN files USING (file_id) WHERE is_open AND position IS NOT NULL GROUP BY ALL)
    SELECT DISTINCT series, unit, kind, start, coarse, seen_until, (
        SELECT min(start) FROM records AS later WHERE later.series = opened.series AND later.unit = opened.unit
            AND later.start > opened.start AND later.kind_class <> 'waiting') AS next_start
    FROM opened JOIN seen USING (series, unit, start)"""


@dataclass(frozen=True)
class OpenRepair:
    series: str
    unit: str
    kind: str
    start: datetime
    coarse: bool
    seen_until: datetime
    """The end of the last month whose file had it open."""
    next_start: datetime | None
    """Of the unit's next visit."""


def drop_lapsed_ends(connection: DuckDBPyConnection) -> None:
    """A typed end only closes a row. With that row undone, it is no repair of its own."""
    if typed := [
        one
        for (one,) in connection.execute(f"SELECT file_id FROM files WHERE name = '{TYPED_ENDS}'").fetchall()
    ]:
        connection.execute(
            f"UPDATE log_rows SET merged_by = file_id WHERE file_id IN {typed} AND merged_by IS NULL AND NOT combined"
        )


def keep_reported_hours(connection: DuckDBPyConnection) -> None:
    """A later visit shows that the repair has ended, but not that it took no time. `open_until` says how long it is
    known to have lasted."""
    connection.execute("UPDATE log_rows SET open_until = NULL WHERE open_until IS NOT NULL")
    if connection.execute("SELECT count(*) > 1 FROM files WHERE role = 'log'").fetchall()[0][0]:
        connection.execute(f"""
            UPDATE log_rows AS one SET open_until = least(seen_until, next_start) FROM ({_LAST_SEEN}) AS seen
            WHERE one.series = seen.series AND one.unit = seen.unit AND one.start = seen.start
                AND {IS_OPEN} AND next_start IS NOT NULL""")


def dropped_from_view(connection: DuckDBPyConnection) -> list[OpenRepair]:
    """Those that a later month's file should have closed or carried on, the latest first."""
    reach = "SELECT max(last_start) FROM files WHERE position IS NOT NULL"
    rows = connection.execute(f"""
        FROM ({_LAST_SEEN}) WHERE next_start IS NOT NULL OR seen_until + {_SPARE} < ({reach})
        ORDER BY start DESC, unit LIMIT {_MOST_ASKED}""").fetchall()
    return [OpenRepair(*row) for row in rows]
