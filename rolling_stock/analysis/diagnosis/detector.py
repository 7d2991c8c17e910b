"""One question for any quantity: has it left its own past, and which one part of the depot explains that?"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rolling_stock.analysis.diagnosis.quantities import Quantity
from rolling_stock.analysis.diagnosis.watched import FEWEST_FAILURES, Subject, Watched
from rolling_stock.stats.arrays import Floats
from rolling_stock.stats.monitoring.baseline import deviance
from rolling_stock.stats.monitoring.shifts import Scan, Shift, is_testable

# Among thousands of events, a smaller change is real and still no news.
_LEAST_RATIO, _LEAST_RATIO_OF_MEANS = 1.3, 1.15
_LEAST_Z = 2.0
_FEWEST_REPAIRS = 8
_MOST_CHANGES = 20


class Detector:
    """`scan` has only the testable subjects, whose positions among all are `rows`."""

    def __init__(self, watched: Watched, quantity: Quantity) -> None:
        self.watched, self.quantity = watched, quantity
        testable = is_testable(quantity.exposure) & (quantity.events.sum(axis=1) >= FEWEST_FAILURES)
        self.rows = np.flatnonzero(testable & testable[:1])
        self._dismissed: set[int] = set()
        self.can_tell = bool(self.rows.size)
        if self.can_tell:
            events, exposure = quantity.events[self.rows], quantity.exposure[self.rows]
            self.scan = Scan(events, exposure, quantity.trend_a_year, quantity.wave)
            self._subjects = [watched.subjects[row] for row in self.rows]

    def subject_of(self, shift: Shift) -> Subject:
        return self._subjects[shift.row]

    def changes(self, rise_chance: float, fall_chance: float = 0) -> Iterator[Shift]:
        """Each chance is that of any false finding among all the parts. The surest change comes first.

        A change that is told is taken out of the parts around it, so that it is told once.
        """
        if not self.can_tell:
            return
        shares = self._shares()

        def sure(shifts: dict[int, Shift]) -> dict[int, float]:
            allowed = {
                row: shares[row] * (rise_chance if one.rose else fall_chance) for row, one in shifts.items()
            }
            return {
                row: one.chance / allowed[row]
                for row, one in shifts.items()
                if one.chance < allowed[row] and self._is_news(one)
            }

        found = self.scan.shifts(range(len(self.rows)))
        for _ in range(_MOST_CHANGES):
            if not (waiting := sure(found)):
                return
            first = found.pop(min(waiting, key=lambda row: (waiting[row], -abs(found[row].z))))
            shift = self._of_the_part_that_explains(first, found)
            if shift:
                yield shift
            if shift and shift.row not in self._dismissed:
                overlap = self._overlap(shift.row)
                self.scan.exposure *= 1 + overlap[:, None] * (shift.ratio**shift.shape - 1)
                touched = [row for row in (*waiting, first.row) if overlap[row] > 0 and row != shift.row]
                found = {row: one for row, one in found.items() if overlap[row] == 0} | self.scan.shifts(
                    set(touched)
                )

    def dismiss(self, shift: Shift) -> None:
        """For a change that only moved failures between names, which the parts around it never had."""
        self._dismissed.add(shift.row)

    def _is_news(self, shift: Shift) -> bool:
        size = max(shift.ratio, 1 / shift.ratio) ** self.quantity.power
        if self.quantity.power == 1:
            seen = self.scan.events[shift.row, -shift.months :].sum()
            return size >= _LEAST_RATIO and (seen >= FEWEST_FAILURES or not shift.rose)
        late = self.watched.rows["month"] >= len(shift.shape) - shift.months
        repairs = (self.watched.within(self.rows[shift.row]) & late & self.watched.rows["is_whole"]).sum()
        return bool(size >= _LEAST_RATIO_OF_MEANS and repairs >= _FEWEST_REPAIRS)

    def _shares(self) -> Floats:
        """Of the chance. A rare component can show only a gross change, so more goes to the common ones."""
        totals = self.scan.events.sum(axis=1)
        levels = np.array([_level(one) for one in self._subjects])
        weights = np.array(
            (0.13, 0.15, 0.45, 0.27, 0.15) if self.quantity.power == 1 else (0.6, 0.12, 0.14, 0.05, 0.09)
        )
        # A level that the depot lacks leaves its share to the one that stands for it.
        for lacking, heir in ((0, 1), (2, 3), (1, 0), (3, 2)):
            weights[heir] += weights[lacking] * (lacking not in levels and heir in levels)
        within = 0.8 * totals / np.bincount(levels, totals)[levels] + 0.2 / np.bincount(levels)[levels]
        return np.asarray(within * weights[levels] / weights[np.unique(levels)].sum())

    def _overlap(self, row: int) -> Floats:
        """For each part, the share of its usual failures that are also this one's."""
        inside = self.watched.within(self.rows[row])
        both, own = (self.watched.sums(one)[self.rows].sum(axis=1) for one in (inside, np.ones(len(inside))))
        return np.asarray(both / own.clip(1))

    def _of_the_part_that_explains(self, shift: Shift, found: dict[int, Shift]) -> Shift | None:
        """The part whose change alone best accounts for the months since, each set against the fleet's season.

        If all components rose alike that is the fleet, and if one carries the rise it is that one.
        """
        scan = self.scan
        season = scan.whole_usual / self.quantity.exposure[0].clip(1e-12)
        periods = np.array([shift.shape == 0, shift.shape >= 1 / 3], dtype=float).T
        seen, exposed = scan.events @ periods, (scan.exposure * season) @ periods
        steady = exposed * (seen.sum(axis=1) / exposed.sum(axis=1).clip(1e-12))[:, None]
        gain = deviance(seen, steady).sum(axis=1) / scan.scatter.dispersion[shift.row]
        narrowness = np.array((0, 1, 2, 4.5, 4))[[_level(one) for one in self._subjects]]
        is_alike = (self._overlap(shift.row) > 0) & ((seen[:, 1] > steady[:, 1]) == shift.rose)
        row = int(np.argmax(np.where(is_alike, gain - narrowness, -np.inf))) if is_alike.any() else shift.row
        if row == shift.row:
            return shift
        other = found.get(row)
        if not (other and other.rose == shift.rose and abs(other.months - shift.months) <= shift.months / 2):
            other = scan.retest(row, shift.shape)
        holds = other.rose == shift.rose and abs(other.z) >= _LEAST_Z
        return replace(other, chance=shift.chance) if holds and self._is_news(other) else None


def _level(subject: Subject) -> int:
    """0 for the fleet, 1 for a series, 2 for a component, 3 for a series' component and 4 for a repairer."""
    return 4 if subject.repairer else (subject.series is not None) + 2 * (subject.component is not None)
