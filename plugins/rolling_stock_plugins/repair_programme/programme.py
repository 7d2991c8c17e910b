"""A year's programme from the cohorts' visits: counts, hours, Ktu, bays and cost, with their ranges."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from rolling_stock.plugin_api import Month
from rolling_stock_plugins._shared.due import Floats, date_of
from rolling_stock_plugins.repair_programme.cohort import Cohort, is_heavy
from rolling_stock_plugins.repair_programme.habits import RANGE_Z, Habits
from rolling_stock_plugins.repair_programme.overhauls import (
    YEARS,
    Overhauls,
    overhauls_ahead,
    textbook_counts,
)
from rolling_stock_plugins.repair_programme.ranges import Range, range_of, uncertainties
from rolling_stock_plugins.repair_programme.shop import Load, Shop
from rolling_stock_plugins.repair_programme.visits import COLUMNS, days_in_months, visits_of

_MOST_UNPRICED = 0.2


@dataclass(frozen=True)
class Visits:
    series: str
    kind: str
    count: float
    overdue: int
    by_month: Sequence[float]
    range: Range
    textbook: float | None
    recorded: bool
    """Only such kinds count in the hours, Ktu, bays and cost."""


@dataclass(frozen=True)
class HeavyRepair:
    series: str
    unit: str
    kind: str
    chance: float
    earliest: date
    due: date
    latest: date
    overdue: bool
    start: date
    """After levelling, and on a working day."""


@dataclass(frozen=True)
class Year:
    visits: Sequence[Visits]
    heavy_repairs: Sequence[HeavyRepair]
    planned_hours: float
    planned_hours_at_norm: float
    ktu: float | None
    ktu_at_norm: float | None
    cost: float | None
    ranges: Mapping[str, Range | None]
    """Of `planned_hours`, `ktu` and `cost`."""
    failures: float
    in_repair: Sequence[float]
    """Units in planned repair on each month's mean day."""
    depots: Mapping[str, Load]
    overhauls: Sequence[Overhauls]
    _unpriced: Sequence[tuple[str, str]]

    def kinds_without_a_price(self) -> Sequence[tuple[str, str]]:
        return self._unpriced


def draw_up(cohorts: Sequence[Cohort], first: Month, habits: Habits, shop: Shop, traffic: float) -> Year:
    """The cohorts already run at this `traffic`, and failures are taken to follow it."""
    all_edges = np.array(
        [(first.shifted(n).start - first.start).days for n in range(12 * YEARS + 1)], dtype=float
    )
    edges, by_series = all_edges[:13], _by_series(cohorts)

    def at_pace(pace: float) -> pd.DataFrame:
        each = [visits_of(one, edges, traffic=pace) for one in cohorts]
        return _priced(pd.concat(each, ignore_index=True), habits)

    swings = [_by_kind(at_pace(1 + side * habits.traffic_doubt), edges) for side in (-1, 1)]
    visits = at_pace(1)
    stays = pd.concat([visits, _under_way(cohorts)], ignore_index=True)
    by_month, at_norm = _hours(stays, "hours", edges), _hours(stays, "norm_hours", edges)
    depots, starts = shop.level(stays, edges)
    del stays  # A vast fleet's copy is too large to keep.
    planned = float(by_month.sum())
    by_traffic = abs(swings[1]["year_hours"].sum() - swings[0]["year_hours"].sum()) / 2
    by_stays = RANGE_Z * np.sqrt(_variance_of_stays(visits, habits))
    heavy = pd.concat([visits_of(one, all_edges, heavy_only=True) for one in cohorts], ignore_index=True)
    unsure = uncertainties(visits, _priced(heavy, habits), edges[-1])
    hours_each = unsure["hours"] * unsure["recorded"]

    unit_days = sum(one.days_on_books(edges).sum() for one in cohorts)
    failures = habits.failures.a_unit_day * unit_days * traffic
    unplanned = failures * habits.failures.hours_each
    by_failures = RANGE_Z * habits.failures.doubt * unplanned
    lost = range_of(planned + unplanned, unsure, hours_each, by_traffic, by_stays, by_failures)

    def ktu(lost_hours: float) -> float:
        return float(np.clip(1 - lost_hours / (24 * unit_days), 0, 1))

    cost, cost_range, unpriced = _cost(visits, swings, unsure)
    return Year(
        visits=list(_counts(visits, swings, unsure, by_series, edges)),
        heavy_repairs=list(_heavy(visits.assign(levelled=starts), by_series, first)),
        planned_hours=planned,
        planned_hours_at_norm=float(at_norm.sum()),
        ktu=ktu(planned + unplanned) if habits.has_durations else None,
        ktu_at_norm=ktu(at_norm.sum() + unplanned) if habits.has_durations else None,
        cost=cost,
        ranges={
            "planned_hours": range_of(planned, unsure, hours_each, by_traffic, by_stays),
            "ktu": (ktu(lost[1]), ktu(lost[0])) if habits.has_durations else None,
            "cost": cost_range,
        },
        failures=float(failures),
        in_repair=(by_month / 24 / np.diff(edges)).tolist(),
        depots=depots,
        overhauls=[
            one for own in by_series.values() for one in overhauls_ahead(own, heavy, first, all_edges)
        ],
        _unpriced=unpriced,
    )


def _by_series(cohorts: Sequence[Cohort]) -> dict[str, list[Cohort]]:
    found: dict[str, list[Cohort]] = {}
    for one in cohorts:
        found.setdefault(one.series.name, []).append(one)
    return found


