"""Which rows of monthly counts have left their own past, since when, and whether by a step or a drift.

A generalised likelihood-ratio test over the starts (Höhle and Paul 2008), with earlier outbreaks left out (Farrington).
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import stdtr

from rolling_stock.stats.arrays import Flags, Floats, Positions
from rolling_stock.stats.monitoring.baseline import (
    CHANGE,
    TREND,
    WAVE,
    Fit,
    Prior,
    Scatter,
    at_least,
    regress,
    rough_dispersion,
    scores,
)  # fmt: skip

RECENT_MONTHS, LONGEST_MONTHS = 3, 24
FEWEST_EARLIER_MONTHS = 6
_DRIFT_MONTHS = (6, 9, 12, 15, 18, 21, 24)
# The search over starts is worth so many independent tests. Recent ones are given more of the chance.
_RECENT_TRIES, _OLDER_TRIES = 3, 9
_WORTH_FITTING = 2.0
_SHARED_WAVE = 0.05
_OWN_WAVE_EVIDENCE = 6.0  # The 95 % point of chi-squared with two degrees of freedom.
_MONTHS_TO_SHARE_A_WAVE = 24
_OUTBREAK_CHANCE = 0.002
_CONVINCING_ODDS = 8.0

Course = Literal["continues", "ended", "unclear"]


@dataclass(frozen=True)
class Shift:
    row: int
    shape: Floats
    """For each month, how much of the change it has: from 0 before it, to 1."""
    ratio: float
    """By the last month."""
    z: float
    chance: float
    """That of so strong a change in this direction, somewhere in a steady row."""
    usual: Floats
    """Each month's mean, had there been no change."""

    @property
    def rose(self) -> bool:
        return self.ratio > 1

    @property
    def months(self) -> int:
        return int((self.shape > 0).sum())

    @property
    def is_drift(self) -> bool:
        return bool(self.shape[-self.months] < 1)


def is_testable(exposure: Floats) -> Flags:
    exposed = exposure > 0
    return np.asarray((exposed[:, :-RECENT_MONTHS].sum(axis=1) >= FEWEST_EARLIER_MONTHS) & exposed[:, -1])


