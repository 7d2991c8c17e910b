"""A flat table: one record a row, under headers that keep their whole paths."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

from rolling_stock.domain.codes import fold
from rolling_stock.intake.mapping import Column, Layout
from rolling_stock.intake.staging.grid import Grid, place
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.intake.text.labels import Labels
from rolling_stock.language.sql_text import literal
from rolling_stock.language.text import Text

SAMPLE_ROWS = 30
Path = tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Table:
    """Its columns keep their numbers in the sheet. Those made from others come after them."""

    file: str
    grid: Grid
    span: range
    """The sheet's columns that are its own, where another table stands beside it."""
    header_rows: Sequence[int]
    paths: Sequence[Path]
    body: str
    """SQL with `row`, the cells from `c0` on, and:

    - `piece`, from 0, where one row of the sheet gives several records, and the `share` of its cost that each bears;
    - `role`: `record`, `total`, `heading`, `other` for a signature and the like, or `blank` for a grid's empty row.
    """
    first_rows: Sequence[Sequence[str]]
    known_by: Sequence[str]
    """The headers by which a part of the mapping finds files like it."""
    title: str = ""
    said: Labels = field(default_factory=dict)
    """By its title or its sheet's name, of all its rows."""
    file_says: Labels = field(default_factory=dict)
    headed: Collection[str] = ()
    """The labels that heading rows give. `body` has each as `said_unit` and so on."""
    unclear_headings: Sequence[tuple[int, str]] = ()
    """The first few that say nothing known, by their rows."""
    footnotes: Sequence[str] = ()
    """Words that stand alone in a row under the header."""
    marked: Collection[int] = ()
    """The columns in which some cell is an error."""
    spent: Collection[int] = ()
    """The columns whose cells went into others."""
    fixed: Mapping[str, int] = field(default_factory=dict)
    """The fields that its shape shows, whatever their headers."""
    sums: Mapping[int, Sequence[int]] = field(default_factory=dict)
    """By the column of a row's total, those of its parts."""
    products: Mapping[int, Sequence[int]] = field(default_factory=dict)
    """By the column of a sum, those of its quantity and price."""
    has_other_rows: bool = False
    """Totals, headings and the like."""
    is_first: bool = True
    """On its sheet."""
    pieces: int = 1
    by_days: bool = False
    """Whether it was a grid of days, in which a repair has an entry for each."""
    candidates: Mapping[str, Sequence[int]] = field(default_factory=dict)
    """Once its columns are recognised, those of each field. The first is read."""
    addends: Mapping[str, Sequence[int]] = field(default_factory=dict)
    """The other parts of a figure that has no total."""

    @cached_property
    def headers(self) -> list[str]:
        return [" ".join(path) for path in self.paths]

    @cached_property
    def samples(self) -> list[list[str]]:
        return [[row[index] for row in self.first_rows if row[index]] for index in range(len(self.paths))]

    @property
    def place(self) -> Text:
        return place(self.file, self.grid.sheet)

    @property
    def about(self) -> str:
        return f"{self.title[:150]} {self.grid.sheet or ''} {self.file.rpartition('.')[0]}"

    @property
    def columns(self) -> dict[str, int]:
        return {name: columns[0] for name, columns in self.candidates.items() if columns}

    @property
    def unread(self) -> list[int]:
        read = {
            *self.columns.values(),
            *self.spent,
            *(one for parts in self.addends.values() for one in parts),
        }
        return [at for at, path in enumerate(self.paths) if (path or self.samples[at]) and at not in read]

    def column_of(self, name: str) -> int | None:
        """The parts of a figure go by `cost_1` and so on."""
        whole, _, number = name.rpartition("_")
        parts = self.addends.get(whole, ())
        return (
            parts[int(number) - 1]
            if number.isdigit() and int(number) <= len(parts)
            else self.columns.get(name)
        )

    def header(self, name: str) -> str:
        return "" if (at := self.column_of(name)) is None else self.headers[at]

    def name_of(self, index: int) -> str | int:
        """As a mapping names a column: by its header, unless that is blank or not its own."""
        return self.headers[index] if self.locate((self.headers[index],)) == [index] else index + 1

    def label(self, name: str) -> str:
        """SQL for what the headings, or else the title or the names of the sheet and file, say of a row."""
        constant = literal(self.said.get(name) or self.file_says.get(name))
        return f"coalesce(said_{name}, {constant})" if name in self.headed else constant

    def says(self, name: str) -> bool:
        return name in self.headed or name in self.said or name in self.file_says

    def lacks(self, layout: Layout) -> list[str]:
        """The fields whose columns, as the mapping names them, are not here."""
        return [
            name for name, column in layout.columns.items() if column != ("",) and not self.locate(column)
        ]

    def locate(self, column: Column) -> list[int]:
        """The columns that a mapping means. It may name only the beginning or the end of a path."""
        if isinstance(column, int):
            return [column - 1] if column <= self.grid.width else []
        for key in (lambda name: " ".join(name.split()), fold):
            for name in filter(key, column):
                if found := [index for index, header in enumerate(self.headers) if key(header) == key(name)]:
                    return found
        wanted = set(map(fold, column)) - {""}
        for index, path in enumerate(self.paths):
            ends = (part for cut in range(1, len(path)) for part in (path[:cut], path[cut:]))
            if wanted.intersection(fold("".join(part)) for part in ends):
                return [index]
        return []

    def rebuilt(self, stage: Stage, query: str, added: Sequence[Path] = ()) -> Self:
        """With this query's rows as its body, and the columns that it adds."""
        body, paths = stage.table(f"FROM ({query}) ORDER BY row, piece"), [*self.paths, *added]
        cells = ", ".join(f"c{index}" for index in range(len(paths)))
        rows = stage.rows(f"SELECT {cells} FROM {body} WHERE role = 'record' LIMIT {SAMPLE_ROWS}")
        first = [
            [
                " ".join((cell or "").split()) * (at in self.span or at >= self.grid.width)
                for at, cell in enumerate(row)
            ]
            for row in rows
        ]
        return replace(self, body=body, paths=paths, first_rows=first)
