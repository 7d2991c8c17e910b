"""The forecast as blocks."""

from collections.abc import Sequence

from rolling_stock.plugin_api import Block, Column, Figure, Finding, Origin, Table, Text, tr, trn
from rolling_stock_plugins.failure_forecast.calculation import Forecasts
from rolling_stock_plugins.failure_forecast.forecasting import Forecast, Prediction

_METHODS = {"weighted": tr("weighted rate"), "simple": tr("mean of twelve"), "recent": tr("recent level")}
_SHOWN = 6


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
        _repairs_table(rows, forecasts, is_calculator=origin == "assumed"),
        _score(fleet),
        _backtest_table([(tr("All failures"), fleet), *ranked]),
    ]


def _range_note(span: Prediction, held: float | None) -> Text:
    ends = {"low": span.low, "high": span.high}
    if held is None:
        return tr("90 % range: {low:,d} to {high:,d}.", **ends)
    return tr(
        "90 % range: {low:,d} to {high:,d}. Past ranges held {held:.0%} of the time.", held=held, **ends
    )


def _repairs_table(
    rows: Sequence[tuple[Text, Forecast]], forecasts: Forecasts, *, is_calculator: bool
) -> Table:
    # The calculator's counts are of whatever the user wants spares for.
    exchanged: set[Text] = {rows[0][0]} if is_calculator else set(forecasts.exchanged)
    columns = [
        Column(tr("Component")),
        Column(tr("Next month"), ",.1f"),
        Column(tr("90 % range"), ",d"),
        Column(tr("Three months"), ",.1f"),
        Column(tr("90 % range"), ",d"),
        Column(tr("Spares for the month"), ",d"),
        Column(tr("Spares for three months"), ",d"),
    ]
    cells = [
        (
            label,
            *(cell for span in (one.month, one.quarter) for cell in (span.expected, (span.low, span.high))),
            *(span.spares if label in exchanged else "" for span in (one.month, one.quarter)),
        )
        for label, one in rows
    ]
    if not exchanged:
        return Table(tr("Expected repairs"), columns[:-2], [row[:-2] for row in cells], limit=_SHOWN)
    note = tr(
        "Spares are given only for what is exchanged. They suffice with probability {level:.1%}, if each repair "
        "takes one and none is restocked meanwhile.",
        level=forecasts.service_level,
    )
    return Table(tr("Expected repairs"), columns, cells, note=note, limit=_SHOWN)


def _score(fleet: Forecast) -> Finding:
    test = fleet.backtest
    if not test.months:
        return Finding(tr("The log is too short to test the forecast on past months."), "warning")
    return Finding(
        trn(
            "Over the last {count} month, the typical error in the total was {error:.1f}, against {simple:.1f} "
            "for a twelve-month mean. {season}",
            "Over the last {count} months, the typical error in the total was {error:.1f}, against {simple:.1f} "
            "for a twelve-month mean. {season}",
            test.months,
            error=test.error,
            simple=test.simple_error,
            season=tr("The total allows for the season.")
            if fleet.seasonal
            else tr("No season has been shown to help the total."),
        )
    )


def _method(one: Forecast) -> Text:
    return (
        tr("{method}, with the season", method=_METHODS[one.method]) if one.seasonal else _METHODS[one.method]
    )


def _backtest_table(rows: Sequence[tuple[Text, Forecast]]) -> Table:
    columns = [
        Column(tr("Component")),
        Column(tr("Method")),
        Column(tr("Error of the forecast"), ".2f"),
        Column(tr("Error of the weighted rate"), ".2f"),
        Column(tr("Error of the mean of twelve"), ".2f"),
        Column(tr("Monthly ranges that held"), ".0%"),
        Column(tr("Three-month ranges that held"), ".0%"),
    ]
    tests = [(label, _method(one), one.backtest) for label, one in rows]
    cells = [
        (*names, t.error, t.weighted_error, t.simple_error, t.month_coverage, t.quarter_coverage)
        for *names, t in tests
    ]
    return Table(tr("The forecast tested on past months"), columns, cells, limit=0)
