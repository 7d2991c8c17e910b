"""The solver against trying every plan."""

from itertools import product

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import rolling_stock
from rolling_stock_plugins.maintenance_plan.placing import Visit, place

HORIZON = 6


@st.composite
def visits(draw):
    first, target, last = sorted(draw(st.integers(0, HORIZON - 1)) for _ in range(3))
    return Visit(last, first, target, draw(st.integers(1, 3)), can_wait=draw(st.booleans()))


shops = st.lists(st.integers(-1, 2), min_size=HORIZON, max_size=HORIZON).map(np.array)


def fits(wanted, starts, free):
    in_use = np.zeros(HORIZON)
    for visit, start in zip(wanted, starts, strict=True):
        if start is not None:
            in_use[start : start + visit.days] += 1
            if not visit.first <= start <= visit.last:
                return False
    return all(in_use <= np.maximum(free, 0))


def score(wanted, starts):
    pairs = list(zip(wanted, starts, strict=True))
    return (
        sum(start is None and not visit.can_wait for visit, start in pairs),
        sum(start is None for _, start in pairs),
        sum(abs(start - visit.target) for visit, start in pairs if start is not None),
    )


@settings(max_examples=120)
@given(st.lists(visits(), max_size=4), shops)
def test_the_plan_is_the_best_of_all_that_fit(wanted, free):
    placement = place(wanted, free, seconds=30)
    every_plan = product(*([None, *range(visit.first, visit.last + 1)] for visit in wanted))
    assert placement.optimal
    assert fits(wanted, placement.starts, free)
    assert score(wanted, placement.starts) == min(
        score(wanted, s) for s in every_plan if fits(wanted, s, free)
    )


@given(st.lists(visits(), max_size=12), shops)
def test_with_no_time_the_plan_still_fits_and_does_not_claim_to_be_best(wanted, free):
    placement = place(wanted, free, seconds=0)
    assert fits(wanted, placement.starts, free)
    assert placement.optimal == (score(wanted, placement.starts) == (0, 0, 0))


def test_the_calculators_example():
    # A holds the one bay for five days, so it must follow B; C then waits for A. B on day 2 costs least.
    assert rolling_stock.run_model("maintenance-plan")["starts"] == [3, 2, 8]
