"""The monthly section: each series' assumptions, beside what its log shows of ageing."""

from collections.abc import Iterator, Sequence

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
from rolling_stock_plugins.lifecycle_stages.estimation import Estimate, SeriesStages
from rolling_stock_plugins.lifecycle_stages.page import stage_table


def section(found: Estimate, catalog: Catalog) -> Iterator[Block]:
    labelled = [(catalog.label(name), one) for name, one in found.by_series.items()]
    for label, one in labelled:
        yield _lead(label, one)
        yield stage_table(tr("Assumed stages of {series}", series=label), one.assumptions.stages, one.assumed)
    if aged := [(label, one.by_age) for label, one in labelled if one.by_age]:
        yield from _by_age(aged)
    if found.no_data:
        names = [catalog.label(name) for name in found.no_data][:10]
        yield Finding(tr("No assumptions are stated for: {series}.", series=names))


def _lead(series: Text, one: SeriesStages) -> Finding:
    values = {"series": series, "initial": one.assumptions.initial, "final": one.assumed.reliability[-1]}
    if not one.by_age:
        return Finding(
            tr(
                "{series}: by assumption, not measurement, the stages take reliability from "
                "{initial} to {final:.3f}. "
                "To see failures by age beside this, add the built column to the register.",
                **values,
            )
        )
    return Finding(
        tr(
            "{series}: by assumption, not measurement, the stages take reliability from {initial} to "
            "{final:.3f}. "
            "The log can only show how failures change with age, which is drawn below.",
            **values,
        )
    )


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
