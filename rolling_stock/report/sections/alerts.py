"""What has changed, what only seems to have, and what became of last month's alerts."""

from collections.abc import Iterator

from rolling_stock.analysis import Analysis
from rolling_stock.analysis.diagnosis.alerts import Alert, Alerts, FollowUp
from rolling_stock.analysis.diagnosis.dull_causes import RuledOut
from rolling_stock.analysis.diagnosis.watched import Subject
from rolling_stock.language.text import Text, first_few, sentences, tr, trn
from rolling_stock.plugin_api.blocks import BarChart, Bars, Block, Column, Finding, Line, LineChart, Table

TOLD = 5
"""So many alerts are told in full. They are the section's first blocks."""
_CHARTED = 3
_UNITS_NAMED = 5
_KINDS = {
    "rise": tr("more failures"),
    "fall": tr("fewer failures"),
    "after-repair": tr("failures follow this repair"),
    "repairer": tr("failures follow their repairs"),
    "repair-time": tr("repairs take longer"),
    "waiting": tr("longer waiting"),
    "cost": tr("repairs cost more"),
}
_CHART_TITLES = {
    "repair-time": tr("hours of one repair"),
    "waiting": tr("hours of waiting for one repair"),
    "cost": tr("cost of one repair"),
}
_DULL_CAUSES = {
    "traffic": tr("the distance run explains it"),
    "split rows": tr("one repair is now written in several rows"),
    "winter": tr("it is within what a hard winter does"),
    "ageing": tr("the years before rose as fast"),
    "mix": tr("other components came in, and like repairs are as before"),
    "inflation": tr("prices in general explain it"),
    "recording": tr("waiting has only begun to be recorded"),
}


def alerts_data(found: Alerts) -> list[dict[str, object]]:
    return [
        {
            "kind": alert.kind,
            "series": alert.subject.series,
            "component": alert.subject.component,
            "repairer": alert.subject.repairer,
            "since": str(alert.since),
            "repair_kind": alert.repair_kind,
            "observed": alert.observed,
            "expected": alert.expected,
            "units": [
                {"series": series, "unit": unit}
                for series, unit in (alert.circumstances.few_units if alert.circumstances else ())
            ],
        }
        for alert in found.raised
    ]


def alert_blocks(analysis: Analysis, found: Alerts) -> list[Block]:
    blocks: list[Block] = [_finding(analysis, alert) for alert in found.raised[:TOLD]]
    if untold := [in_brief(analysis, alert) for alert in found.raised[TOLD:]]:
        blocks.append(Finding(tr("Further alerts: {alerts}.", alerts=first_few(untold, TOLD))))
    blocks += [_follow_up(analysis, one) for one in found.follow_ups[:TOLD]]
    blocks += [_ruled_out(analysis, one) for one in found.ruled_out[:TOLD]]
    if not found.raised:
        return blocks or [Finding(_calm(found))]
    charted = found.raised[:_CHARTED]
    # Bar charts come in one size, and their neighbours must match it.
    small = all(alert.history for alert in charted)
    charts = [_chart(analysis, alert, small) for alert in charted[: _CHARTED if small else 2]]
    return [*blocks, *charts, _table(analysis, found)]


def in_brief(analysis: Analysis, alert: Alert) -> Text:
    if alert.subject == Subject():
        return tr("{change} in the whole fleet", change=_KINDS[alert.kind])
    return tr("{what}, {change}", what=_title(analysis, alert), change=_KINDS[alert.kind])


def _calm(found: Alerts) -> Text:
    if found.usual_failures and found.repairs_tested:
        return tr("No marked change in failure rates is found, and no jump in failures after a repair.")
    if found.usual_failures:
        return tr("No marked change in failure rates is found.")
    return tr(
        "Changes in failure rates cannot be judged yet: that takes nine months of log and five failures of one sort."
    )


def subject_name(analysis: Analysis, subject: Subject) -> Text:
    series = subject.series and analysis.catalog.label(subject.series)
    if not (part := subject.repairer or subject.component):
        return series or tr("The whole fleet")
    what = tr("“{component}”", component=part)
    return tr("{what} ({series})", what=what, series=series) if series else what


def _title(analysis: Analysis, alert: Alert) -> Text:
    if alert.repair_kind is None:
        return subject_name(analysis, alert.subject)
    name = alert.subject.series or ""
    series = analysis.catalog.get(name)
    kind: Text = series.kind_label(alert.repair_kind) if series else alert.repair_kind
    if alert.subject.repairer:
        kind = tr("{kind} at “{repairer}”", kind=kind, repairer=alert.subject.repairer)
    return tr("{what} ({series})", what=kind, series=analysis.catalog.label(name)) if name else kind


def _finding(analysis: Analysis, alert: Alert) -> Finding:
    text = sentences([_statement(analysis, alert), *_circumstances(analysis, alert)])
    if alert.kind == "fall":
        return Finding(text)
    return Finding(
        text, "action", hours_at_stake=alert.hours_a_month, money_at_stake=alert.money_a_month, news=True
    )


