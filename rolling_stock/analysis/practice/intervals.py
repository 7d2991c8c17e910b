"""What a depot does where no norm is known: its usual intervals and downtimes, measured from the log."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from duckdb import DuckDBPyConnection

from rolling_stock.analysis.practice.chain import outline
from rolling_stock.domain.norms import Interval, Strategy
from rolling_stock.domain.series import Catalog, Series

FEWEST_GAPS = 5
_FEWEST_DOWNTIMES = 3
# Quartiles further apart than this share of the median mean repairs on demand. At random they are 1.6 apart.
_WIDEST_SPREAD = 0.5
_LEAST_TOLERANCE_PERCENT = 10

# Rows of one kind that follow within half a day, as for each section or each shift, are one visit.
_VISITS = """
CREATE OR REPLACE TEMP TABLE planned_visits AS
WITH rows AS (
    SELECT unit_id, kind, start, repair_start, finish, ongoing,
           (start < max(coalesce(finish, start)) OVER earlier + INTERVAL 12 HOUR) IS NOT TRUE AS fresh
    FROM events WHERE series = $series AND kind_class = 'planned'
    WINDOW earlier AS (PARTITION BY unit_id, kind ORDER BY start, finish
                       ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
)
SELECT unit_id, kind, min(start) AS start, max(coalesce(finish, start)) AS finish,
       if(bool_or(ongoing), NULL, epoch(max(finish) - min(repair_start)) / 3600) AS hours
FROM (SELECT *, sum(fresh::INTEGER) OVER (PARTITION BY unit_id, kind ORDER BY start) AS visit FROM rows)
GROUP BY unit_id, kind, visit
"""

_DOWNTIMES = f"""
WITH worked AS (
    SELECT v.kind, v.hours - coalesce(sum(epoch(least(w.finish, v.finish) - w.start)) / 3600, 0) AS work_hours
    FROM planned_visits v LEFT JOIN (FROM waits WHERE during) w ON w.unit_id = v.unit_id AND w.visit = v.start
    GROUP BY v.unit_id, v.kind, v.start, v.hours
)
SELECT kind, median(work_hours) FROM worked WHERE work_hours > 0
GROUP BY kind HAVING count(*) >= {_FEWEST_DOWNTIMES}
"""

# A gap runs from any repair that restarts a kind's clock. One that a higher repair cuts short says nothing of
# the kind. A gap that began too near the log's end is seen only if it is short, so it is left out, short or not.
_GAPS = f"""
WITH run AS (
    SELECT unit_id, start, epoch(finish - start) AS length, km,
           sum(km) OVER so_far - km AS km_before, sum(length) OVER so_far - length AS before
    FROM legs WHERE finish > start AND unit_id IN (SELECT unit_id FROM planned_visits)
    WINDOW so_far AS (PARTITION BY unit_id ORDER BY start)
), stored AS (
    SELECT unit_id, finish, sum(epoch(finish - start)) OVER (PARTITION BY unit_id ORDER BY start) AS seconds
    FROM spans WHERE kind_class = 'storage'
), metered AS (
    SELECT v.*, least(epoch(v.start - run.start), length) AS inside, before + inside AS metered,
           km_before + km * inside / length AS reading, coalesce(stored.seconds, 0) AS stored
    FROM planned_visits v
    ASOF LEFT JOIN run ON run.unit_id = v.unit_id AND v.start >= run.start
    ASOF LEFT JOIN stored ON stored.unit_id = v.unit_id AND v.start >= stored.finish
), gaps AS MATERIALIZED (
    SELECT clock, epoch(observed_to - finish) / 86400 AS room, lead(own) OVER unit AS own_next,
           (epoch(lead(start) OVER unit - finish) - (lead(stored) OVER unit - stored)) / 86400 AS days,
           CASE WHEN lead(metered) OVER unit - metered >= 0.98 * epoch(lead(start) OVER unit - finish)
                THEN lead(reading) OVER unit - reading END AS km
    FROM metered JOIN (SELECT unit_id, observed_to FROM units) USING (unit_id)
    JOIN (SELECT unnest($kinds::VARCHAR[]) AS kind, unnest($clocks::VARCHAR[]) AS clock,
                 unnest($own::BOOLEAN[]) AS own) USING (kind)
    WINDOW unit AS (PARTITION BY unit_id, clock ORDER BY start, own DESC, kind)
), rough AS (
    SELECT clock, median(days) AS usual FROM gaps WHERE own_next AND days > 0 GROUP BY clock
), shares AS (
    SELECT clock, count(days) AS ended, quantile_cont(days, [0.1, 0.25, 0.5, 0.75, 0.9]) AS in_days,
           count(km) AS measured, quantile_cont(km, [0.1, 0.25, 0.5, 0.75, 0.9]) AS in_km,
           count(*) FILTER (days IS NULL AND room > 2 * usual) AS never_repeated
    FROM gaps JOIN rough USING (clock)
    WHERE room >= 1.2 * usual AND (own_next AND days > 0 OR own_next IS NULL) GROUP BY clock
)
SELECT clock, in_days, if(measured >= {FEWEST_GAPS}, in_km, NULL) FROM shares
WHERE ended >= {FEWEST_GAPS} AND ended > 2 * never_repeated
"""


@dataclass(frozen=True)
class _Gaps:
    """The deciles, quartiles and median of one kind's gaps."""

    measure: str
    least: float
    lower: float
    median: float
    upper: float
    most: float

    @property
    def usual(self) -> float:
        """As deaf to stray gaps as the median, and surer when there are few."""
        return _rounded((self.lower + self.median + self.upper) / 3)

    @property
    def spread(self) -> float:
        return (self.upper - self.lower) / self.median

    @property
    def tolerance_percent(self) -> tuple[float, float]:
        early, late = (round(100 * abs(gap / self.usual - 1)) for gap in (self.least, self.most))
        return -min(max(early, _LEAST_TOLERANCE_PERCENT), 50), min(max(late, _LEAST_TOLERANCE_PERCENT), 50)


def practice_without_norms(connection: DuckDBPyConnection, catalog: Catalog) -> dict[str, Series]:
    logged = "SELECT DISTINCT series FROM events WHERE kind_class = 'planned' ORDER BY 1"
    names = [name for (name,) in connection.execute(logged).fetchall()]
    lacking = [name for name in names if name not in catalog or not catalog[name].strategies]
    return {name: found for name in lacking if (found := measure_practice(connection, catalog, name))}


def measure_practice(connection: DuckDBPyConnection, catalog: Catalog, name: str) -> Series | None:
    """The series as the depot treats it. None where no kind repeats often and steadily enough."""
    connection.execute(_VISITS, {"series": name})
    series = catalog[name] if name in catalog else outline(connection, catalog, name)
    usual = dict(_usual_gaps(connection, series))
    downtimes = dict(connection.execute(_DOWNTIMES).fetchall())
    connection.execute("DROP TABLE planned_visits")
    if not usual:
        return None
    kinds = {}
    for code, kind in series.kinds.items():
        measured: dict[str, Any] = {"downtime_hours": _rounded(downtimes[code])} if code in downtimes else {}
        if code in usual:
            measured["tolerance_percent"] = usual[code].tolerance_percent
        assumed = tuple(dict.fromkeys([*measured, *kind.assumed]))
        kinds[code] = kind.model_copy(update={**measured, "assumed": assumed})
    intervals = {
        code: Interval.model_validate({gaps.measure: gaps.usual, "assumed": True})
        for code, gaps in usual.items()
    }
    return series.model_copy(
        update={
            "practice": True,
            "source": "The depot's practice, measured from its log",
            "source_labels": {"uk": "Практика депо, визначена за його журналом"},
            "reference_only": False,
            "kinds": kinds,
            "strategies": {"practice": Strategy(intervals=intervals)},
            "default_strategy": "practice",
        }
    )


def _usual_gaps(connection: DuckDBPyConnection, series: Series) -> Iterator[tuple[str, _Gaps]]:
    planned = series.planned_kinds
    pairs = [(code, clock) for code in planned for clock in series.restarted_by(code) if clock in planned]
    restarts = {
        "kinds": [code for code, _ in pairs],
        "clocks": [clock for _, clock in pairs],
        "own": [clock in (code, *code.split("+")) for code, clock in pairs],
    }
    found = {code: (days, km) for code, days, km in connection.execute(_GAPS, restarts).fetchall()}
    longest: dict[str, float] = {}
    for code in dict.fromkeys([*series.chain, *planned]):
        lower_by_km = code in series.chain and "km" in longest
        if not (gaps := code in found and _steadier(*found[code], lower_by_km=lower_by_km)):
            continue
        if code in series.chain:
            # A higher kind that comes sooner than a lower one is no part of a schedule.
            if gaps.usual <= longest.get(gaps.measure, 0):
                continue
            longest[gaps.measure] = gaps.usual
        yield code, gaps


def _steadier(days: list[float], km: list[float] | None, *, lower_by_km: bool) -> _Gaps | None:
    """Distance must be clearly steadier than time, unless a lower kind, with its many more gaps, goes by it."""
    gaps, margin = _Gaps("days", *days), 3 if lower_by_km else 0.8
    if km and km[2] > 0 and (by_km := _Gaps("km", *km)).spread < margin * gaps.spread:
        gaps = by_km
    return gaps if gaps.spread <= _WIDEST_SPREAD else None


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")
