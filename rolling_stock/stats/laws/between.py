"""Any law's estimator for samples in which some failures are known only to lie between two ages."""

from dataclasses import replace
from functools import partial

import numpy as np

from rolling_stock.language.text import tr
from rolling_stock.stats.arrays import Flags, Floats
from rolling_stock.stats.laws import obstacles
from rolling_stock.stats.laws.base import Family, Maximum, Obstacles
from rolling_stock.stats.laws.mixture import MIXTURE
from rolling_stock.stats.laws.normal import NORMAL, TRUNCATED_NORMAL
from rolling_stock.stats.lives import Lives, middles
from rolling_stock.stats.solvers import Slopes, climb, differences

# A spread e**9 times that of the intervals' middles cannot be told from an infinite one. The truncated
# normal loses its digits sooner, as it becomes the exponential.
_FLATTEST, _FLATTEST_TRUNCATED = 9.0, 4.0


def for_intervals(family: Family) -> Family:
    if family is MIXTURE:
        return family
    return replace(family, obstacles=partial(_obstacles, family), maximise=partial(_maximise, family))


def _obstacles(family: Family, lives: Lives) -> Obstacles:
    if not family.smooth:
        reason = tr("It is fitted only to failures whose ages are known.")
        return [(np.ones(lives.groups, dtype=bool), reason)]
    has_spread = len(family.law.parameter_names()) > 1
    return [*[obstacles.one_common_age(lives)] * has_spread, *_opening(family).obstacles(middles(lives))]


def _opening(family: Family) -> Family:
    """The two normals have the same coordinates."""
    return NORMAL if family is TRUNCATED_NORMAL else family


def _maximise(family: Family, lives: Lives) -> Maximum:
    start = _opening(family).maximise(middles(lives))
    size = len(start.point)

    def loglik(point: Floats, needed: Flags) -> Slopes:
        some, anchor = lives.select(needed), start.anchor[needed]

        def height(at: Floats) -> Floats:
            # A law with one coordinate gets an idle second one, whose peak is at 0.
            return np.asarray(family.law_at(at[:size], anchor).loglik(some) - (at[size:] ** 2).sum(axis=0))

        value, gradient, hessian = differences(height, point[:, needed])
        slopes = np.full((6, lives.groups), np.nan)
        slopes[:, needed] = [value, *gradient, *hessian[0], hessian[1, 1]]
        return Slopes(*slopes)

    first = np.concatenate([start.point, np.zeros((2 - size, lives.groups))])
    flattest = _FLATTEST_TRUNCATED if family is TRUNCATED_NORMAL else _FLATTEST
    point, height, information = climb(loglik, first, first[1] - flattest)
    return Maximum(start.anchor, point[:size], information[:size, :size], height)