def _priced(visits: pd.DataFrame, habits: Habits) -> pd.DataFrame:
    kinds = visits[["series", "kind"]].drop_duplicates()
    prices = [
        habits.stated_prices.get(key, habits.of(*key).price)
        for key in kinds.itertuples(index=False, name=None)
    ]
    return visits.merge(kinds.assign(price=np.array(prices, dtype=float)), "left", ["series", "kind"])


def _by_kind(visits: pd.DataFrame, edges: Floats) -> pd.DataFrame:
    """All that a range needs of another traffic's visits, which in a vast fleet are too many to keep."""
    kinds = visits.groupby(["series", "kind", "recorded", "price"], dropna=False)
    rows = [(*key, own["count"].sum(), _hours(own, "hours", edges).sum()) for key, own in kinds]
    return pd.DataFrame(rows, columns=["series", "kind", "recorded", "price", "count", "year_hours"])


def _variance_of_stays(visits: pd.DataFrame, habits: Habits) -> float:
    """Each stay varies, and all of a kind share the error of its mean."""
    counts = (
        visits.groupby(["series", "kind"], as_index=False)["count"].sum().itertuples(index=False, name=None)
    )
    own = [(habits.of(series, kind), count) for series, kind, count in counts]
    return float(sum(one.variance * (count + count**2 / one.visits) for one, count in own))


def _under_way(cohorts: Sequence[Cohort]) -> pd.DataFrame:
    """What is left of the repairs that began before the year."""
    rows = [
        {
            "series": one.series.name,
            "unit": unit.number,
            "depot": unit.postings[0].depot,
            "kind": unit.in_shop[0],
            "start": 0,
            "count": 1,
            "hours": left,
            "norm_hours": left,
            "overdue": False,
            "recorded": True,
        }
        for one in cohorts
        for unit in one.units
        if unit.in_shop and (left := min(24 * unit.in_shop[1], one.hours_of(unit.in_shop[0])))
    ]
    return pd.DataFrame(rows, columns=list(COLUMNS)).astype(COLUMNS)


def _hours(visits: pd.DataFrame, name: str, edges: Floats) -> Floats:
    recorded = visits[visits["recorded"]]
    return 24 * days_in_months(recorded, recorded[name].to_numpy() / 24, edges)


def _cost(
    visits: pd.DataFrame, swings: Sequence[pd.DataFrame], unsure: pd.DataFrame
) -> tuple[float | None, Range | None, list[tuple[str, str]]]:
    """Also gives the kinds that have no price. By their hours they are a large part, or else they are left out."""
    recorded = visits[visits["recorded"]]
    weights, lacking = recorded["count"] * recorded["norm_hours"].clip(lower=1), recorded["price"].isna()
    unpriced = sorted(set(zip(recorded["series"][lacking], recorded["kind"][lacking], strict=True)))
    if weights[lacking].sum() >= _MOST_UNPRICED * weights.sum():
        return None, None, unpriced
    cost, low, high = (
        float((one["count"] * one["recorded"] * one["price"]).sum()) for one in (visits, *swings)
    )
    return (
        cost,
        range_of(cost, unsure, unsure["price"].fillna(0) * unsure["recorded"], (high - low) / 2),
        unpriced,
    )


def _counts(
    visits: pd.DataFrame,
    swings: Sequence[pd.DataFrame],
    unsure: pd.DataFrame,
    by_series: Mapping[str, Sequence[Cohort]],
    edges: Floats,
) -> Iterator[Visits]:
    groups, doubts = (dict(iter(one.groupby(["series", "kind"]))) for one in (visits, unsure))
    low, high = (one.groupby(["series", "kind"])["count"].sum().to_dict() for one in swings)
    for name, cohorts in by_series.items():
        textbook, logged = textbook_counts(cohorts, edges[-1]), cohorts[0].logged
        for kind in dict.fromkeys([*textbook, *logged]):
            own = groups.get((name, kind), visits[:0])
            if own.empty and kind not in textbook:
                continue
            by_month = np.histogram(own["start"], edges, weights=own["count"])[0].round(9)
            count, by_traffic = (
                float(by_month.sum()),
                (high.get((name, kind), 0) - low.get((name, kind), 0)) / 2,
            )
            yield Visits(
                name,
                kind,
                count,
                int(own["overdue"].sum()),
                by_month.tolist(),
                range_of(count, doubts.get((name, kind), unsure[:0]), 1, by_traffic),
                textbook.get(kind),
                kind in logged or bool(own["recorded"].any()),
            )


def _heavy(
    visits: pd.DataFrame, by_series: Mapping[str, Sequence[Cohort]], first: Month
) -> Iterator[HeavyRepair]:
    """Those that a clock dates, or that would take such a one's place."""
    heavy = [
        (name, kind)
        for name, own in by_series.items()
        for kind in own[0].series.kinds
        if is_heavy(own[0].series, kind)
    ]
    own = visits[pd.MultiIndex.from_frame(visits[["series", "kind"]]).isin(heavy) & visits["opens"].notna()]
    own = own[own.groupby(["series", "unit", "start"])["count"].transform("sum") > 0.99]
    for one in own.sort_values(["start", "series", "unit", "kind"]).to_dict("records"):
        earliest, due, latest, start = (
            date_of(first, one[name]) for name in ("opens", "start", "closes", "levelled")
        )
        yield HeavyRepair(
            one["series"],
            one["unit"],
            one["kind"],
            one["count"],
            earliest,
            due,
            latest,
            one["overdue"],
            start,
        )
