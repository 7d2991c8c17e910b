"""What earlier months predict for later ones, for many rows of monthly counts at once.

A quasi-Poisson regression on a slow trend and a yearly wave, with earlier outbreaks left out.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import betainc, ndtri, stdtr

from rolling_stock.stats.arrays import Flags, Floats

# Prior spreads, on the log scale. They decide only where the counts are too few to.
_TREND_A_YEAR = 0.15
_ANY_WAVE = 0.4
_SHARED_WAVE = 0.05
# The 95 % point of chi-squared with two degrees of freedom.
_OWN_WAVE_EVIDENCE = 6.0
_MONTHS_TO_SHARE_A_WAVE = 24
_OUTBREAK_CHANCE = 0.002
_POOLED_MONTHS = 12


@dataclass(frozen=True)
class Baseline:
    """A row a group. `mean` holds one event more than was seen, so that an empty past does not predict 0."""

    mean: Floats
    events: Floats
    covariance: Floats
    dispersion: Floats
    correlation: Floats
    freedom: Floats

    @property
    def expected(self) -> Floats:
        return np.asarray(self.mean * (self.events / (self.events + 1))[:, None])

    def tails(self, counts: Floats, months: int) -> tuple[Floats, Floats]:
        """The chances of at least, and of at most, so many events in the last `months` months.

        The first is a mid-p value: with whole counts, the plain one spends only half of the chance allowed.
        """
        seen, means = counts[:, -months:].sum(axis=1), self.mean[:, -months:]
        gradient = means @ _terms(counts.shape[1])[-months:]
        lags = np.arange(1, months)
        runs = 1 + 2 * ((1 - lags / months) * self.correlation[:, None] ** lags).sum(axis=1)
        unsure = np.einsum("gi,gij,gj->g", gradient, self.covariance, gradient)
        mean = means.sum(axis=1)
        variance = runs * (self.dispersion * mean + unsure)
        fewer = mean * self.events / (self.events + 1)
        high = (_at_least(seen, mean, variance) + _at_least(seen + 1, mean, variance)) / 2
        low = 1 - _at_least(seen + 1, fewer, variance)
        # The dispersion is itself estimated, which fattens the tails as in Student's test.
        high, low = (stdtr(self.freedom, ndtri(np.clip(tail, 1e-300, 1 - 1e-12))) for tail in (high, low))
        return high, low


def fit_baseline(
    counts: Floats, exposure: Floats, others: Floats, others_exposure: Floats, held_out: Flags
) -> Baseline:
    """`held_out` marks the months not to learn from. `others` are all events but the row's own.

    A row takes its season from those, unless it shows one of its own.
    """
    used = (exposure > 0) & ~held_out
    vague = np.tile(np.diag(np.array([1e3, _TREND_A_YEAR, _ANY_WAVE, _ANY_WAVE]) ** 2), (len(counts), 1, 1))
    none = np.zeros((len(counts), 4))
    around = (others_exposure > 0) & ~held_out
    theirs, mean, unsure = _regress(others, others_exposure, around, none, vague, np.ones(len(counts)))
    unsure = unsure * _scatter(others, mean, around)[0].clip(1)[:, None, None]
    centre, shared = theirs * [0, 0, 1, 1], vague.copy()
    shared[:, 2:, 2:] = unsure[:, 2:, 2:] + _SHARED_WAVE**2 * np.eye(2)

    kept, dispersion = used, np.ones(len(counts))
    for turn in range(4):
        own, mean, covariance = _regress(counts, exposure, kept, centre, vague, dispersion)
        dispersion = _dispersion(counts, mean, kept)[0] if turn else _rough_dispersion(counts, mean, kept)
        kept = used & (_at_least(counts, mean, dispersion[:, None] * mean) > _OUTBREAK_CHANCE)
    gap = (own - centre)[:, 2:]
    evidence = np.einsum("gi,gij,gj->g", gap, np.linalg.inv((covariance + shared)[:, 2:, 2:]), gap)
    apart = (evidence > _OWN_WAVE_EVIDENCE) | (used.sum(axis=1) < _MONTHS_TO_SHARE_A_WAVE)
    prior = np.where(apart[:, None, None], vague, shared)
    _, mean, covariance = _regress(counts, exposure, kept, centre, prior, dispersion)
    return Baseline(mean, (counts * kept).sum(axis=1), covariance, *_dispersion(counts, mean, kept))


def _terms(months: int) -> Floats:
    years = np.arange(1 - months, 1) / 12
    return np.column_stack([np.ones(months), years, np.cos(2 * np.pi * years), np.sin(2 * np.pi * years)])


def _regress(
    counts: Floats, exposure: Floats, used: Flags, centre: Floats, prior: Floats, dispersion: Floats
) -> tuple[Floats, Floats, Floats]:
    """Newton's method. Gives the coefficients, every month's mean, and the coefficients' covariance."""
    terms, precision = _terms(counts.shape[1]), np.linalg.inv(prior)
    products = np.einsum("ti,tj->tij", terms, terms).reshape(len(terms), -1)
    share = exposure / (exposure * used).sum(axis=1, keepdims=True).clip(1e-9)
    counts, weight = counts + share, used / dispersion[:, None]
    offset = share * (counts * used).sum(axis=1, keepdims=True)
    found = centre.copy()
    for _ in range(40):
        mean = offset * np.exp(found @ terms.T)
        covariance = np.linalg.inv(((weight * mean) @ products).reshape(-1, 4, 4) + precision)
        slope = (weight * (counts - mean)) @ terms - np.einsum("gij,gj->gi", precision, found - centre)
        step = np.einsum("gij,gj->gi", covariance, slope)
        found += step / np.abs(step).max(axis=1, keepdims=True).clip(1)
        if np.abs(step).max() < 1e-4:
            break
    return found, mean, covariance


