"""What the log can speak for: which days it covers, and how finely it is dated.

Every figure takes its exposure from the tables `covered` and `holes` made here.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

import numpy as np
import pandas as pd

from rolling_stock.analysis.facts.workspace import Workspace
from rolling_stock.domain.month import Month, parse_days
from rolling_stock.domain.settings import StatedCoverage
from rolling_stock.language.doors import for_commands
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import tr
from rolling_stock.stats.arrays import Flags
from rolling_stock.stats.monitoring.silences import find_silences

Dating = Literal["minute", "day", "month"]
Stretch = tuple[datetime, datetime]

# A smaller log has no pace to speak of.
_FEWEST_VISITS = 20
_STRAY_VISITS = 3

_DAYS = """
SELECT start::DATE AS day, count(DISTINCT hash(series, unit, start)) AS visits, count(*) AS rows,
       count(*) FILTER (start = start::DATE) AS at_midnight
FROM {source} GROUP BY ALL ORDER BY day
"""
# Failures on days that the user calls missing would be counted against no hours.
_UNTRUSTED = """
DELETE FROM events WHERE kind_class = 'unplanned'
    AND EXISTS (FROM holes WHERE events.start >= holes.start AND events.start < holes.finish)
"""


@dataclass(frozen=True)
class Coverage:
    dating: Dating
    holes: Sequence[Stretch]
    """From a first midnight to the one after the last day, up to the end of the report's month."""
    found: Sequence[Stretch]
    """Those of the holes that the settings did not state."""
    until: datetime
    """The end of the last day that the log covers."""

    def share(self, month: Month) -> float:
        inside = (min(end, month.end) - max(start, month.start) for start, end in self.holes)
        return 1 - sum(max(0, one.days) for one in inside) * 24 / month.hours

    def months(self, first: Month, last: Month) -> float:
        """How many months' worth of days the log covers, from `first` to `last`."""
        return sum(self.share(first.shifted(step)) for step in range(last.months_after(first) + 1))


def crosses_a_hole(coverage: Coverage, start: pd.Series, end: pd.Series) -> Flags:
    """Whether any day that the log does not cover lies between each start and its end."""
    begins, ends = np.array(coverage.holes, "datetime64[us]").reshape(-1, 2).T
    return np.asarray(np.searchsorted(begins, end) > np.searchsorted(ends, start, "right"))


class _Calendar:
    """Each day of the log's months, with its visits."""

    def __init__(self, db: Workspace, source: str, first: Month, last: Month) -> None:
        days = db.frame(_DAYS.format(source=source)).set_index("day")
        self.days = pd.date_range(first.start, last.end, inclusive="left")
        self.visits = days["visits"].reindex(self.days, fill_value=0)
        self.dating = _dating(days)

    def silences(self) -> Flags:
        active = self.visits.to_numpy() > 0
        if self.visits.sum() < _FEWEST_VISITS:
            return np.zeros(len(active), dtype=bool)
        if self.dating != "month":
            return find_silences(active, np.append(self.days.day == 1, True))
        by_month = self.visits.groupby(self.days.to_period("M"))
        totals = by_month.sum()
        is_dense = totals[totals > 0].median() > np.log(20 * len(totals))
        return np.array((by_month.transform("sum") == 0) & is_dense, dtype=bool)


def _dating(days: pd.DataFrame) -> Dating:
    if 2 * days["at_midnight"].sum() <= days["rows"].sum():
        return "minute"
    by_month = days["visits"].groupby(pd.DatetimeIndex(days.index).to_period("M"))
    # Of two visits or more, chance would seldom put all on one day.
    bunched, spare = (by_month.max() - 1).sum(), (by_month.sum() - 1).sum()
    on_an_edge = all(day.is_month_start or day.is_month_end for day in pd.DatetimeIndex(days.index))
    is_monthly = bunched >= max(0.9 * spare, _FEWEST_VISITS / 2) and (len(by_month) > 2 or on_an_edge)
    return "month" if is_monthly else "day"


