"""The monthly section: the evidence for the month's verdict, and the life-long Ktu for reference."""

from collections.abc import Iterator, Mapping

from rolling_stock.plugin_api import (
    Block,
    Catalog,
    Column,
    Finding,
    NormGap,
    Series,
    Table,
    Text,
    tr,
)
from rolling_stock_plugins.ktu_schedule.estimation import Comparison, Comparisons
from rolling_stock_plugins.ktu_schedule.gap import Gap
from rolling_stock_plugins.ktu_schedule.planned_section import actions, marked, planned_work, work_table

_ENOUGH_VISITS = 10
_NAMED = 10
PAPER_NOTES = (
    Finding(
        tr(
            "The life-long Ktu counts the repairs' own downtime alone. It leaves out waiting for a repair and "
            "transport to and from it, so a real fleet's Ktu is lower."
        )
    ),
    Finding(
        tr(
            "The paper on the ChME3 advises two things. If intervals are to be stretched, begin with TO-2 and TO-3, "
            "backed by diagnostics. And do not fuel at TO-2: fill up at TO-3 and at the repairs instead."
        )
    ),
)


def section(found: Comparisons, catalog: Catalog) -> list[Block]:
    pairs = [(catalog[name], one) for name, one in found.by_series.items()]
    return [
        *work_table(pairs),
        *(action for series, one in pairs for action in actions(series, one)),
        *(warning for series, one in pairs for warning in _warnings(series, one)),
        _gap_table(pairs),
        *PAPER_NOTES,
        *_kind_table(pairs),
        *(_ranking(series, one) for series, one in pairs if len(one.ranking) > 1),
        _basis_table(pairs),
        *_skipped(found.no_data, catalog),
    ]


def norm_gaps(found: Comparisons, catalog: Catalog) -> list[NormGap]:
    return [
        NormGap(
            name,
            gap.service_hours,
            gap.ktu,
            gap.norm_ktu,
            list(_causes(gap).items()),
            bool(one.assumed_kinds),
            planned_work(catalog[name], one),
        )
        for name, one in found.by_series.items()
        for gap in [one.month]
    ]


def _causes(gap: Gap) -> dict[Text, float]:
    causes: dict[Text, float] = {
        tr("Visits more frequent than the norm"): gap.frequency_hours,
        tr("Visits longer than the norm"): gap.duration_hours,
        tr("Unplanned repairs"): gap.unplanned_hours,
    }
    if gap.waiting_hours:
        causes[tr("Waiting")] = gap.waiting_hours
    return causes


def _gap_table(pairs: list[tuple[Series, Comparison]]) -> Table:
    waits = any((one.year or one.month).waiting_hours for _, one in pairs)
    rows = [
        [
            marked(series.label, bool(one.assumed_kinds)),
            gap.since if gap is one.month else tr("since {month}", month=gap.since),
            *(
                gap.ktu,
                gap.norm_ktu,
                gap.gap_hours,
                gap.frequency_hours,
                gap.duration_hours,
                gap.unplanned_hours,
                gap.waiting_hours if waits else None,
            ),
        ]
        for series, one in pairs
        for gap in (one.month, one.year)
        if gap is one.month or (gap and gap.since != one.month.since)
    ]
    columns = [
        Column(tr("Series")),
        Column(tr("Period")),
        Column(tr("Ktu"), ".4f", "measured"),
        Column(tr("Life-long Ktu"), ".4f", "norm"),
        Column(tr("Gap, h"), "+,.0f", "measured"),
        Column(tr("More visits, h"), "+,.0f", "measured"),
        Column(tr("Longer visits, h"), "+,.0f", "measured"),
        Column(tr("Unplanned, h"), "+,.0f", "measured"),
        Column(tr("Waiting, h"), "+,.0f", "measured"),
    ]
    note = tr(
        "For reference only: the life-long Ktu allows no unplanned repairs and spreads heavy repairs evenly, so "
        "no month is judged by it. The causes add up to the gap."
    )
    return Table(tr("Actual Ktu beside the life-long one"), columns, rows, note=note)


