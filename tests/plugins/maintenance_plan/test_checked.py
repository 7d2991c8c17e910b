"""Drawn depots' plans, checked day by day by code that shares nothing with the planner."""

import random
from collections import Counter
from datetime import date, datetime, timedelta

import pytest

from rolling_stock.analysis.facts.books import Scope
from rolling_stock.plugin_api import Calendar
from rolling_stock_plugins.ktu_schedule import KtuSchedule
from rolling_stock_plugins.maintenance_plan import MaintenancePlan
from rolling_stock_plugins.maintenance_plan.params import Options
from support.analysis_builder import analyse
from support.simulated_depot import CATALOG

APRIL = [date(2025, 4, day) for day in range(1, 31)]
END = datetime(2025, 4, 1)
# In days: the interval and the stay.
NORMS = {"TO-3": (45, 1), "TO-4": (255, 1), "PR-1": (258, 1), "PR-3": (912, 5), "KR-1": (3102, 30)}


def drawn(seed):
    """The log, the register, each unit's depot on each day, and the days still taken by repairs under way."""
    rng, log, register, where, under_way = random.Random(seed), [], [], {}, {}
    for unit in map(str, range(95, 95 + rng.randint(8, 30))):
        entry, home = {"series": "ChME3", "unit": unit}, rng.choice("AB")
        fate, day = rng.choice(["stays"] * 3 + ["leaves", "moves"]), rng.choice(APRIL[1:])
        register.append(entry | {"depot": home, "withdrawn": None if fate == "stays" else day})
        later = {"stays": home, "leaves": None, "moves": "AB".replace(home, "")}[fate]
        if fate == "moves":
            register.append(entry | {"depot": later, "in_service": day})
        where[unit] = lambda on, home=home, day=day, later=later: home if on < day else later
        for kind, (interval, stay) in NORMS.items():
            finish = END - timedelta(interval * rng.choice([rng.uniform(0.1, 1), rng.uniform(0.9, 1.15)]))
            log.append(
                entry
                | {
                    "kind": kind,
                    "kind_class": "planned",
                    "start": finish - timedelta(stay / 2),
                    "finish": finish,
                }
            )
        if fate == "stays" and rng.random() < 0.2:
            log.append(
                entry
                | {
                    "kind": "PR-3",
                    "kind_class": "planned",
                    "start": END - timedelta(2),
                    "finish": END + timedelta(9),
                }
            )
            under_way[unit] = APRIL[:3]
    options = Options(bays=rng.randint(1, 4), elsewhere=rng.choice([(), ("KR-1",)]), holidays=("21.04",))
    return log, register, where, under_way, options


@pytest.mark.parametrize("seed", range(15))
def test_a_plan_keeps_to_bays_windows_one_place_and_working_days(seed):
    log, register, where, under_way, options = drawn(seed)
    outcome = MaintenancePlan().estimate(analyse("2025-03", log, register, CATALOG), options)
    placed = [one for one in outcome.result.visits if one.status == "placed"]
    busy = Counter((unit, day) for unit, days in under_way.items() for day in days)
    already = Counter((where[unit](day), day) for unit, day in busy)
    in_bays = Counter(already)

    def is_working(day):
        return day.weekday() < 5 and day != date(2025, 4, 21)

    for one in placed:
        days = [one.start + timedelta(n) for n in range(NORMS[one.kind][1])]
        assert (
            one.start in APRIL and one.earliest <= one.start and (one.overdue or one.start <= one.latest)
        ), one
        assert {where[one.unit](day) for day in days} == {one.depot}, one
        assert is_working(one.start) != one.on_day_off, one
        busy.update((one.unit, day) for day in days)
        in_bays.update((one.depot, day) for day in days if one.kind not in options.elsewhere)
    assert placed and max(busy.values()) == 1
    for depot, found in outcome.result.depots.items():
        assert found.bays_in_use == [in_bays[depot, day] for day in APRIL]
        assert all(in_bays[depot, day] <= max(options.bays, already[depot, day]) for day in APRIL)
    assert all(where[one.unit](max(one.earliest, APRIL[0])) for one in outcome.result.visits)
    for one in filter(lambda one: one.first_chance, outcome.result.visits):
        for day in (one.first_chance + timedelta(n) for n in range(one.days)):
            busy[one.unit, day] += 1
            in_bays[one.depot, day] += one.kind not in options.elsewhere
            assert busy[one.unit, day] == 1 and where[one.unit](day) == one.depot, one
            assert (
                day not in APRIL or one.kind in options.elsewhere or in_bays[one.depot, day] <= options.bays
            )
    [calendar] = [block for block in outcome.blocks if isinstance(block, Calendar)]
    numbers = [int(str(label).split()[-1]) for label in calendar.rows]
    assert numbers == sorted(numbers)


