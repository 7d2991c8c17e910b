"""A few chosen units in detail: their latest rows, their last repairs, and their failures beside their series."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from rolling_stock.analysis import Analysis
from rolling_stock.analysis.diagnosis.peers import UNIT_WINDOW_MONTHS

_MOST_ROWS = 8
_LONGEST_TEXT = 60

_CHOSEN = """
WITH chosen AS (
    FROM units SEMI JOIN (SELECT unnest($series::VARCHAR[]) AS series, unnest($units::VARCHAR[]) AS unit)
    USING (series, unit))
"""

_FAILURES = f"""{_CHOSEN}, totals AS (
    SELECT unit_id, series, sum(failures) AS failures, sum(up_hours) AS up
    FROM unit_months JOIN units USING (unit_id)
    WHERE month >= $start AND (registered OR unit_id IN (SELECT unit_id FROM events WHERE start >= $start))
    GROUP BY ALL
), compared AS (
    SELECT unit_id, failures,
           up * (sum(failures) OVER peers - failures) / nullif(sum(up) OVER peers - up, 0) AS expected
    FROM totals WINDOW peers AS (PARTITION BY series)
)
SELECT unit_id, series, unit, left(depot, {_LONGEST_TEXT}) AS depot, failures, expected
FROM chosen LEFT JOIN compared USING (unit_id) ORDER BY unit_id
"""

_HISTORY = f"""{_CHOSEN}
SELECT unit_id, start, kind, kind_class::VARCHAR AS kind_class,
       if(ongoing OR (coarse AND finish = start), NULL, epoch(finish - start) / 3600) AS hours,
       if(length(coalesce(fault, component)) > {_LONGEST_TEXT},
          left(coalesce(fault, component), {_LONGEST_TEXT}) || '…', coalesce(fault, component)) AS fault
FROM events SEMI JOIN chosen USING (unit_id)
QUALIFY row_number() OVER (PARTITION BY unit_id ORDER BY start DESC, kind, component, events.fault, finish)
        <= {_MOST_ROWS}
ORDER BY unit_id, start DESC, kind, fault, hours
"""

# The distance is given only as far as it was measured, and only if it was measured nearly all the way there.
_LAST_REPAIRS = f"""{_CHOSEN}, repairs AS (
    SELECT unit_id, kind, max(coalesce(finish, start)) AS ended, ended AS since, 0 AS km_before
    FROM events SEMI JOIN chosen USING (unit_id) WHERE kind_class = 'planned' AND NOT ongoing GROUP BY unit_id, kind
    UNION ALL
    SELECT unit_id, kind, day, if(km_since IS NULL OR day >= $first, day, $first),
           if(day >= $first, 0, coalesce(km_since, 0))
    FROM last_repairs SEMI JOIN chosen USING (unit_id) WHERE day IS NOT NULL OR km_since IS NOT NULL
), latest AS (
    FROM repairs QUALIFY row_number() OVER (PARTITION BY unit_id, kind ORDER BY ended DESC NULLS LAST, since) = 1
), run AS (
    SELECT latest.unit_id, kind, ended, since, max(finish) AS until,
           sum(epoch(finish - greatest(start, since))) >= 0.95 * epoch(max(finish) - since) AS measured,
           km_before + sum(km * epoch(finish - greatest(start, since)) / epoch(finish - start)) AS km
    FROM latest LEFT JOIN legs ON legs.unit_id = latest.unit_id AND finish > since
    GROUP BY latest.unit_id, kind, ended, since, km_before
)
SELECT unit_id, kind, ended, if(measured, km, NULL) AS km, if(measured, until - INTERVAL 1 SECOND, NULL) AS until
FROM run QUALIFY row_number() OVER (PARTITION BY unit_id ORDER BY ended DESC NULLS LAST, kind) <= {_MOST_ROWS}
ORDER BY unit_id, ended DESC NULLS LAST, kind
"""


@dataclass(frozen=True)
class UnitRecords:
    units: pd.DataFrame
    """`expected` is what the rest of the series would have had in the unit's up hours."""
    history: pd.DataFrame
    last_repairs: pd.DataFrame


def unit_records(analysis: Analysis, keys: Sequence[tuple[str, str]]) -> UnitRecords:
    chosen = {"series": [series for series, _ in keys], "units": [unit for _, unit in keys]}
    return UnitRecords(
        analysis.query(_FAILURES, {**chosen, "start": analysis.since(UNIT_WINDOW_MONTHS).start}),
        analysis.query(_HISTORY, chosen),
        analysis.query(_LAST_REPAIRS, {**chosen, "first": analysis.first_month.start}),
    )
