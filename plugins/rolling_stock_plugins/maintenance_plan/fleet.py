"""Each unit's rules and clocks, from its series' norms and its real last repairs."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from rolling_stock.plugin_api import Analysis, Series
from rolling_stock_plugins.maintenance_plan.due import Clock, Rule

ROUTINE_HOURS = 7 * 24
"""Inspections that come more often than this are daily routine, and are not planned by the month."""
ASSUMED_TOLERANCE_PERCENT = (-10.0, 0.0)

# A unit's pace is its own over twelve months, or else its series'. Storage does not dilute it.
_UNITS = """
WITH pace AS (
    SELECT unit_id, sum(km) AS km, sum(fleet_hours - storage_hours) / 24 AS days
    FROM unit_months WHERE km IS NOT NULL AND month >= $year GROUP BY unit_id
), paced AS (
    SELECT *, coalesce(nullif(km, 0) / nullif(days, 0),
                       sum(km) OVER peers / nullif(sum(days) OVER peers, 0), 0) AS daily_km
    FROM units LEFT JOIN pace USING (unit_id) WINDOW peers AS (PARTITION BY series)
)
SELECT unit_id, series, unit, depot, coalesce(strategy, '') AS strategy, round(daily_km, 6) AS daily_km,
       unit_id IN (SELECT unit_id FROM spans WHERE kind_class = 'storage' AND finish = $end) AS stored
FROM paced WHERE observed_to = $end AND observed_from < $end AND withdrawn IS DISTINCT FROM $end
ORDER BY unit_id
"""

# Building counts as a repair of every kind, but only where the log has watched the unit ever since.
_LAST_REPAIRS = """
WITH repairs AS (
    SELECT unit_id, kind, max(coalesce(finish, start)) AS ended,
           max(epoch($end - start) / 86400) FILTER (ongoing) AS days_in_shop
    FROM events WHERE kind_class = 'planned' GROUP BY ALL
    UNION ALL
    SELECT unit_id, 'build', observed_from, NULL FROM units
    WHERE built >= $first AND observed_from < built + INTERVAL 1 YEAR
), measured AS (
    SELECT unit_id, kind, sum(km * epoch(finish - greatest(start, ended)) / epoch(finish - start)) AS km,
           sum(epoch(finish - greatest(start, ended))) / 86400 AS days
    FROM repairs JOIN legs USING (unit_id) WHERE finish > ended AND finish > start GROUP BY ALL
)
SELECT unit_id, kind, epoch(ended - $end) / 86400 AS day, round(coalesce(km, 0), 3) AS measured_km,
       round(coalesce(days, 0), 6) AS measured_days, coalesce(days_in_shop, -1) AS days_in_shop
FROM repairs LEFT JOIN measured USING (unit_id, kind) ORDER BY unit_id, day, kind
"""

_RECORDED = "SELECT DISTINCT series, kind FROM events WHERE kind_class = 'planned'"


@dataclass(frozen=True, slots=True)
class Unit:
    series: str
    number: str
    depot: str
    daily_km: float | None
    chains: Sequence[Sequence[Rule]]
    """Each runs from its lowest kind up. A kind outside the series' chain is a chain of its own."""
    clocks: Mapping[str, Clock]
    in_shop: tuple[str, int] | None
    """The planned repair under way, and how many more days it should take."""


@dataclass(frozen=True, slots=True)
class Fleet:
    units: Sequence[Unit]
    stored: int
    without_norms: int
    recorded: frozenset[tuple[str, str]]
    """Each series with each planned kind that its log records at all."""


def read_fleet(analysis: Analysis, daily_km: Mapping[str, float]) -> Fleet:
    end = analysis.month.end
    rows = analysis.query(_UNITS, {"end": end, "year": analysis.since(12).start})
    repairs = defaultdict(list)
    period = {"end": end, "first": analysis.first_month.start}
    for repair in analysis.query(_LAST_REPAIRS, period).itertuples(index=False):
        repairs[repair.unit_id].append(repair)

    @cache
    def chains_of(series: str, strategy: str) -> list[list[Rule]]:
        return list(_chains(analysis.catalog[series], strategy)) if series in analysis.catalog else []

    units = []
    working: list[Any] = list(rows[~rows["stored"]].itertuples(index=False))
    for row in working:
        if chains := chains_of(row.series, row.strategy):
            pace = daily_km.get(row.series) or row.daily_km or None
            clocks, in_shop = _state(analysis.catalog[row.series], repairs[row.unit_id], pace)
            units.append(Unit(row.series, row.unit, row.depot, pace, chains, clocks, in_shop))
    recorded = frozenset(analysis.query(_RECORDED).itertuples(index=False, name=None))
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
            rules[code] = Rule(code, interval, tolerance, _days_in_shop(series, code), assumed)
    if chain := [rules[code] for code in series.chain if code in rules]:
        yield chain
    yield from ([rule] for code, rule in rules.items() if code not in series.chain)


def _days_in_shop(series: Series, code: str, days_done: float = 0) -> int:
    hours = series.kinds[code].downtime_hours if code in series.kinds else None
    return max(1, math.ceil((hours or 0) / 24 - days_done))


def _state(
    series: Series, repairs: Sequence[Any], daily_km: float | None
) -> tuple[dict[str, Clock], tuple[str, int] | None]:
    """Replay the last repair of each kind, oldest first."""
    clocks: dict[str, Clock] = {}
    in_shop = None
    for repair in repairs:
        day = repair.day
        if repair.days_in_shop >= 0:
            day = _days_in_shop(series, repair.kind, repair.days_in_shop)
            in_shop = (repair.kind, day)
        km = repair.measured_km + (-day - repair.measured_days) * daily_km if daily_km else None
        clocks |= dict.fromkeys(_restarted_by(series, repair.kind), Clock(day, km, repair.kind))
    return clocks, in_shop


def _restarted_by(series: Series, kind: str) -> Sequence[str]:
    if kind == "build":
        return list(series.kinds)
    if kind in series.chain:
        return series.chain[: series.chain.index(kind) + 1]
    # A repair with no interval of its own, such as a life extension, restarts the kinds that it exceeds.
    hours = series.kinds[kind].downtime_hours if kind in series.kinds else None
    renews = set(series.kinds[kind].renews) if kind in series.kinds else set()
    exceeded = [
        code
        for code in series.chain
        if renews
        and renews >= set(series.kinds[code].renews)
        and (hours is None or hours >= (series.kinds[code].downtime_hours or 0))
    ]
    return [kind, *exceeded]
