"""What has changed: failures, the time, waiting and cost of repairs, and the repairs that failures follow."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from rolling_stock.analysis import Analysis
from rolling_stock.analysis.diagnosis import dull_causes
from rolling_stock.analysis.diagnosis.circumstances import Circumstances, circumstances_of
from rolling_stock.analysis.diagnosis.detector import Detector
from rolling_stock.analysis.diagnosis.dull_causes import RuledOut
from rolling_stock.analysis.diagnosis.quantities import (
    MEANS,
    Mean,
    failure_rates,
    like_means,
    like_repairs,
    mean_sizes,
)
from rolling_stock.analysis.diagnosis.repairers import PoorRepairer, poor_repairers
from rolling_stock.analysis.diagnosis.watched import Subject, Watched
from rolling_stock.domain.month import Month
from rolling_stock.stats.arrays import Floats
from rolling_stock.stats.monitoring.shifts import Course, Shift, course

# These make up a report's allowance for any false alert that calls for action.
_RISE_CHANCE, _MEAN_CHANCE, _AFTER_REPAIR_CHANCE, _REPAIRER_CHANCE = 0.022, 0.0025, 0.008, 0.004
_FALL_CHANCE = 0.04
_LEAST_AFTER_REPAIR_RATIO = 1.3
_NOTED_INFLATION = 1.1
# A drift's mean shows half of its end. Less than that comes from a change in the small repairs alone.
_LEAST_SHOWN_EXCESS = 0.075
CHARTED_MONTHS = 24

Kind = Literal["rise", "repairer", "after-repair", "repair-time", "waiting", "cost", "fall"]
History = Sequence[tuple[Month, float, float]]
"""What was observed and what was expected. NaN where the log says nothing."""


@dataclass(frozen=True)
class Alert:
    kind: Kind
    subject: Subject
    since: Month
    observed: float
    expected: float
    """Failures, or means for one repair."""
    hours_a_month: float | None = None
    """What the excess costs, as does `money_a_month`."""
    money_a_month: float | None = None
    is_drift: bool = False
    repair_kind: str | None = None
    days: int | None = None
    interval: tuple[float, float] | None = None
    circumstances: Circumstances | None = None
    continued: bool = False
    """Whether last month's report had this rise too, and this month's own count is still high."""
    history: History = ()


@dataclass(frozen=True)
class FollowUp:
    """Last month's rise, unless an alert tells that it goes on, with this month's failures."""

    subject: Subject
    course: Course
    observed: float
    expected: float


@dataclass(frozen=True)
class Alerts:
    raised: Sequence[Alert]
    """Gravest first."""
    ruled_out: Sequence[RuledOut]
    follow_ups: Sequence[FollowUp]
    usual_failures: History
    """The fleet's, outside damage apart. Empty where the rates cannot be tested."""
    dispersion: float
    repairs_tested: bool


def find_alerts(analysis: Analysis) -> Alerts:
    watched = Watched(analysis)
    rates = Detector(watched, failure_rates(watched))
    found = [
        *_of_failures(analysis, rates),
        *(one for name in MEANS for one in _of_a_mean(analysis, watched, name)),
    ]
    alerts, ruled_out = (
        [one for one in found if isinstance(one, Alert)],
        [one for one in found if isinstance(one, RuledOut)],
    )
    alerts = [one for one in alerts if not any(_overtakes(other, one) for other in alerts)]
    follow_ups = list(_follow_ups(rates))
    for at, alert in enumerate(alerts):
        if alert.kind == "rise" and (
            same := [one for one in follow_ups if _overlap(one.subject, alert.subject)]
        ):
            alerts[at] = replace(alert, continued=any(one.course == "continues" for one in same))
            follow_ups = [one for one in follow_ups if one not in same]
    poor = list(poor_repairers(analysis, watched, _REPAIRER_CHANCE))
    repairs = analysis.failures_after_repairs().dropna(subset="p_value")
    alerts += [*(_of_a_repairer(analysis, one) for one in poor), *_after_repairs(analysis, repairs, poor)]
    usual = (
        _history(watched, rates.scan.events[0], _usual_of_the_fleet(rates, alerts)) if rates.can_tell else ()
    )
    dispersion = float(rates.scan.scatter.dispersion[0]) if rates.can_tell else 1.0
    return Alerts(sorted(alerts, key=_gravity), ruled_out, follow_ups, usual, dispersion, not repairs.empty)


