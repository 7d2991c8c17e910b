"""The month's own norm: whether planned work took more than its visits are allowed, and why."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from rolling_stock.plugin_api import Analysis, Series, Text
from rolling_stock_plugins.ktu_schedule.visits import parts_of

# A depot has a dozen kinds or more on trial each month, and any one of them can fail it.
_STANDARD_ERRORS = 3.3
# Erratic work must not excuse itself.
_MOST_SCATTER = 0.25
# Clerks round their times.
_ROUNDING = 0.01
# Beyond this share over its allowance, a month has missed its norm, whatever the scatter.
_LEEWAY = 0.1
_MOST_OF_IT = 0.75


@dataclass(frozen=True)
class Work:
    """`actual_hours - allowed_hours` is the sum of the early, longer and waiting hours."""

    visits: int
    early_visits: int
    allowed_hours: float
    actual_hours: float
    early_hours: float
    longer_hours: float
    waiting_hours: float
    chance_hours: float
    """The excess that the usual scatter of downtimes can give."""
    doubt_hours: float
    """How far the actual hours may be off, where the log has dates alone."""
    _worst: Sequence[tuple[Text, float]] = ()

    @property
    def excess_hours(self) -> float:
        return self.actual_hours - self.allowed_hours

    def is_proven(self, hours: float) -> bool:
        return hours > self.chance_hours + self.doubt_hours + 1e-6

    @property
    def is_over_leeway(self) -> bool:
        return self.excess_hours - self.doubt_hours > _LEEWAY * self.allowed_hours + 1e-6

    def is_pattern(self, hours: float) -> bool:
        """Whether these excess hours are beyond the scatter, and more than one or two stays explain."""
        return self.is_proven(hours) and sum(own for _, own in self._worst) < _MOST_OF_IT * hours

    def worst_units(self) -> list[Text]:
        """Those of the stays that went furthest over. A second one that hardly matters is left out."""
        return list(dict.fromkeys(unit for unit, hours in self._worst if hours > self._worst[0][1] / 4))


@dataclass(frozen=True)
class Reckoning:
    verdict: Literal["met", "missed"] | None
    total: Work
    kinds: Mapping[str, Work]
    year_kinds: Mapping[str, Work]
    year_months: int
    overdue_units: int | None
    _covered_months: float

    def a_month(self, year_hours: float) -> float:
        return year_hours / self._covered_months


def reckon(
    analysis: Analysis, series: Series, by_kind: pd.DataFrame, overdue_units: int | None, year_months: int
) -> Reckoning:
    """`by_kind` are the series' own rows of `visits_by_kind`."""
    by_month = analysis.coverage.dating == "month"
    rows = _waiting_without_a_norm_allowed(by_kind, series)
    rows["doubt"] = rows["in_whole_days"] * (31 * 24 if by_month else 24)
    month, year = (rows[rows["period"] == period] for period in ("month", "year"))
    total, kinds = _work(month), _by_kind(month)
    # Month-only dates cannot show that no visit was early.
    is_seen = not by_month and month["untimed"].sum() <= total.visits
    verdict = _verdict(total, list(kinds.values()), is_seen=is_seen)
    covered = analysis.coverage.months(analysis.since(year_months), analysis.month)
    return Reckoning(
        verdict, total, kinds, _by_kind(year), analysis.months_covered(year_months), overdue_units, covered
    )


def _verdict(total: Work, kinds: list[Work], *, is_seen: bool) -> Literal["met", "missed"] | None:
    """Each kind is judged as well as the total, or one quick overhaul would hide a month of slow services."""
    leeway = _LEEWAY * total.allowed_hours + 1e-6
    if total.is_over_leeway or any(work.is_proven(work.excess_hours) for work in (total, *kinds)):
        return "missed"
    is_within = all(
        work.excess_hours + work.doubt_hours <= work.chance_hours + 1e-6 for work in (total, *kinds)
    )
    return "met" if is_seen and is_within and total.excess_hours + total.doubt_hours <= leeway else None


def _waiting_without_a_norm_allowed(rows: pd.DataFrame, series: Series) -> pd.DataFrame:
    normed = [
        code
        for code in series.planned_kinds
        if all(series.kinds[part].downtime_hours is not None for part in parts_of(series, code))
    ]
    free = rows["waiting"].where(~rows["kind"].isin(normed), 0)
    return rows.assign(
        worked=rows["worked"] + free, at_norm=rows["at_norm"] + free, waiting=rows["waiting"] - free
    )


def _by_kind(rows: pd.DataFrame) -> dict[str, Work]:
    return {str(kind): _work(own) for kind, own in rows.groupby("kind")}


def _work(rows: pd.DataFrame) -> Work:
    sums = {key: float(value) for key, value in rows.sum(numeric_only=True).items()}
    chance = 0.0
    if sums["norms"]:
        scatter = min(float(rows["scatter"].max()), _MOST_SCATTER)
        # Downtimes are skewed, so the bound is taken on the scale of logarithms.
        error = scatter * math.sqrt(sums["squares"]) / sums["norms"]
        chance = sums["norms"] * max(math.expm1(_STANDARD_ERRORS * error), _ROUNDING)
    return Work(
        visits=round(sums["visits"]),
        early_visits=round(sums["early_visits"]),
        allowed_hours=sums["at_norm"] - sums["early"],
        actual_hours=sums["worked"] + sums["waiting"],
        early_hours=sums["early"],
        longer_hours=sums["worked"] - sums["at_norm"],
        waiting_hours=sums["waiting"],
        chance_hours=chance,
        doubt_hours=sums["doubt"],
        _worst=sorted((one for worst in rows["worst"] for one in worst), key=lambda one: -one[1])[:2],
    )
