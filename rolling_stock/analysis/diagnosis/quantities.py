"""Each watched quantity as monthly counts with their exposure, which is all that the detector knows."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from rolling_stock.analysis.diagnosis.watched import FEWEST_FAILURES, Watched
from rolling_stock.stats.arrays import Flags, Floats, Positions

Mean = Literal["repair-time", "waiting", "cost"]
MEANS: tuple[Mean, ...] = ("repair-time", "waiting", "cost")
_MOST_DEVIATIONS = 3
# Clerks who copy a norm leave no scatter, and the least change would then be sure.
_LEAST_VARIANCE = 0.005


@dataclass(frozen=True)
class Quantity:
    events: Floats
    exposure: Floats
    power: int = 1
    """The quantity is the events' rate to this power."""
    trend_a_year: float = 0.05
    wave: float = 0.4
    """How large a slow trend and a yearly wave are usual, on the log scale."""

    def until(self, months: int) -> "Quantity":
        return Quantity(
            self.events[:, :months], self.exposure[:, :months], self.power, self.trend_a_year, self.wave
        )


def failure_rates(watched: Watched, pace: Floats | float = 1.0) -> Quantity:
    """Per up hour, times any `pace`. Each series' hours weigh by its own rate, so a new mix is no new rate."""
    rows, up = watched.rows, watched.up_hours
    visits = watched.by_series(rows["share_of_visit"])
    named = watched.by_series(rows["share_of_visit"] * rows["is_named"])
    usually = named.sum(axis=1, keepdims=True) / visits.sum(axis=1, keepdims=True).clip(1)
    # When clerks begin or cease to name components, every component would seem to change.
    naming = np.where((named == 0) & (visits >= FEWEST_FAILURES), 0, (named + usually) / (visits + 1))
    totals = watched.sums(np.ones(len(rows["cell"])), watched.series_of_rows, len(watched.series))
    whole, of_a_part = (
        (totals / hours.sum(axis=1).clip(1e-9)) @ (hours * pace) for hours in (up, up * naming)
    )
    exposure = np.where(watched.of_a_component[:, None], of_a_part, whole) * ~watched.of_a_repairer[:, None]
    return Quantity(watched.failures() * (exposure > 0), exposure)


def mean_sizes(watched: Watched, name: Mean, *, like_with_like: bool = True) -> Quantity:
    """Each repair's cube root, over the usual one of its series and component.

    The root tames the long tail and takes zeros. Scaled by its variance, a month's sum then varies as a count does.
    """
    known = np.isfinite(watched.rows[name])
    roots = np.cbrt(np.where(known, watched.rows[name], 0))
    usual = like_means(like_repairs(watched) * like_with_like, roots, known)
    known &= usual > 0
    relative = np.where(known, roots / usual.clip(1e-12), 0)
    if known.sum() < 2 * FEWEST_FAILURES:
        return Quantity(*np.zeros((2, len(watched.subjects), watched.width)))
    relative = relative.clip(0, 1 + _MOST_DEVIATIONS * max(relative[known].std(), 0.13))
    variance = max(relative[known].var(), _LEAST_VARIANCE)
    return Quantity(watched.sums(relative) / variance, watched.sums(known) / variance, 3, 0.007, 0.017)


def like_repairs(watched: Watched) -> Positions:
    """For each failure, a number that those of one series and component share."""
    codes = watched.cells.groupby(["series", "component"], dropna=False).ngroup().to_numpy(np.intp)
    return codes[watched.rows["cell"].astype(np.intp)]


def like_means(like: Positions, values: Floats, counted: Flags) -> Floats:
    """For each failure, the mean of the counted ones that are like it. NaN where there are none."""
    counts = np.bincount(like, counted)
    return np.asarray(
        (np.bincount(like, np.where(counted, values, 0)) / np.where(counts > 0, counts, np.nan))[like]
    )
