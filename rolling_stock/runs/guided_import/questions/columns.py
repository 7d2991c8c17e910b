"""Which column holds which field."""

from collections.abc import Iterator
from functools import partial

from rolling_stock.domain.names import FIELDS, ROLES
from rolling_stock.domain.series import Catalog
from rolling_stock.intake.columns.rules import FORMS
from rolling_stock.intake.forms.survey import Seen
from rolling_stock.language.text import Text, tr
from rolling_stock.runs.edit.toml_files import Edits
from rolling_stock.runs.guided_import.questions.question import ROLE, Question, column_labels, setting

_ABSENT, _ALL_FAILURES = "none", "failures"


def questions(seen: Seen, catalog: Catalog) -> Iterator[Question]:
    form, table = FORMS[seen.role], seen.table
    is_lost = any(one.taken is None and not one.is_told for one in seen.doubts)
    yield Question("columns", tr("What this file is"), setting(*ROLE), ROLES, [seen.role], pressing=is_lost)
    for name in (name for name in FIELDS if name in form.fields):
        is_constant = name == "kind" and name in seen.layout.constants and name not in table.columns
        choices: dict[str, Text] = {_ABSENT: tr("Not in the file")}
        choices |= {_ALL_FAILURES: tr("No such column: every row is a failure")} if name == "kind" else {}
        # A column that is made from others has no name in the mapping, so it can only stay or be replaced.
        choices |= {str(at): table.headers[at] for at in table.candidates.get(name, ())[:1]} | column_labels(
            seen
        )
        chosen = [str(table.columns.get(name, _ALL_FAILURES if is_constant else _ABSENT))]
        yield Question(
            "columns", FIELDS[name], partial(_settle, seen, name), choices, chosen, key=("columns", name)
        )


def _settle(seen: Seen, name: str, answer: list[str], edits: Edits) -> None:
    if answer[0].isdigit():
        edits["columns", name] = seen.table.name_of(int(answer[0]))
    elif answer[0]:
        edits["columns", name] = ""
    if name == "kind":
        edits["constants", name] = "unplanned" if answer[0] == _ALL_FAILURES else None
