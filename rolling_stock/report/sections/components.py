"""Components ranked by failures, downtime and cost."""

import pandas as pd

from rolling_stock.analysis import Analysis
from rolling_stock.language.text import Text, tr, trn
from rolling_stock.plugin_api.blocks import BarChart, Bars, Block, Column, Finding, Table
from rolling_stock.report.sections.indicator_tables import COLUMNS, component_label, indicator_table

_CHARTED_COMPONENTS = 8
_FEWEST_FAILURES_TO_RANK = 20
_KEYS = ("failures", "unplanned_hours", "cost", "mttr_hours", "failure_rate_per_1000h", "failure_rate_ci")


def component_blocks(analysis: Analysis) -> list[Block]:
    year = _ranked(analysis.indicators("component", 12))
    if year.empty:
        return [Finding(tr("No failure is recorded in the last twelve months."))]
    if not year["component"].any():
        return [Finding(tr('The log names no components. A "component" column would show what fails most.'))]
    month = _ranked(analysis.indicators("component"))
    months = analysis.months_covered(12)
    blocks: list[Block] = [*_heaviest(analysis, year), *_charts(month)]
    if not month.empty:
        blocks.append(_table(tr("Components this month"), month))
    if months > 1:
        title = trn("Components over {count} month", "Components over the last {count} months", months)
        blocks.append(_table(title, year))
    return blocks


def _ranked(components: pd.DataFrame) -> pd.DataFrame:
    involved = components[(components["failures"] > 0) | (components["unplanned_hours"] > 0)]
    return involved.sort_values(["failures", "unplanned_hours"], ascending=False, kind="stable")


def _heaviest(analysis: Analysis, year: pd.DataFrame) -> list[Finding]:
    """The largest component, a standing fact and no action: by hours, else by cost, else by failures."""
    key = next((key for key in ("unplanned_hours", "cost") if year[key].sum() > 0), "failures")
    named = year[(year["component"] != "") & (year[key] > 0)]
    if len(named) < 2 or named["failures"].sum() < _FEWEST_FAILURES_TO_RANK:
        return []
    top = named.nlargest(1, key).iloc[0]
    values = {"component": top["component"], "share": top[key] / year[key].sum(), "since": analysis.since(12)}
    facts = {
        "unplanned_hours": tr(
            "“{component}” takes the most: {share:.0%} of the components' unplanned hours since the start of {since}.",
            **values,
        ),
        "cost": tr(
            "“{component}” costs the most: {share:.0%} of the cost of failures since the start of {since}.",
            **values,
        ),
        "failures": tr(
            "“{component}” fails the most: {share:.0%} of the failures since the start of {since}.", **values
        ),
    }
    return [Finding(facts[key])]


def _table(title: Text, components: pd.DataFrame) -> Table:
    labels = [component_label(name) for name in components["component"]]
    note = tr("Components mended on one visit each count a failure and their own hours.")
    return indicator_table(title, tr("Component"), labels, components, _KEYS, note=note, limit=10)


def _charts(components: pd.DataFrame) -> list[BarChart]:
    titles = {
        "failures": tr("Most failures this month"),
        "unplanned_hours": tr("Most downtime this month, h"),
        "cost": tr("Highest repair cost this month"),
    }
    charts = []
    for key, title in titles.items():
        top = components[components[key] > 0].nlargest(_CHARTED_COMPONENTS, key)
        if len(top) > 1:
            labels = [component_label(name) for name in top["component"]]
            bars = Bars(COLUMNS[key].title, top[key].tolist())
            charts.append(BarChart(title, labels, [bars], format="money" if key == "cost" else ",.0f"))
    return charts[:2]


def fault_blocks(faults: pd.DataFrame) -> list[Block]:
    columns = [
        Column(tr("Fault")),
        COLUMNS["failures"],
        Column(tr("Units"), ",d"),
        Column(tr("Downtime, h"), ",.1f"),
        COLUMNS["cost"],
    ]
    rows = list(faults.itertuples(index=False))
    return [Table(tr("This month's faults, in the log's own words"), columns, rows, limit=5)] if rows else []


def names_few_components(analysis: Analysis) -> bool:
    month = analysis.indicators("component")
    return bool(month["failures"][month["component"] == ""].sum() > month["failures"].sum() / 2)
