"""The `units` and `events` tables: who was on the books, and what the log says of each."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd
from duckdb import DuckDBPyConnection

from rolling_stock.domain.codes import fold
from rolling_stock.domain.month import Month
from rolling_stock.domain.series import Catalog
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import tr


@dataclass(frozen=True)
class Scope:
    """The depots and series to report on. Empty means all."""

    depots: Sequence[str] = ()
    series: Sequence[str] = ()


_UNITS = """
CREATE OR REPLACE TEMP TABLE units AS
WITH logged AS (
    SELECT series, unit, max(start) AS latest_visit,
           max((start, depot)) FILTER (depot IS NOT NULL AND start < $end)[2] AS depot
    FROM records GROUP BY ALL
)
SELECT (row_number() OVER (ORDER BY series, length(unit), unit))::INTEGER AS unit_id, series, unit,
       coalesce(register.depot, logged.depot, '') AS depot, strategy, built, in_service, withdrawn,
       register.unit IS NOT NULL AS registered, latest_visit,
       least(greatest(in_service, $start), $end) AS observed_from,
       greatest(least(withdrawn, $end), observed_from) AS observed_to
FROM register FULL JOIN logged USING (series, unit)
"""

_EVENTS = """
CREATE OR REPLACE TEMP TABLE events AS
SELECT unit_id, units.series, kind, kind_class, start,
       CASE WHEN r.finish IS NOT NULL THEN least(r.finish, $end)
            WHEN r.timed AND $has_durations AND start = latest_visit THEN $end END AS finish,
       coalesce(r.finish > $end, r.timed AND $has_durations AND start = latest_visit) AS ongoing,
       r.timed AND $has_durations AS timed, coarse,
       names.label::VARCHAR AS component, names.key::VARCHAR AS component_key, odometer_km, cost
FROM records r
JOIN units USING (series, unit)
LEFT JOIN component_names names ON names.series::VARCHAR = r.series AND names.typed::VARCHAR = r.component
WHERE start < $end
"""


def build_roster(
    connection: DuckDBPyConnection, catalog: Catalog, first: Month, last: Month, scope: Scope
) -> None:
    connection.execute(_UNITS, {"start": first.start, "end": last.end})
    _narrow(connection, "depot", scope.depots)
    _narrow(
        connection, "series", [one.name if (one := catalog.find(text)) else text for text in scope.series]
    )
    on_the_books = "FROM units WHERE observed_to > greatest(observed_from, ?) LIMIT 1"
    if not connection.execute(on_the_books, [last.start]).fetchall():
        raise InputError(
            tr(
                "No unit is on the books in {month}. Check in_service and withdrawn in the fleet register.",
                month=str(last),
            )
        )
    has_durations = bool(connection.execute("FROM records WHERE finish IS NOT NULL LIMIT 1").fetchall())
    connection.register("component_names", _component_names(connection, catalog, last))
    connection.execute(_EVENTS, {"end": last.end, "has_durations": has_durations})
    connection.unregister("component_names")


def _narrow(connection: DuckDBPyConnection, column: str, wanted: Sequence[str]) -> None:
    if not wanted:
        return
    known = [
        name for (name,) in connection.execute(f"SELECT DISTINCT {column} FROM units ORDER BY 1").fetchall()
    ]
    for name in wanted:
        if fold(name) not in map(fold, known):
            raise InputError(
                tr(
                    'No unit matches --{option} "{name}". Choose from: {known}.',
                    option=column,
                    name=name,
                    known=[one for one in known if one][:30] or None,
                )
            )
    kept = [name for name in known if fold(name) in map(fold, wanted)]
    connection.execute(f"DELETE FROM units WHERE NOT list_contains(?, {column})", [kept])


def _component_names(connection: DuckDBPyConnection, catalog: Catalog, last: Month) -> pd.DataFrame:
    """Give all spellings of a component one label: the one that the depot types most."""
    spellings = connection.execute(
        """
        SELECT series, component FROM records WHERE component IS NOT NULL AND start < ?
        GROUP BY series, component
        ORDER BY sum(count(*)) OVER (PARTITION BY component) DESC, component, series
        """,
        [last.end],
    ).fetchall()
    labels: dict[str, str] = {}
    rows = []
    for series, typed in spellings:
        key = catalog[series].find_component(typed) if series in catalog else None
        rows.append((series, typed, labels.setdefault(fold(key or typed) or typed, typed), key))
    return pd.DataFrame(rows, columns=["series", "typed", "label", "key"], dtype=object)
