"""The calculator: a graph of states solved from a given start, and its page."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from rolling_stock.plugin_api import (
    HOURS_PER_MONTH,
    HOURS_PER_YEAR,
    Block,
    Column,
    Figure,
    Finding,
    Line,
    LineChart,
    Outcome,
    Table,
    tr,
)
from rolling_stock_plugins.wagon_markov import fleet, views
from rolling_stock_plugins.wagon_markov.chain import Chain
from rolling_stock_plugins.wagon_markov.params import Params

_MONTHS = range(1, fleet.FORECAST_MONTHS + 1)
_USUAL_FLEET = 100
_CURVES = 4


@dataclass(frozen=True)
class Result:
    """What concerns the working state is None for a graph that has none."""

    steady_state: Mapping[str, float]
    hours: Sequence[float]
    probabilities: Mapping[str, Sequence[float]]
    working_probability: Sequence[float] | None
    life_mean: Mapping[str, float]
    technical_availability: float | None
    shortening_gains: Mapping[str, float] | None
    forecast: fleet.Forecast


def calculate(params: Params) -> Outcome:
    chain = Chain.of(
        params.states, {(one.source, one.target): 1 / one.mean_hours for one in params.transitions}
    )
    start = chain.vector({params.first_state: 1})
    today = chain.vector(params.wagons or {params.first_state: _USUAL_FLEET})
    life, working = params.service_life_years * HOURS_PER_YEAR, params.working_state
    probabilities = _probabilities(chain, params.first_state, params.hours)
    works = working in chain.states
    result = Result(
        steady_state=chain.named(start @ chain.limit()),
        hours=params.hours,
        probabilities=probabilities,
        working_probability=probabilities.get(working),
        life_mean=chain.named(start @ chain.mean_over(life)),
        technical_availability=fleet.technical_availability(chain, today, working, params.repair_states)
        if works
        else None,
        shortening_gains=fleet.shortening_gains(chain, start, working, life) if works else None,
        forecast=fleet.forecast(chain, today, [month * HOURS_PER_MONTH for month in _MONTHS]),
    )
    return Outcome(result, list(_page(params, chain, result)))


def _probabilities(chain: Chain, start: str, hours: Sequence[float]) -> dict[str, list[float]]:
    rows = [chain.after(time)[chain.states.index(start)] for time in hours]
    return {state: [float(row[index]) for row in rows] for index, state in enumerate(chain.states)}


def _page(params: Params, chain: Chain, result: Result) -> Iterator[Block]:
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
            result.forecast, working, _MONTHS, tr("By months from today, with a 95 % range.")
        )
    columns = [
        Column(tr("State")),
        *(Column(tr("{hours} h", hours=time), ".4f", "assumed") for time in params.hours),
    ]
    rows = [[labels[state], *values] for state, values in result.probabilities.items()]
    yield Table(tr("Probability of each state after a time"), columns, rows, limit=len(rows))
    yield views.forecast_table(result.forecast, labels, _MONTHS, "assumed", len(_MONTHS))


def _state_table(chain: Chain, result: Result, labels: views.Labels) -> Table:
    gains = result.shortening_gains or {}
    rows = [
        [
            labels[state],
            1 / exits if exits else None,
            result.steady_state[state],
            result.life_mean[state],
            gains.get(state, ""),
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
    curves = _probabilities(chain, params.first_state, hours)
    highest = sorted(curves, key=lambda state: -max(curves[state]))[:_CURVES]
    lines = [Line(labels[state], hours, curves[state]) for state in highest]
    return LineChart(
        tr("The likeliest states over the service life"),
        lines,
        x_label=tr("Hours"),
        y_label=tr("Probability"),
        x_log=True,
    )
