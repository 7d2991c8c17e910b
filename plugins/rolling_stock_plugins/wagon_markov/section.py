"""The monthly section: where the wagons' time goes, and where they will be."""

from collections.abc import Iterator

from rolling_stock.plugin_api import Block, Catalog, Column, Finding, Heading, Series, Table, Text, tr
from rolling_stock_plugins.wagon_markov import views
from rolling_stock_plugins.wagon_markov.estimation import Estimate, SeriesStates
from rolling_stock_plugins.wagon_markov.fleet import NOT_REPAIRS
from rolling_stock_plugins.wagon_markov.history import state_of
from rolling_stock_plugins.wagon_markov.params import WORKING


def section(found: Estimate, catalog: Catalog) -> Iterator[Block]:
    for name, one in found.by_series.items():
        if len(found.by_series) > 1:
            yield Heading(catalog.label(name))
        yield from _series_blocks(one, _labels(catalog[name]))
    for name, reason in found.no_data.items():
        yield Finding(tr("{series}: {reason}", series=catalog.label(name), reason=reason))


def _labels(series: Series) -> dict[str, Text]:
    uncoded = {"planned": tr("other planned repair"), "unplanned": tr("other unplanned repair")}
    return {
        **views.PAPER_STATES,
        **uncoded,
        **{state_of(code): series.kind_label(code) for code in series.kinds},
    }


def _series_blocks(one: SeriesStates, labels: views.Labels) -> Iterator[Block]:
    yield from _lead(one, labels)
    yield _state_table(one, labels)
    yield views.diagram(tr("States and transitions"), one.chain, labels)
    yield views.forecast_chart(one.forecast, WORKING, one.forecast_months, _forecast_note(one, labels))
    yield views.forecast_table(one.forecast, labels, one.forecast_months, "measured", limit=0)
    yield _rate_table(one, labels)


def _lead(one: SeriesStates, labels: views.Labels) -> Iterator[Finding]:
    yield Finding(
        tr(
            "The fleet's technical availability is {availability:.4f}: in the long run a wagon works "
            "{share:.1%} of the time, and a wagon under repair today is not counted as available.",
            availability=one.technical_availability,
            share=one.states[WORKING].model_share,
        )
    )
    if ranked := [state for state in one.shortening_gains if state not in NOT_REPAIRS]:
        text = tr(
            "The stay most worth shortening is “{state}”, now {hours:,.0f} h on average: a tenth "
            "less would add {gain:.2%} of all time to work. Next come: {others}.",
            state=labels[ranked[0]],
            hours=one.states[ranked[0]].mean_hours,
            gain=one.shortening_gains[ranked[0]],
            others=[labels[state] for state in ranked[1:4]] or None,
        )
        yield Finding(text)
    if stuck := [labels[name] for name, state in one.states.items() if state.model_share is None]:
        text = tr(
            "No wagon has yet come back to work from: {states}. The model gives these states no rate, and "
            "leaves the wagons that are in them today where they are.",
            states=stuck,
        )
        yield Finding(text, "warning")


def _forecast_note(one: SeriesStates, labels: views.Labels) -> Text:
    if not one.far_from_exponential:
        return tr("From today's states at the measured rates, with a 95 % range.")
    return tr(
        "From today's states at the measured rates, with a 95 % range. Stays in {states} are far from "
        "exponential, so the forecast is approximate. The long-run shares still hold.",
        states=[labels[state] for state in one.far_from_exponential],
    )


def _state_table(one: SeriesStates, labels: views.Labels) -> Table:
    rows = [
        [
            labels[name],
            *(
                state.model_share,
                state.observed_share,
                state.month_share,
                state.mean_hours,
                state.mean_hours_ci,
            ),
            *(state.wagons_today, one.forecast.wagons[name][-1]),
        ]
        for name, state in one.states.items()
    ]
    columns = [
        Column(tr("State")),
        Column(tr("Model's share"), ".2%", "estimated"),
        Column(tr("Whole log"), ".2%", "measured"),
        Column(tr("This month"), ".2%", "measured"),
        Column(tr("Mean stay, h"), "sig3", "measured"),
        Column(tr("95 % interval"), "sig3", "measured"),
        Column(tr("Wagons today"), ",d", "measured"),
        Column(tr("In a year"), ",.1f", "estimated"),
    ]
    unseen = [labels[state] for state in one.never_entered]
    note = tr("Never entered, and so given no rate: {states}.", states=unseen) if unseen else None
    return Table(tr("Share of time in each state"), columns, rows, note=note)


def _rate_table(one: SeriesStates, labels: views.Labels) -> Table:
    rows = [
        [labels[rate.source], labels[rate.target], rate.transitions, rate.per_hour, rate.per_hour_ci]
        for rate in one.rates
    ]
    columns = [
        Column(tr("From state")),
        Column(tr("To state")),
        Column(tr("Transitions"), ",d", "measured"),
        Column(tr("Rate an hour"), "sig3", "measured"),
        Column(tr("95 % interval"), "sig3", "measured"),
    ]
    return Table(tr("Transition rates"), columns, rows, limit=0)
