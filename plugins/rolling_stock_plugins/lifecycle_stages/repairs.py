"""The measured b of each kind of planned repair: the chance that it brings no new defect."""

import math
from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class MeasuredRepair:
    """None is unknown, for want of visits or failures."""

    kind: str
    visits: int
    days: int | None = None
    observed: int | None = None
    expected: float | None = None
    excess_failures_a_visit: float | None = None
    b: float | None = None
    b_ci: tuple[float, float] | None = None


def measured_repairs(after_repairs: pd.DataFrame) -> dict[str, list[MeasuredRepair]]:
    found: dict[str, list[MeasuredRepair]] = {}
    for row in after_repairs.to_dict("records"):
        repair = MeasuredRepair(row["kind"], row["visits"])
        if not math.isnan(excess := row["excess_a_visit"]):
            counts = int(row["days"]), round(row["observed"]), row["expected"]
            interval = _b(row["excess_high"]), _b(row["excess_low"])
            repair = MeasuredRepair(row["kind"], row["visits"], *counts, excess, _b(excess), interval)
        found.setdefault(row["series"], []).append(repair)
    return found


def _b(excess: float) -> float:
    """Fewer failures than expected are no new defects, and a chance cannot pass 1."""
    return math.exp(-max(0.0, excess))
