"""The monthly section."""

from collections.abc import Iterator
from dataclasses import replace

from rolling_stock.plugin_api import Block, Catalog, Column, Figure, Finding, Month, Table, first_few, tr
from rolling_stock_plugins.maintenance_strategy.calculation import Result
from rolling_stock_plugins.maintenance_strategy.interval_views import interval_blocks
from rolling_stock_plugins.maintenance_strategy.renewal_views import advice, name, renewal_tables

# These sentences are long, and a third would push the first page over its sheet.
_MOST_ACTIONS = 2
_UNITS_NAMED = 4


def section(result: Result, catalog: Catalog, month: Month) -> Iterator[Block]:
    yield Finding(
        tr(
            "Renewal at a planned repair is advised for {advised} of the {total} components examined.",
            advised=len(result.renewals),
            total=len(result.components),
        )
    )
    yield from (advice(one, catalog) for one in result.renewals[:_MOST_ACTIONS])
    if result.hours_saved_a_month is not None:
        assumed = any("pm_hours" in one.assumed for one in result.renewals)
        yield Figure(
            tr("Hours saved a month"),
            result.hours_saved_a_month,
            ",.0f",
            origin="assumed" if assumed else "estimated",
            interval=result.hours_saved_ci,
        )
    yield from renewal_tables(result, catalog, "estimated")
    yield from _units_due(result, catalog, month)
    yield from interval_blocks(result, catalog, "estimated")


def _units_due(result: Result, catalog: Catalog, month: Month) -> Iterator[Table]:
    rows = [
        (
            name(one, catalog),
            len(one.units_due),
            first_few([due.unit for due in one.units_due], _UNITS_NAMED),
            one.units_of_unknown_age,
        )
        for one in result.renewals
    ]
    columns = [
        Column(tr("Component")),
        Column(tr("Old enough"), ",d", "estimated"),
        Column(tr("The oldest")),
        Column(tr("Age unknown"), ",d", "measured"),
    ]
    note = tr("The plan shows which of them have a suitable visit. The workbook lists them all.")
    table = Table(tr("Units old enough for a renewal in {month}", month=month), columns, rows, note=note)
    yield table
    every = [
        (catalog.unit_label(one.series, due.unit), one.component, due.age_hours, due.due_from)
        for one in result.renewals
        for due in one.units_due
    ]
    heads = [Column(tr("Unit")), columns[0], Column(tr("Age, h"), ",.0f", "measured"), Column(tr("Due from"))]
    yield replace(table, title=tr("Ages of components"), columns=heads, rows=every, note=None, limit=0)
