"""The calculator: a graph of states solved from a given start."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rolling_stock.plugin_api import (
    HOURS_PER_MONTH,
    HOURS_PER_YEAR,
)
from rolling_stock_plugins.wagon_markov import fleet
from rolling_stock_plugins.wagon_markov.chain import Chain
from rolling_stock_plugins.wagon_markov.params import Params

MONTHS = range(1, fleet.FORECAST_MONTHS + 1)
_USUAL_FLEET = 100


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


def chain_of(params: Params) -> Chain:
    return Chain.of(
        params.states, {(one.source, one.target): 1 / one.mean_hours for one in params.transitions}
    )


def calculate(params: Params) -> Result:
    chain = chain_of(params)
    start = chain.vector({params.first_state: 1})
    today = chain.vector(params.wagons or {params.first_state: _USUAL_FLEET})
    life, working = params.service_life_years * HOURS_PER_YEAR, params.working_state
    probabilities = probabilities_after(chain, params.first_state, params.hours)
    works = working in chain.states
    return Result(
        steady_state=chain.named(start @ chain.limit()),
        hours=params.hours,
        probabilities=probabilities,
        working_probability=probabilities.get(working),
        life_mean=chain.named(start @ chain.mean_over(life)),
        technical_availability=fleet.technical_availability(chain, today, working, params.repair_states)
        if works
        else None,
        shortening_gains=fleet.shortening_gains(chain, start, working, life) if works else None,
        forecast=fleet.forecast(chain, today, [month * HOURS_PER_MONTH for month in MONTHS]),
    )


def probabilities_after(chain: Chain, start: str, hours: Sequence[float]) -> dict[str, list[float]]:
    rows = [chain.after(time)[chain.states.index(start)] for time in hours]
    return {state: [float(row[index]) for row in rows] for index, state in enumerate(chain.states)}
