"""Each verdict on simulated depots whose truth is known. benchmarks/diagnosis.py has the rates."""

from datetime import datetime

import numpy as np
import pytest

from rolling_stock.analysis.diagnosis.alerts import find_alerts
from rolling_stock.analysis.diagnosis.bands import fleet_bands
from support.analysis_builder import analyse
from support.changing_depot import CALM, CHANGES, changing_depot, trial

SEEDS = (1, 2, 3)


@pytest.mark.parametrize("change", CHANGES)
def test_a_planted_change_is_named_for_what_it_is(change):
    assert sum(trial(change, seed).is_hit for seed in SEEDS) >= (1 if change == "fall" else 2)


@pytest.mark.parametrize("change", [*CALM, "idle measure"])
def test_nothing_is_claimed_where_nothing_happened(change):
    assert sum(trial(change, seed).is_hit for seed in SEEDS) <= 1


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("traffic", "traffic"),
        ("inflation", "inflation"),
        ("respelt", "respelling"),
        ("split", "split rows"),
        ("one winter", "winter"),
    ],
)
def test_the_dull_cause_is_named(change, cause):
    assert any(f"ruled out: {cause}" in trial(change, seed).besides for seed in range(1, 9))


def test_the_band_of_chance_holds_about_nineteen_steady_months_of_twenty():
    depots = [changing_depot("steady", seed).analysis for seed in range(6)]
    bands = [fleet_bands(analysis, find_alerts(analysis)) for analysis in depots]
    for key in ("failures", "ktu"):
        held = [one[key].between(one[f"{key}_low"], one[f"{key}_high"]).mean() for one in bands]
        assert 0.9 < np.mean(held) < 1


@pytest.mark.parametrize(("large", "kinds"), [(1000, []), (2000, ["cost"])])
def test_dearer_small_repairs_are_no_news_while_the_mean_stays(large, kinds):
    rows = []
    for month in range(36):
        for number in range(250):
            start = datetime(2023 + month // 12, month % 12 + 1, number % 25 + 1, 8)
            small, dear = (10, 1000) if month < 28 else (20, large)
            cost = small if number % 5 else dear
            rows.append({"unit": str(number), "start": start, "finish": start.replace(hour=12), "cost": cost})
    assert [one.kind for one in find_alerts(analyse("2025-12", rows)).raised] == kinds
