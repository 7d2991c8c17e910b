"""A component's failures when a rule also renews it at planned visits."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf

import numpy as np
import pandas as pd
from numpy.typing import NDArray

# Puts every unit's clock on one axis, so that one search serves the whole fleet.
_UNIT_HOURS = 1e7


@dataclass(frozen=True)
class RenewalRule:
    """Renew at the first visit of `at_kind` or higher at which the component is `after_hours` up hours old."""

    series: str
    component: str
    at_kind: str
    after_hours: float
    pm_hours: float
    pm_cost: float = 0.0

    def __post_init__(self) -> None:
        if not (0 < self.after_hours < inf and 0 <= self.pm_hours < inf and 0 <= self.pm_cost < inf):
            raise ValueError("A renewal needs an age above 0, and a time and cost that are not negative.")


def renewed_lives(
    segments: pd.DataFrame,
    visits: pd.DataFrame,
    after_hours: float,
    next_failure: Callable[[NDArray[np.int64], NDArray[np.float64]], NDArray[np.float64]],
    repair_renews: bool,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The failures in all segments, and those of `visits` at which the rule renews."""
    keys = visits["unit"].to_numpy() * _UNIT_HOURS + visits["clock"].to_numpy()
    order = np.argsort(keys)
    keys = keys[order]
    owners, clocks = (np.append(visits[name].to_numpy()[order], inf) for name in ("unit", "clock"))
    unit, born, until = (segments[name].to_numpy() for name in ("unit", "clock", "until"))
    age = np.zeros(len(unit))
    units, failures, used = [unit[:0]], [born[:0]], [order[:0]]
    while len(unit):
        age = next_failure(unit, age)
        visit = np.searchsorted(keys, unit * _UNIT_HOURS + born + after_hours)
        due = np.where(owners[visit] == unit, clocks[visit], inf)
        clock = np.minimum(born + age, due)
        inside, renewed = clock < until, due <= born + age
        units.append(unit[inside & ~renewed])
        failures.append(clock[inside & ~renewed])
        used.append(order[visit[inside & renewed]])
        fresh = renewed | repair_renews
        born, age = np.where(fresh, clock, born)[inside], np.where(fresh, 0, age)[inside]
        unit, until = unit[inside], until[inside]
    failed = pd.DataFrame({"unit": np.concatenate(units), "clock": np.concatenate(failures)})
    return failed, visits.iloc[np.concatenate(used)]
