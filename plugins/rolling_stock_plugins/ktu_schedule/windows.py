"""SQL that tells how much of its interval a unit had used at a given moment."""

from collections.abc import Mapping

from rolling_stock.plugin_api import Analysis, Series
from rolling_stock_plugins.ktu_schedule.gap import Norm

_USUAL_TOLERANCE_PERCENT = (-10, 0)
_REGISTERED = "SELECT DISTINCT series, coalesce(strategy, '') AS strategy FROM units"
_SLACK_HOURS = {"minute": 0, "day": 24, "month": 31 * 24}

# Follows a table `asked(unit_id, kind, moment)`, and gives `used`: the share of the interval that had run out, at
# `most` and at `least`. `most` is NULL where a limit cannot be followed. A visit is early only by the first, and
# overdue only by the second, so a coarse date or a monthly mileage sheet accuses nobody.
USED = """
rules AS (
    SELECT unnest($rules::STRUCT(series VARCHAR, strategy VARCHAR, kind VARCHAR, hours DOUBLE, km DOUBLE,
        engine_hours DOUBLE, opens DOUBLE, closes DOUBLE, after VARCHAR[], km_after DOUBLE[])[], recursive := true)
), latest AS (
    -- Of the repairs before the first moment asked for, only the last of each kind can matter.
    SELECT unit_id, kind, max(start) AS start FROM events
    WHERE kind_class = 'planned' AND start < (SELECT min(moment) FROM asked) GROUP BY ALL
), done AS (
    SELECT unit_id, kind AS after, start AS began, coalesce(finish, start) AS ended, start AS place,
           NULL::DOUBLE AS km_before, coarse, section
    FROM events LEFT JOIN (SELECT unit_id, kind, start AS needed_from FROM latest) USING (unit_id, kind)
    WHERE kind_class = 'planned' AND (start < needed_from) IS NOT TRUE
    UNION ALL
    SELECT unit_id, 'build', built, built, built, NULL, true, NULL FROM units WHERE built >= $first
    UNION ALL
    SELECT unit_id, kind, day, day, coalesce(day, $first - INTERVAL 100 YEAR - to_seconds(km_since)),
           if(day >= $first, NULL, km_since), true, NULL
    FROM last_repairs WHERE day IS NOT NULL OR km_since IS NOT NULL
), restarts AS (
    SELECT unit_id, kind, place,
           max(struct_pack(ended, began, after, km_before, coarse, section, certain)) AS last
    FROM done JOIN units USING (unit_id)
    JOIN (SELECT unnest($restarts::STRUCT(series VARCHAR, after VARCHAR, kind VARCHAR, certain BOOLEAN)[],
                        recursive := true)) USING (series, after)
    GROUP BY ALL
), clocks AS MATERIALIZED (
    SELECT a.*, rules.* EXCLUDE (kind, strategy, series, km, after, km_after), last.ended,
           coalesce(km_after[list_position(rules.after, last.after)], km) AS km, last.km_before,
           if(last.km_before IS NULL, last.began, $first) AS km_from, last.began, last.certain,
           -- Before the log, a repair that the register does not list would have left no record.
           place >= $first OR last.after = a.kind AS watched,
           greatest($slack, if(last.coarse, 24, 0)) AS slack
    FROM asked a JOIN units USING (unit_id)
    JOIN rules ON (rules.series, rules.strategy, rules.kind) = (units.series, coalesce(units.strategy, ''), a.kind)
    ASOF JOIN restarts r ON r.unit_id = a.unit_id AND r.kind = a.kind AND a.moment > r.place
    WHERE (a.section <> last.section) IS NOT TRUE
      AND NOT EXISTS (FROM holes WHERE holes.finish > place AND holes.start < a.moment)
), stretches AS (
    SELECT unit_id, kind, moment, slack, 'km' AS meter, km_from AS since FROM clocks WHERE km IS NOT NULL
    UNION ALL
    SELECT unit_id, kind, moment, slack, 'engine', began FROM clocks WHERE engine_hours IS NOT NULL
), runs AS (
    -- Time that no reading covers counts as twice the usual pace at most, and as nothing at least.
    SELECT unit_id, kind, moment, meter,
           sum(run) * (1 + 2 * greatest(0, epoch(moment - since) - sum(epoch(least(finish, moment)
               - greatest(start, since)))) / sum(epoch(finish - start))) AS most,
           coalesce(sum(run) FILTER (start >= since), 0) AS least
    FROM stretches JOIN (
        SELECT unit_id, start, finish, km AS run, 'km' AS meter FROM legs
        UNION ALL SELECT unit_id, start, finish, engine_hours, 'engine' FROM engine_legs) USING (unit_id, meter)
    WHERE finish > since AND start < moment GROUP BY unit_id, kind, moment, meter, since
), used AS (
    SELECT unit_id, kind, moment, opens, closes,
           [if(hours IS NULL, 0, (epoch(moment - ended) / 3600 + slack) / hours),
            if(km IS NULL, 0, (coalesce(km_before, 0) + road.most) / km),
            if(engine_hours IS NULL, 0, engine.most / engine_hours)] AS shares,
           if(certain AND list_count(shares) = 3, list_max(shares), NULL) AS most,
           greatest((epoch(moment - if(watched, ended, $first)) / 3600 - slack) / hours,
                    (if(watched, coalesce(km_before, 0), 0) + coalesce(road.least, 0)) / km,
                    engine.least / engine_hours) AS least
    FROM clocks
    LEFT JOIN (FROM runs WHERE meter = 'km') AS road USING (unit_id, kind, moment)
    LEFT JOIN (FROM runs WHERE meter = 'engine') AS engine USING (unit_id, kind, moment)
)"""

