"""The calculator's page."""

from collections.abc import Iterator

import numpy as np

from rolling_stock.plugin_api import (
    HOURS_PER_YEAR,
    Block,
    Column,
    Figure,
    Finding,
    Line,
    LineChart,
    Table,
    tr,
)
from rolling_stock_plugins.wagon_markov import views
from rolling_stock_plugins.wagon_markov.calculation import MONTHS, Result, chain_of, probabilities_after
from rolling_stock_plugins.wagon_markov.chain import Chain
from rolling_stock_plugins.wagon_markov.fleet import NOT_REPAIRS
from rolling_stock_plugins.wagon_markov.params import Params

_CURVES = 4


def page(params: Params, result: Result) -> Iterator[Block]:
    chain = chain_of(params)
    labels = {state: views.PAPER_STATES.get(state, state) for state in chain.states}
    working = params.working_state
    if "transitions" not in params.model_fields_set:
        yield Finding(
            tr("The mean times are illustrative, since the paper gives none. Put in your own as transitions.")
        )
    if working in chain.states:
        yield Figure(tr("Working, in the long run"), result.steady_state[working], ".4f", origin="assumed")
        yield Figure(tr("Working, over the service life"), result.life_mean[working], ".4f", origin="assumed")
        yield Figure(
            tr("Fleet's technical availability"), result.technical_availability, ".4f", origin="assumed"
        )
    else:
        yield Finding(
            tr('No state is called "{state}". Set working_state to get the availability.', state=working)
        )
    yield _state_table(chain, result, labels)
    yield views.diagram(tr("States and transitions"), chain, labels)
    yield _curves(params, chain, labels)
    if working in chain.states:
        yield views.forecast_chart(
            result.forecast, working, MONTHS, tr("By months from today, with a 95 % range.")
        )
    columns = [
        Column(tr("State")),
        *(Column(tr("{hours} h", hours=time), ".4f", "assumed") for time in params.hours),
    ]
    rows = [[labels[state], *values] for state, values in result.probabilities.items()]
    yield Table(tr("Probability of each state after a time"), columns, rows, limit=len(rows))
    yield views.forecast_table(result.forecast, labels, MONTHS, "assumed", len(MONTHS))


def _state_table(chain: Chain, result: Result, labels: views.Labels) -> Table:
    gains = result.shortening_gains or {}
    rows = [
        [
            labels[state],
            1 / exits if exits else None,
            result.steady_state[state],
            result.life_mean[state],
            "" if state in NOT_REPAIRS else gains.get(state, ""),
        ]
        for state, exits in chain.named(chain.rates.sum(axis=1)).items()
    ]
    columns = [
        Column(tr("State")),
        Column(tr("Mean stay, h"), ",.1f", "assumed"),
        Column(tr("In the long run"), ".4f", "assumed"),
        Column(tr("Over the service life"), ".4f", "assumed"),
        Column(tr("Gain from a tenth less"), "+.5f", "assumed"),
    ]
    note = tr(
        "The gain is in the working share of the service life, when that state's mean stay is cut by a tenth."
    )
    return Table(tr("Share of time in each state"), columns, rows, note=note, limit=len(rows))


def _curves(params: Params, chain: Chain, labels: views.Labels) -> LineChart:
    life = params.service_life_years * HOURS_PER_YEAR
    hours = np.geomspace(life / 1e5, life, 100).tolist()
    curves = probabilities_after(chain, params.first_state, hours)
    highest = sorted(curves, key=lambda state: -max(curves[state]))[:_CURVES]
    lines = [Line(labels[state], hours, curves[state]) for state in highest]
    return LineChart(
        tr("The likeliest states over the service life"),
        lines,
        x_label=tr("Hours"),
        y_label=tr("Probability"),
        x_log=True,
    )
