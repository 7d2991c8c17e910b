"""The `postings`, `units` and `events` tables: who was on the books where, and what the log says of each."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd
from duckdb import DuckDBPyConnection

from rolling_stock.domain.codes import fold
from rolling_stock.domain.kind_spellings import identify_kind
from rolling_stock.domain.month import Month
from rolling_stock.domain.outside_damage import IN_A_CAUSE, IN_ANY_TEXT
from rolling_stock.domain.series import Catalog, Series
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import tr


@dataclass(frozen=True)
class Scope:
    """The depots and series to report on. Empty means all."""

    depots: Sequence[str] = ()
    series: Sequence[str] = ()


_POSITION = re.compile(r"(.*?[^\W\d])\s*(?:(№|#)|-)?\s*\d{1,2}")

# A unit has a posting for each of its rows in the register. `since` and `until` leave no gaps between them.
_POSTINGS = """
CREATE OR REPLACE TEMP TABLE postings AS
WITH logged AS (
    SELECT series, unit, max(start) FILTER (kind_class <> 'waiting') AS latest_visit,
           max((start, depot)) FILTER (depot IS NOT NULL AND start < $end)[2] AS depot
    FROM (SELECT series, unit, kind_class, start, depot FROM records UNION ALL BY NAME
          SELECT series, unit FROM mileage WHERE NOT EXISTS (FROM register))
    GROUP BY ALL
), listed AS (
    SELECT *, if(row_number() OVER later = 1, '-infinity', in_service) AS since,
           lead(in_service) OVER later AS moved_on
    FROM register WINDOW later AS (PARTITION BY series, unit ORDER BY in_service NULLS FIRST)
)
SELECT (dense_rank() OVER (ORDER BY series, length(unit), unit))::INTEGER AS unit_id, series, unit,
       coalesce(listed.depot, logged.depot, '') AS depot, strategy, built, in_service, withdrawn,
       listed.unit IS NOT NULL AS registered, latest_visit,
       coalesce(since, '-infinity') AS since, coalesce(moved_on, 'infinity') AS until,
       isfinite(since) IS TRUE OR moved_on IS NOT NULL AS moved,
       least(greatest(in_service, $start), $end) AS books_from,
       greatest(least(withdrawn, moved_on, $end), books_from) AS books_to
FROM listed FULL JOIN logged USING (series, unit)
"""

_UNITS = """
CREATE OR REPLACE TEMP TABLE units AS
SELECT unit_id, series, unit, arg_max(depot, (since < $end, since)) AS depot,
       arg_max(strategy, (since < $end, since)) AS strategy, min(built) AS built,
       arg_min_null(in_service, since) AS in_service, arg_max_null(withdrawn, since) AS withdrawn, registered,
       latest_visit, min(books_from) AS observed_from,
       coalesce(max(books_to) FILTER (books_to > books_from), observed_from) AS observed_to
FROM postings GROUP BY unit_id, series, unit, registered, latest_visit ORDER BY unit_id
"""

# A few rows with no duration, among more that have one, count without their hours. Many leave the hours unknown.
_EVENTS = """
CREATE OR REPLACE TEMP TABLE events AS
WITH months AS (
    SELECT series AS its_series, date_trunc('month', start) AS month, count(*) FILTER (timed) AS known,
           count(*) - known AS unknown
    FROM records WHERE EXISTS (FROM records WHERE NOT timed) GROUP BY ALL
), mostly_timed AS (
    SELECT its_series, month FROM months WINDOW fleet AS (PARTITION BY month)
    QUALIFY known > unknown OR unknown <= 2 AND sum(known) OVER fleet > sum(unknown) OVER fleet
)
SELECT unit_id, units.series, kind, kind_class, start,
       CASE WHEN NOT $has_durations THEN NULL WHEN r.finish IS NOT NULL THEN least(r.finish, $end)
            WHEN r.timed AND (start < latest_visit) IS NOT TRUE THEN $end END AS finish,
       coalesce(r.finish > $end, r.timed AND $has_durations AND (start < latest_visit) IS NOT TRUE) AS ongoing,
       (r.timed OR month IS NOT NULL) AND $has_durations AS timed, coarse,
       r.timed AND $has_durations AND r.finish IS NULL AS left_open,
       -- Dates alone cannot time a repair that ends on the day it starts.
       if(r.finish IS NULL, ongoing, NOT (coarse AND r.finish = start)) AS has_duration,
       names.label::VARCHAR AS component, names.key::VARCHAR AS component_key, odometer_km, cost,
       if(repair_start > start, least(repair_start, r.finish, $end), start) AS repair_start,
       section, fault_text AS fault, cause, responsible,
       coalesce(regexp_matches(lower(cause), $in_a_cause) OR regexp_matches(lower(responsible), $in_a_cause)
                OR regexp_matches(lower(fault_text), $in_any_text), false) AS outside,
       km_since_repair, engine_hours
