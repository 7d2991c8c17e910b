"""Every column that is not read is named with the reason. One that looks like a figure that we lack is a doubt."""

import re
from collections.abc import Sequence

from rolling_stock.domain.names import FIELDS
from rolling_stock.intake.columns.guessing import holds_dates
from rolling_stock.intake.columns.recognising import Form
from rolling_stock.intake.columns.rivals import column_choices
from rolling_stock.intake.mapping import Layout
from rolling_stock.intake.shape.table import Table
from rolling_stock.intake.staging.doubts import Choice, Doubt
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.intake.text.numbers import any_number, currency_in, read_hours
from rolling_stock.intake.text.samples import Sample, are_numbers
from rolling_stock.intake.text.vocabulary import concepts_in
from rolling_stock.language.text import Text, tr

_LISTED = 30
_REASONS: dict[str, Text] = {
    "plan": tr("a plan or a norm"),
    "running": tr("a running total"),
    "labour": tr("labour, which is no downtime"),
    "price": tr("the price of one item"),
    "portion": tr("a part of a total"),
    "other": tr("another quantity"),
}
_ABOUT = {
    "cost": {"cost", "sum", "money", "price", "wages"},
    "odometer_km": {"run", "km", "miles", "odometer"},
    "downtime_hours": {"downtime", "hours", "minutes", "days", "labour"},
}
# Any of these gives what a column that looks like the first would.
_ALIKE = {
    "downtime_hours": ("downtime_hours", "end", "end_time"),
    "end": ("end", "end_time", "downtime_hours"),
    "odometer_km": ("odometer_km", "km", "km_since_repair", "last_km"),
    "cost": ("cost",),
}


def looks_like(header: str, sample: Sample) -> str | None:
    """The field that a column of hours, distance or money might be, by its header or by its cells."""
    numeric = [cell for cell in sample if re.search(r"\d", cell)]
    if 2 * len(numeric) <= len(sample):
        return None
    if all(any_number(cell) is not None for cell in numeric) and any(map(currency_in, numeric)):
        return "cost"
    if all(read_hours(cell, ",") is not None for cell in numeric) and any(
        cell[-1].isalpha() for cell in numeric
    ):
        return "downtime_hours"
    named = (field for field, concepts in _ABOUT.items() if concepts & concepts_in(header))
    return next(named, None) if are_numbers(numeric) else None


def account_for_columns(stage: Stage, tables: Sequence[Table], form: Form, layout: Layout) -> None:
    named: dict[str, Text] = {}
    for table in tables if form.section is not None else ():
        filtered_by = [at for rule in layout.filters for at in table.locate(rule.column)]
        for at in (at for at in table.unread if at not in filtered_by):
            header = table.headers[at][:40] or f"#{at + 1}"
            field = looks_like(table.headers[at], table.samples[at])
            if header not in named:
                named[header] = _reason(table, at, field)
                _doubt(
                    stage,
                    table,
                    at,
                    field or ("end" if holds_dates(table.samples[at]) else None),
                    form,
                    layout,
                )
    if named:
        listed = [
            tr('"{header}" ({reason})', header=header, reason=reason) for header, reason in named.items()
        ]
        stage.notes.append(
            tr("{file}: columns not read: {headers}.", file=stage.file, headers=listed[:_LISTED])
        )


def _reason(table: Table, at: int, field: str | None) -> Text:
    if {"labour", "cost"} <= concepts_in(table.headers[at]):
        return _REASONS["portion"]
    if reason := next(
        (text for concept, text in _REASONS.items() if concept in concepts_in(table.headers[at])), None
    ):
        return reason
    if field and (read := next((name for name in _ALIKE[field] if name in table.columns), None)):
        return tr('"{header}" was read instead', header=table.header(read))
    return tr("not recognised")


def _doubt(stage: Stage, table: Table, at: int, field: str | None, form: Form, layout: Layout) -> None:
    if not field or any(
        name in (*table.columns, *layout.columns, *layout.constants) for name in _ALIKE[field]
    ):
        return
    header = table.headers[at][:40] or f"#{at + 1}"
    if field not in form.fields:
        if field != "end":
            finding = tr(
                '"{header}" holds figures that have no place in such a table, and was not read.',
                header=header,
            )
            stage.remark(f"column {header}", table.place, finding, moves_figures=False)
        return
    finding = tr(
        'no column was recognised as "{field}", and "{header}" may be one ({reason}).',
        field=FIELDS[field],
        header=header,
        reason=_reason(table, at, None),
    )
    choices = {
        "none": Choice(tr("Not in the file"), ("columns", field), ""),
        **column_choices(table, field, [at]),
    }
    stage.doubt(Doubt(table.place, finding, choices, "none", FIELDS[field], moves_figures=field != "cost"))
