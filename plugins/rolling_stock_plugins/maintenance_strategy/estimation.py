"""From the log to a strategy for each series."""

from collections.abc import Mapping, Sequence
from typing import Any

from rolling_stock.plugin_api import HOURS_PER_YEAR, Analysis, ComponentFit, NoData, Series, Text, tr
from rolling_stock_plugins.maintenance_strategy.calculation import (
    NO_NORMS,
    Result,
    complete_schedules,
    hosts,
    known_kinds,
)
from rolling_stock_plugins.maintenance_strategy.case import Case, Part
from rolling_stock_plugins.maintenance_strategy.clocks import as_practised, with_units_due
from rolling_stock_plugins.maintenance_strategy.params import Options
from rolling_stock_plugins.maintenance_strategy.parts import FEWEST_FAILURES, Parts, fits_poorly
from rolling_stock_plugins.maintenance_strategy.renewal import Verdict, examine, total_hours
from rolling_stock_plugins.maintenance_strategy.schedule import Schedule
from rolling_stock_plugins.maintenance_strategy.stretching import study

_MOST_COMPONENTS = 60
_YEAR_MONTHS = 12

_USE = """
SELECT series, sum(up_hours) FILTER (month >= $since) AS year_up_hours,
       sum(up_hours) / nullif(sum(up_hours + planned_hours + unplanned_hours), 0) AS up_share,
       sum(unplanned_hours) / nullif(sum(up_hours), 0) AS downtime,
       sum(km) FILTER (month >= $since) / nullif(sum(up_hours) FILTER (month >= $since AND km IS NOT NULL), 0) AS km
FROM unit_months JOIN units USING (unit_id) GROUP BY series HAVING year_up_hours > 0 ORDER BY year_up_hours DESC, series
"""
_VISIT_COSTS = """
SELECT kind, sum(cost) / count(DISTINCT (unit_id, start)) AS cost FROM events
WHERE series = ? AND kind_class = 'planned' AND cost > 0 GROUP BY kind
"""
_STRATEGIES = """
SELECT coalesce(strategy, '') AS strategy FROM units WHERE series = ? AND observed_to > ?
GROUP BY 1 ORDER BY count(*) DESC, 1 LIMIT 1
"""


def estimate(analysis: Analysis, options: Options, settings: Mapping[str, Any] | None) -> Result:
    """`settings` are pm-availability's, which say what a renewal takes."""
    known = {**analysis.catalog, **analysis.practice}
    if options.at_kinds:
        known_kinds(list(known.values()), options.at_kinds, "at_kinds")
    frequent = [fit for fit in analysis.fits if fit.component and fit.failures >= FEWEST_FAILURES]
    fits = sorted(frequent, key=lambda fit: -fit.failures)[:_MOST_COMPONENTS]
    if not fits:
        raise NoData(tr("No named component has the {fewest} failures needed.", fewest=FEWEST_FAILURES))
    parts = Parts(analysis, settings, len(fits))
    renewals, verdicts, studies, lacks = [], [], {}, {}
    for use in (
        analysis.query(_USE, {"since": analysis.since(_YEAR_MONTHS).start}).fillna(0).to_dict("records")
    ):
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
    commonest = analysis.query(_STRATEGIES, [series.name, analysis.month.start])["strategy"]
    strategy = next(filter(None, map(series.find_strategy, commonest)), series.usual_strategy)
    daily_km = 24 * use["km"] * use["up_share"] or None
    norm = Schedule.of(series, series.strategies[strategy].intervals, daily_km)
    today, scatter, recorded = as_practised(analysis, norm, use["up_share"])
    if not recorded.intersection(today.chain):
        raise no_visits
    found = [(fit, parts.part(series, fit)) for fit in fits]
    fitted = [(fit, part) for fit, part in found if isinstance(part, Part)]
    trusted = {fit.component_key for fit, part in fitted if part.hours and not fits_poorly(fit)}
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
        monthly_up_hours=use["year_up_hours"]
        / analysis.coverage.months(analysis.since(_YEAR_MONTHS), analysis.month),
        visit_costs=dict(analysis.query(_VISIT_COSTS, [series.name]).to_numpy()),
        km_an_hour=use["km"] or None,
        scatter=scatter,
        other_downtime=max(0, use["downtime"] - explained),
        unfitted=frozenset(
            fit.component_key
            for fit in analysis.fits
            if fit.series == series.name and fit.component_key and fit.component_key not in trusted
        ),
    )
    return case, [
        Verdict(series.name, fit.component or "", False, why) for fit, why in found if isinstance(why, Text)
    ]
