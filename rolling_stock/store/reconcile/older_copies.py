"""Telling a copy that was saved before a stored file from a correction of it.

Such a copy takes its turn before that file, so the records are as if the two had come in their true order.
"""

from collections.abc import Collection

from duckdb import DuckDBPyConnection

from rolling_stock.intake.forms.log import RECORD_VALUES
from rolling_stock.store.reconcile.matching import IS_OPEN
from rolling_stock.store.reconcile.sequence import StoredFile, standing_files

_DIGEST = f"hash({', '.join(RECORD_VALUES)})"
_COMPARED = f"""
    -- A row is one visit, with what each of the two files says of it.
    WITH visits AS (
        SELECT start, bool_or(file_id = {{copy}}) AS in_copy, bool_or(file_id = {{stored}}) AS in_stored,
            bool_and({IS_OPEN}) FILTER (file_id = {{copy}}) AND count(finish) FILTER (file_id = {{stored}}) > 0
                AS reopened,
            bit_xor({_DIGEST}) <> 0 AS differs,
            start > (SELECT last_start FROM files WHERE file_id = {{copy}}) AS is_later
        FROM log_rows WHERE file_id IN ({{copy}}, {{stored}}) AND NOT combined GROUP BY unit, start)
    SELECT avg(in_stored::INTEGER) FILTER (in_copy) > 0.5 AND avg(in_copy::INTEGER) FILTER (NOT is_later) > 0.5,
        bool_or(reopened), count(*) FILTER (is_later), count(*) FILTER (NOT in_stored),
        bool_or(differs AND in_copy AND in_stored) AND NOT bool_and(in_copy)
    FROM visits"""
_SAYS_NOTHING_NEW = f"""
    SELECT bool_and({_DIGEST} IN (SELECT {_DIGEST} FROM log_rows WHERE file_id < {{copy}} AND NOT combined))
    FROM log_rows WHERE file_id = {{copy}} AND NOT combined"""


def place_older_copies(connection: DuckDBPyConnection, file_ids: Collection[int]) -> None:
    """Sets `older_than` for those of these files that are older copies, or ever were."""
    logs = [one for one in standing_files(connection) if one.role == "log" and one.last_start]
    for copy in (one for one in logs if one.file_id in file_ids and not one.mode):
        earlier = (one for one in logs if one.import_number < copy.import_number)
        newer = next((one.file_id for one in earlier if _is_older(connection, copy, one)), 0)
        if newer or copy.older_than is not None:
            connection.execute(f"UPDATE files SET older_than = {newer} WHERE file_id = {copy.file_id}")


def _is_older(connection: DuckDBPyConnection, copy: StoredFile, stored: StoredFile) -> bool:
    if not (copy.last_start and stored.last_start) or copy.last_start > stored.last_start:
        return False
    query = _COMPARED.format(copy=copy.file_id, stored=stored.file_id)
    [(is_its_beginning, reopens, later, unseen, reverts_and_lacks)] = connection.execute(query).fetchall()
    # One last row may have been deleted, and several redated.
    stops_short = later > max(1, unseen)
    is_unfinished = reopens and (later or not unseen)
    if not is_its_beginning:
        return False
    if is_unfinished or (stops_short and copy.is_namesake(stored)):
        return True
    return bool(
        reverts_and_lacks and connection.execute(_SAYS_NOTHING_NEW.format(copy=copy.file_id)).fetchall()[0][0]
    )