def _scatter(counts: Floats, mean: Floats, used: Flags) -> tuple[Floats, Floats, Floats]:
    """Pearson's dispersion, the correlation of neighbouring months, and how many months' worth they rest on."""
    # A month that expects less than one event says little about scatter, and must not weigh as much.
    scale, months = mean.clip(1), used.sum(axis=1)
    residual = used * (counts - mean) / np.sqrt(scale)
    worth = (used * mean / scale).sum(axis=1) * (months - 3).clip(1) / months.clip(1)
    squares = (residual**2).sum(axis=1)
    correlation = (residual[:, 1:] * residual[:, :-1]).sum(axis=1) / squares.clip(1e-9)
    return squares / worth.clip(1e-9), correlation, worth


def _dispersion(counts: Floats, mean: Floats, used: Flags) -> tuple[Floats, Floats, Floats]:
    """Drawn toward the rows' median, which is all that a rare component has to go by."""
    own, correlation, worth = _scatter(counts, mean, used)
    lent = min(_POOLED_MONTHS, worth.sum() / 4)
    dispersion = ((worth * own + lent * np.median(own)) / (worth + lent).clip(1e-9)).clip(1)
    extra = 1 - 1 / dispersion
    return dispersion, correlation.clip(0, extra), (worth + lent).clip(3) / extra.clip(1e-2) ** 2


def _rough_dispersion(counts: Floats, mean: Floats, used: Flags) -> Floats:
    """From the median step between months, since a large outbreak would hide in the scatter that it causes."""
    steps = np.abs(np.diff(2 * (np.sqrt(counts) - np.sqrt(mean)), axis=1))
    pairs = used[:, 1:] & used[:, :-1]
    middle = np.sort(np.where(pairs, steps, np.inf), axis=1)[np.arange(len(steps)), pairs.sum(axis=1) // 2]
    return np.where(pairs.any(axis=1), (middle / (ndtri(0.75) * np.sqrt(2))) ** 2, 1).clip(1)


def _at_least(count: Floats, mean: Floats, variance: Floats) -> Floats:
    """The negative binomial's upper tail."""
    mean = mean.clip(1e-9)
    extra = (variance / mean - 1).clip(1e-6)
    return np.where(count > 0, betainc(count.clip(1e-9), mean / extra, extra / (1 + extra)), 1.0)
