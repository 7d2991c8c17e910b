"""From the log's fits to components with laws and prices."""

from statistics import NormalDist
from zlib import crc32

import numpy as np

from rolling_stock.plugin_api import Analysis, ComponentFit, Text, tr
from rolling_stock.stats import LifeFit
from rolling_stock_plugins._shared.renewals import RenewalPrices, doubt_of_fit, law_of_life
from rolling_stock_plugins.maintenance_strategy.case import Part, Price

_DRAWS = 200
# The chance that a report finds wear in any component when none wears.
_FALSE_WEAR = 0.025


class Parts:
    def __init__(self, analysis: Analysis, prices: RenewalPrices, examined: int) -> None:
        """Wear is tested in `examined` components at once."""
        self._analysis, self._prices = analysis, prices
        self._least_z = NormalDist().inv_cdf(1 - _FALSE_WEAR / max(examined, 1))

    def part(self, fit: ComponentFit) -> Part | Text:
        """Or why it has no law."""
        if not isinstance(found := law_of_life(fit), tuple):
            return found
        (life, oldest), ageing, name = found, fit.ageing, fit.component or ""
        if ageing and ageing.age_from != "renewal":
            return tr("it gets worse, and the log shows no planned repair that restores it")
        # Its own seed keeps it independent of the other components, and the same from run to run.
        seed = crc32(f"{fit.series}/{name}".encode())
        rng = np.random.default_rng([seed, 1])

        def price(mean: float | None, error: float | None, given: float | None, share: float) -> Price | None:
            if not mean:
                return None
            drawn = mean * np.exp(np.r_[0, rng.standard_normal(_DRAWS)] * (error or 0) / mean)
            return Price(drawn, given or mean * share, not given)

        given, cost = (
            self._prices.given_for(fit, self._analysis.catalog),
            self._analysis.failure_cost(fit.series, name),
        )
        hours_share, cost_share = self._prices.shares_for(fit)
        repair, doubt = fit.repair, self._doubt(fit, life)
        if life.distribution == "exponential" and fit.weibull:
            # Wear that is not shown is not ruled out either, and a stretched interval's band must say so.
            life = fit.weibull
        return Part(
            name=name,
            key=fit.component_key,
            laws=[life.law, *life.draws(_DRAWS, seed)],
            minimal_repair=ageing is not None,
            renewed_by=fit.renewed_by,
            hours=price(repair.mean, repair.standard_errors.get("mean"), given.pm_hours, hours_share)
            if repair
            else None,
            cost=price(cost.money, cost.money_error, given.pm_cost, cost_share),
            oldest_hours=oldest,
            doubt=doubt,
        )

    def _doubt(self, fit: ComponentFit, life: LifeFit) -> Text | None:
        weibull = life if fit.ageing else fit.weibull
        error = weibull.standard_errors.get("shape") if weibull else None
        if life.distribution == "exponential" or not (weibull and error):
            return tr("the log shows no wear")
        shape = weibull.params["shape"]
        if np.log(shape) * shape / error < self._least_z:
            return tr("the log shows no wear")
        return doubt_of_fit(fit)
