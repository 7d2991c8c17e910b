"""Checked failure histories of repairable units."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rolling_stock.language.text import tr
from rolling_stock.stats.arrays import Flags, Floats, Points, Positions
from rolling_stock.stats.lives import refuse_broken_rows


@dataclass(frozen=True)
class Histories:
    """Build it with `Histories.of`. A unit is at risk at the ages above `entry`, up to `end`."""

    events: Points
    """Grouped by unit in order of age, with the failures at one age as one weighted point."""
    entry: Floats
    end: Floats
    ends_in_failure: Flags
    """Whether the unit was watched only until its last failure."""

    @classmethod
    def of(
        cls, unit: ArrayLike, age: ArrayLike, events: ArrayLike = 1, *, entry: ArrayLike = 0.0
    ) -> Histories:
        """A row gives the failures of a unit at an age. A row with 0 `events` ends the unit's observation.

        `entry` is the age from which the row's unit was watched.
        """
        names, units = np.unique(np.asarray(unit), return_inverse=True)
        given = (np.asarray(one, dtype=np.float64) for one in (age, events, entry))
        ages, counts, entries, _ = np.broadcast_arrays(*given, units)
        closing, first = np.full(len(names), np.inf), np.zeros(len(names))
        np.fmin.at(closing, units[counts == 0], ages[counts == 0])
        np.fmax.at(first, units, entries)
        watched = (ages > first[units]) | ((ages == first[units]) & ((counts == 0) | (ages == 0)))
        refuse_broken_rows(
            [
                (np.isfinite(ages) & (ages >= 0), tr("the age must be a number, 0 or more.")),
                (np.isfinite(counts) & (counts >= 0), tr("the number of failures must be 0 or more.")),
                (entries >= 0, tr('"entry" must be an age of 0 or more.')),
                (watched, tr("this age is not after the unit's entry. Give both as ages, counted from new.")),
                (ages <= closing[units], tr("this age is after the row that ends the unit's observation.")),
            ]
        )
        failed = counts > 0
        pairs, position = np.unique(np.column_stack([units, ages])[failed], axis=0, return_inverse=True)
        sizes = np.bincount(pairs[:, 0].astype(np.intp), minlength=len(names))
        points = Points(pairs[:, 1], np.bincount(position, counts[failed]).astype(np.float64), sizes)
        return cls(points, first, np.where(np.isinf(closing), points.largest, closing), np.isinf(closing))

    @property
    def event_units(self) -> Positions:
        return np.repeat(np.arange(len(self.end)), self.events.sizes)
