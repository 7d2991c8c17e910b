"""The SQL against a plain count of minutes."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rolling_stock.domain.settings import StatedCoverage
from support.analysis_builder import analyse

ORIGIN = datetime(2024, 1, 1)
DAY = 1440
MONTH_EDGES = [0, 31 * DAY, 60 * DAY, 91 * DAY]
LOWEST_FIRST = ["idle", "trial", "storage", "planned", "unplanned"]

# Whole days and month edges make ties and touching rows common.
minutes = st.one_of(
    st.integers(0, 91 * DAY - 1),
    st.integers(0, 90).map(lambda day: day * DAY),
    st.sampled_from(MONTH_EDGES[:3]),
)
lengths = st.one_of(st.none(), st.integers(0, 3 * DAY), st.integers(0, 45).map(lambda days: days * DAY))
rows = st.tuples(
    st.sampled_from("ABC"), st.sampled_from(LOWEST_FIRST), minutes, lengths, st.sampled_from("xy")
)
books = st.dictionaries(st.sampled_from("ABD"), st.tuples(st.integers(-5, 70), st.integers(1, 120)))


def at(minute):
    return ORIGIN + timedelta(minutes=minute)


def count_minutes(log, register, unit):
    """The unit's class in each minute, and for each component whether it is under repair."""
    state = np.full(MONTH_EDGES[-1], "up", dtype=object)
    repairing = {component: np.zeros(len(state), bool) for component in "xy"}
    own = sorted((row for row in log if row[0] == unit), key=lambda row: LOWEST_FIRST.index(row[1]))
    for _, kind, start, length, component in own:
        if length is None:
            length = len(state) if start == max(row[2] for row in own) else 0
        state[start : start + length] = "up" if kind in ("idle", "trial") else kind
        repairing[component][start : start + length] |= kind == "unplanned"
    if unit in register:
        joined, stayed = register[unit]
        state[: max(joined, 0) * DAY] = "off"
        state[max(joined + stayed, 0) * DAY :] = "off"
    return state, {component: flags & (state != "off") for component, flags in repairing.items()}


@settings(max_examples=35)
@given(st.lists(rows, max_size=14), books)
def test_hours_and_failures_equal_a_count_of_minutes(log, register):
    # One unit is always on the books, and opens the log.
    log = [("E", "planned", 0, 30, "x"), *log]
    analysis = analyse(
        "2024-03",
        [
            {"unit": unit, "kind_class": kind, "start": at(start), "component": component}
            | {"finish": None if length is None else at(start + length)}
            for unit, kind, start, length, component in log
        ],
        [
            {"unit": unit, "in_service": at(joined * DAY), "withdrawn": at((joined + stayed) * DAY)}
            for unit, (joined, stayed) in register.items()
        ],
    )
    counted = [count_minutes(log, register, unit) for unit in {row[0] for row in log} | set(register)]
    for month in analysis.monthly_indicators().itertuples():
        begin, end = MONTH_EDGES[month.month.month - 1 : month.month.month + 1]
        states = np.concatenate([state[begin:end] for state, _ in counted])
        for kind in ("up", "planned", "unplanned", "storage"):
            assert getattr(month, f"{kind}_hours") == pytest.approx((states == kind).sum() / 60)
        assert month.fleet_hours == pytest.approx((states != "off").sum() / 60)
        assert month.failures == len(
            {(r[0], r[2]) for r in log if r[1] == "unplanned" and begin <= r[2] < end}
        )
    on_books = sum((state != "off").sum() for state, _ in counted)
    assert analysis.monthly_indicators()["fleet_hours"].sum() == pytest.approx(on_books / 60)
    for row in analysis.indicators("component", None).fillna(0).itertuples():
        assert row.unplanned_hours == pytest.approx(
            sum(flags[row.component].sum() for _, flags in counted) / 60
        )
        assert row.failures == len(
            {(r[0], r[2]) for r in log if r[1] == "unplanned" and r[4] == row.component}
        )


def test_months_without_a_row_have_their_hours_and_take_no_room():
    records = [
        {"unit": "A", "start": datetime(1990, 1, 1), "finish": datetime(1990, 1, 2)},
        {"unit": "A", "start": datetime(2024, 3, 1), "finish": datetime(2024, 3, 2)},
    ]
    register = [{"unit": "B", "in_service": datetime(2000, 2, 20), "withdrawn": datetime(2000, 8, 3)}]
    stated = StatedCoverage(covered=("1990-01..2024-03",), missing=("2000-03-22..2000-05-10",))
    analysis = analyse("2024-03", records, register, stated=stated)
    hours = analysis.query("FROM unit_months JOIN units USING (unit_id) ORDER BY month").groupby("unit")[
        "up_hours"
    ]
    assert list(hours.get_group("B") / 24) == [10, 21, 21, 30, 31, 2]
    assert hours.get_group("A").sum() / 24 == (datetime(2024, 4, 1) - datetime(1990, 1, 1)).days - 50 - 2
    assert len(analysis.query("FROM month_totals")) == 4


def failure(start, finish, component=None, **more):
    return {"start": f"2025-{start}", "finish": finish and f"2025-{finish}", "component": component, **more}


@pytest.mark.parametrize(
    ("rows", "failures"),
    [
        (
            [
                failure("03-01 20:00", "03-02 00:00"),
                failure("03-02 00:00", "03-03 00:00"),
                failure("03-03 00:00", None),
            ],
            1,
        ),
        ([failure("03-01 20:00", "03-01 23:59", "pump"), failure("03-02 00:00", "03-02 05:00")], 1),
        ([failure("02-28 20:00", "03-01 00:00"), failure("03-01 00:00", "03-01 05:00")], 0),
        ([failure("03-01 08:00", "03-01 12:00", "pump"), failure("03-01 12:00", "03-01 15:00", "fan")], 2),
        ([failure("03-01 08:00", "03-01 12:00"), failure("03-01 12:01", "03-01 15:00")], 2),
        ([failure("03-01 08:00", "03-01 12:00"), failure("03-01 12:00", "03-01 15:00", unit="2")], 2),
        ([failure("03-01", "03-02", coarse=True), failure("03-02", "03-03", coarse=True)], 2),
    ],
)
def test_a_row_that_continues_another_is_no_new_failure(rows, failures):
    assert analyse("2025-03", rows).indicators()["failures"].item() == failures


@pytest.mark.parametrize(
    ("planned", "unplanned", "hours"),
    [
        (("03-18", "03-18 12:00"), ("03-18", "03-18 06:00"), [12, 6]),
        (("03-17", "03-19"), ("03-18", "03-18 06:00"), [48, 6]),
        (("03-18", "03-18 12:00"), ("03-17", "03-18 06:00"), [12, 30]),
        (("03-17", "03-20"), ("03-18", "03-19"), [48, 24]),
    ],
)
def test_rows_with_a_date_and_a_downtime_keep_their_hours(planned, unplanned, hours):
    rows = [failure(*planned, kind_class="planned", coarse=True), failure(*unplanned, coarse=True)]
    assert (
        analyse("2025-03", rows).indicators()[["planned_hours", "unplanned_hours"]].iloc[0].tolist() == hours
    )
