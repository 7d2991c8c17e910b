"""What is known of one series, whether from the log or from the calculator's parameters."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import inf

import numpy as np

from rolling_stock.plugin_api import Series, Text
from rolling_stock.stats import Distribution
from rolling_stock_plugins._shared.schedule import Array
from rolling_stock_plugins.maintenance_strategy.lattice import Wear
from rolling_stock_plugins.maintenance_strategy.timetable import Timetable

Range = tuple[float, float]


@dataclass(frozen=True)
class Price:
    """In hours of downtime, or in money."""

    failure: Array
    """By law, since a mean taken from the log is uncertain too."""
    renewal: float
    assumed: bool


@dataclass(frozen=True)
class Part:
    name: str
    key: str | None
    laws: Sequence[Distribution]
    """The best estimate, and then any drawn from its uncertainty."""
    minimal_repair: bool
    renewed_by: tuple[str, ...]
    hours: Price | None
    cost: Price | None
    oldest_hours: float = inf
    doubt: Text | None = None
    """Why no advice may rest on its wear."""

    def wear(self, *, drawn: bool = True, cautious: bool = False) -> Wear:
        """A cautious hazard stops rising at the oldest age seen, so that no gain comes from extrapolation."""
        laws, first = self.laws if drawn else self.laws[:1], self.laws[0]
        law = type(first)(*(np.array([getattr(one, name) for one in laws]) for name in first.params))
        limit = self.oldest_hours if cautious else inf

        def total_hazard(ages: Array) -> Array:
            with np.errstate(all="ignore"):
                total = -law.log_survival(np.minimum(ages, limit)[:, None])
                if ages.max() > limit:
                    total = total + np.maximum(ages - limit, 0)[:, None] * law.hazard(limit)
            return np.asarray(total)

        return Wear(total_hazard, float(first.quantile(0.5)), self.minimal_repair)


@dataclass(frozen=True)
class Case:
    series: Series
    parts: Sequence[Part]
    today: Timetable
    """In up hours, as the visits really come."""
    hosts: Sequence[str]
    """The kinds that may take a renewal, lowest first."""
    strategy: str
    norms: Mapping[str, Timetable]
    """By strategy, in calendar hours. Empty where the series has no norms that can be worked out."""
    life_hours: float
    up_share: float
    monthly_up_hours: float
    visit_costs: Mapping[str, float]
    km_an_hour: float | None = None
    scatter: Mapping[str, float] = field(default_factory=dict)
    """Each measured kind's coefficient of variation of the gap."""
    other_downtime: float = 0.0
    """Unplanned hours for each up hour that no part's law accounts for."""
    unfitted: frozenset[str] = frozenset()
    """The components that fail, and have no law to be trusted."""


def middle_95(values: Array) -> Range | None:
    """Of the drawn laws' values, which follow the best estimate's."""
    if len(values) == 1:
        return None
    # The same as np.quantile, whose overhead would be a sixth of the model's time.
    last = len(values) - 2
    low, high = np.interp([0.025 * last, 0.975 * last], np.arange(last + 1), np.sort(values[1:]))
    return float(low), float(high)


def optimism(gains: Array) -> float:
    """By how much the best of these candidates flatters itself. `gains` are by candidate and law.

    Each drawn law picks its own best, which is then valued under the estimate: a parametric bootstrap.
    """
    if gains.shape[1] == 1:
        return 0.0
    picks, own = gains[:, 1:].argmax(axis=0), gains[:, 0].argmax()
    luck = gains[:, 1:].max(axis=0) - gains[own, 1:]
    return float(np.mean(luck + gains[own, 0] - gains[picks, 0]))