def _gravity(alert: Alert) -> tuple[float, ...]:
    order = {"rise": 0, "repairer": 1, "after-repair": 1, "fall": 3}.get(alert.kind, 2)
    stakes = (alert.hours_a_month, alert.money_a_month, abs(alert.observed - alert.expected))
    return order, *(-(stake or 0) for stake in stakes)


def _overlap(one: Subject, other: Subject) -> bool:
    return all(
        None in pair or pair[0] == pair[1]
        for pair in ((one.series, other.series), (one.component, other.component))
    )


def _overtakes(later: Alert, earlier: Alert) -> bool:
    """Of a rise and a fall in one thing, only the later is news."""
    is_same = later.subject.component == earlier.subject.component and _overlap(
        later.subject, earlier.subject
    )
    return is_same and {later.kind, earlier.kind} == {"rise", "fall"} and later.since > earlier.since


def _usual_of_the_fleet(rates: Detector, alerts: Sequence[Alert]) -> Floats:
    """Without the changes that were found, and with none that was not."""
    if any(one.kind in ("rise", "fall") for one in alerts):
        factor = rates.quantity.exposure[0] / rates.scan.exposure[0].clip(1e-12)
        return np.asarray(rates.scan.retest(0, 0 * factor).usual * factor)
    return rates.scan.retest(0, 0 * rates.quantity.exposure[0], exposure=rates.quantity.exposure[0]).usual


def _history(watched: Watched, seen: Floats, usual: Floats) -> History:
    months = range(max(0, watched.width - CHARTED_MONTHS), watched.width)
    seen, usual = (np.where(usual > 0, one, np.nan) for one in (seen, usual))
    return [(watched.first_month.shifted(at), seen[at], usual[at]) for at in months]


def _of_failures(analysis: Analysis, detector: Detector) -> Iterator[Alert | RuledOut]:
    respelt: set[str | None] = set()
    for shift in detector.changes(_RISE_CHANCE, _FALL_CHANCE):
        if detector.subject_of(shift).component in respelt:
            detector.dismiss(shift)
            continue
        if dull := dull_causes.of_failures(detector, shift):
            if dull.other_name:
                respelt |= {dull.subject.component, dull.other_name}
                detector.dismiss(shift)
            yield dull
            continue
        subject, since, seen = (
            detector.subject_of(shift),
            analysis.month.shifted(1 - shift.months),
            detector.scan.events[shift.row],
        )
        observed, expected = round(seen[-shift.months :].sum()), float(shift.usual[-shift.months :].sum())
        alert = Alert(
            "fall",
            subject,
            since,
            observed,
            expected,
            is_drift=shift.is_drift,
            history=_history(detector.watched, seen, shift.usual),
        )
        if shift.rose:
            around = circumstances_of(analysis, subject, since, observed - expected)
            alert = _priced(analysis, replace(alert, kind="rise", circumstances=around))
        yield alert


def _of_a_mean(analysis: Analysis, watched: Watched, name: Mean) -> Iterator[Alert | RuledOut]:
    if not (watched.rows[name] > 0).any():
        return
    sizes = mean_sizes(watched, name)
    prices = dull_causes.prices(analysis, watched) if name == "cost" else np.ones(watched.width)
    detector = Detector(watched, replace(sizes, exposure=sizes.exposure * prices ** (1 / sizes.power)))
    is_calm = True
    for shift in detector.changes(_MEAN_CHANCE):
        is_calm = False
        if found := dull_causes.of_a_mean(detector, name, shift) or _in_its_own_units(
            analysis, detector, name, shift
        ):
            yield found
    if is_calm and detector.can_tell and prices[-1] > _NOTED_INFLATION * prices[-13:][0]:
        yield RuledOut(name, watched.subjects[0], "inflation")
    elif is_calm and name != "waiting" and dull_causes.is_another_mix(watched, name):
        yield RuledOut(name, watched.subjects[0], "mix")


