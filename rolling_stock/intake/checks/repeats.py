"""What may be said twice without being a repeat: one repair in two rows, or a total where a row's figure should be."""

from itertools import pairwise

from rolling_stock.intake.columns.cells import Cells
from rolling_stock.intake.shape.table import Table
from rolling_stock.intake.text.numbers import any_number
from rolling_stock.intake.text.vocabulary import concepts_in
from rolling_stock.language.text import tr

# Figures rise this many times running by chance once in 3.6 million.
_TELLING_ROWS = 10


def check_repeats(cells: Cells, parsed: str) -> None:
    for table in cells.tables:
        _check_for_two_rows_a_repair(cells, table)
        for field in {"cost", "downtime_hours"} & table.columns.keys():
            _check_for_a_running_total(cells, table, field)
    same_end = "hash(series, unit, finish, component, section, work_order)"
    failures = (
        f"{parsed} WHERE fault IS NULL AND kind_class = 'unplanned' AND cancelled IS NOT TRUE AND NOT coarse"
    )
    twice = f"""(
        SELECT sheet, row, unit, finish, start > min(start) OVER (PARTITION BY {same_end}) AS is_later FROM {failures}
        AND {same_end} IN (SELECT {same_end} FROM {failures} AND finish IS NOT NULL
            GROUP BY ALL HAVING min(start) < max(start)))"""
    if found := cells.find("is_later", "unit", "finish", source=twice):
        finding = tr(
            "unit {unit} has two failures of one component that end together ({end}), and both count. One may have "
            "been entered twice. Rows like it: {count:,d}.",
            unit=found.first[0],
            end=found.first[1],
            count=found.count,
        )
        name = "failures that end together" + f" {found.first[1]}" * (found.count < 3)
        cells.stage.remark(name, found.place, finding, rows=found.rows)


def _check_for_two_rows_a_repair(cells: Cells, table: Table) -> None:
    for at in table.unread:
        said = {concepts_in(cell) - {"repair", "in", "from", "out", "depot"} for cell in table.samples[at]}
        if {"start"} in said and said & {frozenset({"end"}), frozenset({"release"})}:
            finding = tr(
                '"{header}" tells arrivals from releases, and each row was read as a repair of its own. Give a repair '
                "one row, with its start and its end.",
                header=table.headers[at],
            )
            cells.stage.remark(f"column {table.headers[at]}", table.place, finding)


def _check_for_a_running_total(cells: Cells, table: Table, field: str) -> None:
    figures = [number for cell in table.samples[table.columns[field]] if (number := any_number(cell))]
    steps = [after - before for before, after in pairwise(figures)]
    if len(figures) >= _TELLING_ROWS and min(steps) > 0 and len(set(steps)) > 1:
        finding = tr(
            '"{header}" grows from row to row as a running total does, and was read as each row\'s own.',
            header=table.header(field),
        )
        cells.stage.remark(f"column {table.header(field)}", table.place, finding)
