"""Failures by cause and by who answers for them, outside damage, and defects found at planned repairs."""

from collections.abc import Iterator
from typing import Any, cast

from rolling_stock.analysis import Analysis
from rolling_stock.analysis.indicators.by_group import Grouping
from rolling_stock.language.text import Text, tr, trn
from rolling_stock.plugin_api.blocks import Block, Column, Finding, Table
from rolling_stock.report.sections.indicator_tables import COLUMNS, component_label, unit_labels

_OUTSIDE = """
WITH visits AS (
    SELECT unit_id, start, max(finish) AS finish FROM events
    WHERE outside AND kind_class = 'unplanned' AND (start >= $start OR finish > $start) GROUP BY ALL
), stays AS (
    FROM visits UNION SELECT unit_id, w.start, w.finish FROM waits w JOIN visits v USING (unit_id) WHERE visit = v.start
), pieces AS (
    SELECT greatest(start, $start, max(finish) OVER earlier) AS start, finish FROM stays
    WINDOW earlier AS (PARTITION BY unit_id ORDER BY start, finish ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
)
SELECT (SELECT count(*) FROM visits WHERE start >= $start) AS failures,
       sum(epoch(finish - start)) FILTER (finish > start) / 3600 AS hours
FROM pieces
"""

_FOUND = """
SELECT DISTINCT units.series, unit, kind, start::DATE AS day, component, fault FROM events JOIN units USING (unit_id)
WHERE kind_class = 'planned' AND start >= ? AND coalesce(fault, component) IS NOT NULL ORDER BY 4, 1, 2, 3, 5, 6
"""


def cause_blocks(analysis: Analysis) -> Iterator[Block]:
    yield from _outside_damage(analysis)
    yield from _table(analysis, "cause", tr("Failures by cause"), tr("Cause"))
    yield from _table(analysis, "responsible", tr("Failures by responsible party"), tr("Responsible party"))
    yield from _found_at_planned_repairs(analysis)


def _outside_damage(analysis: Analysis) -> Iterator[Finding]:
    [(failures, hours)] = analysis.query(_OUTSIDE, {"start": analysis.month.start}).itertuples(index=False)
    if failures or hours > 0:
        yield Finding(
            tr(
                "Outside damage, such as war, an accident or vandalism: {failures} and {hours:,.0f} h this month. It "
                "counts in the indicators, but is no evidence of how long a component lasts.",
                failures=trn("{count:,d} failure", "{count:,d} failures", failures),
                hours=hours,
            )
        )


def _table(analysis: Analysis, by: Grouping, title: Text, heading: Text) -> Iterator[Table]:
    month, year = (analysis.indicators(by, months).set_index(by) for months in (1, 12))
    year = year[year["failures"] > 0]
    both = month.join(year["failures"].rename("in_year"), how="inner")
    both = both.sort_values(["failures", "in_year"], ascending=False, kind="stable")
    keys = ("failures", "unplanned_hours", "cost")
    rows = list(
        zip(
            map(component_label, both.index), *(both[key].tolist() for key in (*keys, "in_year")), strict=True
        )
    )
    since = Column(tr("Failures since the start of {since}", since=analysis.since(12)), ",d")
    if rows:
        yield Table(title, [Column(heading), *(COLUMNS[key] for key in keys), since], rows, limit=6)


def _found_at_planned_repairs(analysis: Analysis) -> Iterator[Table]:
    found = analysis.query(_FOUND, [analysis.month.start])
    catalog = analysis.catalog
    rows = [
        (
            unit,
            catalog[row.series].kind_label(row.kind) if row.series in catalog else row.kind,
            row.day.date(),
            row.component,
            row.fault,
        )
        for unit, row in zip(unit_labels(analysis, found), cast(Any, found).itertuples(), strict=True)
    ]
    if rows:
        titles = (tr("Unit"), tr("Kind"), tr("Date"), tr("Component"), tr("Fault"))
        note = tr("They are not counted as failures in the indicators.")
        yield Table(
            tr("Defects found during planned repairs"), list(map(Column, titles)), rows, note=note, limit=5
        )
