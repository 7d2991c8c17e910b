"""One sample's fit as a frozen result, and the ranking of several."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import isnan
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Text
from rolling_stock.stats.arrays import Floats
from rolling_stock.stats.laws.base import Distribution
from rolling_stock.stats.life.estimates import Estimates, estimate
from rolling_stock.stats.life.goodness import goodness_of_fit
from rolling_stock.stats.life.intervals import Method, bounds
from rolling_stock.stats.life.summary import LEVEL, quantity_names, summarise
from rolling_stock.stats.lives import Lives


@dataclass(frozen=True)
class LifeFit:
    """With no estimate, `reason` says why, the mappings are empty and the numbers None."""

    distribution: str
    status: Literal["ok", "no-estimate"]
    reason: Text | None
    failures: int
    censored: int
    params: Mapping[str, float]
    mean: float | None
    b10: float | None
    standard_errors: Mapping[str, float | None]
    intervals: Mapping[str, tuple[float, float]]
    """At 95 %, for the parameters, `mean` and `b10`. An open side is infinite, or 0 for a positive quantity."""
    corrected_params: Mapping[str, float] | None
    """A Weibull's parameters with the small-sample bias of the shape taken out."""
    loglik: float | None
    aicc: float | None
    mtbf_lower_bound: float | None
    """With no estimate: the one-sided 95 % bound that holds at a constant failure rate."""
    _batch: Estimates = field(repr=False, compare=False)
    _group: int = field(repr=False, compare=False)

    @property
    def law(self) -> Distribution:
        return self._estimates.region.family.law(**self.params)

    @property
    def lives(self) -> Lives:
        return self._batch.lives.sample(self._group)

    def draws(self, count: int, seed: int = 0) -> list[Distribution]:
        """Laws drawn from the estimate's approximate sampling distribution, to carry its uncertainty on."""
        region = self._estimates.region
        offsets = np.random.default_rng(seed).standard_normal((len(region.point), count, 1))
        with np.errstate(all="ignore"):
            drawn = np.array(list(region.shifted(offsets).params.values()))[:, :, 0]
        return [region.family.law(*params) for params in drawn.T.tolist()]

    def survival_band(self, ages: ArrayLike, intervals: Method = "auto") -> tuple[Floats, Floats]:
        """The 95 % interval of survival at each of `ages`."""
        points = np.atleast_1d(np.asarray(ages, dtype=np.float64))

        def log_hazards(law: Distribution) -> Floats:
            return np.array([np.log(-law.log_survival(age)) for age in points])

        estimates = self._estimates
        with np.errstate(all="ignore"):
            high, low = np.exp(-np.exp(bounds(estimates, log_hazards, intervals, LEVEL)[:, :, 0]))
        certain = self.law.survival(points) == 1
        return np.where(certain & ~(low > 0), 1.0, low), np.where(certain, 1.0, high)

    def goodness_of_fit(self) -> float | None:
        """The p-value of a test of this law against the sample, or None with too few failures for one."""
        return goodness_of_fit(self._estimates) if self.status == "ok" else None

    @property
    def _estimates(self) -> Estimates:
        if self.reason is not None:
            raise InputError(self.reason)
        return self._batch.part(slice(self._group, self._group + 1))


def fit_lives(
    lives: Lives, distribution: str = "weibull", intervals: Method | None = "auto"
) -> list[LifeFit]:
    """The maximum-likelihood fit of each group in `lives`."""
    return describe(estimate(lives, distribution), intervals)


def describe(estimates: Estimates, intervals: Method | None) -> list[LifeFit]:
    columns = summarise(estimates, intervals)
    rows = np.array(list(columns.values())).T.tolist()
    return [
        _life_fit(estimates, group, dict(zip(columns, row, strict=True))) for group, row in enumerate(rows)
    ]


def _life_fit(estimates: Estimates, group: int, row: Mapping[str, float]) -> LifeFit:
    law, lives, reason = estimates.region.family.law, estimates.lives, estimates.reasons[group]
    names: Sequence[str] = () if reason else quantity_names(law)
    known = {name: value for name, value in row.items() if not isnan(value)}
    corrected = {name: known[key] for name in names if (key := f"corrected_{name}") in known}
    return LifeFit(
        distribution=law.name,
        status="no-estimate" if reason else "ok",
        reason=reason,
        failures=int(lives.failures.count[group]),
        censored=int(lives.survivors.count[group]),
        params={name: row[name] for name in law.parameter_names() if not reason},
        mean=known.get("mean"),
        b10=known.get("b10"),
        standard_errors={name: known.get(f"{name}_se") for name in names},
        intervals={
            name: (row[f"{name}_low"], row[f"{name}_high"]) for name in names if f"{name}_low" in known
        },
        corrected_params=corrected or None,
        loglik=known.get("loglik"),
        aicc=known.get("aicc"),
        mtbf_lower_bound=known.get("mtbf_lower_bound"),
        _batch=estimates,
        _group=group,
    )
