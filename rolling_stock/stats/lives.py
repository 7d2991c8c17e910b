"""Checked samples of lives, with censoring of any kind, left truncation and counts."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Text, tr
from rolling_stock.stats.arrays import Flags, Floats, Points, Positions, one_value


def _row_number(position: int) -> Text:
    return tr("Row {row}", row=position + 1)


@dataclass(frozen=True)
class Lives:
    """One sample or many, sorted by group. Build it with `Lives.of`."""

    time: Floats
    failed: Flags
    entry: Floats
    count: Floats
    sizes: Positions
    left: Floats | None = None
    """The last age at which each life is known to have been sound. None where that is always its `time`."""

    @classmethod
    def of(
        cls,
        time: ArrayLike,
        failed: ArrayLike = True,
        *,
        entry: ArrayLike = 0.0,
        count: ArrayLike = 1.0,
        group: ArrayLike | None = None,
        groups: int = 1,
        left: ArrayLike | None = None,
        place: Callable[[int], Text] = _row_number,
    ) -> Lives:
        """`entry` is the age at which a life came under observation, and 0 if it was seen from new.

        A failure whose `left` is below its `time` lies somewhere between the two.
        `group` numbers the samples from 0; there are at least `groups` of them. `place` names a faulty row.
        """
        given = [np.atleast_1d(np.asarray(one, dtype=np.float64)) for one in (time, entry, count)]
        flags = np.atleast_1d(failed)
        given.insert(1, flags if flags.dtype == bool else flags.astype(np.float64))
        lefts = None if left is None else np.asarray(left, dtype=np.float64)
        _check(*given, left=lefts, place=place)
        times, flags, entries, counts = np.broadcast_arrays(*given)
        lives = cls(times, flags.astype(bool), entries, counts, np.array([len(times)]))
        if lefts is not None:
            lives = replace(
                lives, left=np.where(lives.failed & (lefts < times), np.maximum(lefts, entries), times)
            )
        codes = np.zeros(len(times), dtype=np.intp) if group is None else np.asarray(group, dtype=np.intp)
        groups = max(groups, codes.max(initial=0) + 1)
        # A life that was never at risk and did not fail says nothing.
        telling = (given[3] > 0) & (lives.failed | (times > given[2]))
        if not telling.all() or (codes[1:] < codes[:-1]).any():
            rows = np.flatnonzero(telling)
            rows = rows[np.argsort(codes[rows], kind="stable")]
            codes, lives = codes[rows], lives._rows(rows, lives.sizes)
        return replace(lives, sizes=np.diff(np.searchsorted(codes, np.arange(groups + 1))))

    @property
    def groups(self) -> int:
        return len(self.sizes)

    @cached_property
    def ends(self) -> Points:
        return Points(self.time, self.count, self.sizes)

    @cached_property
    def failures(self) -> Points:
        return self.ends.where(self.failed)

    @cached_property
    def failure_count(self) -> Floats:
        """As `failures.count`, without copying the failures out."""
        return self.ends.total(self.failed.astype(np.float64))

    @cached_property
    def exact(self) -> Points:
        """The failures whose age is known."""
        return self.failures if self.left is None else self.ends.where(self.failed & (self.left == self.time))

    @cached_property
    def between(self) -> tuple[Points, Points]:
        """The left and the right ends of the other failures."""
        if self.left is None:
            return self.ends.none(), self.ends.none()
        inexact = self.left < self.time
        return self.ends.holding(self.left).where(inexact), self.ends.where(inexact)

    @cached_property
    def survivors(self) -> Points:
        return self.ends.where(~self.failed)

    @cached_property
    def entries(self) -> Points:
        """The entry ages of the left-truncated lives."""
        if one_value(self.entry) == 0:
            return self.ends.none()
        return self.ends.holding(self.entry).where(self.entry > 0)

    @cached_property
    def exposure(self) -> Floats:
        return self.ends.total((self.time if self.left is None else self.left) - self.entry)

    @cached_property
    def at_risk(self) -> tuple[Points, Points]:
        """The ends, and the entries after 0, of the lives that were watched for some time."""
        watched = self.time > (0 if one_value(self.entry) == 0 else self.entry)
        if watched.all():
            return self.ends, self.entries
        return self.ends.where(watched), self.ends.holding(self.entry).where(watched & (self.entry > 0))

    def count_at_risk(self, ages: Floats) -> Floats:
        """How many lives of all groups could have been seen to fail at each age."""

        def below(values: Floats) -> Floats:
            order = np.argsort(values)
            return np.concatenate([[0], np.cumsum(self.count[order])])[np.searchsorted(values[order], ages)]

        # A life that failed as it entered was at risk at that moment.
        entry = np.where(self.entry > 0, np.minimum(self.entry, np.nextafter(self.time, 0)), -np.inf)
        return below(entry) - below(self.time)

    def select(self, keep: Flags) -> Lives:
        """Only the groups that are flagged."""
        return self if keep.all() else self._rows(np.repeat(keep, self.sizes), self.sizes[keep])

    def part(self, groups: slice) -> Lives:
        if groups == slice(0, self.groups):
            return self
        rows = slice(self._edges[groups.start], self._edges[groups.stop])
        return self._rows(rows, self.sizes[groups])

    def sample(self, group: int) -> Lives:
        return self.part(slice(group, group + 1))

    def batches(self, rows: int) -> Iterator[slice]:
        """Runs of whole groups with about that many rows, so that the work stays in the processor's cache."""
        cuts = np.flatnonzero(np.diff(self._edges[:-1] // rows)) + 1
        return (slice(first, last) for first, last in pairwise([0, *cuts, self.groups]))

    @cached_property
    def _edges(self) -> Positions:
        return np.concatenate([[0], np.cumsum(self.sizes)])

    def _rows(self, rows: slice | Flags, sizes: Positions) -> Lives:
        left = None if self.left is None else self.left[rows]
        return Lives(self.time[rows], self.failed[rows], self.entry[rows], self.count[rows], sizes, left)


def middles(lives: Lives) -> Lives:
    """A rough sample of exact lives to start a search from. With no truncation, its likelihood has a peak."""
    time = lives.time if lives.left is None else (lives.left + lives.time) / 2
    return replace(lives, time=time, entry=np.zeros_like(time), left=None)


def _check(
    time: Floats,
    failed: Floats,
    entry: Floats,
    count: Floats,
    *,
    left: Floats | None,
    place: Callable[[int], Text],
) -> None:
    rules = [
        (np.isfinite(time), tr("the time is blank or not a number. Mend or remove the row.")),
        (time >= 0, tr("the time is negative. Mend or remove the row.")),
        (
            failed == failed.astype(bool),
            tr('"failed" must be 1 for a failure, or 0 for a life that went on.'),
        ),
        (entry >= 0, tr('"entry" must be an age of 0 or more.')),
        (entry <= time, tr("the entry comes after the exit. Give both as ages, counted from new.")),
        (
            np.isfinite(count) & (count >= 0) & (count == np.floor(count)),
            tr('"count" must be a whole number, 0 or more.'),
        ),
    ]
    if left is not None:
        cause = tr("the earlier of the two ages must be 0 or more, and not above the later one.")
        rules.append((~((left < 0) | (left > time)), cause))
    refuse_broken_rows(rules, place)


def refuse_broken_rows(
    rules: Sequence[tuple[Flags, Text]], place: Callable[[int], Text] = _row_number
) -> None:
    """Name the first row for which a rule does not hold."""
    broken = [(int(holds.argmin()), cause) for holds, cause in rules if not holds.all()]
    if broken:
        position, cause = min(broken, key=lambda fault: fault[0])
        raise InputError(tr("{place}: {cause}", place=place(position), cause=cause))
