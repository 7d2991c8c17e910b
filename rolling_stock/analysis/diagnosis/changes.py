"""The fleet's month beside an earlier one, with chance taken into account."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Literal

from rolling_stock.analysis import Analysis
from rolling_stock.domain.month import Month
from rolling_stock.stats.comparison import (
    Moments,
    means_differ,
    rates_differ,
    serial_dispersion,
    totals_differ,
)

SIGNIFICANCE = 0.05
_DISPERSION_MONTHS = 24
HIGHER_IS_BETTER = {
    "ktu": True,
    "availability": True,
    "mtbf_hours": True,
    "mttr_hours": False,
    "failure_rate_per_1000h": False,
    "failure_rate_per_million_km": False,
}

# Spans that touch are one stoppage. Counting its pieces separately would understate the play of chance. A month that
# no row touches is more likely a missing file than a perfect month, and is left out.
_STOPPAGES = """
WITH touched AS (
    SELECT DISTINCT month, month_end
    FROM (FROM months WHERE list_contains($months, month)),
         (FROM events WHERE greatest(start, finish) >= list_min($months))
    WHERE start < month_end AND (start >= month OR finish > month)
), periods AS (
    SELECT *, unnest([false, true]) AS with_planned FROM touched
), inside AS (
    SELECT month, with_planned, unit_id, greatest(start, month) AS start, least(finish, month_end) AS finish
    FROM (FROM spans WHERE finish > list_min($months)), periods
    WHERE start < month_end AND finish > month AND (kind_class = 'unplanned' OR kind_class = 'planned' AND with_planned)
), marked AS (
    SELECT *, start IS DISTINCT FROM lag(finish) OVER own AS fresh FROM inside
    WINDOW own AS (PARTITION BY month, with_planned, unit_id ORDER BY start)
), stoppages AS (
    SELECT month, with_planned, sum(epoch(finish - start)) / 3600 AS hours
    FROM (SELECT *, sum(fresh::INTEGER) OVER (PARTITION BY month, with_planned, unit_id ORDER BY start) AS stoppage
          FROM marked)
    GROUP BY month, with_planned, unit_id, stoppage
)
SELECT month, with_planned, count(hours), coalesce(sum(hours), 0), coalesce(sum(hours * hours), 0)
FROM periods LEFT JOIN stoppages USING (month, with_planned) GROUP BY ALL
"""


@dataclass(frozen=True)
class Change:
    earlier: float | None
    verdict: Literal["better", "worse", "within-chance"] | None
    """None where either month's value is unknown."""


@dataclass(frozen=True)
class _Sample:
    values: Mapping[Hashable, float]
    repairs: Moments
    stoppages: Moments


def changes_since(analysis: Analysis, *earlier: Month) -> list[dict[str, Change]]:
    """For each of the earlier months, by indicator."""
    history = analysis.monthly_indicators()
    past = history.iloc[-1 - _DISPERSION_MONTHS : -1]
    dispersion = serial_dispersion(past["failures"], past["up_hours"])
    values = history.set_index("month").astype(float).to_dict("index")
    rows = analysis.query(_STOPPAGES, {"months": [month.start for month in (analysis.month, *earlier)]})
    moments = {(month, planned): Moments(*sums) for month, planned, *sums in rows.itertuples(index=False)}

    def sample(month: Month) -> _Sample | None:
        if (month.start, True) not in moments or not values.get(month.start, {}).get("fleet_hours"):
            return None
        return _Sample(values[month.start], moments[month.start, False], moments[month.start, True])

    return [_changes(sample(analysis.month), sample(month), dispersion) for month in earlier]


def _changes(now: _Sample | None, before: _Sample | None, dispersion: float) -> dict[str, Change]:
    if not now or not before:
        return dict.fromkeys(HIGHER_IS_BETTER, Change(None, None))
    p_values = _p_values(now, before, dispersion)
    return {key: _change(key, now.values[key], before.values[key], p_values[key]) for key in HIGHER_IS_BETTER}


def _p_values(now: _Sample, before: _Sample, dispersion: float) -> dict[str, float]:
    def share(now_down: float, before_down: float) -> float:
        ours, theirs = now.values["up_hours"] + now_down, before.values["up_hours"] + before_down
        return ours / (ours + theirs) if ours + theirs else 0.5

    rate = rates_differ(now.values["failures"], before.values["failures"], share(0, 0), dispersion)
    # MTTR also carries hours of repairs begun earlier, so it can move against the repairs' own mean.
    mean_shift = now.repairs.total * before.repairs.count - before.repairs.total * now.repairs.count
    agree = mean_shift * (now.values["mttr_hours"] - before.values["mttr_hours"]) > 0
    return {
        "ktu": totals_differ(
            now.stoppages, before.stoppages, share(now.stoppages.total, before.stoppages.total), dispersion
        ),
        "availability": totals_differ(
            now.repairs, before.repairs, share(now.repairs.total, before.repairs.total), dispersion
        ),
        "mtbf_hours": rate,
        "mttr_hours": means_differ(now.repairs, before.repairs) if agree else 1.0,
        "failure_rate_per_1000h": rate,
        "failure_rate_per_million_km": _rates_per_km_differ(now, before, dispersion),
    }


def _rates_per_km_differ(now: _Sample, before: _Sample, dispersion: float) -> float:
    km = [one.values["metered_km"] for one in (now, before)]
    if not min(km) > 0 or math.isnan(sum(km)):
        return 1.0
    counts = [
        round(one.values["failure_rate_per_million_km"] * one.values["metered_km"] / 1e6)
        for one in (now, before)
    ]
    return rates_differ(counts[0], counts[1], km[0] / sum(km), dispersion)


def _change(key: str, now: float, earlier: float, p_value: float) -> Change:
    if math.isnan(now) or math.isnan(earlier):
        return Change(None if math.isnan(earlier) else earlier, None)
    if p_value >= SIGNIFICANCE:
        return Change(earlier, "within-chance")
    return Change(earlier, "better" if (now > earlier) == HIGHER_IS_BETTER[key] else "worse")
