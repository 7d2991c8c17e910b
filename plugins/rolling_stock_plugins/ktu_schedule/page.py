"""The calculator's page: the answer, then the paper's tables and figures."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from rolling_stock.plugin_api import (
    HOURS_PER_YEAR,
    Block,
    Column,
    ContourChart,
    Figure,
    Finding,
    Heading,
    Line,
    LineChart,
    Origin,
    Table,
    Text,
    tr,
)
from rolling_stock_plugins._shared.schedule import Schedule
from rolling_stock_plugins.ktu_schedule import studies
from rolling_stock_plugins.ktu_schedule.calculation import Calculation, Life, Scenario
from rolling_stock_plugins.ktu_schedule.planned_section import marked
from rolling_stock_plugins.ktu_schedule.section import PAPER_NOTES
from rolling_stock_plugins.ktu_schedule.studies import Studies


def page(scenario: Scenario, result: Calculation, found: Studies) -> list[Block]:
    origin: Origin = "assumed" if scenario.is_assumed else "norm"
    return [
        *_answer(scenario, result, origin),
        _visits(scenario, result),
        *PAPER_NOTES,
        Heading(tr("Strategies")),
        _ranking(scenario, found, origin),
        *_strategy_charts(scenario),
        Heading(tr("Intervals within their tolerance")),
        _scales(found, origin),
        *_differentiated(scenario, found),
        Heading(tr("Unplanned repairs")),
        *_unplanned(scenario, found),
        *_polynomial(found),
        *_as_in_the_paper(scenario),
    ]


def _answer(scenario: Scenario, result: Calculation, origin: Origin) -> Iterator[Block]:
    series, params = scenario.series, scenario.params
    yield Finding(
        tr(
            "{series}, strategy {strategy}, over {years} years. Source of the norms: {source}.",
            series=series.label,
            strategy=series.strategy_label(result.strategy),
            years=result.hours / HOURS_PER_YEAR,
            source=series.source_label,
        )
    )
    if series.reference_only:
        yield Finding(
            tr("These are reference norms. Check them against the depot's own regulation."), "warning"
        )
    if params.daily_km is None and any(interval.km for interval in scenario.intervals().values()):
        yield Finding(tr("The daily run is unknown, so only the time limits apply. Set daily_km."), "warning")
    if series.practice:
        yield Finding(tr("These figures are the depot's practice, not norms."), "warning")
    if any(interval.engine_hours for interval in scenario.intervals().values()):
        yield Finding(
            tr("{series}: limits in engine hours are left out of the norm.", series=series.label), "warning"
        )
    yield Figure(tr("Ktu"), result.ktu, ".4f", origin=origin)
    yield Figure(tr("Planned repairs, h"), result.planned_hours, ",.0f", origin=origin)
    if params.mtbf_hours:
        yield Figure(tr("Availability"), result.availability, ".4f", origin="assumed")
    if params.target_ktu:
        label = tr("MTBF needed for Ktu {target}, h", target=params.target_ktu)
        yield Figure(label, result.required_mtbf_hours, ",.0f", origin="assumed")


def _visits(scenario: Scenario, result: Calculation) -> Table:
    schedule, assumed = scenario.scaled(), scenario.assumed_kinds
    rows = [
        [
            marked(scenario.series.kind_label(kind), kind in assumed),
            *(schedule.hours.get(kind, ""), schedule.downtime_hours[kind]),
            *(count, count * schedule.downtime_hours[kind]),
        ]
        for kind, count in result.counts.items()
    ]
    columns = [
        Column(tr("Kind")),
        Column(tr("Interval, h"), ",.0f", "norm"),
        Column(tr("Downtime, h"), ",.1f", "norm"),
        Column(tr("Visits"), ",d", "norm"),
        Column(tr("In all, h"), ",.0f", "norm"),
    ]
    return Table(tr("Planned repairs by kind"), columns, rows, limit=len(rows))


def _ranking(scenario: Scenario, found: Studies, origin: Origin) -> Table:
    series = scenario.series
    rows = [
        [
            series.strategy_label(row.strategy),
            row.ktu,
            row.gain_share,
            row.gain_days,
            row.with_fuelling,
            row.extended,
        ]
        for row in found.ranking
    ]
    columns = [
        Column(tr("Strategy")),
        Column(tr("Ktu"), ".4f", origin),
        Column(tr("Gain"), "+.2%", origin),
        Column(tr("Gain, days"), "+,.0f", origin),
        Column(tr("With fuelling"), ".4f", "assumed"),
        Column(tr("As a second life"), ".4f", "assumed"),
    ]
    note = tr(
        "Fuelling adds {hours} h to TO-2. A second life follows the chosen strategy and one overhaul. "
        "The ranking assumes that longer intervals do not raise failures.",
        hours=scenario.params.fuelling_hours,
    )
    return Table(tr("Ranking over the service life"), columns, rows, note=note)


def _strategy_charts(scenario: Scenario) -> Iterator[LineChart]:
    labels = {name: scenario.series.strategy_label(name) for name in scenario.strategies}
    plain = [_line(scenario, label, scenario.scaled(name)) for name, label in labels.items()]
    yield _over_life(tr("Ktu over the service life"), plain)
    fuelled = [(label, studies.with_fuelling(scenario, name)) for name, label in labels.items()]
    if lines := [_line(scenario, label, schedule) for label, schedule in fuelled if schedule]:
        yield _over_life(tr("With fuelling at TO-2"), lines)
    extended = [
        _line(scenario, label, studies.extended_life(scenario, name)) for name, label in labels.items()
    ]
    yield _over_life(tr("With a second life on each strategy"), extended)


def _scales(found: Studies, origin: Origin) -> Table:
    columns = [
        Column(tr("Intervals, share of the norm"), ".0%"),
        Column(tr("Ktu"), ".4f", origin),
        Column(tr("Ktu with TO-2 scaled too"), ".4f", origin),
    ]
    rows = [[row.scale, row.ktu, row.with_to2_scaled] for row in found.interval_scales]
    return Table(tr("Shorter and longer intervals"), columns, rows)


def _as_in_the_paper(scenario: Scenario) -> Iterator[Block]:
    """The paper's figures leave out the TO-5 that its text includes."""
    params, to5 = scenario.params, scenario.series.find_kind("TO-5")
    if to5 and scenario.schedule().downtime_hours.get(to5):
        downtimes = {**params.downtime_hours, to5: 0}
        bare = Scenario(scenario.series, params.model_copy(update={"downtime_hours": downtimes}))
        found = studies.run_studies(bare)
        yield Heading(tr("Without TO-5, as in the paper's figures"))
        yield _ranking(bare, found, "assumed")
        yield _scales(found, "assumed")


