"""The forecast as blocks."""

from collections.abc import Sequence
from statistics import fmean

from rolling_stock.plugin_api import Block, Column, Figure, Finding, Origin, Table, Text, tr, trn
from rolling_stock_plugins.failure_forecast.calculation import Forecasts
from rolling_stock_plugins.failure_forecast.forecasting import Forecast, Prediction

_METHODS = {"weighted": tr("weighted rate"), "simple": tr("mean of twelve")}


def section(forecasts: Forecasts, origin: Origin) -> list[Block]:
    fleet = forecasts.fleet
    ranked = sorted(forecasts.by_component.items(), key=lambda item: -round(item[1].quarter.expected, 9))
    rows: list[tuple[Text, Forecast]] = list(ranked) or [(tr("All failures"), fleet)]
    spans = [
        (tr("Failures next month"), fleet.month, fleet.backtest.month_coverage),
        (tr("Failures in the next three months"), fleet.quarter, fleet.backtest.quarter_coverage),
    ]
    return [
        *(
            Figure(
                label,
                span.expected,
                ",.0f" if span.expected >= 10 else ".1f",
                origin=origin,
                note=_range_note(span, held),
            )
            for label, span, held in spans
        ),
        _spares_table(rows, forecasts.service_level),
        _score(fleet, [one for _, one in rows]),
        _backtest_table([(tr("All failures"), fleet), *ranked]),
    ]


def _range_note(span: Prediction, held: float | None) -> Text:
    ends = {"low": span.low, "high": span.high}
    if held is None:
        return tr("90 % range: {low:,d} to {high:,d}.", **ends)
    return tr(
        "90 % range: {low:,d} to {high:,d}. Past ranges held {held:.0%} of the time.", held=held, **ends
    )


def _spares_table(rows: Sequence[tuple[Text, Forecast]], service_level: float) -> Table:
    columns = [
        Column(tr("Component")),
        Column(tr("Next month"), ",.1f"),
        Column(tr("90 % range"), ",d"),
        Column(tr("Spares for the month"), ",d"),
        Column(tr("Three months"), ",.1f"),
        Column(tr("90 % range"), ",d"),
        Column(tr("Spares for three months"), ",d"),
    ]
    cells = [
        (
            label,
            *(cell for s in (one.month, one.quarter) for cell in (s.expected, (s.low, s.high), s.spares)),
        )
        for label, one in rows
    ]
    note = tr(
        "The spares suffice with probability {level:.1%}, assuming that each failure takes one spare and none is "
        "restocked meanwhile. The fleet is assumed to stay as it is.",
        level=service_level,
    )
    return Table(tr("Expected failures, and the spares to hold"), columns, cells, note=note, limit=12)


def _score(fleet: Forecast, components: Sequence[Forecast]) -> Finding:
    test = fleet.backtest
    if not test.months:
        return Finding(tr("The log is too short to test the forecast on past months."), "warning")
    return Finding(
        trn(
            "Tested on this depot's last {count} month. The typical error in a month's total was {weighted:.2f} "
            "failures for the weighted rate, and {simple:.2f} for the mean of the last twelve months. Each row uses "
            "whichever did better for it. The rows' monthly ranges held {coverage:.0%} of the time.",
            "Tested on this depot's last {count} months. The typical error in a month's total was {weighted:.2f} "
            "failures for the weighted rate, and {simple:.2f} for the mean of the last twelve months. Each row uses "
            "whichever did better for it. The rows' monthly ranges held {coverage:.0%} of the time.",
            test.months,
            weighted=test.weighted_error,
            simple=test.simple_error,
            coverage=fmean(one.backtest.month_coverage or 0 for one in components),
        )
    )


def _backtest_table(rows: Sequence[tuple[Text, Forecast]]) -> Table:
    columns = [
        Column(tr("Component")),
        Column(tr("Method")),
        Column(tr("Error of the weighted rate"), ".2f"),
        Column(tr("Error of the mean of twelve"), ".2f"),
        Column(tr("Monthly ranges that held"), ".0%"),
        Column(tr("Three-month ranges that held"), ".0%"),
    ]
    tests = [(label, _METHODS[one.method], one.backtest) for label, one in rows]
    cells = [
        (*names, t.weighted_error, t.simple_error, t.month_coverage, t.quarter_coverage)
        for *names, t in tests
    ]
    return Table(tr("The forecast tested on past months"), columns, cells, limit=0)
