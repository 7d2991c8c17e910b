"""Forecasts of monthly counts, each tested on the months already past.

Arrays have a row a component and a column a month. In a forecast's array, column t holds what would have
been said at the end of month t, from nothing later.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rolling_stock_plugins.failure_forecast.counts import CountLaw, Floats
from rolling_stock_plugins.failure_forecast.levels import METHODS, Method, Rivals, rivals

INTERVAL_LEVEL = 0.9
FEWEST_MONTHS = 3
_BACKTEST_MONTHS = 36
# Until the errors say otherwise, counts are Poisson: this many months' worth of that belief.
_POISSON_PRIOR_MONTHS = 3
# A month that the log covers less than this tests no forecast.
_LEAST_SHARE = 0.5
_RECORD_HALF_LIFE_MONTHS = 8
_SPREAD_HALF_LIFE_MONTHS = 18
_KEENNESS = 1.0
_PRIOR_WEIGHTS = np.array([1, 2, 1, 0.4, 0.3])[:, np.newaxis, np.newaxis]
# The season must win by more than a lucky month would give it.
_SEASON_MARGIN = 4.0


@dataclass(frozen=True)
class Prediction:
    expected: float
    low: int
    high: int
    spares: int


@dataclass(frozen=True)
class Backtest:
    """Errors are root mean squares of the one-month forecasts, in failures."""

    months: int
    weighted_error: float | None
    simple_error: float | None
    month_coverage: float | None
    quarter_coverage: float | None
    error: float | None
    """Of the forecast that is given."""


@dataclass(frozen=True)
class Forecast:
    method: Method
    """The one that weighs most in the blend."""
    month: Prediction
    quarter: Prediction
    backtest: Backtest
    seasonal: bool


class _Trials:
    """What came in the `span` months after each month, where the log shows it."""

    def __init__(self, failures: Floats, covered: Floats, span: int) -> None:
        self.span = span
        self.actual = _following(failures, span)
        self.share = _following(covered, span) / span
        months = np.arange(len(covered))
        self._counts = (
            (self.share >= _LEAST_SHARE)
            & (months + span < len(months))
            & (np.cumsum(covered > 0) >= FEWEST_MONTHS)
        )
        self.recent = self._counts & (months + span >= len(months) - _BACKTEST_MONTHS)

    def known_by_then(self, scores: Floats, half_life: float) -> Floats:
        """For each month, the fading sum of the scores of forecasts whose months were over by its end."""
        months = np.arange(len(self._counts))
        age = months - months[:, np.newaxis] - self.span
        sums: Floats = np.where(self._counts, scores, 0) @ ((age >= 0) * 0.5 ** (abs(age) / half_life))
        return sums

    def loss(self, expected: Floats) -> Floats:
        """Squared errors on the scale of roots, where a Poisson count's are 1 on average."""
        miss: Floats = np.sqrt(self.actual + 0.375) - np.sqrt(expected * self.share + 0.375)
        return 4 * miss**2

    def errors(self, expected: Floats) -> Sequence[float | None]:
        misses = ((self.actual - expected * self.share) ** 2)[:, self.recent]
        return np.sqrt(misses.mean(axis=1)).tolist() if misses.size else [None] * len(misses)


def forecast(
    failures: Floats, fleet_size: Floats, lengths: Floats, service_level: float, covered: Floats | None = None
) -> list[Forecast]:
    """`lengths` are the months' relative lengths, and go on for three months beyond the data.

    `covered` is the share of each month that the log covers.
    """
    covered = np.ones(failures.shape[1]) if covered is None else covered
    months, quarters = _Trials(failures, covered, 1), _Trials(failures, covered, 3)
    plain, seasonal = rivals(failures, fleet_size, lengths, covered)
    (plain_weights, without), (seasonal_weights, with_season) = (
        _blend(plain, months),
        _blend(seasonal, months),
    )
    gain = months.loss(without[..., 0]) - months.loss(with_season[..., 0])
    in_season = months.known_by_then(gain, _BACKTEST_MONTHS) > _SEASON_MARGIN
    weights = np.where(in_season, seasonal_weights, plain_weights)
    ahead = np.where(in_season[..., np.newaxis], with_season, without)
    memory = 1 / (weights / plain.memory).sum(axis=0)
    (month, month_coverage), (quarter, quarter_coverage) = (
        _predict(trials, ahead[..., : trials.span].sum(axis=-1), memory, service_level)
        for trials in (months, quarters)
    )
    simple, weighted, own = (months.errors(one[..., 0]) for one in (*plain.ahead[:2], ahead))
    tested = int(months.recent.sum())
    return [
        Forecast(
            METHODS[weights[:, row, -1].argmax()],
            month[row],
            quarter[row],
            Backtest(
                tested, weighted[row], simple[row], month_coverage[row], quarter_coverage[row], own[row]
            ),
            bool(in_season[row, -1]),
        )
        for row in range(len(failures))
    ]


def _blend(among: Rivals, trials: _Trials) -> tuple[Floats, Floats]:
    """Weights by each rival's recent record, and the forecast that they give. After a shift, short memories win."""
    losses = trials.known_by_then(trials.loss(among.ahead[..., 0]), _RECORD_HALF_LIFE_MONTHS)
    tested = trials.known_by_then(np.ones_like(trials.share), _RECORD_HALF_LIFE_MONTHS)
    best = losses.min(axis=0)
    noise = np.maximum(best / np.maximum(tested, 1), 1)
    weights = _PRIOR_WEIGHTS * np.exp(-_KEENNESS * (losses - best) / noise)
    weights /= weights.sum(axis=0)
    return weights, (weights[..., np.newaxis] * among.ahead).sum(axis=0)


def _following(values: Floats, span: int) -> Floats:
    padded = np.concatenate([values[..., 1:], np.zeros((*values.shape[:-1], span))], axis=-1)
    sums: Floats = sliding_window_view(padded, span, axis=-1).sum(axis=-1)
    return sums


def _predict(
    trials: _Trials, expected: Floats, memory: Floats, service_level: float
) -> tuple[list[Prediction], Sequence[float | None]]:
    # A spell without failures does not make the next one impossible.
    mean = np.maximum(expected, 0.5 * trials.span / memory)
    poisson_ratio = 1 + trials.span / memory
    seen = np.maximum(mean * trials.share, 1e-12)
    surprises, tested = (
        trials.known_by_then(scores, _SPREAD_HALF_LIFE_MONTHS) + _POISSON_PRIOR_MONTHS
        for scores in ((trials.actual - seen) ** 2 / (seen * poisson_ratio), np.ones_like(trials.share))
    )
    ratio = np.maximum(poisson_ratio * surprises / tested, 1)

    low, high = CountLaw(seen[:, trials.recent], ratio[:, trials.recent]).interval(INTERVAL_LEVEL)
    actual = trials.actual[:, trials.recent]
    held = (low <= actual) & (actual <= high)
    law = CountLaw(mean[:, -1], ratio[:, -1])
    last = zip(expected[:, -1], *law.interval(INTERVAL_LEVEL), law.quantile(service_level), strict=True)
    predictions = [Prediction(float(centre), int(a), int(b), int(stock)) for centre, a, b, stock in last]
    return predictions, held.mean(axis=1).tolist() if held.size else [None] * len(held)
