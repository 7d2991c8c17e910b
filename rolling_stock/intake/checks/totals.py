"""A total must be the sum of its rows or of its parts, and a count the number of its rows."""

import re
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rolling_stock.intake.columns.cells import Cells
from rolling_stock.intake.columns.recognising import NUMBERS
from rolling_stock.intake.shape.table import Table
from rolling_stock.intake.staging.grid import place
from rolling_stock.language.text import tr

_ROUNDING = 0.001
_A_COUNT = re.compile(r"(?:\D*[:=–—-] ?)?(\d{1,4})(?: ?[^\W\d]+\.?)?")


@dataclass(frozen=True)
class _Edge:
    """A total, a heading or a table's last row, with the sums of all rows so far, and of those that were kept."""

    table: int
    row: int
    role: str
    original: Sequence[str | None]
    figure: float | None
    so_far: Sequence[float]


class _Sums:
    """Which rows a total is of is not written down. Any run from one edge to another will do, or any one group."""

    def __init__(self, cells: Cells, parsed: str, figure: str, groups: Sequence[str]) -> None:
        rows = cells.stage.table(f"""
            SELECT {cells.table_number} AS number, row, role, {figure} AS figure,
                {", ".join(f"parsed.{one}" for one in groups)},
                [sum(coalesce(if(role = 'record', figure, 0), 0)) OVER so_far,
                 sum(coalesce(if(parsed.fault IS NULL, figure, 0), 0)) OVER so_far]::DOUBLE[] AS so_far,
                role IN ('total', 'heading') OR lead(number) OVER so_far IS DISTINCT FROM number AS is_edge,
                if(is_edge, original, NULL) AS original
            FROM {parsed} AS parsed JOIN {cells} AS cells USING (sheet, row)
            WINDOW so_far AS (ORDER BY {cells.table_number}, row, sheet)""")
        query = f"SELECT number, row, role, original, figure, so_far FROM {rows} WHERE is_edge ORDER BY 1, 2"
        self.edges = [_Edge(*one) for one in cells.stage.rows(query)]
        self._running = [sorted({0, *(edge.so_far[at] for edge in self.edges)}) for at in (0, 1)]
        sets = ", ".join(f"(number, {one}), ({one})" for one in groups)
        grouped = cells.stage.rows(f"""
            SELECT coalesce(sum(figure), 0), count(DISTINCT unit) FROM {rows} WHERE role = 'record'
            GROUP BY GROUPING SETS ({sets}, (number), ())""")
        self._of_groups = sorted(total for total, _ in grouped)
        self.units = {units for _, units in grouped}

    def explain(self, edge: _Edge, total: float) -> bool:
        room = max(_ROUNDING * abs(total), 0.51 if total % 1 == 0 else 0.051)
        ends = [
            (sums, here + sign * total)
            for sums, here in zip(self._running, edge.so_far, strict=True)
            for sign in (-1, 1)
        ]
        return any(_has(sums, wanted, room) for sums, wanted in (*ends, (self._of_groups, total)))

    def likeliest(self, edge: _Edge) -> float:
        """A heading's total is of the rows under it, and any other's of those above."""
        here = edge.so_far[0]
        sums = [0, *(one.so_far[0] for one in self.edges if one is not edge)]
        at = self.edges.index(edge) + 1
        side = sums[at:] if edge.role == "heading" else reversed(sums[:at])
        return next((abs(one - here) for one in side if one != here), 0)


def _has(numbers: Sequence[float], wanted: float, room: float) -> bool:
    at = bisect_left(numbers, wanted - room)
    return at < len(numbers) and numbers[at] <= wanted + room


def check_totals(cells: Cells, parsed: str, figures: Mapping[str, str], groups: Sequence[str]) -> None:
    """`figures` gives a field's column in `parsed`. A total may be of any one of the `groups`, such as a kind."""
    for table in cells.tables:
        for total, parts in table.sums.items():
            _check_parts(cells, table, total, f"list_sum([{', '.join(map(_number, parts))}])")
        for total, factors in table.products.items():
            _check_parts(cells, table, total, " * ".join(map(_number, factors)))
    if not any(table.has_other_rows for table in cells.tables):
        return
    for field in filter(cells.has, figures):
        _check_sums(cells, _Sums(cells, parsed, f"parsed.{figures[field]}", groups), field)
    if "kind" in groups:
        _check_counts(cells, _Sums(cells, parsed, "share", groups))


def _check_sums(cells: Cells, sums: _Sums, field: str) -> None:
    for edge in sums.edges:
        if edge.role in ("total", "heading") and edge.figure and not sums.explain(edge, edge.figure):
            table = cells.table(edge.table)
            at = table.columns.get(field, -1)
            typed = edge.original[at - table.span.start] if at in table.span else f"{edge.figure:g}"
            finding = tr(
                'the total of "{header}" is {typed}, and its rows add up to {sum:,.2f}. Look for a row that is '
                "missing or misread.",
                header=table.header(field),
                typed=typed,
                sum=sums.likeliest(edge),
            )
            cells.stage.remark(f"total {typed}", cells.place(edge.table, edge.row), finding)


def _check_counts(cells: Cells, sums: _Sums) -> None:
    """A whole number in a total's row counts the repairs, or the units, if it stands under no column of figures."""
    for edge in (one for one in sums.edges if one.role == "total"):
        table = cells.table(edge.table)
        places = {table.span.start, *(at for name, at in table.columns.items() if name not in NUMBERS)}
        texts = [(edge.original[at - table.span.start] or "").strip() for at in places if at in table.span]
        counts = [int(match[1]) for text in texts if (match := _A_COUNT.fullmatch(text))]
        if (
            len(counts) == 1
            and counts[0] < 1900
            and counts[0] not in sums.units
            and not sums.explain(edge, counts[0])
        ):
            finding = tr(
                "the total counts {total}, and the rows above it are {rows:,.0f}. Look for a row that is missing.",
                total=counts[0],
                rows=sums.likeliest(edge),
            )
            cells.stage.remark(f"total {counts[0]}", cells.place(edge.table, edge.row), finding)


def _number(column: int) -> str:
    return f"try_cast(translate(c{column}, ', ' || chr(160), '.') AS DOUBLE)"


def _check_parts(cells: Cells, table: Table, total: int, worked_out: str) -> None:
    """A few rows that disagree are slips. Where most do, the total has more in it than is shown, such as a tax."""
    rows = cells.stage.rows(f"""
        SELECT row, c{total}, {worked_out} AS expected, count(*) OVER (),
            abs({_number(total)} - expected) > 0.51 + {_ROUNDING} * abs(expected) AS differs
        FROM {table.body} WHERE role = 'record' AND piece = 0 AND differs IS NOT NULL QUALIFY differs ORDER BY row""")
    if rows and 2 * len(rows) <= rows[0][3] + 1:
        row, typed, expected, *_ = rows[0]
        finding = tr(
            '"{header}" is {typed}, and the figures beside it give {sum:,.2f}. Rows like it: {count:,d}.',
            header=table.headers[total],
            typed=typed,
            sum=expected,
            count=len(rows),
        )
        cells.stage.remark(f"total {typed}", place(table.file, table.grid.sheet, row), finding)
