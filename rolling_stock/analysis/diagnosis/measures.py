"""Whether each measure that the depot noted has worked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

import numpy as np

from rolling_stock.analysis import Analysis
from rolling_stock.domain.codes import fold
from rolling_stock.domain.month import HOURS_PER_MONTH
from rolling_stock.domain.settings import Measure
from rolling_stock.stats.arrays import Floats
from rolling_stock.stats.monitoring.before_after import Verdict, effect_of_measure

_MONTHS_BEFORE = 36
_FARTHEST_MONTHS = 60

# A row is one month, with the failures that it was aimed at on either side of the measure.
_MONTHS = """
WITH aimed AS (
    SELECT unit_id FROM units WHERE ($series::VARCHAR IS NULL OR series = $series)
        AND (len($units::VARCHAR[]) = 0 OR list_contains($units::VARCHAR[], ltrim(unit, '0')))
), failures AS (
    SELECT date_trunc('month', start) AS month, count(*) FILTER (start < $day) AS before,
           count(*) FILTER (start >= $day) AS after
    FROM (SELECT DISTINCT unit_id, start FROM events SEMI JOIN aimed USING (unit_id)
          WHERE kind_class = 'unplanned' AND NOT outside
            AND ($components::VARCHAR[] IS NULL OR list_contains($components::VARCHAR[], component)))
    GROUP BY ALL
), hours AS (
    SELECT month, sum(up_hours) FILTER (km IS DISTINCT FROM 0) AS up FROM unit_months SEMI JOIN aimed USING (unit_id)
    WHERE month >= $start GROUP BY ALL HAVING up > 0
)
SELECT month, up, coalesce(before, 0) AS before, coalesce(after, 0) AS after,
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
    exposure = months["up"].to_numpy(float) * season[months["month"].dt.month]
    before = months["share_before"].to_numpy(float)
    observed, since = int(months["after"].sum()), float(exposure @ (1 - before))
    effect = effect_of_measure(months["before"].to_numpy(float), exposure * before, observed, since)
    if effect.expected is None:
        return Judged(measure, effect.verdict, observed)
    hours = analysis.failure_cost(series, labels[0] if labels else None).hours
    saved = hours * (effect.expected - observed) if hours and effect.verdict in ("worked", "worse") else None
    wait = effect.exposure_needed and (effect.exposure_needed - since) / exposure[-12:].mean()
    when = (
        analysis.month.end + timedelta(hours=HOURS_PER_MONTH * wait)
        if wait and wait < _FARTHEST_MONTHS
        else None
    )
    return Judged(measure, effect.verdict, observed, effect.expected, saved, when.date() if when else None)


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
