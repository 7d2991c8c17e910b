"""Renewal rules as sentences and tables."""

from collections.abc import Iterator

from rolling_stock.plugin_api import Block, Catalog, Column, Finding, Origin, Table, Text, tr
from rolling_stock_plugins.maintenance_strategy.calculation import Result
from rolling_stock_plugins.maintenance_strategy.renewal import Renewal, Verdict

_REASONS_SHOWN = 8


def name(one: Renewal | Verdict, catalog: Catalog) -> Text:
    if not one.series:
        return one.component
    return tr("{series}, {component}", series=catalog.label(one.series), component=one.component)


def _age(one: Renewal) -> Text:
    if one.after_km:
        return tr("{hours:,.0f} h ({km:,.0f} km)", hours=one.after_hours, km=one.after_km)
    return tr("{hours:,.0f} h", hours=one.after_hours)


def advice(one: Renewal, catalog: Catalog) -> Finding:
    rule = tr(
        "{name}: renew at the first {kind} or higher repair after {age} of work since {start}.",
        name=name(one, catalog),
        kind=catalog[one.series].kind_label(one.at_kind),
        age=_age(one),
        start=tr("its last repair") if one.counted_from == "repair" else tr("its last planned renewal"),
    )
    by_time = one.hours_saved_a_month is not None
    if by_time:
        limit = tr("It pays if the work takes under {limit:sig2} h", limit=one.break_even_hours)
        taken = tr("{hours:sig2} h", hours=one.pm_hours)
    else:
        limit = tr("It pays if the work costs under {limit:money}", limit=one.break_even_cost)
        taken = tr("{cost:money}", cost=one.pm_cost)
    values = {"rule": rule, "limit": limit, "taken": taken}
    if ("pm_hours" if by_time else "pm_cost") in one.assumed:
        text = tr("{rule} {limit}; the saving rests on an assumed {taken}.", **values)
    else:
        text = tr("{rule} {limit}; the settings give {taken}.", **values)
    if not by_time:
        return Finding(text, "action", money_at_stake=one.money_saved_a_month)
    if (money := one.money_saved_a_month or 0) < 0:
        values = {"text": text, "more": tr("{cost:money}", cost=float(f"{-money:.2g}"))}
        if "pm_cost" in one.assumed:
            text = tr("{text} At an assumed price, it costs {more} more a month.", **values)
        else:
            text = tr("{text} It costs {more} more a month.", **values)
    return Finding(text, "action", hours_at_stake=one.hours_saved_a_month)


def renewal_tables(result: Result, catalog: Catalog, origin: Origin) -> Iterator[Block]:
    yield _savings(result, catalog, origin, by_time=True)
    yield _savings(result, catalog, origin, by_time=False)
    rows = [(name(one, catalog), one.reason) for one in result.components if not one.advised]
    columns = [Column(tr("Component")), Column(tr("Why"))]
    yield Table(tr("Components with no advice"), columns, rows, limit=_REASONS_SHOWN)


def _savings(result: Result, catalog: Catalog, origin: Origin, *, by_time: bool) -> Table:
    rows, any_assumed = [], False
    for one in result.renewals:
        saved, span, work, even = (
            (one.hours_saved_a_month, one.hours_saved_ci, one.pm_hours, one.break_even_hours)
            if by_time
            else (one.money_saved_a_month, one.money_saved_ci, one.pm_cost, one.break_even_cost)
        )
        if saved is not None:
            assumed = ("pm_hours" if by_time else "pm_cost") in one.assumed
            any_assumed |= assumed
            kind, source = (
                catalog[one.series].kind_label(one.at_kind),
                tr("assumed") if assumed else tr("stated"),
            )
            rows.append((name(one, catalog), kind, _age(one), saved, span, work, source, even))
    spec = ",.1f" if by_time else "money"
    basis: Origin = "assumed" if any_assumed else origin
    columns = [
        Column(tr("Component")),
        Column(tr("At the first")),
        Column(tr("After running")),
        Column(tr("Hours saved a month") if by_time else tr("Saved a month"), spec, basis),
        Column(tr("95 % range"), spec, basis),
        Column(tr("The work, h") if by_time else tr("Cost of the work"), spec),
        Column(tr("Source")),
        Column(tr("Pays up to"), spec, origin),
    ]
    note = tr(
        "Long-run savings for the whole series, against today's practice. The hours and the cost of a "
        "renewal can be stated in the settings."
    )
    title = (
        tr("Renewals at planned repairs: downtime") if by_time else tr("Renewals at planned repairs: cost")
    )
    return Table(title, columns, rows, note=note if by_time and origin != "assumed" else None)
