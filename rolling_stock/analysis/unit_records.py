"""A few chosen units in detail: their latest rows, their last repairs, and their failures beside their series."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from rolling_stock.analysis.diagnosis.peers import UNIT_WINDOW_MONTHS
from rolling_stock.analysis.facts.month_facts import Facts
from rolling_stock.analysis.month_analysis import Analysis, facts_of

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

_LAST_REPAIRS = f"""{_CHOSEN}, latest AS (
    SELECT unit_id, kind, place, ended, km_from, km_before, observed_to FROM repairs_done JOIN chosen USING (unit_id)
    WHERE kind <> 'build' AND NOT ongoing
    QUALIFY row_number() OVER (PARTITION BY unit_id, kind ORDER BY place DESC, km_before) = 1
), metered AS (
    SELECT unit_id, max(finish) - INTERVAL 1 SECOND AS until FROM legs SEMI JOIN chosen USING (unit_id) GROUP BY ALL
)
FROM latest LEFT JOIN metered USING (unit_id)
QUALIFY row_number() OVER (PARTITION BY unit_id ORDER BY place DESC, kind) <= {_MOST_ROWS}
ORDER BY unit_id, place DESC, kind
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
        _with_km(facts_of(analysis), analysis.query(_LAST_REPAIRS, chosen)),
    )


def _with_km(facts: Facts, repairs: pd.DataFrame) -> pd.DataFrame:
    """The distance since each, as the unit's clocks have it, where any of it is the unit's own."""
    start, end = (
        facts.meters.up.at(repairs["unit_id"], repairs[name]) for name in ("km_from", "observed_to")
    )
    km = repairs["km_before"].fillna(0) + facts.meters.km.between(start, end, facts.usage.km_per_up_hour).best
    return repairs.assign(km=km.where(repairs["until"].notna() | repairs["km_before"].notna()))
