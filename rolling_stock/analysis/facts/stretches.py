"""The stretches between repairs. Each runs from a repair that restarts a kind's interval to the next that does.

One that a visit of the kind ends is a gap between visits. One that has not ended is a running clock.
"""

from collections.abc import Iterator, Mapping
from datetime import datetime
from math import nan

import pandas as pd

from rolling_stock.analysis.facts.workspace import Workspace
from rolling_stock.domain.norms import Interval
from rolling_stock.domain.series import Series

# A row is a repair that is done or under way. `place` orders a unit's repairs, and its distance counts from
# `km_from`, on top of `km_before`.
_REPAIRS = """
CREATE OR REPLACE TEMP VIEW repairs_done AS
WITH joined AS (
    SELECT *, greatest(in_service, TIMESTAMP '{first}') AS watched_from FROM units
), stated AS (
    -- The register's distance runs up to the moment from which the log watches the unit.
    SELECT unit_id, kind, day, watched_from, if(day >= watched_from, NULL, km_since) AS km_before,
           watched_from - to_days(least(km_since / coalesce(daily_km, 0.1), 100000)::INTEGER) AS likely_day
    FROM last_repairs JOIN joined USING (unit_id) WHERE day IS NOT NULL OR km_since IS NOT NULL
)
SELECT unit_id, kind, start AS place, coalesce(finish, start) AS ended, ended AS km_from, NULL::DOUBLE AS km_before,
       coarse, section, ongoing, NULL::TIMESTAMP AS watched_from
FROM visits WHERE repair_start < TIMESTAMP '{end}'
UNION ALL
SELECT unit_id, kind, coalesce(day, likely_day), day, if(km_before IS NULL, day, watched_from), km_before,
       true, NULL, false, watched_from
FROM stated
UNION ALL
-- Building counts as a repair of every kind, but only for a unit that came here new while the log was kept.
SELECT unit_id, 'build', built, observed_from, observed_from, NULL, true, NULL, false, NULL
FROM units WHERE built >= TIMESTAMP '{first}' AND observed_from < built + INTERVAL 1 YEAR
"""

# Of the repairs before a moment, only the last of each kind can matter after it.
_SINCE = """
SELECT repairs_done.* FROM repairs_done LEFT JOIN (
    SELECT unit_id, kind, max(start) AS needed_from FROM visits WHERE repair_start < $since GROUP BY ALL
) USING (unit_id, kind) WHERE (place < needed_from) IS NOT TRUE OR watched_from IS NOT NULL
"""

# Every so many units of a vast series show its habits as well as all would.
_MOST_SAMPLED_VISITS = 50_000
_SAMPLE = f"""
FROM repairs_done WHERE watched_from IS NULL AND kind <> 'build' AND unit_id IN (
    SELECT unit_id FROM units JOIN (SELECT series, count(*) AS made FROM visits GROUP BY series) USING (series)
    WHERE hash(unit_id) % (1 + made // {_MOST_SAMPLED_VISITS})::UBIGINT = 0)
"""

_STRETCHES = """
WITH restarted AS (
    SELECT done.*, restart, clock, own, watched_from IS NOT NULL AS stated
    FROM ({repairs}) AS done JOIN units USING (unit_id)
    JOIN restarts r ON r.series::VARCHAR = units.series AND r.typed::VARCHAR = done.kind
                   AND r.strategy::VARCHAR = coalesce(strategy_followed, '')
)
SELECT unit_id, restart, coarse, km_before, watched_from, place,
       -- A small repair inside a long one does not set the clock going before the long one ends.
       if(stated, ended, max(ended) OVER so_far) AS since, if(stated, km_from, since) AS km_since,
       bool_or(stated AND own) OVER (PARTITION BY unit_id, clock) AS listed,
       lead(place) OVER so_far AS until, coalesce(lead(restart) OVER so_far, -1) AS next_restart,
       (lead(section) OVER so_far <> section) IS TRUE AS other_section
FROM restarted
WINDOW so_far AS (PARTITION BY unit_id, clock ORDER BY place, own DESC, restart ROWS UNBOUNDED PRECEDING)
"""

