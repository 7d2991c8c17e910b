"""Units of one series and strategy, with their clocks as arrays: a row a unit, and a column a kind."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from rolling_stock.plugin_api import Series
from rolling_stock_plugins._shared.due import Floats, Positions, due
from rolling_stock_plugins._shared.fleet import Unit
from rolling_stock_plugins.repair_programme.habits import Habit

_HEAVY_HOURS = 96


def is_heavy(series: Series, code: str) -> bool:
    kind = series.kinds.get(code)
    return bool(kind and (kind.renews or kind.at_works or (kind.downtime_hours or 0) >= _HEAVY_HOURS))


def overhauls_of(series: Series) -> list[str]:
    lowest = series.chain.index(series.overhaul) if series.overhaul else -1
    return [code for code in series.chain[lowest:] if is_heavy(series, code)]


class Cohort:
    """Days count from the programme's first midnight. Whatever is unknown is infinite."""

    def __init__(
        self,
        series: Series,
        units: Sequence[Unit],
        watched_days: Floats,
        logged: Mapping[str, Habit],
        planned_share: float,
    ) -> None:
        self.series, self.units, self.logged = series, units, logged
        self.watched_days = watched_days
        """For how long the log has seen each unit, without a hole."""
        self.rules = [rule for chain in units[0].chains for rule in chain]
        self.kinds = [rule.kind for rule in self.rules]
        self.chains = [[self.kinds.index(rule.kind) for rule in chain] for chain in units[0].chains]
        self.arrives, self.leaves = np.array(
            [(one.postings[0].first, one.postings[-1].last) for one in units]
        ).T
        self.numbers = np.array([one.number for one in units], dtype=object)
        self._first_depots = np.array([one.postings[0].depot for one in units], dtype=object)
        self._moves = [(row, posting) for row, one in enumerate(units) for posting in one.postings[1:]]
        self.free_from = np.maximum(self.arrives, [one.in_shop[1] if one.in_shop else 0 for one in units])
        self.stay_days = np.array([self.hours_of(kind) / 24 for kind in self.kinds])
        self._planned_share = planned_share
        self._paces = np.array([(one.pace.km or 0, one.pace.engine_hours or 0) for one in units])
        self._windows = np.full((len(units), len(self.rules), 4), np.inf)
        for row, unit in enumerate(units):
            for column, rule in enumerate(self.rules):
                if (clock := unit.clocks.get(rule.kind)) and (one := due(rule, clock, unit.pace)):
                    by_run = one.by_distance or one.by_engine_hours
                    self._windows[row, column] = one.opens, one.day, one.closes, by_run
        self.is_known = np.isfinite(self._windows[..., 1])

    def norm_hours_of(self, code: str) -> float | None:
        return self.series.kinds[code].downtime_hours if code in self.series.kinds else None

    def hours_of(self, code: str) -> float:
        """As the depot really takes it, or else the norm."""
        return self.logged.get(code, Habit()).hours or self.norm_hours_of(code) or 0

    @cached_property
    def shares(self) -> Floats:
        """A row a kind: the shares of its interval at which it opens, is usually made, and closes.

        A kind too rare to show the depot's habit follows the next lower one, by up to a twentieth.
        """
        shares = np.ones((len(self.rules), 3))
        for chain in self.chains:
            used = 1.0
            for column in chain:
                used = self.logged.get(self.kinds[column], Habit()).used or min(max(used, 0.95), 1.05)
                opens, closes = (1 + percent / 100 for percent in self.rules[column].tolerance_percent)
                shares[column] = opens, min(max(used, opens), closes), closes
        return shares

    @cached_property
    def spreads(self) -> Floats:
        """The share of its interval by which each kind strays from its day: at least as if anywhere in its window."""
        seen = [self.logged.get(kind, Habit()).spread or 0 for kind in self.kinds]
        return np.maximum(seen, (self.shares[:, 2] - self.shares[:, 0]) / 12**0.5)

    def windows(self, traffic: float) -> Floats:
        """The days on which each opens, falls due and closes, if the units run so many times as much."""
        days, by_run = self._windows[..., :3], self._windows[..., 3:] == 1
        return np.moveaxis(np.where(by_run & (days > 0), days / traffic, days), -1, 0)

    def lengths(self, traffic: float, after: str = "") -> Floats:
        """Of each interval, in days. Between planned repairs a unit exceeds its daily run, which counts them in."""
        return self._lengths(traffic / (1 - self._planned_share), after)

    @cached_property
    def even_lengths(self) -> Floats:
        """The same from one repair's start to the next, which is how the textbook counts."""
        return self._lengths(1, "")

    def _lengths(self, traffic: float, after: str) -> Floats:
        intervals = [rule.interval for rule in self.rules]
        by_time = np.array([(one.time_hours or np.inf) / 24 for one in intervals])
        limits = np.array(
            [(one.km_after.get(after, one.km) or np.inf, one.engine_hours or np.inf) for one in intervals]
        )
        with np.errstate(divide="ignore"):
            by_run = (limits.reshape(-1, 2) / (traffic * self._paces[:, None])).min(axis=2)
        return np.asarray(np.minimum(by_time, by_run).clip(1))

    def days_on_books(self, edges: Floats) -> Floats:
        """A column for each stretch between the edges."""
        return np.diff(np.clip(edges, self.arrives[:, None], self.leaves[:, None]))

    def depots(self, rows: Positions, days: Floats) -> "np.ndarray[tuple[int], np.dtype[np.object_]]":
        found = self._first_depots[rows]
        for row, posting in self._moves:
            found[(rows == row) & (days >= posting.first)] = posting.depot
        return found
