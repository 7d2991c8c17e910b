"""From the log's fits to components with laws and prices."""

from collections.abc import Mapping
from statistics import NormalDist
from typing import Any
from zlib import crc32

import numpy as np

from rolling_stock.plugin_api import Analysis, ComponentFit, Series, Text, tr
from rolling_stock.stats import LifeFit
from rolling_stock_plugins.maintenance_strategy.case import Part, Price

FEWEST_FAILURES = 10
_DRAWS = 200
_POOR_FIT = 0.01
# The law counts found defects with the failures, and a rule would price each as a failure.
_MOST_DEFECTS = 0.1
# The chance that a report finds wear in any component when none wears.
_FALSE_WEAR = 0.025
# pm-availability's defaults, for when that model is not there to ask.
SHARES = {"pm_hours_share": 0.25, "pm_cost_share": 0.5, "overhaul_share": 2.0}

_COSTS = """
SELECT series, component, avg(cost) AS mean, coalesce(stddev(cost), avg(cost)) / sqrt(count(*)) AS error
FROM (SELECT series, component, sum(cost) AS cost FROM events
      WHERE kind_class = 'unplanned' AND cost > 0 GROUP BY series, component, unit_id, start) GROUP BY ALL
"""


class Parts:
    def __init__(self, analysis: Analysis, settings: Mapping[str, Any] | None, examined: int) -> None:
        """`settings` are pm-availability's. Wear is tested in `examined` components at once."""
        self._settings = settings or {**SHARES, "components": {}}
        self._costs = {(s, c): (mean, error) for s, c, mean, error in analysis.query(_COSTS).to_numpy()}
        self._least_z = NormalDist().inv_cdf(1 - _FALSE_WEAR / max(examined, 1))

    def part(self, series: Series, fit: ComponentFit) -> Part | Text:
        """Or why it has no law."""
        ageing, name = fit.ageing, fit.component or ""
        life, oldest = (ageing.power_law, ageing.oldest_hours) if ageing else (fit.life, fit.oldest_hours)
        if fit.verdict == "improving":
            return tr("failures are becoming rarer")
        if fit.defects > _MOST_DEFECTS * fit.failures:
            return tr("many of its defects are found at planned repairs, where they cost less than a failure")
        if life is None or oldest is None or life.status != "ok" or life.failures < FEWEST_FAILURES:
            return tr("too few lives have a known start")
        if ageing and ageing.age_from != "renewal":
            return tr("it gets worse, and the log shows no planned repair that restores it")
        named = (
            one
            for text, one in self._settings["components"].items()
            if text.casefold() == name.casefold()
            or (fit.component_key and series.find_component(text) == fit.component_key)
        )
        given: Mapping[str, float | None] = next(named, {})
        # Its own seed keeps it independent of the other components, and the same from run to run.
        seed = crc32(f"{fit.series}/{name}".encode())
        rng = np.random.default_rng([seed, 1])

        def price(key: str, mean: float | None, error: float | None) -> Price | None:
            if not mean:
                return None
            share = self._settings["overhaul_share" if ageing else f"{key}_share"]
            drawn = mean * np.exp(np.r_[0, rng.standard_normal(_DRAWS)] * (error or 0) / mean)
            return Price(drawn, given.get(key) or mean * share, not given.get(key))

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
            hours=price("pm_hours", repair.mean, repair.standard_errors.get("mean")) if repair else None,
            cost=price("pm_cost", *self._costs.get((fit.series, name), (None, None))),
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
        return tr("the law fits poorly") if fits_poorly(fit) else None


def fits_poorly(fit: ComponentFit) -> bool:
    return fit.fit_p_value is not None and fit.fit_p_value < _POOR_FIT
