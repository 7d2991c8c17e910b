"""The monthly section: each series' assumptions, beside what its log shows of ageing."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from rolling_stock.plugin_api import (
    Analysis,
    Block,
    Catalog,
    Column,
    Finding,
    Line,
    LineChart,
    NoData,
    Table,
    Text,
    tr,
)
from rolling_stock_plugins.lifecycle_stages.ageing import AgeBand, age_bands
from rolling_stock_plugins.lifecycle_stages.calculation import Result, calculate
from rolling_stock_plugins.lifecycle_stages.page import stage_table
from rolling_stock_plugins.lifecycle_stages.params import Assumptions, Options, Params


@dataclass(frozen=True)
class SeriesStages:
    assumptions: Assumptions
    assumed: Result
    by_age: Sequence[AgeBand]


@dataclass(frozen=True)
class Estimate:
    by_series: Mapping[str, SeriesStages]
    no_data: Mapping[str, Text]


def estimate(analysis: Analysis, options: Options, model: str) -> Estimate:
    catalog = analysis.catalog
    stated = {name: Assumptions(**one.models[model]) for name, one in catalog.items() if model in one.models}
    stated |= {catalog.require(text, f"series.{text}").name: own for text, own in options.series.items()}
    present = list(analysis.indicators("series")["series"])
    ages = analysis.intensity_by_age()
    found = {
        name: SeriesStages(
            own,
            calculate(Params(initial=own.initial, stages=own.stages)),
            age_bands(ages[ages["series"] == name]),
        )
        for name, own in stated.items()
        if name in present
    }
    lack = tr(
        "No life-cycle assumptions are stated, and a log cannot show them. "
        "Add initial and stages under [models.lifecycle-stages] in the series file."
    )
    if not found:
        raise NoData(lack)
    return Estimate(found, {name: lack for name in present if name not in found})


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
