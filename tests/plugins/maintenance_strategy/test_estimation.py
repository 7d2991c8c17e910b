from dataclasses import replace
from datetime import date, datetime

import pytest

from rolling_stock.domain.settings import Settings
from rolling_stock.language.text import Language
from rolling_stock.plugin_api import Catalog, Finding, Model, Outcome
from rolling_stock.report.model_runs import model_options, run_models
from rolling_stock.stats import distribution
from rolling_stock_plugins.maintenance_strategy import MaintenanceStrategy
from rolling_stock_plugins.maintenance_strategy.ages import with_units_due
from rolling_stock_plugins.maintenance_strategy.calculation import given_case
from rolling_stock_plugins.maintenance_strategy.params import Options, Params
from rolling_stock_plugins.maintenance_strategy.renewal import best_rule
from support.analysis_builder import analyse
from support.simulated_depot import analyse_month, analyse_simulated

STRATEGY, PM, PLAN = "maintenance-strategy", "pm-availability", "maintenance-plan"


@pytest.fixture(scope="module")
def shunters(tmp_path_factory, catalog):
    return analyse_simulated(tmp_path_factory.mktemp("shunters"), 50, 8, 1, Catalog([catalog["ChME3"]]))


def run(registry, analysis, broken=None, **settings):
    class Broken(Model):
        name, title = broken, "Broken"

        def calculate(self, params, catalog):
            return Outcome(None, [])

        def estimate(self, analysis, options):
            raise RuntimeError

    models = {name: Broken() if name == broken else registry.models[name] for name in (PLAN, STRATEGY, PM)}
    options = model_options(registry, Settings(models={PM: settings}))
    return {
        one.name: one for one in run_models(replace(registry, models=models), analysis, options, Language())
    }


def actions(one):
    return [str(b.text) for b in one.section.blocks if isinstance(b, Finding) and b.level == "action"]


@pytest.fixture(scope="module")
def runs(registry, shunters):
    return run(
        registry,
        shunters[1],
        components={"ТЕД": {"pm_hours": 9, "pm_cost": 100}, "diesel": {"pm_hours": 200}},
    )


def test_it_honours_the_stated_times_and_says_which_are_assumed(runs, registry):
    rules = {one["component"]: one for one in runs[STRATEGY].result["renewals"]}
    assert set(rules) == {"traction motor", "electrical equipment"}
    motor = rules["traction motor"]
    assert (motor["pm_hours"], motor["pm_cost"], motor["assumed"]) == (9, 100, [])
    assert motor["after_km"] / motor["after_hours"] == pytest.approx(110 / 24, rel=0.1)
    assert {"motor" in text: "assumed" in text for text in actions(runs[STRATEGY])} == {
        True: False,
        False: True,
    }


def test_its_advice_replaces_the_other_models_unless_it_fails(runs, registry, shunters):
    assert not actions(runs[PM])
    alone = run(registry, shunters[1], broken=STRATEGY)
    assert [one.status for one in alone.values()] == ["ok", "failed", "ok"]
    assert actions(alone[PM])
    assert not any(visit["renewals"] for visit in alone[PLAN].result["visits"])
    assert run(registry, shunters[1], broken=PM)[STRATEGY].result["renewals"]


def test_the_plan_puts_a_renewal_once_on_a_visit_that_can_take_it(runs):
    for rule in runs[STRATEGY].result["renewals"]:
        due = {one["unit"]: one["due_from"] for one in rule["units_due"]}
        visits = [one for one in runs[PLAN].result["visits"] if rule["component"] in one["renewals"]]
        assert len({one["unit"] for one in visits}) == len(visits) > 0
        assert all(one["kind"] in rule["at_kinds"] and one["start"] >= due[one["unit"]] for one in visits)


def test_practice_gets_renewals_and_no_stretching(shunters, catalog):
    bare = catalog["ChME3"].model_copy(update={"strategies": {}, "default_strategy": None})
    result = (
        MaintenanceStrategy().estimate(analyse_month(shunters[0], None, Catalog([bare])), Options()).result
    )
    assert "traction motor" in [one.component for one in result.renewals]
    assert not result.by_series
    assert "practice" in str(result.no_data["ChME3"])


@pytest.fixture
def example(catalog):
    case = given_case(Params(), catalog["ChME3"])
    return case, case.parts[1]


def test_no_advice_reaches_beyond_the_ages_seen(example):
    case, motor = example
    assert best_rule(case, motor).after_hours > 4000
    assert not hasattr(best_rule(case, replace(motor, oldest_hours=4000)), "at_kind")


def test_no_advice_where_the_range_includes_a_loss(example):
    case, motor = example
    for flat, advised in ((1, True), (10, False)):
        laws = [*motor.laws * (101 - flat), *[distribution("weibull", shape=1, scale=15_000)] * flat]
        assert hasattr(best_rule(case, replace(motor, laws=laws)), "at_kind") == advised


def test_ages_are_up_hours_since_the_last_repair_and_unknown_without_one(example, catalog):
    def row(unit, start, finish, **more):
        return {
            "series": "ChME3",
            "unit": unit,
            "start": datetime(2025, *start),
            "finish": datetime(2025, *finish),
            **more,
        }

    rows = [
        row("1", (1, 1), (1, 2), component="traction motor"),
        row("1", (2, 1), (2, 11), kind_class="storage"),
        row("2", (1, 1), (1, 2), component="traction motor"),
        row("2", (3, 20), (3, 25), kind="PR-3", kind_class="planned"),
        row("3", (1, 1), (1, 2), component="diesel"),
    ]
    rule = replace(best_rule(*example), after_hours=24 * 83)
    found = with_units_due(analyse("2025-03", rows, catalog=catalog), rule)
    assert [(one.unit, one.age_hours, one.due_from) for one in found.units_due] == [
        ("1", 24 * 79, date(2025, 4, 5))
    ]
    assert found.units_of_unknown_age == 1
