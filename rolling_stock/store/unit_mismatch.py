"""Finding a file that names other units than the store has, and would double the fleet."""

from duckdb import DuckDBPyConnection

from rolling_stock.domain.codes import fold
from rolling_stock.language.doors import for_commands
from rolling_stock.language.text import Text, tr

_FEW = 0.25
_EXAMPLES = 3
_FEWEST_UNITS, _WAGON_DIGITS = 4, 8

_OVERLAP = f"""
    WITH logged AS (SELECT DISTINCT series, unit FROM records), listed AS (SELECT DISTINCT series, unit FROM {{table}}),
    sides AS (
        SELECT trim(series || ' ' || unit) AS name, logged.unit IS NOT NULL AS in_log,
            listed.unit IS NOT NULL AS in_list
        FROM logged FULL JOIN listed USING (series, unit))
    SELECT count(*) FILTER (in_log AND in_list), count(*) FILTER (in_log), count(*) FILTER (in_list),
        min(name, {_EXAMPLES}) FILTER (NOT in_list), min(name, {_EXAMPLES}) FILTER (NOT in_log)
    FROM sides"""


def mismatch(connection: DuckDBPyConnection) -> Text | None:
    """Either list may be the far longer, so the shorter one is the measure."""
    for table, title, section in (
        ("register", tr("register"), "fleet"),
        ("mileage", tr("mileage sheet"), "mileage"),
    ):
        if not connection.execute(f"FROM {table} LIMIT 1").fetchall():
            continue
        [(shared, logged, listed, only_logged, only_listed)] = connection.execute(
            _OVERLAP.format(table=table)
        ).fetchall()
        # A month's log may hold just the one unit that the list lacks.
        if min(logged, listed) > 1 and shared < _FEW * min(logged, listed):
            remedy = tr(
                "In a mapping file (--mapping), strip_prefix or add_prefix does so for the log, and under "
                "[{section}] for the {title}.",
                section=section,
                title=title,
            )
            found = tr(
                "The {title} has {shared} of the log's {logged} units, so the fleet would count twice. The log has "
                "{only_logged}, and the {title} has {only_listed}. Make the series and numbers agree.",
                title=title,
                shared=shared,
                logged=logged,
                only_logged=only_logged,
                only_listed=only_listed,
            )
            return for_commands(found, remedy)
    return None


def another_depots(connection: DuckDBPyConnection, file_id: int, name: str) -> Text | None:
    """For a log that is unlike `earlier_records` and `earlier_register`. Wagons come and go, and so prove nothing."""
    [(units, shared, stored, depots, stored_depots)] = connection.execute(f"""
        WITH own AS (FROM log_rows WHERE file_id = {file_id}),
        known AS (
            SELECT series, unit, depot FROM earlier_records UNION SELECT series, unit, depot FROM earlier_register),
        numbers AS (SELECT DISTINCT unit, series FROM own WHERE length(unit) < {_WAGON_DIGITS})
        SELECT count(*), count(*) FILTER (unit IN (SELECT unit FROM known)),
            (SELECT count(DISTINCT unit) FROM known WHERE length(unit) < {_WAGON_DIGITS}),
            (SELECT list(DISTINCT depot ORDER BY depot) FROM own WHERE depot IS NOT NULL),
            (SELECT list(DISTINCT depot ORDER BY depot) FROM known WHERE depot IS NOT NULL)
        FROM numbers""").fetchall()
    if depots and stored_depots:
        if set(map(fold, depots)) & set(map(fold, stored_depots)) or 2 * shared > units:
            return None
        return tr(
            "{file} names {depots}, and the store so far has {stored}.",
            file=name,
            depots=depots[:_EXAMPLES],
            stored=stored_depots[:_EXAMPLES],
        )
    if min(units, stored) < _FEWEST_UNITS or shared >= _FEW * min(units, stored):
        return None
    return tr(
        "{file} may be another depot's: the store knows {shared} of its {units} units.",
        file=name,
        shared=shared,
        units=units,
    )
