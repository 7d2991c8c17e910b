"""What the two models of renewal agree on: which laws can bear advice, and what a renewal takes."""

from typing import Annotated

from pydantic import Field, NonNegativeFloat, PositiveFloat

from rolling_stock.plugin_api import Catalog, ComponentFit, ParameterError, Parameters, Text, tr
from rolling_stock.stats import DISTRIBUTIONS, Distribution, LifeFit, distribution

FEWEST_FAILURES = 10
MOST_COMPONENTS = 60
SHORTEST_HOURS, LONGEST_HOURS = 1e-6, 1e12
Hours = Annotated[float, Field(ge=SHORTEST_HOURS, le=LONGEST_HOURS)]

BECOMING_RARER = tr("failures are becoming rarer")
_POOR_FIT = 0.01
# The law counts found defects with the failures, and advice would price each as a failure.
_MOST_DEFECTS = 0.1


class LawParams(Parameters):
    distribution: str
    shape: PositiveFloat | None = None
    scale: PositiveFloat | None = None
    mu: float | None = None
    sigma: PositiveFloat | None = None
    low: NonNegativeFloat | None = None
    high: PositiveFloat | None = None

    @property
    def law(self) -> Distribution:
        if self.distribution not in DISTRIBUTIONS:
            raise ParameterError.not_among("distribution", self.distribution, DISTRIBUTIONS)
        return distribution(self.distribution, **self.model_dump(exclude={"distribution"}, exclude_none=True))


class RenewalOptions(Parameters):
    pm_hours: Hours | None = None
    pm_cost: PositiveFloat | None = None


class RenewalPrices(Parameters):
    """A log does not say what a planned renewal of one component takes. The shares are of its mean failure."""

    pm_hours_share: float = Field(0.25, ge=0.001, le=1000)
    pm_cost_share: float = Field(0.5, ge=0.001, le=1000)
    overhaul_share: float = Field(2.0, ge=0.001, le=1000)
    """For both hours and cost, where failures get only a minimal repair."""
    components: dict[str, RenewalOptions] = Field(default_factory=dict)
    """By a component's name, or by a series' name for its whole units."""

    def given_for(self, fit: ComponentFit, catalog: Catalog) -> RenewalOptions:
        named = (one for name, one in self.components.items() if is_named(fit, name, catalog))
        return next(named, RenewalOptions())

    def shares_for(self, fit: ComponentFit) -> tuple[float, float]:
        """Of a failure's hours, and of its cost."""
        return (self.overhaul_share,) * 2 if fit.ageing else (self.pm_hours_share, self.pm_cost_share)


def is_named(fit: ComponentFit, name: str, catalog: Catalog) -> bool:
    series = catalog.get(fit.series)
    if fit.component is None:
        return name.casefold() == fit.series.casefold() or bool(series and catalog.find(name) is series)
    by_alias = series and fit.component_key and series.find_component(name) == fit.component_key
    return bool(by_alias) or name.casefold() == fit.component.casefold()


def law_of_life(fit: ComponentFit) -> tuple[LifeFit, float] | Text:
    """The law and the oldest age seen, or why no advice can rest on this fit."""
    ageing = fit.ageing
    life, oldest = (ageing.power_law, ageing.oldest_hours) if ageing else (fit.life, fit.oldest_hours)
    if fit.verdict == "improving":
        return BECOMING_RARER
    if fit.defects > _MOST_DEFECTS * fit.failures:
        return tr("many of its defects are found at planned repairs, where they cost less than a failure")
    if life is None or oldest is None or life.status != "ok" or life.failures < FEWEST_FAILURES:
        return tr("too few lives have a known start")
    return life, oldest


def doubt_of_fit(fit: ComponentFit) -> Text | None:
    return tr("the law fits poorly") if fit.fit_p_value is not None and fit.fit_p_value < _POOR_FIT else None
