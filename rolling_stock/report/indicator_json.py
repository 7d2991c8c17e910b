"""The indicators in the shape of the JSON output."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import pandas as pd

from rolling_stock.analysis import Analysis
from rolling_stock.analysis.indicators.by_group import GROUP_KEYS, LABELS, Grouping, label_history
from rolling_stock.analysis.month_analysis import facts_of
from rolling_stock.language.text import Language
from rolling_stock.report.render.json_output import Deferred, plain

_INTERVALS = {
    "failure_rate": "failure_rate_ci",
    "failure_rate_per_million_km": "failure_rate_per_million_km_ci",
}
_MONTH_BY_MONTH: tuple[Grouping, ...] = ("fleet", "series", "depot", "component", "cause", "responsible")


def indicators_json(analysis: Analysis) -> dict[str, Any]:
    """The month's indicators. `by_month` repeats them for every month, all but the units'."""
    by_month: dict[str, dict[str, Any]] = defaultdict(_empty)
    for by in _MONTH_BY_MONTH:
        if by not in LABELS:
            for month, values in _dated_rows(analysis.monthly_indicators(by)):
                _place(by_month[month], by, values)
        elif history := label_history(
            facts_of(analysis).db, by, analysis.first_month, has_durations=analysis.has_durations
        ):
            busy, quiet = (_by_month_and_label(table, by) for table in (history.busy, history.quiet))
            for month in quiet:
                by_month[month][f"by_{by}"] = Deferred(
                    partial(_every_label, history.kin, busy[month], quiet[month])
                )
    current: dict[str, Any] = _empty() | by_month.get(str(analysis.month), {}) | {"by_unit": {}}
    for values in _rows(analysis.indicators("unit")):
        _place(current, "unit", values)
    return current | {"by_month": dict(by_month), "by_age": list(_rows(analysis.intensity_by_age()))}


def _by_month_and_label(table: pd.DataFrame, by: Grouping) -> dict[str, dict[str, Any]]:
    found: dict[str, dict[str, Any]] = defaultdict(dict)
    for month, values in _dated_rows(table):
        found[month][values.pop(by)] = values
    return found


def _every_label(kin: Mapping[str, str], busy: Mapping[str, Any], quiet: Mapping[str, Any]) -> dict[str, Any]:
    """Those that had nothing in the month share one record."""
    return {label: busy.get(label) or quiet[own] for label, own in kin.items() if own in quiet}


def _dated_rows(table: pd.DataFrame) -> Iterator[tuple[str, dict[str, Any]]]:
    return zip(table["month"].dt.strftime("%Y-%m"), _rows(table), strict=True)


def _empty() -> dict[str, Any]:
    return {by if by == "fleet" else f"by_{by}": {} for by in _MONTH_BY_MONTH}


def _rows(table: pd.DataFrame) -> Iterator[dict[str, Any]]:
    """Made plain one at a time, so that a large fleet's are not held twice."""
    table = table.drop(columns="month", errors="ignore")
    for prefix, key in _INTERVALS.items():
        if f"{prefix}_low" in table:
            bounds = zip(table.pop(f"{prefix}_low"), table.pop(f"{prefix}_high"), strict=True)
            table[key] = pd.Series(
                [None if pd.isna(high) else (low, high) for low, high in bounds], dtype=object
            )
    keys, language = list(table.columns), Language()
    for row in table.itertuples(index=False, name=None):
        yield {key: plain(value, language) for key, value in zip(keys, row, strict=True)}


def _place(month: dict[str, Any], by: Grouping, values: dict[str, Any]) -> None:
    keys = [values.pop(key) for key in GROUP_KEYS[by]]
    if by == "fleet":
        month["fleet"] = values
    elif by == "unit":
        _, series, unit = keys
        month["by_unit"].setdefault(series, {})[unit] = values
    else:
        month[f"by_{by}"][keys[0]] = values
