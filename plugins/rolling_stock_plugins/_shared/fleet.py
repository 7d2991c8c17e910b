"""Each working unit with its rules, and with its clocks as the analysis gives them."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import pandas as pd

from rolling_stock.plugin_api import Analysis, Catalog, Series
from rolling_stock_plugins._shared.due import Clock, Due, Pace, Rule, due, fresh_clock

_UNITS = """
SELECT unit_id, series, unit, coalesce(strategy_followed, '') AS strategy, standing,
       coalesce(round(daily_km, 6), 0) AS daily_km, coalesce(round(daily_engine_hours, 6), 0) AS daily_engine_hours,
       (built >= $end - INTERVAL 1 YEAR) IS TRUE AS is_new
FROM units ORDER BY unit_id
"""
_POSTINGS = """
SELECT unit_id, depot, epoch(greatest(in_service, $end) - $end) / 86400 AS first,
       coalesce(epoch(nullif(least(withdrawn, until), 'infinity') - $end) / 86400, 'infinity'::DOUBLE) AS last
FROM postings WHERE last > first ORDER BY unit_id, first
"""
# A repair that is still waited for is yet to be placed.
_UNDER_WAY = (
    "SELECT unit_id, kind, hours FROM visits WHERE ongoing AND repair_start < ? ORDER BY unit_id, start, kind"
)


@dataclass(frozen=True, slots=True)
class Posting:
    """The days from `first` until `last` on one depot's books."""

    depot: str
    first: float
    last: float


@dataclass(frozen=True, slots=True)
class Unit:
    series: str
    number: str
    strategy: str
    postings: Sequence[Posting]
    """From the planned month on, as the register has them."""
    pace: Pace
    chains: Sequence[Sequence[Rule]]
    """Each runs from its lowest kind up. A kind outside the series' chain is a chain of its own."""
    clocks: Mapping[str, Clock]
    in_shop: tuple[str, int] | None
    """The planned repair under way, and how many more days it should take."""

    def dues(self, chain: Sequence[Rule]) -> list[Due]:
        found = (due(rule, self.clocks[rule.kind], self.pace) for rule in chain if rule.kind in self.clocks)
        return [one for one in found if one]


@dataclass(frozen=True, slots=True)
class Unknown:
    series: str
    unit: str
    kinds: Sequence[str]
    in_holes: Sequence[str]
    """Those of the kinds that may have been done on days that the log does not cover."""


@dataclass(frozen=True, slots=True)
class Fleet:
    units: Sequence[Unit]
    unknown: Sequence[Unknown]
    stored: int
    without_norms: int
    others: Sequence[Unit]
    """Those without norms, and those that are yet to come and have no past in the log."""


def read_fleet(analysis: Analysis, known: Catalog) -> Fleet:
    end = {"end": analysis.month.end}
    books, postings = analysis.query(_UNITS, end), defaultdict(list)
    for unit_id, *posting in _rows(analysis.query(_POSTINGS, end)):
        postings[unit_id].append(Posting(*posting))
    clocks, in_holes = _clocks(analysis)
    under_way = defaultdict(list)
    for unit_id, kind, hours in _rows(analysis.query(_UNDER_WAY, [analysis.month.end])):
        under_way[unit_id].append((kind, hours))

    @cache
    def chains_of(series: str, strategy: str) -> list[list[Rule]]:
        return list(chains_under(known[series], strategy)) if series in known else []

    units, others, unknown, without_norms = [], [], [], 0
    for unit_id, series, number, strategy, standing, daily_km, daily_hours, is_new in _rows(books):
        if standing == "stored" or not postings[unit_id]:
            continue
        chains = chains_of(series, strategy)
        own, pace, in_shop = clocks[unit_id], Pace(daily_km or None, daily_hours or None), None
        for days, kind in sorted(
            (_days_left(known[series], *one), one[0]) for one in under_way[unit_id] if chains
        ):
            in_shop = (kind, days)
            own |= dict.fromkeys(own.keys() & known[series].restarted_by(kind), fresh_clock(kind, days, pace))
        is_to_come = standing == "absent" and not own
        if is_to_come and is_new:
            built = fresh_clock("build", math.ceil(postings[unit_id][0].first), pace)
            own = {rule.kind: built for chain in chains for rule in chain}
        unit = Unit(series, number, strategy, postings[unit_id], pace, chains, own, in_shop)
        if is_to_come or not chains:
            others.append(unit)
            without_norms += standing == "working"
            continue
        units.append(unit)
        if kinds := [rule.kind for chain in chains for rule in chain if rule.kind not in own]:
            unknown.append(
                Unknown(series, number, kinds, [one for one in kinds if (unit_id, one) in in_holes])
            )
    return Fleet(units, unknown, int((books["standing"] == "stored").sum()), without_norms, others)


def _clocks(analysis: Analysis) -> tuple[dict[int, dict[str, Clock]], set[tuple[Any, ...]]]:
    """By unit and kind, and apart from them the units and kinds that a hole in the log leaves unknown."""
    rows = analysis.clocks()
    rows["day"] = (rows["since"] - analysis.month.end) / pd.Timedelta(days=1)
    rows[["km", "engine_hours"]] = rows[["km", "engine_hours"]].round(3)
    fields = ["day", "km", "engine_hours", "after", "metered", "km_estimated", "overdue", "used_low"]
    known = rows.loc[~rows["in_hole"], ["unit_id", "kind", *fields]]
    clocks: dict[int, dict[str, Clock]] = defaultdict(dict)
    for unit_id, kind, *values in _rows(known.astype(object).where(known.notna(), None)):
        clocks[unit_id][kind] = Clock(*values)
    return clocks, set(_rows(rows.loc[rows["in_hole"], ["unit_id", "kind"]]))


def _rows(table: pd.DataFrame) -> Iterator[tuple[Any, ...]]:
    return zip(*(table[name].tolist() for name in table), strict=True)


def _days_left(series: Series, code: str, hours_done: float = 0) -> int:
    hours = series.kinds[code].downtime_hours if code in series.kinds else None
    return max(1, math.ceil(((hours or 0) - hours_done) / 24))


def chains_under(series: Series, followed: str) -> Iterator[list[Rule]]:
    strategy, rules = followed or series.usual_strategy, {}
    for code, interval in series.strategies[strategy].intervals.items() if strategy else ():
        kind = series.kinds[code]
        if not interval.is_routine:
            assumed = interval.assumed or not kind.tolerance_percent or "tolerance_percent" in kind.assumed
            days = _days_left(series, code)
            rules[code] = Rule(
                code,
                interval,
                kind.window_percent,
                days,
                assumed,
                series.practice,
                frozenset(series.restarted_by(code)),
            )
    if chain := [rules[code] for code in series.chain if code in rules]:
        yield chain
    yield from ([rule] for code, rule in rules.items() if code not in series.chain)