def build_coverage(db: Workspace, month: Month, stated: StatedCoverage, *, by_depot: bool) -> Coverage:
    """With `by_depot`, the chosen depots' own silences count too, since each may keep its own file."""
    first, last = log_span(db)
    last = max(last, month)
    calendar = _Calendar(db, "records", first, last)
    found = calendar.silences()
    if by_depot:
        found |= _Calendar(db, "records SEMI JOIN units USING (series, unit)", first, last).silences()
    covered, missing = (_marked(calendar.days, periods) for periods in (stated.covered, stated.missing))
    so_far = calendar.days < pd.Timestamp(month.end)
    found &= ~covered & ~missing & so_far
    holes = (found | missing) & so_far
    for table, flags in (("holes", holes), ("covered", ~holes & so_far)):
        stretches = _stretches(calendar.days, flags)
        db.run(
            f"""CREATE OR REPLACE TEMP TABLE {table} AS
            SELECT unnest(?::TIMESTAMP[]) AS start, unnest(?::TIMESTAMP[]) AS finish""",
            [[start for start, _ in stretches], [end for _, end in stretches]],
        )
    if missing.any():
        db.run(_UNTRUSTED)
    until = max((end for _, end in _stretches(calendar.days, ~holes & so_far)), default=month.start)
    coverage = Coverage(
        calendar.dating, _stretches(calendar.days, holes), _stretches(calendar.days, found), until
    )
    if not coverage.share(month):
        raise _no_data(month, *log_span(db))
    return coverage


def _marked(days: pd.DatetimeIndex, periods: Sequence[str]) -> Flags:
    marked = np.zeros(len(days), dtype=bool)
    for start, end in map(parse_days, periods):
        marked |= (days >= pd.Timestamp(start)) & (days < pd.Timestamp(end))
    return marked


def _stretches(days: pd.DatetimeIndex, flags: Flags) -> list[Stretch]:
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    first = days[0].to_pydatetime()
    return [
        (first + timedelta(int(start)), first + timedelta(int(end))) for start, end in edges.reshape(-1, 2)
    ]


def log_span(db: Workspace) -> tuple[Month, Month]:
    """The first and the last month in which a row starts."""
    [(first, last)] = db.rows("SELECT min(start), max(start) FROM records")
    if first is None:
        raise InputError(
            for_commands(
                tr("The database holds no log rows."),
                tr("Give a log file: rolling-stock report LOG.xlsx"),
                fix="files",
            )
        )
    return Month.of(first), Month.of(last)


def choose_month(db: Workspace, wanted: Month | None, stated: StatedCoverage) -> Month:
    """The month to report on. One that no row touches is refused, since it would read as a perfect month."""
    first, last = log_span(db)
    if wanted is None:
        return _last_month_in_earnest(_Calendar(db, "records", first, last))
    touching = "SELECT 1 FROM records WHERE start < $end AND (start >= $start OR finish > $start) LIMIT 1"
    still_open = """
        SELECT 1 FROM records GROUP BY series, unit
        HAVING max(start) < $end AND max(start) = max(start) FILTER (finish IS NULL AND timed) LIMIT 1
    """
    vouched = any(start < wanted.end and end > wanted.start for start, end in map(parse_days, stated.covered))
    if (vouched and wanted >= first) or db.rows(touching, {"start": wanted.start, "end": wanted.end}):
        return wanted
    if wanted < last and db.rows(still_open, {"end": wanted.end}):
        return wanted
    raise _no_data(wanted, first, last)


def _last_month_in_earnest(calendar: _Calendar) -> Month:
    """Orders dated after a busy log's end, as for the coming months' work, do not make theirs the month."""
    totals = calendar.visits.groupby(calendar.days.to_period("M")).sum()
    totals = totals[totals > 0]
    recent = np.sort(totals.tail(24).to_numpy())
    # The month of the middle row, which a long thin tail does not pull down.
    usual = recent[np.searchsorted(np.cumsum(recent), recent.sum() / 2)]
    months = pd.PeriodIndex(totals.index)
    last = np.flatnonzero(totals > usual / 10)[-1]
    # A busy log may have only begun its last month. A tail of several thin ones is orders dated ahead.
    thin = np.flatnonzero(totals.to_numpy()[last + 1 :] > _STRAY_VISITS)
    has_begun = list(thin) == [0] and months[last + 1] == months[last] + 1 and len(months) - last <= 3
    return Month.of(months[last + has_begun].start_time)


def _no_data(month: Month, first: Month, last: Month) -> InputError:
    found = tr(
        "The log has no data for {month}. Its rows run from {first} to {last}.",
        month=str(month),
        first=str(first),
        last=str(last),
    )
    remedy = tr("Choose another month with --month, or add that month's log.")
    return InputError(for_commands(found, remedy, tr("Choose another month, or add that month's log.")))
