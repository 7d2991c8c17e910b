"""Blocks prepared for the templates, so that a faulty block fails in its own section alone."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby
from numbers import Real
from operator import itemgetter

import pandas as pd

from rolling_stock.domain.month import Month
from rolling_stock.language.text import Language, Text, tr
from rolling_stock.plugin_api.blocks import (
    Block,
    Calendar,
    Chart,
    Figure,
    Finding,
    Heading,
    Origin,
    Table,
    Timeline,
)
from rolling_stock.report.render.calendar_grid import calendar_view
from rolling_stock.report.render.links import clipped, linked
from rolling_stock.report.render.painter import Painter, Picture, paint_here

ORIGIN_LABELS: dict[Origin, Text] = {
    "measured": tr("measured"),
    "estimated": tr("estimated"),
    "norm": tr("norm"),
    "assumed": tr("assumed"),
}

View = dict[str, object]

_LONGEST_CELL = 400
_LONGEST_NAME_IN_ACTION = 60


@dataclass(frozen=True)
class Section:
    id: str
    title: str
    blocks: Sequence[Block]
    shown: Sequence[tuple[Block, View]]
    """The blocks that go on the page, each with what its template needs."""
    appendix: bool = False
    awaited: Sequence[tuple[View, Callable[[], Picture]]] = ()
    """The views of charts that are still being drawn."""

    def with_pictures(self) -> "Section":
        """Waits for them, and raises the error of any that cannot be drawn."""
        for view, picture in self.awaited:
            view |= picture()
        return replace(self, awaited=())

    @property
    def groups(self) -> list[tuple[object, list[View]]]:
        """Runs of neighbouring blocks of one kind."""
        views = (view for _, view in self.shown)
        return [(kind, list(run)) for kind, run in groupby(views, key=itemgetter("kind"))]

    @property
    def is_one_line(self) -> bool:
        return len(self.shown) == 1 and isinstance(self.shown[0][0], Finding)


def make_section(
    id: str,
    title: Text,
    blocks: Sequence[Block],
    language: Language,
    *,
    appendix: bool = False,
    painter: Painter = paint_here,
) -> Section:
    shown, pictures = [], []
    for position, block in enumerate(blocks):
        if not isinstance(block, Table) or (block.limit and len(block.rows)):
            view = {"id": f"{id}-{position}"} | _view(block, language)
            shown.append((block, view))
            if isinstance(block, Chart):
                pictures.append((view, painter(block, language, view["id"])))
    section = Section(id, language.say(title), tuple(blocks), shown, appendix, pictures)
    return section.with_pictures() if painter is paint_here else section


def divided(section: Section) -> list[Section]:
    """The section, and apart from it whatever follows a heading for the appendix."""
    for place, (block, view) in enumerate(section.shown):
        if isinstance(block, Heading) and block.appendix and not section.appendix:
            cut = next(n for n, one in enumerate(section.blocks) if one is block)
            rest = section.blocks[cut + 1 :], section.shown[place + 1 :]
            return [
                replace(section, blocks=section.blocks[:cut], shown=section.shown[:place]),
                Section(f"{section.id}-details", str(view["text"]), *rest, appendix=True),
            ]
    return [section]


def cell_text(value: object, spec: str, language: Language) -> str:
    if not is_known(value):
        return language.say(None)
    if not isinstance(value, tuple):
        is_text = isinstance(value, Text | list)
        return linked(value, language, spec, longest=_LONGEST_CELL) if is_text else language.say(value, spec)
    low, high = ("∞" if end == math.inf else language.say(end, spec) for end in value)
    return f"{low}\u00a0–\u00a0{high}"


def is_known(value: object) -> bool:
    if isinstance(value, tuple):
        return any(map(is_known, value))
    return value is not None and value is not pd.NA and value == value


def _view(block: Block, language: Language) -> View:
    if isinstance(block, Heading):
        return {"kind": "heading", "text": language.say(block.text)}
    if isinstance(block, Finding):
        # An action must fit the first page, however long the names in it.
        longest = _LONGEST_NAME_IN_ACTION if block.level == "action" else _LONGEST_CELL
        return {
            "kind": "finding",
            "text": linked(block.text, language, longest_value=longest),
            "level": block.level,
        }
    if not isinstance(block, Figure | Table | Calendar | Timeline | Chart):
        raise TypeError(f"a {type(block).__name__} is not a block")
    note = linked(block.note or "", language)
    if isinstance(block, Figure):
        return {"kind": "figure", "note": note, **_figure_view(block, language)}
    if isinstance(block, Table):
        return {"kind": "table", "note": note, **_table_view(block, language)}
    if isinstance(block, Calendar | Timeline):
        return {"kind": "calendar", "note": note, **calendar_view(block, language)}
    return {"kind": "chart", "note": note, **_chart_view(block, language)}


def _figure_view(figure: Figure, language: Language) -> View:
    return {
        "label": language.say(figure.label),
        "value": linked(figure.value, language, figure.format),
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
            "numeric": bool(column.format)
            or any(isinstance(row[index], Real) and is_known(row[index]) for row in shown),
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


def _chart_view(chart: Chart, language: Language) -> View:
    return {
        "title": clipped(language.say(chart.title), _LONGEST_CELL),
        "above": language.say(getattr(chart, "y_label", "") or getattr(chart, "value_label", "")),
        "below": language.say(getattr(chart, "x_label", "")),
        "small": getattr(chart, "small", False),
        # A copy of an earlier release's blocks.html reads it.
        "wide": False,
    }
