"""What the depot does today: how often it renews a component, and what the work takes."""

from collections.abc import Sequence

from rolling_stock.plugin_api import Analysis, ComponentFit
from rolling_stock_plugins.pm_availability.advice import Objective
from rolling_stock_plugins.pm_availability.params import ComponentOptions, Options
from rolling_stock_plugins.pm_availability.search import Prices

_YEAR_MONTHS = 12
_FEWEST_RENEWALS = 3

_PLANNED = """
SELECT series, kind, count(DISTINCT (unit_id, start)) AS visits FROM events WHERE kind_class = 'planned' GROUP BY ALL
"""
# The empty name stands for whole units. A cost of 0 is taken as not filled in.
_COSTS = """
SELECT series, if(grouping(component) = 1, '', component) AS name, sum(cost) / count(DISTINCT (unit_id, start)) AS cost
FROM events WHERE kind_class = 'unplanned' AND cost > 0 GROUP BY GROUPING SETS ((series), (series, component))
"""


class Practice:
    def __init__(self, analysis: Analysis, options: Options) -> None:
        self._catalog, self._options = analysis.catalog, options
        self._visits = analysis.query(_PLANNED).set_index(["series", "kind"])["visits"].to_dict()
        self._costs = analysis.query(_COSTS).set_index(["series", "name"])["cost"].to_dict()
        year = analysis.monthly_indicators("series", _YEAR_MONTHS)
        self._up_hours = (year.groupby("series")["up_hours"].sum() / year["month"].nunique()).to_dict()

    @property
    def has_costs(self) -> bool:
        return bool(self._costs)

    def monthly_up_hours(self, series: str) -> float:
        return float(self._up_hours.get(series, 0))

    def renewal_interval(self, fit: ComponentFit) -> float | None:
        """Working hours for each renewing repair in the log, or the norm where the log has too few."""
        visits = sum(self._visits.get((fit.series, kind), 0) for kind in fit.renewed_by)
        measured = fit.up_hours / visits if visits else None
        series = self._catalog.get(fit.series)
        if visits >= _FEWEST_RENEWALS or not (series and series.usual_strategy) or series.practice:
            return measured
        intervals = series.strategies[series.usual_strategy].intervals
        if any(
            one.engine_hours and not one.time_hours
            for kind, one in intervals.items()
            if kind in fit.renewed_by
        ):
            return measured
        limits = [
            hours for kind, one in intervals.items() if kind in fit.renewed_by and (hours := one.time_hours)
        ]
        return min(limits, default=measured)

    def prices(self, fit: ComponentFit) -> dict[Objective, Prices]:
        """The objectives for which both a failure and a renewal can be priced."""
        options = self._options
        given = next(
            (one for name, one in options.components.items() if self._names(name, fit)), ComponentOptions()
        )
        hours, cost = (
            fit.repair.mean if fit.repair else None,
            self._costs.get((fit.series, fit.component or "")),
        )
        pm_hours: float | None
        pm_cost: float | None
        if fit.component is None:
            # Renewing a whole unit is an overhaul, which no share of a single repair describes.
            pm_hours, pm_cost = self._overhaul_hours(fit), None
        else:
            pm_hours = hours and hours * (options.overhaul_share if fit.ageing else options.pm_hours_share)
            pm_cost = cost and cost * (options.overhaul_share if fit.ageing else options.pm_cost_share)
        pairs: dict[Objective, tuple[float | None, float | None]] = {
            "availability": (hours, given.pm_hours or pm_hours),
            "cost": (cost, given.pm_cost or pm_cost),
        }
        return {
            objective: Prices(failure, pm) for objective, (failure, pm) in pairs.items() if failure and pm
        }

    def unmatched_options(self, fits: Sequence[ComponentFit]) -> list[str]:
        return [name for name in self._options.components if not any(self._names(name, fit) for fit in fits)]

    def _overhaul_hours(self, fit: ComponentFit) -> float | None:
        downtimes = (self._catalog[fit.series].kinds[kind].downtime_hours for kind in fit.renewed_by)
        return min(filter(None, downtimes), default=None)

    def _names(self, name: str, fit: ComponentFit) -> bool:
        series = self._catalog.get(fit.series)
        if fit.component is None:
            return name.casefold() == fit.series.casefold() or bool(
                series and self._catalog.find(name) is series
            )
        by_alias = series and fit.component_key and series.find_component(name) == fit.component_key
        return bool(by_alias) or name.casefold() == fit.component.casefold()
