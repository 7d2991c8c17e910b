"""The units' month."""

from rolling_stock.analysis import Analysis
from rolling_stock.domain.text import tr
from rolling_stock.plugin_api.blocks import Block
from rolling_stock.report.indicator_tables import indicator_table, unit_labels

_KEYS = ("failures", "unplanned_hours", "planned_hours", "up_hours", "ktu", "failure_rate_per_1000h")


def unit_blocks(analysis: Analysis) -> list[Block]:
    units = analysis.indicators("unit").sort_values(
        ["unplanned_hours", "failures"], ascending=False, kind="stable"
    )
    return [indicator_table(tr("Each unit's month"), tr("Unit"), unit_labels(analysis, units), units, _KEYS)]
