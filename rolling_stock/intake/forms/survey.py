"""What a dry run saw in each file, as plain values that outlast its stage."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from rolling_stock.domain.imports import FileSummary, Role
from rolling_stock.intake.columns.header_rows import Table, best_table
from rolling_stock.intake.columns.rules import FORMS
from rolling_stock.intake.columns.tables import NoRecordsError
from rolling_stock.intake.forms.mileage import stored_entries
from rolling_stock.intake.forms.verdicts import Reading
from rolling_stock.intake.mapping import Layout, MappingFile
from rolling_stock.intake.staging.grid import Grid, head
from rolling_stock.intake.staging.stage import Stage, UnsettledError
from rolling_stock.language.errors import InputError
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
    cells: list[list[str]]
    """The first rows, as typed."""
    values: dict[int, dict[str, int]]
    """The commonest values of the columns that may be asked about, with their counts."""
    unsettled: set[str]
    """The mapping's keys that were guessed, or for want of which it was refused."""
    fault: Text | None = None
    stated: frozenset[str] = frozenset()
    """The keys that its part of the mapping sets, even if to their defaults."""
    was_read: bool = False
    records: list[dict[str, Any]] = field(default_factory=list)
    """The first rows, as understood."""
    set_aside: dict[str, int] = field(default_factory=dict)
    unknown_kinds: dict[str, int] = field(default_factory=dict)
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
        self, stage: Stage, grids: Sequence[Grid], role: Role, mapping: MappingFile, error: InputError
    ) -> None:
        layout = mapping.layout(role, stage.file)
        guesses = (best_table(head(stage, one), one, FORMS[role], layout) for one in grids if not one.hidden)
        tables = sorted(filter(None, guesses), key=lambda one: (-len(one.columns), -one.grid.width))
        if tables and not isinstance(error, NoRecordsError):
            seen = self._add(stage, tables[:1], role, mapping)
            seen.fault = error.message
            seen.unsettled |= {error.key} if isinstance(error, UnsettledError) else set()

    def read(self, stage: Stage, reading: Reading, role: Role, mapping: MappingFile) -> None:
        seen = self._add(stage, reading.tables, role, mapping)
        seen.fault, seen.was_read = reading.refusal, True
        kept = stored_entries(reading.kept) if role == "mileage" else reading.kept
        first = stage.rows(f"SELECT kept FROM {kept} AS kept ORDER BY sheet, row LIMIT {_FIRST_ROWS}")
        seen.records = [record for (record,) in first]
        seen.set_aside = _counts(stage, "code", f"{reading.problems} WHERE set_aside")
        if role == "log":
            unknown = f"{reading.problems} WHERE code = 'unknown-kind'"
            unnamed = f"{kept} WHERE component IS NULL AND kind_class = 'unplanned'"
            seen.unknown_kinds = _counts(stage, "trim(cells ->> 'kind')", unknown)
            seen.series = list(_counts(stage, "kinds_of", reading.parsed))
            seen.words = [word for (word,) in stage.rows(commonest_words("words", unnamed))]
            seen.last_start = stage.value(f"SELECT max(start) FROM {kept}")

    def filed(self, role: Role, file_id: int) -> None:
        next(one for one in reversed(self.seen) if one.role == role).file_id = file_id

    def accounted(self, file_id: int, summary: FileSummary, withdrawn: int, overlaps: Sequence[Text]) -> None:
        self.overlaps += overlaps
        for seen in self.seen:
            if seen.file_id == file_id:
                seen.summary, seen.withdrawn = summary, withdrawn

    def _add(self, stage: Stage, tables: Sequence[Table], role: Role, mapping: MappingFile) -> Seen:
        table, layout, part = tables[0], mapping.layout(role, stage.file), mapping.part(role, stage.file)
        cells = [row for number, row in head(stage, table.grid).items() if number > table.header_rows[-1]]
        asked = [table.columns[name] for name in ("unit", "status") if name in table.columns]
        asked += [index for one in layout.filters for index in table.locate(one.column)[:1]]
        values = {index: _values(stage, tables, index) for index in asked}
        known_by = part.headers if part and part.headers else [name for name in table.headers if name]
        seen = Seen(
            stage.file, role, layout, table, known_by, cells[:_FIRST_ROWS], values, set(stage.guessed)
        )
        if part:
            seen.stated = frozenset((part.fleet or part.mileage or part).model_fields_set)
        stage.guessed.clear()
        self.seen.append(seen)
        return seen


def _values(stage: Stage, tables: Sequence[Table], index: int) -> dict[str, int]:
    cells = " UNION ALL ".join(
        f"SELECT c{index} AS cell FROM {one.grid.relation} WHERE row > {one.header_rows[-1]} AND {one.grid.filled}"
        for one in tables
        if one.headers == tables[0].headers
    )
    return _counts(stage, "trim(cell)", f"({cells})")


def _counts(stage: Stage, value: str, source: str) -> dict[str, int]:
    query = f"SELECT coalesce({value}, ''), count(*) FROM {source} GROUP BY 1 ORDER BY 2 DESC, 1"
    return dict(stage.rows(f"{query} LIMIT {_MOST_VALUES}"))
