"""The best interval for one fitted life, its gain over today's, and the uncertainty of both."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from rolling_stock.stats import Distribution, LifeFit
from rolling_stock_plugins.pm_availability.cycle import Array, Cycle, Equipment, Policy
from rolling_stock_plugins.pm_availability.search import Prices, best_interval, lowest_point

Objective = Literal["availability", "cost"]

_DRAWS = 200
_CELLS = 40
_TOLERANCE = 1e-4
# The range is sought up to this many times the best interval. Beyond that it is open.
_REACH = 4


@dataclass(frozen=True)
class Advice:
    """Gains are in hours of downtime, or in money, for the whole series in an average month."""

    policy: Policy
    objective: Objective
    interval_hours: float
    interval_ci: tuple[float, float]
    extrapolated: bool
    gain_per_month: float
    gain_ci: tuple[float, float]
    per_failure: float
    per_maintenance: float
    break_even: float | None
    """The hours or money for one maintenance at which this interval would be no better than today's."""


@dataclass(frozen=True)
class Case:
    """One component as the log shows it."""

    fit: LifeFit
    repair: Distribution
    minimal_repair: bool
    oldest_hours: float
    today_hours: float | None
    """The interval of the planned repairs that renew it. None where nothing does."""
    failures_per_hour: float
    monthly_up_hours: float

    @property
    def policies(self) -> tuple[Policy, ...]:
        return ("minimal-repair",) if self.minimal_repair else ("periodic", "age")

    def advise(self, policy: Policy, objective: Objective, prices: Prices) -> Advice | None:
        """None where maintenance does not pay."""
        equipment, each = self._equipment[policy], (prices.failure, prices.maintenance)
        best = best_interval(equipment, prices)
        if best is None:
            return None
        hours = best.interval_hours
        intervals, drawn = replace(equipment, life=self._drawn).cycles(_REACH * hours, _CELLS)
        losses = drawn.loss(*each)
        today, drawn_today = self._today
        gains = (drawn_today.loss(*each) - losses[:, _CELLS // _REACH - 1]) * self.monthly_up_hours
        return Advice(
            policy=policy,
            objective=objective,
            interval_hours=hours,
            interval_ci=_middle_95(lowest_point(intervals, losses)),
            extrapolated=hours > self.oldest_hours,
            gain_per_month=(float(today.loss(*each)) - best.loss) * self.monthly_up_hours,
            gain_ci=_middle_95(gains),
            per_failure=prices.failure,
            per_maintenance=prices.maintenance,
            break_even=_break_even(today, best.cycle, prices.failure),
        )

    @cached_property
    def _equipment(self) -> dict[Policy, Equipment]:
        return {policy: Equipment(self.fit.law, self.repair, policy, _TOLERANCE) for policy in self.policies}

    @cached_property
    def _drawn(self) -> Distribution:
        """Laws drawn from the fit's uncertainty, as one law with a column for each parameter."""
        law, draws = self.fit.law, self.fit.draws(_DRAWS)
        return replace(
            law, **{name: np.array([[getattr(one, name)] for one in draws]) for name in law.params}
        )

    @cached_property
    def _today(self) -> tuple[Cycle, Cycle]:
        """Today's cycle under the fitted law and the drawn ones. Planned repairs keep to their own clock."""
        law = self.fit.law
        if self.today_hours:
            equipment = self._equipment[self.policies[0]]
            drawn = replace(equipment, life=self._drawn).cycles(self.today_hours, 2 * _CELLS)[1].last
            return equipment.cycle(self.today_hours)[0], drawn
        lives = (
            [1 / self.failures_per_hour] * 2 if self.minimal_repair else [law.mean, self._drawn.mean[:, 0]]
        )
        fitted, drawn = (Cycle(np.asarray(life), np.ones(()), np.zeros(())) for life in lives)
        return fitted, drawn


def _break_even(today: Cycle, advised: Cycle, per_failure: float) -> float | None:
    saved = float(today.loss(per_failure, 0) - advised.loss(per_failure, 0))
    more_often = float(advised.loss(0, 1) - today.loss(0, 1))
    return saved / more_often if saved > 0 and more_often > 0 else None


def _middle_95(values: Array) -> tuple[float, float]:
    low, high = np.quantile(values, [0.025, 0.975], method="nearest")
    return float(low), float(high)
