"""The yearly pattern of monthly counts, as it could have been told at the end of each month."""

import numpy as np

from rolling_stock_plugins.failure_forecast.counts import Floats

YEAR = 12
_FEWEST_FAILURES = 24
# How many times its noise a harmonic must reach to count. A yearly wave is the likeliest, so it needs the least.
_NOISE_MULTIPLES = np.array([1.0, 2.0, 3.0, 3.0, 3.0])
_WAVES = np.exp(2j * np.pi * np.outer(np.arange(1, len(_NOISE_MULTIPLES) + 1), np.arange(YEAR)) / YEAR)
_LOWEST_INDEX = 0.1


def seasonal_indexes(failures: Floats, exposure: Floats) -> Floats:
    """By row, month of the data and place in the year, counted from the first month. 1 is no season."""
    rows, months = failures.shape
    indexes = np.ones((rows, months, YEAR))
    busy = np.flatnonzero(failures.sum(axis=1) >= _FEWEST_FAILURES)
    for last in range(YEAR - 1, months if len(busy) else 0):
        counts = failures[busy, : last + 1]
        enough = counts.sum(axis=1, keepdims=True) >= _FEWEST_FAILURES
        indexes[busy, last] = np.where(enough, _pattern(counts, exposure[busy, : last + 1]), 1)
    return indexes


def _pattern(failures: Floats, exposure: Floats) -> Floats:
    """Each month is set against the year around it, so that a drifting level is not taken for a season."""
    months = np.arange(failures.shape[1])
    first = np.clip(months - YEAR // 2, 0, len(months) - YEAR)
    counts, seen = (np.pad(values, ((0, 0), (1, 0))).cumsum(axis=1) for values in (failures, exposure))
    rate = (counts[:, first + YEAR] - counts[:, first]) / np.maximum(
        seen[:, first + YEAR] - seen[:, first], 1e-12
    )
    usual = rate * exposure
    total = np.maximum(usual.sum(axis=1, keepdims=True), 1e-12)
    waves = _WAVES[:, months % YEAR]
    sizes = 2 * (failures - usual) @ waves.conj().T / total
    left = (failures - usual * (1 + (sizes[:, :2] @ waves[:2]).real)) ** 2
    # Two harmonics and the level have used five degrees of freedom.
    dispersion = left.sum(axis=1, keepdims=True) / total * len(months) / (len(months) - 5)
    noise = 4 * np.maximum(dispersion, 1) / total
    kept = np.maximum(0, 1 - _NOISE_MULTIPLES * noise / np.maximum(np.abs(sizes) ** 2, 1e-12))
    pattern: Floats = np.maximum(1 + ((sizes * kept) @ _WAVES).real, _LOWEST_INDEX)
    return pattern
