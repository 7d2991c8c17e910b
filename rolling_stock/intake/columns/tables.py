"""Choosing the tables to read, and accounting for the others."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from rolling_stock.domain.codes import fold
from rolling_stock.domain.names import field_name
from rolling_stock.domain.series import Catalog
from rolling_stock.intake.columns.choosing import gives, with_fields
from rolling_stock.intake.columns.recognising import Form
from rolling_stock.intake.columns.rivals import ask_for_columns, settle_rivals
from rolling_stock.intake.columns.unused import account_for_columns, looks_like
from rolling_stock.intake.mapping import Column, Layout, matches
from rolling_stock.intake.shape.table import Table
from rolling_stock.intake.staging.grid import place
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.intake.text.labels import is_kind
from rolling_stock.intake.text.samples import are_dates, is_record
from rolling_stock.language.doors import for_commands
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Message, Text, tr

READ_OR_NOT = {"read": tr("Read it"), "leave-out": tr("Leave it out")}
_A_DRAFT = re.compile(
    r"(?i)\b(?:чернетк|черновик|draft|копі[яї]|копи[яи]|copy|зразок|образец|приклад|пример|example)"
)
_A_PLAIN_NAME = re.compile(r"(?i)журнал|ремонт|аркуш|лист|sheet|log|repair|^\d")
_A_SCHEDULE = re.compile(r"(?i)\b(?:графік|график|schedule\b)")


class NoTableError(InputError):
    """The file holds no table of the kind that was asked for."""

    def __init__(self, message: Text, closest: Table | None = None) -> None:
        super().__init__(message)
        self.closest = closest


class NoRecordsError(NoTableError):
    """It has the header, as a blank form does."""


@dataclass(frozen=True)
class TableChooser:
    stage: Stage
    form: Form
    layout: Layout
    catalog: Catalog
    fits: Callable[[Table], bool] = lambda _: True
    """Tells the form's tables from others that have its required columns too."""

    def choose(self, flat: Sequence[Table]) -> list[Table]:
        stage = self.stage
        tables = [with_fields(one, self.form, self.layout, self.catalog) for one in self._named_sheets(flat)]
        # Where some sheet has all that the mapping names, it was written for such sheets.
        strict = any(not table.lacks(self.layout) for table in tables if not table.grid.hidden)
        judged = [(one, self._fault(one, strict=strict)) for one in self._without_hidden(tables)]
        if not judged:
            raise NoTableError(tr("{file} is empty. Export or save it again.", file=stage.file))
        readable = [table for table, fault in judged if not fault]
        for table, fault in judged:
            if fault:
                self._account_for(table, fault)
        if not readable:
            closest, fault = max(judged, key=lambda one: (len(one[0].columns), len(one[0].span)))
            ask_for_columns(stage, closest, self.form, self.layout, self.catalog)
            raise NoTableError(tr("{place}: {cause}", place=closest.place, cause=fault), closest)
        chosen = [settle_rivals(stage, one, self.form, self.layout) for one in self._without_plans(readable)]
        account_for_columns(stage, chosen, self.form, self.layout)
        for table in chosen:
            self._tell_labels(table)
        return chosen

    def _named_sheets(self, tables: Sequence[Table]) -> list[Table]:
        sheets = list(dict.fromkeys(one.grid.sheet for one in tables))
        others = [one for one in sheets if one is not None and not matches(one, *self.layout.sheets)]
        if sheets and others == sheets:
            raise NoTableError(
                tr(
                    '{file} has no sheet that the mapping\'s key "sheets" names. Its sheets are: {sheets}.',
                    file=self.stage.file,
                    sheets=sheets,
                )
            )
        if others:
            self.stage.notes.append(
                tr(
                    "{file}: the mapping leaves out these sheets: {sheets}.",
                    file=self.stage.file,
                    sheets=others,
                )
            )
        named = [one for one in tables if one.grid.sheet not in others]
        if unwanted := [one for one in named if self.stage.answers.get(answer_for(one)) == "leave-out"]:
            sheets = [one.grid.sheet or one.title for one in unwanted]
            self.stage.notes.append(
                tr("{file}: left out as you chose: {sheets}.", file=self.stage.file, sheets=sheets)
            )
            if len(unwanted) == len(named):
                raise NoRecordsError(
                    tr("{file} has only tables that you chose to leave out.", file=self.stage.file), named[0]
                )
        return [one for one in named if self.stage.answers.get(answer_for(one)) != "leave-out"]

    def _is_named(self, table: Table) -> bool:
        return matches(table.grid.sheet or "", *(name for name in self.layout.sheets if "*" not in name))

    def _without_hidden(self, tables: Sequence[Table]) -> list[Table]:
        has_shown = any(not (one.grid.hidden or self._fault(one)) for one in tables)
        kept = []
        for table in tables:
            if not table.grid.hidden or self._is_named(table):
                kept.append(table)
            elif self.form.section is None or self._fault(table):
                self.stage.notes.append(tr("{place} is hidden, and was left out.", place=table.place))
            elif self._ask(table, tr("the sheet is hidden."), "leave-out" if has_shown else None):
                kept.append(table)
        return kept

    def _without_plans(self, tables: Sequence[Table]) -> list[Table]:
        """A plan or a draft is left out where there is a table of what was done."""
        doubted = [self._why_not_done(one, tables) for one in tables]
        taken = "read" if all(doubted) else "leave-out"
        return [
            one for one, why in zip(tables, doubted, strict=True) if not why or self._ask(one, why, taken)
        ]

    def _why_not_done(self, table: Table, tables: Sequence[Table]) -> Message | None:
        if self.form.section is None or self._is_named(table):
            return None
        name = f"{table.grid.sheet or ''} {table.title}".strip()
        # Beside "Позаплан", "План" is the planned repairs that were done.
        beside_failures = any(one.said.get("kind") == "unplanned" for one in tables)
        beside_done = any(one.said.get("status") == "done" for one in tables)
        is_a_plan = (table.said.get("status") or table.file_says.get("status")) == "planned"
        is_a_plan &= (
            not (beside_failures and len(name.split()) == 1) and "plan_or_actual" not in table.columns
        )
        is_schedule = _A_SCHEDULE.search(name) or (beside_done and fold(name) in ("PLANNED", "SCHEDULED"))
        if is_a_plan or (
            is_schedule and len(tables) > 1 and not all(_A_SCHEDULE.search(one.about) for one in tables)
        ):
            return tr(
                '"{name}" sounds like a plan, and not like work that was done.', name=name[:60] or table.file
            )
        if beside_done and not table.said and name and not _A_PLAIN_NAME.search(name):
            return tr(
                'another table is of work that was done, and "{name}" may be of something else.',
                name=name[:60],
            )
        if len(tables) > 1 and _A_DRAFT.search(table.grid.sheet or ""):
            return tr("its name is that of a draft or a copy.")
        return None

    def _ask(self, table: Table, finding: Message, taken: str | None) -> bool:
        """Whether to read it."""
        return self.stage.ask(answer_for(table), table.place, finding, READ_OR_NOT, taken) == "read"

    def _fault(self, table: Table, *, strict: bool = False) -> Message | None:
        """Why the table cannot be read, if it cannot."""
        layout, form, found = self.layout, self.form, shown_headers(table)
        needed = [
            name
            for name in table.lacks(layout)
            if strict or (name in form.required and name not in table.columns)
        ]
        for column in (*(layout.columns[name] for name in needed), *(one.column for one in layout.filters)):
            if not table.locate(column):
                return lacking_column(table, column)
        if missing := next((name for name in form.required if not gives(table, layout, name)), None):
            return (
                _no_header(found)
                if is_record(found) and not table.fixed
                else _missing_column(missing, found, form)
            )
        if not self.fits(table):
            return tr(
                'it does not look like a fleet register, which has a row for each unit and best an "{field}" '
                "column. Its headers are: {headers}. Check the file.",
                field=field_name("in_service"),
                headers=found,
            )
        return None

    def _account_for(self, table: Table, fault: Message) -> None:
        has_units = gives(table, self.layout, "unit")
        has_dates = any(map(are_dates, table.samples)) or are_dates(table.headers)
        # The title may be all that says what its figures are.
        columns = (at for at in table.span if at != table.columns.get("unit"))
        has_figures = any(
            looks_like(f"{table.about} {table.headers[at]}"[-200:], table.samples[at]) for at in columns
        )
        cells = (cell for sample in table.samples for cell in sample[:5] if len(cell) < 20)
        has_kinds = any(is_kind(cell, self.catalog) for cell in cells)
        is_wide = sum(map(bool, table.samples)) > 2
        looks_wanted = has_units + has_dates + (has_figures or has_kinds) > 1 or (has_dates and is_wide)
        # A register is named apart, so the rest of its workbook is read for what it is.
        if looks_wanted and self.form.section == "":
            finding = tr(
                "this table was not read, though it may hold repairs or their figures: {cause}", cause=fault
            )
            self.stage.remark(
                answer_for(table), place(table.file, table.grid.sheet, table.header_rows[0]), finding
            )
        elif self.fits(table) or not has_units:
            self.stage.notes.append(tr("{place} holds something else, and was skipped.", place=table.place))

    def _tell_labels(self, table: Table) -> None:
        for row, text in table.unclear_headings if self.form.section is not None else ():
            finding = tr(
                'the heading "{text}" was not understood, so the rows under it count like those above it.',
                text=text[:60],
            )
            self.stage.remark(f"heading {text}", place(table.file, table.grid.sheet, row), finding)
        said = [
            table.said.get(name) or table.file_says.get(name)
            for name in ("unit", "kind")
            if name not in table.columns
        ]
        if any(said) and "kind" in self.form.fields:
            self.stage.notes.append(
                tr(
                    "{place}: by its title or name, all its rows are of {labels}.",
                    place=table.place,
                    labels=[*filter(None, said)],
                )
            )


