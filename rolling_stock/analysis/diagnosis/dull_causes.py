"""What looks like a change in the units or the shop, and is something else."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from rolling_stock.analysis import Analysis
from rolling_stock.analysis.diagnosis.detector import Detector
from rolling_stock.analysis.diagnosis.quantities import Mean, failure_rates, mean_sizes
from rolling_stock.analysis.diagnosis.watched import Subject, Watched
from rolling_stock.stats.arrays import Floats
from rolling_stock.stats.monitoring.baseline import never_falling
from rolling_stock.stats.monitoring.shifts import Scan, Shift, is_testable

Cause = Literal["traffic", "respelling", "split rows", "winter", "ageing", "mix", "inflation", "recording"]
# A change still holds if, with the dull cause allowed for, it is this sure and this large.
_HOLDS_Z, _HOLDS_RATIO = 2.3, 1.18
_WINTERS = ((12, 1, 2), (11, 12, 1, 2, 3))
_HARDEST_WINTER = 2.5
# In standard errors: a winter that was hard, and a rise that outlasts a
# hard winter or a steep trend. The last is high, since the rise was picked as the strongest of many.
_HARD_WINTER_Z, _OUTLASTS_Z = 2.6, 3.0
_AS_SURE_AS_AN_ALERT_Z = 3.8
_NEXT_TO_NOTHING = 0.2

# A month's planned visits, each against the usual cost of its kind.
_PRICES = """
SELECT month_index(start) - month_index($start::TIMESTAMP) AS month, sum(dearness) AS total, count(*) AS visits
FROM (SELECT start, ln(cost) - avg(ln(cost)) OVER (PARTITION BY series, kind) AS dearness
      FROM visits WHERE cost > 0 AND NOT ongoing AND start >= $start)
GROUP BY ALL
"""


@dataclass(frozen=True)
class RuledOut:
    quantity: Literal["failures"] | Mean
    subject: Subject
    cause: Cause
    rose: bool = True
    other_name: str | None = None
    """The component's other spelling."""


def of_failures(detector: Detector, shift: Shift) -> RuledOut | None:
    watched, row, subject = detector.watched, detector.rows[shift.row], detector.subject_of(shift)
    width = len(shift.shape)

    def because(cause: Cause, other: str | None = None) -> RuledOut:
        return RuledOut("failures", subject, cause, shift.rose, other)

    if subject.component and (other := _other_spelling(detector, shift)):
        return because("respelling", other)
    whole_repairs = watched.failures(~watched.rows["goes_on"].astype(bool))[row, :width]
    if shift.rose and not _holds(detector, shift, events=whole_repairs, z=_AS_SURE_AS_AN_ALERT_Z):
        return because("split rows")
    by_km = failure_rates(watched, _relative_pace(watched.km_an_hour)).exposure[row, :width]
    if not _holds(detector, shift, exposure=by_km * _taken_out(detector, shift)):
        return because("traffic")
    if shift.rose and _rose_as_fast_before(detector, shift):
        return because("ageing")
    return because("winter") if shift.rose and _is_the_winter(detector, shift) else None


