"""Chart blocks to SVG."""

import math
import warnings
from collections.abc import Sequence

import numpy as np
from markupsafe import Markup
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator
from numpy.typing import NDArray

from rolling_stock.domain.month import Month
from rolling_stock.language.text import Language, Text, shortened
from rolling_stock.plugin_api.blocks import BarChart, Chart, ContourChart, Line, LineChart
from rolling_stock.report.render.chart_style import (
    INK,
    LETTER_WIDTH,
    STYLE,
    colour,
    inline_svg,
    new_axes,
    set_margins,
)
from rolling_stock.report.render.state_diagram import draw_states

_PLOT_HEIGHT = 180
_SMALL_HEIGHT, _SMALL_WIDTH = 105, 205
_MOST_MONTH_TICKS = 4


def picture(chart: Chart, language: Language, id_prefix: str) -> dict[str, object]:
    """What the template needs of a chart, besides its titles."""
    return {"svg": draw(chart, language, id_prefix), "legend": _legend(chart, language)}


def draw(chart: Chart, language: Language, id_prefix: str) -> Markup:
    with style.context(["default", STYLE]), warnings.catch_warnings():
        # The browser draws the letters, so a glyph that matplotlib's font lacks does no harm.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        if isinstance(chart, LineChart):
            axes = _draw_lines(chart, language)
        elif isinstance(chart, BarChart):
            axes = _draw_bars(chart, language)
        elif isinstance(chart, ContourChart):
            axes = _draw_contours(chart, language)
        else:
            axes = draw_states(chart, language)
        return inline_svg(axes, id_prefix)


def _legend(chart: Chart, language: Language) -> list[dict[str, str]]:
    entries: Sequence[tuple[Text, str]] = ()
    if isinstance(chart, LineChart) and len(chart.lines) > 1:
        entries = [(line.label, line.style) for line in chart.lines]
    elif isinstance(chart, BarChart) and len(chart.bars) > 1:
        entries = [(bars.label, "bar") for bars in chart.bars]
    return [
        {"label": language.say(label), "colour": colour(index), "style": look}
        for index, (label, look) in enumerate(entries)
        if label
    ]


def _numbers(values: Sequence[float | None] | Sequence[Month]) -> NDArray[np.float64]:
    numbers = np.array(
        [v.year * 12 + v.number - 1 if isinstance(v, Month) else v for v in values], dtype=float
    )
    return np.where(np.isfinite(numbers), numbers, np.nan)


def _draw_lines(chart: LineChart, language: Language) -> Axes:
    axes = new_axes(_SMALL_HEIGHT, width=_SMALL_WIDTH) if chart.small else new_axes(_PLOT_HEIGHT)
    for index, line in enumerate(chart.lines):
        _draw_line(axes, line, colour(index))
    if chart.x_log:
        axes.set_xscale("log")
    if chart.y_log:
        axes.set_yscale("log")
    elif chart.y_from_zero:
        axes.set_ylim(0, axes.get_ylim()[1] * 1.05)
    months = sorted({x for line in chart.lines for x in line.x if isinstance(x, Month)})
    if months:
        _month_ticks(axes, months, language, 2 if chart.small else _MOST_MONTH_TICKS)
    else:
        _number_ticks(axes.xaxis, language)
    if chart.y_ticks:
        low, high = axes.get_ylim()
        shown = {at: language.say(label) for at, label in chart.y_ticks if low <= at <= high}
        labels = list(shown.values())
        axes.set_yticks(list(shown), labels)
    else:
        labels = _number_ticks(axes.yaxis, language)
    axes.grid(axis="y")
    set_margins(axes, labels, right=28)
    return axes


def _missing_months(line: Line) -> NDArray[np.intp]:
    """The positions before which months are left out. An even step, as of quarters, leaves none out."""
    steps = np.abs(np.diff(_numbers(line.x)))
    is_monthly = any(isinstance(x, Month) for x in line.x) and (len(steps) == 1 or len(set(steps)) > 1)
    return np.flatnonzero((steps > 1) & is_monthly) + 1


