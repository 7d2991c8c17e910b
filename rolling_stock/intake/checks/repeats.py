"""What may be said twice without being a repeat: one repair in two rows, or a total where a row's figure should be."""

from itertools import pairwise

from rolling_stock.intake.columns.cells import MOST_TYPED_ROWS, Cells
from rolling_stock.intake.shape.table import Table
from rolling_stock.intake.text.numbers import any_number
from rolling_stock.intake.text.vocabulary import concepts_in
from rolling_stock.language.text import tr

# Figures rise this many times running by chance once in 3.6 million.
_TELLING_ROWS = 10
_GOES_ON = r"(?i)^\W*(продовж|продолж|continu|cont\b)"


def check_repeats(cells: Cells, parsed: str) -> None:
    for table in cells.tables:
        _check_for_two_rows_a_repair(cells, table)
        for field in {"cost", "downtime_hours"} & table.columns.keys():
            _check_for_a_running_total(cells, table, field)
    if len(cells.tables) > 1:
        _check_for_copies(cells, parsed)
    if cells.stage.value(f"SELECT count(*) FROM {parsed}") <= MOST_TYPED_ROWS:
        _check_for_continuations(cells, parsed)
    _check_for_common_ends(cells, parsed)


def _check_for_copies(cells: Cells, parsed: str) -> None:
    """Equal rows count once. A copy of a sheet that was edited since would have its costs counted twice."""
    rows = f"""(
        SELECT sheet, row, unit, start, sheet > first(sheet) OVER repair AND cost <> first(cost) OVER repair AS differs
        FROM {parsed} WHERE fault IS NULL AND cost IS NOT NULL AND finish IS NOT NULL
        WINDOW repair AS (PARTITION BY series, unit, kind, start, finish, component, fault_text, note, work_order
            ORDER BY sheet, row))"""
    if found := cells.find("differs", "unit", "start", source=rows):
        finding = tr(
            "an earlier table has this repair of unit {unit} ({start}) with another cost, and both costs count. "
            "Rows like it: {count:,d}.",
            unit=found.first[0],
            start=found.first[1],
            count=found.count,
        )
        cells.stage.remark("repairs in two tables", found.place, finding, rows=found.rows)


def _check_for_continuations(cells: Cells, parsed: str) -> None:
    """The analysis joins rows that meet. One that goes on after a pause is another failure to it."""
    rows = f"""(
        SELECT sheet, row, coalesce(fault_text, note) AS words,
            start - max(finish) OVER earlier BETWEEN INTERVAL 2 MINUTE AND INTERVAL 4 DAY AS follows
        FROM {parsed} WHERE fault IS NULL AND kind_class = 'unplanned'
        WINDOW earlier AS (PARTITION BY series, unit ORDER BY start ROWS BETWEEN UNBOUNDED PRECEDING
            AND 1 PRECEDING))"""
    if found := cells.find(f"follows AND regexp_matches(words, '{_GOES_ON}')", "words", source=rows):
        finding = tr(
            '"{text}" sounds like the last repair going on, and counts as a failure of its own. Write one row for '
            "the whole repair. Rows like it: {count:,d}.",
            text=found.first[0][:60],
            count=found.count,
        )
        cells.stage.remark("repairs that go on", found.place, finding, rows=found.rows)


def _check_for_common_ends(cells: Cells, parsed: str) -> None:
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
