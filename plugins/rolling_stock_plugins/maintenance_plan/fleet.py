"""Each unit's rules and clocks, from its series' norms or practice, and its real last repairs."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from rolling_stock.plugin_api import Analysis, Series
from rolling_stock_plugins.maintenance_plan.clocks import History, days_in_shop
from rolling_stock_plugins.maintenance_plan.due import Clock, Due, Pace, Rule, due

ROUTINE_HOURS = 7 * 24
"""Inspections that come more often than this are daily routine, and are not planned by the month."""
ASSUMED_TOLERANCE_PERCENT = (-10.0, 0.0)

# A unit's pace is its own over twelve months, or else its series'. Storage does not dilute it.
_UNITS = """
WITH pace AS (
    SELECT unit_id, sum(km) AS km, sum(fleet_hours - storage_hours) / 24 AS days
    FROM unit_months WHERE km IS NOT NULL AND month >= $year GROUP BY unit_id
), engine AS (
    SELECT unit_id, sum(engine_hours) AS hours, sum(epoch(finish - start)) / 86400 AS engine_days
    FROM engine_legs WHERE finish > $year GROUP BY unit_id
), paced AS (
    SELECT *, coalesce(nullif(km, 0) / nullif(days, 0),
                       sum(km) OVER peers / nullif(sum(days) OVER peers, 0), 0) AS daily_km,
           coalesce(nullif(hours, 0) / nullif(engine_days, 0),
                    sum(hours) OVER peers / nullif(sum(engine_days) OVER peers, 0), 0) AS daily_hours
    FROM units LEFT JOIN pace USING (unit_id) LEFT JOIN engine USING (unit_id)
    WINDOW peers AS (PARTITION BY series)
)
SELECT unit_id, series, unit, depot, coalesce(strategy, '') AS strategy, round(daily_km, 6) AS daily_km,
       round(daily_hours, 6) AS daily_hours, unit_id IN (SELECT unit_id FROM legs) AS metered,
       unit_id IN (SELECT unit_id FROM spans WHERE kind_class = 'storage' AND finish = $end) AS stored
FROM paced WHERE observed_to = $end AND observed_from < $end AND withdrawn IS DISTINCT FROM $end
ORDER BY unit_id
"""

_RECORDED = "SELECT DISTINCT series, kind FROM events WHERE kind_class = 'planned'"


@dataclass(frozen=True, slots=True)
class Unit:
    series: str
    number: str
    depot: str
    pace: Pace
    chains: Sequence[Sequence[Rule]]
    """Each runs from its lowest kind up. A kind outside the series' chain is a chain of its own."""
    clocks: Mapping[str, Clock]
    stated: frozenset[str]
    """The kinds whose last repair the register gives."""
    in_shop: tuple[str, int] | None
    """The planned repair under way, and how many more days it should take."""

    def dues(self, chain: Sequence[Rule]) -> list[Due]:
        found = (due(rule, self.clocks[rule.kind], self.pace) for rule in chain if rule.kind in self.clocks)
        return [one for one in found if one]


@dataclass(frozen=True, slots=True)
class Fleet:
    units: Sequence[Unit]
    stored: int
    without_norms: int
    recorded: frozenset[tuple[str, str]]
    """Each series with each planned kind that its log records at all."""


def planned_series(analysis: Analysis) -> dict[str, Series]:
    """The depot's practice stands in where a series has no norms."""
    return {**analysis.catalog, **analysis.practice}


def read_fleet(analysis: Analysis, daily_km: Mapping[str, float]) -> Fleet:
    end = analysis.month.end
    rows = analysis.query(_UNITS, {"end": end, "year": analysis.since(12).start})
    history, known = History(analysis), planned_series(analysis)

    @cache
    def chains_of(series: str, strategy: str) -> list[list[Rule]]:
        return list(_chains(known[series], strategy)) if series in known else []

    units = []
    working: list[Any] = list(rows[~rows["stored"]].itertuples(index=False))
    for row in working:
        if chains := chains_of(row.series, row.strategy):
            pace = Pace(daily_km.get(row.series) or row.daily_km or None, row.daily_hours or None)
            state = history.state(row.unit_id, known[row.series], pace, metered=row.metered)
            units.append(
                Unit(row.series, row.unit, row.depot, pace, chains, state.clocks, state.stated, state.in_shop)
            )
    logged = analysis.query(_RECORDED).itertuples(index=False, name=None)
    recorded = frozenset((series, part) for series, kind in logged for part in (kind, *kind.split("+")))
    return Fleet(units, len(rows) - len(working), len(working) - len(units), recorded)


def _chains(series: Series, registered_strategy: str) -> Iterator[list[Rule]]:
    strategy = series.find_strategy(registered_strategy) or series.default_strategy
    strategy = strategy or next(iter(series.strategies), None)
    rules = {}
    for code, interval in series.strategies[strategy].intervals.items() if strategy else ():
        kind = series.kinds[code]
        if (interval.time_hours or math.inf) >= ROUTINE_HOURS:
            assumed = interval.assumed or not kind.tolerance_percent or "tolerance_percent" in kind.assumed
            tolerance = kind.tolerance_percent or ASSUMED_TOLERANCE_PERCENT
            rules[code] = Rule(
                code, interval, tolerance, days_in_shop(series, code), assumed, series.practice
            )
    if chain := [rules[code] for code in series.chain if code in rules]:
        yield chain
    yield from ([rule] for code, rule in rules.items() if code not in series.chain)
