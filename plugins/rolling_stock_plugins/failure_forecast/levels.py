"""The rival forecasts: long and short memories of the level, each with and without the season.

Arrays have a row a component and a column a month. In a forecast's array, column t holds what would have
been said at the end of month t, from nothing later.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from rolling_stock_plugins.failure_forecast.counts import Floats
from rolling_stock_plugins.failure_forecast.season import YEAR, seasonal_indexes

Method = Literal["simple", "weighted", "recent"]
METHODS: tuple[Method, ...] = ("simple", "weighted", "recent", "recent", "recent")
_HALF_LIVES_MONTHS = (12, 4, 1.5, 0.6)
AHEAD = 3


@dataclass(frozen=True)
class Rivals:
    """The first axis follows `METHODS`."""

    ahead: Floats
    """The failures expected in each of the next three months, along the last axis."""
    memory: Floats
    """How many months' data the estimate is worth."""


def rivals(failures: Floats, fleet_size: Floats, lengths: Floats, covered: Floats) -> tuple[Rivals, Rivals]:
    """Without the season, and with it."""
    months = np.arange(failures.shape[1])
    exposure = fleet_size * lengths[: len(months)] * covered
    coming = months[:, np.newaxis] + np.arange(1, AHEAD + 1)
    indexes = seasonal_indexes(failures, exposure)
    # Age runs on covered time, so that a hole does not wipe out a short memory.
    age = np.cumsum(covered) - np.cumsum(covered)[:, np.newaxis]
    known = months >= months[:, np.newaxis]
    weights = [
        1.0 * (known & (age < YEAR - 1e-9)),
        *(known * 0.5 ** (abs(age) / h) for h in _HALF_LIVES_MONTHS),
    ]
    plain, seasonal, memories = [], [], []
    for method, weight in zip(METHODS, weights, strict=True):
        # The simple mean knows nothing of the fleet's size or of a month's length.
        is_simple = method == "simple"
        seen = np.broadcast_to(covered, failures.shape) if is_simple else exposure
        size = np.ones_like(fleet_size) if is_simple else fleet_size
        due = (failures @ weight * size)[..., np.newaxis] * (np.ones(AHEAD) if is_simple else lengths[coming])
        total = np.maximum(seen @ weight, 1e-12)
        in_season = sum(
            (seen[:, place::YEAR] @ weight[place::YEAR]) * indexes[..., place] for place in range(YEAR)
        )
        plain.append(due / total[..., np.newaxis])
        to_come = indexes[:, months[:, np.newaxis], coming % YEAR]
        seasonal.append(due * to_come / np.maximum(in_season, 1e-12)[..., np.newaxis])
        memories.append(np.maximum(total**2 / np.maximum((seen @ weight**2) * size, 1e-12), 0.1))
    memory = np.array(memories)
    return Rivals(np.array(plain), memory), Rivals(np.array(seasonal), memory)
