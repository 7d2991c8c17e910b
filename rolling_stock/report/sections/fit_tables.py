"""The components' fits as tables: a short one for the page, and a full one for the workbook."""

from collections.abc import Sequence

from rolling_stock.analysis.lives.fits import ComponentFit
from rolling_stock.language.text import Text, tr
from rolling_stock.plugin_api.blocks import Column, Table
from rolling_stock.report.sections.fit_page import parameters
from rolling_stock.stats import LifeFit
from rolling_stock.stats.laws import find_family

Labelled = Sequence[tuple[Text, ComponentFit]]
WEARS_OUT = tr("Wears out")

# With dozens of rows, a looser level would call some good fits poor.
_POOR_FIT = 0.01
# A large fleet can prove a Weibull shape of 1.01, which no engineer would call wear.
_TELLING_SHAPE = 1.1


def summary_table(fits: Labelled, left_out: int) -> Table:
    columns = [
        Column(tr("Component")),
        Column(tr("How it fails")),
        Column(tr("Law of life")),
        Column(tr("Mean life, h"), "sig3"),
        Column(tr("95 % interval"), "sig3"),
        Column(tr("10 % fail by, h"), "sig3"),
        Column(tr("Mean repair, h"), "sig3"),
    ]
    note = tr(
        "A life is counted in up hours from a repair, a planned renewal or delivery, so units with none of these "
        'in the log add nothing. "Soon after repair" points to poor repairs or to a few bad units. '
        "A star marks a law that others fit about as well. A figure far beyond the ages seen is not shown."
    )
    if left_out:
        note = tr(
            "{note} Components with too few failures to judge: {left_out}.", note=note, left_out=left_out
        )
    rows = [
        [label, pattern(fit), _law(fit), *_life_figures(fit.life), seen_mean(fit.repair)]
        for label, fit in fits
    ]
    return Table(tr("Life and repair of each component"), columns, rows, note=note)


def detail_table(fits: Labelled) -> Table:
    columns = [
        Column(tr("Component")),
        Column(tr("Failures"), ",d"),
        Column(tr("Trend test, p"), ".4f"),
        Column(tr("Law of life")),
        Column(tr("Parameters")),
        Column(tr("Fit test, p"), ".3f"),
        Column(tr("Laws that fit about as well")),
        Column(tr("Mean life, km"), "sig3"),
        Column(tr("Law of repair time")),
        Column(tr("Its parameters")),
    ]
    rows = [
        [
            label,
            fit.failures,
            fit.trend_p_value,
            *((tr("Power law"), parameters(fit.ageing.power_law)) if fit.ageing else _named(fit.life)),
            fit.fit_p_value,
            [find_family(name).law.label for name in fit.rivals] or None,
            seen_mean(fit.life_km),
            *_named(fit.repair),
        ]
        for label, fit in fits
    ]
    return Table(tr("Laws in detail"), columns, rows, limit=0)


def seen_mean(fit: LifeFit | None) -> float | None:
    """The exponential's mean is the hours between failures, which needs no life to have lasted that long."""
    seen = fit and (fit.distribution == "exponential" or fit.law.mean <= 2 * fit.lives.time.max())
    return fit.mean if fit and seen else None


def pattern(fit: ComponentFit) -> Text:
    if fit.life is None:
        return tr("More and more often") if fit.verdict == "worsening" else tr("Less and less often")
    if fit.weibull and fit.life.distribution != "exponential":
        shape, (low, high) = fit.weibull.params["shape"], fit.weibull.intervals["shape"]
        if low > 1 and shape > _TELLING_SHAPE:
            return WEARS_OUT
        if high < 1 and shape < 1 / _TELLING_SHAPE:
            return tr("Soon after repair")
    return tr("No wear found")


def _life_figures(life: LifeFit | None) -> list[object]:
    if life is None:
        return [None, None, None]
    mean, b10_seen = seen_mean(life), life.law.quantile(0.1) <= life.lives.time.max()
    return [mean, life.intervals["mean"] if mean else None, life.b10 if b10_seen else None]


def _law(fit: ComponentFit) -> Text:
    if fit.life is None:
        return tr("Power law")
    if fit.fit_p_value is not None and fit.fit_p_value < _POOR_FIT:
        return tr("{law} (poor fit)", law=fit.life.law.label)
    return tr("{law}*", law=fit.life.law.label) if fit.rivals else fit.life.law.label


def _named(fit: LifeFit | None) -> tuple[object, object]:
    return (fit.law.label, parameters(fit)) if fit else (None, None)