# A unit that is in store or in the shop is not running past its window.
_OVERDUE = f"""
WITH asked AS (
    SELECT unit_id, kind, (SELECT max(finish) FROM covered) AS moment, NULL::VARCHAR AS section
    FROM units JOIN (SELECT DISTINCT series, kind FROM events WHERE kind_class = 'planned') USING (series)
    WHERE observed_to >= moment AND unit_id NOT IN (
        SELECT unit_id FROM spans WHERE finish >= (SELECT max(finish) FROM covered) AND kind_class <> 'idle')
), {USED}
SELECT series, count(DISTINCT unit_id) FILTER (least > closes) AS overdue
FROM used JOIN units USING (unit_id) GROUP BY ALL
"""


def window_values(analysis: Analysis, norms: Mapping[str, Norm]) -> dict[str, object]:
    """The parameters of `USED`."""
    rules = [
        {
            "series": name,
            "strategy": registered,
            "kind": kind,
            "hours": interval.time_hours,
            "km": interval.km,
            "engine_hours": interval.engine_hours,
            **_window(norm.series, kind),
            "after": list(interval.km_after),
            "km_after": list(interval.km_after.values()),
        }
        for name, registered in analysis.query(_REGISTERED).itertuples(index=False)
        if (norm := norms.get(name))
        for kind, interval in norm.series.strategies[norm.strategy(registered)].intervals.items()
    ]
    restarts = [
        {"series": name, "after": after, "kind": kind, "certain": _is_certain(norm.series, after, kind)}
        for name, norm in norms.items()
        for after in [*norm.series.planned_kinds, "build"]
        for kind in (norm.series.planned_kinds if after == "build" else norm.series.restarted_by(after))
    ]
    slack = _SLACK_HOURS[analysis.coverage.dating]
    return {"rules": rules, "restarts": restarts, "first": analysis.first_month.start, "slack": slack}


def _is_certain(series: Series, after: str, kind: str) -> bool:
    """That a repair outside the chain restarts the chain is an inference, which makes no visit early."""
    return after == "build" or any(part == kind or part in series.chain for part in after.split("+"))


def _window(series: Series, kind: str) -> dict[str, float]:
    early, late = series.kinds[kind].tolerance_percent or _USUAL_TOLERANCE_PERCENT
    return {"opens": 1 + early / 100, "closes": 1 + late / 100}


def overdue_units(analysis: Analysis, values: Mapping[str, object]) -> dict[str, int]:
    """By series. One with no known window is left out."""
    return {name: int(count) for name, count in analysis.query(_OVERDUE, values).itertuples(index=False)}
