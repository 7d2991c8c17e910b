"""The blocks that the calculator's page and the monthly section share."""

from collections.abc import Mapping, Sequence

import numpy as np

from rolling_stock.plugin_api import Column, Line, LineChart, Month, Origin, StateDiagram, Table, Text, tr
from rolling_stock_plugins.wagon_markov.chain import Chain
from rolling_stock_plugins.wagon_markov.fleet import Forecast

Labels = Mapping[str, Text]

PAPER_STATES: Labels = {
    "initial": tr("initial state"),
    "trial": tr("trial running"),
    "working": tr("working"),
    "to": tr("TO"),
    "tov1": tr("TOV-1"),
    "tov2": tr("TOV-2"),
    "dr": tr("DR"),
    "kr": tr("KR"),
    "krp": tr("KRP"),
    "storage": tr("storage"),
    "idle": tr("idle"),
}
# Drawn as neighbours, so that their arrows do not cross the diagram.
_BESIDE_TRIAL = ("krp", "initial", "trial", "kr")


def diagram(title: Text, chain: Chain, labels: Labels) -> StateDiagram:
    states = list(
        dict.fromkeys([*(state for state in _BESIDE_TRIAL if state in chain.states), *chain.states])
    )
    places = [states.index(state) for state in chain.states]
    arrows = [(places[source], places[target]) for source, target in np.argwhere(chain.rates)]
    return StateDiagram(title, [labels[state] for state in states], arrows)


def forecast_chart(
    forecast: Forecast, working: str, months: Sequence[float] | Sequence[Month], note: Text
) -> LineChart:
    line = Line("", months, forecast.wagons[working], low=forecast.low[working], high=forecast.high[working])
    return LineChart(tr("Wagons at work in the next twelve months"), [line], y_label=tr("Wagons"), note=note)


def forecast_table(
    forecast: Forecast, labels: Labels, months: Sequence[float] | Sequence[Month], origin: Origin, limit: int
) -> Table:
    columns = [Column(tr("Month")), *(Column(labels[state], ",.1f", origin) for state in forecast.wagons)]
    rows = list(zip(months, *forecast.wagons.values(), strict=True))
    return Table(tr("Forecast of wagons in each state at the month's end"), columns, rows, limit=limit)