def _draw_line(axes: Axes, line: Line, ink: str) -> None:
    gaps = _missing_months(line)
    x, y = (np.insert(_numbers(values), gaps, np.nan) for values in (line.x, line.y))
    stepped = line.style == "steps"
    if line.low is not None and line.high is not None:
        low, high = (np.insert(_numbers(values), gaps, np.nan) for values in (line.low, line.high))
        axes.fill_between(x, low, high, color=ink, alpha=0.15, linewidth=0, step="post" if stepped else None)
    # A month alone between two gaps has no line to show it.
    dotted = line.style == "points" or (line.style == "line" and (len(x) <= 25 or len(gaps) > 0))
    axes.plot(
        x,
        y,
        color=ink,
        linewidth=1.5,
        linestyle={"dashed": "--", "points": "none"}.get(line.style, "-"),
        drawstyle="steps-post" if stepped else "default",
        marker="o" if dotted else "",
        markersize=2.8,
    )


def _month_ticks(axes: Axes, months: Sequence[Month], language: Language, most: int) -> None:
    first, last = _numbers([months[0], months[-1]])
    count = int(last - first) + 1
    step = math.ceil(count / most)
    ticks = [months[-1].shifted(-back) for back in range(0, count, step)]
    axes.set_xticks(_numbers(ticks), [language.say(month, "LLL y") for month in ticks])
    axes.set_xlim(first - 0.5, last + 0.5)


def _number_ticks(axis: Axis, language: Language) -> list[str]:
    low, high = axis.get_view_interval()
    ticks: list[float] = []
    if axis.get_scale() == "log":
        axis.set_minor_locator(NullLocator())
        locator = LogLocator(subs=(1, 2, 5) if high < 150 * low else (1,), numticks=7)
        ticks = [tick for tick in locator.tick_values(low, high) if low <= tick <= high]
    if len(ticks) < 2:
        spaced = MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low, high)
        ticks = [tick for tick in spaced if low <= tick <= high]
    if axis.get_scale() == "log" or len(ticks) < 2 or not 1e-7 < ticks[1] - ticks[0] < 1e10:
        spec = ""
    else:
        spec = f",.{max(0, -math.floor(math.log10(ticks[1] - ticks[0]) + 1e-6))}f"
    labels = [language.say(float(tick), spec) for tick in ticks]
    axis.set_ticks(ticks, labels)
    return labels


def _draw_bars(chart: BarChart, language: Language) -> Axes:
    rows = np.arange(len(chart.categories))
    axes = new_axes(14 + len(rows) * (7 + 11 * len(chart.bars)))
    thickness, right = 0.74 / len(chart.bars), 48.0
    for index, bars in enumerate(chart.bars):
        values = _numbers(bars.values)
        positions = rows - 0.37 + thickness * (index + 0.5)
        axes.barh(positions, np.nan_to_num(values), thickness, color=colour(index))
        for position, value in zip(positions, values, strict=True):
            end = (value if value > 0 else 0, position)
            label = language.say(value, chart.format)
            right = max(right, LETTER_WIDTH * len(label))
            axes.annotate(label, end, (3, 0), textcoords="offset points", va="center", fontsize=8.5)
    labels = _row_labels(axes, chart.categories, language)
    axes.set_xticks([])
    axes.spines["bottom"].set_visible(False)
    axes.axvline(0, color=INK, linewidth=0.6)
    set_margins(axes, labels, right=min(right, 130), bottom=4)
    return axes


def _row_labels(axes: Axes, rows: Sequence[Text], language: Language) -> list[str]:
    labels = [shortened(language.say(row), 28) for row in rows]
    axes.set_yticks(range(len(rows)), labels)
    axes.set_ylim(max(len(rows), 1) - 0.5, -0.5)
    return labels


def _draw_contours(chart: ContourChart, language: Language) -> Axes:
    axes = new_axes(_PLOT_HEIGHT + 30)
    z = np.asarray(chart.z, dtype=float)
    # Levels at quantiles show the shape of a surface that is nearly flat over most of its area.
    levels = np.unique([float(f"{q:.4g}") for q in np.nanquantile(z, np.linspace(0.06, 0.9, 7))])
    if chart.x_log:
        axes.set_xscale("log")
    contours = axes.contour(chart.x, chart.y, z, levels=levels, colors=colour(0), linewidths=1)
    _number_ticks(axes.xaxis, language)
    set_margins(axes, _number_ticks(axes.yaxis, language))
    axes.clabel(contours, fmt=lambda level: language.say(float(level)), fontsize=8, colors=INK)
    return axes
