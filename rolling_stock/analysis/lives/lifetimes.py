"""From the log to lives: the `lives` and `repair_times` tables.

`lives` has a row for each stretch of a part on a unit, from a repair, a renewal or the build to the next
failure, renewal or the end of observation. The stretch before a part's first such event has no known start
and is left out. A failure lies somewhere in the last `unsure` of its life's hours.
"""

from collections.abc import Sequence

import pandas as pd

from rolling_stock.analysis.facts.meters import Meters
from rolling_stock.analysis.facts.month_facts import Facts
from rolling_stock.analysis.facts.workspace import Workspace
from rolling_stock.analysis.lives.components import Part
from rolling_stock.analysis.lives.inspections import place_found_defects
from rolling_stock.domain.month import HOURS_PER_MONTH

# `unseen_hours` is set only for a unit known to have come here new: its service before the log began.
_UNIT_AGES = """
CREATE OR REPLACE TEMP TABLE unit_ages AS
SELECT unit_id, series, observed_from, observed_to,
       least(greatest(built, observed_from), observed_to) AS first_seen,
       epoch(observed_from - coalesce(built, in_service)) / 3600 AS prior_hours,
       CASE WHEN coalesce(in_service, built) <= built + INTERVAL 1 YEAR
            THEN greatest(0, epoch(observed_from - greatest(built, in_service)) / 3600) END AS unseen_hours
FROM units WHERE observed_to > observed_from
"""

# Outside damage ends a life as a renewal does: it would have lasted longer. So does a hole in the log, after
# which the age is unknown until the next failure or renewal.
_MARKS = """
CREATE OR REPLACE TEMP TABLE marks AS
SELECT part, unit_id, start AS moment, true AS failed, false AS renewed, NULL::DOUBLE AS entry,
       false AS blind, NULL::TIMESTAMP AS sound
FROM part_failures f JOIN parts p ON p.series = f.series AND p.component IS NOT DISTINCT FROM f.component
UNION ALL
SELECT part, unit_id, start, true, false, NULL, false, NULL FROM part_defects JOIN parts USING (series, component)
UNION ALL
SELECT part, unit_id, start, false, true, 0, false, NULL
FROM visits JOIN (SELECT part, series, unnest(renewed_by) AS kind FROM parts) USING (series, kind)
JOIN (SELECT unit_id, observed_from, observed_to FROM unit_ages) USING (unit_id)
WHERE start >= observed_from AND start < observed_to
UNION ALL
SELECT part, unit_id, start, false, true, 0, false, NULL
FROM events e JOIN parts p ON p.series = e.series AND (p.component IS NULL OR p.component = e.component)
JOIN (SELECT unit_id, observed_from, observed_to FROM unit_ages) USING (unit_id)
WHERE outside AND kind_class = 'unplanned' AND start >= observed_from AND start < observed_to
UNION ALL
SELECT part, unit_id, first_seen, false, true, unseen_hours, false, NULL
FROM unit_ages JOIN parts USING (series) WHERE unseen_hours <= unbroken_hours
UNION ALL
SELECT part, unit_id, greatest(start, observed_from), false, false, 0, true, NULL
FROM unit_ages JOIN parts USING (series) JOIN holes ON finish > observed_from AND start < observed_to
"""

_MOMENTS = """
SELECT unit_id, moment, observed_from FROM (
    SELECT unit_id, moment FROM marks UNION SELECT unit_id, sound FROM marks WHERE isfinite(sound)
    UNION SELECT unit_id, observed_to FROM unit_ages
) JOIN unit_ages USING (unit_id) ORDER BY unit_id, moment
"""

# A unit has lives in km if its readings cover at least half of its up hours.
_UNIT_TOTALS = """
CREATE OR REPLACE TEMP TABLE unit_totals AS
SELECT u.unit_id, prior_hours, up_ms AS last_ms, if(unmeasured_hours <= up_ms / 7200e3, km, NULL) AS last_km,
       last_km / nullif(up_ms / 3600e3, 0) AS km_an_hour
FROM unit_ages u JOIN readings r ON r.unit_id = u.unit_id AND moment = observed_to
"""

