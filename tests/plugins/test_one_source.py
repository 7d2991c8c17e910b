"""Page one, Ktu, the plan, the strategy and the cards tell of the same visits, km, up hours and overdue units."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pytest

from rolling_stock.domain.settings import Settings
from rolling_stock.language.text import Language
from rolling_stock.plugin_api.registry import load_registry
from rolling_stock.report.model_runs import model_options, run_models
from rolling_stock.report.sections.planned_work import fleet_work
from rolling_stock.report.sections.unit_cards import card_blocks
from rolling_stock_plugins._shared.renewals import RenewalPrices
from rolling_stock_plugins.maintenance_strategy import estimation as strategy
from rolling_stock_plugins.maintenance_strategy.ages import with_units_due
from rolling_stock_plugins.pm_availability.practice import Practice
from support.analysis_builder import analyse
from support.drawn_depot import HOURS, MONTH_EDGES, DrawnDepot
from support.simulated_depot import CATALOG

SEEDS = range(12)
MARCH = MONTH_EDGES[-2]


@dataclass(frozen=True)
class Rule:
    series: str
    component: str = "diesel"
    renewed_by: tuple = ()
    counted_from: str = "repair"
    after_hours: float = 1
    units_due: tuple = ()
    units_of_unknown_age: int = 0


class Told:
    def __init__(self, seed):
        self.depot = depot = DrawnDepot(seed, hole=seed % 3 == 0)
        self.units = {(unit.series, unit.number): unit for unit in depot.units}
        self.analysis = analyse(
            "2025-03", depot.log, depot.register, CATALOG, mileage=depot.mileage, stated=depot.coverage
        )
        self.cases, examine, registry = {}, strategy.examine, load_registry()
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(
                strategy,
                "examine",
                lambda case, parts: examine(self.cases.setdefault(case.series.name, case), parts),
            )
            runs = run_models(registry, self.analysis, model_options(registry, Settings()), Language())
        assert [str(run.reason) for run in runs if run.status == "failed"] == []
        by_name = {run.name: run for run in runs}
        self.page_one = fleet_work(by_name["ktu-schedule"].norms)
        self.ktu, self.plan = by_name["ktu-schedule"].result["by_series"], by_name["maintenance-plan"].result

    @property
    def overdue(self):
        return {(visit["series"], visit["unit"]) for visit in self.plan["visits"] if visit["overdue"]}


@pytest.mark.parametrize("seed", SEEDS)
def test_every_part_of_the_report_agrees_with_the_others_and_with_the_truth(seed):
    told = told_of(seed)
    for check in (check_visits, check_overdue, check_km, check_up_hours):
        check(told)


told_of = cache(Told)


def check_visits(told):
    made = told.analysis.usual_visits().set_index("series")["visits"]
    for name, found in told.ktu.items():
        visits = [one for unit in told.depot.units if unit.series == name for one in unit.visits]
        in_march = [(start, end) for start, end in visits if end > MARCH]
        work, table = found["planned_work"], found["month"]["kinds"]["TO-3"]
        assert table["hours"] == pytest.approx(work["total"]["actual_hours"])
        if not any(start < MARCH for start, _ in in_march):
            assert table["visits"] == pytest.approx(work["total"]["visits"])
        if not told.depot.hole:
            assert (work["total"]["visits"], made[name]) == (len(in_march), len(visits))
            assert work["year_kinds"]["TO-3"]["visits"] == len(visits)
    assert told.page_one.actual_hours == pytest.approx(told.analysis.indicators()["planned_hours"].item())


def check_overdue(told):
    assert (told.page_one.overdue_units or 0) == len(told.overdue)
    readings = set(
        told.analysis.query("SELECT series, unit FROM units SEMI JOIN legs USING (unit_id)").itertuples(
            index=False, name=None
        )
    )
    for key, unit in told.units.items():
        if unit.series == "ChME3" and not told.depot.hole:
            assert (key in told.overdue) == unit.is_overdue, key
        elif key in told.overdue and (unit.series == "ChME3" or key in readings):
            assert unit.is_overdue, key
        elif key in readings and unit.is_overdue and not told.depot.hole:
            assert unit.km(unit.visits[-1][1]) <= 12_500, key


def check_km(told):
    cards = card_blocks(told.analysis, list(told.units))
    for visit in told.plan["visits"]:
        if visit["km_run"] is not None and visit["kind"] == "TO-3":
            key = visit["series"], visit["unit"]
            [(_, _, on_card, _)] = cards[key][0][-1].rows
            assert visit["km_run"] == pytest.approx(on_card, abs=0.51)
            if not told.depot.hole:
                unit = told.units[key]
                assert on_card == pytest.approx(unit.km(unit.visits[-1][1]))
    if case := told.cases.get("M62"):
        assert told.ktu["M62"]["daily_km"] == pytest.approx(24 * case.km_an_hour * case.up_share)


def check_up_hours(told):
    by_series = told.analysis.indicators("series", None).set_index("series")["up_hours"]
    covered = np.ones(HOURS, bool)
    covered[told.depot.hole] = False
    months = sum(part.mean() for part in np.split(covered, MONTH_EDGES[1:-1]))
    for name, case in told.cases.items():
        own = [unit for unit in told.depot.units if unit.series == name]
        in_pm = Practice(told.analysis, RenewalPrices()).monthly_up_hours(name)
        assert (case.monthly_up_hours, in_pm) == pytest.approx((by_series[name] / months,) * 2)
        if not told.depot.hole:
            assert by_series[name] == sum(unit.up[unit.arrived :].sum() for unit in own)
            ages = {due.unit: due.age_hours for due in with_units_due(told.analysis, Rule(name)).units_due}
            assert ages == {unit.number: unit.up[unit.failures[-1] :].sum() for unit in own if unit.failures}


def test_the_depots_drawn_try_what_they_should():
    told = told_of(1)
    assert set(told.cases) == set(told.ktu) == {"ChME3", "M62"}
    assert told.overdue and any(visit["km_estimated"] for visit in told.plan["visits"])
