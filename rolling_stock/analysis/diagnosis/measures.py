"""Whether each measure that the depot noted has worked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

import numpy as np
import pandas as pd

from rolling_stock.analysis import Analysis
from rolling_stock.analysis.diagnosis.watched import FEWEST_FAILURES, SEEN_MONTHS
from rolling_stock.domain.codes import fold
from rolling_stock.domain.month import HOURS_PER_MONTH
from rolling_stock.domain.settings import Measure
from rolling_stock.stats.arrays import Floats
from rolling_stock.stats.monitoring.before_after import Verdict, effect_of_measure

_MONTHS_BEFORE = 36
_FARTHEST_MONTHS = 60
_NEVER_NONE_A_MONTH, _SURE_Z = 7, 3

# A row is one month, with the failures that it was aimed at on either side of the measure. `others` are the same
# units' other failures, `named` those of both that name a component, and `in_fleet` all that the log has.
_MONTHS = f"""
WITH aimed AS (
    SELECT unit_id FROM units WHERE ($series::VARCHAR IS NULL OR series = $series)
        AND (len($units::VARCHAR[]) = 0 OR list_contains($units::VARCHAR[], ltrim(unit, '0')))
), visits AS (
    SELECT start, unit_id IN (FROM aimed) AS of_its_units, bool_or(component IS NOT NULL) AS is_named,
           bool_or($components::VARCHAR[] IS NULL OR list_contains($components::VARCHAR[], component)) IS TRUE AS is_aim
    FROM events WHERE kind_class = 'unplanned' AND NOT outside GROUP BY unit_id, start
), failures AS (
    SELECT date_trunc('month', start) AS month, count(*) AS in_fleet, countif(of_its_units AND is_named) AS named,
           countif(of_its_units AND is_aim AND start < $day) AS before,
           countif(of_its_units AND is_aim AND start >= $day) AS after, countif(of_its_units AND NOT is_aim) AS others
    FROM visits GROUP BY ALL
), weighed AS (
    -- Each series' hours weigh by its own rate, so a new mix is no new rate.
    SELECT month, up_hours * (sum(failures) OVER peers + 0.5) / sum(up_hours) OVER peers AS up
    FROM ({SEEN_MONTHS}) SEMI JOIN aimed USING (unit_id) JOIN units USING (unit_id)
    WHERE km IS DISTINCT FROM 0 AND up_hours > 0 WINDOW peers AS (PARTITION BY series)
), hours AS (
    SELECT month, sum(up) AS up FROM weighed GROUP BY month
)
SELECT month, up, coalesce(COLUMNS(['before', 'after', 'others', 'named', 'in_fleet']), 0)::DOUBLE,
       least(1, greatest(0, epoch($day - month) / epoch(month + INTERVAL 1 MONTH - month))) AS share_before
FROM hours LEFT JOIN failures USING (month) ORDER BY month
"""


@dataclass(frozen=True)
class Judged:
    measure: Measure
    verdict: Verdict
    observed: int | None = None
    expected: float | None = None
    hours_saved: float | None = None
    can_tell_by: date | None = None
    """Where it is too early. None if the past has too few of its failures ever to tell."""
    unrecorded_months: int = 0
    """Since the measure, in which the log has no failures or names no components. They do not count."""
    components: Sequence[str] = ()
    """The log's names for the component that it was aimed at."""


def judge_measures(
    analysis: Analysis, measures: Sequence[Measure], respelt: Mapping[str, str]
) -> list[Judged]:
    """`respelt` gives a component's other spelling, or its failures would seem to have stopped."""
    season = _season(analysis) if measures else np.ones(13)
    return [_judged(analysis, one, season, respelt) for one in measures]


