"""Practice against logs whose intervals are known: typed out, or simulated with the norms then hidden."""

from datetime import datetime, timedelta
from random import Random

import pytest

from rolling_stock.analysis import Analysis
from rolling_stock.domain.series import Catalog
from support.analysis_builder import analyse
from support.simulated_depot import CATALOG, analyse_simulated

FIRST = datetime(2024, 1, 1)
# The simulator draws each gap evenly from 88 to 104 % of the norm.
SIMULATED_SHARE = 0.96


def visit(kind, day, unit="1", series="X9", hours=12, **more):
    start = FIRST + timedelta(days=day)
    row = {"series": series, "unit": unit, "kind": kind, "kind_class": "planned", "start": start}
    return row | {"finish": start + timedelta(hours=hours), **more}


def practice(log, series="X9", **more):
    return analyse("2024-12", log, catalog=CATALOG, **more).practice.get(series)


def intervals(series):
    return {code: (one.days, one.km) for code, one in series.strategies["practice"].intervals.items()}


@pytest.mark.parametrize(
    ("series", "low", "high"), [("X9", "A", "B"), ("", "TO-3", "PR-1"), ("VL80", "TO-3", "TR-1")]
)
def test_a_higher_repair_does_not_lengthen_the_lower_interval(series, low, high):
    log = [visit(low if n % 3 else high, 15 * n, series=series) for n in range(24)]
    found = practice(log, series)
    assert found.practice and found.chain.index(low) < found.chain.index(high)
    assert intervals(found) == {low: (14.5, None), high: (44.5, None)}


def test_distance_is_chosen_where_it_is_steadier_and_waiting_is_no_downtime():
    log = [
        visit(
            "TO-3", day, str(step), odometer_km=1000 + 9000 * n, repair_start=FIRST + timedelta(day, hours=4)
        )
        for step in (30, 45, 60)
        for n, day in enumerate(range(0, 360, step))
    ]
    found = practice(log)
    assert (intervals(found), found.kinds["TO-3"].downtime_hours) == ({"TO-3": (None, 9000)}, 8)


def test_few_random_or_premature_repeats_give_no_interval():
    dice = Random(1)
    assert practice([visit("TO-3", 30 * n) for n in range(4)]) is None
    assert practice([visit("TO-4", dice.uniform(0, 360), str(n % 4)) for n in range(40)]) is None
    once = [visit("KR", 5 * n, str(n)) for n in range(20)]
    assert practice(once + [visit("KR", 5 * n + 10, str(n)) for n in range(6)]) is None


def test_a_series_with_norms_has_no_practice():
    assert practice([visit("TO-3", 30 * n, series="ChME3") for n in range(12)], "ChME3") is None


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_simulators_intervals_are_recovered(tmp_path, seed):
    truth, seen = analyse_simulated(tmp_path, 120, 8, seed)
    hidden = Catalog(one for one in CATALOG.values() if not one.strategies)
    found = Analysis(seen._db._connection, hidden, truth.last_month).practice
    for name, kinds in {"ChME3": ["TO-3", "PR-1", "PR-3"], "M62": ["TO-3", "TR-1", "TR-2"]}.items():
        norms = CATALOG[name].strategies[CATALOG[name].default_strategy].intervals
        for code in kinds:
            usual, norm = found[name].strategies["practice"].intervals[code], norms[code]
            ratio = usual.km / norm.km if norm.km else usual.time_hours / norm.time_hours
            assert ratio == pytest.approx(SIMULATED_SHARE, rel=0.05), (name, code)
