"""The figures that describe a fit, as one array a figure."""

import numpy as np

from rolling_stock.stats.arrays import Floats
from rolling_stock.stats.estimates import Estimates
from rolling_stock.stats.intervals import bounds
from rolling_stock.stats.laws.base import Distribution


def quantity_names(law: Distribution | type[Distribution]) -> tuple[str, ...]:
    return (*law.parameter_names(), "mean", "b10")


def _quantities(law: Distribution) -> Floats:
    """Positive quantities are taken as logs, where their errors are nearer to normal."""
    values = (*law.params.values(), law.mean, law.quantile(0.1))
    pairs = zip(quantity_names(law), values, strict=True)
    return np.array([value if name in law.signed else np.log(value) for name, value in pairs])


def summarise(estimates: Estimates) -> dict[str, Floats]:
    region = estimates.region
    columns = {}
    with np.errstate(all="ignore"):
        law = region.law
        values, errors = _quantities(law), region.errors(_quantities)
        limits = bounds(estimates, _quantities)
        for row, name in enumerate(quantity_names(law)):
            natural = np.asarray if name in law.signed else np.exp
            columns[name] = natural(values[row])
            columns[f"{name}_se"] = errors[row] * (1 if name in law.signed else columns[name])
            columns[f"{name}_low"], columns[f"{name}_high"] = natural(limits[:, row])
    return columns
