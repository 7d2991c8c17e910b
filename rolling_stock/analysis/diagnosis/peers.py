"""Units and depots beside what their series does for the same up hours."""

import pandas as pd

from rolling_stock.analysis import Analysis
from rolling_stock.stats.comparison import binomial_tail, discoveries
from rolling_stock.stats.intensity import rate_interval

WINDOW_MONTHS = 12
# One year holds too few failures of one unit to tell a bad one from an unlucky one.
UNIT_WINDOW_MONTHS = 24
FALSE_DISCOVERY_SHARE = 0.05
# Age and load alone make sound units differ by about this much.
_TOLERATED_RATIO = 1.25

# An unregistered unit with no row in the period may not have been there at all, so it is nobody's peer. Nor is a
# number seen once or twice, as a slip or a visitor is, where the usual row's unit is seen five times or more. A
# month in which a unit ran nothing is none of its exposure.
_UNITS = """
WITH seen AS (
    SELECT unit_id, series, count(DISTINCT start) AS visits FROM events WHERE start >= $start GROUP BY ALL
), in_service AS (
    SELECT unit_id FROM seen WINDOW peers AS (PARTITION BY series)
    QUALIFY visits > 2 OR sum(if(visits >= 5, visits, 0)) OVER peers < 0.5 * sum(visits) OVER peers
        OR count(*) FILTER (visits >= 5) OVER peers < 5
), totals AS (
    SELECT unit_id, series, unit, observed_to = $end AS on_the_books, sum(failures)::BIGINT AS failures,
           sum(up_hours) AS up, if(bool_or(untimed), NULL, sum(unplanned_hours)) AS unplanned_hours
    FROM unit_months JOIN units USING (unit_id)
    WHERE month >= $start AND (km IS DISTINCT FROM 0 OR failures > 0) AND (registered
        OR unit_id IN (SELECT unit_id FROM in_service))
    GROUP BY ALL HAVING up > 0
)
SELECT *, sum(failures) OVER peers::BIGINT AS series_failures, up / sum(up) OVER peers AS share,
       up * (series_failures - failures) / (sum(up) OVER peers - up) AS expected_failures
FROM totals WINDOW peers AS (PARTITION BY series) QUALIFY count(*) OVER peers > 1 ORDER BY unit_id
"""

# Failures come in bursts. How much a unit's months vary around its own rate measures that, and is not
# inflated by the very differences between units that are being looked for.
_DISPERSION = """
WITH cells AS (
    SELECT series, unit_id, failures, up_hours * sum(failures) OVER own / sum(up_hours) OVER own AS expected
    FROM unit_months JOIN units USING (unit_id) WHERE month >= $start AND up_hours > 24
    WINDOW own AS (PARTITION BY unit_id) QUALIFY sum(failures) OVER own > 1
)
SELECT series, greatest(1, sum((failures - expected) ** 2 / expected)
                           / nullif(count(*) - count(DISTINCT unit_id), 0)) AS dispersion
FROM cells GROUP BY series
"""

# A unit that only its failures place in a depot would bring its failures there, and leave the sound ones out.
_DEPOTS = """
WITH cells AS (
    SELECT depot, series, count(DISTINCT unit_id) AS units, sum(failures) AS failures, sum(up_hours) AS up,
           if(bool_or(untimed) OR NOT $has_durations, NULL, sum(unplanned_hours)) AS hours
    FROM posting_months JOIN postings USING (unit_id, since)
    WHERE month >= $start AND depot <> '' AND (series, unit) IN (
        SELECT (series, unit) FROM register WHERE depot IS NOT NULL UNION
        SELECT (series, unit) FROM records WHERE depot IS NOT NULL AND kind_class NOT IN ('unplanned', 'waiting'))
    GROUP BY ALL HAVING up > 0
), expected AS (
    SELECT *, up * sum(failures) OVER peers / sum(up) OVER peers AS expected_failures,
           up * sum(hours) OVER peers / sum(up) FILTER (hours IS NOT NULL) OVER peers AS expected_hours
    FROM cells WINDOW peers AS (PARTITION BY series)
)
SELECT depot, sum(units)::BIGINT AS units, sum(failures)::BIGINT AS failures,
       sum(expected_failures) AS expected_failures,
       sum(failures) / nullif(sum(expected_failures), 0) AS failure_ratio,
       if(count(hours) = count(*), sum(hours) / nullif(sum(expected_hours), 0), NULL) AS downtime_ratio
FROM expected GROUP BY depot ORDER BY round(failure_ratio, 9) DESC, depot
"""


def frequent_failers(analysis: Analysis) -> pd.DataFrame:
    """Units still on the books that fail more than chance explains, the largest excess first.

    `expected_failures` is what the rest of the series would have had in the unit's up hours.
    """
    start = analysis.since(UNIT_WINDOW_MONTHS).start
    units = analysis.query(_UNITS, {"start": start, "end": analysis.month.end})
    by_series = analysis.query(_DISPERSION, {"start": start}).set_index("series")["dispersion"]
    dispersion = units["series"].map(by_series).astype(float).fillna(1)
    share = _TOLERATED_RATIO * units["share"] / (1 + (_TOLERATED_RATIO - 1) * units["share"])
    p_values = binomial_tail(units["failures"] / dispersion, units["series_failures"] / dispersion, share)
    named = units[discoveries(p_values, FALSE_DISCOVERY_SHARE)].query("on_the_books")
    excess = named["failures"] - named["expected_failures"]
    hours = named["unplanned_hours"].where(named["unplanned_hours"] > 0)
    named = named.assign(excess_failures=excess, excess_hours=excess / named["failures"] * hours)
    columns = [
        "unit_id",
        "series",
        "unit",
        "failures",
        "expected_failures",
        "excess_failures",
        "excess_hours",
    ]
    return named.sort_values("excess_failures", ascending=False, kind="stable")[columns]


def compare_depots(analysis: Analysis) -> pd.DataFrame:
    """Each depot's failures over those that its mix of series would have at the whole fleet's rates."""
    start = analysis.since(WINDOW_MONTHS).start
    depots = analysis.query(_DEPOTS, {"start": start, "has_durations": analysis.has_durations})
    low, high = rate_interval(depots["failures"], depots["expected_failures"])
    return depots.assign(failure_ratio_low=low, failure_ratio_high=high)
