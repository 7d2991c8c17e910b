"""The monthly section: which components are worth renewing before they fail, and when."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from rolling_stock.plugin_api import Block, Catalog, Column, Finding, Table, Text, tr
from rolling_stock_plugins._shared.renewals import FEWEST_FAILURES
from rolling_stock_plugins.pm_availability.advice import Advice, Objective
from rolling_stock_plugins.pm_availability.estimation import ComponentAdvice, Estimate
from rolling_stock_plugins.pm_availability.page import POLICY_LABELS

_MOST_ACTIONS = 3
_ROWS_SHOWN = 5

Pick = tuple[ComponentAdvice, Advice]


def section(
    found: Estimate, catalog: Catalog, replaced: Collection[tuple[str, str | None]]
) -> Iterator[Block]:
    """`replaced` are the series and components that the maintenance strategy has judged. Only it speaks of them."""
    own = [one for one in found.components if (one.series, one.component) not in replaced]
    if judged := len(found.components) - len(own):
        yield Finding(
            tr(
                "Components whose renewal is judged by the maintenance strategy, and not here: {judged}.",
                judged=judged,
            )
        )
    found = replace(found, components=own)
    yield from _lead(found, is_alone=not judged)
    if found.unmatched_options:
        text = tr(
            "The settings name components with no failures in the log: {names}. Check the spelling.",
            names=found.unmatched_options,
        )
        yield Finding(text, "warning")
    by_time, by_cost = _picks(found, "availability"), _picks(found, "cost")
    yield from _actions(by_time or by_cost, catalog)
    if by_time:
        yield _advice_table(by_time, "availability", catalog)
    if by_cost:
        yield _advice_table(by_cost, "cost", catalog)
    if others := [one for one in found.components if not one.advice]:
        yield _verdict_table(others, catalog)


def _lead(found: Estimate, *, is_alone: bool) -> Iterator[Finding]:
    if pays := sum(one.verdict == "pays" for one in found.components):
        total = len(found.components)
        yield Finding(
            tr(
                "Renewal before failure pays for {pays} of the {total} components examined.",
                pays=pays,
                total=total,
            )
        )
    elif is_alone:
        yield Finding(tr("The log shows no component for which renewal before failure pays."))
    if found.too_few_failures:
        yield Finding(
            tr(
                "Components with under {fewest} failures, which is not enough data: {left}.",
                fewest=FEWEST_FAILURES,
                left=found.too_few_failures,
            )
        )
    if found.not_examined:
        yield Finding(tr("Rarer components that were not examined: {left}.", left=found.not_examined))


def _picks(found: Estimate, objective: Objective) -> list[Pick]:
    picks = [
        (one, advice) for one in found.components for advice in one.advice if advice.objective == objective
    ]
    picks.sort(key=lambda pick: -pick[1].gain_per_month)
    # Every component's best policy comes before anyone's second best.
    best = {(one.series, one.component): advice for one, advice in reversed(picks)}
    return sorted(picks, key=lambda pick: pick[1] not in best.values())


def _name(one: ComponentAdvice, catalog: Catalog) -> Text:
    component = one.component or tr("whole unit")
    return (
        tr("{series}, {component}", series=catalog.label(one.series), component=component)
        if one.series
        else component
    )


def _actions(picks: Sequence[Pick], catalog: Catalog) -> list[Finding]:
    """Only more frequent renewal, within the ages seen, whose gain holds over the fit's whole range."""
    actions: dict[tuple[str, str | None], Finding] = {}
    for one, advice in picks:
        is_sure = advice.gain_ci[0] > 0 and not advice.extrapolated and one.reason is None
        if is_sure and advice.break_even and advice.gain_per_month >= 1:
            actions.setdefault((one.series, one.component), _action(_name(one, catalog), advice))
    return list(actions.values())[:_MOST_ACTIONS]


def _action(name: Text, advice: Advice) -> Finding:
    hours = float(f"{advice.interval_hours:.2g}")
    if advice.policy == "age":
        what = tr(
            "{name}: renew after about {hours:,.0f} working hours since its last repair.",
            name=name,
            hours=hours,
        )
    else:
        what = tr("{name}: overhaul about every {hours:,.0f} working hours.", name=name, hours=hours)
    values = {"what": what, "limit": advice.break_even, "assumed": advice.per_maintenance}
    if advice.objective == "cost":
        text = tr(
            "{what} It pays if the work costs under {limit:money}; the gain assumes {assumed:money}.",
            **values,
        )
        return Finding(text, "action", money_at_stake=advice.gain_per_month)
    text = tr(
        "{what} It pays if the work takes under {limit:sig2} h; the gain assumes {assumed:sig2} h.", **values
    )
    return Finding(text, "action", hours_at_stake=advice.gain_per_month)


def _advice_table(picks: Sequence[Pick], objective: Objective, catalog: Catalog) -> Table:
    by_cost = objective == "cost"
    gain = "money" if by_cost else ",.0f"
    rows = [
        [
            _name(one, catalog),
            _policy(one, advice),
            one.today_interval_hours or tr("none"),
            *(
                advice.interval_hours,
                advice.interval_ci,
                advice.per_maintenance,
                advice.gain_per_month,
                advice.gain_ci,
            ),
        ]
        for one, advice in picks
    ]
    columns = [
        Column(tr("Component")),
        Column(tr("Policy")),
        Column(tr("Today's interval, h"), ",.0f", "measured"),
        Column(tr("Best interval, h"), ",.0f", "assumed"),
        Column(tr("95 % range"), ",.0f", "assumed"),
        Column(
            tr("Cost of the work") if by_cost else tr("The work, h"),
            "money" if by_cost else "sig2",
            "assumed",
        ),
        Column(tr("Saved a month") if by_cost else tr("Hours saved a month"), gain, "assumed"),
        Column(tr("95 % range"), gain, "assumed"),
    ]
    note = tr(
        "Lives and failures are measured, but what a planned renewal takes is assumed: set your own "
        "figure in the settings. Intervals are in working hours. Ranges carry the "
        "fit's uncertainty."
    )
    title = tr("Best intervals by cost") if by_cost else tr("Best intervals by availability")
    return Table(title, columns, rows, note=note, limit=_ROWS_SHOWN)


def _policy(one: ComponentAdvice, advice: Advice) -> Text:
    doubts = [*([tr("extrapolation")] if advice.extrapolated else []), *filter(None, [one.reason])]
    label = POLICY_LABELS[advice.policy]
    return tr("{policy} ({doubts})", policy=label, doubts=doubts) if doubts else label


def _verdict_table(others: Sequence[ComponentAdvice], catalog: Catalog) -> Table:
    verdicts = {"does-not-pay": tr("does not pay"), "not-enough-data": tr("not enough data")}
    rows = [[_name(one, catalog), one.failures, verdicts[one.verdict], one.reason] for one in others]
    columns = [
        Column(tr("Component")),
        Column(tr("Failures"), ",d", "measured"),
        Column(tr("Renewal")),
        Column(tr("Why")),
    ]
    return Table(tr("Components with no best interval"), columns, rows, limit=_ROWS_SHOWN)
