"""Which rows of monthly counts have lately left their own past, and since when."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from rolling_stock.stats.arrays import Flags, Floats, Positions
from rolling_stock.stats.monitoring.baseline import Baseline, fit_baseline

RECENT_MONTHS = 3
FEWEST_EARLIER_MONTHS = 6
FEWEST_EVENTS = 5
_LONGEST_MONTHS = 12
# Among thousands of events, a smaller change is real and still no news.
_LEAST_RATIO = 1.3
_CONVINCING_ODDS = 8.0

Course = Literal["continues", "ended", "unclear"]


@dataclass(frozen=True)
class Counts:
    """A row a group, a column a month. `others` are the events of everything else, which lend a season."""

    events: Floats
    exposure: Floats
    others: Floats
    others_exposure: Floats

    def part(self, rows: Positions | slice, months: slice = slice(None)) -> Counts:
        return Counts(*(values[rows][:, months] for values in vars(self).values()))

    @property
    def testable(self) -> Flags:
        exposed = self.exposure > 0
        has_past = exposed[:, :-RECENT_MONTHS].sum(axis=1) >= FEWEST_EARLIER_MONTHS
        return np.asarray(has_past & exposed[:, -1] & (self.events.sum(axis=1) >= FEWEST_EVENTS))

    def baseline(self, before_last: int | Positions) -> Baseline:
        """Learnt from all but each row's last so many months."""
        held_out = np.arange(self.events.shape[1], 0, -1) <= np.reshape(before_last, (-1, 1))
        return fit_baseline(self.events, self.exposure, self.others, self.others_exposure, held_out)


@dataclass(frozen=True)
class Shift:
    row: int
    rose: bool
    months: int
    observed: float
    expected: float
    expected_by_month: Floats


def find_shifts(counts: Counts, rise_chance: float, fall_chance: float) -> list[Shift]:
    """Each chance is that of any false finding among all the rows."""
    rows = np.flatnonzero(counts.testable)
    if not rows.size:
        return []
    tested = counts.part(rows)
    baseline = tested.baseline(RECENT_MONTHS)
    # A rare component can show only a gross change, so more of the chance goes to the common ones.
    totals = tested.events.sum(axis=1)
    share = (0.8 * totals / totals.sum() + 0.2 / len(rows)) / RECENT_MONTHS
    tails = np.array([baseline.tails(tested.events, months + 1) for months in range(RECENT_MONTHS)])
    rose, fell = tails.min(axis=0) < np.outer([rise_chance, fall_chance], share)
    found = []
    for at in np.flatnonzero(rose | fell):
        months = 1 + int(tails[:, int(not rose[at]), at].argmin())
        shift = _shift(counts, int(rows[at]), bool(rose[at]), months, baseline.expected[at])
        high, low = (shift.observed, shift.expected)[:: 1 if shift.rose else -1]
        last = tested.events[at, -1], baseline.expected[at, -1]
        if high >= _LEAST_RATIO * low and (months == 1 or course(shift, *last) != "ended"):
            found.append(_traced_back(counts, shift))
    return [one for one in found if not one.rose or one.observed >= FEWEST_EVENTS]


def course(shift: Shift, observed: float, expected: float) -> Course:
    """Whether one month's count is much likelier at the shifted rate, or at the usual one."""
    ratio = (shift.observed + 0.5) / (shift.expected + 0.5)
    odds = observed * np.log(ratio) - (ratio - 1) * expected
    beyond = (observed - expected) * (1 if shift.rose else -1) / np.sqrt(max(expected, 0.25))
    # A count between the two rates, and far from both, is no return to normal.
    if odds > np.log(_CONVINCING_ODDS) or beyond > 3:
        return "continues"
    return "ended" if odds < -np.log(_CONVINCING_ODDS) and beyond < 1.5 else "unclear"


def next_month(counts: Counts, shift: Shift) -> tuple[float, float]:
    """The last month's observed and expected events, for a shift that was found a month before it."""
    baseline = counts.part(np.array([shift.row])).baseline(max(shift.months, RECENT_MONTHS) + 1)
    return float(counts.events[shift.row, -1]), float(baseline.expected[0, -1])


def _shift(counts: Counts, row: int, rose: bool, months: int, expected: Floats) -> Shift:
    # It cannot be said to begin in a month that the log does not cover.
    while not counts.exposure[row, -months]:
        months -= 1
    seen = counts.events[row, -months:].sum()
    return Shift(row, rose, months, float(seen), float(expected[-months:].sum()), expected)


def _traced_back(counts: Counts, shift: Shift) -> Shift:
    """A shift that fills the recent months may be older, and then its first months have bent the baseline."""
    earlier = np.cumsum(counts.exposure[shift.row] > 0)[::-1]
    spans = np.arange(RECENT_MONTHS, min(_LONGEST_MONTHS + 1, len(earlier)))
    spans = spans[earlier[spans] >= FEWEST_EARLIER_MONTHS]
    copies = counts.part(np.full(len(spans), shift.row))
    baseline = copies.baseline(spans)
    chances = [
        baseline.tails(copies.events, months)[int(not shift.rose)][at]
        for at, months in enumerate(spans.tolist())
    ]
    best = int(np.argmin(chances))
    own = baseline.tails(copies.events, shift.months)[int(not shift.rose)][0]
    if best == 0 or chances[best] * _CONVINCING_ODDS > own:
        return shift
    return _shift(counts, shift.row, shift.rose, int(spans[best]), baseline.expected[best])
