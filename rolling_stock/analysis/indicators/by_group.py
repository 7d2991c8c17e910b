"""The reliability indicators of DSTU 2860 and 2862, as ratios of sums."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

from rolling_stock.analysis.facts.workspace import Workspace
from rolling_stock.domain.month import Month
from rolling_stock.stats.intensity import rate_interval

Grouping = Literal["fleet", "series", "depot", "unit", "component", "cause", "responsible"]

GROUP_KEYS: dict[Grouping, tuple[str, ...]] = {
    "fleet": (),
    "series": ("series",),
    "depot": ("depot",),
    "unit": ("unit_id", "series", "unit"),
    "component": ("component",),
    "cause": ("cause",),
    "responsible": ("responsible",),
}
# These sort failures, and not units.
LABELS = ("component", "cause", "responsible")

# Every grouping but the units' own is summed from `group_months`, which stays small for any fleet. A unit
# that moved counts `here` in each of its depots, and once in any other group.
_SUMS = """
CREATE OR REPLACE TEMP VIEW unit_sums AS
SELECT unit_id, series, unit, depot, month, (fleet_hours > 0)::INTEGER AS present_here,
       (fleet_hours > 0 AND books_from >= month)::INTEGER AS joined_here,
       (fleet_hours > 0 AND (came_from > month) IS NOT TRUE)::INTEGER AS present,
       (fleet_hours > 0 AND books_from >= month AND came_from IS NULL)::INTEGER AS joined,
       fleet_hours, up_hours, planned_hours, unplanned_hours, storage_hours, waiting_hours, unplanned_waiting_hours,
       failures, failures_without_duration, untimed::INTEGER AS untimed, km,
       if(km IS NULL, NULL, up_hours) AS metered_hours, if(km IS NULL, NULL, failures) AS metered_failures
