"""A series' actual Ktu against its norm, with the gap split into hours by cause."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import dataclass

import pandas as pd

from rolling_stock.plugin_api import HOURS_PER_YEAR, Analysis, Month, Series
from rolling_stock_plugins._shared.schedule import Schedule

_EXPOSURE = """
SELECT series, strategy_followed AS strategy, month = $month AS in_month,
       sum(up_hours + planned_hours + unplanned_hours) AS hours, sum(up_hours) AS up,
       sum(unplanned_hours) AS unplanned, sum(failures) AS failures, bool_or(untimed) AS untimed,
       sum(waiting_hours) AS waiting, sum(unplanned_waiting_hours) AS unplanned_waiting
FROM unit_months JOIN units USING (unit_id) WHERE month >= $since GROUP BY ALL ORDER BY ALL
"""
_NO_VISITS: Mapping[Hashable, float] = {"visit_shares": 0, "worked": 0}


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

    def strategy(self, followed: str) -> str:
        """One whose intervals cannot be put into hours gives way to the default."""
        return followed if followed in self.schedules else self.default_strategy

    def visits(self, exposure: pd.DataFrame) -> dict[str, float]:
        life = self.years * HOURS_PER_YEAR
        visits: dict[str, float] = defaultdict(float)
        for followed, hours in zip(exposure["strategy"], exposure["hours"], strict=True):
            for kind, count in self.schedules[self.strategy(followed)].counts(life).items():
                visits[kind] += float(count) / life * hours
        return visits


def read_exposure(analysis: Analysis, since: Month) -> pd.DataFrame:
    return analysis.query(_EXPOSURE, {"since": since.start, "month": analysis.month.start})


def measure_gap(norm: Norm, exposure: pd.DataFrame, by_kind: pd.DataFrame, since: Month) -> Gap | None:
    """From the series' own rows for the period. None where it was not in service, or its repairs have no durations."""
    service, up, unplanned, failures = (
        float(exposure[key].sum()) for key in ("hours", "up", "unplanned", "failures")
    )
    if not service or exposure["untimed"].any():
        return None
    downtimes = norm.schedules[norm.default_strategy].downtime_hours
    rows = by_kind.set_index("kind").to_dict("index")
    expected = norm.visits(exposure)
    kinds = {
        kind: _kind_gap(rows.get(kind, _NO_VISITS), expected[kind], downtimes.get(kind))
        for kind in norm.recorded
    }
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
    visits, hours = row["visit_shares"], row["worked"]
    # Where the norm says nothing of a kind, its hours can be neither over nor under.
    at_norm_pace = hours if downtime is None else visits * downtime
    norm_hours = hours if downtime is None else norm_visits * downtime
    has_error = visits >= 2 and not row["all_in_whole_days"] and pd.notna(row["spread"])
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
