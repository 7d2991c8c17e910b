"""What the depot does today: how often it renews a component, and what the work takes."""

from collections.abc import Sequence

from rolling_stock.plugin_api import Analysis, ComponentFit
from rolling_stock_plugins._shared.renewals import RenewalPrices, is_named
from rolling_stock_plugins.pm_availability.advice import Objective
from rolling_stock_plugins.pm_availability.search import Prices

_FEWEST_RENEWALS = 3


class Practice:
    def __init__(self, analysis: Analysis, options: RenewalPrices) -> None:
        self._analysis, self._catalog, self._options = analysis, analysis.catalog, options
        self._visits = analysis.usual_visits().set_index(["series", "kind"])["visits"].to_dict()
        self._usage = analysis.usage().to_dict("index")

    def monthly_up_hours(self, series: str) -> float:
        return float(self._usage[series]["monthly_up_hours"])

    def renewal_interval(self, fit: ComponentFit) -> float | None:
        """Working hours for each renewing repair in the log, or the norm where the log has too few."""
        visits = sum(self._visits.get((fit.series, kind), 0) for kind in fit.renewed_by)
        measured = fit.up_hours / visits if visits else None
        series = self._catalog.get(fit.series)
        if visits >= _FEWEST_RENEWALS or not (series and series.usual_strategy) or series.practice:
            return measured
        intervals = series.strategies.get(
            self._usage[fit.series]["strategy"], series.strategies[series.usual_strategy]
        ).intervals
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
        given = self._options.given_for(fit, self._catalog)
        hours = fit.repair.mean if fit.repair else None
        cost = self._analysis.failure_cost(fit.series, fit.component).money
        pm_hours: float | None
        pm_cost: float | None
        if fit.component is None:
            # Renewing a whole unit is an overhaul, which no share of a single repair describes.
            pm_hours, pm_cost = self._overhaul_hours(fit), None
        else:
            hours_share, cost_share = self._options.shares_for(fit)
            pm_hours, pm_cost = hours and hours * hours_share, cost and cost * cost_share
        pairs: dict[Objective, tuple[float | None, float | None]] = {
            "availability": (hours, given.pm_hours or pm_hours),
            "cost": (cost, given.pm_cost or pm_cost),
        }
        return {
            objective: Prices(failure, pm) for objective, (failure, pm) in pairs.items() if failure and pm
        }

    def unmatched_options(self, fits: Sequence[ComponentFit]) -> list[str]:
        return [
            name
            for name in self._options.components
            if not any(is_named(fit, name, self._catalog) for fit in fits)
        ]

    def _overhaul_hours(self, fit: ComponentFit) -> float | None:
        downtimes = (self._catalog[fit.series].kinds[kind].downtime_hours for kind in fit.renewed_by)
        return min(filter(None, downtimes), default=None)
