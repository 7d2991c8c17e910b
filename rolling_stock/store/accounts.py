"""Telling the user what an import did."""

from collections.abc import Iterator, Sequence

from duckdb import DuckDBPyConnection

from rolling_stock.domain.imports import FileSummary
from rolling_stock.intake.forms.verdicts import Reading
from rolling_stock.intake.staging.grid import place
from rolling_stock.intake.staging.problems import problem_title
from rolling_stock.language.text import Text, tr, trn
from rolling_stock.store.merging import Merge
from rolling_stock.store.problems import sample_problems

_SHOWN_OF_EACH_KIND = 5
_COLUMN_NAMES = {"finish": "end", "work_order": "id"}
_DERIVED = ("kind_class", "timed", "coarse")


def row_account(file: FileSummary) -> Text:
    return trn(
        "{file}: {count} row: {stored} stored, {filtered} filtered, {repeats} repeated, {set_aside} set "
        "aside.",
        "{file}: {count} rows: {stored} stored, {filtered} filtered, {repeats} repeated, {set_aside} set "
        "aside.",
        file.rows,
        file=file.name,
        stored=file.stored,
        filtered=file.filtered,
        repeats=file.repeats,
        set_aside=file.set_aside,
    )


def corrections(file: str, reading: Reading, merge: Merge) -> Iterator[Text]:
    if merge.corrected:
        yield tr(
            "{file}: earlier rows corrected: {corrected}. Open repairs closed among them: {closed}.",
            file=file,
            corrected=merge.corrected,
            closed=merge.closed,
        )
    if left := merge.left_out:
        yield trn(
            "{file} repeats an earlier file but lacks {count} of its rows, which stays stored: {place}. If "
            "it was a mistake, undo both imports and read this file again.",
            "{file} repeats an earlier file but lacks {count} of its rows, which stay stored, from {place}. "
            "If they were mistakes, undo both imports and read this file again.",
            left.rows,
            file=file,
            place=place(left.file, left.sheet, left.row),
        )
    for change in merge.examples:
        differences = [
            tr(
                "{field} from {old} to {new}",
                field=_COLUMN_NAMES.get(name, name),
                old=change.before[name],
                new=new,
            )
            for name, new in change.after.items()
            if new != change.before[name] and name not in _DERIVED
        ]
        if differences:
            yield tr(
                "{place}: unit {unit}, changed: {differences}.",
                place=place(file, reading.tables[change.sheet - 1].grid.sheet, change.row),
                unit=change.after["unit"],
                differences=differences,
            )


def problem_warnings(connection: DuckDBPyConnection, file_ids: Sequence[int]) -> Iterator[Text]:
    """The first few rows with each kind of problem, and a count of the rest."""
    samples = sample_problems(connection, file_ids, _SHOWN_OF_EACH_KIND)
    for first, count in samples:
        yield from (problem.message for problem in first)
        if count > len(first):
            yield trn(
                "{title}: {count} more row.",
                "{title}: {count} more rows.",
                count - len(first),
                title=problem_title(first[0].code),
            )
    if any(first[0].set_aside for first, _ in samples):
        yield tr(
            'To mend the rows set aside, save them with "rolling-stock export --set-aside --out rows.csv".'
        )
