"""What the `fit` command says in words."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from rolling_stock.domain.names import field_name
from rolling_stock.language.doors import by_door
from rolling_stock.language.text import Text, first_few, tr
from rolling_stock.plugin_api.blocks import Block, Finding
from rolling_stock.stats import LifeFit
from rolling_stock.stats.laws import find_family
from rolling_stock.stats.laws.mixture import MIXTURE
from rolling_stock.stats.life.law_comparison import POOR_FIT, RankedFit, none_fits

_MOST_NAMED = 10


@dataclass(frozen=True)
class Sample:
    group: str | None
    mode: str | None
    ranked: Sequence[RankedFit]


def sample_label(sample: Sample, samples: Sequence[Sample]) -> Text:
    group = tr("No group") if sample.group is None else sample.group
    if samples[-1].mode is None:
        return group
    mode = tr("All modes together") if sample.mode is None else tr("Mode: {mode}", mode=sample.mode)
    return mode if samples[0].group is None else tr("{group}. {mode}", group=group, mode=mode)


def columns_read(columns: Mapping[str, str], unused: Sequence[str]) -> Text:
    read = [
        field if header == field else tr('"{header}" as {field}', header=header[:60], field=field_name(field))
        for field, header in columns.items()
    ]
    if unused:
        rest = first_few([f'"{header[:40]}"' for header in unused], 30)
        text = tr("Columns used: {read}. Not used: {rest}.", read=read, rest=rest)
    else:
        text = tr("Columns used: {read}. None is left unused.", read=read)
    if columns.keys() & {"failed", "censored", "right", "mode"}:
        return text
    return tr("{text} Every life is taken to have ended in a failure.", text=text)


def misfit(samples: Sequence[Sample]) -> Text | None:
    """What must be read before any figure."""
    failing = [sample for sample in samples if none_fits(sample.ranked)]
    if not failing:
        if (
            len(samples) == 1
            and len(ranked := samples[0].ranked) > 1
            and ranked[0].fit.distribution == MIXTURE.law.name
        ):
            passing = [one for one in ranked[1:] if (one.fit_p_value or 0) >= POOR_FIT]
            return None if passing else tr("No single law fits these lives. A mixture of two Weibulls does.")
        return None
    is_alone = len(samples[0].ranked) == 1
    if len(samples) == 1:
        if is_alone:
            return tr("This law does not fit these lives, so the figures below may mislead.")
        return tr(
            "No law fits these lives, so the figures below may mislead. Look at the plots{where}.",
            where=by_door(" (--out)", ""),
        )
    return tr(
        "No law that was tried fits: {names}. Their figures may mislead, though chance alone fails one in twenty.",
        names=first_few([tr('"{name}"', name=sample_label(one, samples)) for one in failing], _MOST_NAMED),
    )


def _two_populations(fit: LifeFit) -> Text:
    return tr(
        "The lives look like two populations: {share:.0%} with a Weibull scale of {scale_1:sig3}, and the rest with "
        "{scale_2:sig3}. Together they have a B10 of {b10:sig4}. Look for what sets them apart, such as a batch, a "
        "repairer or a failure mode.",
        **fit.params,
        b10=fit.b10,
    )


def findings(ranked: Sequence[RankedFit]) -> list[Block]:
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
    if inexact := int(best.lives.between[0].count[0]):
        findings.append(
            Finding(tr("Failures known only between two ages, or before one: {inexact:,d}.", inexact=inexact))
        )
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
    texts = [_two_populations(best)] if best.distribution == MIXTURE.law.name else []
    if len(plausible := [one.fit.law.label for one in ranked if one.plausible]) > 1:
        texts.append(tr("The data cannot tell these apart: {laws}.", laws=plausible))
    if p_value is not None and p_value < POOR_FIT:
        texts.append(
            tr("The fit is poor ({law}, p = {p:sig2}). Look at the plots.", law=best.law.label, p=p_value)
        )
    if none_fits(ranked) and 2 * len(np.unique(best.lives.exact.value)) < best.lives.exact.count[0]:
        texts.append(
            tr(
                'Many failures share an age. If those are the ages of inspections, give "left" and "right" instead.'
            )
        )
    scores = [one.delta_aicc for one in ranked if one.fit.distribution == "uniform"]
    if any(score < 0 for score in scores):
        texts.append(
            tr("The uniform scores best, but stands last because it has not passed the test of fit.")
        )
    if best.distribution != "exponential" and best.law.mean > best.lives.time.max():
        texts.append(
            tr("The mean lies beyond the oldest age seen, so it rests on the choice of distribution.")
        )
    return [Finding(text, "warning") for text in texts]
