"""Whether a difference between counts, totals or means exceeds chance."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import betainc, ndtr, stdtr


@dataclass(frozen=True)
class Moments:
    count: float = 0
    total: float = 0
    squares: float = 0


def binomial_tail(events: ArrayLike, total: ArrayLike, share: ArrayLike) -> NDArray[np.float64]:
    """The chance of at least `events` of `total`. Fractions are allowed, for counts deflated by dispersion."""
    count = np.asarray(events, dtype=float)
    tail = betainc(count, np.asarray(total, dtype=float) - count + 1, np.asarray(share, dtype=float))
    return np.where(count > 0, tail, 1.0)


def rates_differ(first: float, second: float, first_share: float, dispersion: float = 1) -> float:
    """The two-sided p-value of two counts, where the first had `first_share` of the exposure."""
    counts = np.array([first, second]) / dispersion
    return min(1.0, 2 * float(binomial_tail(counts, counts.sum(), [first_share, 1 - first_share]).min()))


def totals_differ(first: Moments, second: Moments, first_share: float, dispersion: float = 1) -> float:
    """The same for sums of random amounts, as if each amount had fallen on either side by lot."""
    variance = dispersion * first_share * (1 - first_share) * (first.squares + second.squares)
    surplus = first.total - first_share * (first.total + second.total)
    return 2 * float(ndtr(-abs(surplus) / math.sqrt(variance))) if variance > 0 else 1.0


def means_differ(first: Moments, second: Moments) -> float:
    """Student's test, with the larger of the pooled and the separate variances, since repair times are skewed."""
    if min(first.count, second.count) < 2:
        return 1.0
    spreads = [max(0.0, side.squares - side.total**2 / side.count) for side in (first, second)]
    freedom = first.count + second.count - 2
    pooled = sum(spreads) / freedom * (1 / first.count + 1 / second.count)
    separate = spreads[0] / (first.count * (first.count - 1)) + spreads[1] / (
        second.count * (second.count - 1)
    )
    difference = abs(first.total / first.count - second.total / second.count)
    variance = max(pooled, separate)
    return 2 * float(stdtr(freedom, -difference / math.sqrt(variance))) if variance > 0 else 1.0


def serial_dispersion(events: ArrayLike, exposure: ArrayLike, fewest_pairs: int = 6) -> float:
    """How many times more than Poisson counts vary between neighbouring periods. Never below 1."""
    counts, exposed = np.asarray(events, dtype=float), np.asarray(exposure, dtype=float)
    total = counts[1:] + counts[:-1]
    usable = (total > 0) & (exposed[1:] > 0) & (exposed[:-1] > 0)
    if usable.sum() < fewest_pairs:
        return 1.0
    share = exposed[1:][usable] / (exposed[1:] + exposed[:-1])[usable]
    expected = total[usable] * share
    return max(1.0, float(np.mean((counts[1:][usable] - expected) ** 2 / (expected * (1 - share)))))


def discoveries(p_values: ArrayLike, false_share: float) -> NDArray[np.bool_]:
    """Benjamini and Hochberg's choice, of which `false_share` at most is expected to be wrong."""
    p = np.asarray(p_values, dtype=float)
    ordered = np.sort(p)
    passing = ordered[ordered <= false_share * np.arange(1, p.size + 1) / max(p.size, 1)]
    return p <= passing[-1] if passing.size else np.zeros(p.shape, bool)
