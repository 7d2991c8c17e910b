"""Events planted in a simulated depot, for trials of whether a report finds them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from math import inf

from rolling_stock.domain.series import Series
from rolling_stock.domain.series_checks import check_known
from rolling_stock.domain.simulation import Simulation
from rolling_stock.simulation.renewing import RenewalRule


@dataclass(frozen=True, kw_only=True)
class Planted:
    """The defaults plant nothing. A kind or a component counts in every series that has it."""

    failures: bool = True
    punctual: bool = False
    """Visits come exactly on their intervals, on the operating clock, and take exactly their norms."""
    overrun: float | None = None
    """In place of the scenarios' mean planned downtime over its norm."""
    slow_kind: str | None = None
    slow_factor: float = 1.0
    component: str | None = None
    component_factor: float = 1.0
    since: date = date.min
    until: date = date.max
    """The first day on which the component is back to normal."""
    component_units: int | None = None
    """How many units of each series are struck. By default, all."""
    after_kind: str | None = None
    after_factor: float = 1.0
    after_days: float = 30.0
    winter_ratio: float = 1.0
    """The hazard in mid-January over that in mid-July."""
    renewals: Sequence[RenewalRule] = ()

    def __post_init__(self) -> None:
        sizes = (self.overrun, self.slow_factor, self.component_units, self.after_days, self.winter_ratio)
        if not all(size is None or 0 < size < inf for size in sizes):
            raise ValueError("Planted sizes must be above 0.")
        if not (0 <= self.component_factor < inf and 0 <= self.after_factor < inf):
            raise ValueError("A hazard's factor cannot be negative.")
        if self.since >= self.until:
            raise ValueError("`since` must come before `until`.")
        for name, factor in (
            (self.slow_kind, self.slow_factor),
            (self.component, self.component_factor),
            (self.after_kind, self.after_factor),
        ):
            if name is None and factor != 1:
                raise ValueError("A factor needs its kind or component.")
        if self.renewals and self.changes_hazards:
            raise ValueError("Renewal rules cannot be combined with changed hazards.")
        if len({(rule.series, rule.component) for rule in self.renewals}) < len(self.renewals):
            raise ValueError("A component takes one renewal rule.")

    @property
    def changes_hazards(self) -> bool:
        return self.failures and bool(self.component or self.after_kind or self.winter_ratio != 1)

    def check_names(self, fleet: Sequence[tuple[Series, Simulation]]) -> None:
        """A misspelt name would plant nothing, and the trial would blame the report."""
        by_name = {series.name: (series, scenario) for series, scenario in fleet}
        for rule in self.renewals:
            check_known("renewals.series", [rule.series], by_name)
            series, scenario = by_name[rule.series]
            check_known("renewals.component", [rule.component], scenario.components)
            check_known(
                "renewals.at_kind", [rule.at_kind], [k for k in series.chain if k in scenario.planned]
            )
        scenarios = [scenario for _, scenario in fleet]
        kinds = sorted({kind for scenario in scenarios for kind in scenario.planned})
        check_known("slow_kind", [self.slow_kind], kinds)
        check_known("after_kind", [self.after_kind], kinds)
        check_known("component", [self.component], sorted({n for one in scenarios for n in one.components}))

    def adjust(self, series: Series, scenario: Simulation) -> Simulation:
        planned = dict(scenario.planned)
        for kind, repair in scenario.planned.items():
            norm = series.kinds[kind].downtime_hours
            if self.punctual or kind == self.slow_kind:
                factor = self.slow_factor if kind == self.slow_kind else 1.0
                hours = (norm or repair.mean_hours or 0.0) * factor
                planned[kind] = repair.model_copy(update={"mean_hours": hours})
        overrun = self.overrun or scenario.overrun
        stays = {} if self.punctual else scenario.stays
        return scenario.model_copy(update={"planned": planned, "overrun": overrun, "stays": stays})
