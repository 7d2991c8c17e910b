"""The plan as blocks."""

from collections.abc import Iterator, Sequence

from rolling_stock.plugin_api import (
    Block,
    Catalog,
    Figure,
    Finding,
    Origin,
    Text,
    first_few,
    tr,
    trn,
)
from rolling_stock_plugins.maintenance_plan.estimation import Plan
from rolling_stock_plugins.maintenance_plan.month_grid import calendar
from rolling_stock_plugins.maintenance_plan.planning import PlannedVisit
from rolling_stock_plugins.maintenance_plan.rough import RoughVisit

_UNITS_NAMED = 4
_SERIES_NAMED = 8

AnyVisit = PlannedVisit | RoughVisit


def section(plan: Plan, catalog: Catalog) -> list[Block]:
    dated = sorted(plan.visits, key=lambda visit: visit.latest)
    visits: Sequence[AnyVisit] = plan.rough_visits or dated
    overdue = [visit for visit in visits if visit.overdue and visit.basis == "norm"]
    late = [visit for visit in visits if visit.overdue and visit.basis == "practice"]
    unplaced = [visit for visit in plan.visits if visit.status == "does-not-fit"]
    return [
        *_advice(overdue, [visit for visit in unplaced if visit.lacks_a_bay], catalog),
        *_by_practice(plan, late, catalog),
        *_doubts(plan, catalog),
        *_figures(plan, visits, len(overdue), len(late), len(unplaced)),
        *calendar(plan, catalog),
    ]


def _figures(
    plan: Plan, visits: Sequence[AnyVisit], overdue: int, late: int, unplaced: int
) -> Iterator[Figure]:
    is_partial = plan.rough_visits is not None or any(one.in_holes for one in plan.unknown)
    is_partial |= bool(plan.unknown) and not visits

    def count(known: int) -> int | Text:
        if not is_partial:
            return known
        return tr("at least {count:,d}", count=known) if known else tr("unknown")

    sure = len(plan.visits) + sum(one.overdue or one.last <= plan.month for one in plan.rough_visits or ())
    note = (
        tr("Units with an unknown due date: {units:,d}.", units=len(plan.unknown)) if plan.unknown else None
    )
    origin: Origin = "estimated" if plan.practice else "norm"
    yield Figure(tr("Visits due in {month}", month=plan.month), count(sure), ",d", origin=origin, note=note)
    if not plan.practice or any(visit.basis == "norm" for visit in visits):
        yield Figure(tr("Already overdue"), count(overdue), ",d", origin="measured")
    if plan.practice:
        yield Figure(tr("Later than usual"), count(late), ",d", origin="estimated")
    if plan.rough_visits is None:
        origin = "assumed" if plan.bays_assumed else "norm"
        note = tr("The most in use on one day in twelve months.") if plan.bays_assumed else None
        yield Figure(tr("Do not fit"), count(unplaced), ",d", origin=origin)
        yield Figure(
            tr("Bays"), sum(one.bays for one in plan.depots.values()), ",d", origin=origin, note=note
        )


def _doubts(plan: Plan, catalog: Catalog) -> Iterator[Finding]:
    if hidden := [catalog.unit_label(one.series, one.unit) for one in plan.unknown if one.in_holes]:
        text = tr(
            "Due dates are unknown, and not overdue, where a repair may have been done on days that the log does "
            "not cover: {units}. Add the missing records.",
            units=first_few(hidden, _UNITS_NAMED),
        )
        yield Finding(text, "warning")
    if away := [visit for visit in plan.visits if visit.status == "does-not-fit" and not visit.lacks_a_bay]:
        text = tr(
            "These cannot start in their windows, since the unit is in another repair or leaves the depot: {visits}.",
            visits=_named(away, catalog),
        )
        yield Finding(text, "warning")
    if forced := [visit for visit in plan.visits if visit.on_day_off]:
        text = tr(
            "These start on a non-working day, since their windows hold no working one: {visits}.",
            visits=_named(forced, catalog),
        )
        yield Finding(text, "warning")
    if plan.rough_visits is not None:
        yield Finding(
            tr("The log is dated only to the month, so the plan names months and places no visit on a day.")
        )
    if not plan.optimal:
        yield Finding(
            tr(
                "The solver ran out of time. The plan respects the bays and windows, but a better one may exist. "
                "Give it more time in the settings."
            )
        )


def _named(visits: Sequence[AnyVisit], catalog: Catalog) -> Text:
    named = [
        tr(
            "{unit} ({kind})",
            unit=catalog.unit_label(v.series, v.unit),
            kind=catalog[v.series].kind_label(v.kind),
        )
        for v in visits
    ]
    return first_few(named, _UNITS_NAMED)


def _advice(overdue: Sequence[AnyVisit], unplaced: Sequence[AnyVisit], catalog: Catalog) -> Iterator[Finding]:
    if overdue:
        advice = trn(
            "Call in {count:,d} overdue visit: {visits}.",
            "Call in {count:,d} overdue visits: {visits}.",
            len(overdue),
            visits=_named(overdue, catalog),
        )
        yield Finding(advice, "action")
    if unplaced:
        advice = trn(
            "Find a bay for {count:,d} visit that does not fit in its window: {visits}.",
            "Find bays for {count:,d} visits that do not fit in their windows: {visits}.",
            len(unplaced),
            visits=_named(unplaced, catalog),
        )
        yield Finding(advice, "action")


def _by_practice(plan: Plan, late: Sequence[AnyVisit], catalog: Catalog) -> Iterator[Finding]:
    if plan.practice:
        names = first_few([catalog.label(name) for name in plan.practice], _SERIES_NAMED)
        yield Finding(tr("Planned by the depot's practice, not by a norm: {series}.", series=names))
    if late:
        advice = tr(
            "Check the visits that are later than the depot's usual practice, which is not a norm: {visits}.",
            visits=_named(late, catalog),
        )
        yield Finding(advice, "action")
