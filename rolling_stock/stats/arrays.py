"""Sums over many groups at once. A group's rows lie next to each other, along the last axis."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Arithmetic loses the element type in numpy's annotations, so these aliases document it instead.
Floats = NDArray[Any]
Flags = NDArray[Any]
Positions = NDArray[Any]
BATCH_ROWS = 125_000
# Beyond this, threads mostly wait for the interpreter's lock.
_MOST_THREADS = 4


def for_each(work: Callable[[slice], None], batches: Sequence[slice]) -> None:
    """On several cores, since numpy lets go of the interpreter's lock."""
    if len(batches) == 1:
        return work(batches[0])
    with ThreadPoolExecutor(min(_MOST_THREADS, os.cpu_count() or 1)) as pool:
        list(pool.map(work, batches))
    return None


def one_value(values: Floats) -> float | None:
    """The number that was broadcast to make the array, if it was. Most samples have no counts and no entries."""
    return float(values[0]) if values.strides == (0,) and len(values) else None


@dataclass(frozen=True)
class Points:
    """Weighted values in groups. `sizes` holds each group's number of rows, which may be 0."""

    value: Floats
    weight: Floats
    sizes: Positions

    def total(self, terms: Floats) -> Floats:
        """Each group's weighted sum of `terms`."""
        return self.reduce(np.add, self.weighted(terms), 0.0)

    def weighted(self, terms: Floats) -> Floats:
        return terms if one_value(self.weight) == 1 else self.weight * terms

    def reduce(self, operation: np.ufunc, terms: Floats, empty: float) -> Floats:
        if len(self._starts) == len(self.sizes):
            return operation.reduceat(terms, self._starts, axis=-1)
        result = np.full((*terms.shape[:-1], len(self.sizes)), empty)
        result[..., self.sizes > 0] = operation.reduceat(terms, self._starts, axis=-1)
        return result

    def spread(self, per_group: Floats) -> Floats:
        """Each group's value, for each of its rows."""
        return per_group if len(self.sizes) == 1 else np.repeat(per_group, self.sizes, axis=-1)

    def where(self, keep: Flags) -> Points:
        if keep.all():
            return self
        rows = np.flatnonzero(keep)
        sizes = np.diff(np.searchsorted(rows, np.cumsum(self.sizes)), prepend=0)
        weight = self.weight[rows] if one_value(self.weight) is None else self.weight[: len(rows)]
        return Points(self.value.take(rows), weight, sizes)

    def only(self, groups: Flags) -> Points:
        """The other groups stay in place, with no rows."""
        return self if groups.all() else self.where(np.repeat(groups, self.sizes))

    def none(self) -> Points:
        return Points(self.value[:0], self.weight[:0], np.zeros_like(self.sizes))

    def holding(self, value: Floats) -> Points:
        return replace(self, value=value)

    @cached_property
    def count(self) -> Floats:
        weight = one_value(self.weight)
        return self.reduce(np.add, self.weight, 0.0) if weight is None else weight * self.sizes

    @cached_property
    def mean(self) -> Floats:
        return self.total(self.value) / self.count

    @cached_property
    def smallest(self) -> Floats:
        return self.reduce(np.minimum, self.value, np.inf)

    @cached_property
    def largest(self) -> Floats:
        return self.reduce(np.maximum, self.value, -np.inf)

    @cached_property
    def logs(self) -> Points:
        return self.holding(np.log(self.value))

    def less(self, per_group: Floats) -> Points:
        return self.holding(self.value - self.spread(per_group))

    @cached_property
    def _starts(self) -> Positions:
        return np.asarray(np.cumsum(self.sizes) - self.sizes)[self.sizes > 0]
