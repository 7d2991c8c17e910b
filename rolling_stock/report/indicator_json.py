"""The indicators in the shape of the JSON output."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from rolling_stock.analysis import Analysis
from rolling_stock.analysis.indicators.by_group import GROUP_KEYS, Grouping
from rolling_stock.analysis.month_analysis import indicator_history
from rolling_stock.language.text import Language
from rolling_stock.report.render.json_output import plain

_INTERVALS = {
    "failure_rate": "failure_rate_ci",
    "failure_rate_per_million_km": "failure_rate_per_million_km_ci",
}
_MONTH_BY_MONTH: tuple[Grouping, ...] = ("fleet", "series", "depot", "component", "cause", "responsible")


def indicators_json(analysis: Analysis) -> dict[str, Any]:
    """The month's indicators. `by_month` repeats them for every month, all but the units'."""
    by_month: dict[str, dict[str, Any]] = {}
    for by in _MONTH_BY_MONTH:
        table = indicator_history(analysis, by)
        for month, values in zip(table["month"].dt.strftime("%Y-%m"), _rows(table), strict=True):
            _place(by_month.setdefault(month, _empty()), by, values)
    current: dict[str, Any] = _empty() | by_month.get(str(analysis.month), {}) | {"by_unit": {}}
    for values in _rows(analysis.indicators("unit")):
        _place(current, "unit", values)
    return current | {"by_month": by_month, "by_age": list(_rows(analysis.intensity_by_age()))}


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
