"""What the `fit` command shows: the same blocks serve its page and the terminal."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from rolling_stock.language.text import Text, tr
from rolling_stock.plugin_api.blocks import Block, Column, Finding, Heading, LineChart, Table
from rolling_stock.report.sections.life_charts import hazard_chart, probability_chart, survival_chart
from rolling_stock.stats import LifeFit
from rolling_stock.stats.laws import find_family
from rolling_stock.stats.ranking import RankedFit

_MOST_DETAILED_GROUPS = 5
_MOST_LISTED_GROUPS = 50
_MOST_CURVES = 3


def fit_blocks(groups: Mapping[str | None, Sequence[RankedFit]], *, charts: bool) -> list[Block]:
    if len(groups) > _MOST_DETAILED_GROUPS:
        return [_overview(groups)]
    blocks: list[Block] = []
    for name, ranked in groups.items():
        if name is not None or len(groups) > 1:
            blocks.append(Heading(_group_label(name)))
        blocks += _findings(ranked)
        fits = [one.fit for one in ranked if one.fit.status == "ok"]
        if fits:
            blocks += [_estimates(fits[0]), *([_ranking(ranked)] if len(fits) > 1 else [])]
            blocks += _charts(fits[:_MOST_CURVES]) if charts else []
    return blocks


def _group_label(name: str | None) -> Text:
    return tr("No group") if name is None else name


def _findings(ranked: Sequence[RankedFit]) -> list[Block]:
    best = ranked[0].fit
    findings = [
        Finding(
            tr(
                "Failures: {failures:,d}. Censored: {censored:,d}.",
                failures=best.failures,
                censored=best.censored,
            )
        )
    ]
    refused: dict[Text, list[Text]] = {}
    for one in ranked:
        if one.fit.reason:
            refused.setdefault(one.fit.reason, []).append(find_family(one.fit.distribution).law.label)
    for reason, laws in refused.items():
        findings.append(Finding(tr("No estimate ({laws}). {reason}", laws=laws, reason=reason), "warning"))
    if best.mtbf_lower_bound is not None:
        text = tr(
            "At a constant failure rate, the mean life is at least {bound:sig4}, with 95 % confidence.",
            bound=best.mtbf_lower_bound,
        )
        findings.append(Finding(text))
    return [*findings, *(_cautions(ranked) if best.status == "ok" else [])]


def _cautions(ranked: Sequence[RankedFit]) -> list[Finding]:
    best, p_value = ranked[0].fit, ranked[0].fit_p_value
    texts = []
    if len(plausible := [one.fit.law.label for one in ranked if one.plausible]) > 1:
        texts.append(tr("The data cannot tell these apart: {laws}.", laws=plausible))
    if p_value is not None and p_value < 0.05:
        texts.append(
            tr("The fit is poor ({law}, p = {p:sig2}). Look at the plots.", law=best.law.label, p=p_value)
        )
    if best.distribution != "exponential" and best.law.mean > best.lives.time.max():
        texts.append(
            tr("The mean lies beyond the oldest age seen, so it rests on the choice of distribution.")
        )
    return [Finding(text, "warning") for text in texts]


def _estimates(fit: LifeFit) -> Table:
    labels: dict[str, Text] = {"mean": tr("Mean life"), "b10": tr("B10 (10 % have failed)")}
    values = {**fit.params, "mean": fit.mean, "b10": fit.b10}
    rows = [
        [labels.get(name, name), value, fit.standard_errors[name], fit.intervals.get(name)]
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


def parameters(fit: LifeFit) -> list[Text]:
    return [tr("{name} {value:sig5}", name=name, value=value) for name, value in fit.params.items()]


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


def _overview(groups: Mapping[str | None, Sequence[RankedFit]]) -> Table:
    columns = [
        Column(tr("Group")),
        Column(tr("Failures"), ",d"),
        Column(tr("Distribution")),
        Column(tr("Parameters")),
        Column(tr("Mean life"), "sig4"),
        Column(tr("95 % interval"), "sig4"),
    ]
    rows = []
    for name, ranked in groups.items():
        fit = ranked[0].fit
        law = [tr("No estimate"), fit.reason] if fit.reason else [fit.law.label, parameters(fit)]
        rows.append([_group_label(name), fit.failures, *law, fit.mean, fit.intervals.get("mean")])
    note = tr("The JSON output has every group and distribution.")
    return Table(tr("Each group's best fit"), columns, rows, note=note, limit=_MOST_LISTED_GROUPS)


def _charts(fits: Sequence[LifeFit]) -> list[Block]:
    age, curves = tr("Age"), [(fit.law.label, fit) for fit in fits]
    return [
        _with_fitted_band(survival_chart(tr("Survival"), fits[0], age), fits[0]),
        probability_chart(tr("Weibull probability plot"), fits, age),
        hazard_chart(tr("Hazard"), curves, age, tr("Failures in a unit of age")),
    ]


def _with_fitted_band(chart: LineChart, fit: LifeFit) -> LineChart:
    """The band is of survival from new, which a wholly truncated sample's chart does not show."""
    if fit.lives.entry.min() > 0:
        return chart
    observed, fitted = chart.lines
    low, high = fit.survival_band(np.array(fitted.x))
    return replace(
        chart, lines=[observed, replace(fitted, low=(100 * low).tolist(), high=(100 * high).tolist())]
    )