# Marks with no work between them are one: a second row for the same fault, or a fault found at a renewal.
_LIVES = """
CREATE OR REPLACE TEMP TABLE lives AS
WITH merged AS (
    SELECT part, unit_id, up_ms, min(if(isinf(sound), '-inf', sound_ms::DOUBLE)) AS sound_ms,
           bool_or(failed) AS failed, bool_or(renewed) AS renewed, bool_or(blind) AS blind,
           if(bool_or(failed), 0, min(entry)) AS entry, min(moment) AS moment, min(km) AS reading
    FROM marks JOIN readings USING (unit_id, moment)
    LEFT JOIN (SELECT unit_id, moment AS sound, up_ms AS sound_ms FROM readings
               WHERE EXISTS (FROM marks WHERE sound IS NOT NULL)) USING (unit_id, sound)
    GROUP BY part, unit_id, up_ms
), stretches AS (
    SELECT part, unit_id, entry, km_an_hour, blind, moment AS began, lead(moment) OVER w AS ended,
           up_ms / 3600e3 AS start_hours, (coalesce(lead(up_ms) OVER w, last_ms) - up_ms) / 3600e3 AS hours,
           if(last_km IS NULL, NULL, coalesce(lead(reading) OVER w, last_km) - reading) AS km,
           coalesce(lead(failed) OVER w, false) AS failed,
           coalesce(lead(up_ms - sound_ms) OVER w, 0) / 3600e3 AS since_sound,
           coalesce(lead(renewed) OVER w, false) AS ends_cycle,
           (count(*) FILTER (renewed OR blind) OVER w)::INTEGER
               * if(arg_max(blind, up_ms) FILTER (renewed OR blind) OVER w, -1, 1) AS cycle
    FROM merged JOIN unit_totals USING (unit_id)
    WINDOW w AS (PARTITION BY part, unit_id ORDER BY up_ms ROWS UNBOUNDED PRECEDING)
)
SELECT part, unit_id, cycle, ends_cycle, start_hours, entry = 0 AS whole, entry, hours, failed,
       least(since_sound, hours) AS unsure, began, ended, km_an_hour, entry * km_an_hour AS entry_km, km
FROM stretches WHERE hours > 0 AND NOT blind
"""

# In a log dated by month, a life starts in mid-month on average, and that month's later failures are hidden in
# its first. A month with a renewal is left out, since a failure in it may have come before or after.
_BY_MONTH = f"""
CREATE OR REPLACE TEMP TABLE lives AS
WITH months AS (
    SELECT *, 24 * day(last_day(began)) AS first_month,
           if(failed AND NOT ends_cycle, 24 * day(last_day(ended)), 0)::DOUBLE AS last_month
    FROM lives
), moved AS (
    SELECT part, unit_id, cycle, ends_cycle, whole, km_an_hour, start_hours + first_month AS start_hours,
           entry + {HOURS_PER_MONTH / 2} AS entry, last_month > 0 AS failed, last_month AS unsure,
           greatest(0, hours - first_month) + last_month AS hours
    FROM months
)
SELECT *, entry * km_an_hour AS entry_km, hours * km_an_hour AS km FROM moved WHERE hours > 0
"""

_REPAIR_TIMES = """
CREATE OR REPLACE TEMP TABLE repair_times AS
SELECT part, epoch(finish - repair_start) / 3600 AS hours, NOT ongoing AS finished, count(*) AS count
FROM part_failures f JOIN parts p ON p.series = f.series AND p.component IS NOT DISTINCT FROM f.component
WHERE finish IS NOT NULL GROUP BY ALL ORDER BY ALL
"""

_PARTS = """
part::INTEGER AS part, series::VARCHAR AS series, component::VARCHAR AS component,
renewed_by::VARCHAR[] AS renewed_by, unbroken_hours::DOUBLE AS unbroken_hours
"""


def build_lives(facts: Facts, parts: Sequence[Part]) -> None:
    """`part` in the tables is a position in `parts`.

    A `cycle` is the time between two planned renewals. Cycle 0 began before the log, and a negative one
    in a hole, at an unknown time.
    """
    rows = [(at, p.series, p.component, list(p.renewed_by), p.unbroken_hours) for at, p in enumerate(parts)]
    columns = ["part", "series", "component", "renewed_by", "unbroken_hours"]
    db, dating = facts.db, facts.coverage.dating
    db.keep("parts", pd.DataFrame(rows, columns=columns, dtype=object), _PARTS)
    db.run(_UNIT_AGES)
    db.run(_MARKS)
    if dating == "month":
        db.run("UPDATE marks SET moment = date_trunc('month', moment)")
    else:
        place_found_defects(db)
    _keep_readings(db, facts.meters)
    for statement in (_UNIT_TOTALS, _LIVES, *[_BY_MONTH] * (dating == "month"), _REPAIR_TIMES):
        db.run(statement)
    db.run("DROP TABLE unit_ages; DROP TABLE marks; DROP TABLE readings")


def _keep_readings(db: Workspace, meters: Meters) -> None:
    """What each unit had run at each mark, from its first day on the books.

    Whole milliseconds keep two marks inside one stay in the shop at exactly the same reading.
    """
    rows = db.frame(_MOMENTS)
    first, then = (meters.up.at(rows["unit_id"], rows[name]) for name in ("observed_from", "moment"))
    run = meters.km.between(first, then)
    readings = rows.assign(up_ms=then.up - first.up, km=run.best, unmeasured_hours=run.unmeasured_hours)
    db.keep("readings", readings)