_KINDS_DONE = """
SELECT series, coalesce(strategy_followed, ''), kind, bool_or(logged) FROM (
    SELECT DISTINCT unit_id, kind, true AS logged FROM visits
    UNION ALL SELECT unit_id, kind, false FROM last_repairs
    UNION ALL SELECT unit_id, 'build', false FROM units
) JOIN units USING (unit_id) GROUP BY ALL ORDER BY ALL
"""

_RULE_COLUMNS = {
    **dict.fromkeys(["series", "strategy", "typed", "after", "kind"], object),
    **dict.fromkeys(["own", "certain", "recorded", "monthly"], bool),
    **dict.fromkeys(["level", "opens", "closes", "hours", "km", "engine_hours"], float),
}


class Stretches:
    """Each method gives a row a stretch, with the rule of its `kind` as `_rules` describes."""

    def __init__(self, db: Workspace, first: datetime, end: datetime) -> None:
        self._db = db
        db.run(_REPAIRS.format(first=first, end=end))
        self._done: list[tuple[str, str, str, bool]] = db.rows(_KINDS_DONE)

    def in_the_log(self, known: Mapping[str, Series]) -> pd.DataFrame:
        return self._read(known, _STRETCHES.format(repairs=_SAMPLE), {})

    def since(self, known: Mapping[str, Series], moment: datetime) -> pd.DataFrame:
        """Those that end after the moment or not at all, and some earlier ones."""
        return self._read(known, _STRETCHES.format(repairs=_SINCE), {"since": moment})

    def _read(self, known: Mapping[str, Series], query: str, values: Mapping[str, object]) -> pd.DataFrame:
        rules = pd.DataFrame(self._rules(known), columns=list(_RULE_COLUMNS)).astype(_RULE_COLUMNS)
        numbered = rules.assign(restart=rules.index, clock=rules.groupby("kind").ngroup())
        rows = self._db.frame(
            query, values, restarts=numbered[["series", "strategy", "typed", "restart", "clock", "own"]]
        )
        rules = rules.astype(dict.fromkeys(["series", "after", "kind"], "category"))
        ending = rules[["after", "own"]].reindex(rows["next_restart"]).reset_index(drop=True)
        own = (
            rules.drop(columns=["strategy", "typed"]).take(rows["restart"].to_numpy()).reset_index(drop=True)
        )
        return pd.concat([rows, own], axis=1).assign(
            ended_by=ending["after"], ended_by_own=ending["own"].eq(True)
        )

    def _rules(self, known: Mapping[str, Series]) -> Iterator[tuple[object, ...]]:
        """For each kind of repair done (`after`), each `kind` that it restarts, with the limits that then apply.

        `own` marks a repair of the kind itself. That a repair outside the chain restarts the chain is an inference,
        and is not `certain`. `level` is the kind's place in the chain.
        """
        recorded = {(name, part) for name, _, kind, logged in self._done if logged for part in _parts(kind)}
        for name, strategy, typed, logged in self._done:
            if (series := known.get(name)) is None:
                continue
            followed = series.strategies.get(strategy or series.usual_strategy or "")
            after = typed if logged or typed == "build" else series.find_kind(typed) or typed
            for kind in series.planned_kinds if after == "build" else series.restarted_by(after):
                own, interval = kind in _parts(after), followed.intervals.get(kind) if followed else None
                certain = own or after == "build" or any(part in series.chain for part in _parts(after))
                monthly = interval is not None and not interval.is_routine
                level = series.chain.index(kind) if kind in series.chain else nan
                marks = (own, certain, (name, kind) in recorded, monthly, level)
                yield name, strategy, typed, after, kind, *marks, *_limits(series, kind, interval, after)


def _parts(code: str) -> list[str]:
    return [code, *code.split("+")]


def _limits(series: Series, kind: str, interval: Interval | None, after: str) -> tuple[float | None, ...]:
    if interval is None:
        return (None,) * 5
    opens, closes = (1 + percent / 100 for percent in series.kinds[kind].window_percent)
    return (
        opens,
        closes,
        interval.time_hours,
        interval.km_after.get(after, interval.km),
        interval.engine_hours,
    )
