"""Which column holds which field."""

from collections.abc import Iterator
from functools import partial

from rolling_stock.domain.imports import Role
from rolling_stock.domain.series import Catalog
from rolling_stock.intake.columns.guessing import guess_columns, holds_dates
from rolling_stock.intake.columns.rules import FORMS
from rolling_stock.intake.forms.survey import Seen
from rolling_stock.language.text import Text, tr
from rolling_stock.runs.edit.toml_files import Edits
from rolling_stock.runs.guided_import.questions.question import (
    ROLE,
    Question,
    column_choices,
    column_name,
    setting,
)

ROLES: dict[Role, Text] = {
    "log": tr("Repair log"),
    "fleet": tr("Fleet register"),
    "mileage": tr("Mileage sheet"),
}
FIELDS: dict[str, Text] = {
    "unit": tr("Unit number"),
    "series": tr("Series"),
    "kind": tr("Kind of repair"),
    "start": tr("Start"),
    "start_time": tr("Start, time of day"),
    "end": tr("End"),
    "end_time": tr("End, time of day"),
    "downtime_hours": tr("Downtime"),
    "component": tr("Component"),
    "fault": tr("Fault"),
    "repair_start": tr("Repair start"),
    "repair_start_time": tr("Repair start, time of day"),
    "section": tr("Section"),
    "cause": tr("Cause"),
    "responsible": tr("Responsible party"),
    "depot": tr("Depot"),
    "id": tr("Work order"),
    "status": tr("Status of the order"),
    "cost": tr("Cost"),
    "odometer_km": tr("Odometer, km"),
    "km_since_repair": tr("Distance since repair, km"),
    "engine_hours": tr("Engine hours"),
    "note": tr("Note"),
    "in_service": tr("In service from"),
    "withdrawn": tr("Withdrawn"),
    "built": tr("Built"),
    "strategy": tr("Strategy"),
    "last_kind": tr("Last repair, kind"),
    "last_date": tr("Last repair, date"),
    "last_km": tr("Last repair, km since"),
    "period": tr("Month or date"),
    "year": tr("Year"),
    "period_end": tr("End of the period"),
    "km": tr("Distance, km"),
}
_ABSENT, _ALL_FAILURES = "none", "failures"


def questions(seen: Seen, catalog: Catalog) -> Iterator[Question]:
    form, table, layout = FORMS[seen.role], seen.table, seen.layout
    lacking = [name for name in form.required if name not in {*table.columns, *layout.constants}]
    guesses = guess_columns(table, catalog) if lacking and seen.role == "log" else {}
    roles = {str(role): label for role, label in ROLES.items()}
    yield Question(
        "columns", tr("What this file is"), setting(*ROLE), roles, [seen.role], pressing=bool(lacking)
    )
    for name in (name for name in FIELDS if name in form.fields):
        choices: dict[str, Text] = {"": tr("Choose…")} if name in lacking else {}
        choices |= {} if name in form.required else {_ABSENT: tr("Not in the file")}
        choices |= {_ALL_FAILURES: tr("No such column: every row is a failure")} if name == "kind" else {}
        blank = "" if name in lacking else _ALL_FAILURES if name == "kind" else _ABSENT
        has_rivals = len(table.candidates.get(name, ())) > 1 and not seen.was_read
        yield Question(
            "columns",
            FIELDS[name],
            partial(_settle, seen, name),
            choices | column_choices(seen),
            [str(table.columns.get(name, guesses.get(name, blank)))],
            pressing=name in (*lacking, *guesses) or has_rivals or (name == "end" and _may_have_an_end(seen)),
            guessed=name in guesses or has_rivals,
        )


def _may_have_an_end(seen: Seen) -> bool:
    table = seen.table
    is_settled = {"end", "end_time", "downtime_hours"} & {*table.columns, *seen.layout.columns}
    return not is_settled and any(holds_dates(table.samples[index]) for index in table.unread)


def _settle(seen: Seen, name: str, answer: list[str], edits: Edits) -> None:
    if answer[0].isdigit():
        edits["columns", name] = column_name(seen, int(answer[0]))
    elif answer[0]:
        edits["columns", name] = ""
    if name == "kind":
        edits["constants", name] = "unplanned" if answer[0] == _ALL_FAILURES else None
