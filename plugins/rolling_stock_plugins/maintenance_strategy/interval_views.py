"""Stretched intervals and the ranking of strategies, as sentences, tables and charts."""

from collections.abc import Iterator, Sequence
from math import nan

from rolling_stock.plugin_api import (
    Block,
    Catalog,
    Column,
    Finding,
    Heading,
    Line,
    LineChart,
    Origin,
    Series,
    Table,
    tr,
)
from rolling_stock_plugins.maintenance_strategy.calculation import Result
from rolling_stock_plugins.maintenance_strategy.stretching import Point, Stretch, Study

# Charts are slow to draw, so only the busiest series gets them, and one with its own norms first.
_SERIES_CHARTED = 1
_PERCENT = "+.0f"
_STROKE_SHARE = 0.08


def interval_blocks(result: Result, catalog: Catalog, origin: Origin) -> Iterator[Block]:
    studies = sorted(result.by_series.items(), key=lambda item: catalog[item[0]].reference_only)
    for position, (name, found) in enumerate(studies):
        series = catalog[name]
        yield Heading(tr("{series}: intervals when failures respond", series=series.label))
        yield from (_advice(series, one, one.advised) for one in found.stretches if one.advised)
        yield _optima(series, found, origin)
        if position < _SERIES_CHARTED:
            yield from _charts(series, [one for one in found.stretches if one.renews] or found.stretches)
        if len(found.ranking) > 1:
            yield _ranking(series, found, origin)
    yield _curves(result, catalog, origin)
    for name, reason in result.no_data.items():
        yield Finding(
            tr("{series}: intervals are not studied, as {reason}.", series=catalog.label(name), reason=reason)
        )


def _advice(series: Series, one: Stretch, point: Point) -> Finding:
    text = tr(
        "{series}: set the interval of {kind} at {percent:+.0f} % of its norm, which is within the tolerance.",
        series=series.label,
        kind=series.kind_label(one.kind),
        percent=point.percent,
    )
    if one.assumed:
        text = tr("{text} The saving rests on assumed figures for this repair.", text=text)
    return Finding(text, "action", hours_at_stake=point.hours_saved_a_month)


def _optima(series: Series, found: Study, origin: Origin) -> Table:
    rows = [
        (
            series.kind_label(one.kind),
            one.tolerance_percent,
            one.today_percent,
            *(
                (
                    one.best.percent,
                    one.best.hours_saved_a_month,
                    one.best.hours_saved_ci,
                    one.best.money_saved_a_month,
                )
                if one.renews
                else (None,) * 4
            ),
            one.reason or tr("advised"),
        )
        for one in found.stretches
    ]
    basis: Origin = "assumed" if any(one.assumed for one in found.stretches) else origin
    columns = [
        Column(tr("Kind")),
        Column(tr("Tolerance, %"), _PERCENT, "norm"),
        Column(tr("Today, %"), _PERCENT, origin),
        Column(tr("Best, %"), _PERCENT, basis),
        Column(tr("Hours saved a month"), ",.0f", basis),
        Column(tr("95 % range"), ",.0f", basis),
        Column(tr("Saved a month"), "money", basis),
        Column(tr("Remarks")),
    ]
    note = tr(
        "One kind changes at a time, by up to 50 %, so a best at the limit may lie further out. "
        "These savings do not add to those of the renewals."
    )
    return Table(tr("The best interval of each kind"), columns, rows, note=note)


def _charts(series: Series, stretches: Sequence[Stretch]) -> Iterator[LineChart]:
    priced = [one for one in stretches if one.cheapest]
    for by_cost, shown in ((False, stretches), (True, priced)):
        if shown:
            yield LineChart(
                tr("Cost as one interval changes") if by_cost else tr("Ktu as one interval changes"),
                list(_lines(series, shown, by_cost)),
                x_label=tr("Change of the interval from its norm, %"),
                y_label=tr("Saved a month") if by_cost else tr("Ktu"),
            )


def _lines(series: Series, stretches: Sequence[Stretch], by_cost: bool) -> Iterator[Line]:
    def values(points: Sequence[Point]) -> tuple[list[float], list[float | None]]:
        return [p.percent for p in points], [p.money_saved_a_month if by_cost else p.ktu for p in points]

    for one in stretches:
        bands = [(p.money_saved_ci if by_cost else p.ktu_ci) or (nan, nan) for p in one.curve]
        low, high = zip(*bands, strict=True)
        yield Line(series.kind_label(one.kind), *values(one.curve), low=low, high=high)
    levels = [level or 0 for one in stretches for level in values(one.curve)[1]]
    half = (max(levels) - min(levels)) * _STROKE_SHARE

    def strokes(points: Sequence[Point]) -> tuple[list[float], list[float]]:
        """An upright stroke across the curve at each point."""
        x, y = values(points)
        return [at for at in x for _ in range(3)], [(at or 0) + up for at in y for up in (-half, half, nan)]

    if limits := [p for one in stretches for p in one.curve if p.percent in (one.tolerance_percent or ())]:
        yield Line(tr("Limits of the tolerance"), *strokes(limits), style="dashed")
    yield Line(
        tr("Optimum"), *strokes([(one.cheapest if by_cost else None) or one.best for one in stretches])
    )


def _ranking(series: Series, found: Study, origin: Origin) -> Table:
    rows = [
        (
            series.strategy_label(one.strategy),
            *(rank, one.ktu, one.ktu_ci, one.paper_rank, one.paper_ktu),
            tr("extrapolation") if one.extrapolated else "",
        )
        for rank, one in enumerate(found.ranking, 1)
    ]
    columns = [
        Column(tr("Strategy")),
        Column(tr("Rank"), "d"),
        Column(tr("Ktu"), ".4f", origin),
        Column(tr("95 % range"), ".4f", origin),
        Column(tr("The paper's rank"), "d"),
        Column(tr("Ktu if failures stay as they are"), ".4f", origin),
        Column(tr("Remarks")),
    ]
    note = tr(
        "Every strategy is given this fleet's laws. A modernised unit may have others. The ranking is no advice."
    )
    return Table(tr("Strategies when failures respond"), columns, rows, note=note)


def _curves(result: Result, catalog: Catalog, origin: Origin) -> Table:
    rows = [
        (
            catalog.label(name),
            catalog[name].kind_label(one.kind),
            p.percent,
            p.ktu,
            p.ktu_ci,
            p.money_saved_a_month,
            p.money_saved_ci,
        )
        for name, found in result.by_series.items()
        for one in found.stretches
        for p in one.curve
    ]
    columns = [
        Column(tr("Series")),
        Column(tr("Kind")),
        Column(tr("Change of the interval from its norm, %"), _PERCENT),
        Column(tr("Ktu"), ".4f", origin),
        Column(tr("95 % range"), ".4f", origin),
        Column(tr("Saved a month"), "money", origin),
        Column(tr("95 % range"), "money", origin),
    ]
    return Table(tr("Ktu and cost by interval"), columns, rows, limit=0)
