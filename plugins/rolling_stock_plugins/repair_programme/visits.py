"""A cohort's visits as rows: those that a clock dates, and those that have only a chance of falling due."""

from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from rolling_stock_plugins._shared.due import Floats
from rolling_stock_plugins.repair_programme.clockwork import Dated, run_forward
from rolling_stock_plugins.repair_programme.cohort import Cohort, is_heavy, overhauls_of

COLUMNS = {
    **dict.fromkeys(["series", "unit", "depot", "kind"], object),
    **dict.fromkeys(["start", "opens", "closes", "count", "hours", "norm_hours"], float),
    **dict.fromkeys(["overdue", "recorded"], bool),
}
"""`count` is below 1 for a chance. A row with no `unit` is a month's sum over several, and `start` is its middle."""
_NEAR_ITS_END = 0.1


def visits_of(cohort: Cohort, edges: Floats, *, traffic: float = 1, heavy_only: bool = False) -> pd.DataFrame:
    kinds = [kind for kind in cohort.kinds if not heavy_only or is_heavy(cohort.series, kind)]
    dated = run_forward(cohort, edges, kinds, traffic)
    recorded = _recorded(cohort, dated)
    visits, spread = _with_chances(cohort, dated, edges, kinds, recorded, traffic)
    if not heavy_only:
        spread |= dict(_at_their_past_rate(cohort, edges))
    rows = visits["row"].to_numpy()
    visits = visits.assign(
        unit=np.array([one.number for one in cohort.units], dtype=object)[rows],
        depot=cohort.depots(rows, visits["start"].to_numpy()),
        kind=np.array(cohort.kinds, dtype=object)[visits["column"]],
    )
    found = pd.concat([visits, *(_summed(cohort, kind, counts, edges) for kind, counts in spread.items())])
    found = pd.concat([found, *(() if heavy_only else _escorts(cohort, found, recorded))], ignore_index=True)
    codes = found["kind"].unique()
    found = found.assign(
        series=cohort.series.name,
        hours=found["kind"].map({code: cohort.hours_of(code) for code in codes}),
        norm_hours=found["kind"].map(
            {code: cohort.norm_hours_of(code) or cohort.hours_of(code) for code in codes}
        ),
        recorded=found["kind"].isin(recorded),
    )
    return found.loc[found["count"] > 1e-9, list(COLUMNS)].astype(COLUMNS)


def _recorded(cohort: Cohort, dated: Dated) -> set[str]:
    """The log's kinds. A heavy repair that a clock dates will be in it too, and so will any overhaul if one is."""
    coming = (cohort.kinds[column] for column in dated.visits["column"].unique())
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
) -> tuple[pd.DataFrame, dict[str, Floats]]:
    """The dated visits with their counts, and by kind the chances that are spread over each unit's months.

    A kind whose clock is unknown comes in place of a visit of the next lower kind that is known. The first month
    is left as the plan has it. With no such kind, or if the log never records it, its chance is spread.
    """
    visits, lengths = dated.visits, cohort.lengths(traffic) + cohort.stay_days
    row, column, start = (visits[name].to_numpy() for name in ("row", "column", "start"))
    turn = visits.groupby(["row", "column"]).cumcount().to_numpy() + 1
    replaced, parts, spread = np.zeros(len(visits)), [], {}
    for chain in ([one for one in chain if cohort.kinds[one] in kinds] for chain in cohort.chains):
        higher = np.zeros((len(cohort.units), len(edges) - 1))
        for place, own in reversed(list(enumerate(chain))):
            kind, is_unknown = cohort.kinds[own], ~cohort.is_known[:, own] & np.isfinite(lengths[:, own])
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
            so_far = pd.Series(by_then * (start >= edges[1]))
            chance = (so_far - so_far.groupby([row, column]).shift(fill_value=0)).clip(0, 1).to_numpy()
            parts.append(visits.assign(column=own, count=chance - replaced, overdue=False)[chance > replaced])
            replaced = np.maximum(replaced, chance)

            until = np.minimum(cohort.leaves, dated.known_from[:, own])[:, None]
            days = (np.minimum(edges, until) - cohort.arrives[:, None]).clip(0)
            at_least = (
                np.diff(_falling_due(days, length[:, None], left[:, None]))
                * (is_unknown & ~is_hosted)[:, None]
            )
            spread[kind], higher = (at_least - higher).clip(0), np.maximum(higher, at_least)
    return pd.concat([visits.assign(count=1 - replaced), *parts], ignore_index=True), spread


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


def _escorts(cohort: Cohort, visits: pd.DataFrame, recorded: Collection[str]) -> Iterator[pd.DataFrame]:
    """The visits that come before and after a repair at the works."""
    for code, kind in cohort.series.kinds.items():
        if kind.around and code in cohort.logged:
            hosts = visits[visits["kind"].isin(set(kind.around).intersection(recorded))]
            yield hosts.assign(
                kind=code, count=2 * hosts["count"], overdue=False, opens=np.nan, closes=np.nan
            )


def _summed(cohort: Cohort, kind: str, counts: Floats, edges: Floats) -> pd.DataFrame:
    rows, months = np.nonzero(counts)
    middles = (edges[months] + edges[months + 1]) / 2
    each = pd.DataFrame(
        {"depot": cohort.depots(rows, middles), "start": middles, "count": counts[rows, months]}
    )
    return each.groupby(["depot", "start"], as_index=False).sum().assign(kind=kind, overdue=False)


def days_in_months(visits: pd.DataFrame, days: Floats, edges: Floats) -> Floats:
    """A row a visit: the days that it is expected to take in each month, if one takes so many."""
    start = visits["start"].to_numpy()[:, None]
    inside = np.diff(np.clip(edges, start, start + days[:, None]))
    summed = np.diff(1.0 * (edges > start)) * days[:, None]
    return np.asarray(
        np.where(visits["unit"].isna().to_numpy()[:, None], summed, inside) * visits[["count"]].to_numpy()
    )
