"""A fitted law beside its sample: survival, probability paper, hazard, and an ageing unit's failure count."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rolling_stock.language.text import Text, tr
from rolling_stock.plugin_api.blocks import Line, LineChart
from rolling_stock.stats import LifeFit, kaplan_meier
from rolling_stock.stats.arrays import Floats, Positions
from rolling_stock.stats.lives import middles

_MOST_POINTS = 150
_CURVE_POINTS = 40
_PAPER_PERCENTS = (0.01, 0.1, 1, 3, 10, 30, 63, 90, 99)


def survival_chart(title: Text, fit: LifeFit, age_label: Text) -> LineChart:
    curve, (youngest, oldest) = kaplan_meier(fit.lives), _common_ages(fit)
    shown = _thinned(int(np.count_nonzero(curve.ages <= oldest)))
    steps = [youngest, *curve.ages[shown], oldest]
    seen, low, high = (
        (100 * np.concatenate([[1], values[shown], values[shown[-1:]]])).tolist()
        for values in (curve.survival, curve.low, curve.high)
    )
    ages = np.linspace(youngest, oldest, _CURVE_POINTS)
    observed = Line(tr("Observed, with its 95 % band"), steps, seen, style="steps", low=low, high=high)
    lines = [
        Line(tr("Observed (Turnbull's curve)"), steps, seen, style="steps") if _is_inexact(fit) else observed,
        Line(fit.law.label, ages.tolist(), (100 * np.exp(-_hazard_since_entry(fit, ages))).tolist()),
    ]
    note = tr("Of those that reached the age of {age:sig3}.", age=youngest) if youngest else None
    return LineChart(
        title, lines, x_label=age_label, y_label=tr("Not yet failed, %"), y_from_zero=True, note=note
    )


def probability_chart(title: Text, fits: Sequence[LifeFit], age_label: Text) -> LineChart:
    """Weibull paper, on which a Weibull law is a straight line. The fits are of one sample."""
    curve = kaplan_meier(fits[0].lives)
    # The middle of each step keeps the last failure on the paper.
    middle = (curve.survival + np.concatenate([[1], curve.survival[:-1]])) / 2
    if _is_inexact(fits[0]):
        # Turnbull's curve says where it has got to by a step's end, and not where it was on the way.
        middle = curve.survival[curve.survival > 0]
    shown = _thinned(len(middle))
    shown = shown[curve.ages[shown] > _watched_ages(fits[0])[0]]
    with np.errstate(divide="ignore"):
        heights = np.log(-np.log(middle[shown]))
        lines = [Line(tr("Observed"), curve.ages[shown].tolist(), heights.tolist(), style="points")]
        oldest = _watched_ages(fits[0])[1]
        ages = np.geomspace(curve.ages[shown].min(initial=oldest), oldest, _CURVE_POINTS)
        lines += [
            Line(fit.law.label, ages.tolist(), np.log(_hazard_since_entry(fit, ages)).tolist())
            for fit in fits
        ]
    ticks = [
        (float(np.log(-np.log1p(-percent / 100))), tr("{percent} %", percent=percent))
        for percent in _PAPER_PERCENTS
    ]
    return LineChart(title, lines, x_label=age_label, y_label=tr("Share failed"), x_log=True, y_ticks=ticks)


def hazard_chart(
    title: Text, fits: Sequence[tuple[Text, LifeFit]], age_label: Text, rate_label: Text, per: float = 1.0
) -> LineChart:
    """Each curve keeps to the ages that its sample reached."""
    lines = []
    for label, fit in fits:
        ages = np.linspace(*_common_ages(fit), _CURVE_POINTS + 1)[1:]
        lines.append(Line(label, ages.tolist(), (per * fit.law.hazard(ages)).tolist()))
    return LineChart(title, lines, x_label=age_label, y_label=rate_label, y_from_zero=True)


def growth_chart(title: Text, power_law: LifeFit, age_label: Text) -> LineChart:
    lives = replace(middles(power_law.lives), entry=power_law.lives.entry)
    ages, position = np.unique(lives.failures.value, return_inverse=True)
    counted = np.cumsum(np.bincount(position, lives.failures.weight) / lives.count_at_risk(ages))
    shown, smooth = _thinned(len(ages)), np.linspace(*_watched_ages(power_law), _CURVE_POINTS)
    lines = [
        Line(tr("Observed"), ages[shown].tolist(), counted[shown].tolist(), style="steps"),
        Line(tr("Power law"), smooth.tolist(), _hazard_since_entry(power_law, smooth).tolist()),
    ]
    note = tr("A unit that does not age would follow a straight line.")
    return LineChart(title, lines, x_label=age_label, y_label=tr("Failures so far, a unit"), note=note)


def _is_inexact(fit: LifeFit) -> bool:
    return bool(fit.lives.between[0].sizes.any())


def _watched_ages(fit: LifeFit) -> tuple[float, float]:
    return float(fit.lives.entry.min()), float(fit.lives.time.max())


def _common_ages(fit: LifeFit) -> tuple[float, float]:
    """Without the last few lives, one of which may be long enough to squeeze all the rest into a spike."""
    lives, (youngest, oldest) = fit.lives, _watched_ages(fit)
    edge = np.quantile(lives.time, 0.98, weights=lives.count, method="inverted_cdf")
    return youngest, float(edge) if max(youngest, lives.failures.smallest[0]) < edge < oldest / 2 else oldest


def _hazard_since_entry(fit: LifeFit, ages: Floats) -> Floats:
    youngest, _ = _watched_ages(fit)
    with np.errstate(divide="ignore"):
        return np.asarray(
            (fit.law.log_survival(np.array(youngest)) if youngest else 0) - fit.law.log_survival(ages)
        )


def _thinned(count: int) -> Positions:
    return np.linspace(0, count - 1, min(count, _MOST_POINTS)).round().astype(np.intp)
