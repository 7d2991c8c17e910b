"""The calculator's page."""

from collections.abc import Iterator

from rolling_stock.plugin_api import Block, Catalog, Figure, Finding, tr
from rolling_stock_plugins.maintenance_strategy.calculation import Result
from rolling_stock_plugins.maintenance_strategy.interval_views import interval_blocks
from rolling_stock_plugins.maintenance_strategy.renewal_views import advice, renewal_tables


def page(result: Result, catalog: Catalog) -> Iterator[Block]:
    yield Finding(tr("The laws, times and costs are given, not measured, so the savings have no range."))
    for found in result.by_series.values():
        yield Figure(tr("Ktu with failures, before any advice"), found.ktu, ".4f", origin="assumed")
    yield from (advice(one, catalog) for one in result.renewals)
    yield from renewal_tables(result, catalog, "assumed")
    yield from interval_blocks(result, catalog, "assumed")
