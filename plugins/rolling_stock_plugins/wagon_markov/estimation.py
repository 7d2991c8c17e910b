"""The chain that a series' history gives, and what follows from it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rolling_stock.plugin_api import Analysis, Month, NoData, Series, Text, tr
from rolling_stock.stats import rate_interval
from rolling_stock_plugins.wagon_markov import fleet
from rolling_stock_plugins.wagon_markov.chain import Chain
from rolling_stock_plugins.wagon_markov.history import History, read_history, state_of
from rolling_stock_plugins.wagon_markov.params import WORKING
from rolling_stock_plugins.wagon_markov.views import PAPER_STATES

_FEWEST_TRANSITIONS = 10
_FEWEST_STAYS_TO_JUDGE = 20
_NEARLY_EXPONENTIAL = (0.5, 1.5)
_REPAIR_CLASSES = ("planned", "unplanned")
_OTHER_CLASSES = ("trial", "storage", "idle")
_UNTIMED = "FROM events WHERE series = ? AND NOT timed LIMIT 1"


@dataclass(frozen=True)
class Rate:
    source: str
    target: str
    transitions: int
    per_hour: float
    per_hour_ci: tuple[float, float]


@dataclass(frozen=True)
class State:
    hours: float
    exits: int
    mean_hours: float | None
    mean_hours_ci: tuple[float, float] | None
    observed_share: float
    month_share: float | None
    model_share: float | None
    """None for a state from which no wagon has yet come back to work."""
    wagons_today: int
    variation: float | None


@dataclass(frozen=True)
class SeriesStates:
    states: Mapping[str, State]
    rates: Sequence[Rate]
    never_entered: Sequence[str]
    far_from_exponential: Sequence[str]
    technical_availability: float
    shortening_gains: Mapping[str, float]
    forecast_months: Sequence[Month]
    forecast: fleet.Forecast
    chain: Chain


@dataclass(frozen=True)
class Estimate:
    by_series: Mapping[str, SeriesStates]
    no_data: Mapping[str, Text]


def estimate(analysis: Analysis, model: str) -> Estimate:
    present = analysis.indicators("series").set_index("series")
    found, skipped = {}, {}
    for name, series in analysis.catalog.items():
        if model in series.models and name in present.index:
            try:
                found[name] = _estimate_series(analysis, series)
            except NoData as lack:
                skipped[name] = lack.reason
    if not found:
        raise NoData(next(iter(skipped.values()), tr("The log has no wagons: no unit has the series wagon.")))
    return Estimate(found, skipped)


def _estimate_series(analysis: Analysis, series: Series) -> SeriesStates:
    history = _sufficient_history(analysis, series)
    chain = _returning_chain(history)
    today, at_work = chain.vector(history.today), chain.vector({WORKING: 1})
    states = _states(history, chain)
    repairs = {state_of(code) for code, kind in series.kinds.items() if kind.kind_class in _REPAIR_CLASSES}
    months = [analysis.month.shifted(ahead) for ahead in range(1, fleet.FORECAST_MONTHS + 1)]
    # After a part month, the days left of it are forecast too.
    ahead = [(month.end - analysis.coverage.until).days * 24.0 for month in months]
    low, high = _NEARLY_EXPONENTIAL
    return SeriesStates(
        states=states,
        rates=[
            Rate(
                source, target, count, count / history.hours[source], _interval(count, history.hours[source])
            )
            for (source, target), count in history.transitions.items()
        ],
        never_entered=[
            state for state in map(state_of, [*series.kinds, *_OTHER_CLASSES]) if state not in states
        ],
        far_from_exponential=[
            name
            for name, state in states.items()
            if state.exits >= _FEWEST_STAYS_TO_JUDGE
            and state.variation is not None
            and not low <= state.variation <= high
        ],
        technical_availability=fleet.technical_availability(
            chain, today, WORKING, {*repairs, *_REPAIR_CLASSES}
        ),
        shortening_gains=fleet.shortening_gains(chain, at_work, WORKING),
        forecast_months=months,
        forecast=fleet.forecast(chain, today, ahead),
        chain=chain,
    )


def _sufficient_history(analysis: Analysis, series: Series) -> History:
    if not analysis.query(_UNTIMED, [series.name]).empty:
        raise NoData(tr("Some wagon rows have no end or downtime, so the time in each state is unknown."))
    history = read_history(analysis, series)
    seen = sum(history.transitions.values())
    if seen < _FEWEST_TRANSITIONS:
        raise NoData(
            tr(
                "Changes of a wagon's state in the log: {seen}. The model needs {fewest}.",
                seen=seen,
                fewest=_FEWEST_TRANSITIONS,
            )
        )
    if not sum(history.today.values()):
        raise NoData(tr("No wagon is on the books at the month's end."))
    return history


def _returning_chain(history: History) -> Chain:
    """A state that nobody has yet returned from would swallow the whole fleet, so the way into it is cut."""
    usual = [state for state in PAPER_STATES if state in history.hours]
    states = list(dict.fromkeys([WORKING, *usual, *history.hours]))
    rates = {arrow: count / history.hours[arrow[0]] for arrow, count in history.transitions.items()}
    chain = Chain.of(states, rates)
    return Chain(states, chain.rates * chain.reaches()[:, 0])


def _states(history: History, chain: Chain) -> dict[str, State]:
    shares, returns = chain.named(chain.limit()[0]), chain.reaches()[:, 0]
    total, month_total = sum(history.hours.values()), sum(history.month_hours.values())
    states = {}
    for name, comes_back in zip(chain.states, returns, strict=True):
        hours = history.hours[name]
        exits = sum(count for (source, _), count in history.transitions.items() if source == name)
        slowest, fastest = _interval(exits, hours)
        states[name] = State(
            hours=hours,
            exits=exits,
            mean_hours=hours / exits if exits else None,
            mean_hours_ci=(1 / fastest, 1 / slowest) if exits else None,
            observed_share=hours / total,
            month_share=history.month_hours[name] / month_total if month_total else None,
            model_share=shares[name] if comes_back else None,
            wagons_today=round(history.today[name]),
            variation=history.variation.get(name),
        )
    return states


def _interval(events: int, hours: float) -> tuple[float, float]:
    low, high = rate_interval(events, hours)
    return float(low), float(high)
