from datetime import datetime, timedelta

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rolling_stock.domain.settings import StatedCoverage
from rolling_stock.plugin_api import NoData, Parameters
from rolling_stock_plugins.wagon_markov import WagonMarkov
from rolling_stock_plugins.wagon_markov.calculation import calculate
from rolling_stock_plugins.wagon_markov.chain import Chain
from rolling_stock_plugins.wagon_markov.params import Params
from support.analysis_builder import analyse


def solve(arrows, **more):
    transitions = [{"from": source, "to": target, "mean_hours": hours} for source, target, hours in arrows]
    return calculate(Params(transitions=transitions, **more))


def test_two_states_follow_their_closed_form():
    wagons = {"working": 30, "dr": 10}
    result = solve(
        [("working", "dr", 900), ("dr", "working", 100)], hours=[0, 50], service_life_years=1, wagons=wagons
    )
    assert result.working_probability == pytest.approx([1, 0.9 + 0.1 * np.exp(-50 / 90)])
    assert result.life_mean["working"] == pytest.approx(0.9 + 0.1 * 90 / 8760)
    assert result.technical_availability == pytest.approx(30 * 0.9 / 40)
    assert result.forecast.wagons["dr"][0] == pytest.approx(4 + 6 * np.exp(-730 / 90))


def test_a_graph_with_two_traps_and_no_working_state_ends_in_both():
    result = solve([("new", "scrap", 30), ("new", "up", 10), ("up", "down", 3), ("down", "up", 1)])
    assert result.steady_state == pytest.approx({"new": 0, "scrap": 1 / 4, "up": 9 / 16, "down": 3 / 16})
    assert result.working_probability is None


@settings(max_examples=15)
@given(st.lists(st.sampled_from([0, 0, 0, 1e-5, 0.01, 1, 600]), min_size=16, max_size=16), st.floats(0, 1e7))
def test_any_stiff_graph_matches_a_fifty_digit_exponential(entries, hours):
    rates = np.reshape(entries, (4, 4)) * (1 - np.eye(4))
    chain = Chain("abcd", rates)
    with mpmath.workdps(50):
        generator = mpmath.matrix(rates.tolist())
        generator -= mpmath.diag(generator * mpmath.ones(4, 1))
        for found, time in ((chain.after(hours), hours), (chain.limit(), 1e30)):
            expected = np.array(mpmath.expm(generator * time).tolist(), dtype=float)
            assert found == pytest.approx(expected, abs=1e-10)


def stay(kind, day, hours, unit="1"):
    start = datetime(2025, 3, day)
    kind_class = {"TOV-1": "unplanned", "KR": "planned"}.get(kind, kind)
    finish = start + timedelta(hours=hours) if hours else None
    return {
        "series": "wagon",
        "unit": unit,
        "kind": kind,
        "kind_class": kind_class,
        "start": start,
        "finish": finish,
    }


def estimate(catalog, records):
    return (
        WagonMarkov()
        .estimate(analyse("2025-03", records, catalog=catalog), Parameters())
        .result.by_series["wagon"]
    )


def test_rates_are_transitions_over_hours_and_none_is_invented(catalog):
    records = [stay("TOV-1", day, 10) for day in (2, 4, 6, 8)]
    found = estimate(
        catalog, [*records, stay("KR", 10, 48), stay("trial", 12, 24), stay("storage", 31, None, "2")]
    )
    working = 2 * 744 - 40 - 48 - 24 - 24
    assert {(rate.source, rate.target): rate.per_hour for rate in found.rates} == pytest.approx(
        {
            ("working", "tov1"): 4 / working,
            ("working", "kr"): 1 / working,
            ("working", "storage"): 1 / working,
            ("tov1", "working"): 1 / 10,
            ("kr", "trial"): 1 / 48,
            ("trial", "working"): 1 / 24,
        }
    )
    assert "dr" in found.never_entered
    # The stored wagon has not come back, which must not send the whole fleet to storage.
    assert found.states["storage"].model_share is None
    assert found.states["working"].model_share == pytest.approx(working / (working + 112))
    assert found.forecast.wagons["storage"] == pytest.approx([1] * 12)


def test_a_short_history_says_how_much_it_lacks(catalog):
    with pytest.raises(NoData) as refusal:
        estimate(catalog, [stay("TOV-1", 2, 10)])
    assert "log: 2. The model needs 10" in str(refusal.value.reason)


def test_storage_is_never_the_stay_to_shorten(catalog):
    records = [*(stay("TOV-1", day, 10) for day in (2, 4, 6, 8)), stay("storage", 10, 300)]
    outcome = WagonMarkov().estimate(analyse("2025-03", records, catalog=catalog), Parameters())
    assert next(iter(outcome.result.by_series["wagon"].shortening_gains)) == "storage"
    [advice] = [
        str(one.text) for one in outcome.blocks if "worth shortening" in str(getattr(one, "text", ""))
    ]
    assert "TOV-1" in advice and "storage" not in advice


def test_a_hole_and_a_part_month_give_no_hours_and_no_transitions(catalog):
    records = [stay("TOV-1", day, 10) for day in (2, 3, 4, 5, 6)]
    records += [stay("TOV-1", 9, 48), stay("TOV-1", 20, 100)]
    register = [{"series": "wagon"}, {"series": "wagon", "unit": "2", "withdrawn": "2025-03-25"}]
    stated = StatedCoverage(missing=("2025-03-10..2025-03-14", "2025-03-21..2025-03-31"))
    analysis = analyse("2025-03", records, register, catalog, stated=stated)
    found = WagonMarkov().estimate(analysis, Parameters()).result.by_series["wagon"]
    leaving, returning = 7 / (2 * 15 * 24 - 98), 5 / 98
    assert {rate.source: rate.per_hour for rate in found.rates} == pytest.approx(
        {"working": leaving, "tov1": returning}
    )
    assert {name: state.wagons_today for name, state in found.states.items()} == {"working": 1, "tov1": 1}
