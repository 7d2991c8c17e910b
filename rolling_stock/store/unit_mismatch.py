"""Finding a register or a mileage sheet that names other units than the log, and would double the fleet."""

from duckdb import DuckDBPyConnection

from rolling_stock.language.text import Text, tr

_FEW = 0.25
_EXAMPLES = 3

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
            return tr(
                "The {title} has {shared} of the log's {logged} units, so the fleet would count twice. The log has "
                "{only_logged}, and the {title} has {only_listed}. Make the series and numbers agree. In a mapping "
                "file (--mapping), strip_prefix or add_prefix does so for the log, and under [{section}] for the "
                "{title}.",
                title=title,
                shared=shared,
                logged=logged,
                only_logged=only_logged,
                only_listed=only_listed,
                section=section,
            )
    return None
