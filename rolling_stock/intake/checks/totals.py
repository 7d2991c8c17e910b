"""A total must be the sum of its rows, or of its parts."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence

from rolling_stock.intake.columns.cells import Cells
from rolling_stock.intake.shape.table import Table
from rolling_stock.intake.staging.grid import place
from rolling_stock.language.text import tr

_ROUNDING = 0.001


def check_totals(cells: Cells, parsed: str, figures: Mapping[str, str], groups: Sequence[str]) -> None:
    """`figures` gives a field's column in `parsed`. A total may be of any one of the `groups`, such as a kind."""
    for table in cells.tables:
        for total, parts in table.sums.items():
            _check_parts(cells, table, total, parts)
    if any(table.has_other_rows for table in cells.tables):
        for field, column in figures.items():
            if cells.has(field):
                _check_rows(cells, parsed, field, column, groups)


def _check_rows(cells: Cells, parsed: str, field: str, column: str, groups: Sequence[str]) -> None:
    """Which rows a total is of is not written down, so any run from one total or heading to another will do."""
    stage = cells.stage
    rows = stage.table(f"""
        SELECT {cells.table_number} AS number, row, role, cells.{field} AS typed, parsed.{column} AS figure,
            {", ".join(f"parsed.{one}" for one in groups)},
            sum(if(role = 'record', figure, 0)) OVER so_far AS of_all,
            sum(if(parsed.fault IS NULL, figure, 0)) OVER so_far AS of_kept,
            role IN ('total', 'heading') OR lead(number) OVER so_far IS DISTINCT FROM number AS is_edge
        FROM {parsed} AS parsed JOIN {cells} AS cells USING (sheet, row)
        WINDOW so_far AS (ORDER BY {cells.table_number}, row, sheet)""")
    edges = stage.rows(f"""
        SELECT number, row, role, typed, figure, coalesce(of_all, 0), coalesce(of_kept, 0) FROM {rows}
        WHERE is_edge ORDER BY number, row""")
    sets = ", ".join(f"(number, {one}), ({one})" for one in groups)
    query = f"SELECT coalesce(sum(figure), 0) FROM {rows} WHERE role = 'record' GROUP BY GROUPING SETS ({sets}) ORDER BY 1"
    of_groups = [total for (total,) in stage.rows(query)]
    running = [sorted({0, *(edge[at] for edge in edges)}) for at in (5, 6)]
    before = 0.0
    for at, (number, row, role, typed, figure, *so_far) in enumerate(edges):
        if (
            role not in ("total", "heading")
            or not figure
            or (typed or "").strip() == str(cells.table(number).columns.get(field, -1) + 1)
        ):
            before = so_far[0] if role == "record" else before
            continue
        room = max(_ROUNDING * abs(figure), 0.51 if figure % 1 == 0 else 0.051)
        ends = (
            (sums, here + sign * figure)
            for sums, here in zip(running, so_far, strict=True)
            for sign in (-1, 1)
        )
        if not any(_has(sums, wanted, room) for sums, wanted in (*ends, (of_groups, figure))):
            after = next((edge[5] for edge in edges[at:] if edge[5] != so_far[0]), so_far[0])
            table = cells.table(number)
            finding = tr(
                'the total of "{header}" is {typed}, and its rows add up to {sum:,.2f}. Look for a row that is '
                "missing or misread.",
                header=table.header(field),
                typed=typed,
                sum=after - so_far[0] if role == "heading" else so_far[0] - before or so_far[0],
            )
            stage.remark(f"total {typed}", place(stage.file, table.grid.sheet, row), finding)
        before = so_far[0]


def _has(numbers: Sequence[float], wanted: float, room: float) -> bool:
    at = bisect_left(numbers, wanted - room)
    return at < len(numbers) and numbers[at] <= wanted + room


def _check_parts(cells: Cells, table: Table, total: int, parts: Sequence[int]) -> None:
    """A few rows that do not add up are slips. Where most do not, the total has more parts than are shown."""

    def number(at: int) -> str:
        return f"try_cast(translate(c{at}, ', ' || chr(160), '.') AS DOUBLE)"

    added = f"list_sum([{', '.join(map(number, parts))}])"
    rows = cells.stage.rows(f"""
        SELECT row, c{total}, {added} AS added, count(*) OVER (), abs({number(total)} - added) > 0.51 + {_ROUNDING} * added AS differs
        FROM {table.body} WHERE role = 'record' AND piece = 0 AND differs IS NOT NULL QUALIFY differs ORDER BY row""")
    if rows and 2 * len(rows) <= rows[0][3] + 1:
        row, typed, added_up, *_ = rows[0]
        finding = tr(
            '"{header}" is {typed}, and its parts add up to {sum:,.2f}. Rows like it: {count:,d}.',
            header=table.headers[total],
            typed=typed,
            sum=added_up,
            count=len(rows),
        )
        cells.stage.remark(f"total {typed}", place(table.file, table.grid.sheet, row), finding)
