"""A repair whose cost takes several rows: a line for each part or job, and perhaps their total."""

from rolling_stock.intake.columns.cells import MOST_TYPED_ROWS, Cells
from rolling_stock.intake.text.vocabulary import FOOTER_PATTERN, OF_WHICH_PATTERN
from rolling_stock.language.sql_text import literal
from rolling_stock.language.text import tr

# A line with any of these says more than a cost, which adding it would lose.
_OF_ITS_OWN = ("unit", "start", "start_time", "end", "downtime_hours", "component", "fault", "id")
_IS_PRICED = "one.fault IN ('no-unit', 'missing-unit') AND one.cost IS NOT NULL"
_VISIT = "hash(one.series, one.unit, one.kind, one.start, one.work_order)"


def join_further_lines(cells: Cells, parsed: str) -> None:
    """A total among the rows counts once, and the repair takes the costs and notes of lines with no unit."""
    if cells.has("cost") and _may_have_lines_or_totals(cells, parsed):
        rows = _rows_of_repairs(cells, parsed)
        adds_lines = _ask_about_lines(cells, rows)
        _drop_totals(cells, parsed, rows if adds_lines else f"(FROM {rows} WHERE NOT is_line)")
        if adds_lines:
            _add_lines(cells, parsed, rows)


def _may_have_lines_or_totals(cells: Cells, parsed: str) -> bool:
    """Spares a plain log the search. With no lines, a total and its parts are at least three rows of one visit."""
    [(size, has_lines)] = cells.stage.rows(f"SELECT count(*), bool_or({_IS_PRICED}) FROM {parsed} AS one")
    three_rows = f"SELECT true FROM {parsed} AS one WHERE cost > 0 GROUP BY {_VISIT} HAVING count(*) > 2"
    return bool(has_lines or (size <= MOST_TYPED_ROWS and cells.stage.value(f"{three_rows} LIMIT 1")))


def _rows_of_repairs(cells: Cells, parsed: str) -> str:
    """A line has no unit or date, and belongs to the row `head`. A `repair` may have several rows that have both."""
    own = ", ".join(f'cells."{name}"' for name in _OF_ITS_OWN)
    no_addend = literal(f"{FOOTER_PATTERN}|{OF_WHICH_PATTERN}")
    return cells.stage.table(f"""
        WITH marked AS (
            SELECT sheet, row, one.cost, cells.kind, array_to_string(original, '|') AS as_typed,
                {_VISIT} AS visit,
                coalesce(one.fault, cost_doubt) IS NULL AND cancelled IS NOT TRUE AND share = 1 AS takes_lines,
                regexp_replace(concat(cells.cost, currency), '[^\\pL\\p{{Sc}}]', '', 'g') AS money,
                ({_IS_PRICED} AND trim(concat({own})) = '' AND regexp_matches(as_typed, '\\pL{{3}}')
                    AND NOT regexp_matches(as_typed, {no_addend})) IS TRUE AS is_line
            FROM {parsed} AS one JOIN {cells} AS cells USING (sheet, row)),
        headed AS (
            SELECT *, max(row) FILTER (NOT is_line) OVER (PARTITION BY sheet ORDER BY row) AS head FROM marked)
        SELECT line.sheet, line.row, line.cost, line.is_line, head, above.visit AS repair
        FROM headed AS line JOIN marked AS above ON above.sheet = line.sheet AND above.row = head
        WHERE above.takes_lines AND line.money IN ('', above.money) AND (line.kind <> above.kind) IS NOT TRUE
        -- A blank row ends the repair.
        QUALIFY line.row - head + 1 = row_number() OVER (PARTITION BY line.sheet, head ORDER BY line.row)""")


def _drop_totals(cells: Cells, parsed: str, rows: str) -> None:
    """A total is known by its figure, whatever its words: it opens a repair, or follows what it sums."""
    totals = cells.stage.table(f"""
        WITH in_repairs AS (
            SELECT *, row_number() OVER so_far AS place, count(*) OVER whole AS size,
                if(place = 1, abs(sum(cost) OVER whole - 2 * cost), abs(sum(cost) OVER so_far - 2 * cost)) < 0.005
                    -- Of two equal costs, only the first may be the total.
                    AND place <> 2 AS sums_repair
            FROM {rows} WHERE cost > 0
            WINDOW whole AS (PARTITION BY sheet, repair), so_far AS (PARTITION BY sheet, repair ORDER BY row)),
        in_sheets AS (
            SELECT *, is_line AND count(*) OVER so_far > 2
                AND abs(sum(cost) FILTER (NOT sums_repair) OVER so_far - 2 * cost) < 0.005 AS sums_sheet
            FROM in_repairs WINDOW so_far AS (PARTITION BY sheet ORDER BY row))
        SELECT sheet, row, cost FROM in_sheets WHERE sums_repair OR sums_sheet
        -- Two equal costs are a part and its total only in a file that has longer sums too.
        QUALIFY bool_or(size > 2 OR sums_sheet) OVER ()""")
    if not (found := cells.find("true", "cost", source=totals)):
        return
    finding = tr(
        "the cost {cost:,.2f} is the sum of the rows next to it, and seems to be their total. "
        "Rows like it: {count:,d}.",
        cost=found.first[0],
        count=found.count,
    )
    readings = {"total": tr("A total, which is not added again"), "own": tr("A cost of its own")}
    if (
        cells.stage.ask("totals of lines", found.place, finding, readings, "total", rows=found.rows)
        == "total"
    ):
        cells.stage.connection.execute(
            f"UPDATE {parsed} SET cost = NULL WHERE (sheet, row) IN (SELECT (sheet, row) FROM {totals})"
        )


def _ask_about_lines(cells: Cells, rows: str) -> bool:
    if not (found := cells.find("is_line", source=rows)):
        return False
    finding = tr(
        "a row has a cost, but no unit or date, and seems to go on from the repair above. Rows like it: {count:,d}.",
        count=found.count,
    )
    readings = {"add": tr("Add it to the repair above"), "set-aside": tr("Set those rows aside")}
    return cells.stage.ask("further lines", found.place, finding, readings, "add") == "add"


def _add_lines(cells: Cells, parsed: str, rows: str) -> None:
    cells.stage.connection.execute(f"""
        UPDATE {parsed} AS one SET cost = coalesce(one.cost, 0) + more.cost,
            note = nullif(concat_ws('; ', one.note, more.note), '')
        FROM (SELECT sheet, head, sum(line.cost) AS cost, string_agg(note, '; ' ORDER BY row) AS note
            FROM {rows} JOIN {parsed} AS line USING (sheet, row)
            WHERE is_line AND line.cost IS NOT NULL GROUP BY ALL) AS more
        WHERE one.sheet = more.sheet AND one.row = more.head;
        UPDATE {parsed} SET fault = 'filtered', cost = NULL
        WHERE (sheet, row) IN (SELECT (sheet, row) FROM {rows} WHERE is_line)""")
