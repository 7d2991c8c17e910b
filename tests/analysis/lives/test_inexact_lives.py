"""Logs dated by month, and defects found at inspections, on simulated units whose lives are known."""

from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from rolling_stock.analysis import Analysis
from rolling_stock.domain.month import Month
from rolling_stock.domain.series import Catalog, Series
from rolling_stock.language.text import Language
from rolling_stock.plugin_api import NoData
from rolling_stock.report.sections.fit_tables import WEARS_OUT, pattern
from rolling_stock.report.sections.reliability import reliability_blocks
from rolling_stock_plugins.pm_availability import PmAvailability
from support.analysis_builder import WHOLE, connect

START, HOURS, UNITS = datetime(2020, 1, 1), 5 * 8760, 150


def analysed(rows, dated=lambda moments: moments, series=()):
    """Rows are a unit, a kind, hours from the start, and hours in the shop. "TO-3 pump" names its component."""
    unit, kind, hours, stay = map(np.array, zip(*rows, strict=True))
    start = dated(START + pd.to_timedelta(hours, "h").floor("min"))
    frame = pd.DataFrame({"unit": unit.astype(str), "kind": kind, "start": start})
    named = (kind == "unplanned") | np.char.endswith(kind, " pump")
    frame = frame.assign(
        kind=np.char.replace(kind, " pump", ""),
        series=series[0].name if series else "",
        finish=start + pd.to_timedelta(stay, "h"),
        kind_class=np.where(kind == "unplanned", kind, "planned"),
        component=np.where(named, "pump", None),
        coarse=start == start.floor("D"),
    )
    connection = connect([])
    connection.register("frame", frame)
    connection.execute("INSERT INTO records BY NAME FROM frame")
    return Analysis(connection, Catalog(series), Month.parse("2024-11"), None, WHOLE)


def renewals(shape, scale, seed):
    ages = np.cumsum(scale * np.random.default_rng(seed).weibull(shape, (UNITS, 120)), axis=1)
    return [(unit, "unplanned", age, 0) for unit, row in enumerate(ages) for age in row[row < HOURS]]


def errors_off(fit, **true):
    return max(abs(fit.params[name] - value) / fit.standard_errors[name] for name, value in true.items())


def first_day(moments):
    return moments.to_period("M").start_time


def last_day(moments):
    return moments.to_period("M").end_time.floor("D")


@pytest.mark.parametrize("dated", [first_day, last_day])
@pytest.mark.parametrize("scale", [600, 4000])
def test_a_monthly_log_shows_no_wear_where_there_is_none(dated, scale):
    analysis = analysed(renewals(1, scale, 1), dated)
    [fit] = analysis.fits
    assert (analysis.coverage.dating, fit.verdict, fit.life.distribution) == (
        "month",
        "renewal",
        "exponential",
    )
    assert errors_off(fit.life, scale=scale) < 3.3
    assert fit.fit_p_value > 0.01


def test_a_monthly_log_shows_wear_where_there_is():
    analysis = analysed(renewals(2.5, 7000, 2), first_day)
    [fit] = analysis.fits
    assert pattern(fit) == WEARS_OUT
    assert errors_off(fit.weibull, shape=2.5, scale=7000) < 3.3
    assert any(
        "within its month" in Language().say(getattr(one, "text", "")) for one in reliability_blocks(analysis)
    )


def test_a_monthly_log_shows_ageing_but_not_what_a_repair_restores():
    ages = 9000 * np.sqrt(np.cumsum(np.random.default_rng(3).exponential(size=(UNITS, 60)), axis=1))
    [fit] = analysed(
        [(u, "unplanned", age, 0) for u, row in enumerate(ages) for age in row[row < HOURS]], first_day
    ).fits
    assert (fit.verdict, fit.ageing.repair_effect.q) == ("worsening", None)
    assert errors_off(fit.ageing.power_law, shape=2, scale=9000) < 3.3


