from datetime import datetime, timedelta

import pytest

from rolling_stock.analysis.facts import unit_months
from support.analysis_builder import analyse

FIRST = datetime(2025, 1, 1)


def legs(readings):
    """Readings are ten days apart. A leg is (its first reading's position, its last one's, km)."""
    rows = [{"start": FIRST + timedelta(days=10 * n), "odometer_km": km} for n, km in enumerate(readings)]
    analysis = analyse(f"{rows[-1]['start']:%Y-%m}", rows)
    found = analysis.query("SELECT start, finish, km FROM legs ORDER BY start").itertuples(index=False)
    return [((start - FIRST).days // 10, (finish - FIRST).days // 10, km) for start, finish, km in found]


@pytest.mark.parametrize("middle", [None, 0, 1_010_000, 10_100, 100_000])
def test_a_blank_a_zero_a_slipped_digit_or_a_copied_reading_is_bridged(middle):
    assert legs([99_000, 100_000, middle, 102_000, 103_000]) == [(0, 1, 1000), (1, 3, 2000), (3, 4, 1000)]


def test_a_slip_that_looks_plausible_from_one_side_adds_no_distance():
    assert sum(km for *_, km in legs([99_000, 100_000, 110_000, 102_000, 103_000])) == 4000


def test_a_reset_leaves_a_gap():
    assert legs([99_000, 100_000, 300, 1300]) == [(0, 1, 1000), (2, 3, 1000)]


def test_a_new_meter_with_a_high_reading_leaves_a_gap():
    assert legs([1000, 2000, 700_000, 701_500]) == [(0, 1, 1000), (2, 3, 1500)]


def test_a_slip_in_the_first_or_last_reading_is_dropped():
    assert legs([9_900, 100_000, 101_000, 1_020_000]) == [(1, 2, 1000)]


def test_months_that_are_read_in_several_slices_each_keep_their_own_distance(monkeypatch):
    monkeypatch.setattr(unit_months, "_PARTS_AT_ONCE", 2)
    readings = [1000, 2000, 4000, 7000, 11_000, 16_000]
    rows = [{"start": datetime(2025, n, 1), "odometer_km": km} for n, km in enumerate(readings, 1)]
    found = analyse("2025-06", rows).query("SELECT km FROM unit_months ORDER BY month LIMIT 5")
    assert list(found["km"]) == pytest.approx([1000, 2000, 3000, 4000, 5000])
