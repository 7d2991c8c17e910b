"""Units to look at: those that fail too often, failures that repeat, and each unit's month."""

from collections.abc import Iterator

import pandas as pd

from rolling_stock.analysis import Analysis
from rolling_stock.analysis.diagnosis.alerts import Alerts
from rolling_stock.analysis.diagnosis.peers import UNIT_WINDOW_MONTHS, WINDOW_MONTHS
from rolling_stock.analysis.diagnosis.repeats import REPEAT_DAYS, month_repeats, repeat_excess
from rolling_stock.analysis.diagnosis.watched import Subject
from rolling_stock.language.text import Text, first_few, sentences, tr, trn
from rolling_stock.plugin_api.blocks import (
    Block,
    Calendar,
    CalendarEntry,
    Column,
    Finding,
    Heading,
    Look,
    Table,
)
from rolling_stock.report.sections.alerts import subject_name
from rolling_stock.report.sections.indicator_tables import indicator_table, unit_labels

_KEYS = ("failures", "unplanned_hours", "planned_hours", "up_hours", "ktu", "failure_rate_per_1000h")
_UNITS_NAMED = 5
_CALENDAR_UNITS = 30
_STATES = {"planned": tr("Planned repair"), "unplanned": tr("Unplanned repair"), "storage": tr("Storage")}
_LOOKS: dict[str, Look] = {"planned": "plain", "unplanned": "solid", "storage": "dashed"}
_LONGEST_KIND = 60

_STAYS = """
WITH stays AS (
    SELECT unit_id, kind_class, kind, start, finish FROM spans WHERE finish > $start
    UNION
    SELECT unit_id, kind_class, kind, start, finish FROM events
    WHERE start >= $start AND (finish IS NULL OR finish = start)
)
SELECT unit_id, series, unit, kind_class::VARCHAR AS kind_class, kind, greatest(start, $start) AS start, finish
FROM stays JOIN units USING (unit_id) WHERE list_contains($states, kind_class::VARCHAR) ORDER BY ALL
"""

_WORST_COMPONENTS = """
SELECT unit_id, component FROM events
WHERE kind_class = 'unplanned' AND component IS NOT NULL AND start >= $start
  AND unit_id IN (SELECT unnest($units::INTEGER[]))
GROUP BY unit_id, component
QUALIFY row_number() OVER (PARTITION BY unit_id ORDER BY count(DISTINCT start) DESC, component) = 1
"""


def unit_blocks(analysis: Analysis, failers: pd.DataFrame, alerts: Alerts) -> list[Block]:
    units = analysis.indicators("unit").sort_values(
        ["unplanned_hours", "failures", "planned_hours"], ascending=False, kind="stable"
    )
    return [
        *_failers(analysis, failers),
        *_repeats(analysis, any(one.kind == "repairer" and one.days == REPEAT_DAYS for one in alerts.raised)),
        Heading(tr("Each unit's month"), appendix=True),
        *_stays(analysis, units),
        indicator_table(
            tr("Each unit's month"), tr("Unit"), unit_labels(analysis, units), units, _KEYS, limit=10
        ),
    ]


def _failers(analysis: Analysis, failers: pd.DataFrame) -> Iterator[Block]:
    if failers.empty:
        yield Finding(tr("No unit can be shown to fail more than the rest of its series."))
        return
    since = analysis.since(UNIT_WINDOW_MONTHS)
    months = analysis.coverage.months(since, analysis.month)
    labels = unit_labels(analysis, failers)
    advice = trn(
        "Find out why {count} unit keeps failing: {units}. Failures since the start of {since}: {failures:,d}, "
        "against {expected:,.0f} at the rate of the rest of the series.",
        "Find out why {count} units keep failing: {units}. Failures since the start of {since}: {failures:,d}, "
        "against {expected:,.0f} at the rate of the rest of the series.",
        len(labels),
        units=first_few(labels, _UNITS_NAMED),
        since=since,
        failures=failers["failures"].sum(),
        expected=failers["expected_failures"].sum(),
    )
    yield Finding(advice, "action", hours_at_stake=failers["excess_hours"].sum() / months or None)
    period = {"start": since.start, "units": failers["unit_id"].tolist()}
    worst = analysis.query(_WORST_COMPONENTS, period).set_index("unit_id")["component"]
    columns = [
        Column(tr("Unit")),
        Column(tr("Failures"), ",d"),
        Column(tr("Expected"), ",.1f"),
        Column(tr("Extra downtime, h"), ",.0f"),
        Column(tr("Fails most")),
    ]
    figures = failers[["failures", "expected_failures", "excess_hours"]].itertuples(index=False)
    yield Table(
        tr(
            "Units that fail more than their series, since the start of {since}",
            since=since,
        ),
        columns,
        [
            (label, *row, worst.get(id))
            for label, row, id in zip(labels, figures, failers["unit_id"], strict=True)
        ],
        note=tr("On average, no more than one in twenty units named this way is there by bad luck alone."),
        limit=5,
    )
    if not analysis.query("FROM units WHERE NOT registered LIMIT 1").empty:
        yield Finding(
            tr(
                "Units outside the register are taken to have worked all the time. If some stood idle or joined "
                "late, the others look worse than they are."
            )
        )


