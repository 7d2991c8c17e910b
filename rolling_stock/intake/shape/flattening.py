"""A sheet to flat tables, by the steps of this folder in their order."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from rolling_stock.domain.codes import fold
from rolling_stock.domain.series import Catalog
from rolling_stock.intake.mapping import Layout
from rolling_stock.intake.shape.dittos import with_dittos_filled
from rolling_stock.intake.shape.grids import unpivoted
from rolling_stock.intake.shape.headers import HeaderFinder, paths_of
from rolling_stock.intake.shape.headings import find_headings, group_levels
from rolling_stock.intake.shape.parting import Block, blocks_of, telling_rows
from rolling_stock.intake.shape.parts import with_parts_joined
from rolling_stock.intake.shape.table import SAMPLE_ROWS, Table
from rolling_stock.intake.staging.grid import Grid, among
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.intake.text.labels import Labels, labels_in
from rolling_stock.intake.text.samples import are_dates, is_record
from rolling_stock.intake.text.vocabulary import concepts_in
from rolling_stock.language.text import tr

# A file's name is often that of a month, or of a copy, and says too little of the rest.
_FROM_A_FILES_NAME = ("year", "month", "status")
_MOST_HEADINGS_ASKED = 10


@dataclass
class Flattener:
    stage: Stage
    catalog: Catalog
    layouts: Sequence[Layout]
    """What the mapping says for each kind of table that the file may hold."""
    turns_grids: bool = True
    """False where columns headed by kinds or dates are no grid, as in a register."""
    joins_parts: bool = True
    _last: Table | None = None

    def __post_init__(self) -> None:
        columns = [one for layout in self.layouts for one in layout.columns.values()]
        columns += [rule.column for layout in self.layouts for rule in layout.filters]
        self._named = [one for one in columns if one != ("",)]
        names = {fold(name) for one in self._named if not isinstance(one, int) for name in one}
        self._finder = HeaderFinder(self.catalog, names)

    def tables(self, grid: Grid, header_row: int | None = None) -> Iterator[Table]:
        blocks = list(blocks_of(telling_rows(self.stage, grid), grid.width, self._finder, header_row))
        for block in blocks:
            table = self._table(grid, self._continued(block), blocks[0])
            table = with_dittos_filled(self.stage, table)
            self._last = table
            table = with_parts_joined(self.stage, table) if self.joins_parts else table
            yield self._unpivoted(table) if self.turns_grids else table

    def _unpivoted(self, table: Table) -> Table:
        """A mapping that names one of a grid's columns reads it as a plain table."""
        has_kinds = any("kind" in (*one.columns, *one.constants) for one in self.layouts)
        turned = unpivoted(self.stage, table, self.catalog, has_kinds=has_kinds)
        named = {at for column in self._named for at in table.locate(column)}
        return table if named & (set(turned.spent) - set(table.spent)) else turned

    def _continued(self, block: Block) -> Block:
        """A table with no header, as after a page break, goes on from the last if their columns are alike."""
        last, (number, cells) = self._last, next(iter(block.levels.items()))
        is_header = self._finder.begins_a_table(cells, is_first=True) or not is_record(cells)
        if is_header or not last or len(cells) != len(last.paths):
            return block
        figures = [bool(sample) and sample[0][0].isdigit() for sample in last.samples]
        is_alike = all(
            not cell or (path and cell[0].isdigit() == one)
            for cell, path, one in zip(cells, last.paths, figures, strict=True)
        )
        if not (is_alike and any(are_dates([cell]) or ":" in cell for cell in cells)):
            return block
        self.stage.notes.append(
            tr(
                "{place}: the table after it has no header, and was read under the same one.",
                place=last.place,
            )
        )
        return replace(block, rows={number: cells, **block.rows}, levels={number - 1: last.headers})

    def _table(self, grid: Grid, block: Block, first: Block) -> Table:
        levels = [list(cells) for cells in block.levels.values()]
        spans = [grid.spans.get(number, {}) for number in block.levels]
        groups = group_levels(levels)
        left = next((at for at in block.span if any(level[at] for level in levels)), 0)
        own = [
            [cell * (at != left or depth >= len(groups)) for at, cell in enumerate(one)]
            for depth, one in enumerate(levels)
        ]
        paths = paths_of(own, spans)
        lines = [*grid.title.splitlines(), *block.title]
        headings = find_headings(block.rows, levels, [" ".join(path) for path in paths], groups, self.catalog)
        if groups and not headings.said:
            paths = paths_of(levels, spans)
        apart = {*headings.said, *headings.other_rows, *headings.totals}
        roles = {"total": headings.totals, "heading": headings.said, "other": headings.other_rows}
        whens = (f"WHEN {among(numbers)} THEN '{name}'" for name, numbers in roles.items() if numbers)
        role = f"CASE {' '.join(whens)} ELSE 'record' END" if apart else "'record'"
        rows = f"row > {max(block.levels)}" + (f" AND row <= {block.last_row}" if block.last_row else "")
        # With this test each later query reads every column, which a table with no blank row is spared.
        filled = f"coalesce({', '.join(f'c{at}' for at in block.span)}) IS NOT NULL"
        if self.stage.rows(f"SELECT 1 FROM {grid.relation} WHERE {rows} AND NOT {filled} LIMIT 1"):
            rows += f" AND {filled}"
        body = f"(SELECT *, 0 AS piece, 1 AS share, {role} AS role FROM {grid.relation} WHERE {rows})"
        from_file = labels_in(self.stage.file.rpartition(".")[0], self.catalog)
        shared = {**self._said(first.title), **from_file, "status": ""} if block is not first else from_file
        table = Table(
            self.stage.file,
            grid,
            block.span,
            list(block.levels),
            paths,
            body,
            list(islice((cells for number, cells in block.rows.items() if number not in apart), SAMPLE_ROWS)),
            _known_by(levels),
            title=" ".join(lines),
            unclear_headings=[one for one in headings.unclear if one[1] not in lines][:_MOST_HEADINGS_ASKED],
            footnotes=[text for cells in block.rows.values() if (text := _lone_words(cells))],
            has_other_rows=bool(apart),
            is_first=block is first,
            said=self._said([grid.sheet or "", *lines], has_sheet=True),
            file_says={
                name: value
                for name, value in shared.items()
                if name in _FROM_A_FILES_NAME
                or (name in ("series", "unit") and {"series", "unit"} <= from_file.keys())
            },
        )
        names = list(dict.fromkeys(name for labels in headings.said.values() for name in labels))
        if not names:
            return table
        said = self.stage.lookup(
            ((number, *map(labels.get, names)) for number, labels in headings.said.items()),
            since="INTEGER",
            **{f"said_{name}": "VARCHAR" for name in names},
        )
        query = f"SELECT * EXCLUDE (since) FROM {body} AS body ASOF LEFT JOIN {said} ON row >= since"
        return replace(table.rebuilt(self.stage, query), headed=names)

    def _said(self, lines: Sequence[str], *, has_sheet: bool = False) -> Labels:
        """The nearer a line is to the table, the more it counts. A title's lone date is when it was printed."""
        said: Labels = {}
        for number, line in enumerate(lines):
            labels = labels_in(line, self.catalog)
            if number or not has_sheet:
                labels.pop("day", None)
            if "unit" in labels and labels["unit"] == labels.get("year") and "year" in said:
                del labels["year"]
            # A sheet called "Простій" holds repairs, and not idle time.
            if "downtime" in concepts_in(line) and labels.get("kind") != "unplanned":
                labels.pop("kind", None)
            said |= labels
        return said


def _lone_words(cells: Sequence[str]) -> str:
    texts = set(cells) - {""}
    return texts.pop() if len(texts) == 1 and not is_record(cells) else ""


def _known_by(levels: Sequence[Sequence[str]]) -> list[str]:
    return [" ".join(path) for path in paths_of(levels) if path]
