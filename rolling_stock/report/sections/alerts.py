"""What has changed, and what became of last month's alerts."""

from collections.abc import Iterator

from rolling_stock.analysis import Analysis
from rolling_stock.analysis.diagnosis.alerts import Alert, Alerts, FollowUp
from rolling_stock.analysis.diagnosis.watched import Subject
from rolling_stock.language.text import Text, first_few, tr, trn
from rolling_stock.plugin_api.blocks import BarChart, Bars, Block, Column, Finding, Line, LineChart, Table

_CHARTED = 3
_TOLD = 5
_UNITS_NAMED = 5


def alerts_data(found: Alerts) -> list[dict[str, object]]:
    return [
        {
            "kind": alert.kind,
            "series": alert.subject.series,
            "component": alert.subject.component,
            "since": str(alert.since),
            "repair_kind": alert.repair_kind,
            "observed": alert.observed,
            "expected": alert.expected,
            "units": [{"series": series, "unit": unit} for series, unit in alert.few_units],
        }
        for alert in found.raised
    ]


def alert_blocks(analysis: Analysis, found: Alerts) -> list[Block]:
    blocks: list[Block] = [_finding(analysis, alert) for alert in found.raised[:_TOLD]]
    if untold := [_title(analysis, alert) for alert in found.raised[_TOLD:]]:
        blocks.append(Finding(tr("Further alerts: {alerts}.", alerts=first_few(untold, _TOLD))))
    blocks += [_follow_up(analysis, one) for one in found.follow_ups[:_TOLD]]
    if not found.raised:
        return blocks or [Finding(_calm(found))]
    charted = found.raised[:_CHARTED]
    # Bar charts come in one size, and their neighbours must match it.
    small = all(alert.kind != "after-repair" for alert in charted)
    return [*blocks, *(_chart(analysis, alert, small) for alert in charted), _table(analysis, found)]


def _calm(found: Alerts) -> Text:
    if found.rates_tested and found.repairs_tested:
        return tr("No marked change in failure rates is found, and no jump in failures after a repair.")
    if found.rates_tested:
        return tr("No marked change in failure rates is found.")
    return tr(
        "Changes in failure rates cannot be judged yet: that takes nine months of log and five failures of one sort."
    )


def _name(analysis: Analysis, subject: Subject) -> Text:
    what = tr("“{component}”", component=subject.component) if subject.component else tr("All failures")
    if not subject.series:
        return what
    return tr("{what} ({series})", what=what, series=analysis.catalog.label(subject.series))


def _title(analysis: Analysis, alert: Alert) -> Text:
    if alert.repair_kind is None:
        return _name(analysis, alert.subject)
    name = alert.subject.series or ""
    series = analysis.catalog.get(name)
    kind = series.kind_label(alert.repair_kind) if series else alert.repair_kind
    return tr("{what} ({series})", what=kind, series=analysis.catalog.label(name)) if name else kind


def _finding(analysis: Analysis, alert: Alert) -> Finding:
    values: dict[str, object] = {"what": _title(analysis, alert), "since": alert.since}
    values |= {"observed": alert.observed, "expected": alert.expected}
    if alert.kind == "fall":
        text = tr(
            "{what}: fewer failures since the start of {since}, {observed:,d} against {expected:,.1f} expected. "
            "If nothing was improved, check that they are still recorded.",
            **values,
        )
        return Finding(text)
    if alert.kind == "rise":
        text = tr(
            "{what}: find out why failures have risen. Since the start of {since}: {observed:,d} "
            "against {expected:,.1f} expected.",
            **values,
        )
        for more in _circumstances(analysis, alert):
            text = tr("{sentence} {next}", sentence=text, next=more)
    else:
        text = trn(
            "{what}: check the quality of this repair. Failures within {count} day after it, since the start of "
            "{since}: {observed:,d} against {expected:,.1f} at the same units' later rate.",
            "{what}: check the quality of this repair. Failures within {count} days after it, since the start of "
            "{since}: {observed:,d} against {expected:,.1f} at the same units' later rate.",
            alert.days or 0,
            **values,
        )
    hours, money = alert.hours_a_month, alert.money_a_month
    return Finding(text, "action", hours_at_stake=hours, money_at_stake=money, news=True)


def _circumstances(analysis: Analysis, alert: Alert) -> Iterator[Text]:
    if alert.few_units:
        labels = [analysis.catalog.unit_label(*unit) for unit in alert.few_units]
        yield tr("Most of the rise is on {units}.", units=first_few(labels, _UNITS_NAMED))
    else:
        yield tr("No unit stands out; units affected: {units:,d}.", units=alert.units_failed)
    if alert.continued:
        yield tr("Still high after last month's alert.")
    if analysis.months_covered(None) <= 12:
        yield tr("The log is too short to rule out the season.")


def _follow_up(analysis: Analysis, one: FollowUp) -> Finding:
    states = {
        "continues": tr("still high"),
        "ended": tr("back to normal"),
        "unclear": tr("too early to call it normal"),
    }
    text = tr(
        "{what}, last month's alert: {state}. Failures this month: {observed:,d} against {expected:,.1f} expected.",
        what=_name(analysis, one.subject),
        state=states[one.course],
        observed=one.observed,
        expected=one.expected,
    )
    return Finding(text, "good" if one.course == "ended" else "warning")


def _chart(analysis: Analysis, alert: Alert, small: bool) -> Block:
    what, labels = _title(analysis, alert), [tr("Recorded"), tr("Expected")]
    if alert.kind == "after-repair":
        bars = [Bars(tr("Failures"), [alert.observed, alert.expected])]
        return BarChart(tr("{what}: failures after the repair", what=what), labels, bars, format=",.0f")
    months, observed, expected = zip(*alert.history, strict=True)
    lines = [Line(labels[0], months, observed), Line(labels[1], months, expected, style="dashed")]
    return LineChart(tr("{what}: failures a month", what=what), lines, y_from_zero=True, small=small)


def _table(analysis: Analysis, found: Alerts) -> Table:
    kinds = {"rise": tr("Rise"), "fall": tr("Fall"), "after-repair": tr("After a repair")}
    columns = [
        Column(tr("Alert")),
        Column(tr("Concerns")),
        Column(tr("First month")),
        Column(tr("Recorded"), ",d", "measured"),
        Column(tr("Expected"), ",.1f", "estimated"),
    ]
    rows = [
        [kinds[one.kind], _title(analysis, one), one.since, one.observed, one.expected]
        for one in found.raised
    ]
    return Table(tr("All alerts"), columns, rows, limit=0)
