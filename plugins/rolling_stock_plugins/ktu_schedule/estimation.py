"""Setting each series' norm beside its log."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from rolling_stock.plugin_api import HOURS_PER_YEAR, Analysis, NoData, Series, Text, tr
from rolling_stock_plugins._shared.schedule import Schedule
from rolling_stock_plugins.ktu_schedule.gap import Gap, Norm, measure_gap, read_exposure
from rolling_stock_plugins.ktu_schedule.norms import (
    assumed_kinds,
    availability,
    needs_daily_run,
    needs_engine_hours,
)
from rolling_stock_plugins.ktu_schedule.params import Options, SeriesOptions, known_strategy
from rolling_stock_plugins.ktu_schedule.planned import Reckoning, reckon
from rolling_stock_plugins.ktu_schedule.visits import visits_by_kind

YEAR_MONTHS = 12

_RECORDED = "SELECT DISTINCT series, kind FROM visits WHERE finish IS NOT NULL"
_STRATEGIES = """
SELECT DISTINCT series, strategy AS registered, strategy_followed AS followed FROM units WHERE observed_to > ?
ORDER BY ALL
"""


@dataclass(frozen=True)
class Comparison:
    """A series beside its life-long Ktu, and beside its month's own norm."""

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
    planned_work: Reckoning


@dataclass(frozen=True)
class Comparisons:
    by_series: Mapping[str, Comparison]
    no_data: Mapping[str, Text]


def estimate(analysis: Analysis, options: Options) -> Comparisons:
    if not analysis.has_durations:
        raise NoData(tr("The log has no column for the end or the downtime, so the actual Ktu is unknown."))
    settings = options.by_series(analysis.catalog)
    names = list(analysis.indicators("series")["series"])
    known = [analysis.catalog[name] for name in names if name in analysis.catalog]
    log, compared, skipped = _Log(analysis, known), {}, {}
    for series in known:
        try:
            compared[series.name] = _compare(log, series, settings.get(series.name, SeriesOptions()))
        except NoData as lack:
            skipped[series.name] = lack.reason
    if unknown := [name for name in names if name not in analysis.catalog]:
        reason = tr("The series has no norms here. Name it in the series column, or add it with new-series.")
        skipped |= dict.fromkeys(unknown, reason)
    if not compared:
        first = next(iter(skipped.values()), tr("No unit was on the books this month."))
        raise NoData(tr("No series can be compared with a norm. {reason}", reason=first))
    return Comparisons(compared, skipped)


class _Log:
    """Read once for all series. The larger tables wait until a series turns out to have a norm."""

    def __init__(self, analysis: Analysis, known: Sequence[Series]) -> None:
        self.analysis, self._known, self.since = analysis, known, analysis.since(YEAR_MONTHS)
        self.usage = analysis.usage()
        self.recorded = analysis.query(_RECORDED)
        self.strategies = analysis.query(_STRATEGIES, [analysis.month.start])

    @cached_property
    def exposure(self) -> pd.DataFrame:
        return read_exposure(self.analysis, self.since)

    @cached_property
    def by_kind(self) -> pd.DataFrame:
        return visits_by_kind(self.analysis, self._known, self.since)

    @cached_property
    def overdue_units(self) -> Mapping[Hashable, int]:
        """By series. One with no known clock is left out."""
        here = self.analysis.query("SELECT unit_id FROM units WHERE standing = 'working'")
        known = self.analysis.clocks().query("not in_hole").merge(here)
        return known.groupby(["series", "unit_id"])["overdue"].any().groupby("series").sum().to_dict()


def _compare(log: _Log, series: Series, settings: SeriesOptions) -> Comparison:
    def own(table: pd.DataFrame) -> pd.DataFrame:
        return table[table["series"] == series.name]

    usage, strategies = log.usage.to_dict("index")[series.name], own(log.strategies)
    daily_km = settings.daily_km or (usage["daily_km"] if usage["daily_km"] > 0 else None)
    norm = _norm(series, settings, daily_km, set(strategies["followed"]), set(own(log.recorded)["kind"]))
    exposure, by_kind = own(log.exposure), own(log.by_kind)
    in_month, in_year = (by_kind[by_kind["period"] == period] for period in ("month", "year"))
    month = measure_gap(norm, exposure[exposure["in_month"]], in_month, log.analysis.month)
    if month is None:
        raise NoData(tr("The series was not in service this month, or its repairs have no durations."))
    year = measure_gap(norm, exposure, in_year, log.since)
    used = tuple(dict.fromkeys(map(norm.strategy, strategies["followed"])))
    intervals = [series.strategies[strategy].intervals for strategy in used]
    by_distance = any(interval.km for own in intervals for interval in own.values())
    assumed = {kind for own in intervals for kind in assumed_kinds(series, own)}
    scheduled = {kind for strategy in used for kind in norm.schedules[strategy].counts(0)}
    is_stated = settings.daily_km is not None or usage["daily_km_stated"]
    return Comparison(
        month=month,
        year=year,
        strategies=used,
        unknown_strategies=tuple(
            text for text in strategies["registered"].dropna() if not series.find_strategy(text)
        ),
        daily_km=daily_km if by_distance else None,
        daily_km_measured=by_distance and daily_km is not None and not is_stated,
        unrecorded_kinds=tuple(kind for kind in series.kinds if kind in scheduled - set(norm.recorded)),
        assumed_kinds=tuple(kind for kind in norm.recorded if kind in assumed),
        ranking=_ranking(norm, year or month),
        planned_work=reckon(log.analysis, series, by_kind, log.overdue_units.get(series.name), YEAR_MONTHS),
    )


def _norm(
    series: Series, settings: SeriesOptions, daily_km: float | None, followed: set[str], logged: set[str]
) -> Norm:
    if not series.strategies:
        raise NoData(tr("The series has no intervals here. Add your regulation's with new-series."))
    if series.practice:
        raise NoData(
            tr(
                "The series file holds the depot's practice, which is no norm. Correct it by your regulation, "
                "then mark its figures as your norms."
            )
        )
    default = known_strategy(series, settings.strategy, f"series.{series.name}.strategy")
    if any(needs_engine_hours(series.strategies[name].intervals) for name in {default, *followed}):
        raise NoData(
            tr("An interval is in engine hours alone. Add its usual time or distance to the series file.")
        )
    schedules = {
        name: Schedule.of(series, strategy.intervals, daily_km)
        for name, strategy in series.strategies.items()
        if (daily_km or not needs_daily_run(strategy.intervals))
        and not needs_engine_hours(strategy.intervals)
    }
    if default not in schedules:
        raise NoData(
            tr(
                "The intervals are in km, and the daily run is unknown. Add a mileage sheet or odometer readings, "
                "or state the daily run in the settings."
            )
        )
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
