"""The calculator's page."""

from rolling_stock.plugin_api import Block, Column, Figure, Table, tr
from rolling_stock_plugins.repair_programme.calculation import Textbook
from rolling_stock_plugins.repair_programme.params import Params


def page(params: Params, result: Textbook) -> list[Block]:
    columns = [
        Column(tr("Kind")),
        Column(tr("Interval, km"), ",.0f"),
        Column(tr("Downtime, days"), "g"),
        Column(tr("Repairs a year"), ",.1f"),
    ]
    rows = [(one.name, one.interval_km, one.downtime_days, result.counts[one.name]) for one in params.kinds]
    note = None if params.units else tr("It needs the number of units.")
    return [
        Figure(tr("Units in repair at once"), result.front, ",.3f", origin="assumed"),
        Figure(
            tr("Share of the fleet in repair, %"), result.faulty_percent, ".2f", origin="assumed", note=note
        ),
        Table(tr("The textbook's programme"), columns, rows, limit=len(rows)),
    ]