def repair(kind, days_ago):
    finish = END - timedelta(days_ago)
    return {
        "series": "ChME3",
        "kind": kind,
        "kind_class": "planned",
        "start": finish - timedelta(hours=6),
        "finish": finish,
    }


def plan(log, register=()):
    return MaintenancePlan().estimate(analyse("2025-03", log, register, CATALOG), Options(bays=2)).result


def test_a_short_visit_goes_before_the_overhaul_that_would_swallow_its_window():
    turning, overhaul = plan([repair("KR-1", 3100), repair("PR-3", 5), repair("TO-4", 245)]).visits
    assert (turning.kind, overhaul.kind) == ("TO-4", "KR-1") and turning.start < overhaul.start


def test_a_visit_follows_its_unit_to_the_new_depot():
    entry = {"series": "ChME3"}
    register = [
        entry | {"depot": "A", "withdrawn": "2025-04-05"},
        entry | {"depot": "B", "in_service": "2025-04-05"},
    ]
    found = plan([repair("TO-3", 24)], register)
    assert [(one.depot, one.start) for one in found.visits] == [("B", date(2025, 4, 22))]
    assert not any(found.depots["A"].bays_in_use)


def test_the_new_depots_own_plan_has_the_visit_and_its_month_has_no_part_in_the_delay():
    entry = {"series": "ChME3"}
    register = [
        entry | {"depot": "A", "withdrawn": "2025-04-07"},
        entry | {"depot": "B", "in_service": "2025-04-07"},
        entry | {"depot": "B", "unit": "2"},
    ]
    log = [repair("TO-3", 60), repair("TO-3", 5) | {"unit": "2"}]
    analysis = analyse("2025-03", log, register, CATALOG, scope=Scope(["B"]))
    visits = MaintenancePlan().estimate(analysis, Options(bays=2)).result.visits
    assert [(one.unit, one.start, one.overdue) for one in visits] == [("1", date(2025, 4, 7), True)]
    ktu = KtuSchedule()
    assert [one.planned_work.overdue_units for one in ktu.estimate(analysis, ktu.options()).norms] == [0]


def test_an_overhaul_that_a_withdrawal_cancels_gives_the_service_back():
    log = [repair("KR-1", 3097), repair("PR-3", 100), repair("TO-3", 42)]
    assert [one.kind for one in plan(log).visits] == ["KR-1"]
    leaving = plan(log, [{"series": "ChME3", "withdrawn": "2025-04-28"}])
    assert [(one.kind, one.start) for one in leaving.visits] == [("TO-3", date(2025, 4, 4))]


def test_a_visit_that_misses_its_window_is_told_its_first_free_day():
    # The window closes on 2 April, and the two bays are taken until the 4th.
    in_a_bay = repair("PR-3", 0) | {"start": END - timedelta(1), "finish": END + timedelta(9)}
    found = plan([repair("TO-3", 48), in_a_bay | {"unit": "2"}, in_a_bay | {"unit": "3"}])
    assert [(one.status, one.first_chance) for one in found.visits] == [("does-not-fit", date(2025, 4, 7))]
