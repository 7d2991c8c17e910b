"""A table of lives as the samples to fit: one for each group, and then one for each of its failure modes."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rolling_stock.language.text import Text, first_few, tr
from rolling_stock.stats.arrays import Floats, Positions
from rolling_stock.stats.lives import Lives

# Each mode takes a copy of all the lives, and free text can hold thousands of them.
_MOST_MODES = 20


@dataclass(frozen=True)
class Samples:
    lives: Lives
    groups: Positions
    """Each sample's group."""
    modes: Sequence[Hashable]
    """Each sample's mode, or None for all together."""
    warnings: Sequence[Text] = ()


def samples_of(table: pd.DataFrame, group: Positions | None, place: Callable[[int], Text]) -> Samples:
    """For one mode, a failure of any other ends the life as a survivor's."""
    time, failed, left = table["time"].to_numpy(), table["failed"].to_numpy(), table.get("left")
    rest = {name: table[name].to_numpy() for name in ("entry", "count", "left") if name in table}
    whole = Lives.of(time, failed, **rest, group=group, groups=1, place=place)
    if "mode" not in table:
        return Samples(whole, np.arange(whole.groups), [None] * whole.groups)
    group = np.zeros(len(table), dtype=np.intp) if group is None else group
    mode, names, warnings = _modes(table["mode"].where(failed), rest.get("count", 1.0) * failed)
    # Another mode's failure between two ages is taken to lie midway.
    ended = (
        time if left is None else (np.maximum(left.fillna(table["time"]), rest.get("entry", 0)) + time) / 2
    )
    ended = np.where(failed, ended, time)
    pairs = np.unique([group[mode >= 0], mode[mode >= 0]], axis=1)
    numbers = np.full((whole.groups, len(names)), -1)
    numbers[tuple(pairs)] = whole.groups + np.arange(pairs.shape[1])
    sample = np.column_stack([group, numbers[group]])
    rows, copy = np.nonzero(sample >= 0)
    own = (copy == 0) | (mode[rows] == copy - 1)
    kept = {name: values[rows] for name, values in rest.items()}
    if left is not None:
        kept["left"] = np.where(own, kept["left"], np.nan)
    times = np.where(own, time[rows], ended[rows])
    lives = Lives.of(times, failed[rows] & own, **kept, group=sample[rows, copy], groups=1, place=place)
    groups = np.concatenate([np.arange(whole.groups), pairs[0]])
    return Samples(lives, groups, [*[None] * whole.groups, *(names[at] for at in pairs[1])], warnings)


def _modes(labels: "pd.Series[str]", failures: Floats) -> tuple[Positions, list[Hashable], list[Text]]:
    """Each row's mode or -1, and the modes' names, commonest first. Case and spaces make no difference."""
    position, typed = pd.factorize(labels)
    first: dict[Hashable, int] = {}
    keys = (" ".join(one.casefold().split()) if isinstance(one, str) else one for one in typed)
    position = np.array([*(first.setdefault(key, at) for at, key in enumerate(keys)), -1])[position]
    counts = np.bincount(position + 1, failures, len(typed) + 1)
    order = [at for at in np.argsort(-counts[1:], kind="stable") if counts[at + 1]]
    warnings: list[Text] = []
    if counts[0] and order:
        text = tr(
            "Failures with no mode: {unnamed:,d}. They count only among all modes together.",
            unnamed=int(counts[0]),
        )
        warnings.append(text)
    if rare := [str(typed[at])[:40] for at in order[_MOST_MODES:]]:
        text = tr(
            "Only the {most} commonest modes were fitted, and not: {rare}.",
            most=_MOST_MODES,
            rare=first_few(rare, 5),
        )
        warnings.append(text)
    places = np.full(len(typed) + 1, -1)
    places[order[:_MOST_MODES]] = np.arange(len(order[:_MOST_MODES]))
    return places[position], [typed[at] for at in order[:_MOST_MODES]], warnings
