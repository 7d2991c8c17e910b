"""The plan as blocks."""

from collections import Counter
from collections.abc import Iterator, Sequence

from rolling_stock.plugin_api import (
    Block,
    Catalog,
    Column,
    Figure,
    Finding,
    Origin,
    Table,
    Text,
    first_few,
    tr,
    trn,
)
from rolling_stock_plugins.maintenance_plan.estimation import Plan
from rolling_stock_plugins.maintenance_plan.planning import PlannedVisit, Unknown

_UNITS_NAMED = 4
_ROWS_SHOWN = 70


def section(plan: Plan, catalog: Catalog) -> list[Block]:
    behind = sorted((visit for visit in plan.visits if visit.overdue), key=lambda visit: visit.latest)
    overdue = [visit for visit in behind if visit.basis == "norm"]
    late = [visit for visit in behind if visit.basis == "practice"]
    by_norm = not plan.practice or any(visit.basis == "norm" for visit in plan.visits)
    unplaced = [visit for visit in plan.visits if visit.status == "does-not-fit"]
    placed = [visit for visit in plan.visits if visit.status == "placed"]
    postponed = [visit for visit in plan.visits if visit.status == "can-wait"]
    bays = sum(depot.bays for depot in plan.depots.values())
    bays_origin: Origin = "assumed" if plan.bays_assumed else "norm"
    return [
        *_advice(overdue, unplaced, catalog),
        *_by_practice(plan, late, catalog),
        Figure(
            tr("Visits due in {month}", month=plan.month),
            len(plan.visits),
            ",d",
            origin="estimated" if plan.practice else "norm",
        ),
        *([Figure(tr("Already overdue"), len(overdue), ",d", origin="measured")] if by_norm else []),
        *([Figure(tr("Later than usual"), len(late), ",d", origin="estimated")] if plan.practice else []),
        Figure(tr("Do not fit"), len(unplaced), ",d", origin=bays_origin),
        Figure(
            tr("Bays"),
            bays,
            ",d",
            origin=bays_origin,
            note=tr("The most in use on one day in twelve months.") if plan.bays_assumed else None,
        ),
        _visits_table(tr("Visits with no free bay"), [*unplaced, *postponed], plan, catalog),
        _visits_table(tr("Visits placed, by date"), placed, plan, catalog),
        *_unknown(plan.unknown, catalog),
        *map(Finding, _notes(plan)),
    ]


def _named(visits: Sequence[PlannedVisit], catalog: Catalog) -> Text:
    named = [
        tr(
            "{unit} ({kind})",
            unit=catalog.unit_label(v.series, v.unit),
            kind=catalog[v.series].kind_label(v.kind),
        )
        for v in visits
    ]
    return first_few(named, _UNITS_NAMED)


def _advice(
    overdue: Sequence[PlannedVisit], unplaced: Sequence[PlannedVisit], catalog: Catalog
) -> Iterator[Finding]:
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


def _by_practice(plan: Plan, late: Sequence[PlannedVisit], catalog: Catalog) -> Iterator[Finding]:
    if plan.practice:
        names = [catalog.label(name) for name in plan.practice]
        yield Finding(tr("Planned by the depot's practice, not by a norm: {series}.", series=names))
    if late:
        advice = tr(
            "Check the visits that are later than the depot's usual practice, which is not a norm: {visits}.",
            visits=_named(late, catalog),
        )
        yield Finding(advice, "action")


def _remarks(visit: PlannedVisit) -> list[Text]:
    remarks = [
        (tr("overdue") if visit.basis == "norm" else tr("later than usual"), visit.overdue),
        (tr("by practice"), visit.basis == "practice"),
        (tr("can wait for the month after"), visit.status == "can-wait"),
        (tr("by km"), visit.by_distance),
        (tr("by engine hours"), visit.by_engine_hours),
        (tr("km estimated"), visit.km_estimated),
        (tr("window assumed"), visit.assumed and visit.basis == "norm"),
    ]
    return [remark for remark, applies in remarks if applies]


def _visits_table(title: Text, visits: Sequence[PlannedVisit], plan: Plan, catalog: Catalog) -> Table:
    columns: dict[Text, list[object]] = {
        tr("Start"): [visit.start for visit in visits],
        tr("Depot"): [visit.depot for visit in visits],
        tr("Unit"): [catalog.unit_label(visit.series, visit.unit) for visit in visits],
        tr("Kind"): [catalog[visit.series].kind_label(visit.kind) for visit in visits],
        tr("Due"): [visit.due for visit in visits],
        tr("Window"): [(visit.earliest, visit.latest) for visit in visits],
        tr("Days"): [visit.days for visit in visits],
        tr("Km run"): [visit.km_run for visit in visits],
        tr("Km left"): [visit.km_left for visit in visits],
        tr("Remarks"): [_remarks(visit) for visit in visits],
    }
    if len(plan.depots) == 1:
        del columns[tr("Depot")]
    distances = (tr("Km run"), tr("Km left"))
    if all(visit.km_run is None for visit in plan.visits):
        columns = {name: cells for name, cells in columns.items() if name not in distances}
    heads = [Column(name, ",.0f" if name in distances else "") for name in columns]
    return Table(title, heads, list(zip(*columns.values(), strict=True)), limit=_ROWS_SHOWN)


def _unknown(unknown: Sequence[Unknown], catalog: Catalog) -> Iterator[Block]:
    if not unknown:
        return
    counts = Counter((one.series, kind) for one in unknown for kind in one.kinds)
    by_series = [
        tr(
            "{series} ({kinds})",
            series=catalog.label(name),
            kinds=[
                tr("{kind}: {units:,d}", kind=series.kind_label(kind), units=counts[name, kind])
                for kind in series.kinds
                if counts[name, kind]
            ],
        )
        for name, series in catalog.items()
        if any(name == counted for counted, _ in counts)
    ]
    yield Finding(
        tr(
            "Units whose due date is unknown, because the log lacks the last repair or the distance since: "
            "{counts}. They are not counted as overdue. The workbook (--xlsx) lists them.",
            counts=by_series,
        )
    )
    rows = [
        (
            catalog.unit_label(one.series, one.unit),
            [catalog[one.series].kind_label(kind) for kind in one.kinds],
        )
        for one in unknown
    ]
    yield Table(tr("Due dates that are unknown"), [Column(tr("Unit")), Column(tr("Kind"))], rows, limit=0)


def _notes(plan: Plan) -> Iterator[Text]:
    if not plan.optimal:
        yield tr(
            "The solver ran out of time. The plan respects the bays and windows, but a better one may exist. "
            "Raise solver_seconds under [models.maintenance-plan] in rolling-stock.toml."
        )
    if crowded := [name for name, depot in plan.depots.items() if max(depot.bays_in_use) > depot.bays]:
        yield trn(
            "In {count} depot, the repairs already under way need more bays than are stated.",
            "In {count} depots, the repairs already under way need more bays than are stated.",
            len(crowded),
        )
    if plan.units_in_storage:
        yield tr("Units left out because they are in storage: {units:,d}.", units=plan.units_in_storage)
    if plan.units_without_norms:
        yield tr(
            "Units left out because their series has no intervals: {units:,d}.",
            units=plan.units_without_norms,
        )
    yield tr(
        "A visit holds a bay for whole days. Unplanned repairs, and inspections more often than weekly, are not "
        "placed. Where a series states no tolerance, a visit may be 10 % early and never late. "
        "Set bays under [models.maintenance-plan] in rolling-stock.toml."
    )
