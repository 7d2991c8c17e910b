"""Hjort's chi-squared test of a fitted law, which allows for censoring, truncation and estimation.

Age is cut into cells in which the law expects equal numbers of failures, given who was at risk. The counts
that were seen are held against those, with the covariance that is left after the parameters were fitted.
"""

import numpy as np
from scipy.special import chdtrc

from rolling_stock.stats.arrays import Floats
from rolling_stock.stats.laws.base import Distribution
from rolling_stock.stats.life.estimates import Estimates, Region
from rolling_stock.stats.lives import Lives

LEAST_FAILURES = 8
_MOST_CELLS = 8
# Extra ages, dense near 0 where the scores change fastest, as shares of the failure probability.
_EXTRA_SHARES = np.linspace(0, 1, 100)[1:-1] ** 2
_PIECES = (4, 10_000)
_GOLDEN = (5**0.5 - 1) / 2


def goodness_of_fit(estimates: Estimates) -> float | None:
    """The p-value for a single group."""
    failures = int(estimates.lives.failures.count[0])
    if failures < LEAST_FAILURES:
        return None
    with np.errstate(all="ignore"):
        lives = _tested_lives(estimates.lives, estimates.region)
        if not len(lives.failures.value):
            return 0.0
        ages, expected, scores = _expected_failures(lives, estimates.region)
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


def _tested_lives(lives: Lives, region: Region) -> Lives:
    law = region.law
    if not region.family.smooth:
        # The failures at a uniform's ends set those ends. Given them, the others still follow the law.
        inside = ~(lives.failed & np.isin(lives.time, list(law.params.values())))
        return Lives.of(lives.time, lives.failed, entry=lives.entry, count=lives.count * inside)
    return _shared_out(lives, law) if lives.left is not None and lives.between[0].sizes.any() else lives


def _shared_out(lives: Lives, law: Distribution) -> Lives:
    """Each inexact failure in pieces, laid over its interval as the law expects. That makes the test cautious."""
    inexact = lives.left != lives.time
    (left, right, entry), position = np.unique(
        [lives.between[0].value, lives.between[1].value, lives.entry[inexact]], axis=1, return_inverse=True
    )
    count = np.bincount(position.ravel(), lives.count[inexact])
    pieces = np.clip(count, *_PIECES).astype(np.intp)
    row = np.repeat(np.arange(len(count)), pieces)
    # Offsets that differ by row keep the pieces of similar intervals from piling up.
    through = (np.arange(len(row)) - (np.cumsum(pieces) - pieces)[row] + (0.5 + row * _GOLDEN) % 1) / pieces[
        row
    ]
    low, high = law.cdf(left)[row], law.cdf(right)[row]
    ages = np.clip(law.quantile(low + through * (high - low)), np.nextafter(left, np.inf)[row], right[row])
    added = (ages, np.ones(len(row), dtype=bool), entry[row], (count / pieces)[row])
    kept = (column[~inexact] for column in (lives.time, lives.failed, lives.entry, lives.count))
    time, failed, entries, counts = map(np.concatenate, zip(kept, added, strict=True))
    return Lives(time, failed, entries, counts, np.array([len(time)]))


def _expected_failures(lives: Lives, region: Region) -> tuple[Floats, Floats, Floats]:
    """Fine slices of age: each one's end, its expected failures, and their slopes in the parameters."""
    law = region.law
    extra = law.quantile(_EXTRA_SHARES * law.cdf(lives.time.max()))
    ages = np.unique(np.concatenate([lives.time, lives.entries.value, extra[extra > 0]]))
    at_risk = lives.count_at_risk(ages)

    def by_slice(law: Distribution) -> Floats:
        shape = (-1,) + (1,) * np.ndim(law.mean)
        hazards = -law.log_survival(ages.reshape(shape))
        return np.asarray(at_risk.reshape(shape) * np.diff(hazards, axis=0, prepend=0))

    scores = region.slopes(by_slice)[:, :, 0].T if region.family.smooth else np.zeros((1, len(ages)))
    return ages, np.maximum(by_slice(law)[:, 0], 0), scores
