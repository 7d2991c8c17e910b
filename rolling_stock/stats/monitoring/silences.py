"""Runs of days with no entry that are too long for chance, at the pace of the days around them.

The test counts days with any entry rather than entries, so that bursts and idle weekends do not mislead it.
"""

import numpy as np
from scipy.special import gammaln

from rolling_stock.stats.arrays import Flags

_NEIGHBOURS = 60
_EDGE_CHANCE, _EDGE_DAYS = 0.002, 2
# For the whole log: of any gap, and of a gap that holds a whole period, as a missing file leaves.
_GAP_CHANCE, _GAP_DAYS, _PERIOD_CHANCE = 0.01, 10, 0.02
_ROUNDS = 3
_BEYOND_HABIT, _HABITUAL_PAUSES = 1.5, 3


def find_silences(active: Flags, period_starts: Flags) -> Flags:
    """Which days are missing from the record. `period_starts` has one more item, for the day after the last."""
    missing = np.zeros(len(active), dtype=bool)
    days = np.flatnonzero(active)
    starts, ends = np.append(0, days + 1), np.append(days, len(active))
    edges = np.flatnonzero(period_starts)
    lengths = ends - starts
    spans_a_period = np.searchsorted(edges, ends, "right") - np.searchsorted(edges, starts) > 1
    pauses = np.where(spans_a_period, 0, lengths)
    # A long hole dilutes the pace and hides its neighbours, until it is itself taken out.
    for _ in range(_ROUNDS):
        before = missing.copy()
        counted = np.append(0, np.cumsum(~before))
        for gap in np.flatnonzero(lengths >= _EDGE_DAYS):
            if lengths[gap] <= _BEYOND_HABIT * _habit(pauses, int(gap)):
                continue
            start, end = int(starts[gap]), int(ends[gap])
            near = days[max(0, gap - _NEIGHBOURS) : gap + _NEIGHBOURS]
            span = counted[max(near[-1] + 1, end)] - counted[min(near[0], start)]
            others = int(span - (counted[end] - counted[start]))
            cuts = edges[(edges >= start) & (edges <= end)]
            _judge(missing, start, end, cuts, len(near), others, len(days), len(edges))
        if (missing == before).all():
            break
    return missing


def _habit(pauses: np.ndarray, gap: int) -> int:
    """The pause that this log often makes, as where all the work is done in each month's first week."""
    around = np.concatenate([pauses[max(0, gap - _NEIGHBOURS) : gap], pauses[gap + 1 : gap + _NEIGHBOURS]])
    return int(np.sort(around)[-_HABITUAL_PAUSES]) if len(around) >= _HABITUAL_PAUSES else 0


def _judge(
    missing: Flags, start: int, end: int, cuts: np.ndarray, active: int, others: int, gaps: int, periods: int
) -> None:
    def chance(length: int) -> float:
        """That the active days, scattered at random, would all miss so many."""
        whole = others + length
        return float(
            np.exp(
                gammaln(others + 1)
                - gammaln(others - active + 1)
                - gammaln(whole + 1)
                + gammaln(whole - active + 1)
            )
        )

    def mark_edge(first: int, last: int) -> None:
        missing[first:last] |= last - first >= _EDGE_DAYS and chance(last - first) < _EDGE_CHANCE

    if len(cuts) > 1 and chance(cuts[-1] - cuts[0]) * periods < _PERIOD_CHANCE:
        missing[cuts[0] : cuts[-1]] = True
        mark_edge(start, cuts[0])
        mark_edge(cuts[-1], end)
    elif start == 0 or end == len(missing):
        mark_edge(start, end)
    elif end - start >= _GAP_DAYS and chance(end - start) * gaps < _GAP_CHANCE:
        missing[start:end] = True