def answer_for(table: Table) -> str:
    """Its name among the mapping's answers. A sheet's first table goes by the sheet's name."""
    title = "" if table.is_first else table.title[:40]
    return " ".join(f"sheet {table.grid.sheet or table.file} {title}".split())[:120]


def shown_headers(table: Table) -> list[str]:
    return [header[:40] for header in table.headers if header][:30]


def lacking_column(table: Table, column: Column) -> Message:
    return tr(
        'there is no column "{column}", which the mapping names. The headers are: {headers}. Correct the mapping.',
        column=column,
        headers=shown_headers(table),
    )


def _no_header(found: list[str]) -> Message:
    return tr(
        "there is no header: the table begins with a row of data ({cells}). Add a row above that names the columns.",
        cells=found,
    )


def _missing_column(field: str, found: list[str], form: Form) -> Message:
    remedy = tr(
        'Rename the column, or name it in a mapping file (--mapping): {key} = "its header".',
        key=f"{form.section}columns.{field}",
    )
    if field == "kind":
        remedy = tr(
            'In a mapping file (--mapping), name it with columns.kind = "its header", or, if every row is a failure, '
            'write constants.kind = "unplanned".'
        )
    lacking = tr(
        'there is no "{field}" column. The headers are: {headers}.', field=field_name(field), headers=found
    )
    return for_commands(lacking, remedy)
