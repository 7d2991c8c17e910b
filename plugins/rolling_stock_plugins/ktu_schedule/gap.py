"""A series' actual Ktu against its norm, with the gap split into hours by cause."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import dataclass

import pandas as pd

from rolling_stock.plugin_api import HOURS_PER_YEAR, Analysis, Month, Series
from rolling_stock_plugins.ktu_schedule.schedule import Schedule

_EXPOSURE = """
SELECT strategy, sum(up_hours + planned_hours + unplanned_hours) AS hours, sum(up_hours) AS up,
       sum(unplanned_hours) AS unplanned, sum(failures) AS failures, bool_or(untimed) AS untimed,
       sum(waiting_hours) AS waiting, sum(unplanned_waiting_hours) AS unplanned_waiting
FROM unit_months JOIN units USING (unit_id) WHERE series = $series AND month >= $start
GROUP BY ALL ORDER BY ALL
"""

# A visit counts by the share of it that lies in the period, so a long repair across the edge is not
# taken for a short one. One still under way is measured against its norm.
_KINDS = """
WITH visits AS (
    SELECT kind, epoch(max(finish) - min(repair_start)) / 3600 AS length, bool_or(ongoing) AS ongoing,
           epoch(max(finish) - greatest(min(repair_start), $start)) / 3600 AS inside, bool_and(coarse) AS coarse
    FROM events
    WHERE series = $series AND kind_class = 'planned' AND finish >= start
          AND (finish > $start OR start >= $start)
    GROUP BY unit_id, kind, start
), counted AS (
    SELECT kind, sum(coalesce(inside / nullif(greatest(length, if(ongoing, norm, 0)), 0), 1)) AS visits,
           stddev_samp(length) FILTER (NOT ongoing) AS spread,
           bool_and(coarse AND length % 24 = 0) AS whole_days
    FROM visits
    LEFT JOIN (SELECT unnest($kinds::VARCHAR[]) AS kind, unnest($norms::DOUBLE[]) AS norm) USING (kind)
    GROUP BY kind
), stood AS (
    SELECT kind, sum(epoch(finish - greatest(start, $start))) / 3600 AS hours
    FROM spans JOIN units USING (unit_id)
    WHERE series = $series AND kind_class = 'planned' AND NOT waiting AND finish > $start GROUP BY kind
)
SELECT kind, coalesce(visits, 0) AS visits, coalesce(hours, 0) AS hours, spread,
       coalesce(whole_days, false) AS whole_days
FROM (SELECT unnest($recorded::VARCHAR[]) AS kind) LEFT JOIN counted USING (kind) LEFT JOIN stood USING (kind)
"""


@dataclass(frozen=True)
class KindGap:
    """`hours - norm_hours` equals `frequency_hours + duration_hours`."""

    visits: float
    norm_visits: float
    hours: float
    norm_hours: float
    mean_hours: float | None
    mean_hours_error: float | None
    """The mean's standard error, where the log times the visits finely enough to have one."""
    norm_downtime_hours: float | None
    frequency_hours: float
    duration_hours: float


@dataclass(frozen=True)
class Gap:
    """`gap_hours` is the time lost beyond the norm: the sum of the hours by frequency, duration, unplanned
    repair and waiting.
    """

    since: Month
    service_hours: float
    ktu: float
    norm_ktu: float
    gap_hours: float
    frequency_hours: float
    duration_hours: float
    unplanned_hours: float
    waiting_hours: float
    mtbf_hours: float | None
    mttr_hours: float | None
    kinds: Mapping[str, KindGap]


@dataclass(frozen=True)
class Norm:
    """What a series should spend on the kinds that its log records, averaged over the service life."""

    series: Series
    schedules: Mapping[str, Schedule]
    default_strategy: str
    recorded: tuple[str, ...]
    years: float

    def strategy(self, registered: object) -> str:
        found = self.series.find_strategy(registered) if isinstance(registered, str) else None
        return found if found and found in self.schedules else self.default_strategy

    def visits(self, exposure: pd.DataFrame) -> dict[str, float]:
        life = self.years * HOURS_PER_YEAR
        visits: dict[str, float] = defaultdict(float)
        for registered, hours in zip(exposure["strategy"], exposure["hours"], strict=True):
            for kind, count in self.schedules[self.strategy(registered)].counts(life).items():
                visits[kind] += float(count) / life * hours
        return visits


def measure_gap(analysis: Analysis, norm: Norm, since: Month) -> Gap | None:
    """None where the series was not in service, or its repairs have no durations."""
    period = {"series": norm.series.name, "start": since.start}
    exposure = analysis.query(_EXPOSURE, period)
    service, up, unplanned, failures = (
        float(exposure[key].sum()) for key in ("hours", "up", "unplanned", "failures")
    )
    if not service or exposure["untimed"].any():
        return None
    downtimes = norm.schedules[norm.default_strategy].downtime_hours
    lists = {"recorded": list(norm.recorded), "kinds": list(downtimes), "norms": list(downtimes.values())}
    rows = analysis.query(_KINDS, period | lists).set_index("kind").to_dict("index")
    expected = norm.visits(exposure)
    kinds = {kind: _kind_gap(rows[kind], expected[kind], downtimes.get(kind)) for kind in norm.recorded}
    allowed = sum(kind.norm_hours for kind in kinds.values())
    return Gap(
        since=since,
        service_hours=service,
        ktu=up / service,
        norm_ktu=1 - allowed / service,
        gap_hours=service - up - allowed,
        frequency_hours=sum(kind.frequency_hours for kind in kinds.values()),
        duration_hours=sum(kind.duration_hours for kind in kinds.values()),
        unplanned_hours=unplanned - float(exposure["unplanned_waiting"].sum()),
        waiting_hours=float(exposure["waiting"].sum()),
        mtbf_hours=up / failures if failures else None,
        mttr_hours=unplanned / failures if failures and unplanned else None,
        kinds=kinds,
    )


def _kind_gap(row: Mapping[Hashable, float], norm_visits: float, downtime: float | None) -> KindGap:
    visits, hours = row["visits"], row["hours"]
    # Where the norm says nothing of a kind, its hours can be neither over nor under.
    at_norm_pace = hours if downtime is None else visits * downtime
    norm_hours = hours if downtime is None else norm_visits * downtime
    has_error = visits >= 2 and not row["whole_days"] and pd.notna(row["spread"])
    return KindGap(
        visits=visits,
        norm_visits=norm_visits,
        hours=hours,
        norm_hours=norm_hours,
        mean_hours=hours / visits if visits else None,
        mean_hours_error=row["spread"] / visits**0.5 if has_error else None,
        norm_downtime_hours=downtime,
        frequency_hours=at_norm_pace - norm_hours,
        duration_hours=hours - at_norm_pace,
    )
