"""Setting each series' norm beside its log."""

from collections.abc import Mapping
from dataclasses import dataclass

from rolling_stock.plugin_api import HOURS_PER_YEAR, Analysis, NoData, Series, Text, tr
from rolling_stock_plugins.ktu_schedule.gap import Gap, Norm, measure_gap
from rolling_stock_plugins.ktu_schedule.params import Options, SeriesOptions, known_strategy
from rolling_stock_plugins.ktu_schedule.planned import Reckoning, reckon
from rolling_stock_plugins.ktu_schedule.schedule import (
    assumed_kinds,
    availability,
    build_schedule,
    needs_daily_run,
    needs_engine_hours,
)

YEAR_MONTHS = 12

_DAILY_KM = """
SELECT 24 * sum(km) / nullif(sum(up_hours + planned_hours + unplanned_hours), 0) AS km
FROM unit_months JOIN units USING (unit_id)
WHERE km IS NOT NULL AND series = ? AND month >= ?
"""
_RECORDED = (
    "SELECT DISTINCT kind FROM events WHERE series = ? AND kind_class = 'planned' AND finish IS NOT NULL"
)
_STRATEGIES = "SELECT DISTINCT strategy FROM units WHERE series = ? AND observed_to > ? ORDER BY 1"


@dataclass(frozen=True)
class Reference:
    """A series beside its life-long Ktu."""

    month: Gap
    year: Gap | None
    """The last twelve months, or as many as the log has."""
    strategies: tuple[str, ...]
    unknown_strategies: tuple[str, ...]
    daily_km: float | None
    daily_km_measured: bool
    unrecorded_kinds: tuple[str, ...]
    assumed_kinds: tuple[str, ...]
    ranking: Mapping[str, float]
    """Each strategy's Ktu over the service life at the measured MTBF and MTTR, best first."""


@dataclass(frozen=True)
class Comparison(Reference):
    planned_work: Reckoning


@dataclass(frozen=True)
class Comparisons:
    by_series: Mapping[str, Comparison]
    no_data: Mapping[str, Text]


def estimate(analysis: Analysis, options: Options) -> Comparisons:
    if not analysis.has_durations:
        raise NoData(tr("The log has no end or downtime_hours column, so the actual Ktu is unknown."))
    settings = options.by_series(analysis.catalog)
    names = list(analysis.indicators("series")["series"])
    compared, norms, skipped = {}, {}, {}
    for name in (name for name in names if name in analysis.catalog):
        try:
            norms[name], compared[name] = _compare(
                analysis, analysis.catalog[name], settings.get(name, SeriesOptions())
            )
        except NoData as lack:
            skipped[name] = lack.reason
    if unknown := [name for name in names if name not in analysis.catalog]:
        reason = tr("The series has no norms here. Name it in the series column, or add it with new-series.")
        skipped |= dict.fromkeys(unknown, reason)
    if not compared:
        first = next(iter(skipped.values()), tr("No unit was on the books this month."))
        raise NoData(tr("No series can be compared with a norm. {reason}", reason=first))
    work = reckon(analysis, norms, YEAR_MONTHS)
    both = {name: Comparison(**vars(one), planned_work=work[name]) for name, one in compared.items()}
    return Comparisons(both, skipped)


def _compare(analysis: Analysis, series: Series, settings: SeriesOptions) -> tuple[Norm, Reference]:
    since = analysis.since(YEAR_MONTHS)
    measured_km = analysis.query(_DAILY_KM, [series.name, since.start])["km"].fillna(0).item() or None
    daily_km = settings.daily_km or measured_km
    norm = _norm(analysis, series, settings, daily_km)
    month, year = measure_gap(analysis, norm, analysis.month), measure_gap(analysis, norm, since)
    if month is None:
        raise NoData(tr("The series was not in service this month, or its repairs have no durations."))
    registered = list(analysis.query(_STRATEGIES, [series.name, analysis.month.start])["strategy"])
    used = tuple(dict.fromkeys(norm.strategy(text) for text in registered))
    intervals = [series.strategies[strategy].intervals for strategy in used]
    by_distance = any(interval.km for own in intervals for interval in own.values())
    assumed = {kind for own in intervals for kind in assumed_kinds(series, own)}
    scheduled = {kind for strategy in used for kind in norm.schedules[strategy].counts(0)}
    return norm, Reference(
        month=month,
        year=year,
        strategies=used,
        unknown_strategies=tuple(
            text for text in registered if isinstance(text, str) and not series.find_strategy(text)
        ),
        daily_km=daily_km if by_distance else None,
        daily_km_measured=by_distance and daily_km is not None and settings.daily_km is None,
        unrecorded_kinds=tuple(kind for kind in series.kinds if kind in scheduled - set(norm.recorded)),
        assumed_kinds=tuple(kind for kind in norm.recorded if kind in assumed),
        ranking=_ranking(norm, year or month),
    )


def _norm(analysis: Analysis, series: Series, settings: SeriesOptions, daily_km: float | None) -> Norm:
    if not series.strategies:
        raise NoData(tr("The series has no intervals here. Add your regulation's with new-series."))
    if series.practice:
        raise NoData(
            tr(
                "The series file holds the depot's practice, which is no norm. Correct it by your regulation, "
                "then remove practice = true."
            )
        )
    default = known_strategy(series, settings.strategy, f"series.{series.name}.strategy")
    registered = analysis.query(_STRATEGIES, [series.name, analysis.month.start])["strategy"].dropna()
    used = {default, *filter(None, map(series.find_strategy, registered))}
    if any(needs_engine_hours(series.strategies[name].intervals) for name in used):
        raise NoData(
            tr("An interval is in engine hours alone. Add its usual time or distance to the series file.")
        )
    schedules = {
        name: build_schedule(series, strategy.intervals, daily_km)
        for name, strategy in series.strategies.items()
        if (daily_km or not needs_daily_run(strategy.intervals))
        and not needs_engine_hours(strategy.intervals)
    }
    if default not in schedules:
        raise NoData(
            tr(
                "The intervals are in km, and the daily run is unknown. Add odometer_km to the log, or set "
                "daily_km under [models.ktu-schedule.series.{series}] in rolling-stock.toml.",
                series=series.name,
            )
        )
    logged = set(analysis.query(_RECORDED, [series.name])["kind"])
    if not {part for kind in logged for part in kind.split("+")} & set(schedules[default].counts(0)):
        raise NoData(tr("The log has no timed repair of a kind that the norm schedules."))
    recorded = [kind for kind in series.kinds if kind in logged] + sorted(logged - set(series.kinds))
    return Norm(series, schedules, default, tuple(recorded), settings.years)


def _ranking(norm: Norm, gap: Gap) -> dict[str, float]:
    ready = availability(gap.mtbf_hours, gap.mttr_hours)
    ktu = {
        name: ready * schedule.ktu(norm.years * HOURS_PER_YEAR) for name, schedule in norm.schedules.items()
    }
    return dict(sorted(ktu.items(), key=lambda item: -item[1]))
