"""A repair's further lines, each with a part or a job and its cost, and with no unit or date of its own."""

from rolling_stock.intake.columns.cells import Cells
from rolling_stock.intake.text.vocabulary import FOOTER_PATTERN, OF_WHICH_PATTERN
from rolling_stock.language.sql_text import literal
from rolling_stock.language.text import tr

# A line with any of these says more than a cost, which adding it would lose.
_OF_ITS_OWN = ("unit", "start", "start_time", "end", "downtime_hours", "component", "fault", "id")


def join_further_lines(cells: Cells, parsed: str) -> None:
    """The repair above takes their costs and notes."""
    stage = cells.stage
    is_priced = "one.fault IN ('no-unit', 'missing-unit') AND one.cost IS NOT NULL"
    if not (cells.has("cost") and stage.value(f"SELECT true FROM {parsed} AS one WHERE {is_priced} LIMIT 1")):
        return
    own = ", ".join(f'cells."{name}"' for name in _OF_ITS_OWN)
    no_addend = literal(f"{FOOTER_PATTERN}|{OF_WHICH_PATTERN}")
    lines = stage.table(f"""
        WITH marked AS (
            SELECT sheet, row, one.cost, one.note, cells.kind, array_to_string(original, '|') AS as_typed,
                coalesce(one.fault, cost_doubt) IS NULL AND cancelled IS NOT TRUE AND share = 1 AS takes_lines,
                regexp_replace(concat(cells.cost, currency), '[^\\pL\\p{{Sc}}]', '', 'g') AS money,
                ({is_priced} AND trim(concat({own})) = '' AND regexp_matches(as_typed, '\\pL{{3}}')
                    AND NOT regexp_matches(as_typed, {no_addend})) IS TRUE AS is_line
            FROM {parsed} AS one JOIN {cells} AS cells USING (sheet, row)),
        headed AS (
            SELECT *, max(row) FILTER (NOT is_line) OVER (PARTITION BY sheet ORDER BY row) AS head FROM marked
            QUALIFY is_line)
        SELECT line.sheet, line.row, head, line.cost, line.note
        FROM headed AS line JOIN marked AS above ON above.sheet = line.sheet AND above.row = head
        WHERE above.takes_lines AND line.money IN ('', above.money) AND (line.kind <> above.kind) IS NOT TRUE
        WINDOW repair AS (PARTITION BY line.sheet, head)
        -- A blank row ends the repair, and lines that add up to its cost only itemise it.
        QUALIFY line.row - head = row_number() OVER (repair ORDER BY line.row)
            AND (abs(sum(line.cost) OVER repair - above.cost) < 0.005) IS NOT TRUE""")
    if not (found := cells.find("true", source=lines)):
        return
    finding = tr(
        "a row has a cost, but no unit or date, and seems to go on from the repair above. Rows like it: {count:,d}.",
        count=found.count,
    )
    readings = {"add": tr("Add it to the repair above"), "set-aside": tr("Set those rows aside")}
    if stage.ask("further lines", found.place, finding, readings, "add") != "add":
        return
    stage.connection.execute(f"""
        UPDATE {parsed} AS one SET cost = coalesce(one.cost, 0) + more.cost,
            note = nullif(concat_ws('; ', one.note, more.note), '')
        FROM (SELECT sheet, head, sum(cost) AS cost, string_agg(note, '; ' ORDER BY row) AS note
            FROM {lines} GROUP BY ALL) AS more
        WHERE one.sheet = more.sheet AND one.row = more.head;
        UPDATE {parsed} SET fault = 'filtered', cost = NULL WHERE (sheet, row) IN (SELECT (sheet, row) FROM {lines})""")
