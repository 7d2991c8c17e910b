"""The interval with the least loss, or the finding that there is none."""

from dataclasses import dataclass

import numpy as np

from rolling_stock_plugins.pm_availability.cycle import Array, Cycle, Equipment

_SCAN_CELLS = 256
_ZOOM = 32
# In mean lives. Under minimal repair nothing else ends a cycle, so a good interval can be far longer.
_LONGEST = {"periodic": 20, "age": 20, "minimal-repair": 1e6}
_SHORTEST = 1e-4
_LEAST_SAVING = 1e-6


@dataclass(frozen=True)
class Prices:
    """The hours, or the money, that a failure and a maintenance each take."""

    failure: float
    maintenance: float


@dataclass(frozen=True)
class Optimum:
    interval_hours: float
    loss: float
    cycle: Cycle


def best_interval(equipment: Equipment, prices: Prices) -> Optimum | None:
    """None where no interval beats doing no maintenance by more than the numerical error."""
    mean_life = float(equipment.life.mean)
    longest = _LONGEST[equipment.policy] * (mean_life + equipment.repair.mean)
    horizons = longest / _ZOOM ** np.arange(
        np.ceil(np.log(longest / (_SHORTEST * mean_life)) / np.log(_ZOOM))
    )
    _, rough = min(_scan(equipment, prices, horizon) for horizon in horizons)
    # The loss is flat at its least, so the step need only be near the square root of the tolerance.
    cells = 2 ** round(np.log2(10 / np.sqrt(equipment.tolerance)))
    intervals, cycles = equipment.cycles(3 * rough, cells)
    interval = float(lowest_point(intervals, cycles.loss(prices.failure, prices.maintenance)))
    if not np.isfinite(interval):
        return None
    cycle, error = equipment.cycle(interval)
    loss = float(cycle.loss(prices.failure, prices.maintenance))
    if equipment.policy == "minimal-repair":
        without = float(equipment.cycle(longest)[0].loss(prices.failure, 0))
    else:
        without = prices.failure / mean_life
    return Optimum(interval, loss, cycle) if loss < without * (1 - _LEAST_SAVING - 2 * error) else None


def _scan(equipment: Equipment, prices: Prices, longest: float) -> tuple[float, float]:
    """The least loss on a coarse grid, and its interval."""
    intervals, cycles = equipment.scanned(longest, _SCAN_CELLS)
    losses = cycles.loss(prices.failure, prices.maintenance)
    return float(losses.min()), float(intervals[losses.argmin()])


def lowest_point(intervals: Array, losses: Array) -> Array:
    """Where each row is least, by a parabola through three nodes. Infinite where it falls to the end."""
    least = losses.argmin(axis=-1, keepdims=True)
    middle = np.clip(least, 1, len(intervals) - 2)
    before, at, after = (np.take_along_axis(losses, middle + shift, axis=-1) for shift in (-1, 0, 1))
    with np.errstate(all="ignore"):
        offset = np.clip(np.nan_to_num((before - after) / (2 * (before - 2 * at + after))), -1, 1)
    refined = intervals[middle] + offset * (intervals[1] - intervals[0])
    return np.where(least == len(intervals) - 1, np.inf, refined)[..., 0]
