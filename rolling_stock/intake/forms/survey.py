"""What a dry run saw in each file, as plain values that outlast its stage."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from rolling_stock.domain.imports import FileSummary, Role
from rolling_stock.intake.columns.rules import FORMS
from rolling_stock.intake.columns.tables import answer_for
from rolling_stock.intake.forms.mileage import stored_entries
from rolling_stock.intake.forms.verdicts import Reading
from rolling_stock.intake.mapping import Layout, MappingFile
from rolling_stock.intake.shape.table import Table
from rolling_stock.intake.staging.doubts import Doubt
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.language.sql_text import commonest_words
from rolling_stock.language.text import Text

_FIRST_ROWS = 5
_MOST_VALUES = 300


@dataclass
class Seen:
    """The sheets of one file that have one role."""

    file: str
    role: Role
    layout: Layout
    table: Table
    known_by: Sequence[str]
    """The headers by which a mapping's part finds it."""
    values: dict[int, dict[str, int]]
    """The commonest values of the columns that the mapping filters by, with their counts."""
    doubts: Sequence[Doubt]
    sheets: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    """Each table's name, and the answer whether to read it, by the name of that answer."""
    fault: Text | None = None
    was_read: bool = False
    records: list[dict[str, Any]] = field(default_factory=list)
    """The first rows, as understood."""
    set_aside: dict[str, int] = field(default_factory=dict)
    series: list[str] = field(default_factory=list)
    words: list[str] = field(default_factory=list)
    """The commonest in failures that have no component."""
    last_start: datetime | None = None
    file_id: int | None = None
    """None if the store has it already."""
    summary: FileSummary | None = None
    withdrawn: int = 0


@dataclass
class Survey:
    seen: list[Seen] = field(default_factory=list)
    overlaps: list[Text] = field(default_factory=list)
    """Where it cannot be told whether a file replaces earlier rows or adds to them."""

    def refused(
        self,
        stage: Stage,
        table: Table,
        role: Role,
        mapping: MappingFile,
        doubts: Sequence[Doubt],
        fault: Text,
    ) -> None:
        self._add(stage, [table], role, mapping, doubts).fault = fault

    def read(
        self, stage: Stage, reading: Reading, role: Role, mapping: MappingFile, doubts: Sequence[Doubt]
    ) -> None:
        seen = self._add(stage, reading.tables, role, mapping, doubts)
        seen.fault, seen.was_read = reading.refusal, True
        kept = stored_entries(reading.kept) if role == "mileage" else reading.kept
        first = stage.rows(f"SELECT kept FROM {kept} AS kept ORDER BY sheet, row LIMIT {_FIRST_ROWS}")
        seen.records = [record for (record,) in first]
        seen.set_aside = _counts(stage, "code", f"{reading.problems} WHERE set_aside")
        if role == "log":
            unnamed = f"{kept} WHERE component IS NULL AND kind_class = 'unplanned'"
            seen.series = list(_counts(stage, "kinds_of", reading.parsed))
            seen.words = [word for (word,) in stage.rows(commonest_words("words", unnamed))]
            seen.last_start = stage.value(f"SELECT max(start) FROM {kept}")

    def offer_sheets(self, stage: Stage, tables: Sequence[Table]) -> None:
        """All the tables of the file just seen, so that the user can choose among them."""
        own = [one for one in self.seen[-len(FORMS) :] if one.file == stage.file]
        if own and len(tables) > 1:
            max(own, key=lambda one: (one.was_read, one.role == "log")).sheets = {
                answer_for(one): (
                    f"{one.grid.sheet or ''} {one.title[:40] * (not one.is_first)}".strip(),
                    stage.answers.get(answer_for(one), ""),
                )
                for one in tables
            }

    def filed(self, role: Role, file_id: int) -> None:
        next(one for one in reversed(self.seen) if one.role == role).file_id = file_id

    def accounted(self, file_id: int, summary: FileSummary, withdrawn: int, overlaps: Sequence[Text]) -> None:
        self.overlaps += overlaps
        for seen in self.seen:
            if seen.file_id == file_id:
                seen.summary, seen.withdrawn = summary, withdrawn

    def _add(
        self, stage: Stage, tables: Sequence[Table], role: Role, mapping: MappingFile, doubts: Sequence[Doubt]
    ) -> Seen:
        table, layout, part = tables[0], mapping.layout(role, stage.file), mapping.part(role, stage.file)
        filtered = [index for one in layout.filters for index in table.locate(one.column)[:1]]
        values = {index: _values(stage, tables, index) for index in filtered}
        known_by = part.headers if part and part.headers else table.known_by
        self.seen.append(Seen(stage.file, role, layout, table, known_by, values, doubts))
        return self.seen[-1]


def _values(stage: Stage, tables: Sequence[Table], index: int) -> dict[str, int]:
    cells = " UNION ALL ".join(
        f"SELECT c{index} AS cell FROM {one.body} WHERE role = 'record'"
        for one in tables
        if one.headers == tables[0].headers
    )
    return _counts(stage, "trim(cell)", f"({cells})")


def _counts(stage: Stage, value: str, source: str) -> dict[str, int]:
    query = f"SELECT coalesce({value}, ''), count(*) FROM {source} GROUP BY 1 ORDER BY 2 DESC, 1"
    return dict(stage.rows(f"{query} LIMIT {_MOST_VALUES}"))
