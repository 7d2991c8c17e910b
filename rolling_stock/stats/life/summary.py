"""The figures that describe a fit, as one array a figure."""

import numpy as np

from rolling_stock.stats.arrays import Floats
from rolling_stock.stats.intensity import rate_interval
from rolling_stock.stats.laws.base import Distribution
from rolling_stock.stats.laws.weibull import Weibull, scale_for_shape
from rolling_stock.stats.life.estimates import Estimates
from rolling_stock.stats.life.intervals import Method, bounds

LEVEL = 0.95
# The estimate of the shape is too large by about 1/r of itself when r failures are a small part of the
# sample, and by 1.38/r when they are all of it.
_BIAS_RANGE = (1.0, 1.38)


def quantity_names(law: Distribution | type[Distribution]) -> tuple[str, ...]:
    return (*law.parameter_names(), "mean", "b10")


def _quantities(law: Distribution) -> Floats:
    """Positive quantities are taken as logs, where their errors are nearer to normal."""
    values = (*law.params.values(), law.mean, law.quantile(0.1))
    pairs = zip(quantity_names(law), values, strict=True)
    return np.array([value if name in law.signed else np.log(value) for name, value in pairs])


def summarise(estimates: Estimates, intervals: Method | None) -> dict[str, Floats]:
    """Each quantity with its `_se`, and with `intervals` its `_low` and `_high`. NaN is unknown."""
    columns = {}
    with np.errstate(all="ignore"):
        law = estimates.region.law
        values, errors = (
            (*law.params.values(), law.mean, law.quantile(0.1)),
            estimates.region.errors(_quantities),
        )
        limits = bounds(estimates, _quantities, intervals, LEVEL) if intervals else None
        for row, name in enumerate(quantity_names(law)):
            signed = name in law.signed
            columns[name] = values[row]
            columns[f"{name}_se"] = errors[row] if signed else errors[row] * values[row]
            if limits is not None:
                columns[f"{name}_low"], columns[f"{name}_high"] = (
                    limits[:, row] if signed else np.exp(limits[:, row])
                )
        if "share_high" in columns:
            columns["share_high"] = np.minimum(columns["share_high"], 1)
        if isinstance(law, Weibull):
            columns["corrected_shape"], columns["corrected_scale"] = _corrected(estimates, law)
    return columns | {
        "loglik": estimates.loglik,
        "aicc": estimates.aicc,
        "mtbf_lower_bound": _bound(estimates),
    }


def _corrected(estimates: Estimates, law: Weibull) -> tuple[Floats, Floats]:
    """The bias is known for exact ages without truncation, from three failures on."""
    lives, failures = estimates.lives, estimates.lives.failure_count
    bias = np.interp(failures / lives.ends.count, (0, 1), _BIAS_RANGE) / failures
    known = (failures >= 3) & (lives.entries.sizes == 0) & (lives.between[0].sizes == 0)
    shape = np.where(known, law.shape * (1 - bias), np.nan)
    return shape, scale_for_shape(lives, shape)


def _bound(estimates: Estimates) -> Floats:
    """Where there is no estimate: the one-sided bound on the mean life at a constant failure rate."""
    lives, bound = estimates.lives.select(~estimates.found), np.full(estimates.lives.groups, np.nan)
    if lives.groups:
        bound[~estimates.found] = 1 / rate_interval(lives.failure_count, lives.exposure, 2 * LEVEL - 1)[1]
    return bound
