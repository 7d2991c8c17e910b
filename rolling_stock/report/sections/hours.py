"""Where the hours went: from the norm to the actual, by cause."""

from collections import defaultdict
from collections.abc import Sequence

from rolling_stock.analysis import Analysis
from rolling_stock.language.text import Text, tr
from rolling_stock.plugin_api.blocks import Block, Column, Figure, Table
from rolling_stock.plugin_api.model import NormGap

_COSTS = "SELECT kind_class, sum(cost) AS cost FROM events WHERE start >= ? AND cost IS NOT NULL GROUP BY ALL"


def hours_blocks(analysis: Analysis, norms: Sequence[NormGap]) -> list[Block]:
    fleet = analysis.indicators().iloc[0]
    if fleet.isna()["unplanned_hours"]:
        return _costs(analysis)
    classes = {
        "fleet_hours": tr("On the books, h"),
        "up_hours": tr("Up, h"),
        "planned_hours": tr("Planned repair, h"),
        "unplanned_hours": tr("Unplanned repair, h"),
        "storage_hours": tr("Storage, h"),
    }
    blocks: list[Block] = [Figure(label, fleet[key], ",.1f") for key, label in classes.items()]
    return [*blocks, *_costs(analysis), *([_bridge(analysis, norms)] if norms else [])]


def _costs(analysis: Analysis) -> list[Block]:
    costs = analysis.query(_COSTS, [analysis.month.start]).set_index("kind_class")["cost"]
    labels = {"planned": tr("Cost of planned repairs"), "unplanned": tr("Cost of unplanned repairs")}
    return [Figure(label, costs[key], ",.0f") for key, label in labels.items() if key in costs]


def hours_by_cause(norms: Sequence[NormGap]) -> dict[Text, float]:
    """Summed over the series, largest first."""
    totals: dict[Text, float] = defaultdict(float)
    for norm in norms:
        for cause, hours in norm.causes:
            totals[cause] += hours
    return dict(sorted(totals.items(), key=lambda item: -item[1]))


def _bridge(analysis: Analysis, norms: Sequence[NormGap]) -> Table:
    causes = list(hours_by_cause(norms))
    rows = [
        [
            (1 - norm.norm_ktu) * norm.service_hours,
            *(dict(norm.causes).get(cause, 0.0) for cause in causes),
            (1 - norm.ktu) * norm.service_hours,
        ]
        for norm in norms
    ]
    labels = [analysis.catalog.label(norm.series) for norm in norms]
    if len(rows) > 1:
        rows.append([sum(column) for column in zip(*rows, strict=True)])
        labels.append(tr("Together"))
    return Table(
        tr("Hours in repair this month, from the norm to the actual"),
        [
            Column(tr("Series")),
            Column(tr("Allowed"), ",.1f", "norm"),
            *(Column(cause, "+,.1f") for cause in causes),
            Column(tr("Actual"), ",.1f", "measured"),
        ],
        [(label, *row) for label, row in zip(labels, rows, strict=True)],
        note=tr(
            "The norm covers the kinds of planned repair that the log records, averaged over the service life. "
            "One overhaul can therefore outweigh a month's allowance."
        ),
    )
