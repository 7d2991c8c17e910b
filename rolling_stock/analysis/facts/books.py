"""The `postings`, `units` and `last_repairs` tables: who was on the books where, by the register and the log."""

from collections.abc import Sequence
from dataclasses import dataclass

from rolling_stock.analysis.facts.spellings import unify_spellings
from rolling_stock.analysis.facts.workspace import Workspace
from rolling_stock.domain.codes import fold
from rolling_stock.domain.kind_spellings import identify_kind
from rolling_stock.domain.month import Month
from rolling_stock.domain.series import Catalog
from rolling_stock.language.doors import by_door
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import tr


@dataclass(frozen=True)
class Scope:
    """The depots and series to report on. Empty means all."""

    depots: Sequence[str] = ()
    series: Sequence[str] = ()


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
       (row_number() OVER ())::INTEGER AS posting,
       coalesce(listed.depot, logged.depot, '') AS depot, strategy, built, in_service, withdrawn,
       listed.unit IS NOT NULL AS registered, latest_visit,
       coalesce(since, '-infinity') AS since, coalesce(moved_on, 'infinity') AS until,
       isfinite(since) IS TRUE OR moved_on IS NOT NULL AS moved,
       least(greatest(in_service, $start), $end) AS books_from,
       greatest(least(withdrawn, moved_on, $end), books_from) AS books_to,
       month_index(books_from) AS first_idx, month_index(books_to - INTERVAL 1 MICROSECOND) AS last_idx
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

_LAST_REPAIRS = """
CREATE OR REPLACE TEMP TABLE last_repairs AS
SELECT unit_id, coalesce(code, kind) AS kind, max(day) AS day, arg_max(km_since, coalesce(day, '-infinity')) AS km_since
FROM (SELECT series, unit, unnest(last_repairs, recursive := true) FROM register) JOIN units USING (series, unit)
LEFT JOIN (SELECT unnest($series::VARCHAR[]) AS series, unnest($typed::VARCHAR[]) AS kind,
                  unnest($codes::VARCHAR[]) AS code) USING (series, kind)
WHERE (day < $end) IS NOT FALSE GROUP BY ALL
"""


def build_books(db: Workspace, catalog: Catalog, first: Month, last: Month, scope: Scope) -> None:
    db.run(_POSTINGS, {"start": first.start, "end": last.end})
    unify_spellings(db, "postings", "depot")
    _narrow(db, "depot", scope.depots)
    _narrow(db, "series", [one.name if (one := catalog.find(text)) else text for text in scope.series])
    on_the_books = "FROM postings WHERE books_to > greatest(books_from, ?) LIMIT 1"
    if not db.rows(on_the_books, [last.start]):
        raise InputError(
            tr("No unit is on the books in {month}. Check the dates in the fleet register.", month=str(last))
        )
    db.run(_UNITS, {"end": last.end})
    _build_last_repairs(db, catalog, last)


def _build_last_repairs(db: Workspace, catalog: Catalog, last: Month) -> None:
    typed = db.rows("SELECT DISTINCT series, unnest(last_repairs).kind FROM register")
    codes = [(identify_kind(catalog, series, 0, text) or (text,))[0] for series, text in typed]
    lists = {"series": [series for series, _ in typed], "typed": [text for _, text in typed], "codes": codes}
    db.run(_LAST_REPAIRS, {"end": last.end, **lists})


def _narrow(db: Workspace, column: str, wanted: Sequence[str]) -> None:
    if not wanted:
        return
    known = [name for (name,) in db.rows(f"SELECT DISTINCT {column} FROM postings ORDER BY 1")]
    for name in wanted:
        if fold(name) not in map(fold, known):
            raise InputError(
                tr(
                    'No unit matches {option}"{name}". Choose from: {known}.',
                    option=by_door(f"--{column} ", ""),
                    name=name,
                    known=[one for one in known if one][:30] or None,
                )
            )
    kept = [name for name in known if fold(name) in map(fold, wanted)]
    db.run(f"DELETE FROM postings WHERE NOT list_contains(?, {column})", [kept])
