"""What the plan rests on, where that is not the depot's own norm."""

from collections.abc import Iterator

from rolling_stock.plugin_api import Analysis, Block, Catalog, Column, Finding, Table, tr
from rolling_stock_plugins.maintenance_plan.estimation import Plan


def basis(plan: Plan, catalog: Catalog, analysis: Analysis) -> Iterator[Block]:
    for name in analysis.indicators("series")["series"]:
        if name in catalog and catalog[name].reference_only:
            series = catalog[name]
            yield Finding(
                tr(
                    "{series} is planned by reference norms. {source}.",
                    series=series.label,
                    source=series.source_label,
                )
            )
    rows = [
        (catalog.label(name), catalog[name].kind_label(code), one.days, one.km, one.downtime_hours)
        for name, kinds in plan.practice.items()
        for code, one in kinds.items()
    ]
    columns = [
        Column(tr("Series")),
        Column(tr("Kind")),
        Column(tr("Usual interval, days"), ",.1f", "measured"),
        Column(tr("Usual interval, km"), ",.0f", "measured"),
        Column(tr("Usual downtime, h"), ",.1f", "measured"),
    ]
    note = tr(
        "A kind that repeats too seldom or too unevenly in the log is not planned. To correct these figures, "
        "save the series with the intervals of your regulation."
    )
    if rows:
        yield Table(
            tr("The depot's practice, which is not a norm"), columns, rows, note=note, limit=len(rows)
        )
