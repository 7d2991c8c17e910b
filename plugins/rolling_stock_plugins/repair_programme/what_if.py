"""The programme that the options ask about, beside the one that stands."""

from collections.abc import Iterator

from rolling_stock.plugin_api import Block, Catalog, Column, Finding, Table, Text, tr
from rolling_stock_plugins.repair_programme.estimation import Programme
from rolling_stock_plugins.repair_programme.params import Options
from rolling_stock_plugins.repair_programme.programme import Year


def what_if(programme: Programme, options: Options, catalog: Catalog) -> Iterator[Block]:
    if programme.what_if is None:
        return
    now, then = (_lines(year, catalog) for year in (programme, programme.what_if))
    rows = []
    for key, (label, _, decimals) in (now | then).items():
        values = [lines[key][1] if key in lines else 0 for lines in (now, then)]
        rows.append((label, *(None if value is None else round(value, decimals) for value in values)))
    columns = [
        Column(tr("Indicator")),
        Column(tr("As things stand"), ",.12g"),
        Column(tr("Would be"), ",.12g"),
    ]
    note = tr("Failures are taken to follow the distance run, and not to depend on the strategy.")
    title = tr("What if: {changes}", changes=list(_changes(options, catalog)))
    yield Table(title, columns, rows, note=note, limit=len(rows))
    asked = (catalog.require(name, "strategies") for name in options.strategies)
    if absent := [
        one.label for one in asked if all(one.name != visits.series for visits in programme.visits)
    ]:
        yield Finding(
            tr("The fleet has no working unit of {series}, so its strategy changes nothing.", series=absent)
        )


def _changes(options: Options, catalog: Catalog) -> Iterator[Text]:
    if options.traffic_percent:
        yield tr("traffic changes by {percent:+.12g} %", percent=options.traffic_percent)
    for name, typed in options.strategies.items():
        series = catalog.require(name, "strategies")
        strategy = series.strategy_label(series.find_strategy(typed) or typed)
        yield tr("{series} goes over to strategy “{strategy}”", series=series.label, strategy=strategy)
    if options.extra_bays:
        yield tr("bays added in each depot: {bays:,d}", bays=options.extra_bays)


def _lines(year: Year, catalog: Catalog) -> dict[object, tuple[Text, float | None, int]]:
    """Each with its label, its value and its decimals."""
    loads = year.depots.values()
    short = {month for load in loads for month in load.short_months(levelled=True)}
    lines: dict[object, tuple[Text, float | None, int]] = {
        "ktu": (tr("Technical utilisation, Ktu"), year.ktu, 4),
        "hours": (tr("Planned repair, h"), year.planned_hours, 0),
        "failures": (tr("Failures"), year.failures, 0),
        "cost": (tr("Cost of planned repairs"), year.cost, 0),
        "needed": (
            tr("Bays needed in the busiest month, after levelling"),
            sum(max(one.levelled) for one in loads),
            1,
        ),
        "held": (tr("Bays held"), sum(one.bays for one in loads), 0),
        "short": (tr("Months short of bays"), len(short), 0),
    }
    for one in year.visits:
        kind = catalog[one.series].kind_label(one.kind) if one.series in catalog else one.kind
        lines[one.series, one.kind] = (
            tr("{what} ({series})", what=kind, series=catalog.label(one.series)),
            one.count,
            1,
        )
    return lines
