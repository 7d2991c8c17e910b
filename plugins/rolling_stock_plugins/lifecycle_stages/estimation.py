"""Each series' measured b, its assumptions, and its failures by age."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rolling_stock.plugin_api import Analysis, NoData, Text, tr
from rolling_stock_plugins.lifecycle_stages.ageing import AgeBand, age_bands
from rolling_stock_plugins.lifecycle_stages.calculation import Result, calculate
from rolling_stock_plugins.lifecycle_stages.params import Assumptions, Options, Params
from rolling_stock_plugins.lifecycle_stages.repairs import MeasuredRepair, measured_repairs

UNMEASURED = tr(
    "To measure b, a kind of planned repair needs ten visits dated to the day, five of them followed by a failure."
)


@dataclass(frozen=True)
class SeriesStages:
    assumptions: Assumptions
    assumed: Result
    by_age: Sequence[AgeBand]


@dataclass(frozen=True)
class Estimate:
    by_series: Mapping[str, SeriesStages]
    no_data: Mapping[str, Text]
    """The series that state no assumptions."""
    measured: Mapping[str, Sequence[MeasuredRepair]]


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
        "They can be stated with the norms of the series."
    )
    measured = measured_repairs(analysis.failures_after_repairs())
    if not found and all(one.b is None for repairs in measured.values() for one in repairs):
        raise NoData(tr("{unmeasured} {unstated}", unmeasured=UNMEASURED, unstated=lack))
    return Estimate(found, {name: lack for name in present if name not in found}, measured)
