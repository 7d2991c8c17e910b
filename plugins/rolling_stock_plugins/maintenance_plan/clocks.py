"""Where each unit's clocks stand, from its last repairs in the log and in the register."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from rolling_stock.plugin_api import Analysis, Series
from rolling_stock_plugins.maintenance_plan.due import Clock, Pace

# A distance is called estimated when more than this share of it was filled in at the daily run.
_FILLED_SHARE = 0.1

_MEASURED = """
SELECT unit_id, kind, stated, sum({column} * epoch(finish - greatest(start, since)) / epoch(finish - start)) AS run,
       sum(epoch(finish - greatest(start, since))) / 86400 AS days
FROM (SELECT *, {since} AS since FROM repairs) JOIN {table} USING (unit_id)
WHERE finish > since AND finish > start GROUP BY ALL
"""

# Building counts as a repair of every kind, but only where the log has watched the unit ever since. A repair that
# is still waited for is yet to be placed. The register's distance runs up to the log's beginning.
_LAST_REPAIRS = f"""
WITH repairs AS (
    SELECT unit_id, kind, max(coalesce(finish, start)) AS ended, false AS stated, NULL::DOUBLE AS km_before,
           max(epoch($end - repair_start) / 86400) FILTER (ongoing) AS days_in_shop
    FROM events WHERE kind_class = 'planned' AND repair_start < $end GROUP BY unit_id, kind
    UNION ALL
    SELECT unit_id, 'build', observed_from, false, NULL, NULL FROM units
    WHERE built >= $first AND observed_from < built + INTERVAL 1 YEAR
    UNION ALL
    SELECT unit_id, kind, day, true, if(day >= $first, NULL, km_since), NULL FROM last_repairs
    WHERE day IS NOT NULL OR km_since IS NOT NULL
), km AS ({_MEASURED.format(table="legs", column="km", since="if(km_before IS NULL, ended, $first)")}
), engine AS ({_MEASURED.format(table="engine_legs", column="engine_hours", since="ended")})
SELECT unit_id, kind, stated, epoch(ended - $end) / 86400 AS day, km_before,
       round(coalesce(km.run, 0), 3) AS km, round(coalesce(km.days, 0), 6) AS km_days,
       round(coalesce(engine.run, 0), 3) AS engine_hours, round(coalesce(engine.days, 0), 6) AS engine_days,
       coalesce(days_in_shop, -1) AS days_in_shop
FROM repairs LEFT JOIN km USING (unit_id, kind, stated) LEFT JOIN engine USING (unit_id, kind, stated)
ORDER BY unit_id, day, kind, stated
"""


@dataclass(frozen=True, slots=True)
class State:
    clocks: dict[str, Clock]
    stated: frozenset[str]
    """The kinds whose last repair the register gives."""
    in_shop: tuple[str, int] | None


def days_in_shop(series: Series, code: str, days_done: float = 0) -> int:
    hours = series.kinds[code].downtime_hours if code in series.kinds else None
    return max(1, math.ceil((hours or 0) / 24 - days_done))


class History:
    def __init__(self, analysis: Analysis) -> None:
        first, end = analysis.first_month.start, analysis.month.end
        self._first_day = (first - end).days
        self._repairs: dict[Any, list[Any]] = defaultdict(list)
        for repair in analysis.query(_LAST_REPAIRS, {"end": end, "first": first}).itertuples(index=False):
            self._repairs[repair.unit_id].append(repair)

    def state(self, unit_id: int, series: Series, pace: Pace, *, metered: bool) -> State:
        """Replay the last repair of each kind, oldest first."""
        repairs = sorted(self._repairs[unit_id], key=lambda repair: self._likely_day(repair, pace))
        stated = frozenset(series.find_kind(one.kind) or one.kind for one in repairs if one.stated)
        clocks: dict[str, Clock] = {}
        in_shop = None
        for repair in repairs:
            kind = (repair.stated and series.find_kind(repair.kind)) or repair.kind
            day = None if math.isnan(repair.day) else repair.day
            if repair.days_in_shop >= 0:
                day = days_in_shop(series, kind, repair.days_in_shop)
                in_shop = (kind, day)
            clock = self._clock(repair, kind, day, pace, metered=metered)
            restarted: Sequence[str] = list(series.kinds) if kind == "build" else series.restarted_by(kind)
            for code in restarted:
                unseen = repair.stated and code not in stated
                clocks[code] = replace(clock, unseen_until=self._first_day) if unseen else clock
        return State(clocks, stated, in_shop)

    def _likely_day(self, repair: Any, pace: Pace) -> float:
        """Only to order the repairs. No due date rests on it."""
        if not math.isnan(repair.day):
            return float(repair.day)
        return self._first_day - repair.km_before / pace.km if pace.km else -math.inf

    def _clock(self, repair: Any, kind: str, day: float | None, pace: Pace, *, metered: bool) -> Clock:
        engine_hours = None
        if pace.engine_hours and day is not None:
            engine_hours = repair.engine_hours + (-day - repair.engine_days) * pace.engine_hours
        has_distance = not math.isnan(repair.km_before)
        since = self._first_day if has_distance or day is None else day
        unmeasured = -since - repair.km_days
        if not pace.km and abs(unmeasured) > 1e-3:
            return Clock(day, None, engine_hours, kind)
        filled = unmeasured * (pace.km or 0)
        km = (repair.km_before if has_distance else 0) + repair.km + filled
        known = (metered or has_distance) and since <= 0
        return Clock(day, km, engine_hours, kind, known, known and filled > _FILLED_SHARE * km)
