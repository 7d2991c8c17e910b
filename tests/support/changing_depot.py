"""A simulated depot of 30 to 60 units, 3 to 4 years and 6 to 10 components, in which one thing has changed.

It shares nothing with the product's simulator. Failures are Poisson, and times and costs lognormal.
"""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from rolling_stock.analysis import Analysis
from rolling_stock.analysis.diagnosis.alerts import find_alerts
from rolling_stock.analysis.diagnosis.measures import judge_measures
from rolling_stock.analysis.diagnosis.peers import frequent_failers
from rolling_stock.analysis.diagnosis.repeats import repeat_excess
from rolling_stock.domain.month import Month
from rolling_stock.domain.series import Catalog
from rolling_stock.domain.settings import Measure
from support.analysis_builder import WHOLE, connect

FAILURES_A_UNIT_MONTH = 0.5
DAY = pd.Timedelta(days=1)


@dataclass
class Depot:
    analysis: Analysis
    series: str
    component: str
    measure: Measure | None
    told: pd.DataFrame
    """The failures, for a test that is told where to look."""


def changing_depot(change, seed):
    rng = np.random.default_rng(seed)
    count, months, parts = rng.integers(30, 61), rng.integers(36, 49), rng.integers(6, 11)
    last = Month(2025, int(rng.integers(1, 13)))
    end, start = pd.Timestamp(last.end), pd.Timestamp(last.shifted(1 - months).start)
    days = (end - start).days
    series = np.array(["A", "B", "C"][: rng.integers(2, 4)])
    units = pd.DataFrame(
        {"unit": (1001 + np.arange(count)).astype(str), "series": series[np.arange(count) % len(series)]}
    )
    shares = rng.dirichlet(np.full(parts, 6))
    component = "part a"
    names = np.array([f"part {letter}" for letter in "abcdefghij"[:parts]])
    parked = np.arange(count) < count // 4 if change == "parked" else np.zeros(count, bool)

    def ago(day):
        """In months."""
        return (days - day) / 30.44

    def traffic(unit, day):
        busier = 1 + 0.5 * (change == "traffic") * (ago(day) < 9)
        return busier * ~(parked[unit] & (ago(day) < 14))

    visits = _planned_visits(rng, count, days)
    visits = visits[traffic(visits["unit"].to_numpy(), visits["day"].to_numpy()) > 0]
    most = 3.2
    drawn = rng.poisson(most * FAILURES_A_UNIT_MONTH * count * days / 30.44)
    unit, day, part = (
        rng.integers(0, count, drawn),
        rng.uniform(0, days, drawn),
        rng.choice(parts, drawn, p=shares),
    )
    calendar = (start + pd.to_timedelta(day, "D")).month
    hazard = (
        traffic(unit, day)
        * {
            "fleet": lambda: 2 ** (1 - ago(day) / 18).clip(0),
            "series": lambda: 1 + (units["series"].to_numpy()[unit] == "A") * (ago(day) < 6),
            "component": lambda: 1 + 1.5 * (part == 0) * (ago(day) < 8),
            "fall": lambda: 1 - 0.7 * (part == 0) * (ago(day) < 12),
            "measure": lambda: 1 - 0.7 * (part == 0) * (ago(day) < 12),
            "ageing": lambda: 1.01 ** (day / 30.44),
            "winters": lambda: np.where(np.isin(calendar, (12, 1, 2)), 1.8, 1),
            "one winter": lambda: np.where(
                np.isin(calendar, (12, 1, 2)) & (ago(day) < (last.number + 11) % 12 + 2), 1.8, 1
            ),
            "works": lambda: 1 + 2 * _soon_after(visits.query("repairer == 'works 2'"), unit, day),
        }.get(change, lambda: 1)()
    )
    kept = rng.uniform(0, most, drawn) < hazard
    log = pd.DataFrame({"unit": unit, "day": day, "part": part})[kept]
    log["repairer"] = rng.choice(["crew 1", "crew 2", "crew 3"], len(log))
    if change == "crew":
        again = log[(log["repairer"] == "crew 2") & (rng.random(len(log)) < 0.25)]
        again = again.assign(
            day=again["day"] + rng.uniform(1.5, 7, len(again)),
            repairer=rng.choice(["crew 1", "crew 2", "crew 3"], len(again)),
        )
        log = pd.concat([log, again], ignore_index=True)

    def creep(name, day):
        prices = 1.15 ** (day / 365) if (change, name) == ("inflation", "cost") else 1
        return prices * (1.5 ** (1 - ago(day) / 12).clip(0) if change == name else 1)

    for name, usual in (("repair-time", 10), ("waiting", 4), ("cost", 5000)):
        own = usual * rng.lognormal(0, 0.5, parts)[log["part"]]
        log[name] = own * rng.lognormal(0, 0.6, len(log)) * creep(name, log["day"])
    log["component"] = names[log["part"]]
    log = _as_the_clerk_writes(change, log, ago, rng)
    log = log[log["day"] < days]
    visits["cost"] *= creep("cost", visits["day"]) if change == "inflation" else 1

    def moments(days):
        return (start + pd.to_timedelta(days, "D")).dt.round("min")

    records = pd.concat(
        [
            log.assign(kind="unplanned", kind_class="unplanned"),
            visits.assign(kind_class="planned", waiting=0.0),
        ],
        ignore_index=True,
    )
    records = records.assign(
        start=moments(records["day"]),
        repair_start=moments(records["day"] + records["waiting"] / 24),
        finish=moments(records["day"] + (records["waiting"] + records["repair-time"]) / 24),
        series=units["series"].to_numpy()[records["unit"]],
        unit=units["unit"].to_numpy()[records["unit"]],
    )
    edges = pd.date_range(start, end, freq="MS")
    mileage = units.reset_index().merge(pd.DataFrame({"start": edges[:-1], "finish": edges[1:]}), how="cross")
    span = (mileage["finish"] - mileage["start"]) / DAY
    mileage["km"] = 200 * span * traffic(mileage["index"].to_numpy(), (mileage["start"] - start) / DAY + 15)
    connection = connect([])
    for table, rows in {
        "records": records.drop(columns=["day", "part", "waiting", "repair-time"]),
        "register": units.assign(in_service=start - 3000 * DAY),
        "mileage": mileage.drop(columns="index"),
    }.items():
        connection.from_df(rows).create_view("drawn")
        connection.execute(f"INSERT INTO {table} BY NAME FROM drawn; DROP VIEW drawn")
    failures = records[records["kind"] == "unplanned"]
    measure = None
    if change == "measure":
        measure = Measure(date=last.shifted(-11).start.date(), text="a real one", component=component)
    elif change == "idle measure":
        measure = _after_the_worst_quarter(failures, last)
    return Depot(Analysis(connection, Catalog(), last, stated=WHOLE), "A", component, measure, failures)


