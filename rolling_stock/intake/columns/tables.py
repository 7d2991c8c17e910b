"""Choosing the sheets that hold the wanted table, and saying why the others do not."""

from collections.abc import Callable, Sequence

from rolling_stock.intake.columns.header_rows import Table, best_table, is_record
from rolling_stock.intake.columns.recognising import Form, recognise
from rolling_stock.intake.columns.rules import FLEET, LOG
from rolling_stock.intake.mapping import Column, Layout, matches
from rolling_stock.intake.staging.grid import Grid, head, place
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.intake.text.samples import are_dates, are_statuses
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Text, tr

# A wrong pick between two columns would change the indicators, so the user must choose.
_DECISIVE = ("unit", "series", "kind", "start", "start_time", "end", "end_time", "downtime_hours",
             "in_service", "withdrawn", "period", "km")  # fmt: skip


class NoTableError(InputError):
    """The file holds no table of the kind that was asked for."""


class NoRecordsError(NoTableError):
    """It has the header, as a blank form does."""


def find_tables(
    stage: Stage,
    grids: Sequence[Grid],
    form: Form,
    layout: Layout,
    fits: Callable[[Table], bool] = lambda _: True,
) -> list[Table]:
    """`fits` tells the form's tables from others that have its required columns too."""
    chosen = [grid for grid in grids if grid.sheet is None or matches(grid.sheet, *layout.sheets)]
    if grids and not chosen:
        raise NoTableError(
            tr(
                '{file} has no sheet that the mapping\'s key "sheets" names. Its sheets are: {sheets}.',
                file=stage.file,
                sheets=[grid.sheet for grid in grids],
            )
        )
    guesses = [table for grid in chosen if (table := best_table(head(stage, grid), grid, form, layout))]
    guesses = _without_hidden(stage, guesses, form, layout)
    if not guesses:
        raise NoTableError(tr("{file} is empty. Export or save it again.", file=stage.file))
    # Where some sheet has all that the mapping names, it was written for such sheets.
    strict = any(not table.lacks(layout) for table in guesses)
    faults = [
        _fault(stage, table, form, layout, strict=strict) or _misfit(stage, table, fits) for table in guesses
    ]
    if all(faults):
        closest = max(range(len(guesses)), key=lambda index: len(guesses[index].columns))
        raise NoTableError(faults[closest] or "")
    for table, fault in zip(guesses, faults, strict=True):
        if fault and not fits(table) and "unit" in table.columns:
            continue  # Another sheet of the workbook, which is read for what it is.
        if fault:
            _tell_skipped(stage, table, fault, form)
        else:
            _check_rivals(stage, table, form)
    return [table for table, fault in zip(guesses, faults, strict=True) if not fault]


def _misfit(stage: Stage, table: Table, fits: Callable[[Table], bool]) -> Text | None:
    if fits(table):
        return None
    return tr(
        '{place} does not look like a fleet register, which has a row for each unit and best an "in_service" column. '
        "Its headers are: {headers}. Check the file.",
        place=place(stage.file, table.grid.sheet),
        headers=_shown(table),
    )


def _shown(table: Table) -> list[str]:
    return [header[:40] for header in table.headers if header][:30]


def lacking_column(file: str, table: Table, column: Column) -> Text:
    return tr(
        '{place} has no column "{column}", which the mapping names. Its headers are: {headers}. '
        "Correct the mapping.",
        place=place(file, table.grid.sheet),
        column=column,
        headers=_shown(table),
    )


def _without_hidden(stage: Stage, tables: Sequence[Table], form: Form, layout: Layout) -> list[Table]:
    named = [name for name in layout.sheets if "*" not in name]
    hidden = [one for one in tables if one.grid.hidden and not matches(one.grid.sheet or "", *named)]
    shown = [one for one in tables if not any(one is other for other in hidden)]
    for table in hidden:
        where = place(stage.file, table.grid.sheet)
        if form.section is None or _fault(stage, table, form, layout):
            stage.notes.append(tr("{place} is hidden, and was left out.", place=where))
            continue
        message = tr(
            "{place} is hidden, and was left out. To read it, show it, or name it in a mapping file "
            '(--mapping): {key} = ["*", "{sheet}"].',
            place=where,
            key=f"{form.section}sheets",
            sheet=table.grid.sheet,
        )
        if all(_fault(stage, one, form, layout) for one in shown):
            raise NoTableError(message)
        stage.warnings.append(message)
    return shown


def _fault(stage: Stage, table: Table, form: Form, layout: Layout, *, strict: bool = False) -> Text | None:
    """Why the table cannot be read, if it cannot."""
    where, found = place(stage.file, table.grid.sheet), _shown(table)
    needed = [
        name
        for name in table.lacks(layout)
        if strict or (name in form.required and name not in table.columns)
    ]
    for column in (*(layout.columns[name] for name in needed), *(one.column for one in layout.filters)):
        if not table.locate(column):
            return lacking_column(stage.file, table, column)
    for field in form.required:
        if field not in table.columns and field not in layout.constants:
            return (
                _no_header(where, found) if is_record(found) else _missing_column(where, field, found, form)
            )
    return None


def _no_header(where: Text, found: list[str]) -> Text:
    return tr(
        "{place} has no header: it begins with a row of data ({cells}). Add a row above that names the columns.",
        place=where,
        cells=found,
    )


def _missing_column(where: Text, field: str, found: list[str], form: Form) -> Text:
    if field == "kind":
        return tr(
            '{place} has no "kind" column. Its headers are: {headers}. In a mapping file (--mapping), name '
            'it with columns.kind = "its header", or, if every row is a failure, write '
            'constants.kind = "unplanned".',
            place=where,
            headers=found,
        )
    return tr(
        '{place} has no "{field}" column. Its headers are: {headers}. Rename the column, or name it in a '
        'mapping file (--mapping): {key} = "its header".',
        place=where,
        field=field,
        headers=found,
        key=f"{form.section}columns.{field}",
    )


def _tell_skipped(stage: Stage, table: Table, fault: Text, form: Form) -> None:
    # One workbook may hold both the log and the register.
    others = [
        (other, needed)
        for other, needed in ((LOG, LOG.required), (FLEET, ("unit", "in_service")))
        if other is not form
    ]
    is_other = any(
        set(needed) <= recognise(other, table.headers, table.samples, {}).keys() for other, needed in others
    )
    if any(map(are_dates, table.samples)) and len(table.columns) > 1 and not is_other:
        stage.warnings.append(tr("A sheet with dates in it was skipped. {fault}", fault=fault))
    else:
        stage.notes.append(
            tr("{place} holds something else, and was skipped.", place=place(stage.file, table.grid.sheet))
        )


def _check_rivals(stage: Stage, table: Table, form: Form) -> None:
    for field, columns in table.candidates.items():
        if len(columns) < 2 or field in ("note", "fault", "cause", "responsible"):
            continue
        if field == "status" and not are_statuses(table.samples[columns[1]]):
            continue
        rivals = tr(
            '{place}: columns {numbers} ({headers}) could each be "{field}".',
            place=place(stage.file, table.grid.sheet),
            numbers=[index + 1 for index in columns],
            headers=[table.headers[index] for index in columns],
            field=field,
        )
        choice = f"{form.section}columns.{field} = {columns[-1] + 1}"
        if field in _DECISIVE:
            raise InputError(
                tr("{rivals} Choose in a mapping file (--mapping): {choice}.", rivals=rivals, choice=choice)
            )
        stage.warnings.append(
            tr(
                "{rivals} The first was read. To choose, use a mapping file (--mapping): {choice}.",
                rivals=rivals,
                choice=choice,
            )
        )