class Scan:
    """A row a group, a column a month. The first row is the whole, which lends its season to those that show none.

    `trend_a_year` and `wave` say how large a slow trend and a season are usual.
    """

    def __init__(self, events: Floats, exposure: Floats, trend_a_year: float, wave: float) -> None:
        self.events, self.exposure = events, exposure.copy()
        self._shapes = _shapes(events.shape[1])
        self._prior = vague = Prior.vague(len(events), trend_a_year, wave)
        self._kept = used = exposure > 0
        dispersion, is_recent = np.ones(len(events)), np.arange(events.shape[1], 0, -1) <= RECENT_MONTHS
        for turn in range(3):
            fit = self._likeliest(dispersion)
            self.scatter = Scatter.around(events, fit.mean, self._kept)
            dispersion = self.scatter.dispersion if turn else rough_dispersion(events, fit.mean, self._kept)
            is_usual = at_least(events, fit.mean, dispersion[:, None] * fit.mean) > _OUTBREAK_CHANCE
            self._kept = used & (is_usual | is_recent)
        self.whole_usual: Floats = fit.usual[0]
        """The first row's months, without its likeliest change."""
        self._prior = _with_shared_wave(vague, fit, used.sum(axis=1) >= _MONTHS_TO_SHARE_A_WAVE)

    def shifts(self, rows: Iterable[int]) -> dict[int, Shift]:
        """The likeliest change of each of these rows that shows any sign of one which lasts."""
        chosen = np.fromiter(rows, dtype=np.intp)
        weight = self._weight(chosen)
        steady = self._fit(chosen, 0 * weight)
        signs = np.abs(scores(self.events[chosen], weight, steady, self._shapes)) * self._allowed(chosen)
        at, shape = np.nonzero(
            (signs > _WORTH_FITTING) & (signs > 0.6 * signs.max(axis=1, keepdims=True, initial=0))
        )
        tried: dict[int, list[Shift]] = {}
        for one in self._tested(chosen[at], self._shapes[shape], steady.misfit[at]):
            tried.setdefault(one.row, []).append(one)
        found = {}
        for row, own in tried.items():
            best, *others = sorted(own, key=lambda one: (one.chance, -abs(one.z)))
            # A longer look would only dilute a change that is over, but a new one may follow it.
            recent = (one for one in others if one.months <= RECENT_MONTHS and not self._is_over(one))
            if lasting := (next(recent, None) if self._is_over(best) else best):
                found[row] = lasting
        return found

    def retest(
        self,
        row: int,
        shape: Floats,
        *,
        events: Floats | None = None,
        exposure: Floats | None = None,
        trend_a_year: float | None = None,
    ) -> Shift:
        """One shape again, in one row, with other counts, another exposure or a freer trend."""
        rows = np.array([row])
        counts = self.events[rows] if events is None else events[None]
        given = self.exposure[rows] if exposure is None else exposure[None]
        prior = Prior(self._prior.centre[rows], self._prior.covariance[rows])
        if trend_a_year:
            prior.covariance[:, TREND, TREND] = trend_a_year**2
        steady, fit = (
            regress(counts, given, one[None], self._weight(rows) * (given > 0), prior)
            for one in (0 * shape, shape)
        )
        return self._shift(row, shape, fit, 0, steady.misfit[0])

    def earlier_trend(self, row: int, shape: Floats) -> float:
        """That of the months before the change, in standard errors."""
        rows = np.array([row])
        weight = self._weight(rows) * (shape == 0)
        prior = Prior(self._prior.centre[rows], self._prior.covariance[rows])
        prior.covariance[:, TREND, TREND] = 1
        fit = regress(self.events[rows], self.exposure[rows], 0 * weight, weight, prior)
        return float(fit.coefficients[0, TREND] / np.sqrt(fit.covariance[0, TREND, TREND]))

    def _weight(self, rows: Positions) -> Floats:
        return np.asarray(self._kept[rows] / self.scatter.dispersion[rows, None])

    def _fit(self, rows: Positions, shapes: Floats) -> Fit:
        prior = Prior(self._prior.centre[rows], self._prior.covariance[rows])
        return regress(self.events[rows], self.exposure[rows], shapes, self._weight(rows), prior)

    def _likeliest(self, dispersion: Floats) -> Fit:
        """Scatter is measured around it, or a large change would pass for scatter."""
        weight = self._kept / dispersion[:, None]
        steady = regress(self.events, self.exposure, 0 * weight, weight, self._prior)
        signs = np.abs(scores(self.events, weight, steady, self._shapes)) * self._allowed(
            np.arange(len(weight))
        )
        shapes = self._shapes[signs.argmax(axis=1)] * (signs.max(axis=1, keepdims=True) > _WORTH_FITTING)
        return regress(self.events, self.exposure, shapes, weight, self._prior)

    def _allowed(self, rows: Positions) -> Flags:
        """A change needs a past, and cannot be said to begin in a month that the log does not cover."""
        exposed, firsts = self.exposure[rows] > 0, (self._shapes > 0).argmax(axis=1)
        has_past = exposed @ (self._shapes == 0).T.astype(float) >= FEWEST_EARLIER_MONTHS
        return np.asarray(has_past & exposed[:, firsts] & exposed[:, -1:])

    def _tested(self, rows: Positions, shapes: Floats, steady: Floats) -> list[Shift]:
        fit = self._fit(rows, shapes)
        return [self._shift(int(row), shapes[at], fit, at, steady[at]) for at, row in enumerate(rows)]

    def _shift(self, row: int, shape: Floats, fit: Fit, at: int, steady: float) -> Shift:
        months, size = int((shape > 0).sum()), fit.coefficients[at, CHANGE]
        z = np.sqrt(max(0, steady - fit.misfit[at]) / self.scatter.runs(row, months))
        # The dispersion is itself estimated, which fattens the tails as in Student's test.
        chance = stdtr(self.scatter.freedom[row], -z) * (
            _RECENT_TRIES if months <= RECENT_MONTHS else _OLDER_TRIES
        )
        return Shift(row, shape, float(np.exp(size)), float(z * np.sign(size)), float(chance), fit.usual[at])

    def _is_over(self, shift: Shift) -> bool:
        """Whether its last months are much likelier at the usual rate. Of many stretches, stronger odds are asked."""
        seen, usual = (
            np.cumsum(one[::-1])[: shift.months - 1] for one in (self.events[shift.row], shift.usual)
        )
        dispersion = self.scatter.dispersion[shift.row]
        odds = _CONVINCING_ODDS ** (1 if shift.months <= RECENT_MONTHS else 1.7)
        return any(
            course(shift.ratio, *pair, odds) == "ended"
            for pair in zip(seen / dispersion, usual / dispersion, strict=True)
        )


def course(ratio: float, observed: float, expected: float, convincing: float = _CONVINCING_ODDS) -> Course:
    """Whether a count is much likelier at the shifted rate, or at the usual one."""
    odds = observed * np.log(ratio) - (ratio - 1) * expected
    beyond = (observed - expected) * np.sign(ratio - 1) / np.sqrt(max(expected, 0.25))
    # A count between the two rates, and far from both, is no return to normal.
    if odds > np.log(convincing) or beyond > 3:
        return "continues"
    return "ended" if odds < -np.log(convincing) and beyond < 1.5 else "unclear"


def _shapes(width: int) -> Floats:
    left = np.arange(width, 0, -1)
    steps = [left <= months for months in range(1, LONGEST_MONTHS + 1)]
    drifts = [((months + 1 - left) / months).clip(0) for months in _DRIFT_MONTHS]
    return np.array([*steps, *drifts], dtype=float)


def _with_shared_wave(vague: Prior, fit: Fit, has_two_years: Flags) -> Prior:
    centre, shared = vague.centre.copy(), vague.covariance.copy()
    centre[:, WAVE] = fit.coefficients[0, WAVE]
    shared[:, WAVE, WAVE] = fit.covariance[0, WAVE, WAVE] + _SHARED_WAVE**2 * np.eye(2)
    gap = (fit.coefficients - centre)[:, WAVE]
    evidence = np.einsum("gi,gij,gj->g", gap, np.linalg.inv((fit.covariance + shared)[:, WAVE, WAVE]), gap)
    borrows = (evidence < _OWN_WAVE_EVIDENCE) & has_two_years
    borrows[0] = False
    return Prior(centre * borrows[:, None], np.where(borrows[:, None, None], shared, vague.covariance))
