"""The report's section on how components fail."""

from rolling_stock.analysis import Analysis
from rolling_stock.domain.text import tr
from rolling_stock.plugin_api.blocks import Block, Column, Finding, Table


def reliability_blocks(analysis: Analysis) -> list[Block]:
    if not analysis.fits:
        return [Finding(tr("No component has failed often enough for its life to be estimated."))]
    columns = [
        Column(tr("Series")),
        Column(tr("Component")),
        Column(tr("Failures")),
        Column(tr("Mean life, h"), "sig3", "measured"),
        Column(tr("Weibull shape"), ".2f", "measured"),
        Column(tr("Mean repair, h"), "sig3", "measured"),
    ]
    rows = [
        [
            analysis.catalog.label(fit.series),
            fit.component or tr("Whole unit"),
            fit.failures,
            fit.weibull.mean,
            fit.weibull.params["shape"],
            fit.repair_exponential.mean,
        ]
        for fit in sorted(analysis.fits, key=lambda fit: -fit.failures)
    ]
    return [Table(tr("How each component fails"), columns, rows)]
