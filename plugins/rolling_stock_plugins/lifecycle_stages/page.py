"""The calculator's page. Everything on it follows from assumptions."""

from collections.abc import Iterator, Sequence

from rolling_stock.plugin_api import (
    BarChart,
    Bars,
    Block,
    Column,
    Figure,
    Finding,
    Line,
    LineChart,
    Table,
    Text,
    tr,
)
from rolling_stock_plugins.lifecycle_stages.calculation import IMPROVEMENT, Programme, Result, reliabilities
from rolling_stock_plugins.lifecycle_stages.params import PAPER_STAGES, Params, Stage

_PAPER_COEFFICIENTS = ((1, 1), (0.9, 0.9), (0.5, 0.9), (0, 0))


def stage_label(name: str) -> Text:
    usual = {
        "design": tr("design"),
        "testing": tr("testing"),
        "manufacture": tr("manufacture"),
        "operation": tr("operation"),
    }
    return usual.get(name, name)


def stage_table(title: Text, stages: Sequence[Stage], result: Result) -> Table:
    values = zip(stages, result.reliability, result.loss, result.limits, strict=True)
    rows = [[stage_label(stage.name), stage.a, stage.b, stage.steps, *rest] for stage, *rest in values]
    columns = [
        Column(tr("Stage")),
        Column(tr("Defects removed, a"), "", "assumed"),
        Column(tr("Free of new ones, b"), "", "assumed"),
        Column(tr("Steps"), "d", "assumed"),
        Column(tr("Reliability P"), ".4f", "assumed"),
        Column(tr("Loss Q"), ".4f", "assumed"),
        Column(tr("Limit"), ".4f", "assumed"),
    ]
    return Table(title, columns, rows, limit=len(rows))


def page(params: Params, result: Result) -> list[Block]:
    cheapest = result.cheapest
    return [
        Finding(tr("All of this follows from assumptions: no log can show the initial reliability, a or b.")),
        Figure(tr("Final reliability"), result.reliability[-1], ".4f", origin="assumed"),
        Figure(tr("Total cost"), result.total_cost, "sig4", origin="assumed"),
        Figure(
            tr("Steps that pay"),
            sum(cheapest.steps),
            origin="assumed",
            note=tr(
                "By stage: {steps}, at a total cost of {cost:sig4}.",
                steps=cheapest.steps,
                cost=cheapest.total_cost,
            ),
        ),
        stage_table(tr("Through the stages, from {initial}", initial=params.initial), params.stages, result),
        _programme_table(params, result),
        *_charts(params, result),
        _improvement_table(result),
    ]


def _programme_table(params: Params, result: Result) -> Table:
    named: list[tuple[Text, Programme]] = [(tr("As given"), result), (tr("Cheapest"), result.cheapest)]
    named += [(tr("Alternative"), result.alternative)] if result.alternative else []
    named += [(tr("{steps} in each stage", steps=one.steps[0]), one) for one in result.uniform_programmes]
    given = sum(result.loss_costs)
    rows = [
        [
            label,
            sum(one.steps),
            one.reliability[-1],
            loss,
            given / loss if loss else None,
            one.step_cost,
            one.total_cost,
        ]
        for label, one in named
        for loss in [sum(one.loss_costs)]
    ]
    columns = [
        Column(tr("Programme")),
        Column(tr("Steps"), "d", "assumed"),
        Column(tr("Final reliability"), ".4f", "assumed"),
        Column(tr("Cost of loss"), "sig4", "assumed"),
        Column(tr("Times less than given"), ".2f", "assumed"),
        Column(tr("Cost of steps"), "sig4", "assumed"),
        Column(tr("Total cost"), "sig4", "assumed"),
    ]
    note = tr(
        "A loss costs {price} at the first stage and {growth} times more at each next one. A step "
        "costs {step}.",
        price=params.loss_cost,
        growth=params.cost_growth,
        step=params.step_cost,
    )
    return Table(tr("One programme against another"), columns, rows, note=note)


def _charts(params: Params, result: Result) -> Iterator[Block]:
    lines = [_line(tr("As given"), params.initial, params.stages)]
    if params.stages == PAPER_STAGES:
        lines = [
            _line(
                tr("a = {a}; b = {b}", a=a, b=b),
                params.initial,
                [Stage(name="", a=a, b=b)] * len(PAPER_STAGES),
            )
            for a, b in _PAPER_COEFFICIENTS
        ]
    if params.alternative:
        lines.append(_line(tr("Alternative"), params.initial, params.alternative))
    yield LineChart(
        tr("Reliability through the stages"), lines, x_label=tr("Stages passed"), y_label=tr("Reliability P")
    )
    labels = [stage_label(stage.name) for stage in params.stages]
    compared = {tr("As given"): result, tr("{steps} in each stage", steps=4): result.uniform_programmes[3]}
    losses = [Bars(label, one.loss) for label, one in compared.items()]
    yield BarChart(tr("Loss by stage"), labels, losses, value_label=tr("Loss Q"), format=".3f")
    costs = [Bars(label, one.loss_costs) for label, one in compared.items()]
    yield BarChart(tr("Cost of loss by stage"), labels, costs, value_label=tr("Cost of loss"), format="sig3")
    uniform = result.uniform_programmes
    line = Line(tr("Total cost"), [sum(one.steps) for one in uniform], [one.total_cost for one in uniform])
    yield LineChart(
        tr("Cost with equal steps in each stage"), [line], x_label=tr("Steps"), y_label=tr("Total cost")
    )


def _line(label: Text, initial: float, stages: Sequence[Stage]) -> Line:
    return Line(label, range(len(stages) + 1), [initial, *reliabilities(initial, stages)])


def _improvement_table(result: Result) -> Table:
    rows = [
        [stage_label(one.stage), one.coefficient, one.reliability_gain, one.cost_saved]
        for one in result.improvements
    ]
    columns = [
        Column(tr("Stage")),
        Column(tr("Coefficient")),
        Column(tr("Gain in final reliability"), ".5f", "assumed"),
        Column(tr("Cost saved"), "sig3", "assumed"),
    ]
    return Table(tr("What raising a or b by {step} would bring", step=IMPROVEMENT), columns, rows)
