"""One sample's fit, as a frozen result."""

from collections.abc import Mapping
from dataclasses import dataclass

from rolling_stock.domain.text import Text
from rolling_stock.stats.estimates import estimate
from rolling_stock.stats.lives import Lives
from rolling_stock.stats.summary import quantity_names, summarise


@dataclass(frozen=True)
class LifeFit:
    distribution: str
    reason: Text | None
    params: Mapping[str, float]
    mean: float
    intervals: Mapping[str, tuple[float, float]]
    aicc: float


def fit_lives(lives: Lives, distribution: str) -> list[LifeFit]:
    estimates = estimate(lives, distribution)
    columns, law = summarise(estimates), estimates.region.family.law
    return [
        LifeFit(
            distribution,
            estimates.reasons[group],
            {name: columns[name][group] for name in law.parameter_names()},
            columns["mean"][group],
            {
                name: (columns[f"{name}_low"][group], columns[f"{name}_high"][group])
                for name in quantity_names(law)
            },
            aicc,
        )
        for group, aicc in enumerate(estimates.aicc)
    ]
