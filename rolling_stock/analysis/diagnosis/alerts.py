"""What has changed: components whose rate rose or fell, and repairs after which failures jump."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from rolling_stock.analysis import Analysis
from rolling_stock.analysis.diagnosis.watched import HISTORY_MONTHS, Subject, watched_counts
from rolling_stock.domain.month import Month
from rolling_stock.stats.comparison import binomial_tail, discoveries
from rolling_stock.stats.monitoring.shifts import Counts, Course, Shift, course, find_shifts, next_month

# The first two make up the 5 % chance of any false alert that calls for action.
RISE_CHANCE = 0.035
AFTER_REPAIR_CHANCE = 0.015
FALL_CHANCE = 0.01
_LEAST_AFTER_REPAIR_RATIO = 1.3
_CHARTED_MONTHS = 24

_OWN = """
kind_class = 'unplanned' AND NOT outside AND start >= $start
AND ($series::VARCHAR IS NULL OR series = $series) AND ($component::VARCHAR IS NULL OR component = $component)
"""
_UNITS = f"""
WITH failed AS (SELECT unit_id, series, count(DISTINCT start) AS failures FROM events WHERE {_OWN} GROUP BY ALL)
SELECT units.series, unit, coalesce(failures, 0) AS failures, up
FROM (SELECT unit_id, sum(up_hours) AS up FROM unit_months WHERE month >= $start GROUP BY ALL)
JOIN units USING (unit_id) LEFT JOIN failed USING (unit_id)
WHERE units.series IN (SELECT series FROM failed) AND (up > 0 OR failures > 0) ORDER BY 3 DESC, unit_id
"""


@dataclass(frozen=True)
class Alert:
    kind: Literal["rise", "fall", "after-repair"]
    subject: Subject
    since: Month
    observed: int
    expected: float
    hours_a_month: float | None = None
    """What the excess costs, as does `money_a_month`."""
    money_a_month: float | None = None
    repair_kind: str | None = None
    days: int | None = None
    units_failed: int | None = None
    few_units: Sequence[tuple[str, str]] = ()
    """The series and numbers of the units that have most of a rise, if a few do."""
    continued: bool = False
    """Whether last month's report had this rise too, and this month's own count is still high."""
    history: Sequence[tuple[Month, float, float]] = ()
    """Observed and expected failures. NaN where the log says nothing."""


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
    follow_ups: Sequence[FollowUp]
    rates_tested: bool
    repairs_tested: bool


def find_alerts(analysis: Analysis) -> Alerts:
    subjects, counts = watched_counts(analysis)
    now = _shifts(subjects, counts.part(slice(None), slice(1 - HISTORY_MONTHS, None)))
    before = _shifts(subjects, counts.part(slice(None), slice(-1))) if counts.events.shape[1] > 1 else []

    follow_ups = [
        FollowUp(subjects[one.row], course(one, *figures), *figures)
        for one in before
        if one.rose and counts.exposure[one.row, -1] > 0
        for figures in [next_month(counts, one)]
    ]
    alerts = [_of_shift(analysis, subjects, counts, one) for one in now]
    for at, alert in enumerate(alerts):
        same = [
            one for one in follow_ups if one.course == "continues" and _overlap(one.subject, alert.subject)
        ]
        if alert.kind == "rise" and same:
            alerts[at] = replace(alert, continued=True)
            follow_ups = [one for one in follow_ups if one not in same]
    repairs = analysis.failures_after_repairs().dropna(subset="p_value")
    alerts += _after_repairs(analysis, repairs)
    return Alerts(sorted(alerts, key=_gravity), follow_ups, bool(counts.testable.any()), not repairs.empty)


def _gravity(alert: Alert) -> tuple[float, ...]:
    order = ("rise", "after-repair", "fall").index(alert.kind)
    stakes = (alert.hours_a_month, alert.money_a_month, abs(alert.observed - alert.expected))
    return order, *(-(stake or 0) for stake in stakes)


def _overlap(one: Subject, other: Subject) -> bool:
    return one.component == other.component and (one == other or None in (one.series, other.series))


def _shifts(subjects: Sequence[Subject], counts: Counts) -> list[Shift]:
    """One event is told once: of its series if the others show nothing, and otherwise of the fleet."""
    found = find_shifts(counts, RISE_CHANCE, FALL_CHANCE)
    dropped: set[int] = set()
    for whole in (one for one in found if subjects[one.row].series is None):
        parts = [
            one
            for one in found
            if one is not whole
            and one.rose == whole.rose
            and _overlap(subjects[one.row], subjects[whole.row])
        ]
        if len(parts) == 1:
            seen = whole.observed - counts.events[parts[0].row, -whole.months :].sum()
            usual = whole.expected - parts[0].expected_by_month[-whole.months :].sum()
            if (seen - usual) * (1 if whole.rose else -1) < 2 * np.sqrt(max(usual, 1)):
                parts = [whole]
        dropped |= {one.row for one in parts}
    return [one for one in found if one.row not in dropped]


def _of_shift(analysis: Analysis, subjects: Sequence[Subject], counts: Counts, shift: Shift) -> Alert:
    subject, since = subjects[shift.row], analysis.month.shifted(1 - shift.months)
    shown = min(_CHARTED_MONTHS, len(shift.expected_by_month))
    known = np.where(counts.exposure[shift.row, -shown:] > 0, 1, np.nan)
    seen, usual = counts.events[shift.row, -shown:] * known, shift.expected_by_month[-shown:] * known
    history = [(analysis.month.shifted(at + 1 - shown), seen[at], usual[at]) for at in range(shown)]
    alert = Alert("fall", subject, since, round(shift.observed), shift.expected, history=history)
    if not shift.rose:
        return alert
    units = analysis.query(_UNITS, {"start": since.start, **vars(subject)})
    # A day at least, or a unit that failed at once and stood ever since would seem the worst.
    up = units["up"].clip(lower=24)
    chances = binomial_tail(units["failures"], units["failures"].sum(), up / up.sum())
    few = units[discoveries(chances, 0.05) & (units["failures"] > 1)]
    if few["failures"].sum() < (shift.observed - shift.expected) / 2:
        few = few[:0]
    named = list(zip(few["series"], few["unit"], strict=True))
    failed = int((units["failures"] > 0).sum())
    return _priced(analysis, replace(alert, kind="rise", units_failed=failed, few_units=named))


def _after_repairs(analysis: Analysis, repairs: pd.DataFrame) -> Iterator[Alert]:
    sure = repairs["p_value"] * len(repairs) < AFTER_REPAIR_CHANCE
    large = repairs["observed"] >= _LEAST_AFTER_REPAIR_RATIO * repairs["expected"]
    for row in repairs[sure & large].to_dict("records"):
        subject, since = Subject(row["series"], None), Month.of(row["since"])
        alert = Alert("after-repair", subject, since, round(row["observed"]), row["expected"])
        yield _priced(analysis, replace(alert, repair_kind=row["kind"], days=int(row["days"])))


def _priced(analysis: Analysis, alert: Alert) -> Alert:
    """At what such a failure has taken over the last year, or since the alert began if that is longer."""
    covered = analysis.coverage.months(alert.since, analysis.month)
    months = max(12, analysis.month.months_after(alert.since) + 1)
    each = analysis.failure_cost(alert.subject.series, alert.subject.component, months)
    excess = (alert.observed - alert.expected) / covered
    hours, money = (value * excess if value else None for value in (each.hours, each.money))
    return replace(alert, hours_a_month=hours, money_a_month=money)
