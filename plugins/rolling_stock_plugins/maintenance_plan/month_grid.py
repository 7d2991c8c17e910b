"""The plan as a calendar of units by days."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from rolling_stock.plugin_api import Block, Calendar, CalendarEntry, Catalog, Column, Table, Text, tr
from rolling_stock_plugins.maintenance_plan.estimation import Plan
from rolling_stock_plugins.maintenance_plan.planning import PlannedVisit
from rolling_stock_plugins.maintenance_plan.rough import RoughVisit

MOST_UNITS = 55
_MOST_ROUGH_VISITS = 25


def calendar(plan: Plan, catalog: Catalog) -> Iterator[Block]:
    if plan.rough_visits:
        yield _by_month(plan.rough_visits, catalog)
    by_unit: dict[tuple[str, str], list[PlannedVisit]] = defaultdict(list)
    for visit in plan.visits:
        if visit.status != "can-wait":
            by_unit[visit.series, visit.unit].append(visit)
    if not by_unit:
        return
    pressing = sorted(by_unit, key=lambda unit: _weight(by_unit[unit]), reverse=True)[:MOST_UNITS]
    shown = sorted(pressing, key=lambda unit: (unit[0], len(unit[1]), unit[1]))
    note = tr(
        "Units shown: {shown} of {total:,d}, those with trouble or the longest repairs. "
        "The workbook has every visit.",
        shown=len(shown),
        total=len(by_unit),
    )
    notes = [note] if len(shown) < len(by_unit) else []
    if any(visit.renewals for visit in plan.visits):
        notes.append(tr("* With an advised renewal: see the plan in detail."))
    yield Calendar(
        tr("Calendar of repairs, {month}", month=plan.month),
        plan.month,
        [catalog.unit_label(*unit) for unit in shown],
        [_stay(row, visit, plan, catalog) for row, unit in enumerate(shown) for visit in by_unit[unit]],
        legend={
            "plain": tr("Planned repair"),
            "solid": tr("Overdue, or later than usual") if plan.practice else tr("Already overdue"),
            "dashed": tr("Misses its window; shown on the first free day, or else where it falls due"),
        },
        days_off=[day.day for day in plan.days_off],
        note=tr("{first} {second}", first=notes[0], second=notes[1])
        if notes[1:]
        else next(iter(notes), None),
    )


def _weight(visits: Sequence[PlannedVisit]) -> tuple[bool, int]:
    return any(one.overdue or one.start is None for one in visits), sum(one.days for one in visits)


def _stay(row: int, visit: PlannedVisit, plan: Plan, catalog: Catalog) -> CalendarEntry:
    label: Text = catalog[visit.series].kind_label(visit.kind)
    if visit.renewals:
        label = tr("{kind}*", kind=label)
    if visit.first_chance:
        return CalendarEntry(row, visit.first_chance.day, visit.days, label, "dashed")
    if visit.start is None:
        return CalendarEntry(
            row, max(min(visit.due, visit.latest), plan.month.start.date()).day, 1, label, "dashed"
        )
    return CalendarEntry(row, visit.start.day, visit.days, label, "solid" if visit.overdue else "plain")


def _by_month(visits: Sequence[RoughVisit], catalog: Catalog) -> Table:
    late = {"norm": tr("overdue"), "practice": tr("later than usual")}
    rows = [
        (
            catalog.unit_label(one.series, one.unit),
            catalog[one.series].kind_label(one.kind),
            (one.first, one.last),
            late[one.basis] if one.overdue else "",
        )
        for one in visits
    ]
    columns = [Column(title) for title in (tr("Unit"), tr("Kind"), tr("Due"), tr("Remarks"))]
    return Table(tr("Visits that may fall due"), columns, rows, limit=_MOST_ROUGH_VISITS)