def _kind_table(pairs: list[tuple[Series, Comparison]]) -> Iterator[Table]:
    kinds = [
        (series, one, code, kind)
        for series, one in pairs
        if one.year
        for code, kind in one.year.kinds.items()
    ]
    rows = [
        [
            series.label,
            marked(series.kind_label(code), code in one.assumed_kinds),
            *(
                kind.visits,
                None if kind.norm_downtime_hours is None else kind.norm_visits,
                kind.mean_hours,
                kind.norm_downtime_hours,
            ),
            *(kind.frequency_hours, kind.duration_hours),
        ]
        for series, one, code, kind in sorted(kinds, key=lambda row: row[3].norm_hours - row[3].hours)
    ]
    columns = [
        Column(tr("Series")),
        Column(tr("Kind")),
        Column(tr("Visits"), ",.1f", "measured"),
        Column(tr("Visits due"), ",.1f", "norm"),
        Column(tr("Mean stay, h"), ",.1f", "measured"),
        Column(tr("Allowed, h"), ",.1f", "norm"),
        Column(tr("More visits, h"), "+,.0f", "measured"),
        Column(tr("Longer visits, h"), "+,.0f", "measured"),
    ]
    note = tr(
        "Over the last twelve months, as far as the log goes back. A visit across the edge counts in part."
    )
    if rows:
        yield Table(tr("Planned repairs by kind"), columns, rows, note=note, limit=6)


def _ranking(series: Series, one: Comparison) -> Table:
    gap = one.year or one.month
    rows = [
        [series.strategy_label(name), ktu, tr("in use") if name in one.strategies else ""]
        for name, ktu in one.ranking.items()
    ]
    return Table(
        tr("Strategies of {series} at the measured reliability", series=series.label),
        [Column(tr("Strategy")), Column(tr("Ktu over the service life"), ".4f", "norm"), Column("")],
        rows,
        note=tr(
            "Measured MTBF: {mtbf:,.0f} h, MTTR: {mttr:,.1f} h. All planned kinds are counted. "
            "The ranking assumes that longer intervals do not raise failures, which the log cannot confirm.",
            mtbf=gap.mtbf_hours,
            mttr=gap.mttr_hours,
        ),
    )


def _warnings(series: Series, one: Comparison) -> Iterator[Finding]:
    kinds = (one.year or one.month).kinds
    if rare := [
        code for code, kind in kinds.items() if kind.norm_visits > max(_ENOUGH_VISITS, 2 * kind.visits)
    ]:
        text = tr(
            "{series}: the log has under half of the {kinds} visits that the norm expects. They were skipped "
            "or not written down, and either way the actual Ktu is flattered.",
            series=series.label,
            kinds=[series.kind_label(code) for code in rare],
        )
        yield Finding(text, "warning")
    if any(own.engine_hours for name in one.strategies for own in series.strategies[name].intervals.values()):
        yield Finding(
            tr("{series}: limits in engine hours are left out of the norm.", series=series.label), "warning"
        )
    if one.unknown_strategies:
        text = tr(
            "{series}: the register's strategy {names} is unknown, so the default was used. Choose "
            "from: {known}.",
            series=series.label,
            names=one.unknown_strategies[:_NAMED],
            known=list(series.strategies),
        )
        yield Finding(text, "warning")


def _basis_table(pairs: list[tuple[Series, Comparison]]) -> Table:
    rows = [
        [
            series.label,
            tr("{source}. Check against the depot's own regulation.", source=series.source_label)
            if series.reference_only
            else series.source_label,
            _daily_run(series, one),
            tr("{kinds}", kinds=[series.kind_label(code) for code in one.unrecorded_kinds]),
            tr("{kinds}", kinds=[series.kind_label(code) for code in one.assumed_kinds]),
        ]
        for series, one in pairs
    ]
    titles = [tr("Series"), tr("Source"), tr("Daily run"), tr("Not in the log"), tr("Assumed norms")]
    note = tr(
        "The norm counts only the kinds that the log records. A kind with no norm is allowed the "
        "hours it took."
    )
    return Table(tr("What the norms rest on"), [Column(title) for title in titles], rows, note=note)


def _daily_run(series: Series, one: Comparison) -> Text:
    if one.daily_km and one.daily_km_measured:
        return tr("{km:,.0f} km, measured", km=one.daily_km)
    if one.daily_km:
        return tr("{km:,.0f} km, assumed", km=one.daily_km)
    if any(interval.km for name in one.strategies for interval in series.strategies[name].intervals.values()):
        return tr("unknown, so only time limits apply")
    return tr("not needed")


def _skipped(reasons: Mapping[str, Text], catalog: Catalog) -> Iterator[Finding]:
    for reason in dict.fromkeys(reasons.values()):
        names = [catalog.label(name) for name, own in reasons.items() if own == reason]
        yield Finding(tr("Not compared: {series}. {reason}", series=names[:_NAMED], reason=reason))
