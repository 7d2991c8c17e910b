"""Putting the maintenance strategy's renewals on the month's visits."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from rolling_stock_plugins.maintenance_plan.estimation import Plan


def with_renewals(plan: Plan, renewals: Sequence[Mapping[str, Any]]) -> Plan:
    """Each goes on the unit's first placed visit that can take it. `renewals` are as in that model's JSON."""
    placed = defaultdict(list)
    for position, visit in enumerate(plan.visits):
        if visit.start:
            placed[visit.series, visit.unit].append((position, visit.kind, visit.start))
    visits = list(plan.visits)
    for rule in renewals:
        for unit in rule["units_due"]:
            for position, kind, start in placed[rule["series"], unit["unit"]]:
                if kind in rule["renewed_by"]:
                    break
                if kind in rule["at_kinds"] and start >= date.fromisoformat(unit["due_from"]):
                    visit = visits[position]
                    visits[position] = replace(visit, renewals=(*visit.renewals, rule["component"]))
                    break
    return replace(plan, visits=visits)