def _judged(analysis: Analysis, measure: Measure, season: Floats, respelt: Mapping[str, str]) -> Judged:
    day = datetime.combine(measure.date, time())
    if day >= analysis.month.end:
        return Judged(measure, "too-early")
    series = measure.series and (
        known.name if (known := analysis.catalog.find(measure.series)) else measure.series
    )
    labels = _labels(analysis, measure.component, respelt) if measure.component else None
    values = {
        "series": series,
        "units": [one.strip().lstrip("0") for one in measure.units],
        "components": labels,
    }
    months = analysis.query(_MONTHS, {**values, "day": day, "start": day - timedelta(31 * _MONTHS_BEFORE)})
    before, recorded = (
        months["share_before"].to_numpy(float),
        _recorded_shares(months, bool(measure.component)),
    )
    up = months["up"].to_numpy(float) * season[months["month"].dt.month]
    exposure = up * recorded * _common_change(months["others"].to_numpy(float), up, before)
    observed, since = int(months["after"].sum()), float(exposure @ (1 - before))
    effect = effect_of_measure(months["before"].to_numpy(float), exposure * before, observed, since)
    if effect.expected is None:
        return Judged(measure, effect.verdict, observed)
    hours = analysis.failure_cost(series, labels[0] if labels else None).hours
    saved = hours * (effect.expected - observed) if hours and effect.verdict in ("worked", "worse") else None
    wait = effect.exposure_needed and (effect.exposure_needed - since) / up[-12:].mean()
    when = (
        analysis.month.end + timedelta(hours=HOURS_PER_MONTH * wait)
        if wait and wait < _FARTHEST_MONTHS
        else None
    )
    unrecorded = int((recorded[before < 1] == 0).sum())
    by = when.date() if when else None
    return Judged(measure, effect.verdict, observed, effect.expected, saved, by, unrecorded, labels or ())


def _recorded_shares(months: pd.DataFrame, by_component: bool) -> Floats:
    """Of each month's failures, so that a clerk who stops writing them, or naming components, earns no praise."""
    in_fleet, named = months["in_fleet"], months["named"]
    shares = 1.0 * ((in_fleet > 0) | (in_fleet[months["share_before"] > 0].mean() < _NEVER_NONE_A_MONTH))
    if by_component:
        own = months["before"] + months["after"] + months["others"]
        usual = named.sum() / max(own.sum(), 1)
        shares *= ((named + usual) / (own + 1)).mask((named == 0) & (own >= FEWEST_FAILURES), 0)
    return np.asarray(shares, dtype=float)


def _common_change(others: Floats, up: Floats, before: Floats) -> Floats:
    """A factor for each month. Where the same units' other failures surely changed too, that was not the measure."""
    counts, hours = (np.array([one @ before, one @ (1 - before)]) for one in (others, up))
    if counts.min() < 1:
        return np.ones(len(up))
    ratio = counts[1] / counts[0] * hours[0] / hours[1]
    is_sure = abs(np.log(ratio)) > _SURE_Z * np.sqrt((1 / counts).sum())
    return np.asarray(ratio ** ((1 - before) * is_sure))


def _labels(analysis: Analysis, typed: str, respelt: Mapping[str, str]) -> list[str]:
    """The log's names for a component, which the settings may give in any of its spellings."""
    keys = {key for one in analysis.catalog.values() if (key := one.find_component(typed))}
    known = analysis.query(
        "SELECT DISTINCT component, component_key FROM events WHERE component IS NOT NULL ORDER BY 1"
    )
    labels = [name for name, key in known.itertuples(index=False) if key in keys or fold(name) == fold(typed)]
    return list(dict.fromkeys([*labels, *filter(None, map(respelt.get, labels))]))


def _season(analysis: Analysis) -> Floats:
    """By the month's number: the fleet's yearly wave, if two years show one. Else a spring praises any measure."""
    months = analysis.monthly_indicators(months=60).query("up_hours > 0")
    if len(months) < 24:
        return np.ones(13)
    angles = 2 * np.pi * np.arange(13) / 12
    wave = np.column_stack([np.cos(angles), np.sin(angles)])
    terms = wave[months["month"].dt.month]
    rates = np.log((months["failures"].to_numpy(float) + 0.5) / months["up_hours"].to_numpy(float))
    design = np.column_stack([np.ones(len(terms)), np.arange(len(terms)), terms])
    fitted = np.linalg.lstsq(design, rates)[0]
    noise = np.var(rates - design @ fitted) * 4 / len(rates)
    return np.asarray(np.exp(wave @ fitted[2:] * max(0, 1 - noise / max(fitted[2:] @ fitted[2:], 1e-12))))