FROM records r
JOIN units USING (series, unit)
LEFT JOIN component_names names ON names.series::VARCHAR = r.series AND names.typed::VARCHAR = r.component
LEFT JOIN mostly_timed ON its_series = r.series AND month = date_trunc('month', start)
WHERE start < $end
"""

# A unit's planned repairs elsewhere still set its clocks. Its failures there are the other depot's.
_ELSEWHERE = """
DELETE FROM events WHERE kind_class = 'unplanned' AND unit_id IN (SELECT unit_id FROM postings WHERE moved)
    AND NOT EXISTS (FROM postings p WHERE p.unit_id = events.unit_id AND start < until
                    AND (start >= since OR finish > since))
"""

_LAST_REPAIRS = """
CREATE OR REPLACE TEMP TABLE last_repairs AS
SELECT unit_id, coalesce(code, kind) AS kind, max(day) AS day, arg_max(km_since, coalesce(day, '-infinity')) AS km_since
FROM (SELECT series, unit, unnest(last_repairs, recursive := true) FROM register) JOIN units USING (series, unit)
LEFT JOIN (SELECT unnest($series::VARCHAR[]) AS series, unnest($typed::VARCHAR[]) AS kind,
                  unnest($codes::VARCHAR[]) AS code) USING (series, kind)
WHERE (day < $end) IS NOT FALSE GROUP BY ALL
"""


def build_roster(
    connection: DuckDBPyConnection, catalog: Catalog, first: Month, last: Month, scope: Scope
) -> None:
    connection.execute(_POSTINGS, {"start": first.start, "end": last.end})
    _narrow(connection, "depot", scope.depots)
    _narrow(
        connection, "series", [one.name if (one := catalog.find(text)) else text for text in scope.series]
    )
    on_the_books = "FROM postings WHERE books_to > greatest(books_from, ?) LIMIT 1"
    if not connection.execute(on_the_books, [last.start]).fetchall():
        raise InputError(
            tr(
                "No unit is on the books in {month}. Check in_service and withdrawn in the fleet register.",
                month=str(last),
            )
        )
    connection.execute(_UNITS, {"end": last.end})
    _build_last_repairs(connection, catalog, last)
    has_durations = bool(
        connection.execute(
            "FROM records WHERE finish > start OR finish = start AND NOT coarse LIMIT 1"
        ).fetchall()
    )
    connection.register("component_names", _component_names(connection, catalog, last))
    words = {"in_a_cause": IN_A_CAUSE, "in_any_text": IN_ANY_TEXT}
    connection.execute(_EVENTS, {"end": last.end, "has_durations": has_durations, **words})
    connection.unregister("component_names")
    if scope.depots:
        connection.execute(_ELSEWHERE)
    for column in ("cause", "responsible"):
        _unify_spellings(connection, column)


def _build_last_repairs(connection: DuckDBPyConnection, catalog: Catalog, last: Month) -> None:
    typed = connection.execute("SELECT DISTINCT series, unnest(last_repairs).kind FROM register").fetchall()
    codes = [(identify_kind(catalog, series, 0, text) or (text,))[0] for series, text in typed]
    lists = {"series": [series for series, _ in typed], "typed": [text for _, text in typed], "codes": codes}
    connection.execute(_LAST_REPAIRS, {"end": last.end, **lists})


def _unify_spellings(connection: DuckDBPyConnection, column: str) -> None:
    query = f"SELECT {column} FROM events WHERE {column} IS NOT NULL GROUP BY ALL ORDER BY count(*) DESC, 1"
    labels: dict[str, str] = {}
    typed = [text for (text,) in connection.execute(query).fetchall()]
    if rare := {
        text: label for text in typed if (label := labels.setdefault(fold(text) or text, text)) != text
    }:
        connection.execute(
            f"""UPDATE events SET {column} = label
            FROM (SELECT unnest($1::VARCHAR[]) AS typed, unnest($2::VARCHAR[]) AS label) WHERE {column} = typed""",
            [list(rare), list(rare.values())],
        )


def _narrow(connection: DuckDBPyConnection, column: str, wanted: Sequence[str]) -> None:
    if not wanted:
        return
    known = [
        name
        for (name,) in connection.execute(f"SELECT DISTINCT {column} FROM postings ORDER BY 1").fetchall()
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
    connection.execute(f"DELETE FROM postings WHERE NOT list_contains(?, {column})", [kept])


def _without_position(typed: str, series: Series | None) -> tuple[str, str | None]:
    """ТЕД №3 and ТЕД-5 are one component. Gives its name, and the series' key for it."""
    if series and (key := series.find_component(typed)):
        return typed, key
    match = _POSITION.fullmatch(typed)
    key = series.find_component(match[1]) if series and match else None
    return match[1] if match and (key or match[2]) else typed, key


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
        name, key = _without_position(typed, catalog.get(series))
        rows.append((series, typed, labels.setdefault(fold(key or name) or name, name), key))
    return pd.DataFrame(rows, columns=["series", "typed", "label", "key"], dtype=object)
