"""The calculator's page: the answer, then the paper's tables and figures."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from rolling_stock.plugin_api import Block, Column, Figure, Finding, Heading, Line, LineChart, Table, Text, tr
from rolling_stock_plugins.pm_availability.calculation import (
    Result,
    compared_lives,
    costs_of,
    downtimes_of,
    equipment_of,
)
from rolling_stock_plugins.pm_availability.cycle import Policy
from rolling_stock_plugins.pm_availability.params import Params

POLICY_LABELS: Mapping[Policy, Text] = {
    "periodic": tr("periodic"),
    "age": tr("by age"),
    "minimal-repair": tr("overhaul, minimal repair"),
}
_VISIBLE_ERROR = 1e-4
_CURVE_CELLS = 512


def page(params: Params, result: Result) -> list[Block]:
    return [
        *_findings(params, result),
        *_figures(result),
        _policy_table(params, result),
        *_curves(params, result),
        Heading(tr("The paper's tables and figures")),
        *_paper(params, result),
    ]


def _findings(params: Params, result: Result) -> Iterator[Finding]:
    yield Finding(
        tr(
            "Life: {law}, with a mean of {life} h. A repair takes {repair} h. Maintenance ({policy}) "
            "falls due after {interval} h and takes {hours} h.",
            law=params.life.law.label,
            life=float(params.life.law.mean),
            repair=float(params.repair_law.mean),
            policy=POLICY_LABELS[params.policy],
            interval=params.pm_interval_hours,
            hours=params.pm_hours,
        )
    )
    if result.best_interval_hours is None:
        yield Finding(tr("Maintenance does not pay: no interval beats repairing on failure."), "warning")
    if result.relative_error is None:
        text = tr(
            "The shortcut can be badly wrong, and is here only for comparison. The best interval is exact."
        )
        yield Finding(text, "warning")
    elif result.relative_error > _VISIBLE_ERROR:
        text = tr(
            "The solution is good only to about {error:.2%}, since the time scales are so far apart.",
            error=result.relative_error,
        )
        yield Finding(text, "warning")


def _figures(result: Result) -> Iterator[Figure]:
    yield Figure(tr("Availability"), result.availability, ".4f", origin="assumed")
    if result.availability_without_pm is not None:
        yield Figure(tr("Without maintenance"), result.availability_without_pm, ".4f", origin="assumed")
    yield Figure(tr("Mean up time, h"), result.mean_up_hours, "sig4", origin="assumed")
    yield Figure(tr("Mean downtime, h"), result.mean_down_hours, "sig4", origin="assumed")
    if result.cost_per_hour is not None:
        yield Figure(tr("Cost per working hour"), result.cost_per_hour, "money", origin="assumed")
    yield Figure(
        tr("Best interval, h"), result.best_interval_hours or tr("does not pay"), "sig4", origin="assumed"
    )


def _policy_table(params: Params, result: Result) -> Table:
    columns = [
        Column(tr("Policy")),
        Column(tr("Best interval, h"), "sig4", "assumed"),
        Column(tr("Availability"), ".4f", "assumed"),
        Column(tr("Cheapest interval, h"), "sig4", "assumed"),
        Column(tr("Cost per working hour"), "money", "assumed"),
    ][: 5 if costs_of(params) else 3]
    no_gain = tr("does not pay")
    rows = [
        [
            POLICY_LABELS[policy],
            best.interval_hours or no_gain,
            best.availability,
            best.interval_by_cost_hours or no_gain,
            best.cost_per_hour,
        ]
        for policy, best in result.by_policy.items()
    ]
    note = tr(
        "Periodic maintenance keeps to its clock whatever fails. By age, a failure restarts the clock. "
        "With minimal repair, only the overhaul takes the equipment's age away."
    )
    return Table(
        tr("The best interval under each policy"), columns, [row[: len(columns)] for row in rows], note=note
    )


def _curves(params: Params, result: Result) -> Iterator[LineChart]:
    equipment, hours, costs = equipment_of(params), downtimes_of(params), costs_of(params)
    longest = 1.5 * max(params.pm_interval_hours, result.best_interval_hours or 0)
    # The loss grows without bound towards an interval of 0, which would flatten the rest of the curve.
    shown = slice(_CURVE_CELLS // 32, None)
    available, spent = [], []
    for policy, label in POLICY_LABELS.items():
        intervals, cycles = replace(equipment, policy=policy).cycles(longest, _CURVE_CELLS)
        x = intervals[shown].tolist()
        available.append(
            Line(label, x, (1 / (1 + cycles.loss(hours.failure, hours.maintenance)[shown])).tolist())
        )
        if costs:
            spent.append(Line(label, x, cycles.loss(costs.failure, costs.maintenance)[shown].tolist()))
    yield LineChart(
        tr("Availability by interval"), available, x_label=tr("Interval, h"), y_label=tr("Availability")
    )
    if spent:
        yield LineChart(
            tr("Cost by interval"), spent, x_label=tr("Interval, h"), y_label=tr("Cost per working hour")
        )


def _paper(params: Params, result: Result) -> Iterator[Block]:
    laws = [(life.label, one) for life, one in zip(compared_lives(params), result.laws, strict=True)]
    yield Table(
        tr("Without maintenance"),
        [
            Column(tr("Life")),
            Column(tr("Mean life, h"), "sig4", "assumed"),
            Column(tr("Availability"), ".4f", "assumed"),
        ],
        [[label, one.mean_life_hours, one.availability_without_pm] for label, one in laws],
    )
    rows = [
        [label, hours, *vars(exact).values(), *vars(shortcut).values()]
        for label, one in laws
        for hours, exact, shortcut in zip(one.pm_hours, one.exact, one.shortcut, strict=True)
    ]
    columns = [
        Column(tr("Life")),
        Column(tr("Maintenance, h"), "", "assumed"),
        Column(tr("Availability"), ".4f", "assumed"),
        Column(tr("Up, h"), "sig4", "assumed"),
        Column(tr("Down, h"), "sig4", "assumed"),
        Column(tr("Shortcut: availability"), ".4f", "assumed"),
        Column(tr("Shortcut: up, h"), "sig4", "assumed"),
        Column(tr("Shortcut: down, h"), "sig4", "assumed"),
    ]
    yield Table(tr("With maintenance every {interval} h", interval=params.pm_interval_hours), columns, rows)
    for title, key in ((tr("Mean downtime, h"), "mean_down_hours"), (tr("Availability"), "availability")):
        lines = [
            Line(label, one.pm_hours, [getattr(exact, key) for exact in one.exact]) for label, one in laws
        ]
        yield LineChart(title, lines, x_label=tr("Maintenance, h"))
