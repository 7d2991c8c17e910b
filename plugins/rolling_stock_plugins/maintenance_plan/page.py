"""The calculator's page."""

from rolling_stock.plugin_api import Block, Column, Figure, Table, tr
from rolling_stock_plugins.maintenance_plan.calculation import Placed
from rolling_stock_plugins.maintenance_plan.params import Params


def page(params: Params, placed: Placed) -> list[Block]:
    titles = (tr("Visit"), tr("Start"), tr("Due"), tr("Window"), tr("Days"))
    rows = [
        (one.name, start, one.due, (one.earliest, one.latest), one.days)
        for one, start in zip(params.visits, placed.starts, strict=True)
    ]
    return [
        Figure(tr("Bays"), params.bays, ",d", origin="assumed"),
        Figure(tr("Do not fit"), placed.starts.count(None), ",d", origin="assumed"),
        Table(tr("Visits"), list(map(Column, titles)), rows, limit=len(rows)),
    ]
