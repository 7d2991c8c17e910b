"""From the log to a strategy for each series."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from statistics import median
from typing import Any

import numpy as np
import pandas as pd

from rolling_stock.plugin_api import HOURS_PER_YEAR, Analysis, ComponentFit, NoData, Series, Text, tr
from rolling_stock_plugins._shared.renewals import (
    FEWEST_FAILURES,
    MOST_COMPONENTS,
    RenewalPrices,
    doubt_of_fit,
)
from rolling_stock_plugins._shared.series import planned_series
from rolling_stock_plugins.maintenance_strategy.ages import with_units_due
from rolling_stock_plugins.maintenance_strategy.calculation import (
    NO_NORMS,
    Result,
    complete_schedules,
    hosts,
    known_kinds,
)
from rolling_stock_plugins.maintenance_strategy.case import Case, Part
from rolling_stock_plugins.maintenance_strategy.params import Options
from rolling_stock_plugins.maintenance_strategy.parts import Parts
from rolling_stock_plugins.maintenance_strategy.renewal import Verdict, examine, total_hours
from rolling_stock_plugins.maintenance_strategy.stretching import study
from rolling_stock_plugins.maintenance_strategy.timetable import Timetable

# How far the measured kinds may move those that the log is too short to measure.
_PACE = (0.8, 1.1)


def estimate(analysis: Analysis, options: Options, prices: RenewalPrices) -> Result:
    known = planned_series(analysis)
    if options.at_kinds:
        known_kinds(list(known.values()), options.at_kinds, "at_kinds")
    frequent = [fit for fit in analysis.fits if fit.component and fit.failures >= FEWEST_FAILURES]
    fits = sorted(frequent, key=lambda fit: -fit.failures)[:MOST_COMPONENTS]
    if not fits:
        raise NoData(tr("No named component has the {fewest} failures needed.", fewest=FEWEST_FAILURES))
    parts = Parts(analysis, prices, len(fits))
    renewals, verdicts, studies, lacks = [], [], {}, {}
    usage = analysis.usage().query("monthly_up_hours > 0").reset_index()
    for use in usage.sort_values("monthly_up_hours", ascending=False, kind="stable").to_dict("records"):
        name = use["series"]
        own = [fit for fit in fits if fit.series == name]
        try:
            case, lawless = _case(analysis, known.get(name), own, parts, use, options)
        except NoData as lack:
            lacks[name] = lack.reason
            continue
        advised, judged = examine(case, case.parts)
        renewals += [with_units_due(analysis, one) for one in advised]
        verdicts += [*judged, *lawless]
        if analysis.has_durations and (found := study(case)):
            studies[name] = found
        else:
            lacks[name] = (
                NO_NORMS if case.series.practice else tr("the daily run or the downtimes are unknown")
            )
    if not verdicts:
        reason = next(iter(lacks.values()), tr("no unit has worked in twelve months"))
        raise NoData(tr("No series can be given a strategy: {reason}.", reason=reason))
    renewals.sort(key=lambda one: (-(one.hours_saved_a_month or 0), -(one.money_saved_a_month or 0)))
    return Result(renewals, verdicts, studies, lacks, *total_hours(renewals))


def _case(
    analysis: Analysis,
    series: Series | None,
    fits: Sequence[ComponentFit],
    parts: Parts,
    use: Mapping[Any, Any],
    options: Options,
) -> tuple[Case, list[Verdict]]:
    """With the verdicts on the components that have no law."""
    no_visits = NoData(tr("the log shows no regular planned repairs on which a renewal could ride"))
    if not fits:
        raise NoData(tr("no named component has {fewest} failures", fewest=FEWEST_FAILURES))
    if series is None or series.usual_strategy is None:
        raise no_visits
    strategy = use["strategy"] if use["strategy"] in series.strategies else series.usual_strategy
    daily_km = use["daily_km"] if use["daily_km"] > 0 else None
    usual = analysis.usual_visits()
    usual = usual[usual["series"] == series.name].set_index("kind")
    norm = Timetable.of(series, series.strategies[strategy].intervals, daily_km)
    today, scatter = _as_practised(analysis, norm, usual, use["up_share"])
    recorded = {part for code in usual.index for part in code.split("+")}
    whole_log = analysis.indicators("series", None).set_index("series").to_dict("index")[series.name]
    downtime = np.nan_to_num(whole_log["unplanned_hours"]) / whole_log["up_hours"]
    if not recorded.intersection(today.chain):
        raise no_visits
    found = [(fit, parts.part(fit)) for fit in fits]
    fitted = [(fit, part) for fit, part in found if isinstance(part, Part)]
    trusted = {fit.component_key for fit, part in fitted if part.hours and not doubt_of_fit(fit)}
    explained = sum(fit.failures * part.hours.failure[0] / fit.up_hours for fit, part in fitted if part.hours)
    wanted = options.at_kinds and [series.find_kind(text) or text for text in options.at_kinds]
    case = Case(
        series=series,
        parts=[part for _, part in fitted],
        today=today,
        hosts=[kind for kind in hosts(today, wanted) if kind in recorded],
        strategy=strategy,
        norms={} if series.practice else complete_schedules(series, daily_km),
        life_hours=options.years * HOURS_PER_YEAR,
        up_share=use["up_share"],
        monthly_up_hours=use["monthly_up_hours"],
        visit_costs=dict(zip(usual["cost"].dropna().index, usual["cost"].dropna(), strict=True)),
        km_an_hour=daily_km and daily_km / 24 / use["up_share"],
        scatter=scatter,
        other_downtime=max(0, downtime - explained),
        unfitted=frozenset(
            fit.component_key
            for fit in analysis.fits
            if fit.series == series.name and fit.component_key and fit.component_key not in trusted
        ),
    )
    return case, [
        Verdict(series.name, fit.component or "", False, why) for fit, why in found if isinstance(why, Text)
    ]


def _as_practised(
    analysis: Analysis, norm: Timetable, usual: pd.DataFrame, up_share: float
) -> tuple[Timetable, dict[str, float]]:
    """The schedule in up hours as the visits really come, and the scatter of the kinds that were measured."""
    span = (analysis.month.end - analysis.first_month.start) / timedelta(hours=1)
    # A log shorter than the interval holds only the gaps that were cut short.
    kinds = [
        kind
        for kind in usual["gap_up_hours"].dropna().index
        if kind in norm.series.chain and norm.hours.get(kind, 0) < span
    ]
    hours, scatter = (
        {kind: float(usual[name][kind]) for kind in kinds} for name in ("gap_up_hours", "gap_scatter")
    )
    paces = [hours[kind] / norm.hours[kind] for kind in hours if kind in norm.hours]
    pace = min(max(median(paces), _PACE[0]), _PACE[1]) if paces else up_share
    return replace(norm, hours={**norm.scaled(pace).hours, **hours}), scatter
