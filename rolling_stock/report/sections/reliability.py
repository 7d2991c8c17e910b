"""The report's section on how components fail."""

from collections.abc import Iterator

from rolling_stock.analysis import Analysis
from rolling_stock.analysis.lives.ageing import Ageing
from rolling_stock.analysis.lives.fits import LEAST_FAILURES, ComponentFit
from rolling_stock.language.text import Text, first_few, tr
from rolling_stock.plugin_api.blocks import Block, Finding
from rolling_stock.report.sections.fit_tables import (
    WEARS_OUT,
    Labelled,
    detail_table,
    pattern,
    seen_mean,
    summary_table,
)
from rolling_stock.report.sections.life_charts import growth_chart, hazard_chart, survival_chart

_MOST_FINDINGS = 2
_MOST_NAMED = 5
_SURVIVAL_CHARTS = 2
_HAZARD_CURVES = 4
_AGE_LABELS = {
    "renewal": tr("Up hours since the planned renewal"),
    "build": tr("Hours since the unit was built"),
    "log": tr("Up hours since the log began"),
}


def reliability_blocks(analysis: Analysis) -> list[Block]:
    judged = sorted((fit for fit in analysis.fits if fit.verdict != "too-few"), key=_weight, reverse=True)
    if not judged:
        text = tr(
            "No component has enough lives of known length to estimate: it takes {least} failures that each "
            "follow a logged repair.",
            least=LEAST_FAILURES,
        )
        return [Finding(text)]
    several = len({fit.series for fit in judged}) > 1
    fits = [(_label(analysis, fit, with_series=several), fit) for fit in judged]
    return [
        *_findings(fits),
        *_inexact(analysis, fits),
        summary_table(fits, len(analysis.fits) - len(judged)),
        detail_table(fits),
        *_charts(fits),
    ]


def _weight(fit: ComponentFit) -> tuple[float, int]:
    """Hours in repair, where they are known."""
    return fit.failures * (seen_mean(fit.repair) or 0), fit.failures


def _label(analysis: Analysis, fit: ComponentFit, *, with_series: bool) -> Text:
    component = fit.component or tr("Whole unit")
    series = analysis.catalog.label(fit.series)
    return tr("{series}, {component}", series=series, component=component) if with_series else component


def _findings(fits: Labelled) -> Iterator[Block]:
    worsening = [(label, fit.ageing) for label, fit in fits if fit.verdict == "worsening" and fit.ageing]
    for label, ageing in worsening[:_MOST_FINDINGS]:
        yield Finding(_worsening(label, ageing), "warning")
    tested = sum(fit.trend_p_value is not None for _, fit in fits)
    yield Finding(
        tr(
            "Components tested for a trend: {tested} of {total}. One that fails more and more often, or less and "
            "less, is modelled by the unit's age and has no single mean life. For the others, a repair is taken "
            "to make the component as good as new.",
            tested=tested,
            total=len(fits),
        )
    )


def _inexact(analysis: Analysis, fits: Labelled) -> Iterator[Block]:
    if analysis.coverage.dating == "month":
        yield Finding(
            tr("Each failure is taken to lie somewhere within its month, not on the day that the log gives.")
        )
        return
    laws = ((label, fit.ageing.power_law if fit.ageing else fit.life) for label, fit in fits)
    if found := [label for label, law in laws if law and law.lives.between[0].sizes.any()]:
        text = tr(
            "Defects that were found at planned visits are taken to have arisen at some time since the visit "
            "before: {names}.",
            names=first_few([tr('"{name}"', name=label) for label in found], _MOST_NAMED),
        )
        yield Finding(text)


def _worsening(label: Text, ageing: Ageing) -> Text:
    shape, q = ageing.power_law.intervals.get("shape"), ageing.repair_effect.q_interval
    # The fit can disagree with the trend test, as when units of all ages got worse in the same years.
    if shape is None or shape[0] <= 1:
        return tr("{name}: failures come faster and faster, and age alone does not explain it.", name=label)
    growth = 2 ** (ageing.power_law.params["shape"] - 1)
    if q is None or q[1] - q[0] > 0.8:
        return tr(
            "{name}: repairs do not renew it. At twice the age it fails {growth:.1f} times as often.",
            name=label,
            growth=growth,
        )
    return tr(
        "{name}: repairs do not renew it. At twice the age it fails {growth:.1f} times as often, and a repair "
        "takes away {least:.0%} to {most:.0%} of the wear since the last one.",
        name=label,
        growth=growth,
        least=1 - q[1],
        most=1 - q[0],
    )


def _charts(fits: Labelled) -> Iterator[Block]:
    # Wear is what maintenance can act on, so it is drawn first.
    wearing_first = sorted(fits, key=lambda pair: pattern(pair[1]) != WEARS_OUT)
    lives = [(label, fit.life) for label, fit in wearing_first if fit.life]
    age = tr("Up hours since repair or renewal")
    for label, life in lives[:_SURVIVAL_CHARTS]:
        yield survival_chart(tr("Survival ({name})", name=label), life, age)
    if len(lives) > 1:
        rate = tr("Failures per 1,000 h")
        yield hazard_chart(tr("Risk of failure by age"), lives[:_HAZARD_CURVES], age, rate, per=1000)
    trends = [
        (label, fit.ageing) for label, fit in fits if fit.ageing and fit.ageing.power_law.status == "ok"
    ]
    for label, ageing in trends[:1]:
        yield growth_chart(
            tr("Failures by age ({name})", name=label), ageing.power_law, _AGE_LABELS[ageing.age_from]
        )
