"""What a chain says of a fleet: its availability, its next twelve months, and which stay to shorten."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from rolling_stock_plugins.wagon_markov.chain import Array, Chain

FORECAST_MONTHS = 12
SHORTENING = 0.1
NOT_REPAIRS = ("storage", "idle", "trial", "initial")
"""Traffic or a regulation sets these stays, so shortening them is no advice."""
_Z_95 = 1.96
_NEGLIGIBLE = 1e-12


@dataclass(frozen=True)
class Forecast:
    """Wagons in each state at each month's end. The range is chance alone, given the rates."""

    wagons: Mapping[str, Sequence[float]]
    low: Mapping[str, Sequence[float]]
    high: Mapping[str, Sequence[float]]


def forecast(chain: Chain, today: Array, hours: Sequence[float]) -> Forecast:
    chances = np.array([chain.after(ahead) for ahead in hours])
    expected = today @ chances
    spread = _Z_95 * np.sqrt(np.maximum(0, today @ (chances * (1 - chances))))
    low, high = np.maximum(expected - spread, 0), np.minimum(expected + spread, today.sum())
    return Forecast(
        *(dict(zip(chain.states, part.T.tolist(), strict=True)) for part in (expected, low, high))
    )


def technical_availability(chain: Chain, today: Array, working: str, repair_states: Collection[str]) -> float:
    """The sum of the long-run P(working) over the wagons not under repair today, divided by all wagons."""
    serviceable = today * [state not in repair_states for state in chain.states]
    return chain.named(serviceable @ chain.limit())[working] / float(today.sum())


def shortening_gains(
    chain: Chain, start: Array, working: str, hours: float | None = None
) -> dict[str, float]:
    """The rise in P(working) when a stay is cut by a tenth, over `hours` or in the long run. Best first."""

    def share(one: Chain) -> float:
        return one.named(start @ (one.mean_over(hours) if hours else one.limit()))[working]

    now = share(chain)
    gains = {state: share(chain.with_shorter_stay(state, SHORTENING)) - now for state in chain.states}
    worthwhile = [item for item in gains.items() if item[0] != working and item[1] > _NEGLIGIBLE]
    return dict(sorted(worthwhile, key=lambda item: -item[1]))
