"""The `events` table: the log's rows as they stood at the month's end, with one spelling for each name."""

import re

import pandas as pd

from rolling_stock.analysis.facts.spellings import unify_spellings
from rolling_stock.analysis.facts.workspace import Workspace
from rolling_stock.domain.codes import fold
from rolling_stock.domain.month import Month
from rolling_stock.domain.outside_damage import IN_A_CAUSE, IN_ANY_TEXT
from rolling_stock.domain.series import Catalog, Series

_POSITION = re.compile(r"(.*?[^\W\d])\s*(?:(№|#)|-)?\s*\d{1,2}")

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
       coalesce(open_until >= $end, r.finish > $end, r.timed AND $has_durations
           AND (start < latest_visit) IS NOT TRUE) AS ongoing,
       (r.timed OR month IS NOT NULL) AND $has_durations AS timed, coarse,
       r.timed AND $has_durations AND r.finish IS NULL AS left_open,
       -- Dates alone cannot time a repair that ends on the day it starts.
       if(r.finish IS NULL, ongoing, NOT (coarse AND r.finish = start)) AS has_duration,
       names.label::VARCHAR AS component, names.key::VARCHAR AS component_key, odometer_km, cost,
       if(repair_start > start, least(repair_start, r.finish, $end), start) AS repair_start,
       section, fault_text AS fault, cause, responsible, repairer,
       coalesce(regexp_matches(lower(cause), $in_a_cause) OR regexp_matches(lower(responsible), $in_a_cause)
                OR regexp_matches(lower(fault_text), $in_any_text), false) AS outside,
       km_since_repair, engine_hours, INTERVAL 0 HOUR AS put_off
FROM (SELECT * REPLACE (coalesce(finish, open_until) AS finish) FROM records) AS r
JOIN units USING (series, unit)
LEFT JOIN component_names names ON names.series::VARCHAR = r.series AND names.typed::VARCHAR = r.component
LEFT JOIN mostly_timed ON its_series = r.series AND month = date_trunc('month', start)
WHERE start < $end
"""

# A row is one that begins at the very moment when an earlier one of its unit ends, or at 00:00 after 23:59, and
# names no other component. The two are one repair, as when a clerk writes a row for each day.
_CONTINUATIONS = """
CREATE OR REPLACE TEMP TABLE continuations AS
WITH failures AS MATERIALIZED (
    SELECT rowid AS id, unit_id, start, finish, component FROM events WHERE kind_class = 'unplanned' AND NOT coarse
)
SELECT later.id, arg_min(earlier.id, (earlier.component IS NULL, earlier.start, earlier.id)) AS earlier_id
FROM failures AS later JOIN failures AS earlier ON later.unit_id = earlier.unit_id
    AND later.start = if(earlier.finish::TIME >= '23:59', earlier.finish::DATE + 1, earlier.finish)
WHERE earlier.start < later.start AND (later.component = earlier.component) IS NOT FALSE GROUP BY later.id
"""

# The rows of one repair take its start and its finish, like those of two components on one visit.
_JOINED = """
WITH RECURSIVE chains AS (
    SELECT DISTINCT earlier_id AS id, earlier_id AS first_id FROM continuations
    WHERE earlier_id NOT IN (SELECT id FROM continuations)
    UNION ALL
    SELECT continuations.id, first_id FROM continuations JOIN chains ON earlier_id = chains.id
), repairs AS (
    SELECT id, min(start) OVER repair AS began, min(repair_start) OVER repair AS work_began,
           max(finish) OVER repair AS ended, bool_or(ongoing) OVER repair AS goes_on,
           arg_min(component, start) OVER repair AS its_component, arg_min(component_key, start) OVER repair AS its_key
    FROM chains JOIN events ON events.rowid = id WINDOW repair AS (PARTITION BY first_id)
)
UPDATE events SET start = began, repair_start = work_began, finish = ended, ongoing = goes_on, has_duration = true,
    component = coalesce(component, its_component), component_key = if(component IS NULL, its_key, component_key)
FROM repairs WHERE events.rowid = id
"""

# A unit's planned repairs elsewhere still set its clocks. Its failures there are the other depot's.
_ELSEWHERE = """
events WHERE kind_class = 'unplanned' AND unit_id IN (SELECT unit_id FROM postings WHERE moved)
    AND NOT EXISTS (FROM postings p WHERE p.unit_id = events.unit_id AND start < until
                    AND (start >= since OR finish > since))
"""


def build_events(db: Workspace, catalog: Catalog, last: Month, *, by_depot: bool) -> None:
    has_durations = bool(
        db.rows("FROM records WHERE finish > start OR finish = start AND NOT coarse LIMIT 1")
    )
    words = {"in_a_cause": IN_A_CAUSE, "in_any_text": IN_ANY_TEXT}
    db.run(
        _EVENTS,
        {"end": last.end, "has_durations": has_durations, **words},
        component_names=_component_names(db, catalog, last),
    )
    db.run(_CONTINUATIONS)
    if db.rows("FROM continuations LIMIT 1"):
        db.run(_JOINED)
    elsewhere = _ELSEWHERE if by_depot else "events LIMIT 0"
    db.run(
        f"CREATE OR REPLACE TEMP TABLE failures_elsewhere AS SELECT unit_id, kind_class, start, finish FROM {elsewhere}"
    )
    if by_depot:
        db.run(f"DELETE FROM {_ELSEWHERE}")
    for column in ("cause", "responsible", "repairer"):
        unify_spellings(db, "events", column)


def _without_position(typed: str, series: Series | None) -> tuple[str, str | None]:
    """ТЕД №3 and ТЕД-5 are one component. Gives its name, and the series' key for it."""
    if series and (key := series.find_component(typed)):
        return typed, key
    match = _POSITION.fullmatch(typed)
    key = series.find_component(match[1]) if series and match else None
    return match[1] if match and (key or match[2]) else typed, key


def _component_names(db: Workspace, catalog: Catalog, last: Month) -> pd.DataFrame:
    """Give all spellings of a component one label: the one that the depot types most."""
    spellings = db.rows(
        """
        SELECT series, component FROM records WHERE component IS NOT NULL AND start < ?
        GROUP BY series, component
        ORDER BY sum(count(*)) OVER (PARTITION BY component) DESC, component, series
        """,
        [last.end],
    )
    labels: dict[str, str] = {}
    rows = []
    for series, typed in spellings:
        name, key = _without_position(typed, catalog.get(series))
        # With no series to go by, "компресор" and "компрессор" are still one: they differ by a doubled letter.
        folded = fold(key) if key else re.sub(r"(\D)\1", r"\1", fold(name)) if len(name) > 6 else fold(name)
        rows.append((series, typed, labels.setdefault(folded or name, name), key))
    return pd.DataFrame(rows, columns=["series", "typed", "label", "key"], dtype=object)
