"""What the `fit` command shows: the same blocks serve its page and the terminal."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rolling_stock.language.doors import by_door
from rolling_stock.language.text import Text, tr
from rolling_stock.plugin_api.blocks import Block, Column, Finding, Heading, Line, LineChart, Table
from rolling_stock.report.sections.fit_findings import Sample, findings, misfit, sample_label
from rolling_stock.report.sections.life_charts import hazard_chart, probability_chart, survival_chart
from rolling_stock.stats import LifeFit
from rolling_stock.stats.life.law_comparison import RankedFit, none_fits

_MOST_DETAILED = 5
_MOST_LISTED_GROUPS = 50
_MOST_CURVES = 3


def fit_blocks(samples: Sequence[Sample], *, charts: bool) -> list[Block]:
    blocks: list[Block] = [Finding(text, "warning") for text in [misfit(samples)] if text]
    together = [sample for sample in samples if sample.mode is None]
    # With many modes, all of them together are still shown in full.
    detailed = next((some for some in (samples, together) if len(some) <= _MOST_DETAILED), ())
    for sample in detailed:
        if sample.group is not None or len(samples) > 1:
            blocks.append(Heading(sample_label(sample, samples)))
        blocks += findings(sample.ranked)
        fits = [one.fit for one in sample.ranked if one.fit.status == "ok"]
        if fits:
            blocks += [_estimates(fits[0]), *([_ranking(sample.ranked)] if len(fits) > 1 else [])]
            blocks += _charts(fits[:_MOST_CURVES]) if charts else []
    return blocks if len(detailed) == len(samples) else [*blocks, _overview(samples)]


def _estimates(fit: LifeFit) -> Table:
    labels: dict[str, Text] = {"mean": tr("Mean life"), "b10": tr("B10 (10 % have failed)")}
    values = {**fit.params, "mean": fit.mean, "b10": fit.b10}
    rows = [
        [labels.get(name) or _symbol(name), value, fit.standard_errors[name], fit.intervals.get(name)]
        for name, value in values.items()
    ]
    columns = [
        Column(tr("Quantity")),
        Column(tr("Estimate"), "sig6"),
        Column(tr("Standard error"), "sig3"),
        Column(tr("95 % interval"), "sig4"),
    ]
    note = fit.corrected_params and tr(
        "With the small-sample bias taken out: shape {shape:sig4}, scale {scale:sig4}.",
        **fit.corrected_params,
    )
    return Table(tr("Distribution: {law}", law=fit.law.label), columns, rows, note=note or None)


def _symbol(name: str) -> Text:
    """The terminal gives a parameter's key in the JSON."""
    word, _, number = name.partition("_")
    words: dict[str, Text] = {
        "shape": tr("shape"),
        "scale": tr("scale"),
        "share": tr("share"),
        "mu": "μ",
        "sigma": "σ",
    }
    words |= {"low": tr("least"), "high": tr("most")}
    return by_door(
        name, tr("{value} {unit}", value=words[word], unit=number) if number else words.get(word, word)
    )


def parameters(fit: LifeFit) -> list[Text]:
    return [tr("{name} {value:sig5}", name=_symbol(name), value=value) for name, value in fit.params.items()]


def _ranking(ranked: Sequence[RankedFit]) -> Table:
    columns = [
        Column(tr("Distribution")),
        Column(tr("Parameters")),
        Column(tr("Log-likelihood"), ".3f"),
        Column(tr("AICc above the best"), ".1f"),
        Column(tr("Fit test, p"), ".3f"),
    ]
    rows = [
        [one.fit.law.label, parameters(one.fit), one.fit.loglik, one.delta_aicc, one.fit_p_value]
        for one in ranked
        if one.fit.status == "ok"
    ]
    return Table(tr("Distributions, best first"), columns, rows)


def _overview(samples: Sequence[Sample]) -> Table:
    columns = [
        Column(tr("Group")),
        Column(tr("Failures"), ",d"),
        Column(tr("Distribution")),
        Column(tr("Parameters")),
        Column(tr("Mean life"), "sig4"),
        Column(tr("95 % interval"), "sig4"),
        Column("B10", "sig4"),
    ]
    rows = []
    for sample in samples:
        fit = sample.ranked[0].fit
        law: list[object] = (
            [tr("No estimate"), fit.reason] if fit.reason else [fit.law.label, parameters(fit)]
        )
        if none_fits(sample.ranked):
            law[0] = tr("{law} (poor fit)", law=law[0])
        rows.append(
            [sample_label(sample, samples), fit.failures, *law, fit.mean, fit.intervals.get("mean"), fit.b10]
        )
    note = tr("The JSON output has every group and distribution.")
    return Table(tr("Each group's best fit"), columns, rows, note=note, limit=_MOST_LISTED_GROUPS)


def _charts(fits: Sequence[LifeFit]) -> list[Block]:
    age, curves = tr("Age"), [(fit.law.label, fit) for fit in fits]
    hazard = hazard_chart(tr("Hazard"), curves, age, tr("Failures in a unit of age"))
    return [
        _with_fitted_band(survival_chart(tr("Survival"), fits[0], age), fits[0]),
        probability_chart(tr("Weibull probability plot"), fits, age),
        # An empty line stands in for what was observed, so that each law keeps its colour.
        replace(hazard, lines=[Line("", [], []), *hazard.lines]),
    ]


def _with_fitted_band(chart: LineChart, fit: LifeFit) -> LineChart:
    """The band is of survival from new, which a wholly truncated sample's chart does not show."""
    if fit.lives.entry.min() > 0:
        return chart
    observed, fitted = chart.lines
    # A mixture's profile takes a search for each age.
    low, high = fit.survival_band(np.array(fitted.x), "wald" if len(fit.params) > 2 else "auto")
    return replace(
        chart, lines=[observed, replace(fitted, low=(100 * low).tolist(), high=(100 * high).tolist())]
    )
