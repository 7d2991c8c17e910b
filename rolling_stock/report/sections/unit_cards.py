"""What the log says on a unit's card."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Any

import pandas as pd

from rolling_stock.analysis import Analysis
from rolling_stock.analysis.diagnosis.peers import UNIT_WINDOW_MONTHS
from rolling_stock.analysis.unit_records import unit_records
from rolling_stock.domain.month import Month
from rolling_stock.language.text import tr
from rolling_stock.plugin_api.blocks import Block, Column, Figure, Table
from rolling_stock.report.sections.units import kind_label


def card_blocks(
    analysis: Analysis, keys: Sequence[tuple[str, str]]
) -> dict[tuple[str, str], tuple[list[Block], list[Block]]]:
    """For each unit, how it stands and its history. The models' blocks go between the two."""
    if not keys:
        return {}
    records = unit_records(analysis, keys)
    history, repairs = _by_unit(records.history), _by_unit(records.last_repairs)
    return {
        (unit.series, unit.unit): (
            [*_figures(analysis, unit), _last_repairs(analysis, unit.series, repairs[id])],
            [_history(analysis, unit.series, history[id])],
        )
        for id, [unit] in _by_unit(records.units).items()
    }


def _by_unit(frame: pd.DataFrame) -> dict[Any, list[Any]]:
    rows = defaultdict(list)
    for row in frame.itertuples(index=False):
        rows[row.unit_id].append(row)
    return rows


def _figures(analysis: Analysis, unit: Any) -> list[Figure]:
    since = analysis.since(UNIT_WINDOW_MONTHS)
    return [
        Figure(tr("Failures since the start of {since}", since=since), unit.failures, ",d"),
        Figure(tr("At the rate of the rest of the series"), unit.expected, ",.1f"),
        *([Figure(tr("Depot"), unit.depot)] if isinstance(unit.depot, str) and unit.depot else []),
    ]


def _when(analysis: Analysis, moment: Any) -> date | Month | None:
    if pd.isna(moment):
        return None
    return Month.of(moment) if analysis.coverage.dating == "month" else moment.date()


def _last_repairs(analysis: Analysis, series: str, repairs: Sequence[Any]) -> Table:
    columns = [
        Column(tr("Kind")),
        Column(tr("Date")),
        Column(tr("Km since"), ",.0f"),
        Column(tr("Measured up to")),
    ]
    rows = [
        (
            kind_label(analysis, series, one.kind),
            _when(analysis, one.ended),
            one.km,
            _when(analysis, one.until),
        )
        for one in repairs
    ]
    note = tr("The log has missing days, on which a later repair may have been done.")
    unsure = any(not one.ended >= end for one in repairs for _, end in analysis.coverage.holes[-1:])
    return Table(tr("The last repair of each kind"), columns, rows, note=note if unsure else None)


def _history(analysis: Analysis, series: str, events: Sequence[Any]) -> Table:
    columns = [Column(tr("Date")), Column(tr("Kind")), Column(tr("Downtime, h"), ",.1f"), Column(tr("Fault"))]
    rows = [
        (
            _when(analysis, one.start),
            kind_label(analysis, series, one.kind or one.kind_class),
            one.hours,
            one.fault,
        )
        for one in events
    ]
    return Table(tr("The latest rows of the log"), columns, rows)
