"""The doubts about which column holds a field: there are several, or there is none."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

from rolling_stock.domain.names import FIELDS
from rolling_stock.domain.series import Catalog
from rolling_stock.intake.columns.choosing import gives
from rolling_stock.intake.columns.figures import unit_of
from rolling_stock.intake.columns.guessing import guess_columns
from rolling_stock.intake.columns.recognising import Form
from rolling_stock.intake.mapping import Layout
from rolling_stock.intake.shape.table import Table
from rolling_stock.intake.staging.doubts import Choice, Doubt
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.intake.text.samples import are_statuses
from rolling_stock.intake.text.vocabulary import concepts_in
from rolling_stock.language.text import Text, tr

# A wrong pick between two columns would change the indicators, so the user must choose.
_DECISIVE = ("unit", "series", "kind", "start", "start_time", "end", "end_time", "downtime_hours",
             "in_service", "withdrawn", "period", "km")  # fmt: skip
_ANY_WILL_DO = ("note", "fault", "cause", "responsible", "repairer")
_TELLING_ROWS = 8


def column_choices(table: Table, field: str, columns: Iterable[int] | None = None) -> dict[str, Choice]:
    """By default, every column of the sheet that holds anything."""
    choices = {}
    for at in (
        [at for at in table.span if table.paths[at] or table.samples[at]] if columns is None else columns
    ):
        name = table.name_of(at)
        label = name if isinstance(name, str) else f"{name}. {table.headers[at]}"
        choices[str(at)] = Choice(label, ("columns", field), name)
    return choices


def settle_rivals(stage: Stage, table: Table, form: Form, layout: Layout) -> Table:
    for field, columns in table.candidates.items():
        if len(columns) < 2 or field in _ANY_WILL_DO or field not in form.fields or form.section is None:
            continue
        if field == "status" and not are_statuses(table.samples[columns[1]]):
            continue
        finding = tr(
            'columns {numbers} ({headers}) could each be "{field}".',
            numbers=[index + 1 for index in columns],
            headers=[table.headers[index] for index in columns],
            field=FIELDS[field],
        )
        taken = None if field in _DECISIVE else str(columns[0])
        stage.doubt(Doubt(table.place, finding, column_choices(table, field, columns), taken, FIELDS[field]))
    _check_numbers_of_units(stage, table, layout)
    for field, others in table.addends.items():
        columns = [table.columns[field], *others]
        if len({unit_of(table.headers[at]) for at in columns}) > 1 and field == "downtime_hours":
            continue  # Days and hours.
        finding = tr(
            '{headers} look like the parts of "{field}", and no column gives their total.',
            headers=[f'"{table.headers[at]}"' for at in columns],
            field=FIELDS[field],
        )
        readings: dict[str, Text] = {
            "sum": tr("Their sum"),
            **{table.headers[at]: table.headers[at] for at in columns},
        }
        if (answer := stage.ask(f"parts of {field}", table.place, finding, readings, "sum")) != "sum":
            only = [at for at in columns if table.headers[at] == answer]
            table = replace(
                table, candidates={**table.candidates, field: only}, addends={**table.addends, field: []}
            )
    return table


def _check_numbers_of_units(stage: Stage, table: Table, layout: Layout) -> None:
    """In a log a unit comes again, and the numbers of documents or rows only count up."""
    if "start" not in table.columns or "unit" in layout.columns or "unit" not in table.columns:
        return
    sample = table.samples[table.columns["unit"]]
    numbers = [int(cell) for cell in sample if cell.isdecimal() and len(cell) < 15]
    is_padded = len(numbers) > 1 and all(cell.startswith("0000") for cell in sample)
    counts_up = (len(numbers) >= _TELLING_ROWS or is_padded) and all(b == a + 1 for a, b in pairwise(numbers))
    if counts_up and concepts_in(table.header("unit")) <= {"number", "sign"}:
        finding = tr(
            '"{header}" only counts up, so it may number the documents and not the units.',
            header=table.header("unit"),
        )
        remedy = tr('Name the units\' column in a mapping file (--mapping): columns.unit = "its header".')
        taken = str(table.columns["unit"])
        stage.doubt(Doubt(table.place, finding, column_choices(table, "unit"), taken, FIELDS["unit"], remedy))


def ask_for_columns(stage: Stage, table: Table, form: Form, layout: Layout, catalog: Catalog) -> None:
    """For a table that lacks a required column. Its cells may suggest that one, and others."""
    lacking = [name for name in form.required if not gives(table, layout, name)]
    guesses = guess_columns(table, catalog) if lacking and "kind" in form.fields else {}
    for field in dict.fromkeys([*lacking, *guesses]):
        choices = column_choices(table, field)
        if field == "kind":
            label = tr("No such column: every row is a failure")
            choices = {"failures": Choice(label, ("constants", "kind"), "unplanned"), **choices}
        elif field not in lacking:
            choices = {"none": Choice(tr("Not in the file"), ("columns", field), ""), **choices}
        finding = tr("no header was recognised for it.")
        suggested = str(guesses.get(field, ""))
        stage.doubt(
            Doubt(table.place, finding, choices, None, FIELDS[field], suggested=suggested, is_told=False)
        )
