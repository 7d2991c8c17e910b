"""Defects that are found at planned visits: each arose at some time since the visit before.

A log shows one as a planned row that names the component, or as a failure that starts during a planned visit.
Reads and changes the `marks` table.
"""

from rolling_stock.analysis.facts.workspace import Workspace

# The repair of what a visit found may be written down as starting when the visit ends.
_VISITS = """
CREATE OR REPLACE TEMP VIEW looks AS
SELECT unit_id, series, kind, start, coalesce(finish, start) + INTERVAL 1 HOUR AS until, coarse
FROM visits
"""

_FOUND = """
CREATE OR REPLACE TEMP TABLE found AS
SELECT part, m.unit_id, moment, kind, start AS visit
FROM (FROM marks WHERE failed) m
JOIN (SELECT *, unnest(month_indexes(start, until)) AS idx FROM looks) l
ON l.unit_id = m.unit_id AND idx = month_index(moment) AND moment BETWEEN start AND until
"""

# A kind finds a part's defects if its rows name them, or if far more failures fall on its visits than their days
# would get by chance. Rarer kinds, which are the more thorough, are taken to find them too.
_INSPECTING = """
CREATE OR REPLACE TEMP TABLE inspecting AS
WITH kinds AS (
    SELECT series, kind, count(*) AS made, sum(epoch(until - start) + if(coarse, 23 * 3600, 0)) AS seconds
    FROM looks GROUP BY ALL
), fleet AS (
    SELECT series, sum(epoch(observed_to - observed_from)) AS seconds FROM unit_ages GROUP BY ALL
), failures AS (
    SELECT part, count(*) AS failures FROM marks WHERE failed GROUP BY ALL
), finders AS (
    SELECT part, series, made FROM part_defects JOIN parts USING (series, component) JOIN kinds USING (series, kind)
    UNION
    SELECT part, series, made
    FROM (SELECT part, kind, count(*) AS seen FROM found GROUP BY ALL)
    JOIN parts USING (part) JOIN failures USING (part) JOIN kinds USING (series, kind) JOIN fleet USING (series),
    LATERAL (SELECT failures * kinds.seconds / fleet.seconds AS by_chance)
    WHERE seen >= 3 AND seen > 2 * by_chance + 3 * sqrt(by_chance)
)
SELECT DISTINCT part, series, kind FROM finders JOIN kinds USING (series) WHERE kinds.made <= finders.made
"""

# Where most of a part's defects wait for a visit, nothing is known of the time since a unit's last one.
_PLACE = """
CREATE OR REPLACE TEMP TABLE inspected AS
SELECT DISTINCT part, unit_id, start FROM looks JOIN inspecting USING (series, kind);
UPDATE marks SET moment = visit, sound = coalesce(before, '-infinity')
FROM (SELECT f.*, i.start AS before
      FROM (SELECT part, unit_id, moment, min(visit) AS visit
            FROM found JOIN inspecting USING (part, kind) GROUP BY ALL) f
      ASOF LEFT JOIN inspected i ON i.part = f.part AND i.unit_id = f.unit_id AND i.start < visit) placed
WHERE failed AND marks.part = placed.part AND marks.unit_id = placed.unit_id AND marks.moment = placed.moment;
INSERT INTO marks BY NAME
SELECT part, unit_id, max(start) AS moment, false AS failed, false AS renewed, 0 AS entry, true AS blind
FROM inspected JOIN unit_ages USING (unit_id)
SEMI JOIN (SELECT part FROM marks WHERE failed GROUP BY part HAVING 2 * count(sound) > count(*)) USING (part)
WHERE start >= observed_from AND start < observed_to GROUP BY part, unit_id;
DROP TABLE inspected
"""


def place_found_defects(db: Workspace) -> None:
    """Moves each such failure to its visit's start, and sets `sound` to the visit before."""
    db.run(_VISITS)
    db.run(_FOUND)
    if db.rows("FROM found LIMIT 1"):
        db.run(_INSPECTING)
        if db.rows("FROM inspecting LIMIT 1"):
            db.run(_PLACE)
    db.run("DROP TABLE found; DROP TABLE IF EXISTS inspecting; DROP VIEW looks")
