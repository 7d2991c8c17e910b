"""What the log cannot speak for, as the first page and the terminal say it."""

from collections.abc import Iterator, Sequence
from datetime import timedelta

from rolling_stock.analysis import Analysis
from rolling_stock.analysis.data_quality import Omissions
from rolling_stock.analysis.facts.coverage import Stretch
from rolling_stock.domain.month import Month
from rolling_stock.language.doors import for_commands
from rolling_stock.language.text import Text, first_few, tr, trn

_HOLES_NAMED = 4
_MANY_MONTHS = 12
# A log too thin to have a pace is given no holes.
_SILENT_MONTHS = """
SELECT count(*) AS months FROM (SELECT month FROM group_months EXCEPT SELECT date_trunc('month', start) FROM records)
"""


def coverage_warnings(analysis: Analysis, omissions: Omissions) -> Iterator[Text]:
    """Findings that the user should check."""
    coverage = analysis.coverage
    # A log that begins in the middle of its first month is usual, and matters only while that month is near.
    near = analysis.month.shifted(-1).start
    if found := [hole for hole in coverage.found if hole[0] > analysis.first_month.start or hole[1] > near]:
        yield for_commands(
            tr(
                "The log is silent for too long to be complete: {days}. Those days count in no figure.",
                days=_named(found),
            ),
            tr(
                "Add the missing file, or, if nothing happened then, list them under [coverage] in rolling-stock.toml: "
                'covered = ["{example}"].',
                example=f"{found[-1][0]:%Y-%m-%d}..{found[-1][1] - timedelta(1):%Y-%m-%d}",
            ),
            tr("Add the missing file, or, if nothing happened then, mark them as covered."),
            "coverage",
        )
    if coverage.dating == "month":
        yield tr(
            "The rows are dated only to the month, so lives are known only roughly, repeated failures cannot be "
            "told, and a unit's failures in one month count as one."
        )
    if omissions.unseen_units:
        yield trn(
            "{count:,d} unit has had no row for over a year, yet its hours count. If it has left, give its withdrawn "
            "date in a register.",
            "{count:,d} units have had no row for over a year, yet their hours count. If they have left, give their "
            "withdrawn dates in a register.",
            omissions.unseen_units,
        )


def part_month(analysis: Analysis) -> Text | None:
    share, days = analysis.coverage.share(analysis.month), round(analysis.month.hours / 24)
    if share == 1:
        return None
    return tr(
        "The log covers only {covered} of this month's {days} days. The figures are for those days.",
        covered=round(share * days),
        days=days,
    )


def coverage_notes(analysis: Analysis) -> Iterator[Text]:
    """What limits the figures, though there is nothing to check."""
    coverage = analysis.coverage
    if stated := [hole for hole in coverage.holes if hole not in coverage.found]:
        yield tr("The settings leave these days out: {days}.", days=_named(stated))
    if (silent := analysis.query(_SILENT_MONTHS)["months"].item()) >= _MANY_MONTHS:
        yield tr(
            "No row starts in {months:,d} months, which count as free of failures. Check that no file is "
            "missing and no year mistyped.",
            months=silent,
        )
    if coverage.dating == "day" and analysis.has_durations:
        yield tr("The log has dates without times, so a repair that ends on the day it starts adds no hours.")


def coverage_data(analysis: Analysis, omissions: Omissions) -> dict[str, object]:
    coverage, span = analysis.coverage, range(analysis.month.months_after(analysis.first_month) + 1)
    return {
        "dating": coverage.dating,
        "by_month": {month: coverage.share(month) for month in map(analysis.first_month.shifted, span)},
        "holes": [
            {"first": start.date(), "last": (end - timedelta(1)).date()} for start, end in coverage.holes
        ],
        "unseen_units": omissions.unseen_units,
    }


def _named(holes: Sequence[Stretch]) -> Text:
    names = []
    for start, end in reversed(holes):
        first, last = start.date(), (end - timedelta(1)).date()
        ends = (Month.of(first), Month.of(last)) if start.day == end.day == 1 else (first, last)
        names.append(
            tr("{day}", day=ends[0])
            if ends[0] == ends[1]
            else tr("{first} – {last}", first=ends[0], last=ends[1])
        )
    return first_few(names, _HOLES_NAMED)
