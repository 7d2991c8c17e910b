"""Indicator frames as tables and charts."""

from collections.abc import Sequence

import pandas as pd

from rolling_stock.analysis import Analysis
from rolling_stock.domain.month import Month
from rolling_stock.language.text import Text, tr
from rolling_stock.plugin_api.blocks import Column, Table

COLUMNS = {
    "units": Column(tr("Units"), ",d"),
    "failures": Column(tr("Failures"), ",d"),
    "ktu": Column(tr("Ktu"), ".4f"),
    "availability": Column(tr("Availability"), ".4f"),
    "up_hours": Column(tr("Up, h"), ",.0f"),
    "planned_hours": Column(tr("Planned repair, h"), ",.1f"),
    "unplanned_hours": Column(tr("Unplanned repair, h"), ",.1f"),
    "mtbf_hours": Column(tr("MTBF, h"), "sig3"),
    "mttr_hours": Column(tr("MTTR, h"), "sig3"),
    "failure_rate_per_1000h": Column(tr("Failures per 1,000 h"), "sig3"),
    "failure_rate_ci": Column(tr("95 % interval"), "sig3"),
    "failure_rate_per_million_km": Column(tr("Failures per million km"), "sig3"),
    "waiting_hours": Column(tr("Waiting within repairs, h"), ",.1f"),
    "cost": Column(tr("Cost"), "money"),
}
GROUP_COLUMNS = (
    "units",
    "failures",
    "ktu",
    "availability",
    "mtbf_hours",
    "mttr_hours",
    "failure_rate_per_1000h",
    "failure_rate_ci",
    "failure_rate_per_million_km",
)


def indicator_table(
    title: Text,
    heading: Text,
    labels: Sequence[object],
    frame: pd.DataFrame,
    keys: Sequence[str] = GROUP_COLUMNS,
    *,
    note: Text | None = None,
    limit: int = 15,
) -> Table:
    intervals = list(zip(frame["failure_rate_low"], frame["failure_rate_high"], strict=True))
    frame = frame.assign(failure_rate_ci=pd.Series(intervals, index=frame.index, dtype=object))
    rows = list(zip(labels, *(frame[key].tolist() for key in keys), strict=True))
    return Table(title, [Column(heading), *(COLUMNS[key] for key in keys)], rows, note=note, limit=limit)


def months_of(frame: pd.DataFrame) -> list[Month]:
    return [Month.of(month) for month in frame["month"]]


def unit_labels(analysis: Analysis, frame: pd.DataFrame) -> list[Text]:
    return list(map(analysis.catalog.unit_label, frame["series"], frame["unit"]))


def component_label(component: str) -> Text:
    return component or tr("Not stated")
