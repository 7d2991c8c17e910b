"""The first page's verdict: the fleet's planned work against the month's own norm."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from rolling_stock.analysis import Analysis
from rolling_stock.language.text import Text, first_few, sentences, tr, trn
from rolling_stock.plugin_api.blocks import Finding
from rolling_stock.plugin_api.model import NormGap, PlannedWork

_NAMED = 4


def planned_works(norms: Sequence[NormGap]) -> dict[str, PlannedWork]:
    return {norm.series: norm.planned_work for norm in norms if norm.planned_work}


def fleet_work(norms: Sequence[NormGap]) -> PlannedWork | None:
    """The norm is met when every series meets its own."""
    works = list(planned_works(norms).values())
    if not works:
        return None
    verdicts = {work.verdict for work in works}
    causes: dict[Text, float] = {}
    for cause, hours in (cause for work in works for cause in work.causes):
        causes[cause] = causes.get(cause, 0.0) + hours
    overdue = [work.overdue_units for work in works if work.overdue_units is not None]
    return PlannedWork(
        "missed" if "missed" in verdicts else None if None in verdicts else "met",
        sum(work.allowed_hours for work in works),
        sum(work.actual_hours for work in works),
        list(causes.items()),
        max(filter(None, (work.main_cause for work in works)), key=lambda cause: cause[1], default=None),
        sum(overdue) if overdue else None,
    )


def planned_work_data(norms: Sequence[NormGap]) -> dict[str, object]:
    work = fleet_work(norms)
    return {
        "verdict": work and work.verdict,
        "allowed_hours": work and work.allowed_hours,
        "actual_hours": work and work.actual_hours,
    }


def in_a_word(work: PlannedWork) -> Text | None:
    return {"met": tr("met"), "missed": tr("missed"), None: None}[work.verdict]


def verdict(analysis: Analysis, norms: Sequence[NormGap]) -> Iterator[Finding]:
    if (work := fleet_work(norms)) is None:
        return
    works = planned_works(norms)
    alike = [analysis.catalog.label(name) for name, own in works.items() if own.verdict == work.verdict]
    # The hours are those of the series named, or the sentence would not bear out its verdict.
    work_of_those = fleet_work(
        [norm for norm in norms if norm.planned_work and norm.planned_work.verdict == work.verdict]
    )
    assert work_of_those
    text = sentences(
        [*_sentences(replace(work_of_those, overdue_units=work.overdue_units), first_few(alike, _NAMED))]
    )
    is_good = work.verdict == "met" and not work.overdue_units
    yield Finding(text, "warning" if work.verdict == "missed" else "good" if is_good else "note")


def _sentences(work: PlannedWork, series: object) -> Iterator[Text]:
    values = {"series": series, "actual": work.actual_hours, "allowed": work.allowed_hours}
    excess = round(work.actual_hours) - round(work.allowed_hours)
    if work.verdict == "met":
        yield tr(
            "Planned work met the month's norm ({series}): {actual:,.0f} h against {allowed:,.0f} h allowed.",
            **values,
        )
        if excess > 0:
            yield tr("The norm leaves a tenth of leeway.")
    elif work.verdict == "missed":
        yield tr(
            "Planned work missed the month's norm ({series}): {actual:,.0f} h against {allowed:,.0f} h allowed.",
            **values,
        )
        if work.main_cause:
            yield tr(
                "The main cause: {cause}, {hours:,.0f} h.", cause=work.main_cause[0], hours=work.main_cause[1]
            )
        if excess < 0:
            yield tr("Hours saved on other kinds do not make up for it.")
    else:
        yield tr(
            "The log's dates are too coarse to judge planned work by the month's norm ({series}).", **values
        )
    if work.overdue_units:
        yield trn(
            "At least {count:,d} unit is overdue for planned work, which is no saving.",
            "At least {count:,d} units are overdue for planned work, which is no saving.",
            work.overdue_units,
        )
