"""A cohort's visits as rows: those that a clock dates, and those that have only a chance of falling due."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rolling_stock_plugins._shared.due import Floats
from rolling_stock_plugins.repair_programme.clockwork import Dated, Rows, run_forward
from rolling_stock_plugins.repair_programme.cohort import Cohort, is_heavy, overhauls_of

COLUMNS = {
    **dict.fromkeys(["series", "unit", "depot", "kind"], object),
    **dict.fromkeys(["start", "opens", "closes", "slip", "count", "hours", "norm_hours"], float),
    **dict.fromkeys(["overdue", "recorded"], bool),
}
"""`count` is below 1 for a chance. A row with no `unit` is a month's sum over several, and `start` is its middle.

`slip` is the standard deviation of the day."""
_NEAR_ITS_END = 0.1


def visits_of(cohort: Cohort, edges: Floats, *, traffic: float = 1, heavy_only: bool = False) -> pd.DataFrame:
    kinds = [kind for kind in cohort.kinds if not heavy_only or is_heavy(cohort.series, kind)]
    dated = run_forward(cohort, edges, kinds, traffic)
    recorded = _recorded(cohort, dated)
    visits, spread = _with_chances(cohort, dated, edges, kinds, recorded, traffic)
    if not heavy_only:
        spread |= dict(_at_their_past_rate(cohort, edges))
    rows = visits.pop("row")
    visits["unit"], visits["depot"] = cohort.numbers[rows], cohort.depots(rows, visits["start"])
    visits["kind"] = np.array(cohort.kinds, dtype=object)[visits.pop("column")]
    found = _joined([visits, *(_summed(cohort, kind, counts, edges) for kind, counts in spread.items())])
    found = _joined([found, *(() if heavy_only else _escorts(cohort, found, recorded))])
    found = _taken(found, found["count"] > 1e-9)
    places, codes = pd.factorize(found["kind"])
    found |= {
        "series": np.full(len(places), cohort.series.name, dtype=object),
        "hours": np.array([cohort.hours_of(code) for code in codes])[places],
        "norm_hours": np.array([cohort.norm_hours_of(code) or cohort.hours_of(code) for code in codes])[
            places
        ],
        "recorded": np.array([code in recorded for code in codes])[places],
    }
    return pd.DataFrame({name: pd.Series(found[name], dtype=kind) for name, kind in COLUMNS.items()})


def _joined(parts: Sequence[Rows]) -> Rows:
    return {name: np.concatenate([one[name] for one in parts]) for name in parts[0]}


def _taken(rows: Rows, chosen: NDArray[np.bool_]) -> Rows:
    return {name: values[chosen] for name, values in rows.items()}


def _recorded(cohort: Cohort, dated: Dated) -> set[str]:
    """The log's kinds. A heavy repair that a clock dates will be in it too, and so will any overhaul if one is."""
    coming = (cohort.kinds[column] for column in np.unique(dated.visits["column"]))
    kinds = {part for code in cohort.logged for part in (code, *code.split("+"))}
    kinds |= {kind for kind in coming if is_heavy(cohort.series, kind)}
    overhauls = overhauls_of(cohort.series)
    return kinds.union(overhauls if kinds.intersection(overhauls) else ())