def _repeats(analysis: Analysis, is_explained: bool) -> Iterator[Block]:
    """Comebacks that a repairer's alert explains are no second action."""
    if analysis.coverage.dating == "month":
        return
    if (excess := repeat_excess(analysis)) and not is_explained:
        advice: Text = tr(
            "Find out why faults come back. Failures that came back within {days} days, since the start of {since}: "
            "{repeats:,d}, where chance explains {expected:,.0f}.",
            days=REPEAT_DAYS,
            since=analysis.since(WINDOW_MONTHS),
            repeats=excess.repeats,
            expected=excess.expected,
        )
        if excess.subject != Subject():
            part = subject_name(analysis, excess.subject)
            advice = sentences([advice, tr("Nearly all of the excess is in {part}.", part=part)])
        months = analysis.coverage.months(analysis.since(WINDOW_MONTHS), analysis.month)
        hours = excess.excess_hours and excess.excess_hours / months
        yield Finding(advice, "action", hours_at_stake=hours)
    repeats = month_repeats(analysis)
    if repeats.empty:
        yield Finding(
            tr("No failure this month came within {days} days of that part's repair.", days=REPEAT_DAYS)
        )
        return
    dates_only = repeats["start"].dt.normalize().equals(repeats["start"])
    yield Table(
        tr("Failures within {days} days of a repair, this month", days=REPEAT_DAYS),
        [
            *(Column(title) for title in (tr("Unit"), tr("Component"), tr("Failed"), tr("After"))),
            Column(tr("Days after"), ".1f"),
            Column(tr("Downtime, h"), ",.1f"),
        ],
        list(
            zip(
                unit_labels(analysis, repeats),
                (name or None for name in repeats["component"]),
                repeats["start"].dt.date if dates_only else repeats["start"],
                _kind_labels(analysis, repeats["series"], repeats["after_kind"].replace("", "unplanned")),
                repeats["days_after"],
                repeats["hours"],
                strict=True,
            )
        ),
        note=None if excess else tr("Over the last twelve months, repeats are within what chance explains."),
        limit=5,
    )


def kind_label(analysis: Analysis, series: str, kind: str) -> Text:
    kind = kind[:_LONGEST_KIND]
    return _STATES.get(kind) or (
        analysis.catalog[series].kind_label(kind) if series in analysis.catalog else kind
    )


def _kind_labels(analysis: Analysis, series: "pd.Series[str]", kinds: "pd.Series[str]") -> list[Text]:
    pairs = list(zip(series.tolist(), kinds.tolist(), strict=True))
    labels = {pair: kind_label(analysis, *pair) for pair in set(pairs)}
    return [labels[pair] for pair in pairs]


def _stays(analysis: Analysis, units: pd.DataFrame) -> Iterator[Block]:
    stays = analysis.query(_STAYS, {"start": analysis.month.start, "states": list(_STATES)})
    if stays.empty:
        return
    if analysis.coverage.dating != "month":
        yield _calendar(analysis, units[units["unit_id"].isin(stays["unit_id"])], stays)
    kinds = _kind_labels(analysis, stays["series"], stays["kind"])
    times = (stays[column].to_numpy("datetime64[us]").tolist() for column in ("start", "finish"))
    yield Table(
        tr("Each unit's stays this month"),
        [Column(title) for title in (tr("Unit"), tr("Kind"), tr("From"), tr("To"))],
        list(zip(unit_labels(analysis, stays), kinds, *times, strict=True)),
        limit=0,
    )


def _calendar(analysis: Analysis, units: pd.DataFrame, stays: pd.DataFrame) -> Calendar:
    shown = units.head(_CALENDAR_UNITS)
    stays = stays[stays["unit_id"].isin(shown["unit_id"])]
    rows = stays["unit_id"].map({id: row for row, id in enumerate(shown["unit_id"])})
    starts = stays["start"].dt.day
    # A stay that ends at midnight does not touch the next day.
    ends = (
        (stays["finish"].fillna(stays["start"]) - pd.Timedelta(seconds=1)).clip(lower=stays["start"]).dt.day
    )
    labels = [
        kind_label(analysis, series, kind) if state == "planned" else ""
        for series, kind, state in zip(stays["series"], stays["kind"], stays["kind_class"], strict=True)
    ]
    note = tr(
        "Units shown: {shown} of the {total:,d} that stopped, most affected first. "
        "The workbook has every stay.",
        shown=len(shown),
        total=len(units),
    )
    return Calendar(
        tr("The month, day by day"),
        analysis.month,
        unit_labels(analysis, shown),
        list(map(CalendarEntry, rows, starts, ends - starts + 1, labels, stays["kind_class"].map(_LOOKS))),
        legend={_LOOKS[state]: label for state, label in _STATES.items()},
        note=note if len(shown) < len(units) else None,
    )
