"""The indicators by series, by depot and month by month."""

import pandas as pd

from rolling_stock.analysis import Analysis
from rolling_stock.analysis.diagnosis.peers import WINDOW_MONTHS, compare_depots
from rolling_stock.language.text import tr
from rolling_stock.plugin_api.blocks import Block, Column, Line, LineChart, Table
from rolling_stock.report.sections.indicator_tables import COLUMNS, indicator_table, months_of

_CHARTED_MONTHS = 24


def fleet_blocks(analysis: Analysis) -> list[Block]:
    blocks: list[Block] = [*_trend_charts(analysis)]
    series = analysis.indicators("series")
    if series["series"].any():
        labels = [analysis.catalog.label(name) for name in series["series"]]
        blocks.append(indicator_table(tr("This month, by series"), tr("Series"), labels, series))
    depots = analysis.indicators("depot").sort_values("failures", ascending=False, kind="stable")
    if len(depots) > 1:
        labels = [name or tr("Not stated") for name in depots["depot"]]
        blocks.append(indicator_table(tr("This month, by depot"), tr("Depot"), labels, depots))
        if len(compared := compare_depots(analysis)) > 1:
            blocks.append(_depots_at_equal_exposure(analysis, compared))
    history = analysis.monthly_indicators().iloc[::-1]
    blocks.append(indicator_table(tr("Month by month"), tr("Month"), months_of(history), history, limit=13))
    return blocks


def _depots_at_equal_exposure(analysis: Analysis, compared: pd.DataFrame) -> Table:
    return Table(
        tr("Depots at equal exposure, since the start of {since}", since=analysis.since(WINDOW_MONTHS)),
        [
            Column(tr("Depot")),
            COLUMNS["units"],
            COLUMNS["failures"],
            Column(tr("Expected"), ",.1f"),
            Column(tr("Failures to expected"), ".2f"),
            Column(tr("95 % interval"), ".2f"),
            Column(tr("Downtime to expected"), ".2f"),
        ],
        [
            (
                row.depot or tr("Not stated"),
                row.units,
                row.failures,
                row.expected_failures,
                row.failure_ratio,
                (row.failure_ratio_low, row.failure_ratio_high),
                row.downtime_ratio,
            )
            for row in compared.itertuples()
        ],
        note=tr(
            "Expected is what the depot's own mix of series and up hours would give at the whole fleet's rates. "
            "A depot whose interval includes 1 cannot be told from the rest."
        ),
    )


def _trend_charts(analysis: Analysis) -> list[LineChart]:
    history = analysis.monthly_indicators(months=_CHARTED_MONTHS)
    if len(history) < 2:
        return []
    months = months_of(history)
    rate = Line(
        tr("Failures per 1,000 h"),
        months,
        history["failure_rate_per_1000h"].tolist(),
        low=history["failure_rate_low"].tolist(),
        high=history["failure_rate_high"].tolist(),
    )
    intensity = LineChart(
        tr("Failure intensity"),
        [rate],
        y_label=rate.label,
        y_from_zero=True,
        note=tr("The band is the 95 % interval."),
    )
    if history["ktu"].isna().all():
        counts = Line(tr("Failures"), months, history["failures"].tolist())
        return [
            LineChart(tr("Failures each month"), [counts], y_label=counts.label, y_from_zero=True),
            intensity,
        ]
    lines = [
        Line(tr("Ktu"), months, history["ktu"].tolist()),
        Line(tr("Availability"), months, history["availability"].tolist(), style="dashed"),
    ]
    return [LineChart(tr("Technical utilisation and availability"), lines), intensity]
