"""Many rows of monthly counts at once, each as a level, a slow trend, a yearly wave and one change.

A quasi-Poisson regression. The change has a given shape over the months, and only its size is fitted.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import betainc, ndtri

from rolling_stock.stats.arrays import Flags, Floats

TREND, WAVE, CHANGE = 1, slice(2, 4), 4
"""Where these stand among the coefficients, after the level."""
_POOLED_MONTHS = 12


@dataclass(frozen=True)
class Prior:
    """A row a group. On the log scale, and it decides only where the counts are too few to."""

    centre: Floats
    covariance: Floats

    @classmethod
    def vague(cls, rows: int, trend_a_year: float, wave: float) -> "Prior":
        spreads = np.array([30, trend_a_year, wave, wave, 3])
        return cls(np.zeros((rows, 5)), np.tile(np.diag(spreads**2), (rows, 1, 1)))


@dataclass(frozen=True)
class Fit:
    coefficients: Floats
    covariance: Floats
    mean: Floats
    usual: Floats
    """The mean, had there been no change."""
    misfit: Floats
    """The scaled deviance, with the prior's penalty."""


def regress(counts: Floats, exposure: Floats, shape: Floats, weight: Floats, prior: Prior) -> Fit:
    """Newton's method. `weight` is 0 for a month that is left out, and else one over the dispersion."""
    terms, precision = _terms(counts.shape[1]), np.linalg.inv(prior.covariance)
    products = np.einsum("ti,tj->tij", terms, terms).reshape(len(terms), -1)
    rate = ((counts * weight).sum(axis=1) + 0.01) / (exposure * weight).sum(axis=1).clip(1e-9)
    offset, found, information = exposure * rate[:, None], prior.centre.copy(), np.empty_like(precision)
    for _ in range(40):
        usual = offset * np.exp(found[:, :CHANGE] @ terms.T)
        mean = usual * np.exp(found[:, CHANGE:] * shape)
        weighted, residual = weight * mean, weight * (counts - mean)
        information[:, :CHANGE, :CHANGE] = (weighted @ products).reshape(-1, 4, 4)
        information[:, CHANGE, :CHANGE] = information[:, :CHANGE, CHANGE] = (weighted * shape) @ terms
        information[:, CHANGE, CHANGE] = (weighted * shape**2).sum(axis=1)
        covariance, away = np.linalg.inv(information + precision), found - prior.centre
        pull = np.einsum("gij,gj->gi", precision, away)
        slope = np.column_stack([residual @ terms, (residual * shape).sum(axis=1)]) - pull
        step = np.einsum("gij,gj->gi", covariance, slope)
        if np.abs(step).max(initial=0) < 1e-4:
            break
        found = found + step / np.abs(step).max(axis=1, keepdims=True).clip(1)
    misfit = (weight * deviance(counts, mean)).sum(axis=1) + (away * pull).sum(axis=1)
    return Fit(found, covariance, mean, usual, misfit)


def scores(counts: Floats, weight: Floats, steady: Fit, shapes: Floats) -> Floats:
    """Rao's statistic for each row and shape, from the fit with no change. It only picks what is worth fitting."""
    weighted, terms = weight * steady.mean, _terms(counts.shape[1])
    shared = np.stack([(weighted * term) @ shapes.T for term in terms.T], axis=2)
    absorbed = np.einsum("gsi,gij,gsj->gs", shared, steady.covariance[:, :CHANGE, :CHANGE], shared)
    variance = weighted @ (shapes**2).T - absorbed
    return np.asarray((weight * (counts - steady.mean)) @ shapes.T / np.sqrt(variance.clip(1e-9)))


def deviance(counts: Floats, mean: Floats) -> Floats:
    return np.asarray(2 * (counts * np.log(counts.clip(1e-12) / mean.clip(1e-12)) - counts + mean))


def _terms(months: int) -> Floats:
    years = np.arange(1 - months, 1) / 12
    return np.column_stack([np.ones(months), years, np.cos(2 * np.pi * years), np.sin(2 * np.pi * years)])


@dataclass(frozen=True)
class Scatter:
    """How much more than Poisson's each row's months vary."""

    dispersion: Floats
    correlation: Floats
    """Of neighbouring months."""
    freedom: Floats

    @classmethod
    def around(cls, counts: Floats, mean: Floats, used: Flags) -> "Scatter":
        """Pearson's, drawn toward the rows' median, which is all that a rare component has to go by."""
        # A month that expects less than one event says little about scatter, and must not weigh as much.
        scale, months = mean.clip(1), used.sum(axis=1)
        residual = used * (counts - mean) / np.sqrt(scale)
        worth = (used * mean / scale).sum(axis=1) * (months - 4).clip(1) / months.clip(1)
        squares = (residual**2).sum(axis=1)
        correlation = (residual[:, 1:] * residual[:, :-1]).sum(axis=1) / squares.clip(1e-9)
        lent = min(_POOLED_MONTHS, worth.sum() / 4)
        median = np.median(squares / worth.clip(1e-9))
        dispersion = ((squares + lent * median) / (worth + lent).clip(1e-9)).clip(1)
        extra = 1 - 1 / dispersion
        return cls(dispersion, correlation.clip(0, extra), (worth + lent).clip(3) / extra.clip(1e-2) ** 2)

    def runs(self, row: int, months: int) -> float:
        """How much more the sum of so many neighbouring months varies than that of unrelated ones."""
        lags = np.arange(1, months)
        return float(1 + 2 * ((1 - lags / months) * self.correlation[row] ** lags).sum())


def rough_dispersion(counts: Floats, mean: Floats, used: Flags) -> Floats:
    """From the median step between months, since a large outbreak would hide in the scatter that it causes."""
    pairs = used[:, 1:] & used[:, :-1]
    steps = np.sort(np.where(pairs, np.abs(np.diff((counts - mean) / np.sqrt(mean.clip(1)))), np.inf), axis=1)
    middle = steps[np.arange(len(steps)), pairs.sum(axis=1) // 2]
    return np.where(pairs.any(axis=1), (middle / (ndtri(0.75) * np.sqrt(2))) ** 2, 1).clip(1)


def at_least(count: Floats, mean: Floats, variance: Floats) -> Floats:
    """The negative binomial's upper tail."""
    mean = mean.clip(1e-9)
    extra = (variance / mean - 1).clip(1e-6)
    return np.where(count > 0, betainc(count.clip(1e-9), mean / extra, extra / (1 + extra)), 1.0)


def never_falling(values: Floats, weights: Floats) -> Floats:
    """Isotonic regression by the max-min formula. scipy's would be slow to import."""
    total, weight = (np.r_[0, np.cumsum(one)] for one in (values * weights, weights))
    first, last = np.ogrid[: len(values), : len(values)]
    means = (total[last + 1] - total[first]) / np.where(
        last >= first, weight[last + 1] - weight[first], np.nan
    )
    least_ahead = np.minimum.accumulate(means[:, ::-1], axis=1)[:, ::-1]
    return np.asarray(np.nanmax(least_ahead, axis=0))
