"""The month's own norm in words: what the first page is handed, the evidence, and the actions."""

from collections.abc import Iterator, Sequence

from rolling_stock.plugin_api import Column, Finding, PlannedWork, Series, Table, Text, tr
from rolling_stock_plugins.ktu_schedule.estimation import Comparison
from rolling_stock_plugins.ktu_schedule.planned import Work

_ENOUGH_VISITS = 10
# An early visit now and then is how a shop evens out its load.
_EARLY_SHARE = 0.05
_EARLY, _LONGER, _WAITING = tr("Made before their window"), tr("Longer than the norm"), tr("Waiting")
_HOW: dict[Text, Text] = {_EARLY: tr("came early"), _LONGER: tr("took too long"), _WAITING: tr("had to wait")}


def marked(label: Text, assumed: bool) -> Text:
    return tr("{name} (assumed norm)", name=label) if assumed else label


def _causes(work: Work) -> list[tuple[Text, float]]:
    return [(_EARLY, work.early_hours), (_LONGER, work.longer_hours), (_WAITING, work.waiting_hours)]


def planned_work(series: Series, one: Comparison) -> PlannedWork:
    found = one.planned_work
    main = None
    if found.verdict == "missed":
        proven = {code: work for code, work in found.kinds.items() if work.is_proven(work.excess_hours)}
        kinds = found.kinds if found.total.is_over_leeway else proven or found.kinds
        suspects = [(code, *cause) for code, work in kinds.items() for cause in _causes(work)]
        code, cause, hours = max(suspects, key=lambda suspect: suspect[2])
        kind = marked(series.kind_label(code), code in one.assumed_kinds)
        work = found.kinds[code]
        text = (
            tr("{kind} of {series} {how}, as a pattern", kind=kind, series=series.label, how=_HOW[cause])
            if work.is_pattern(hours)
            else tr(
                "{kind} {how}, which is no pattern but single stays ({units})",
                kind=kind,
                how=_HOW[cause],
                units=work.worst_units(),
            )
        )
        main = (text, hours)
    total = found.total
    return PlannedWork(
        found.verdict, total.allowed_hours, total.actual_hours, _causes(total), main, found.overdue_units
    )


def work_table(pairs: Sequence[tuple[Series, Comparison]]) -> Iterator[Table]:
    kinds = [(series, one, *item) for series, one in pairs for item in one.planned_work.kinds.items()]
    rows = [
        [
            series.label,
            marked(series.kind_label(code), code in one.assumed_kinds),
            *(work.visits, work.allowed_hours, work.actual_hours, work.early_hours),
            work.longer_hours if abs(work.longer_hours) >= work.doubt_hours else None,
            *(work.waiting_hours, work.chance_hours),
        ]
        for series, one, code, work in sorted(kinds, key=lambda row: -row[3].excess_hours)
    ]
    columns = [
        Column(tr("Series")),
        Column(tr("Kind")),
        Column(tr("Visits"), ",d", "measured"),
        Column(tr("Allowed, h"), ",.1f", "norm"),
        Column(tr("Actual, h"), ",.1f", "measured"),
        *(Column(cause, "+,.1f", "measured") for cause in (_EARLY, _LONGER, _WAITING)),
        Column(tr("Usual scatter, h"), ",.1f", "estimated"),
    ]
    note = tr(
        "A visit within its window is allowed its norm downtime, and an early one a part of it. The norm is missed "
        "when a series is over a tenth above its allowance, or any kind by more than the usual scatter. Where a series "
        "states no tolerance, the window is taken as the last tenth of the interval."
    )
    if rows:
        yield Table(tr("This month's planned work by kind"), columns, rows, note=note)


def actions(series: Series, one: Comparison) -> Iterator[Finding]:
    """At most one for each cause, against a real norm: from the month, or failing that from the year."""
    if series.reference_only:
        return
    found = one.planned_work
    periods = [
        ({code: work for code, work in kinds.items() if _can_tell(code, work, one)}, kinds is found.kinds)
        for kinds in (found.kinds, found.year_kinds)
    ]
    for advise in (_shorten, _come_later, _wait_less):
        for kinds, is_month in periods:
            advice = [
                given
                for code, work in kinds.items()
                if (given := advise(work, series.kind_label(code), series.label))
            ]
            if advice:
                text, hours = max(advice, key=lambda given: given[1])
                period = (
                    tr("this month") if is_month else tr("over {months} months", months=found.year_months)
                )
                text = tr("{advice} ({period}).", advice=text, period=period)
                yield Finding(text, "action", hours_at_stake=hours if is_month else found.a_month(hours))
                break


def _can_tell(code: str, work: Work, one: Comparison) -> bool:
    return code not in one.assumed_kinds and work.visits >= _ENOUGH_VISITS


def _shorten(work: Work, kind: Text, series: Text) -> tuple[Text, float] | None:
    text = tr(
        "Shorten {kind} of {series}: it takes {over:,.1f} h longer than its norm on average",
        kind=kind,
        series=series,
        over=work.longer_hours / work.visits,
    )
    return (text, work.longer_hours) if work.is_pattern(work.longer_hours) else None


def _come_later(work: Work, kind: Text, series: Text) -> tuple[Text, float] | None:
    text = tr(
        "Check why {series} goes to {kind} early: {early:,d} of {visits:,d} visits came before their window",
        kind=kind,
        series=series,
        early=work.early_visits,
        visits=work.visits,
    )
    is_habit = work.early_hours > max(work.chance_hours, _EARLY_SHARE * work.allowed_hours)
    return (text, work.early_hours) if is_habit else None


def _wait_less(work: Work, kind: Text, series: Text) -> tuple[Text, float] | None:
    text = tr(
        "Cut the waiting for {kind} of {series}: {hours:,.1f} h a visit on average",
        kind=kind,
        series=series,
        hours=work.waiting_hours / work.visits,
    )
    return (text, work.waiting_hours) if work.is_pattern(work.waiting_hours) else None
