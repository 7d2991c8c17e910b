"""The monthly section: what the log shows of repairs and ageing, and then the assumptions."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from rolling_stock.plugin_api import (
    Block,
    Catalog,
    Column,
    Finding,
    Line,
    LineChart,
    Table,
    Text,
    tr,
)
from rolling_stock_plugins.lifecycle_stages.ageing import AgeBand
from rolling_stock_plugins.lifecycle_stages.estimation import UNMEASURED, Estimate
from rolling_stock_plugins.lifecycle_stages.page import stage_table
from rolling_stock_plugins.lifecycle_stages.params import PAPER_STAGES


def section(found: Estimate, catalog: Catalog, own: Collection[str]) -> Iterator[Block]:
    """`own` names the series whose assumptions the settings state."""
    yield _measured(found, catalog)
    if aged := [(catalog.label(name), one.by_age) for name, one in found.by_series.items() if one.by_age]:
        yield from _by_age(aged)
    folded = []
    for name, one in found.by_series.items():
        label, stages = catalog.label(name), one.assumptions.stages
        table = stage_table(tr("Assumed stages of {series}", series=label), stages, one.assumed)
        if name in own or stages != PAPER_STAGES:
            text = tr(
                "{series}: by assumption, not measurement, the stages take reliability from {initial} to {final:.3f}.",
                series=label,
                initial=one.assumptions.initial,
                final=one.assumed.reliability[-1],
            )
            yield from (Finding(text), table)
        else:
            folded.append(label)
            yield replace(table, limit=0)
    if folded:
        yield Finding(
            tr(
                "The stages assumed for {series} are a worked example, and say nothing of this depot. "
                "Their table is in the workbook.",
                series=folded,
            )
        )


def _measured(found: Estimate, catalog: Catalog) -> Block:
    repairs = [(name, one) for name, own in found.measured.items() for one in own]
    if not (known := sum(one.b is not None for _, one in repairs)):
        return Finding(UNMEASURED)
    # Those surest to bring defects go first, and the unknown last.
    repairs.sort(key=lambda pair: pair[1].b_ci[::-1] if pair[1].b_ci else (2, 2))
    rows = [
        [
            catalog.label(name) if name else None,
            catalog[name].kind_label(one.kind) if name in catalog else one.kind,
            *(one.visits, one.days, one.observed, one.expected, one.b, one.b_ci),
        ]
        for name, one in repairs
    ]
    columns = [
        Column(tr("Series")),
        Column(tr("Planned repair")),
        Column(tr("Visits followed"), ",d"),
        Column(tr("Days after"), "d"),
        Column(tr("Failures"), ",d", "measured"),
        Column(tr("Expected"), ",.1f", "estimated"),
        Column(tr("Free of new ones, b"), ".2f", "measured"),
        Column(tr("95 % interval"), ".2f", "measured"),
    ]
    note = tr(
        "b = exp(−e), where e is the excess of failures a visit in the days after it, over the same units' "
        "later rate. An interval that reaches 1 shows no harm from the repair."
    )
    title = tr("The chance that a repair brings no new defect")
    return Table(title, columns, rows, note=note, limit=min(known, 20))


def _by_age(aged: Sequence[tuple[Text, Sequence[AgeBand]]]) -> Iterator[Block]:
    lines = [
        Line(
            label,
            [(band.from_years + band.to_years) / 2 for band in bands],
            [band.failure_rate_per_1000h for band in bands],
            low=[band.failure_rate_ci[0] for band in bands],
            high=[band.failure_rate_ci[1] for band in bands],
        )
        for label, bands in aged
    ]
    title, rate = tr("Measured failure intensity by age"), tr("Failures per 1,000 h")
    note = tr("Over the whole log, with 95 % intervals. Different ages are mostly different units.")
    yield LineChart(title, lines, x_label=tr("Age, years"), y_label=rate, y_from_zero=True, note=note)
    rows = [
        [
            label,
            (band.from_years, band.to_years),
            band.failures,
            band.failure_rate_per_1000h,
            band.failure_rate_ci,
        ]
        for label, bands in aged
        for band in bands
    ]
    columns = [
        Column(tr("Series")),
        Column(tr("Age, years")),
        Column(tr("Failures"), ",d", "measured"),
        Column(rate, "sig3", "measured"),
        Column(tr("95 % interval"), "sig3", "measured"),
    ]
    yield Table(title, columns, rows, limit=0)
