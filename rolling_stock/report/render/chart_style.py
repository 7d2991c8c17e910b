"""The look that all charts share, and turning a figure into inline SVG."""

import io
import re
import textwrap

from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rolling_stock.language.text import shortened

# After Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333", "#999999")
INK = "#39424e"
RULE = "#dfe3e8"

WIDTH = 340.0
"""Sizes are in points. Titles and legends are HTML around the picture, where they can wrap."""
LETTER_WIDTH = 5.4

STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "rolling-stock",
    "text.parse_math": False,
    "font.size": 9,
    "text.color": INK,
    "axes.edgecolor": "#9aa3ad",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.axisbelow": True,
    "axes.facecolor": "none",
    "axes.titley": 1.0,
    "grid.color": RULE,
    "xtick.color": INK,
    "ytick.color": INK,
    "ytick.major.size": 0,
}


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def new_axes(height: float, *, width: float = WIDTH) -> Axes:
    axes = Figure(figsize=(width / 72, height / 72)).add_axes((0, 0, 1, 1))
    # The axes have no titles, and finding room for them would measure every tick's label.
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_label_coords(0, 0)
    return axes


def set_margins(axes: Axes, left_labels: list[str], *, right: float = 22, bottom: float = 20) -> None:
    """Fixed margins, since matplotlib's own layout would double the drawing time."""
    figure = axes.get_figure(root=True)
    assert figure is not None
    width, height = figure.get_size_inches() * 72
    widths = [sum(1.25 if letter.isupper() else 1 for letter in label) for label in left_labels]
    left = 10 + LETTER_WIDTH * max([3, *widths])
    axes.set_position((left / width, bottom / height, 1 - (left + right) / width, 1 - (bottom + 7) / height))


def wrapped(label: str, letters: int) -> str:
    return textwrap.fill(shortened(label, 3 * letters), letters, break_long_words=False)


def inline_svg(axes: Axes, id_prefix: str) -> Markup:
    figure = axes.get_figure(root=True)
    assert figure is not None
    buffer = io.StringIO()
    no_metadata = dict.fromkeys(["Creator", "Date", "Format", "Type"])
    figure.savefig(buffer, format="svg", transparent=True, metadata=no_metadata)
    svg = buffer.getvalue()
    svg = re.sub(r"<style.*?</style>", "", svg[svg.index("<svg") :], flags=re.DOTALL)
    # Matplotlib has escaped every label, so only real tags start with "<".
    return Markup(re.sub(r"<[^>]+>\s*?(?:\n\s*)?", lambda tag: _inline_tag(tag[0], id_prefix), svg))


def _inline_tag(tag: str, id_prefix: str) -> str:
    tag = re.sub(r' xmlns(:\w+)?="[^"]*"|font-family: [^;"]*;? ?', "", " ".join(tag.split()))
    tag = re.sub(r"(\.\d\d)\d+", r"\1", tag.replace("xlink:href", "href"))
    if tag.startswith("<g "):
        tag = re.sub(r' id="[^"]*"', "", tag)
    # Ids repeat from chart to chart, and all charts share one page.
    return re.sub(r'( id="|href="#|url\(#)', rf"\g<1>{id_prefix}-", tag)