def _in_its_own_units(analysis: Analysis, detector: Detector, name: Mean, shift: Shift) -> Alert | None:
    """What is expected is what like repairs took in the two years before."""
    watched, first = detector.watched, detector.watched.width - shift.months
    values, month = watched.rows[name], watched.rows["month"].astype(np.intp)
    own = watched.within(detector.rows[shift.row]) & np.isfinite(values)
    usual = like_means(
        like_repairs(watched), values, own & (month < first) & (month >= first - CHARTED_MONTHS)
    )
    own &= np.isfinite(usual)
    repairs, seen, expected = (
        np.bincount(month[own], one[own], watched.width) for one in (np.ones(len(own)), values, usual)
    )
    count, excess = repairs[first:].sum(), (seen - expected)[first:].sum()
    if excess <= _LEAST_SHOWN_EXCESS * expected[first:].sum():
        return None
    since = analysis.month.shifted(1 - shift.months)
    stake = float(excess) / analysis.coverage.months(since, analysis.month)
    return Alert(
        name,
        detector.subject_of(shift),
        since,
        float(seen[first:].sum() / count),
        float(expected[first:].sum() / count),
        hours_a_month=None if name == "cost" else stake,
        money_a_month=stake if name == "cost" else None,
        is_drift=shift.is_drift,
        history=_history(watched, seen / repairs.clip(1), expected / repairs.clip(1)),
    )


def _follow_ups(now: Detector) -> Iterator[FollowUp]:
    """Last month's rises are found again from the months up to it."""
    if not now.can_tell:
        return
    before = Detector(now.watched, now.quantity.until(now.watched.width - 1))
    for shift in before.changes(_RISE_CHANCE, _FALL_CHANCE):
        rows = np.flatnonzero(now.rows == before.rows[shift.row])
        if shift.rose and rows.size and not dull_causes.of_failures(before, shift):
            row, exposure = int(rows[0]), now.quantity.exposure[before.rows[shift.row]]
            # The new month is left out, so that what it is set against does not follow it.
            unseen = np.append(exposure[:-1], exposure[-1] * 1e-6)
            events = np.append(now.scan.events[row, :-1], 0)
            usual = (
                now.scan.retest(row, np.append(shift.shape, 1), events=events, exposure=unseen).usual[-1]
                * 1e6
            )
            observed = float(now.scan.events[row, -1])
            yield FollowUp(
                before.subject_of(shift), course(shift.ratio, observed, usual), observed, float(usual)
            )


def _of_a_repairer(analysis: Analysis, one: PoorRepairer) -> Alert:
    series, kind = one.kinds[0] if len(one.kinds) == 1 else (None, None)
    alert = Alert("repairer", Subject(series, repairer=one.name), one.since, one.observed, one.expected)
    return _priced(analysis, replace(alert, repair_kind=kind, days=one.days, interval=one.interval))


def _after_repairs(
    analysis: Analysis, repairs: pd.DataFrame, poor: Sequence[PoorRepairer]
) -> Iterator[Alert]:
    """A kind that one repairer does badly is that repairer's alert."""
    blamed = {kind for one in poor for kind in one.kinds}
    sure = repairs["p_value"] * len(repairs) < _AFTER_REPAIR_CHANCE
    large = repairs["observed"] >= _LEAST_AFTER_REPAIR_RATIO * repairs["expected"]
    for row in repairs[sure & large].to_dict("records"):
        if (row["series"], row["kind"]) not in blamed:
            alert = Alert(
                "after-repair",
                Subject(row["series"]),
                Month.of(row["since"]),
                round(row["observed"]),
                row["expected"],
            )
            yield _priced(analysis, replace(alert, repair_kind=row["kind"], days=int(row["days"])))


def _priced(analysis: Analysis, alert: Alert) -> Alert:
    """At what such a failure has taken over the last year, or since the alert began if that is longer."""
    covered = analysis.coverage.months(alert.since, analysis.month)
    months = max(12, analysis.month.months_after(alert.since) + 1)
    each = analysis.failure_cost(alert.subject.series, alert.subject.component, months)
    excess = (alert.observed - alert.expected) / covered
    hours, money = (value * excess if value else None for value in (each.hours, each.money))
    return replace(alert, hours_a_month=hours, money_a_month=money)
