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

# Spans that touch are one stoppage. Counting its pieces separately would understate the play of chance.
_STOPPAGES = """
WITH inside AS (
    SELECT unit_id, greatest(start, $start) AS start, least(finish, $end) AS finish FROM spans
    WHERE start < $end AND finish > $start AND list_contains($classes, kind_class::VARCHAR)
), marked AS (
    SELECT *, start IS DISTINCT FROM lag(finish) OVER (PARTITION BY unit_id ORDER BY start) AS fresh FROM inside
), numbered AS (
    SELECT *, sum(fresh::INTEGER) OVER (PARTITION BY unit_id ORDER BY start) AS stoppage FROM marked
), stoppages AS (
    SELECT sum(epoch(finish - start)) / 3600 AS hours FROM numbered GROUP BY unit_id, stoppage
)
SELECT count(*), coalesce(sum(hours), 0), coalesce(sum(hours * hours), 0) FROM stoppages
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


def changes_since(analysis: Analysis, earlier: Month) -> dict[str, Change]:
    before = _sample(analysis, earlier)
    now = before and _sample(analysis, analysis.month)
    if not now or not before:
        return dict.fromkeys(HIGHER_IS_BETTER, Change(None, None))
    past = analysis.monthly_indicators().iloc[-1 - _DISPERSION_MONTHS : -1]
    p_values = _p_values(now, before, serial_dispersion(past["failures"], past["up_hours"]))
    return {key: _change(key, now.values[key], before.values[key], p_values[key]) for key in HIGHER_IS_BETTER}


def _sample(analysis: Analysis, month: Month) -> _Sample | None:
    history = analysis.monthly_indicators().set_index("month")
    period = {"start": month.start, "end": month.end}
    # A month that no row touches is more likely a missing file than a perfect month.
    touching = "FROM events WHERE start < $end AND (start >= $start OR finish > $start) LIMIT 1"
    if month.start not in history.index or analysis.query(touching, period).empty:
        return None
    repairs, stoppages = (
        Moments(*analysis.query(_STOPPAGES, period | {"classes": classes}).iloc[0])
        for classes in (["unplanned"], ["unplanned", "planned"])
    )
    values = history.astype(float).to_dict("index")[month.start]
    return _Sample(values, repairs, stoppages) if values["fleet_hours"] else None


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
