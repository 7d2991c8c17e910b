"""The programme as blocks."""

from collections.abc import Iterator, Sequence

from rolling_stock.plugin_api import (
    Block,
    Catalog,
    Column,
    Figure,
    Finding,
    Heading,
    Line,
    LineChart,
    Month,
    Table,
    Text,
    first_few,
    tr,
)
from rolling_stock_plugins.repair_programme.estimation import Programme
from rolling_stock_plugins.repair_programme.overhauls import YEARS
from rolling_stock_plugins.repair_programme.params import Options
from rolling_stock_plugins.repair_programme.programme import Year
from rolling_stock_plugins.repair_programme.what_if import what_if

_NAMED = 4
_ROWS = 40


def section(programme: Programme, options: Options, catalog: Catalog) -> list[Block]:
    months = [programme.first_month.shifted(n) for n in range(12)]
    figures = list(_figures(programme, catalog))
    return [
        *what_if(programme, options, catalog),
        *([Heading(tr("As things stand"))] if programme.what_if else []),
        *_waves(programme, catalog),
        *_shortages(programme, months),
        *figures,
        _for_the_workbook(figures),
        _chart(programme, months),
        _visits(programme, catalog),
        _by_month(programme, months, catalog),
        _load(programme, months),
        _heavy(programme, catalog),
        _overhauls(programme, catalog),
        *_unknown(programme, catalog),
    ]


def _kind(catalog: Catalog, series: str, code: str) -> Text:
    return catalog[series].kind_label(code) if series in catalog else code


def _waves(programme: Programme, catalog: Catalog) -> Iterator[Finding]:
    for one in programme.overhauls:
        if wave := one.wave:
            text = tr(
                "Book the works for a wave of overhauls of {series}, {months}: {count:,.0f}, where an even year has "
                "{textbook:,.1f}.",
                series=catalog.label(one.series),
                months=_span(wave.first, wave.last),
                count=wave.count,
                textbook=one.textbook,
            )
            yield Finding(text, "action", news=True)


def _span(first: Month, last: Month) -> Text:
    return (
        tr("{first} – {last}", first=first, last=last) if first < last else tr("{month:LLLL y}", month=first)
    )


def _shortages(programme: Programme, months: Sequence[Month]) -> Iterator[Finding]:
    for depot, load in programme.depots.items():
        if not (short := load.short_months(levelled=False)):
            continue
        left = load.short_months(levelled=True)
        values = {
            "months": first_few([_span(months[n], months[n]) for n in left or short], _NAMED),
            "needed": max(load.levelled if left else load.needed),
            "bays": load.bays,
        }
        if left:
            text = tr(
                "Find more bays for {months}: up to {needed:,.1f} are needed against {bays:,d}, even with repairs "
                "moved within their windows.",
                **values,
            )
        else:
            text = tr(
                "Move repairs as the programme shows. Otherwise up to {needed:,.1f} bays are needed against "
                "{bays:,d}: {months}.",
                **values,
            )
        text = (
            tr("{place}: {cause}", place=depot, cause=text) if len(programme.depots) > 1 and depot else text
        )
        yield Finding(text, "action", news=True)


def _figures(programme: Programme, catalog: Catalog) -> Iterator[Figure]:
    ranges = programme.ranges
    note = tr("At norm downtimes: {hours:,.0f}.", hours=programme.planned_hours_at_norm)
    yield Figure(
        tr("Planned repair, h"),
        programme.planned_hours,
        ",.0f",
        origin="estimated",
        interval=ranges["planned_hours"],
        note=note,
    )
    if programme.ktu is not None:
        note = tr(
            "With {failures:,.0f} failures. At norm downtimes: {ktu:.4f}.",
            failures=programme.failures,
            ktu=programme.ktu_at_norm,
        )
        yield Figure(
            tr("Technical utilisation, Ktu"),
            programme.ktu,
            ".4f",
            origin="estimated",
            interval=ranges["ktu"],
            note=note,
        )
    unpriced = [
        tr("{what} ({series})", what=_kind(catalog, series, kind), series=catalog.label(series))
        for series, kind in programme.kinds_without_a_price()
    ]
    lack = tr("No price is known for {kinds}.", kinds=first_few(unpriced, _NAMED)) if unpriced else None
    yield Figure(
        tr("Cost of planned repairs"),
        programme.cost,
        "money",
        origin="estimated",
        interval=ranges["cost"],
        note=lack,
    )
    yield Figure(tr("Backlog, visits"), sum(one.overdue for one in programme.visits), ",d", origin="measured")


def _for_the_workbook(figures: Sequence[Figure]) -> Table:
    columns = [Column(title) for title in (tr("Indicator"), tr("Expected"), tr("Range"), tr("Remarks"))]
    rows = [(one.label, one.value, one.interval, one.note) for one in figures]
    return Table(tr("The year in figures"), columns, rows, limit=0)


def _chart(programme: Programme, months: Sequence[Month]) -> LineChart:
    needed, levelled, held = _bays_in_all(programme)
    lines = [Line(tr("Needed"), months, needed), Line(tr("Held"), months, [held] * 12, style="dashed")]
    if levelled != needed:
        lines.append(Line(tr("After levelling"), months, levelled))
    note = tr("No number of bays is stated, so the most in use on one day in twelve months is taken.")
    return LineChart(
        tr("Bays in use in the month's busiest week"),
        lines,
        y_from_zero=True,
        note=note if programme.bays_assumed else None,
    )


