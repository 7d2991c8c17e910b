"""Distance run, from the log's column of distance since the last repair.

It is a meter that some repairs reset, and a log never says which. The right guess makes the speeds agree best.
"""

from rolling_stock.analysis.facts.workspace import Workspace
from rolling_stock.domain.records import MOST_KM_A_DAY
from rolling_stock.domain.series import Catalog
from rolling_stock.language.sql_text import literal, literals

_MOST_GUESSES = 8

# The row of a higher repair may count from its own last one, so it only resets the meter.
_LEGS = f"""
WITH marks AS (
    SELECT unit_id, start AS moment, max(km_since_repair) AS reading, false AS resets FROM events
    WHERE series = {{series}} AND km_since_repair IS NOT NULL AND NOT list_contains({{kinds}}[2:], kind) GROUP BY ALL
    UNION ALL
    SELECT unit_id, greatest(finish, start), 0, true FROM events
    WHERE series = {{series}} AND list_contains({{kinds}}, kind)
    UNION ALL
    SELECT unit_id, day, 0, true FROM last_repairs JOIN units USING (unit_id)
    WHERE series = {{series}} AND list_contains({{kinds}}, kind) AND day IS NOT NULL
), runs AS (
    SELECT unit_id, lag(moment) OVER unit AS start, moment AS finish, reading - lag(reading) OVER unit AS run, resets
    FROM marks WINDOW unit AS (PARTITION BY unit_id ORDER BY moment, resets)
)
SELECT unit_id, start, finish, run, plausible_run(run, finish - start, {MOST_KM_A_DAY}) AS plausible
FROM runs WHERE NOT resets AND finish > start
"""

_DISAGREEMENT = """
WITH legs AS (SELECT *, epoch(finish - start) AS seconds FROM ({legs}))
SELECT sum(abs(run - seconds * speed)) / nullif(sum(abs(run)), 0)
FROM legs, (SELECT sum(run) / sum(seconds) AS speed FROM legs) HAVING count(*) > 1
"""

_KINDS = """
SELECT series, list(kind ORDER BY visits DESC, kind) FILTER (kind_class = 'planned') FROM (
    SELECT series, kind, kind_class, count(*) AS visits FROM events
    WHERE series IN (SELECT series FROM events WHERE km_since_repair IS NOT NULL) GROUP BY ALL)
GROUP BY series ORDER BY series
"""


def since_repair_legs(db: Workspace, catalog: Catalog) -> str:
    """SQL for `unit_id`, `start`, `finish` and `run`. Empty if the log has no such distances."""
    best = []
    for name, logged in db.rows(_KINDS):
        chain = list(catalog[name].chain if name in catalog else ()) or logged or []
        levels = range(min(len(chain), _MOST_GUESSES) or 1)
        guesses = [_LEGS.format(series=literal(name), kinds=f"({literals(chain[low:])})") for low in levels]
        best.append(min(guesses, key=lambda legs: _disagreement(db, legs)))
    return " UNION ALL ".join(
        f"(SELECT * EXCLUDE (plausible) FROM ({legs}) WHERE plausible)" for legs in best
    )


def _disagreement(db: Workspace, legs: str) -> float:
    rows = db.rows(_DISAGREEMENT.format(legs=legs))
    return round(rows[0][0], 6) if rows and rows[0][0] is not None else float("inf")
