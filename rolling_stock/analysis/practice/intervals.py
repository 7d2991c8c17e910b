"""What a depot does where no norm is known: its usual intervals and downtimes, measured from the log."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from rolling_stock.domain.norms import Interval, Strategy
from rolling_stock.domain.series import Series

# Quartiles further apart than this share of the median mean repairs on demand. At random they are 1.6 apart.
_WIDEST_SPREAD = 0.5
_LEAST_TOLERANCE_PERCENT = 10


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


def as_practised(series: Series, usual_visits: pd.DataFrame) -> Series | None:
    """`usual_visits` are the series' own rows of that fact. None where they give no kind an interval."""
    usual = dict(_usual_gaps(series, usual_visits[usual_visits["repeats"]]))
    downtimes = usual_visits.set_index("kind")["hours"].dropna()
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


def _usual_gaps(series: Series, repeating: pd.DataFrame) -> Iterator[tuple[str, _Gaps]]:
    found = {
        code: (list(days), None if km is pd.NA or km is None else list(km))
        for code, days, km in repeating[["kind", "in_days", "in_km"]].itertuples(index=False)
    }
    longest: dict[str, float] = {}
    for code in dict.fromkeys([*series.chain, *series.planned_kinds]):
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
