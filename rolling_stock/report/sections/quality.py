"""Data quality: the rows read and set aside, what was assumed, and what one more column would give."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rolling_stock.analysis import Analysis
from rolling_stock.analysis.data_quality import Omissions
from rolling_stock.domain.imports import ImportSummary, OpenDoubt, Problem, ProblemCount
from rolling_stock.domain.month import Month
from rolling_stock.language.text import Text, tr, trn
from rolling_stock.plugin_api.blocks import Block, Column, Finding, Heading, Table
from rolling_stock.store import Store

SIMULATED = tr("Simulated data. This depot does not exist, and its figures describe no real fleet.")
_MOST_PROBLEMS = 10_000


@dataclass(frozen=True)
class ImportHistory:
    imports: Sequence[ImportSummary]
    problem_counts: Sequence[ProblemCount]
    problems: Sequence[Problem]
    doubts: Sequence[OpenDoubt]

    @classmethod
    def of(cls, store: Store, month: Month) -> "ImportHistory":
        counts = store.problem_counts()
        return cls(
            store.imports(), counts, store.problems(_MOST_PROBLEMS) if counts else (), store.doubts(month)
        )


def quality_blocks(analysis: Analysis, omissions: Omissions, history: ImportHistory) -> list[Block]:
    blocks: list[Block] = [_files_table(history.imports), *_problem_tables(history)]
    if history.doubts:
        doubts = sorted(history.doubts, key=lambda one: not one.moves_the_month)
        columns = [Column(tr("Place, doubt and the reading taken"))]
        blocks.append(
            Table(tr("Doubts about the files"), columns, [(one.statement,) for one in doubts], limit=12)
        )
    if assumptions := [*_about_units(omissions), *_about_rows(analysis, omissions)]:
        blocks += [Heading(tr("What had to be assumed")), *map(Finding, assumptions)]
    if unlocks := list(_unlocks(analysis, omissions)):
        blocks.append(
            Table(tr("What more data would give"), [Column(tr("Add")), Column(tr("To get"))], unlocks)
        )
    return blocks


def _files_table(imports: Sequence[ImportSummary]) -> Table:
    counts = [tr("Rows read"), tr("Stored"), tr("Filtered out"), tr("Repeats"), tr("Set aside")]
    return Table(
        tr("Files behind this report"),
        [Column(tr("Import")), Column(tr("File")), *(Column(title, ",d") for title in counts)],
        [
            (entry.number, file.name, file.rows, file.stored, file.filtered, file.repeats, file.set_aside)
            for entry in reversed(imports)
            for file in entry.files
        ],
    )


def _problem_tables(history: ImportHistory) -> list[Table]:
    if not history.problem_counts:
        return []
    outcomes = {True: tr("Set aside"), False: tr("Kept, with a warning")}
    return [
        Table(
            tr("Problems found in the files"),
            [Column(tr("Problem")), Column(tr("Outcome")), Column(tr("Rows"), ",d")],
            [(count.title, outcomes[count.set_aside], count.rows) for count in history.problem_counts],
        ),
        Table(
            tr("Rows to mend"),
            [Column(tr("Place, cause and remedy"))],
            [(problem.message,) for problem in history.problems],
            limit=6,
        ),
    ]


def _about_units(omissions: Omissions) -> Iterator[Text]:
    if not omissions.has_register:
        yield tr(
            "There is no fleet register. Every unit in the log is taken to be on the books for the whole of "
            "the log, and a unit that never came in is invisible."
        )
    elif omissions.unregistered_units:
        yield trn(
            "{count} unit in the log is not in the register. It is taken to be on the books throughout.",
            "{count} units in the log are not in the register. They are taken to be on the books throughout.",
            omissions.unregistered_units,
        )
    if omissions.unknown_series:
        yield tr("No norms are known for these series: {series}.", series=omissions.unknown_series[:20])


def _about_rows(analysis: Analysis, omissions: Omissions) -> Iterator[Text]:
    if not analysis.has_durations:
        yield tr("The log has no repair durations, so every hour on the books counts as up time.")
    if omissions.rows_without_duration:
        yield trn(
            "{count} row has no end, though its unit came in again later. The event counts, its hours do not.",
            "{count} rows have no end, though their units came in again later. The events count, their hours "
            "do not.",
            omissions.rows_without_duration,
        )
    if omissions.rows_with_date_only:
        yield trn(
            "{count} row has a date but no time. A unit's failures on one such day count as one.",
            "{count} rows have a date but no time. A unit's failures on one such day count as one.",
            omissions.rows_with_date_only,
        )
    if omissions.unplaced_words:
        yield tr(
            "The component is known for {share:.0%} of the failures described in words. The commonest words in the "
            "rest: {words}. Say which component each points to when the log is next read.",
            share=omissions.described_and_named / omissions.described_failures,
            words=omissions.unplaced_words,
        )
    if omissions.rows_off_the_books:
        yield trn(
            "{count} row starts when the register has its unit off the books. Only hours on the books count.",
            "{count} rows start when the register has their units off the books. Only hours on the books count.",
            omissions.rows_off_the_books,
        )


def _unlocks(analysis: Analysis, omissions: Omissions) -> Iterator[tuple[Text, Text]]:
    if not analysis.has_durations:
        yield (
            tr("A column for the end or the downtime"),
            tr("Ktu, availability, MTTR and where the hours went"),
        )
    if not omissions.has_register:
        yield tr("A fleet register"), tr("True fleet hours, including the units that never failed")
    if not omissions.has_planned_repairs:
        yield tr("Rows for planned repairs"), tr("The comparison with the norm, and next month's plan")
    if not omissions.has_components:
        yield (
            tr("A column for the component"),
            tr("What fails most, how long it lasts, and the spares to hold"),
        )
    if not omissions.has_costs:
        yield tr("A column for the cost"), tr("Components and maintenance intervals ranked by money")
    if not omissions.has_odometers:
        yield (
            tr("A mileage sheet, or a column for the odometer"),
            tr("Failures per million km, and repairs that fall due by distance"),
        )
    if not omissions.has_build_dates:
        yield tr("Dates of building in the register"), tr("Failure intensity by age")
