"""Each verdict on simulated depots whose truth is known. benchmarks/diagnosis.py has the rates."""

import numpy as np
import pytest

from rolling_stock.analysis.diagnosis.alerts import find_alerts
from rolling_stock.analysis.diagnosis.bands import fleet_bands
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
