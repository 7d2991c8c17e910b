"""Where the hours went: from the norm to the actual, by cause."""

from collections.abc import Sequence

from rolling_stock.analysis import Analysis
from rolling_stock.language.text import tr
from rolling_stock.plugin_api.blocks import Block, Column, Figure, Table
from rolling_stock.plugin_api.model import NormGap
from rolling_stock.report.sections.indicator_tables import COLUMNS
from rolling_stock.report.sections.planned_work import fleet_work, planned_works

_COSTS = "SELECT kind_class, sum(cost) AS cost FROM events WHERE start >= ? AND cost IS NOT NULL GROUP BY ALL"
_AT_WORKS = """
SELECT coalesce(sum(epoch(finish - greatest(start, $start))), 0) / 3600 AS hours
FROM spans JOIN units USING (unit_id)
JOIN (SELECT unnest($series::VARCHAR[]) AS series, unnest($kinds::VARCHAR[]) AS kind) USING (series, kind)
WHERE finish > $start
"""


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
    return [
        *blocks,
        *_waiting(analysis),
        *_faulty(analysis),
        *_costs(analysis),
        *_bridge(analysis, norms),
    ]


def _waiting(analysis: Analysis) -> list[Block]:
    if analysis.query("FROM waits LIMIT 1").empty:
        return []
    fleet = analysis.indicators().iloc[0]
    return [
        Figure(COLUMNS["waiting_hours"].title, fleet["waiting_hours"], ",.1f"),
        Figure(tr("Mean repair without waiting, h"), fleet["mean_repair_hours"], "sig3"),
    ]


def _faulty(analysis: Analysis) -> list[Block]:
    fleet = analysis.indicators().iloc[0]
    kinds = [
        (name, code)
        for name, one in analysis.catalog.items()
        for code, kind in one.kinds.items()
        if kind.at_works
    ]
    wanted = {
        "series": [name for name, _ in kinds],
        "kinds": [code for _, code in kinds],
        "start": analysis.month.start,
    }
    at_works = analysis.query(_AT_WORKS, wanted)["hours"].item()
    note = None
    if at_works:
        works = fleet["faulty_percent"] * at_works / (fleet["planned_hours"] + fleet["unplanned_hours"])
        note = tr(
            "In the depot {depot:.2f}, at works {works:.2f}.",
            depot=fleet["faulty_percent"] - works,
            works=works,
        )
    return [Figure(tr("Faulty, %"), fleet["faulty_percent"], ".2f", note=note)]


def _costs(analysis: Analysis) -> list[Block]:
    costs = analysis.query(_COSTS, [analysis.month.start]).set_index("kind_class")["cost"]
    labels = {"planned": tr("Cost of planned repairs"), "unplanned": tr("Cost of unplanned repairs")}
    return [Figure(label, costs[key], "money") for key, label in labels.items() if key in costs]


def _bridge(analysis: Analysis, norms: Sequence[NormGap]) -> list[Block]:
    if (fleet := fleet_work(norms)) is None:
        return []
    works = [(analysis.catalog.label(name), work) for name, work in planned_works(norms).items()]
    if len(works) > 1:
        works.append((tr("Together"), fleet))
    causes = [cause for cause, _ in fleet.causes]
    rows = [
        (
            label,
            work.allowed_hours,
            *(dict(work.causes).get(cause, 0.0) if work.verdict else None for cause in causes),
            work.actual_hours,
        )
        for label, work in works
    ]
    columns = [
        Column(tr("Series")),
        Column(tr("Allowed"), ",.1f", "norm"),
        *(Column(cause, "+,.1f") for cause in causes),
        Column(tr("Actual"), ",.1f", "measured"),
    ]
    note = tr("Only the visits that were made are allowed any hours, so work left undone saves none.")
    return [Table(tr("Hours of planned work, from the month's norm to the actual"), columns, rows, note=note)]
