"""Blocks prepared for the templates, so that a faulty block fails in its own section alone."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from numbers import Real
from operator import itemgetter

import pandas as pd

from rolling_stock.domain.month import Month
from rolling_stock.language.text import Language, Text, tr
from rolling_stock.plugin_api.blocks import Block, Chart, Figure, Finding, Heading, Origin, Table, Timeline
from rolling_stock.report.render import charts

ORIGIN_LABELS: dict[Origin, Text] = {
    "measured": tr("measured"),
    "estimated": tr("estimated"),
    "norm": tr("norm"),
    "assumed": tr("assumed"),
}

View = dict[str, object]


@dataclass(frozen=True)
class Section:
    id: str
    title: str
    blocks: Sequence[Block]
    shown: Sequence[tuple[Block, View]]
    """The blocks that go on the page, each with what its template needs."""

    @property
    def groups(self) -> list[tuple[object, list[View]]]:
        """Runs of neighbouring blocks of one kind."""
        views = (view for _, view in self.shown)
        return [(kind, list(run)) for kind, run in groupby(views, key=itemgetter("kind"))]

    @property
    def is_one_line(self) -> bool:
        return len(self.shown) == 1 and isinstance(self.shown[0][0], Finding)


def make_section(id: str, title: Text, blocks: Sequence[Block], language: Language) -> Section:
    shown = [
        (block, {"id": f"{id}-{position}"} | _view(block, f"{id}-{position}", language))
        for position, block in enumerate(blocks)
        if not isinstance(block, Table) or (block.limit and len(block.rows))
    ]
    return Section(id, language.say(title), tuple(blocks), shown)


def cell_text(value: object, spec: str, language: Language) -> str:
    if not is_known(value):
        return language.say(None)
    if not isinstance(value, tuple):
        return language.say(value, spec)
    low, high = ("∞" if end == math.inf else language.say(end, spec) for end in value)
    return f"{low}\u00a0–\u00a0{high}"


def is_known(value: object) -> bool:
    if isinstance(value, tuple):
        return any(map(is_known, value))
    return value is not None and value is not pd.NA and value == value


def _view(block: Block, id: str, language: Language) -> View:
    if isinstance(block, Heading):
        return {"kind": "heading", "text": language.say(block.text)}
    if isinstance(block, Finding):
        return {"kind": "finding", "text": language.say(block.text), "level": block.level}
    if not isinstance(block, Figure | Table | Chart):
        raise TypeError(f"a {type(block).__name__} is not a block")
    note = language.say(block.note or "")
    if isinstance(block, Figure):
        return {"kind": "figure", "note": note, **_figure_view(block, language)}
    if isinstance(block, Table):
        return {"kind": "table", "note": note, **_table_view(block, language)}
    return {"kind": "chart", "note": note, **_chart_view(block, id, language)}


def _figure_view(figure: Figure, language: Language) -> View:
    return {
        "label": language.say(figure.label),
        "value": language.say(figure.value, figure.format),
        "origin": figure.origin and ORIGIN_LABELS[figure.origin],
        "interval": figure.interval and cell_text(tuple(figure.interval), figure.format, language),
    }


def _table_view(table: Table, language: Language) -> View:
    """A column that is unknown in every row is left off the page."""
    shown = table.rows[: table.limit]
    if any(len(row) != len(table.columns) for row in table.rows):
        raise ValueError("a table's rows must have one cell for each column")
    kept = [
        (index, column)
        for index, column in enumerate(table.columns)
        if any(is_known(row[index]) for row in table.rows)
    ]
    rows = [
        [
            {"text": cell_text(row[index], column.format, language), "sort": _sort_key(row[index])}
            for index, column in kept
        ]
        for row in shown
    ]
    columns = [
        {
            "title": language.say(column.title),
            "origin": column.origin and ORIGIN_LABELS[column.origin],
            "numeric": bool(column.format) or any(isinstance(row[index], Real) for row in shown),
        }
        for index, column in kept
    ]
    return {"title": language.say(table.title), "columns": columns, "rows": rows, "total": len(table.rows)}


def _sort_key(value: object) -> str | None:
    """A number for the page's script to sort by, an empty string for unknown, or None to sort as text."""
    if isinstance(value, tuple):
        value = value[0]
    if isinstance(value, Month):
        value = value.start
    if not is_known(value):
        return ""
    if isinstance(value, date):
        return value.strftime("%Y%m%d%H%M")
    if isinstance(value, Real):
        return f"{float(value):.9g}" if math.isfinite(value) else ""
    return None


def _chart_view(chart: Chart, id: str, language: Language) -> View:
    return {
        "title": language.say(chart.title),
        "svg": charts.draw(chart, language, id),
        "legend": [vars(entry) | {"label": language.say(entry.label)} for entry in charts.legend(chart)],
        "above": language.say(getattr(chart, "y_label", "") or getattr(chart, "value_label", "")),
        "below": language.say(getattr(chart, "x_label", "")),
        "wide": isinstance(chart, Timeline),
    }
