"""Forecasts of monthly counts, each tested on the months already past.

Arrays have a row a component and a column a month. In a forecast's array, column t holds what would have
been said at the end of month t, from nothing later.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rolling_stock_plugins.failure_forecast.counts import CountLaw, Floats

INTERVAL_LEVEL = 0.9
FEWEST_MONTHS = 3
_HALF_LIFE_MONTHS = 12
_SIMPLE_MONTHS = 12
_BACKTEST_MONTHS = 36
# Until the errors say otherwise, counts are Poisson: this many months' worth of that belief.
_POISSON_PRIOR_MONTHS = 3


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


@dataclass(frozen=True)
class Forecast:
    method: Literal["weighted", "simple"]
    month: Prediction
    quarter: Prediction
    backtest: Backtest


@dataclass(frozen=True)
class _Method:
    monthly: Floats
    """Failures expected in a month of average length."""
    memory: Floats
    """How many months' data the estimate is worth."""


def forecast(failures: Floats, fleet_size: Floats, lengths: Floats, service_level: float) -> list[Forecast]:
    """`lengths` are the months' relative lengths, and go on for three months beyond the data."""
    weighted, simple = _weighted(failures, fleet_size, lengths), _simple(failures)
    weighted_misses = (failures[:, 1:] - (weighted.monthly * _ahead(lengths, 1))[:, :-1]) ** 2
    simple_misses = (failures[:, 1:] - simple.monthly[:, :-1]) ** 2
    weighted_sum, simple_sum = (_known_by_then(misses, 1) for misses in (weighted_misses, simple_misses))
    use_weighted = weighted_sum < simple_sum
    memory = np.where(use_weighted, weighted.memory, simple.memory)
    (month, month_coverage), (quarter, quarter_coverage) = (
        _predict(
            failures,
            np.where(use_weighted, weighted.monthly * _ahead(lengths, span), simple.monthly * span),
            memory,
            span,
            service_level,
        )
        for span in (1, 3)
    )
    tested = int(_known_by_then(np.ones_like(simple_misses[:1]), 1)[0, -1])
    errors = [
        np.sqrt(sums[:, -1] / tested).tolist() if tested else [None] * len(month)
        for sums in (weighted_sum, simple_sum)
    ]
    return [
        Forecast(
            "weighted" if use_weighted[row, -1] else "simple",
            month[row],
            quarter[row],
            Backtest(tested, errors[0][row], errors[1][row], month_coverage[row], quarter_coverage[row]),
        )
        for row in range(len(failures))
    ]


def _weighted(failures: Floats, fleet_size: Floats, lengths: Floats) -> _Method:
    """The rate per unit, with older months counting less, times today's fleet."""
    months = np.arange(failures.shape[1])
    age = months - months[:, np.newaxis]
    weights = np.where(age >= 0, 0.5 ** (np.abs(age) / _HALF_LIFE_MONTHS), 0)
    exposure = fleet_size * lengths[: len(months)]
    seen = np.maximum(exposure @ weights, 1e-12)
    memory = seen**2 / np.maximum((exposure @ weights**2) * fleet_size, 1e-12)
    return _Method(failures @ weights / seen * fleet_size, np.maximum(memory, 0.1))


def _simple(failures: Floats) -> _Method:
    months = np.broadcast_to(np.minimum(np.arange(failures.shape[1]) + 1.0, _SIMPLE_MONTHS), failures.shape)
    return _Method(_trailing_sum(failures, _SIMPLE_MONTHS) / months, months)


def _ahead(values: Floats, span: int) -> Floats:
    """The sum over the `span` months after each month of the data."""
    sums: Floats = sliding_window_view(values[1:], span).sum(axis=-1)
    return sums[: len(values) - 3]


def _trailing_sum(values: Floats, months: int) -> Floats:
    padded = np.pad(values, ((0, 0), (months - 1, 0)))
    sums: Floats = sliding_window_view(padded, months, axis=1).sum(axis=-1)
    return sums


def _known_by_then(scores: Floats, span: int) -> Floats:
    """For each month, the sum of the recent scores of forecasts whose `span` months were over by its end."""
    counted = np.where(np.arange(scores.shape[1]) + 1 >= FEWEST_MONTHS, scores, 0)
    return _trailing_sum(np.pad(counted, ((0, 0), (span, 0))), _BACKTEST_MONTHS)


def _predict(
    failures: Floats, expected: Floats, memory: Floats, span: int, service_level: float
) -> tuple[list[Prediction], Sequence[float | None]]:
    actual = _trailing_sum(failures, span)[:, span:]
    # A spell without failures does not make the next one impossible.
    mean = np.maximum(expected, 0.5 * span / memory)
    poisson_ratio = 1 + span / memory
    surprises = (actual - mean[:, :-span]) ** 2 / (mean * poisson_ratio)[:, :-span]
    tested = _known_by_then(np.ones_like(actual), span)
    dispersion = (_known_by_then(surprises, span) + _POISSON_PRIOR_MONTHS) / (tested + _POISSON_PRIOR_MONTHS)
    ratio = np.maximum(poisson_ratio * dispersion, 1)

    recent = slice(-_BACKTEST_MONTHS - span, None)
    low, high = np.zeros_like(mean), np.zeros_like(mean)
    low[:, recent], high[:, recent] = CountLaw(mean[:, recent], ratio[:, recent]).interval(INTERVAL_LEVEL)
    covered = _known_by_then(((low[:, :-span] <= actual) & (actual <= high[:, :-span])).astype(float), span)
    spares = CountLaw(mean[:, -1], ratio[:, -1]).quantile(service_level)
    last = zip(expected[:, -1], low[:, -1], high[:, -1], spares, strict=True)
    predictions = [Prediction(float(centre), int(a), int(b), int(stock)) for centre, a, b, stock in last]
    return predictions, [
        hits / n if n else None for hits, n in zip(covered[:, -1], tested[:, -1], strict=True)
    ]
