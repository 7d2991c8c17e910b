"""What a section of the report is made of. Blocks hold values, never HTML."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal

from rolling_stock.domain.month import Month
from rolling_stock.language.text import Text

Origin = Literal["measured", "estimated", "norm", "assumed"]
"""`estimated` is for what is worked out from the log but has not happened, such as a forecast."""


@dataclass(frozen=True)
class Figure:
    """One headline value. `None` shows as unknown, and `note` should then say why."""

    label: Text
    value: float | Text | None
    format: str = ""
    _: KW_ONLY
    origin: Origin | None = None
    interval: tuple[float | None, float | None] | None = None
    note: Text | None = None


@dataclass(frozen=True)
class Column:
    title: Text
    format: str = ""
    origin: Origin | None = None


@dataclass(frozen=True)
class Table:
    """Cells are numbers, text, dates, months, `None`, or a `(low, high)` pair for a range.

    Give every row, the most important first: the page shows `limit` of them and the workbook all.
    """

    title: Text
    columns: Sequence[Column]
    rows: Sequence[Sequence[object]]
    _: KW_ONLY
    note: Text | None = None
    limit: int = 15


@dataclass(frozen=True)
class Finding:
    """A statement in plain words.

    An `action` competes for the report's first page by what is at stake in an average month.
    """

    text: Text
    level: Literal["note", "good", "warning", "action"] = "note"
    _: KW_ONLY
    hours_at_stake: float | None = None
    money_at_stake: float | None = None
    news: bool = False
    """Whether it tells of a recent change. Such actions go before the standing ones."""


@dataclass(frozen=True)
class Heading:
    text: Text
    _: KW_ONLY
    appendix: bool = False
    """Whether the blocks from here on go to the report's appendix, under this title."""


@dataclass(frozen=True)
class Line:
    """`None` or NaN leaves a gap. `low` and `high` draw a band."""

    label: Text
    x: Sequence[float] | Sequence[Month]
    y: Sequence[float | None]
    _: KW_ONLY
    style: Literal["line", "dashed", "steps", "points"] = "line"
    low: Sequence[float | None] | None = None
    high: Sequence[float | None] | None = None


@dataclass(frozen=True)
class LineChart:
    title: Text
    lines: Sequence[Line]
    _: KW_ONLY
    x_label: Text = ""
    y_label: Text = ""
    x_log: bool = False
    y_log: bool = False
    y_from_zero: bool = False
    y_ticks: Sequence[tuple[float, Text]] = ()
    """Positions with their labels, for a scale of the caller's own such as probability paper."""
    note: Text | None = None
    small: bool = False
    """Small charts stand three abreast."""


@dataclass(frozen=True)
class Bars:
    label: Text
    values: Sequence[float | None]


@dataclass(frozen=True)
class BarChart:
    """Horizontal bars, one group a category."""

    title: Text
    categories: Sequence[Text]
    bars: Sequence[Bars]
    _: KW_ONLY
    value_label: Text = ""
    format: str = ""
    note: Text | None = None


@dataclass(frozen=True)
class ContourChart:
    """`z[row][column]` is the value at `y[row]` and `x[column]`."""

    title: Text
    x: Sequence[float]
    y: Sequence[float]
    z: Sequence[Sequence[float]]
    _: KW_ONLY
    x_label: Text = ""
    y_label: Text = ""
    x_log: bool = False
    note: Text | None = None


@dataclass(frozen=True)
class StateDiagram:
    """Arrows are pairs of positions in `states`."""

    title: Text
    states: Sequence[Text]
    arrows: Sequence[tuple[int, int]]
    _: KW_ONLY
    note: Text | None = None


Look = Literal["plain", "solid", "dashed"]


@dataclass(frozen=True)
class CalendarEntry:
    """Whole days in a calendar's row. `row` is a position in its rows, and `day` counts from 1."""

    row: int
    day: int
    days: int
    label: Text
    look: Look = "plain"


@dataclass(frozen=True)
class Calendar:
    """A grid of rows by the days of a month. A day has room for about three letters."""

    title: Text
    month: Month
    rows: Sequence[Text]
    entries: Sequence[CalendarEntry]
    _: KW_ONLY
    legend: Mapping[Look, Text] = field(default_factory=dict)
    days_off: Sequence[int] = ()
    note: Text | None = None


@dataclass(frozen=True)
class Stay:
    """A stretch of a timeline's row, in days from the month's first midnight."""

    row: int
    start_day: float
    end_day: float
    state: int


@dataclass(frozen=True)
class Timeline:
    """Drawn as a `Calendar`. A stay's `row` and `state` are positions in `rows` and `states`."""

    title: Text
    month: Month
    rows: Sequence[Text]
    states: Sequence[Text]
    stays: Sequence[Stay]
    _: KW_ONLY
    note: Text | None = None


Chart = LineChart | BarChart | ContourChart | StateDiagram
Block = Figure | Table | Finding | Heading | Calendar | Timeline | Chart
