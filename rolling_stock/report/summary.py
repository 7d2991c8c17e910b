"""The month's headline figures."""

from rolling_stock.analysis import Analysis
from rolling_stock.domain.text import tr
from rolling_stock.plugin_api.blocks import Block, Figure
from rolling_stock.report.indicator_tables import COLUMNS


def summary_blocks(analysis: Analysis) -> list[Block]:
    fleet = analysis.indicators().to_dict("records")[0]
    untimed = None if analysis.has_durations else tr("Unavailable: the log has no repair durations.")
    notes = {"ktu": untimed, "availability": untimed, "mttr_hours": untimed}
    keys = ("failures", "ktu", "availability", "mtbf_hours", "mttr_hours", "failure_rate_per_1000h")
    return [
        Figure(COLUMNS[key].title, fleet[key], COLUMNS[key].format, origin="measured", note=notes.get(key))
        for key in keys
    ]
