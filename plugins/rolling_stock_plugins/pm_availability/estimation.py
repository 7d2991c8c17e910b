"""From the log's fits to a verdict on each component."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import isinf
from typing import Literal

from rolling_stock.plugin_api import Analysis, ComponentFit, NoData, Text, tr
from rolling_stock.stats import LifeFit, distribution
from rolling_stock_plugins._shared.renewals import (
    BECOMING_RARER,
    FEWEST_FAILURES,
    MOST_COMPONENTS,
    RenewalPrices,
    doubt_of_fit,
    law_of_life,
)
from rolling_stock_plugins.pm_availability.advice import Advice, Case
from rolling_stock_plugins.pm_availability.practice import Practice

# While a Weibull shape this high cannot be ruled out, a constant failure rate is not established.
_WEARING_SHAPE = 1.5
_INSTANT_HOURS = 1e-6


@dataclass(frozen=True)
class ComponentAdvice:
    series: str
    component: str | None
    failures: int
    verdict: Literal["pays", "does-not-pay", "not-enough-data"]
    reason: Text | None = None
    """Why there is no advice, or why it should be doubted."""
    distribution: str | None = None
    today_interval_hours: float | None = None
    advice: Sequence[Advice] = ()


@dataclass(frozen=True)
class Estimate:
    components: Sequence[ComponentAdvice]
    too_few_failures: int
    not_examined: int
    """How many more have enough failures, but fewer than those above."""
    unmatched_options: Sequence[str]


def estimate(analysis: Analysis, options: RenewalPrices) -> Estimate:
    fits = sorted(analysis.fits, key=lambda fit: -fit.failures)
    frequent = [fit for fit in fits if fit.failures >= FEWEST_FAILURES]
    if not frequent:
        most = fits[0].failures if fits else 0
        raise NoData(
            tr(
                "No component has the {fewest} failures needed. The most is {most}.",
                fewest=FEWEST_FAILURES,
                most=most,
            )
        )
    if not (analysis.has_durations or analysis.failure_cost(None, None).money):
        raise NoData(
            tr(
                "The log has no column for the end, the downtime or the cost, so what a failure takes is unknown."
            )
        )
    practice = Practice(analysis, options)
    components = [_examine(fit, practice) for fit in frequent[:MOST_COMPONENTS]]
    if all(one.verdict == "not-enough-data" for one in components):
        first = components[0]
        raise NoData(
            tr(
                "There is not enough data for any component. For the commonest, with {failures} "
                "failures, {reason}.",
                failures=first.failures,
                reason=first.reason,
            )
        )
    return Estimate(
        components=components,
        too_few_failures=len(fits) - len(frequent),
        not_examined=len(frequent[MOST_COMPONENTS:]),
        unmatched_options=practice.unmatched_options(fits),
    )


def _examine(fit: ComponentFit, practice: Practice) -> ComponentAdvice:
    who = (fit.series, fit.component, fit.failures)
    if not isinstance(found := law_of_life(fit), tuple):
        return ComponentAdvice(*who, "does-not-pay" if found == BECOMING_RARER else "not-enough-data", found)
    case = _case(fit, *found, practice)
    law = case.fit.distribution
    if law == "exponential":
        if fit.weibull and fit.weibull.intervals.get("shape", (0, _WEARING_SHAPE))[1] < _WEARING_SHAPE:
            return ComponentAdvice(*who, "does-not-pay", tr("the failure rate does not rise with age"), law)
        return ComponentAdvice(*who, "not-enough-data", tr("wear is neither shown nor ruled out"), law)
    priced = practice.prices(fit)
    if not priced:
        lack = (
            tr("the time or cost of a failure is unknown")
            if fit.component
            else tr(
                "the log needs a column for the component, or the settings must say how long a renewal takes"
            )
        )
        return ComponentAdvice(*who, "not-enough-data", lack, law)
    tried = (case.advise(policy, *pair) for pair in priced.items() for policy in case.policies)
    advice = [one for one in tried if one]
    if not advice:
        return ComponentAdvice(*who, "does-not-pay", tr("no interval beats repairing on failure"), law)
    if all(isinf(one.interval_ci[1]) for one in advice):
        return ComponentAdvice(*who, "not-enough-data", tr("wear is neither shown nor ruled out"), law)
    return ComponentAdvice(*who, "pays", _doubt(fit), law, case.today_hours, advice)


def _case(fit: ComponentFit, life: LifeFit, oldest: float, practice: Practice) -> Case:
    ageing = fit.ageing
    is_renewed = ageing is None or ageing.age_from == "renewal"
    return Case(
        fit=life,
        repair=fit.repair.law if fit.repair else distribution("exponential", scale=_INSTANT_HOURS),
        minimal_repair=ageing is not None,
        oldest_hours=oldest,
        today_hours=practice.renewal_interval(fit) if is_renewed else None,
        failures_per_hour=fit.failures / fit.up_hours,
        monthly_up_hours=practice.monthly_up_hours(fit.series),
    )


def _doubt(fit: ComponentFit) -> Text | None:
    if fit.ageing and fit.ageing.age_from == "log":
        return tr("ages count from the log's start")
    return doubt_of_fit(fit)
