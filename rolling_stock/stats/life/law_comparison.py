"""Every law against the same lives: each one's test of fit, the ranking, and whether two populations show."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import isnan

import numpy as np

from rolling_stock.stats.arrays import Flags, Floats
from rolling_stock.stats.laws import DISTRIBUTIONS
from rolling_stock.stats.laws.mixture import MIXTURE
from rolling_stock.stats.life.estimates import Estimates, estimate
from rolling_stock.stats.life.goodness import goodness_of_fit
from rolling_stock.stats.life.intervals import Method
from rolling_stock.stats.life.life_fit import LifeFit, describe
from rolling_stock.stats.life.ranking import Ranking, rank
from rolling_stock.stats.lives import Lives

POOR_FIT = 0.05
# The search for a mixture is slow, and is spared where the best single law passes its test with ease.
_EASY_PASS = 0.25
# Schwarz's price of the mixture's parameters, but no less than keeps false finds rare in a small sample.
_LEAST_GAIN = 7.0


@dataclass(frozen=True)
class Contest:
    """Arrays are `[candidate, group]`."""

    candidates: Sequence[Estimates]
    ranking: Ranking
    p_values: Floats
    listed: Flags
    """False for a mixture in a group that shows no two populations."""


@dataclass(frozen=True)
class RankedFit:
    fit: LifeFit
    delta_aicc: float
    plausible: bool
    fit_p_value: float | None


def hold_contest(lives: Lives) -> Contest:
    candidates = [estimate(lives, name) for name in DISTRIBUTIONS]
    p_values, groups = np.array([_p_values(one, one.found) for one in candidates]), np.arange(lives.groups)
    # A uniform's ends hug any sample, so its likelihood alone may not put it first.
    barred = np.array([not one.region.family.smooth for one in candidates])[:, None] & ~(p_values >= POOR_FIT)
    barred &= np.arange(len(candidates))[:, None] == rank(candidates).order[0]
    barred &= np.sum([one.found for one in candidates], axis=0) > 1
    best = rank(candidates, barred).order[0]

    mixture = estimate(lives, MIXTURE.law.name, p_values[best, groups] < _EASY_PASS)
    gain = mixture.loglik - np.array([one.loglik for one in candidates])[best, groups]
    extra = mixture.freedom - np.array([one.freedom for one in candidates])[best]
    shows = gain > np.maximum(_LEAST_GAIN, extra / 2 * np.log(np.maximum(lives.failures.count, 1)))
    listed = np.ones(p_values.shape, dtype=bool)
    if shows.any():
        candidates.append(mixture)
        p_values = np.vstack([p_values, _p_values(mixture, shows)])
        barred, listed = np.vstack([barred, ~shows]), np.vstack([listed, shows])
    return Contest(candidates, rank(candidates, barred), p_values, listed)


def alone(estimates: Estimates, *, tested: bool) -> Contest:
    p_values = _p_values(estimates, estimates.found & tested)[None]
    return Contest([estimates], rank([estimates]), p_values, np.ones(p_values.shape, dtype=bool))


def _p_values(estimates: Estimates, wanted: Flags) -> Floats:
    p_values = np.full(len(wanted), np.nan)
    for group in np.flatnonzero(wanted):
        p_values[group] = goodness_of_fit(estimates.part(slice(group, group + 1)))
    return p_values


def ranked_fits(lives: Lives, distribution: str | None, intervals: Method) -> list[list[RankedFit]]:
    """Each group's fits, best first."""
    contest = (
        hold_contest(lives) if distribution is None else alone(estimate(lives, distribution), tested=True)
    )
    ranking = contest.ranking
    fits = [
        dict(zip(np.flatnonzero(listed).tolist(), describe(one.select(listed), intervals), strict=True))
        for one, listed in zip(contest.candidates, contest.listed, strict=True)
    ]

    def ranked(position: int, group: int) -> RankedFit:
        cell = position, group
        p_value = None if isnan(contest.p_values[cell]) else float(contest.p_values[cell])
        return RankedFit(
            fits[position][group], float(ranking.delta[cell]), bool(ranking.plausible[cell]), p_value
        )

    return [
        [ranked(position, group) for position in order if contest.listed[position, group]]
        for group, order in enumerate(ranking.order.T)
    ]


def none_fits(ranked: Sequence[RankedFit]) -> bool:
    """Whether the best law and all that are close to it fail their tests. A worse law passes only by luck."""
    close = [one.fit_p_value for one in ranked if one.plausible]
    return bool(close) and all(p_value is not None and p_value < POOR_FIT for p_value in close)