FROM posting_months JOIN (
    SELECT *, max(books_to) FILTER (books_to > books_from) OVER earlier AS came_from FROM postings
    WINDOW earlier AS (PARTITION BY unit_id ORDER BY since ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
) USING (unit_id, since);

CREATE OR REPLACE TEMP TABLE group_months AS
SELECT series, depot, month, sum(COLUMNS(* EXCLUDE (unit_id, series, unit, depot, month)))
FROM unit_sums GROUP BY ALL
"""

_BY_UNITS = """
WITH sums AS (
    SELECT {keys} {period} AS period, sum(if(month = {period}, present{here}, joined{here}))::BIGINT AS units,
           sum(fleet_hours) AS books, sum(up_hours) AS up, sum(planned_hours) AS planned,
           sum(unplanned_hours) AS unplanned, sum(storage_hours) AS storage, sum(failures)::BIGINT AS failures,
           sum(waiting_hours) AS waiting, sum(unplanned_waiting_hours) AS unplanned_waiting,
           sum(failures_without_duration)::BIGINT AS without_duration,
           $has_durations AND sum(untimed) = 0 AS timed,
           sum(km) AS km, sum(metered_hours) >= sum(up_hours) / 2 AS mostly_metered,
           sum(metered_failures)::BIGINT AS metered_failures
    FROM {source} WHERE month >= $start GROUP BY ALL
)
SELECT {keys} period AS month, units, books AS fleet_hours, up AS up_hours,
       if(timed, planned, NULL) AS planned_hours, if(timed, unplanned, NULL) AS unplanned_hours,
       if(timed, storage, NULL) AS storage_hours, failures, without_duration AS failures_without_duration,
       up / nullif(up + planned_hours + unplanned_hours, 0) AS ktu,
       if(unplanned = 0 AND without_duration > 0, NULL, up / nullif(up + unplanned_hours, 0)) AS availability,
       if(books > 0, up / nullif(failures, 0), NULL) AS mtbf_hours,
       if(unplanned > 0 OR without_duration < failures, unplanned_hours / nullif(failures, 0), NULL) AS mttr_hours,
       1000 * failures / nullif(up, 0) AS failure_rate_per_1000h,
       if(mostly_metered, km, NULL) AS metered_km, metered_failures,
       1e6 * metered_failures / nullif(metered_km, 0) AS failure_rate_per_million_km,
       if(timed, waiting, NULL) AS waiting_hours,
       if(mttr_hours IS NULL, NULL, (unplanned - unplanned_waiting) / failures) AS mean_repair_hours,
       100 * (1 - ktu) AS faulty_percent
FROM sums ORDER BY {keys} period
"""

# A component's hours are the union of its own rows, so two components mended on one visit each carry them.
_LABEL_MONTHS = """
CREATE OR REPLACE TEMP TABLE {label}_months AS
WITH visits AS MATERIALIZED (
    SELECT unit_id, series, coalesce({label}, '') AS label, start, max(finish) AS finish, bool_and(timed) AS timed,
           bool_or(has_duration) AS has_duration, sum(cost) AS cost
    FROM events WHERE kind_class = 'unplanned' GROUP BY unit_id, series, label, start
    -- A visit's heading row is no second failure, of something unnamed.
    QUALIFY label <> '' OR count(*) OVER (PARTITION BY unit_id, start) = 1
), waited AS MATERIALIZED (
    SELECT unit_id, series, label, waits.start, waits.finish
    FROM waits JOIN visits USING (unit_id) WHERE visit = visits.start AND kind_class = 'unplanned'
), stays AS (
    SELECT unit_id, series, label, start, finish, false AS waiting FROM visits WHERE finish IS NOT NULL
    UNION ALL SELECT *, unnest([false, true]) FROM waited
), pieces AS (
    SELECT stays.series, label, waiting, greatest(start, observed_from, max(finish) OVER earlier) AS start,
           least(finish, observed_to) AS finish
    FROM (SELECT s.* REPLACE (greatest(s.start, c.start) AS start, least(s.finish, c.finish) AS finish)
          FROM stays s JOIN covered c ON s.start < c.finish AND s.finish > c.start) AS stays
    JOIN units USING (unit_id)
    WINDOW earlier AS (PARTITION BY unit_id, label, waiting ORDER BY start, finish
                       ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
), counted AS (
    SELECT series, label, month_index(start) AS idx, count(*) AS failures, count(*)
        FILTER (has_duration) AS with_duration,
           bool_and(timed) AS timed, sum(cost) AS cost
    FROM visits GROUP BY ALL
), stood AS (
    SELECT series, label, idx, as_hours(sum(us) FILTER (NOT waiting)) AS hours,
           as_hours(sum(us) FILTER (waiting)) AS waiting_hours
    FROM (SELECT *, shared_us(start, finish, month, month_end) AS us
          FROM (SELECT *, unnest(month_indexes(start, finish)) AS idx FROM pieces WHERE finish > start)
          JOIN months USING (idx))
    GROUP BY series, label, idx
)
SELECT series, label AS {label}, month, coalesce(failures, 0) AS failures,
       coalesce(with_duration, 0) AS with_duration, coalesce(timed, true) AS timed,
       coalesce(hours, 0) AS unplanned_hours, cost, coalesce(waiting_hours, 0) AS waiting_hours
FROM counted FULL JOIN stood USING (series, label, idx) JOIN months USING (idx)
"""

# A component is exposed only in the series known to have it: wagons' hours say nothing of diesels.
_BY_LABEL = """
WITH exposure AS (
    SELECT series, month, sum(up_hours) AS up
    FROM group_months WHERE month >= $start GROUP BY ALL
), cells AS (
    SELECT series, {label}, month, up FROM ({known}) JOIN exposure USING (series) {only}
), sums AS (
    SELECT {label}, {period} AS period, sum(up) AS up, coalesce(sum(failures), 0)::BIGINT AS failures,
           sum(with_duration) AS with_duration, coalesce(sum(unplanned_hours), 0) AS hours, sum(cost) AS cost,
           coalesce(sum(waiting_hours), 0) AS waiting, $has_durations AND coalesce(bool_and(timed), true) AS timed
    FROM cells LEFT JOIN {source} USING (series, {label}, month) GROUP BY ALL
)
SELECT {label}, period AS month, up AS up_hours,
       if(timed AND (hours > 0 OR with_duration > 0 OR failures = 0), hours, NULL) AS unplanned_hours,
       failures, cost, up / nullif(failures, 0) AS mtbf_hours,
       unplanned_hours / nullif(failures, 0) AS mttr_hours,
       1000 * failures / nullif(up, 0) AS failure_rate_per_1000h,
       if(unplanned_hours IS NULL, NULL, waiting) AS waiting_hours,
       (unplanned_hours - waiting) / nullif(failures, 0) AS mean_repair_hours
FROM sums ORDER BY {label}, period
"""
_KNOWN = "SELECT DISTINCT series, {label} FROM {label}_months"
_OWNERS = """
SELECT {label}, owners, dense_rank() OVER (ORDER BY owners)::VARCHAR AS kin
FROM (SELECT {label}, list(DISTINCT series ORDER BY series) AS owners FROM {label}_months GROUP BY ALL) ORDER BY {label}
"""


@dataclass(frozen=True)
class LabelHistory:
    """Every component, cause or responsible party in every month, in memory that follows the log's rows.

    In a month that has nothing of them, those found in the same series have the same figures. They are one `kin`.
    """

    kin: dict[str, str]
    busy: pd.DataFrame
    """A row for each label and month that has something of it."""
    quiet: pd.DataFrame
    """A row for each month and kin, which stands in the label's column."""


def build_sums(db: Workspace) -> None:
    db.run(_SUMS)
    for label in LABELS:
        # Where no row has a cause, there is no table of causes, rather than one row of "not stated".
        stated = label == "component" or db.rows(f"FROM events WHERE {label} IS NOT NULL LIMIT 1")
        empty = f"""CREATE OR REPLACE TEMP TABLE {label}_months AS
            SELECT * RENAME (component AS {label}) FROM component_months LIMIT 0"""
        db.run(_LABEL_MONTHS.format(label=label) if stated else empty)


def indicator_table(
    db: Workspace, by: Grouping, since: Month, *, monthly: bool, has_durations: bool
) -> pd.DataFrame:
    """A row a group and month, or with `monthly` off a row a group for the whole period. NaN is unknown."""
    period = "month" if monthly else "$start::TIMESTAMP"
    if by in LABELS:
        sql = _BY_LABEL.format(
            label=by, known=_KNOWN.format(label=by), only="", source=f"{by}_months", period=period
        )
    else:
        sql = _BY_UNITS.format(
            here="_here" if by == "depot" else "",
            keys="".join(f"{key}, " for key in GROUP_KEYS[by]),
            source="unit_sums" if by == "unit" else "group_months",
            period=period,
        )
    return _with_intervals(db, sql, since, has_durations=has_durations)


def label_history(db: Workspace, by: Grouping, since: Month, *, has_durations: bool) -> LabelHistory | None:
    """None where the log names none."""
    owners, logged = _OWNERS.format(label=by), f"{by}_months"
    if not (kin := {label: kin for label, _, kin in db.rows(owners)}):
        return None
    only_logged = f"SEMI JOIN {logged} USING ({by}, month)"
    busy = _BY_LABEL.format(
        label=by, known=_KNOWN.format(label=by), only=only_logged, source=logged, period="month"
    )
    each_kin = f"SELECT DISTINCT unnest(owners) AS series, kin AS {by} FROM ({owners})"
    quiet = _BY_LABEL.format(
        label=by, known=each_kin, only="", source=f"(FROM {logged} LIMIT 0)", period="month"
    )
    return LabelHistory(
        kin, *(_with_intervals(db, sql, since, has_durations=has_durations) for sql in (busy, quiet))
    )


def _with_intervals(db: Workspace, sql: str, since: Month, *, has_durations: bool) -> pd.DataFrame:
    table = db.frame(sql, {"start": since.start, "has_durations": has_durations})
    table["failure_rate_low"], table["failure_rate_high"] = rate_interval(
        table["failures"], table["up_hours"] / 1000
    )
    if "metered_km" in table:
        table["failure_rate_per_million_km_low"], table["failure_rate_per_million_km_high"] = rate_interval(
            table.pop("metered_failures").fillna(0), table["metered_km"] / 1e6
        )
    return table
