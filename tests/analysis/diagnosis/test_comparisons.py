"""Changes, frequent failers, repeats and depots: each named only beyond chance."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from rolling_stock.analysis.diagnosis.changes import Change, changes_since
from rolling_stock.analysis.diagnosis.peers import compare_depots, frequent_failers
from rolling_stock.analysis.diagnosis.repeats import month_repeats, repeat_excess
from rolling_stock.domain.month import Month
from rolling_stock.stats.comparison import (
    Moments,
    binomial_tail,
    discoveries,
    means_differ,
    serial_dispersion,
    totals_differ,
)
from support.analysis_builder import analyse
from support.simulated_depot import CATALOG, analyse_simulated


def failures(first, count, *, every_hours=10, hours=2, **more):
    starts = [datetime.fromisoformat(first) + timedelta(hours=every_hours * n) for n in range(count)]
    return [{"start": start, "finish": start + timedelta(hours=hours), **more} for start in starts]


def moments(values):
    return Moments(len(values), values.sum(), (values**2).sum())


@given(st.integers(0, 60), st.integers(0, 60), st.floats(0.01, 0.99))
def test_the_binomial_tail_equals_scipys(events, others, share):
    total = events + others
    assert binomial_tail(events, total, share) == pytest.approx(stats.binom.sf(events - 1, total, share))


def test_discoveries_equal_scipys():
    for p_values in np.random.default_rng(1).random((50, 30)) ** 4:
        assert (discoveries(p_values, 0.05) == (stats.false_discovery_control(p_values) <= 0.05)).all()


def test_means_of_equal_samples_give_students_test():
    first, second = np.random.default_rng(2).gamma(2, 5, (2, 20))
    assert means_differ(moments(first), moments(second)) == pytest.approx(
        stats.ttest_ind(first, second).pvalue
    )


def test_skewed_repair_times_raise_few_false_alarms():
    rng = np.random.default_rng(3)
    pairs = [[moments(rng.lognormal(2, 1.2, rng.poisson(30))) for _ in "ab"] for _ in range(2000)]
    assert 0.02 < np.mean([totals_differ(*pair, 0.5) < 0.05 for pair in pairs]) < 0.06
    assert 0.02 < np.mean([means_differ(*pair) < 0.05 for pair in pairs]) < 0.06


def test_dispersion_finds_the_variance_ratio():
    counts = np.random.default_rng(4).negative_binomial(20, 1 / 3, 4000)
    assert serial_dispersion(counts, np.ones(4000)) == pytest.approx(3, rel=0.1)


@pytest.mark.parametrize(("now", "verdict"), [(26, "within-chance"), (50, "worse"), (4, "better")])
def test_a_change_is_called_only_beyond_chance(now, verdict):
    analysis = analyse("2025-01", failures("2024-12-01", 20) + failures("2025-01-01", now))
    (changes,) = changes_since(analysis, Month(2024, 12))
    assert {
        changes[key].verdict for key in changes if key not in ("mttr_hours", "failure_rate_per_million_km")
    } == {verdict}
    assert changes["mttr_hours"] == Change(2, "within-chance")


def test_a_month_before_the_log_or_without_rows_is_unknown():
    analysis = analyse("2025-03", failures("2025-01-01", 20) + failures("2025-03-01", 20))
    for month in (Month(2024, 3), Month(2025, 2)):
        assert set(changes_since(analysis, month)[0].values()) == {Change(None, None)}


def test_planted_bad_units_are_found(tmp_path):
    truth, analysis = analyse_simulated(tmp_path, 120, 2, seed=1)
    planted = {(name, unit) for name, series in truth.series.items() for unit in series.bad_units}
    found = set(frequent_failers(analysis)[["series", "unit"]].itertuples(index=False, name=None))
    assert len(found & planted) >= 0.8 * len(planted) > 0
    assert len(found - planted) <= 1


def test_a_unit_is_judged_within_its_series():
    log = [row for unit in "123" for row in failures("2025-03-01", 30, series="A", unit=unit)]
    log += [row for unit in "123" for row in failures("2025-03-01", 1, series="B", unit=unit)]
    assert frequent_failers(analyse("2025-03", log)).empty
    named = frequent_failers(analyse("2025-03", log + failures("2025-03-01", 12, series="B", unit="4")))
    assert named[["series", "unit", "failures"]].values.tolist() == [["B", "4", 12]]
    assert named["expected_failures"].item() == pytest.approx(720 / 742)


def test_repeats_are_of_one_component_after_its_repair_or_renewal():
    unit = {"series": "ChME3"}
    log = [
        *failures("2025-02-26", 2, every_hours=98, component="brakes", **unit),
        *failures("2025-03-03", 2, every_hours=300, component="battery", **unit),
        *failures("2025-03-20", 1, kind="KR-1", kind_class="planned", **unit),
        *failures("2025-03-22 02:00", 1, component="дизель", **unit),
    ]
    repeats = month_repeats(analyse("2025-03", log, catalog=CATALOG))
    assert repeats[["component", "after_kind", "days_after"]].values.tolist() == [
        ["brakes", "", 4],
        ["дизель", "KR-1", 2],
    ]


def test_failing_in_pairs_is_an_excess_of_repeats_and_failing_at_random_is_not():
    paired = [
        row
        for month in range(1, 13)
        for row in failures(f"2024-{month:02d}-05", 2, every_hours=48, unit=str(month))
    ]
    assert repeat_excess(analyse("2024-12", paired)).repeats == 12
    hours = np.random.default_rng(5).integers(0, 8700, 60)
    at_random = [failures(str(datetime(2024, 1, 1) + timedelta(hours=int(hour))), 1)[0] for hour in hours]
    assert repeat_excess(analyse("2024-12", at_random)) is None


def test_a_depot_is_not_blamed_for_its_mix_of_series():
    fleet = [
        ("North", "A", "1"),
        ("North", "A", "2"),
        ("North", "B", "1"),
        ("South", "A", "3"),
        ("South", "B", "2"),
    ]
    log = [
        row
        for depot, series, unit in fleet
        for row in failures("2025-03-01", 10 if series == "A" else 1, depot=depot, series=series, unit=unit)
    ]
    register = [{"depot": depot, "series": series, "unit": unit} for depot, series, unit in fleet]
    assert compare_depots(analyse("2025-03", log, register))["failure_ratio"].tolist() == pytest.approx(
        [1, 1]
    )


def test_units_that_may_have_left_long_ago_do_not_make_the_rest_look_bad():
    gone = [row for unit in range(3, 13) for row in failures("2020-01-01", 1, unit=str(unit))]
    working = [row for unit in "12" for row in failures("2025-03-01", 30, unit=unit)]
    assert frequent_failers(analyse("2025-03", gone + working)).empty
