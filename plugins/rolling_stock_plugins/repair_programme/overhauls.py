"""Five years of overhauls, and the waves among them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import gammainc

from rolling_stock.plugin_api import Month
from rolling_stock_plugins._shared.due import Floats
from rolling_stock_plugins.repair_programme.calculation import less_the_higher
from rolling_stock_plugins.repair_programme.cohort import Cohort, overhauls_of

YEARS = 5
# Evenly spread ages still clump by chance, and any twelve months of sixty may be picked.
_WAVE_CHANCE, _WAVE_RATIO, _FEWEST_IN_A_WAVE = 0.002, 1.5, 3


@dataclass(frozen=True)
class Wave:
    first: Month
    last: Month
    count: float
    """Of the overhauls that a clock dates."""


@dataclass(frozen=True)
class Overhauls:
    series: str
    by_year: Sequence[float]
    textbook: float
    """In a mean year."""
    wave: Wave | None


def textbook_counts(cohorts: Sequence[Cohort], days: float) -> dict[str, float]:
    """By kind, for cohorts of one series."""
    counts: dict[str, float] = {}
    for cohort in cohorts:
        intervals_run = cohort.days_on_books(np.array([0, days])) / cohort.even_lengths
        for chain in cohort.chains:
            for column, count in zip(
                chain, less_the_higher(intervals_run[:, chain]).sum(axis=0), strict=True
            ):
                if np.isfinite(cohort.even_lengths[:, column]).any():
                    counts[cohort.kinds[column]] = counts.get(cohort.kinds[column], 0) + float(count)
    return counts


def overhauls_ahead(
    cohorts: Sequence[Cohort], heavy: pd.DataFrame, first: Month, edges: Floats
) -> Iterator[Overhauls]:
    """For cohorts of one series, if it has overhauls that can be counted."""
    kinds, even = overhauls_of(cohorts[0].series), textbook_counts(cohorts, edges[-1])
    if textbook := sum(even.get(kind, 0) for kind in kinds) / YEARS:
        own = heavy[(heavy["series"] == cohorts[0].series.name) & heavy["kind"].isin(kinds)]
        # A chance that takes a lighter repair's place has no date of its own, and makes no wave.
        is_sure = own.groupby(["unit", "start"])["count"].transform("sum") > 0.99
        by_month, sure = (
            np.histogram(one["start"], edges, weights=one["count"])[0] for one in (own, own[is_sure])
        )
        by_year = by_month.reshape(YEARS, 12).sum(axis=1).tolist()
        yield Overhauls(cohorts[0].series.name, by_year, textbook, _wave(sure, textbook, first))


def _wave(by_month: Floats, textbook: float, first: Month) -> Wave | None:
    """The twelve months with the most overhauls, if an even spread does not explain them."""
    sums = np.convolve(by_month, np.ones(12), "valid").round(6)
    begins, count = int(sums.argmax()), float(sums.max())
    if count < max(_FEWEST_IN_A_WAVE, _WAVE_RATIO * textbook) or gammainc(count, textbook) >= _WAVE_CHANCE:
        return None
    months = begins + np.flatnonzero(by_month[begins : begins + 12])
    return Wave(first.shifted(int(months[0])), first.shifted(int(months[-1])), count)
