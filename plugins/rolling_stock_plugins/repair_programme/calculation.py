"""The textbook's programme, which takes the fleet's ages to be spread evenly."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rolling_stock_plugins._shared.due import Floats
from rolling_stock_plugins.repair_programme.params import Params


@dataclass(frozen=True)
class Textbook:
    counts: Mapping[str, float]
    front: float
    """The units in repair at once."""
    faulty_percent: float | None


def less_the_higher(intervals_run: ArrayLike) -> Floats:
    """Each kind's count, from how many of its intervals are run. The last axis goes from the lowest kind up."""
    from_the_top = np.maximum.accumulate(np.flip(np.asarray(intervals_run, dtype=float), -1), axis=-1)
    return np.flip(np.diff(from_the_top, prepend=0), -1)


def calculate(params: Params) -> Textbook:
    kinds = sorted(params.kinds, key=lambda one: one.interval_km)
    counts = less_the_higher([params.yearly_km / one.interval_km for one in kinds])
    front = float(counts @ [one.downtime_days for one in kinds]) / params.working_days
    by_name = dict(zip((one.name for one in kinds), counts.tolist(), strict=True))
    faulty = 100 * front / params.units if params.units else None
    return Textbook({one.name: by_name[one.name] for one in params.kinds}, front, faulty)
