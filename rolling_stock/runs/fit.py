"""Life distributions from a table of lives."""

from collections.abc import Callable, Hashable, Sequence

import numpy as np
import pandas as pd

from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Text, tr
from rolling_stock.stats.arrays import Floats
from rolling_stock.stats.estimates import estimate
from rolling_stock.stats.intervals import Method
from rolling_stock.stats.laws import DISTRIBUTIONS
from rolling_stock.stats.lives import Lives
from rolling_stock.stats.ranking import rank
from rolling_stock.stats.summary import summarise

_OPTIONAL = ("failed", "entry", "count")


def fit(
    frame: pd.DataFrame,
    distribution: str | None = "weibull",
    by: str | Sequence[str] | None = None,
    intervals: Method | None = None,
) -> pd.DataFrame:
    """Fit lives by maximum likelihood. Gives a row a group, with a column a parameter and its `_se`.

    `frame` has `time` (or else its first column), `failed`, and optionally `entry` and `count`. `by` defaults
    to the column `group`, if there is one. With `distribution=None` a group has a row for each distribution,
    best first. `intervals` ("auto", "profile" or "wald") adds the 95 % limits, `_low` and `_high`.
    """
    lives, groups = grouped_lives(frame, by)
    candidates = [
        estimate(lives, name) for name in (DISTRIBUTIONS if distribution is None else [distribution])
    ]
    summaries = [
        {
            "distribution": np.full(lives.groups, one.region.family.law.name, dtype=object),
            "status": np.where(one.found, "ok", "no-estimate"),
            "reason": np.array([reason and str(reason) for reason in one.reasons], dtype=object),
            "failures": lives.failures.count.astype(np.int64),
            "censored": lives.survivors.count.astype(np.int64),
            **summarise(one, intervals),
        }
        for one in candidates
    ]
    unknown = np.full(lives.groups, np.nan)
    names = dict.fromkeys(name for summary in summaries for name in summary)
    columns = {name: np.array([summary.get(name, unknown) for summary in summaries]) for name in names}
    ranking = rank(candidates)
    if distribution is None:
        columns |= {"delta_aicc": ranking.delta, "plausible": ranking.plausible}
    return _table(
        groups, {name: np.take_along_axis(cells, ranking.order, 0) for name, cells in columns.items()}
    )


def _table(groups: pd.DataFrame, columns: dict[str, Floats]) -> pd.DataFrame:
    """From `[distribution, group]` arrays. The groups are columns, and also an index with no name."""
    if clashes := [key for key in groups.columns if key in columns]:
        raise InputError(tr('The result has its own column "{name}". Rename yours.', name=str(clashes[0])))
    keys = groups.iloc[np.repeat(np.arange(len(groups)), len(columns["status"]))]
    table = pd.DataFrame(
        {key: keys[key].array for key in keys} | {name: cells.T.ravel() for name, cells in columns.items()}
    )
    if keys.columns.empty:
        return table
    return table.set_index(list(keys.columns), drop=False).rename_axis([None] * len(keys.columns))


def grouped_lives(
    frame: pd.DataFrame, by: str | Sequence[str] | None = None, source: str | None = None
) -> tuple[Lives, pd.DataFrame]:
    """The checked lives, and each group's keys. A fault is named by its row's label in the index."""
    default = ["group"] if "group" in frame else []
    keys = default if by is None else [by] if isinstance(by, str) else list(by)
    time = _time_column(frame, keys)

    def place(position: int) -> Text:
        row = str(frame.index[position])
        return tr("{file}, row {row}", file=source, row=row) if source else tr("Row {row}", row=row)

    grouping = frame.groupby(keys, dropna=False, observed=True) if keys else None
    lives = Lives.of(
        _numbers(frame[time], place),
        _numbers(frame["failed"], place) if "failed" in frame else 1,
        entry=_numbers(frame["entry"], place, blank=0) if "entry" in frame else 0,
        count=_numbers(frame["count"], place, blank=1) if "count" in frame else 1,
        group=None if grouping is None else grouping.ngroup(),
        place=place,
    )
    return lives, pd.DataFrame(index=[0]) if grouping is None else grouping.size().index.to_frame(index=False)


def _time_column(frame: pd.DataFrame, keys: Sequence[str]) -> Hashable:
    if frame.empty:
        raise InputError(tr("The table of lives is empty."))
    others = [name for name in frame.columns if name not in (*_OPTIONAL, *keys)]
    needed = [*keys, *([] if others else ["time"])]
    # Another column may hold the censoring under another name, and must not be passed over.
    needed += ["failed"] if len(others) > 1 else []
    for name in needed:
        if name not in frame:
            found = [str(column) for column in frame.columns[:30]]
            raise InputError(
                tr('The table needs a column "{name}". It has: {found}.', name=name, found=found)
            )
    if frame.columns.has_duplicates:
        raise InputError(tr("Two of the table's columns have the same name. Rename or remove one."))
    return "time" if "time" in others else others[0]


def _numbers(column: "pd.Series[float]", place: Callable[[int], Text], blank: float = np.nan) -> Floats:
    if column.dtype.kind not in "fiub":
        cells = column.astype(object)
        column = pd.to_numeric(cells, errors="coerce")
        unreadable = np.flatnonzero(column.isna() & cells.notna())
        if len(unreadable):
            text = str(cells.iloc[unreadable[0]])[:60]
            cause = tr(
                '"{text}" in the column "{header}" is not a number. Correct it.', text=text, header=cells.name
            )
            raise InputError(tr("{place}: {cause}", place=place(int(unreadable[0])), cause=cause))
    numbers = column.to_numpy(dtype=np.float64, na_value=np.nan)
    return numbers if np.isnan(blank) else np.where(np.isnan(numbers), blank, numbers)
