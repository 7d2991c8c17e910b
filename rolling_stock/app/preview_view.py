"""One file of a preview, arranged for the page."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, time
from typing import Any

from rolling_stock.domain.names import FIELDS, ROLES, kind_name
from rolling_stock.domain.series import Catalog
from rolling_stock.intake.forms.survey import Seen
from rolling_stock.intake.staging.problems import problem_title
from rolling_stock.language.text import Text, tr
from rolling_stock.runs.guided_import.questions.question import Question, Topic

_TOPICS: dict[Topic, Text] = {
    "doubts": tr("What the program is not sure of"),
    "sheets": tr("Which sheets are read?"),
    "columns": tr("Which column holds what?"),
    "kinds": tr("What do these kinds of repair mean?"),
    "rows": tr("Which rows count?"),
    "components": tr("Which component does a word point to?"),
    "reading": tr("How should it be read?"),
}
_KEPT_AS = {"end": "finish", "id": "work_order", "fault": "fault_text"}
_OF_MILEAGE: dict[str, Text] = {"start": tr("From"), "end": tr("To")}
_LONGEST_CELL = 60


@dataclass(frozen=True)
class SheetView:
    seen: Seen
    questions: Sequence[Question]
    catalog: Catalog

    @property
    def role(self) -> Text:
        return ROLES[self.seen.role]

    @property
    def counts(self) -> list[tuple[Text, int]]:
        if not (summary := self.seen.summary):
            return []
        return [
            (tr("New rows"), summary.stored - summary.corrected),
            (tr("Corrected rows"), summary.corrected),
            (tr("Withdrawn rows"), self.seen.withdrawn),
            (tr("Repeats"), summary.repeats),
            (tr("Filtered out"), summary.filtered),
            (tr("Set aside"), summary.set_aside),
        ]

    @property
    def reasons(self) -> list[tuple[Text, int]]:
        return [(problem_title(code), rows) for code, rows in self.seen.set_aside.items()]

    @property
    def columns(self) -> list[tuple[Text, str, list[object]]]:
        """Each with its field, its header in the file, and its first values: as typed, until a row is understood."""
        seen, table = self.seen, self.seen.table
        if not seen.records:
            fields = {index: FIELDS.get(name, "") for name, index in table.columns.items()}
            return [
                (fields.get(index, ""), header, [row[index][:_LONGEST_CELL] for row in table.first_rows[:5]])
                for index, header in enumerate(table.headers)
                if header or table.samples[index]
            ]
        columns = [
            (label, table.header(name), [self._value(record, name) for record in seen.records])
            for name, label in (FIELDS | (_OF_MILEAGE if seen.role == "mileage" else {})).items()
        ]
        return [one for one in columns if any(value != "" for value in one[2])]

    def _value(self, record: dict[str, Any], name: str) -> object:
        value = record.get(_KEPT_AS.get(name, name))
        if value is None or value == "" or (name == "status" and name not in self.seen.table.columns):
            return ""
        if name == "series":
            return self.catalog.label(value)
        if name == "kind":
            return kind_name(self.catalog, record["series"], value)
        if isinstance(value, datetime) and value.time() == time():
            return value.date()
        return value[:_LONGEST_CELL] if isinstance(value, str) else value

    def topics(self, *, pressing: bool) -> list[tuple[Text, list[tuple[int, Question]]]]:
        numbered = [(n, one) for n, one in enumerate(self.questions) if one.pressing == pressing]
        grouped = [
            (title, [pair for pair in numbered if pair[1].topic == key]) for key, title in _TOPICS.items()
        ]
        return [group for group in grouped if group[1]]
