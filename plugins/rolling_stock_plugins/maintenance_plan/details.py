"""The plan's tables and notes, for the appendix and the workbook."""

from collections import Counter
from collections.abc import Iterator, Sequence

from rolling_stock.plugin_api import Block, Catalog, Column, Finding, Heading, Table, Text, tr, trn
from rolling_stock_plugins._shared.fleet import Unknown
from rolling_stock_plugins.maintenance_plan.estimation import Plan
from rolling_stock_plugins.maintenance_plan.planning import PlannedVisit

_ROWS_SHOWN = 30


def details(plan: Plan, catalog: Catalog) -> list[Block]:
    unplaced, postponed, placed = (
        [visit for visit in plan.visits if visit.status == status]
        for status in ("does-not-fit", "can-wait", "placed")
    )
    return [
        Heading(tr("The plan in detail"), appendix=True),
        _visits_table(tr("Visits that are not placed"), [*unplaced, *postponed], plan, catalog),
        _visits_table(tr("Visits placed, by date"), placed, plan, catalog),
        _renewals_table(placed, catalog),
        *_unknown(plan.unknown, catalog),
        *map(Finding, _notes(plan)),
    ]


def _remarks(visit: PlannedVisit) -> list[Text]:
    remarks = [
        (tr("overdue") if visit.basis == "norm" else tr("later than usual"), visit.overdue),
        (tr("by practice"), visit.basis == "practice"),
        (tr("can wait for the month after"), visit.status == "can-wait"),
        (tr("possible from {day}", day=visit.first_chance), visit.first_chance is not None),
        (tr("non-working day"), visit.on_day_off),
        (tr("by km"), visit.by_distance),
        (tr("by engine hours"), visit.by_engine_hours),
        (tr("km estimated"), visit.km_estimated),
        (tr("window assumed"), visit.assumed and visit.basis == "norm"),
        (tr("renew: {components}", components=visit.renewals), bool(visit.renewals)),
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


def _renewals_table(placed: Sequence[PlannedVisit], catalog: Catalog) -> Table:
    rows = [
        (
            v.start,
            catalog.unit_label(v.series, v.unit),
            catalog[v.series].kind_label(v.kind),
            list(v.renewals),
        )
        for v in placed
        if v.renewals
    ]
    columns = [Column(title) for title in (tr("Start"), tr("Unit"), tr("Kind"), tr("Components to renew"))]
    note = tr("Advised by the maintenance strategy. The days in the plan do not include this work.")
    return Table(tr("Renewals at these visits"), columns, rows, note=note, limit=_ROWS_SHOWN)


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
            "Units whose due date is unknown, because the log lacks the last repair, the distance since, or some days: "
            "{counts}. They are not counted as overdue. The workbook lists them.",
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
        "Bays, working days and holidays are in the settings."
    )
