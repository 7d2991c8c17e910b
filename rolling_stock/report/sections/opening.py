"""The top of the first page: how the month went, what is new, its own events, and two years at a glance."""

import math
from collections.abc import Iterator, Sequence
from functools import reduce

import numpy as np
import pandas as pd

from rolling_stock.analysis import Analysis
from rolling_stock.analysis.diagnosis.alerts import Alerts
from rolling_stock.analysis.diagnosis.measures import Judged
from rolling_stock.analysis.diagnosis.month_events import month_events
from rolling_stock.domain.month import Month
from rolling_stock.language.text import Text, first_few, sentences, shortened, tr, trn
from rolling_stock.plugin_api.blocks import Finding, Line, LineChart
from rolling_stock.report.sections.alerts import in_brief
from rolling_stock.report.sections.indicator_tables import unit_labels
from rolling_stock.report.sections.measures import measure_in_brief

_NAMED = 3
_LONGEST_FAULT = 40


def opening(
    analysis: Analysis, bands: pd.DataFrame, alerts: Alerts, measures: Sequence[Judged], actions: int
) -> Finding:
    said = [_how_it_went(analysis, bands.iloc[-1])]
    if news := _news(analysis, alerts, measures):
        said.append(tr("What has changed: {changes}.", changes=_listed(news)))
    elif alerts.usual_failures:
        said.append(tr("Nothing has changed beyond chance."))
    if actions:
        said.append(
            trn("{count} matter below needs a decision.", "{count} matters below need a decision.", actions)
        )
    return Finding(sentences(said))


def _news(analysis: Analysis, alerts: Alerts, measures: Sequence[Judged]) -> list[Text]:
    """The gravest alerts and one measure. The fall that it brought is the same news."""
    # A measure aimed at the whole fleet shares in the gain of a narrower one, so the greatest change is named.
    ranked = sorted(
        measures, key=lambda one: -abs(math.log(((one.observed or 0) + 1) / ((one.expected or 0) + 1)))
    )
    told = [(one, text) for one in ranked if (text := measure_in_brief(one))][:1]
    mended = {name for one, _ in told if one.verdict == "worked" for name in one.components or (None,)}
    news = [
        in_brief(analysis, one)
        for one in alerts.raised
        if one.kind != "fall" or one.subject.component not in mended
    ]
    news[_NAMED - 1 : _NAMED - 1] = [text for _, text in told]
    if others := len(news[_NAMED:]):
        news[_NAMED:] = [
            trn("{count} more change is told below", "{count} more changes are told below", others)
        ]
    return news


def _listed(items: Sequence[Text]) -> Text:
    """With semicolons, since the items have commas."""
    return reduce(lambda text, item: tr("{first}; {second}", first=text, second=item), items)


def _how_it_went(analysis: Analysis, month: "pd.Series[float]") -> Text:
    fleet = analysis.indicators().iloc[0]
    failures, low, high = fleet["failures"], month["failures_low"], month["failures_high"]
    count = tr(
        "{units}, {failures}",
        units=trn("{count:,d} unit", "{count:,d} units", fleet["units"]),
        failures=trn("{count:,d} failure", "{count:,d} failures", failures),
    )
    if pd.notna(low):
        many, few = tr("more than usual"), tr("fewer than usual")
        how = many if failures > high else few if failures < low else tr("as usual")
        count = tr("{count}, {how} ({low:,d} to {high:,d})", count=count, how=how, low=low, high=high)
    if fleet.isna()["unplanned_hours"]:
        return tr(
            "{count}. Ktu, availability and MTTR are unavailable: the log has no repair durations.",
            count=count,
        )
    return tr(
        "{count}; repairs took {planned:,.0f} h planned and {unplanned:,.0f} h unplanned.",
        count=count,
        planned=fleet["planned_hours"],
        unplanned=fleet["unplanned_hours"],
    )


def events_finding(analysis: Analysis, faults: pd.DataFrame) -> Iterator[Finding]:
    if said := list(_events(analysis, faults)):
        yield Finding(sentences(said))


def _events(analysis: Analysis, faults: pd.DataFrame) -> Iterator[Text]:
    events = month_events(analysis)

    def named(rows: pd.DataFrame) -> list[Text]:
        return [
            tr("{unit} ({what})", unit=unit, what=shortened(what, _LONGEST_FAULT))
            if isinstance(what, str)
            else unit
            for unit, what in zip(unit_labels(analysis, rows), rows["what"], strict=True)
        ]

    stays = events.longest_stays
    if longest := [
        tr("{unit}, {hours:,.0f} h", unit=unit, hours=hours)
        if hours >= 10
        else tr("{unit}, {hours:.1f} h", unit=unit, hours=hours)
        for unit, hours in zip(named(stays), stays["hours"], strict=True)
    ]:
        yield tr("Longest unplanned stays: {stays}.", stays=_listed(longest))
    for unit, share in zip(named(events.dearest), events.dearest["share"], strict=True):
        yield tr("One repair, {unit}, is {share:.0%} of the cost of failures.", unit=unit, share=share)
    back = events.returning
    if returns := [
        trn("{unit}, {count} failure", "{unit}, {count} failures", failures, unit=unit)
        for unit, failures in zip(unit_labels(analysis, back), back["failures"], strict=True)
    ]:
        yield tr("Came back again and again: {units}.", units=_listed(returns))
    if standing := unit_labels(analysis, events.in_the_shop):
        yield tr("Still in the shop at the month's end: {units}.", units=first_few(standing, _NAMED))
    common = faults[faults["failures"] > 1][:_NAMED]
    if names := [
        tr("“{fault}”, {failures:,d}", fault=shortened(fault, _LONGEST_FAULT), failures=failures)
        for fault, failures in zip(common["fault"], common["failures"], strict=True)
    ]:
        yield tr("Commonest faults: {faults}.", faults=_listed(names))


def two_years(bands: pd.DataFrame, alerts: Alerts, measures: Sequence[Judged]) -> Iterator[LineChart]:
    months = list(map(Month.of, bands.index))
    marks = {
        # A poor repair has no beginning: its `since` is only the first visit that was followed.
        tr("An alert begins"): {one.since for one in alerts.raised if one.days is None},
        tr("A measure"): {Month(one.measure.date.year, one.measure.date.month) for one in measures},
    }
    for key, title in (("failures", tr("Failures a month")), ("ktu", tr("Technical utilisation, Ktu"))):
        if bands[key].count() < 2:
            continue
        shown = bands[[key, f"{key}_low", f"{key}_high"]]
        values, low, high = (shown[name].tolist() for name in shown)
        edges = np.linspace(0 if key == "failures" else shown.min().min(), shown.max().max(), 3)
        label = tr("With the band of chance") if shown.count().all() else tr("Recorded")
        lines = [Line(label, months, values, low=low, high=high)]
        for half, (name, marked) in enumerate(marks.items()):
            # A mark is an upright stroke, in its kind's half. A kind without any keeps its colour, and has no legend.
            reach = [*edges[half : half + 2].tolist(), None]
            at = [month for month in months if month in marked]
            strokes = [month for month in at for _ in reach]
            lines.append(Line(name if at else "", strokes, reach * len(at), style="dashed"))
        yield LineChart(title, lines, y_from_zero=key == "failures")
