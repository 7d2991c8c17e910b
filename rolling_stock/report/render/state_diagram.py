"""A graph of states: the busiest in the middle, the rest around it."""

import math
from collections import Counter

from matplotlib.axes import Axes

from rolling_stock.language.text import Language
from rolling_stock.plugin_api.blocks import StateDiagram
from rolling_stock.report.render.chart_style import INK, colour, new_axes, wrapped

_FEWEST_NEIGHBOURS_OF_HUB = 4


def draw_states(diagram: StateDiagram, language: Language) -> Axes:
    axes = new_axes(280)
    axes.set(xlim=(-1.33, 1.33), ylim=(-1.2, 1.2))
    axes.set_axis_off()
    places = _places(diagram)
    frame = {"boxstyle": "round,pad=0.35", "facecolor": "#eef4f9", "edgecolor": colour(0), "linewidth": 0.8}
    labels = [
        axes.text(
            *places[index], wrapped(language.say(state), 13), ha="center", va="center", size=7.5, bbox=frame
        )
        for index, state in enumerate(diagram.states)
    ]
    arrows = set(diagram.arrows)
    for source, target in sorted(arrows):
        both_ways = (target, source) in arrows
        if source == target or (both_ways and source > target):
            continue
        arrow = {
            "arrowstyle": "<|-|>" if both_ways else "-|>",
            "color": INK,
            "linewidth": 0.7,
            "mutation_scale": 8,
            "patchA": labels[source].get_bbox_patch(),
            "patchB": labels[target].get_bbox_patch(),
            "connectionstyle": "arc3,rad=0" if both_ways else "arc3,rad=0.12",
        }
        axes.annotate("", places[target], places[source], arrowprops=arrow, zorder=4)
    return axes


def _places(diagram: StateDiagram) -> dict[int, tuple[float, float]]:
    links = {frozenset(arrow) for arrow in diagram.arrows}
    busiest = Counter(state for link in links for state in link).most_common(1)
    hub = [state for state, neighbours in busiest if neighbours >= _FEWEST_NEIGHBOURS_OF_HUB]
    ring = [state for state in range(len(diagram.states)) if state not in hub]
    angles = {state: 2 * math.pi * turn / len(ring) for turn, state in enumerate(ring)}
    return dict.fromkeys(hub, (0.0, 0.0)) | {state: (math.sin(a), math.cos(a)) for state, a in angles.items()}