def _differentiated(scenario: Scenario, found: Studies) -> Iterator[Block]:
    if stepped := studies.differentiated(scenario):
        lines = [
            _line(scenario, tr("Norm"), scenario.schedule()),
            _line(scenario, tr("Differentiated"), stepped),
        ]
        note = tr(
            "Intervals start at their upper tolerance and step down to the norm after each overhaul. "
            "Ktu ends at {ktu:.4f}.",
            ktu=found.differentiated_ktu,
        )
        yield replace(_over_life(tr("Differentiated norms"), lines), note=note)


def _unplanned(scenario: Scenario, found: Studies) -> Iterator[Block]:
    mttr, schedule = found.mttr_hours, scenario.scaled()
    lines = [
        _line(scenario, tr("{hours:,d} h", hours=mtbf), schedule, mtbf / (mtbf + mttr))
        for mtbf in found.ktu_by_mtbf
    ]
    yield _over_life(tr("Ktu by MTBF, at MTTR {hours} h", hours=mttr), lines)
    yield ContourChart(
        tr("Ktu at the end of the service life"),
        studies.SURFACE_MTBF_HOURS.tolist(),
        studies.SURFACE_MTTR_HOURS.tolist(),
        studies.surface(schedule.ktu(scenario.first_hours)).tolist(),
        x_label=tr("MTBF, h"),
        y_label=tr("MTTR, h"),
        x_log=True,
    )
    yield Table(
        tr("The MTBF that a target needs, at MTTR {hours} h", hours=mttr),
        [Column(tr("Target Ktu"), ".3f"), Column(tr("MTBF, h"), ",.0f", "assumed")],
        [[target.ktu, target.required_mtbf_hours] for target in found.targets],
    )


def _polynomial(found: Studies) -> Iterator[Block]:
    fit = found.polynomial
    terms = [tr("Constant"), tr("MTBF"), tr("MTTR"), tr("MTBF²"), tr("MTBF × MTTR")]
    note = tr(
        "SSE {sse:sig3}, R² {r_squared:.3f}. The mean error is {mean:sig2} and the largest {largest:sig2} "
        "({share:.1%}). Decide from the model, not from the polynomial.",
        sse=fit.sse,
        r_squared=fit.r_squared,
        mean=fit.mean_error,
        largest=fit.max_error,
        share=fit.max_relative_error,
    )
    rows = list(zip(terms, fit.coefficients, strict=True))
    columns = [Column(tr("Term")), Column(tr("Coefficient"), ".4e", "assumed")]
    yield Table(tr("The least-squares polynomial of that surface"), columns, rows, note=note)


def _line(scenario: Scenario, label: Text, life: Life | Schedule, availability: float | None = None) -> Line:
    life = life if isinstance(life, Life) else Life(life, scenario.first_hours)
    hours = studies.ages(life.hours)
    ktu = (availability or scenario.availability) * life.planned_ktu(hours)
    return Line(label, (hours / HOURS_PER_YEAR).tolist(), ktu.tolist())


def _over_life(title: Text, lines: Sequence[Line]) -> LineChart:
    return LineChart(title, lines, x_label=tr("Years in service"), y_label=tr("Ktu since build"))