def _bays_in_all(year: Year) -> tuple[list[float], list[float], int]:
    loads = year.depots.values()
    needed, levelled = (
        [sum(getattr(one, key)[n] for one in loads) for n in range(12)] for key in ("needed", "levelled")
    )
    return needed, levelled, sum(one.bays for one in loads)


def _visits(programme: Programme, catalog: Catalog) -> Table:
    columns = [
        Column(tr("Series")),
        Column(tr("Kind")),
        Column(tr("Visits"), ",.1f", "estimated"),
        Column(tr("Range"), ",.0f"),
        Column(tr("Of them overdue"), ",d"),
        Column(tr("By the textbook"), ",.1f"),
    ]
    rows = [
        (
            catalog.label(one.series),
            _kind(catalog, one.series, one.kind)
            if one.recorded or not one.count
            else tr("{kind}*", kind=_kind(catalog, one.series, one.kind)),
            *(one.count, one.range, one.overdue, one.textbook),
        )
        for one in programme.visits
    ]
    note = tr(
        "Each unit's own clocks are run forward. The textbook takes the fleet's ages to be spread evenly. Ranges "
        "are meant to hold nine years in ten."
    )
    if any(one.count and not one.recorded for one in programme.visits):
        note = tr("{note} * Not in the log, and so not in the hours, Ktu, bays or cost.", note=note)
    return Table(tr("Visits in twelve months"), columns, rows, note=note, limit=_ROWS)


def _by_month(programme: Programme, months: Sequence[Month], catalog: Catalog) -> Table:
    columns = [
        Column(tr("Series")),
        Column(tr("Kind")),
        *(Column(f"{one.start:%m.%y}", ",.1f") for one in months),
    ]
    rows = [
        (catalog.label(one.series), _kind(catalog, one.series, one.kind), *one.by_month)
        for one in programme.visits
        if one.count
    ]
    return Table(tr("Programme by month"), columns, rows, limit=_ROWS)


def _load(programme: Programme, months: Sequence[Month]) -> Table:
    titles = (
        (tr("Depot"), tr("Month")),
        (tr("Units in planned repair"), tr("Bays needed"), tr("After levelling")),
    )
    columns = [
        *map(Column, titles[0]),
        *(Column(title, ",.1f") for title in titles[1]),
        Column(tr("Bays held"), ",d"),
    ]
    needed, levelled, held = _bays_in_all(programme)
    rows: list[Sequence[object]] = [
        (None, *row, held) for row in zip(months, programme.in_repair, needed, levelled, strict=True)
    ]
    if len(programme.depots) > 1:
        rows = [(tr("The whole fleet"), *row[1:]) for row in rows]
        for depot, load in programme.depots.items():
            rows += [
                (depot, month, None, load.needed[n], load.levelled[n], load.bays)
                for n, month in enumerate(months)
            ]
    return Table(tr("The shop's load"), columns, rows, limit=12)


def _heavy(programme: Programme, catalog: Catalog) -> Table:
    titles = (tr("Unit"), tr("Kind"), tr("Due"), tr("Window"), tr("Start"), tr("Remarks"))
    rows = [
        (
            catalog.unit_label(one.series, one.unit),
            _kind(catalog, one.series, one.kind),
            one.due,
            (one.earliest, one.latest),
            one.start,
            tr("overdue")
            if one.overdue
            else tr("a chance of {chance:.0%}", chance=one.chance)
            if one.chance < 0.99
            else "",
        )
        for one in programme.heavy_repairs
    ]
    return Table(tr("Heavy repairs by unit"), list(map(Column, titles)), rows, limit=_ROWS)


def _overhauls(programme: Programme, catalog: Catalog) -> Table:
    years = [
        _span(programme.first_month.shifted(12 * n), programme.first_month.shifted(12 * n + 11))
        for n in range(YEARS)
    ]
    columns = [Column(tr("Series")), *(Column(title, ",.1f") for title in (*years, tr("By the textbook")))]
    rows = [(catalog.label(one.series), *one.by_year, one.textbook) for one in programme.overhauls]
    return Table(tr("Overhauls in five years"), columns, rows)


def _unknown(programme: Programme, catalog: Catalog) -> Iterator[Block]:
    if programme.units_in_storage:
        yield Finding(
            tr("Units left out because they are in storage: {units:,d}.", units=programme.units_in_storage)
        )
    rows = [
        (catalog.unit_label(one.series, one.unit), [_kind(catalog, one.series, kind) for kind in one.kinds])
        for one in programme.unknown
    ]
    if rows:
        text = tr(
            "Some clocks are unknown, and count as their chance of falling due: {units}. The workbook lists them. "
            "To date them, give the last repairs in the register.",
            units=first_few([unit for unit, _ in rows], _NAMED),
        )
        yield Finding(text)
        yield Table(tr("Clocks counted by chance"), [Column(tr("Unit")), Column(tr("Kind"))], rows, limit=0)