def _as_the_clerk_writes(change, log, ago, rng):
    if change == "respelt":
        log.loc[(log["part"] == 0) & (ago(log["day"]) < 7), "component"] = "the same under another name"
    if change == "split":
        halved = log[ago(log["day"]) < 8].assign(**{name: log[name] / 2 for name in ("repair-time", "cost")})
        pause = rng.choice([0, 1, 14], len(halved))
        rest = halved.assign(
            day=halved["day"] + (halved["repair-time"] + halved["waiting"] + pause) / 24, waiting=0
        )
        log = pd.concat([log[ago(log["day"]) >= 8], halved, rest], ignore_index=True)
    return log


def _planned_visits(rng, count, days):
    """A service every 60 days, and every two years an overhaul at one of two works."""
    rows = []
    for unit in range(count):
        rows += [
            (unit, day, "service", 10.0, 3000.0, None) for day in np.arange(rng.uniform(0, 60), days - 1, 60)
        ]
        rows += [
            (unit, day, "overhaul", 120.0, 90000.0, f"works {rng.integers(1, 3)}")
            for day in np.arange(rng.uniform(0, 730), days - 6, 730)
        ]
    visits = pd.DataFrame(rows, columns=["unit", "day", "kind", "repair-time", "cost", "repairer"])
    return visits.assign(cost=visits["cost"] * rng.lognormal(0, 0.2, len(visits)))


def _soon_after(visits, unit, day):
    since = day[:, None] - (visits["day"] + visits["repair-time"] / 24).to_numpy()
    return ((unit[:, None] == visits["unit"].to_numpy()) & (since > 0) & (since < 60)).any(axis=1)


def _after_the_worst_quarter(failures, last):
    """Of any component against its own mean, with half a year or more on either side."""
    monthly = pd.crosstab(failures["start"].dt.to_period("M"), failures["component"])
    quarters = monthly.rolling(3).sum()
    excess = ((quarters - quarters.mean()) / np.sqrt(quarters.mean()))[8:-6]
    month, component = excess.stack().idxmax()
    return Measure(date=date((month + 1).year, (month + 1).month, 1), text="an idle one", component=component)


CHANGES = (
    "fleet",
    "series",
    "component",
    "fall",
    "repair-time",
    "waiting",
    "cost",
    "crew",
    "works",
    "measure",
)
CALM = ("steady", "winters", "one winter", "traffic", "inflation", "respelt", "split", "parked", "ageing")


@dataclass
class Outcome:
    is_hit: bool
    """Whether the change was named for what it is. In a calm depot, whether there was any bad news."""
    besides: list[str]


def trial(change, seed):
    depot = changing_depot(change, seed)
    if depot.measure:
        [judged] = judge_measures(depot.analysis, [depot.measure], {})
        return Outcome(judged.verdict == "worked", [judged.verdict])
    found = find_alerts(depot.analysis)
    said = [(one.kind, *vars(one.subject).values()) for one in found.raised]
    besides = [f"ruled out: {one.cause}" for one in found.ruled_out]
    if change in CALM:
        bad = [kind for kind, *_ in said if kind != "fall"]
        bad += ["bad units"] * (not frequent_failers(depot.analysis).empty)
        bad += ["repeats"] * bool(repeat_excess(depot.analysis))
        return Outcome(bool(bad), bad + besides + ["fall"] * any(one[0] == "fall" for one in said))
    right = {
        "fleet": lambda kind, series, component, _: (kind, series, component) == ("rise", None, None),
        "series": lambda kind, series, component, _: (
            (kind, series, component) == ("rise", depot.series, None)
        ),
        "component": lambda kind, _, component, __: (kind, component) == ("rise", depot.component),
        "fall": lambda kind, _, component, __: (kind, component) == ("fall", depot.component),
        "crew": lambda kind, _, __, repairer: (kind, repairer) == ("repairer", "crew 2"),
        "works": lambda kind, _, __, repairer: (kind, repairer) == ("repairer", "works 2"),
    }.get(change, lambda kind, *_: kind == change)
    others = [
        " ".join(
            [
                one[0],
                *(
                    word
                    for word, part in zip(("series", "component", "repairer"), one[1:], strict=True)
                    if part
                ),
            ]
        )
        for one in said
        if not right(*one)
    ]
    return Outcome(any(right(*one) for one in said), others + besides)