def _with_chances(
    cohort: Cohort,
    dated: Dated,
    edges: Floats,
    kinds: Collection[str],
    recorded: Collection[str],
    traffic: float,
) -> tuple[Rows, dict[str, Floats]]:
    """The dated visits with their counts, and by kind the chances that are spread over each unit's months.

    A kind whose clock is unknown comes in place of a visit of the next lower kind that is known. The first month
    is left as the plan has it. With no such kind, or if the log never records it, its chance is spread.
    """
    visits, lengths = dated.visits, cohort.lengths(traffic) + cohort.stay_days
    row, column, start, turn = (visits[name] for name in ("row", "column", "start", "turn"))
    visits = visits | {"slip": lengths[row, column] * cohort.spreads[column]}
    # Each visit's forerunner is its unit's last one of the kind.
    order, forerunner = np.lexsort((turn, column, row)), np.zeros(len(row), np.intp)
    forerunner[order] = np.roll(order, 1)
    replaced, parts, spread = np.zeros(len(row)), [], {}
    for chain in ([one for one in chain if cohort.kinds[one] in kinds] for chain in cohort.chains):
        higher = np.zeros((len(cohort.units), len(edges) - 1))
        for place, own in reversed(list(enumerate(chain))):
            kind, is_unknown = cohort.kinds[own], ~cohort.is_known[:, own] & np.isfinite(lengths[:, own])
            if not is_unknown.any():
                continue
            length = np.where(is_unknown, lengths[:, own], 1)
            # The log has seen none for so long, so it falls due in what is left of its interval.
            seen_none = cohort.watched_days * (kind in recorded)
            left = np.where(
                seen_none < length, np.maximum(length - seen_none, _NEAR_ITS_END * length), length
            )
            host = np.where(cohort.is_known[:, chain[:place]], chain[:place], -1).max(axis=1, initial=-1)
            is_hosted = is_unknown & (host >= 0) & (kind in recorded)

            hosts = is_hosted[row] & (column == host[row]) & (start < dated.known_from[row, own])
            by_then = _falling_due(
                turn * np.where(hosts, lengths[row, column], 0).clip(max=1e6), length[row], left[row]
            )
            so_far = by_then * (start >= edges[1])
            chance = (so_far - so_far[forerunner] * (turn > 1)).clip(0, 1)
            instead = {
                "column": np.full_like(row, own),
                "count": chance - replaced,
                "overdue": np.zeros(len(row), bool),
            }
            parts.append(_taken(visits | instead, chance > replaced))
            replaced = np.maximum(replaced, chance)

            until = np.minimum(cohort.leaves, dated.known_from[:, own])[:, None]
            days = (np.minimum(edges, until) - cohort.arrives[:, None]).clip(0)
            at_least = (
                np.diff(_falling_due(days, length[:, None], left[:, None]))
                * (is_unknown & ~is_hosted)[:, None]
            )
            spread[kind], higher = (at_least - higher).clip(0), np.maximum(higher, at_least)
    found = _joined([visits | {"count": 1 - replaced}, *parts])
    del found["turn"]
    return found, spread


def _falling_due(days: Floats, length: Floats, left: Floats) -> Floats:
    """How many are expected by then, if the first is equally likely on any of the days left."""
    cycles, rest = np.divmod(days, length)
    return np.asarray(cycles + np.minimum(rest / left, 1))


def _at_their_past_rate(cohort: Cohort, edges: Floats) -> Iterator[tuple[str, Floats]]:
    """The log's kinds that no clock follows: daily inspections, repairs with no interval, and km that are unknown."""
    followed = {kind for at, kind in enumerate(cohort.kinds) if np.isfinite(cohort.even_lengths[:, at]).any()}
    followed |= {code for code, kind in cohort.series.kinds.items() if followed.intersection(kind.around)}
    for code, habit in cohort.logged.items():
        if not followed.intersection([code, *code.split("+")]):
            yield code, habit.a_unit_day * cohort.days_on_books(edges)


def _escorts(cohort: Cohort, visits: Rows, recorded: Collection[str]) -> Iterator[Rows]:
    """The visits that come before and after a repair at the works."""
    for code, kind in cohort.series.kinds.items():
        if kind.around and code in cohort.logged:
            hosts = _taken(visits, np.isin(visits["kind"], list(set(kind.around).intersection(recorded))))
            yield hosts | _without_windows(code, 2 * hosts["count"])


def _summed(cohort: Cohort, kind: str, counts: Floats, edges: Floats) -> Rows:
    rows, months = np.nonzero(counts)
    middles = (edges[:-1] + edges[1:]) / 2
    places, depots = pd.factorize(cohort.depots(rows, middles[months]), sort=True)
    sums = np.bincount(places * len(middles) + months, counts[rows, months], len(depots) * len(middles))
    return _without_windows(kind, sums.astype(float)) | {
        "unit": np.full(len(sums), None),
        "depot": np.repeat(depots, len(middles)),
        "start": np.tile(middles, len(depots)),
    }


def _without_windows(kind: str, counts: Floats) -> Rows:
    alike = {"opens": np.nan, "closes": np.nan, "slip": np.nan, "overdue": False}
    return {name: np.full(len(counts), value) for name, value in alike.items()} | {
        "kind": np.full(len(counts), kind, dtype=object),
        "count": counts,
    }


def days_in_months(visits: pd.DataFrame, days: Floats, edges: Floats) -> Floats:
    """The days that the visits are expected to take in each month, if one takes so many."""
    start, count = visits["start"].to_numpy(), visits["count"].to_numpy()
    is_summed = visits["unit"].isna().to_numpy()
    so_far = [
        count @ np.where(is_summed, days * (edge > start), np.clip(edge - start, 0, days)) for edge in edges
    ]
    return np.diff(so_far)
