"""Tests of whether repairable units fail more often as they age."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtr, chdtrc, ndtr

from rolling_stock.stats.arrays import Flags, Floats, Points, Positions
from rolling_stock.stats.repairable.histories import Histories

# With fewer comparisons than this, the order test's statistic is far from normal.
_LEAST_COMPARISONS = 5


@dataclass(frozen=True)
class Trend:
    """`p_value` is two-sided. Both numbers are NaN where there is nothing to test."""

    statistic: float
    p_value: float
    worsening: bool
    """The direction in which the data lean, significant or not."""


def laplace_test(histories: Histories) -> Trend:
    """Against a constant rate, which may differ from unit to unit."""
    events, units = _free_events(histories), histories.event_units
    entry, end = histories.entry, histories.end
    lateness = events.total(events.value - ((entry + end) / 2)[units]).sum()
    variance = (events.count * (end - entry) ** 2 / 12).sum()
    return _normal_trend(float(lateness / np.sqrt(variance)) if variance > 0 else np.nan)


def mil_hdbk_189_test(histories: Histories) -> Trend:
    """Against a constant rate; the best test when the alternative is a power law. Small values mean worse."""
    events, units = _free_events(histories), histories.event_units
    entry, freedom = histories.entry[units], 2 * events.count.sum()
    if not freedom or (events.value == 0).any():
        return Trend(np.nan, np.nan, False)
    statistic = float(2 * events.total(np.log((histories.end[units] - entry) / (events.value - entry))).sum())
    below, above = chdtr(freedom, statistic), chdtrc(freedom, statistic)
    return Trend(statistic, float(2 * min(below, above)), bool(below < above))


def order_test(histories: Histories) -> Trend:
    """Against renewal with any life law, which may differ from unit to unit: do the gaps get shorter?"""
    units, ages = histories.event_units, histories.events.value
    follows = np.diff(units, prepend=-1) == 0
    gaps, known = np.where(follows, np.diff(ages, prepend=0), ages), follows | (histories.entry[units] == 0)
    return _normal_trend(-float(order_scores(gaps[known], units[known], np.zeros_like(units[known]), 1)[0]))


def order_scores(
    values: Floats, run: Positions, group: Positions, groups: int, *, scale: bool = True
) -> Floats:
    """For each group, a standard normal score for values that grow along their run, or NaN with too few.

    If nothing changes with time, every order of a run's values is as likely as the one seen, whatever their
    law. That gives the exact mean and variance. With `scale`, each run counts in units of its own mean.
    """
    starts = np.flatnonzero(np.diff(run, prepend=-1) | np.diff(group, prepend=-1))
    sizes = np.diff(starts, append=len(values))
    runs = Points(values, np.ones(len(values)), sizes)
    centred = runs.less(runs.mean).value
    if scale:
        centred = centred / runs.spread(np.where(runs.mean > 0, runs.mean, 1))
    # Positions run from -1/2 to 1/2, so that a long run weighs by its length and no more.
    position = (np.arange(len(values)) - runs.spread(starts + (sizes - 1) / 2)) / runs.spread(sizes)
    variances = runs.total(centred**2) * runs.total(position**2) / np.maximum(sizes - 1, 1)
    score, variance, comparisons = (
        np.bincount(group[starts], per_run, minlength=groups)
        for per_run in (runs.total(centred * position), variances, (sizes - 1) * (variances > 1e-20))
    )
    return np.asarray(score / np.sqrt(np.where(comparisons >= _LEAST_COMPARISONS, variance, np.nan)))


def two_sided(scores: Floats) -> Floats:
    return np.asarray(2 * ndtr(-np.abs(scores)))


def holm(p_values: Floats, alarm_rate: float = 0.05) -> Flags:
    """Which tests are significant, with that chance of any false alarm among them all. NaN is no test."""
    order = np.argsort(p_values, axis=None)[: np.count_nonzero(~np.isnan(p_values))]
    passed = p_values.ravel()[order] * np.arange(len(order), 0, -1) <= alarm_rate
    significant = np.zeros(p_values.size, dtype=bool)
    significant[order] = np.logical_and.accumulate(passed)
    return significant.reshape(p_values.shape)


def _free_events(histories: Histories) -> Points:
    """A failure that ends the observation sets the window, and so says nothing of lateness within it."""
    events, units = histories.events, histories.event_units
    last = histories.ends_in_failure[units] & (events.value == histories.end[units])
    return Points(events.value, events.weight - last, events.sizes)


def _normal_trend(score: float) -> Trend:
    return Trend(score, float(two_sided(np.array(score))), score > 0)
