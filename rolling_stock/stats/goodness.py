"""Hjort's chi-squared test of a fitted law, which allows for censoring, truncation and estimation.

Age is cut into cells in which the law expects equal numbers of failures, given who was at risk. The counts
that were seen are held against those, with the covariance that is left after the parameters were fitted.
"""

import numpy as np
from scipy.special import chdtrc

from rolling_stock.stats.arrays import Floats
from rolling_stock.stats.estimates import Estimates
from rolling_stock.stats.laws.base import Distribution

LEAST_FAILURES = 8
_MOST_CELLS = 8
# Extra ages, dense near 0 where the scores change fastest, as shares of the failure probability.
_EXTRA_SHARES = np.linspace(0, 1, 100)[1:-1] ** 2


def goodness_of_fit(estimates: Estimates) -> float | None:
    """The p-value for a single group."""
    lives = estimates.lives
    failures = int(lives.failures.count[0])
    if failures < LEAST_FAILURES or not estimates.region.family.smooth:
        return None
    with np.errstate(all="ignore"):
        ages, expected, scores = _expected_failures(estimates)
    cells = min(_MOST_CELLS, 3 + failures // 20)
    so_far = np.concatenate([[0], np.cumsum(expected)])
    edges = np.linspace(0, so_far[-1], cells + 1)
    positions = so_far[1 + np.searchsorted(ages, lives.failures.value)]
    seen, _ = np.histogram(positions, edges, weights=lives.failures.weight)

    cell_scores = np.diff([np.interp(edges, so_far, np.concatenate([[0], np.cumsum(row)])) for row in scores])
    information = (scores / np.where(expected > 0, expected, np.inf)) @ scores.T
    covariance = edges[1] * np.eye(cells) - cell_scores.T @ np.linalg.pinv(information) @ cell_scores
    # The fit all but fixes the total, so only the differences between cells are tested.
    contrasts = np.diff(np.eye(cells), axis=0)
    gaps = contrasts @ seen
    statistic = gaps @ np.linalg.pinv(contrasts @ covariance @ contrasts.T) @ gaps
    return float(chdtrc(cells - 1, max(statistic, 0)))


def _expected_failures(estimates: Estimates) -> tuple[Floats, Floats, Floats]:
    """Fine slices of age: each one's end, its expected failures, and their slopes in the parameters."""
    lives, law = estimates.lives, estimates.region.law
    extra = law.quantile(_EXTRA_SHARES * law.cdf(lives.time.max()))
    ages = np.unique(np.concatenate([lives.time, lives.entries.value, extra[extra > 0]]))
    at_risk = lives.count_at_risk(ages)

    def by_slice(law: Distribution) -> Floats:
        shape = (-1,) + (1,) * np.ndim(law.mean)
        hazards = -law.log_survival(ages.reshape(shape))
        return np.asarray(at_risk.reshape(shape) * np.diff(hazards, axis=0, prepend=0))

    return ages, np.maximum(by_slice(law)[:, 0], 0), estimates.region.slopes(by_slice)[:, :, 0].T