def _statement(analysis: Analysis, alert: Alert) -> Text:
    values: dict[str, object] = {"what": _title(analysis, alert), "since": alert.since}
    values |= {"observed": alert.observed, "expected": alert.expected}
    return {
        "fall": tr(
            "{what}: fewer failures since the start of {since}, {observed:,d} against {expected:,.1f} expected. "
            "If nothing was improved, check that they are still recorded.",
            **values,
        ),
        "rise": tr(
            "{what}: find out why failures have risen. Since the start of {since}: {observed:,d} "
            "against {expected:,.1f} expected.",
            **values,
        ),
        "after-repair": trn(
            "{what}: check the quality of this repair. Failures within {count} day after it, since the start of "
            "{since}: {observed:,d} against {expected:,.1f} at the same units' later rate.",
            "{what}: check the quality of this repair. Failures within {count} days after it, since the start of "
            "{since}: {observed:,d} against {expected:,.1f} at the same units' later rate.",
            alert.days or 0,
            **values,
        ),
        "repairer": trn(
            "{what}: check the quality of their work. Failures within {count} day after it, since the start of "
            "{since}: {observed:,d} against {expected:,.1f} after like repairs by others.",
            "{what}: check the quality of their work. Failures within {count} days after it, since the start of "
            "{since}: {observed:,d} against {expected:,.1f} after like repairs by others.",
            alert.days or 0,
            **values,
        ),
        "repair-time": tr(
            "{what}: find out why repairs take longer. Since the start of {since}: {observed:,.1f} h each, "
            "where like repairs took {expected:,.1f} h.",
            **values,
        ),
        "waiting": tr(
            "{what}: find out why repairs wait longer. Since the start of {since}: {observed:,.1f} h each, "
            "where like repairs waited {expected:,.1f} h.",
            **values,
        ),
        "cost": tr(
            "{what}: find out why repairs cost more. Since the start of {since}: {observed:money} each, "
            "where like repairs cost {expected:money}.",
            **values,
        ),
    }[alert.kind]


def _circumstances(analysis: Analysis, alert: Alert) -> Iterator[Text]:
    if alert.is_drift:
        yield tr("The change has come gradually.")
    if alert.interval:
        yield tr(
            "That is {low:.1f} to {high:.1f} times as many.", low=alert.interval[0], high=alert.interval[1]
        )
    if not (around := alert.circumstances):
        return
    if around.cause:
        yield tr(
            "The cause that has grown is “{cause}”: {failures:,d} of them.",
            cause=around.cause[0],
            failures=around.cause[1],
        )
    if around.few_units:
        labels = [analysis.catalog.unit_label(*unit) for unit in around.few_units]
        yield tr("Most of the rise is on {units}.", units=first_few(labels, _UNITS_NAMED))
    else:
        yield tr("Units affected: {units:,d}.", units=around.units_failed)
    if alert.continued:
        yield tr("Still high after last month's alert.")
    if analysis.months_covered(None) <= 12:
        yield tr("The log is too short to rule out the season.")


def _ruled_out(analysis: Analysis, one: RuledOut) -> Finding:
    kind = one.quantity if one.quantity != "failures" else "rise" if one.rose else "fall"
    why = _DULL_CAUSES.get(one.cause) or tr("it seems to be another name for “{other}”", other=one.other_name)
    what = subject_name(analysis, one.subject)
    return Finding(
        tr("{what}: {change}, but this is no alert, since {why}.", what=what, change=_KINDS[kind], why=why)
    )


def _follow_up(analysis: Analysis, one: FollowUp) -> Finding:
    states = {
        "continues": tr("still high"),
        "ended": tr("back to normal"),
        "unclear": tr("too early to call it normal"),
    }
    text = tr(
        "{what}, last month's alert: {state}. Failures this month: {observed:,d} against {expected:,.1f} expected.",
        what=subject_name(analysis, one.subject),
        state=states[one.course],
        observed=one.observed,
        expected=one.expected,
    )
    return Finding(text, "good" if one.course == "ended" else "warning")


def _chart(analysis: Analysis, alert: Alert, small: bool) -> Block:
    what, labels = _title(analysis, alert), [tr("Recorded"), tr("Expected")]
    if not alert.history:
        bars = [Bars(tr("Failures"), [alert.observed, alert.expected])]
        return BarChart(tr("{what}: failures after the repair", what=what), labels, bars, format=",.0f")
    months, observed, expected = zip(*alert.history, strict=True)
    lines = [Line(labels[0], months, observed), Line(labels[1], months, expected, style="dashed")]
    title = tr("{place}: {cause}", place=what, cause=_CHART_TITLES.get(alert.kind, tr("failures a month")))
    return LineChart(title, lines, y_from_zero=True, small=small)


def _table(analysis: Analysis, found: Alerts) -> Table:
    columns = [
        Column(tr("Alert")),
        Column(tr("Concerns")),
        Column(tr("First month")),
        Column(tr("Recorded"), ",.1f", "measured"),
        Column(tr("Expected"), ",.1f", "estimated"),
    ]
    rows = [
        [_KINDS[one.kind], _title(analysis, one), one.since, one.observed, one.expected]
        for one in found.raised
    ]
    return Table(tr("All alerts"), columns, rows, limit=0)
