from datetime import datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rolling_stock.plugin_api import Finding, NoData
from rolling_stock_plugins.ktu_schedule import KtuSchedule
from rolling_stock_plugins.ktu_schedule.params import Options
from support.analysis_builder import analyse

LIFE_HOURS = 25 * 8760
MARCH_HOURS = 744


def visit(kind, start, hours, series="ChME3", **more):
    start = datetime.fromisoformat(start) if isinstance(start, str) else start
    kind_class = kind if kind in ("unplanned", "storage") else "planned"
    finish = None if hours is None else start + timedelta(hours=hours)
    return {
        "series": series,
        "kind": kind,
        "kind_class": kind_class,
        "start": start,
        "finish": finish,
        **more,
    }


def estimate(catalog, records, register=(), month="2025-03", **options):
    return KtuSchedule().estimate(analyse(month, records, register, catalog), Options(**options))


def findings(outcome, level):
    return [block for block in outcome.blocks if isinstance(block, Finding) and block.level == level]


def test_the_gap_is_split_as_worked_by_hand(catalog):
    records = [
        visit("TO-3", "2025-03-03", 15),
        visit("TO-3", "2025-03-20", 13),
        visit("unplanned", "2025-03-10", 30),
    ]
    found = estimate(catalog, records).result.by_series["ChME3"]
    due = 167 / LIFE_HOURS * MARCH_HOURS
    assert found.month.ktu == pytest.approx(1 - 58 / MARCH_HOURS)
    assert found.month.norm_ktu == pytest.approx(1 - 167 * 12 / LIFE_HOURS)
    assert found.month.frequency_hours == pytest.approx((2 - due) * 12)
    assert found.month.duration_hours == pytest.approx(4)
    assert found.month.unplanned_hours == 30
    assert "TO-2" in found.unrecorded_kinds
    assert list(found.ranking) == ["4", "3", "2", "1"]
    assert found.ranking["2"] == pytest.approx(0.956527397 * 686 / 716)


def test_an_overhaul_on_time_across_the_months_edge_is_neither_long_nor_short(catalog):
    for month in ("2025-03", "2025-04"):
        records = [visit("KR-1", "2025-03-25", 720), visit("unplanned", "2025-04-29", 1)]
        gap = estimate(catalog, records, month=month).result.by_series["ChME3"].month
        assert gap.duration_hours == pytest.approx(0, abs=1e-9)


def test_each_unit_is_held_to_its_registered_strategy(catalog):
    register = [
        {"series": "ChME3", "unit": unit, "strategy": name} for unit, name in [("1", "1"), ("2", "x")]
    ]
    outcome = estimate(catalog, [visit("TO-3", "2025-03-03", 12)], register)
    # 25 years hold 253 periods of 36 days and 202 of 45, and 35 of either go to higher repairs.
    assert outcome.result.by_series["ChME3"].month.norm_ktu == pytest.approx(
        1 - (218 + 167) / 2 * 12 / LIFE_HOURS
    )
    assert any("strategy x is unknown" in str(one.text) for one in findings(outcome, "warning"))


def test_intervals_in_km_need_a_daily_run(catalog):
    records = [visit("TO-3", "2025-03-03", 12, series="M62")]
    with pytest.raises(NoData, match="odometer"):
        estimate(catalog, records)
    found = estimate(catalog, records, series={"М62": {"daily_km": 400}}).result.by_series["M62"]
    # 3.65 million km hold 365 runs of 10,000 km and 73 of 50,000.
    assert found.month.norm_ktu == pytest.approx(1 - (365 - 73) * 12 / LIFE_HOURS)
    assert not found.daily_km_measured


@pytest.mark.parametrize(
    ("record", "lack"),
    [
        (visit("TO-3", "2025-03-03", None, timed=False), "the downtime"),
        (visit("unplanned", "2025-03-03", 5), "no timed repair"),
        (visit("planned", "2025-03-03", 5), "no timed repair"),
        (visit("planned", "2025-03-03", 5, series="tram"), "new-series"),
    ],
)
def test_a_log_with_nothing_to_compare_says_what_it_lacks(catalog, record, lack):
    with pytest.raises(NoData) as refusal:
        estimate(catalog, [record])
    assert lack in str(refusal.value.reason)


@pytest.mark.parametrize(("hours", "stake"), [((15, 17), 16), ((4, 21), None)])
def test_only_an_overrun_beyond_chance_is_an_action(catalog, hours, stake):
    records = [
        visit("TO-3", f"2025-0{month}-10", hours[unit % 2], unit=f"{month}{unit}")
        for month in (1, 2, 3)
        for unit in range(4)
    ]
    actions = findings(estimate(catalog, records), "action")
    assert [action.hours_at_stake for action in actions] == ([pytest.approx(stake)] if stake else [])


@settings(max_examples=10)
@given(
    st.lists(
        st.tuples(
            st.sampled_from(["TO-1", "TO-3", "PR-2", "KR-1", "planned", "unplanned", "storage"]),
            st.integers(0, 2000),
            st.none() | st.integers(0, 900),
            st.sampled_from("12"),
        ),
        max_size=8,
    )
)
def test_the_causes_add_up_to_the_gap(catalog, rows):
    first = datetime(2025, 1, 1)
    records = [visit(kind, first + timedelta(hours=at), hours, unit=unit) for kind, at, hours, unit in rows]
    found = estimate(catalog, [visit("TO-3", "2025-03-05", 12, unit="3"), *records]).result.by_series["ChME3"]
    for gap in (found.month, found.year):
        parts = gap.frequency_hours + gap.duration_hours + gap.unplanned_hours
        assert parts == pytest.approx((gap.norm_ktu - gap.ktu) * gap.service_hours, abs=1e-6)