def inspected(shape, scale, seed, *, every=2200, stay=0, delay=0, hidden_share=1.0, written="unplanned"):
    """A hidden defect waits for the next visit, and its row starts `delay` hours into it."""
    rng, rows = np.random.default_rng(seed), []
    for unit in range(UNITS):
        visits = np.arange(rng.uniform(1, every), HOURS, every)
        rows += [(unit, "TO-3", visit, stay) for visit in visits]
        age = 0
        while (age := age + scale * rng.weibull(shape)) < HOURS:
            if hidden := rng.random() < hidden_share:
                age = visits[visits > age].min(initial=HOURS) + delay
            rows += [(unit, written if hidden else "unplanned", age, 0)] * int(age < HOURS)
    return rows


@pytest.mark.parametrize(
    ("stay", "delay", "dated"),
    [(6, 2, lambda at: at), (6, 6.5, lambda at: at), (0, 0, lambda at: at.floor("D"))],
)
def test_defects_found_at_visits_show_no_wear_where_there_is_none(stay, delay, dated):
    analysis = analysed(inspected(1, 3000, 4, stay=stay, delay=delay), dated)
    [fit] = analysis.fits
    assert (fit.verdict, fit.life.distribution) == ("renewal", "exponential")
    assert errors_off(fit.life, scale=3000) < 3.3
    assert any(
        "found at planned" in Language().say(getattr(one, "text", "")) for one in reliability_blocks(analysis)
    )


def test_their_wear_is_measured_from_when_they_arose():
    [fit] = analysed(inspected(2.5, 14_000, 5, every=6000)).fits
    assert errors_off(fit.weibull, shape=2.5, scale=14_000) < 3.3


def test_failures_that_only_happen_to_fall_on_a_visits_day_stay_exact():
    rows = inspected(2, 3000, 6, every=240, hidden_share=0)
    [fit] = analysed(rows, lambda at: at.floor("D")).fits
    assert fit.life.lives.left is None


@pytest.mark.parametrize("hidden_share", [1, 0.3])
def test_a_planned_row_that_names_the_component_ends_its_life_but_is_no_failure(hidden_share):
    rows = inspected(2, 9000, 7, every=1500, hidden_share=hidden_share, written="TO-3 pump")
    analysis, kinds = analysed(rows), [kind for _, kind, hours, _ in rows if hours < 43_104]
    [fit] = analysis.fits
    assert (fit.failures, fit.defects) == (kinds.count("unplanned"), kinds.count("TO-3 pump"))
    assert analysis.indicators(months=None)["failures"].item() == fit.failures
    assert errors_off(fit.weibull, shape=2, scale=9000) < 3.3
    assert any(
        "found at planned" in Language().say(getattr(one, "text", "")) for one in reliability_blocks(analysis)
    )


@pytest.mark.parametrize(("kind", "every"), [("TO-4 pump", 1), ("planned pump", 5)])
def test_routine_and_preventive_work_on_a_component_is_no_defect(kind, every):
    visits = [(unit, 1000 * n + 7.5) for unit in range(UNITS) for n in range(1, 40)]
    planned = [
        (unit, kind if n % every == 0 else kind.split()[0], at, 0) for n, (unit, at) in enumerate(visits)
    ]
    [fit] = analysed(renewals(2, 9000, 8) + planned).fits
    assert (fit.defects, fit.life.lives.left) == (0, None)


@pytest.mark.parametrize(("hidden_share", "is_judged"), [(0.02, True), (0.4, False)])
def test_found_defects_are_not_priced_as_failures(hidden_share, is_judged):
    rows = inspected(3, 9000, 9, every=1500, hidden_share=hidden_share, written="TO-3 pump")
    analysis, model = analysed([(*row[:3], 20 * (row[1] == "unplanned")) for row in rows]), PmAvailability()
    if is_judged:
        assert model.estimate(analysis, model.options()).result.components[0].verdict == "pays"
    else:
        with pytest.raises(NoData, match="found at planned repairs"):
            model.estimate(analysis, model.options())


def test_a_logged_renewal_of_a_component_is_no_defect():
    kinds = {"TO-3": {"class": "planned", "renews": ["pump"]}}
    series = Series(name="toy", source="invented", kinds=kinds, components={"pump": {}})
    rows = inspected(2, 9000, 7, every=1500, hidden_share=0.3, written="TO-3 pump")
    assert [analysed(rows, series=known).fits[0].defects > 0 for known in ([], [series])] == [True, False]
