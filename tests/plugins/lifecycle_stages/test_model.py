import math
from datetime import datetime
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rolling_stock.plugin_api import Finding, NoData, Table
from rolling_stock_plugins.lifecycle_stages import LifecycleStages
from rolling_stock_plugins.lifecycle_stages.calculation import calculate
from rolling_stock_plugins.lifecycle_stages.params import Options, Params
from support.analysis_builder import analyse
from support.repaired_fleet import repaired_fleet


def test_the_papers_programmes_differ_by_eight_per_cent():
    result = calculate(Params())
    assert sum(result.loss_costs) / sum(result.uniform_programmes[3].loss_costs) == pytest.approx(
        1.08, abs=0.005
    )
    assert result.limits == pytest.approx([9 / 11] * 4)


def test_the_last_stages_b_is_most_worth_improving():
    best = calculate(Params()).improvements[0]
    assert (best.stage, best.coefficient) == ("operation", "b")
    assert best.reliability_gain == pytest.approx(0.01 * (0.7891875 + 0.5 * (1 - 0.7891875)))


def test_a_stage_that_changes_nothing_has_no_limit():
    result = calculate(Params(initial=0.7, stages=[{"name": "x", "a": 0, "b": 1}], step_cost=0))
    assert (result.reliability, result.limits, result.cheapest.steps) == ([0.7], [None], [1])


@settings(max_examples=25)
@given(
    st.floats(0, 1),
    st.lists(st.tuples(st.floats(0, 1), st.floats(0, 1)), min_size=1, max_size=3),
    st.floats(0.01, 5),
)
def test_no_plan_found_by_brute_force_is_cheaper(initial, coefficients, step_cost):
    def cost(plan):
        reached, total = initial, step_cost * sum(plan)
        for position, ((a, b), steps) in enumerate(zip(coefficients, plan, strict=True)):
            for _ in range(steps):
                reached = b - b * (1 - a) * (1 - reached)
            total += (1 - reached) * 10**position
        return total

    stages = [{"name": "x", "a": a, "b": b} for a, b in coefficients]
    cheapest = calculate(Params(initial=initial, stages=stages, step_cost=step_cost)).cheapest
    assert cheapest.total_cost == pytest.approx(cost(cheapest.steps))
    assert cheapest.total_cost <= min(map(cost, product(range(1, 8), repeat=len(stages)))) + 1e-6


def test_a_series_that_states_nothing_gets_no_data_until_the_depot_does(catalog):
    record = {"series": "M62", "start": datetime(2025, 3, 5), "finish": datetime(2025, 3, 6)}
    analysis = analyse("2025-03", [record], [{"series": "M62", "built": datetime(2000, 1, 1)}], catalog)
    with pytest.raises(NoData):
        LifecycleStages().estimate(analysis, Options())
    stated = {"М62": {"initial": 0.5, "stages": [{"name": "x", "a": 0.9, "b": 0.9}]}}
    found = LifecycleStages().estimate(analysis, Options(series=stated)).result.by_series["M62"]
    assert found.assumed.reliability == pytest.approx([0.855])
    [band] = found.by_age
    assert (band.from_years, band.failure_rate_per_1000h) == (25, pytest.approx(1000 / 720))


def test_b_is_measured_for_a_series_that_states_no_assumptions(catalog):
    analysis = analyse("2025-06", repaired_fleet("M62", (3, 9, 40, 70, 100)), catalog=catalog)
    outcome = LifecycleStages().estimate(analysis, Options())
    [repair] = outcome.result.measured["M62"]
    # Two failures in 30 days, where three in the next 90 predict one.
    assert repair.b == pytest.approx(math.exp(-1), rel=0.1)
    assert repair.b_ci[0] < repair.b < repair.b_ci[1] < 1
    assert outcome.blocks[0].rows[0][-2:] == [repair.b, repair.b_ci]


def test_the_worked_example_is_folded_away_but_not_a_depots_own_assumptions(catalog):
    analysis = analyse("2025-06", repaired_fleet("ChME3", (40,)), catalog=catalog)
    measured, assumed, note = LifecycleStages().estimate(analysis, Options()).blocks
    assert (measured.rows[0][-2], assumed.limit, type(note)) == (1, 0, Finding)
    stated = {"ChME3": {"initial": 0.5, "stages": Params().stages}}
    last = LifecycleStages().estimate(analysis, Options(series=stated)).blocks[-1]
    assert isinstance(last, Table) and last.limit == 4
