"""Life distributions from a DataFrame of lives."""

import warnings
from collections.abc import Hashable, Mapping, Sequence

import numpy as np
import pandas as pd

from rolling_stock.intake.columns.life_columns import lacking
from rolling_stock.intake.forms.life_frames import FRAME, frame_lives
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Text, tr
from rolling_stock.runs.fit.samples import samples_of
from rolling_stock.stats.arrays import Flags, Floats, Positions
from rolling_stock.stats.life.estimates import estimate
from rolling_stock.stats.life.intervals import Method
from rolling_stock.stats.life.law_comparison import Contest, alone, hold_contest
from rolling_stock.stats.life.summary import summarise
from rolling_stock.stats.lives import Lives


def fit(
    frame: pd.DataFrame,
    distribution: str | None = "weibull",
    by: str | Sequence[str] | None = None,
    intervals: Method | None = None,
    *,
    columns: Mapping[str, Hashable] | None = None,
) -> pd.DataFrame:
    """Fit lives by maximum likelihood. Gives a row a group, with a column a parameter and its `_se`.

    The columns are found as by the `fit` command, or named, as in `columns={"time": "km", "count": None}`. The
    result's `attrs` has those that were read as `columns`, and the others as `unused_columns`. `by` defaults
    to the column `group`, if there is one. Naming a `mode` column adds a row for each mode.

    With `distribution=None` a group has a row for each distribution, best first. `intervals` ("auto",
    "profile" or "wald") adds the 95 % limits, `_low` and `_high`.
    """
    named = {"mode": None, **(columns or {})}
    keys = _keys(frame, by, named.pop("group", "group" if "group" in frame else None))

    def place(position: int) -> Text:
        return tr("Row {row}", row=str(frame.index[position]))

    table = frame_lives(frame, named | {"group": None}, keys, place)
    group, groups = _groups(frame, keys)
    samples = samples_of(table, group, place)
    for warning in samples.warnings:
        warnings.warn(str(warning), stacklevel=2)
    lives, labels = samples.lives, groups.iloc[samples.groups]
    contest = (
        hold_contest(lives) if distribution is None else alone(estimate(lives, distribution), tested=False)
    )
    figures = _figures(lives, contest, intervals)
    if "mode" in table:
        figures = {
            "mode": np.tile(np.array(samples.modes, dtype=object), (len(contest.candidates), 1))
        } | figures
    if distribution is None:
        ranking = contest.ranking
        figures |= {
            "delta_aicc": ranking.delta,
            "plausible": ranking.plausible,
            "fit_p_value": contest.p_values,
        }
    result = _table(labels, figures, contest.ranking.order, contest.listed)
    result.attrs = {"columns": table.attrs["columns"], "unused_columns": table.attrs["unused"]}
    return result


def _keys(frame: pd.DataFrame, by: str | Sequence[str] | None, group: Hashable) -> list[Hashable]:
    if frame.empty:
        raise InputError(tr("The table of lives is empty."))
    if frame.columns.has_duplicates:
        raise InputError(tr("Two of the table's columns have the same name. Rename or remove one."))
    default = [] if group is None else [group]
    keys: list[Hashable] = default if by is None else [by] if isinstance(by, str) else list(by)
    for key in keys:
        if key not in frame:
            raise InputError(lacking(FRAME, str(key), [str(label) for label in frame.columns]))
    return keys


def _groups(frame: pd.DataFrame, keys: list[Hashable]) -> tuple[Positions | None, pd.DataFrame]:
    """Each row's group, and each group's keys."""
    if not keys:
        return None, pd.DataFrame(index=[0])
    values = frame[keys[0]].to_numpy() if len(keys) == 1 and frame[keys[0]].dtype == np.int64 else None
    if values is not None and (values[1:] >= values[:-1]).all():
        # Numbered groups that come in order need no hashing, which would take a fifth of the whole time.
        firsts = np.flatnonzero(np.append(True, values[1:] != values[:-1]))
        numbers = np.repeat(np.arange(len(firsts)), np.diff(firsts, append=len(values)))
        return numbers, pd.DataFrame({keys[0]: values[firsts]})
    grouping = frame.groupby(keys, dropna=False, observed=True)
    return grouping.ngroup().to_numpy(), grouping.size().index.to_frame(index=False)


def _figures(lives: Lives, contest: Contest, intervals: Method | None) -> dict[str, Floats]:
    """As `[distribution, sample]` arrays."""
    summaries = [
        {
            "distribution": np.full(lives.groups, one.region.family.law.name, dtype=object),
            "status": np.where(one.found, "ok", "no-estimate"),
            "reason": np.array([reason and str(reason) for reason in one.reasons], dtype=object),
            "failures": lives.failure_count.astype(np.int64),
            "censored": (lives.ends.count - lives.failure_count).astype(np.int64),
            **summarise(one, intervals),
        }
        for one in contest.candidates
    ]
    unknown = np.full(lives.groups, np.nan)
    names = dict.fromkeys(name for summary in summaries for name in summary)
    return {name: np.array([summary.get(name, unknown) for summary in summaries]) for name in names}


def _table(labels: pd.DataFrame, figures: dict[str, Floats], order: Positions, listed: Flags) -> pd.DataFrame:
    """The groups are columns, and also an index with no name."""
    if clashes := [key for key in labels.columns if key in figures]:
        raise InputError(tr('The result has its own column "{name}". Rename yours.', name=str(clashes[0])))
    sample, rank = np.nonzero(np.take_along_axis(listed, order, 0).T)
    keys, cells = labels.iloc[sample], (order[rank, sample], sample)
    table = pd.DataFrame(
        {key: keys[key].array for key in keys} | {name: one[cells] for name, one in figures.items()}
    )
    if keys.columns.empty:
        return table
    return table.set_index(list(keys.columns), drop=False).rename_axis([None] * len(keys.columns))