def _is_the_winter(detector: Detector, shift: Shift) -> bool:
    """Whether the rise goes once the months of one winter may be as hard as the rest of the fleet found them."""
    scan, months = detector.scan, np.arange(len(shift.shape)) + detector.watched.first_month.number
    winters = [
        1.0 * (np.isin((months - 1) % 12 + 1, cold) & ((months + 5) // 12 == year))
        for year in np.unique((months[shift.shape > 0] + 5) // 12)
        for cold in _WINTERS
    ]
    if shift.row == 0 and detector.subject_of(shift).component:
        return False
    others = scan.events[0] - scan.events[shift.row] * bool(shift.row)
    tried = (scan.retest(0, cold, events=others.clip(0)) for cold in winters if cold @ shift.shape)
    winter = max(tried, key=lambda one: one.z, default=None)
    # The winter must account for the months about as well as the rise does.
    least_z = _HARD_WINTER_Z if shift.row else shift.z - 0.3
    if winter is None or winter.z < least_z or winter.ratio > _HARDEST_WINTER:
        return False
    # Where the other parts vouch for the winter, what is left must be an alert by itself.
    exposure = scan.exposure[shift.row] * winter.ratio**winter.shape
    return not _holds(
        detector, shift, exposure=exposure, z=_AS_SURE_AS_AN_ALERT_Z if shift.row else _OUTLASTS_Z
    )


def of_a_mean(detector: Detector, name: Mean, shift: Shift) -> RuledOut | None:
    watched, subject = detector.watched, detector.subject_of(shift)
    before = watched.within(detector.rows[shift.row]) & (
        watched.rows["month"] < len(shift.shape) - shift.months
    )
    if name == "waiting" and (watched.rows[name][before] > 0).sum() <= 0.02 * before.sum():
        return RuledOut(name, subject, "recording")
    # Where planned visits have no costs, a rise that the years before had too is all that shows of prices.
    return (
        RuledOut(name, subject, "inflation")
        if name == "cost" and _rose_as_fast_before(detector, shift)
        else None
    )


def _rose_as_fast_before(detector: Detector, shift: Shift) -> bool:
    """Whether the whole fleet's earlier years had a trend, and the change goes once the trend may be steep."""
    return detector.scan.earlier_trend(0, shift.shape) > 2 and not _holds(
        detector, shift, trend_a_year=0.15, z=_OUTLASTS_Z
    )


def is_another_mix(watched: Watched, name: Mean) -> bool:
    """For a mean that shows no change when like is set against like: whether it does when all are taken together."""
    plain = mean_sizes(watched, name, like_with_like=False)
    if not is_testable(plain.exposure)[0]:
        return False
    scan = Scan(plain.events[:1], plain.exposure[:1], plain.trend_a_year, plain.wave)
    shift, like = scan.shifts([0]).get(0), mean_sizes(watched, name)
    if not (shift and shift.chance < 0.005 and shift.ratio**plain.power > _HOLDS_RATIO):
        return False
    return scan.retest(0, shift.shape, events=like.events[0], exposure=like.exposure[0]).z < 1.5


def _holds(
    detector: Detector,
    shift: Shift,
    *,
    events: Floats | None = None,
    exposure: Floats | None = None,
    trend_a_year: float | None = None,
    z: float = _HOLDS_Z,
) -> bool:
    again = detector.scan.retest(
        shift.row, shift.shape, events=events, exposure=exposure, trend_a_year=trend_a_year
    )
    sign = 1 if shift.rose else -1
    is_sure = sign * again.z >= min(z, 0.9 * abs(shift.z))
    return is_sure and bool(again.ratio ** (sign * detector.quantity.power) >= _HOLDS_RATIO)


def _taken_out(detector: Detector, shift: Shift) -> Floats:
    """The changes already told, as a factor of each month's exposure."""
    return np.asarray(
        detector.scan.exposure[shift.row] / detector.quantity.exposure[detector.rows[shift.row]].clip(1e-12)
    )


def _relative_pace(km_an_hour: Floats) -> Floats:
    """Against each series' mean. A month whose distance is unknown ran as usual."""
    known = np.isfinite(km_an_hour)
    mean = np.where(known, km_an_hour, 0).sum(axis=1, keepdims=True) / known.sum(axis=1, keepdims=True).clip(
        1
    )
    return np.where(known & (mean > 0), km_an_hour / mean.clip(1e-12), 1).clip(0.01)


def _other_spelling(detector: Detector, shift: Shift) -> str | None:
    """One name rose from next to nothing while others fell to it, and together they are as before."""
    watched, quantity, subject = detector.watched, detector.quantity, detector.subject_of(shift)
    late = shift.shape >= 1 / 3
    periods = np.array([shift.shape == 0, late], dtype=float).T
    seen, exposed = quantity.events @ periods, quantity.exposure @ periods
    now, before = seen[:, 1], seen[:, 0] * exposed[:, 1] / exposed[:, 0].clip(1e-12)
    own = detector.rows[shift.row]
    (high, low), (its_high, its_low) = ((now, before), (before, now))[:: 1 if shift.rose else -1]
    if low[own] > _NEXT_TO_NOTHING * high[own]:
        return None
    alike = np.array(
        [
            one.component not in (None, subject.component) and subject.series in (None, one.series)
            for one in watched.subjects
        ]
    )
    opposite = np.where(
        alike & (its_low <= _NEXT_TO_NOTHING * its_high) & (its_high >= 3), its_high - its_low, 0
    )
    # A component that several series have stands both by itself and within each.
    by_name: dict[str | None, float] = {}
    for row in np.flatnonzero(opposite):
        name = watched.subjects[row].component
        by_name[name] = max(by_name.get(name, 0), opposite[row])
    is_made_up = sum(by_name.values()) >= 0.4 * (high[own] - low[own]) > 0
    return max(by_name, key=by_name.__getitem__) if is_made_up else None


def prices(analysis: Analysis, watched: Watched) -> Floats:
    """An index for each month, smoothed and never falling. It is 1 where planned visits have no costs."""
    found = analysis.query(_PRICES, {"start": watched.first_month.start})
    total, visits = (
        np.bincount(found["month"].to_numpy(int), found[name].to_numpy(float), watched.width)
        for name in ("total", "visits")
    )
    if not visits.any():
        return np.ones(watched.width)
    around = [1, 2, 3, 2, 1]
    index = np.exp(np.convolve(total, around)[2:-2] / (np.convolve(visits, around)[2:-2] + 3))
    return never_falling(index, visits + 1e-3)
