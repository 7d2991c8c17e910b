"""Whether the depot's measures worked."""

from collections.abc import Iterator, Sequence

from rolling_stock.analysis import Analysis
from rolling_stock.analysis.diagnosis.measures import Judged
from rolling_stock.language.text import Text, first_few, sentences, shortened, tr
from rolling_stock.plugin_api.blocks import Block, Column, Finding, Table

_TOLD = 3
_LONGEST_TEXT = 70
_VERDICTS = {
    "worked": tr("worked"),
    "no-effect": tr("no effect"),
    "worse": tr("worse since"),
    "too-early": tr("too early to tell"),
}


def measures_data(judged: Sequence[Judged]) -> list[dict[str, object]]:
    figures = ("observed", "expected", "hours_saved", "verdict")
    return [
        {
            "date": one.measure.date.isoformat(),
            "text": one.measure.text,
            **{key: getattr(one, key) for key in figures},
        }
        for one in judged
    ]


def measure_in_brief(one: Judged) -> Text | None:
    text = shortened(one.measure.text, _LONGEST_TEXT)
    if one.verdict == "worse":
        return tr("failures have risen since the measure “{text}”", text=text)
    return tr("the measure “{text}” has worked", text=text) if one.verdict == "worked" else None


def measure_warnings(analysis: Analysis, judged: Sequence[Judged]) -> list[Text]:
    unjudged = [
        tr("“{component}”", component=shortened(one.measure.text, _LONGEST_TEXT))
        for one in judged
        if one.expected is None and one.measure.date < analysis.month.end.date()
    ]
    text = tr(
        "These measures cannot be judged: {measures}. That takes two earlier months of log, with failures of what "
        "each was aimed at. Check its date, and any series, component and units.",
        measures=first_few(unjudged, 2 * _TOLD),
    )
    return [text] if unjudged else []


def measure_blocks(analysis: Analysis, judged: Sequence[Judged]) -> Iterator[Block]:
    """The latest first. One that was taken after the month has no place in its report."""
    taken = [one for one in judged if one.measure.date < analysis.month.end.date()]
    taken.sort(key=lambda one: one.measure.date, reverse=True)
    judged = [one for one in taken if one.expected is not None]
    for one in judged[:_TOLD]:
        yield Finding(
            sentences(list(_told(one))),
            "good" if one.verdict == "worked" else "warning" if one.verdict == "worse" else "note",
        )
    yield from (Finding(text, "warning") for text in measure_warnings(analysis, taken)[:1])
    columns = [
        *(Column(title) for title in (tr("Date"), tr("Measure"), tr("Verdict"))),
        Column(tr("Failures"), ",d", "measured"),
        Column(tr("Expected"), ",.1f", "estimated"),
        Column(tr("Hours saved"), ",.0f", "estimated"),
    ]
    rows = [
        (
            one.measure.date,
            one.measure.text,
            None if one.expected is None else _VERDICTS[one.verdict],
            one.observed,
            one.expected,
            one.hours_saved,
        )
        for one in taken
    ]
    if rows:
        yield Table(tr("Measures"), columns, rows, limit=10 if len(judged) > _TOLD else 0)


def _told(one: Judged) -> Iterator[Text]:
    yield tr(
        "Measure of {date}, “{text}”: {verdict}.",
        date=one.measure.date,
        text=one.measure.text,
        verdict=_VERDICTS[one.verdict],
    )
    yield tr(
        "Failures since: {observed:,d}, against {expected:,.1f} without it.",
        observed=one.observed,
        expected=one.expected,
    )
    if one.unrecorded_months:
        yield tr(
            "Months left out, since their failures or components seem not to be recorded: {months:,d}.",
            months=one.unrecorded_months,
        )
    if one.verdict == "worked" and one.hours_saved:
        yield tr("It has saved about {hours:sig2} h.", hours=one.hours_saved)
    if one.verdict == "too-early" and one.can_tell_by:
        yield tr("A halving would show by {date}.", date=one.can_tell_by)
    elif one.verdict == "too-early":
        yield tr("These failures are so rare that only a very large change would ever show.")
