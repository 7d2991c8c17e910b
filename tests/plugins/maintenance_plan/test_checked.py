"""Drawn depots' plans, checked day by day by code that shares nothing with the planner."""

import random
from collections import Counter
from datetime import date, datetime, timedelta

import pytest

from rolling_stock.plugin_api import Calendar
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
