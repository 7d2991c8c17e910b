"""What a log's columns can say of durations, and warnings where that is less than it seems."""

from collections.abc import Sequence

from rolling_stock.intake.columns.cells import per_sheet
from rolling_stock.intake.columns.header_rows import Table
from rolling_stock.intake.forms.verdicts import Reading
from rolling_stock.intake.mapping import DowntimeUnit, Layout
from rolling_stock.intake.staging.grid import place
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.intake.text.samples import are_dates
from rolling_stock.intake.text.vocabulary import concepts_in
from rolling_stock.intake.values.numbers import NumberColumn
from rolling_stock.language.text import tr, trn

DURATION_FIELDS = ("end", "end_time", "downtime_hours")
HOURS_IN: dict[DowntimeUnit, float] = {"hours": 1.0, "days": 24.0, "minutes": 1 / 60}
_MOSTLY = 0.9
_TELLING_ROWS = 5


def has_field(tables: Sequence[Table], layout: Layout, *fields: str) -> bool:
    return any(field in table.columns or field in layout.constants for table in tables for field in fields)


def downtime_unit(table: Table, layout: Layout) -> DowntimeUnit | None:
    """What a bare number in the downtime column counts, if the mapping or the header says."""
    header = table.header("downtime_hours")
    named = concepts_in(header) | ({"hours"} if header.lower().rstrip(".)").endswith("час") else set())
    return layout.downtime_unit or next((unit for unit in HOURS_IN if unit in named), None)


def unrecorded_downtime(
    stage: Stage, cells: str, tables: Sequence[Table], downtime: NumberColumn, status: str
) -> list[bool]:
    """For each table, whether its downtime is nearly all zeros: a system's way to say "not recorded"."""
    if not any("downtime_hours" in table.columns for table in tables):
        return [False] * len(tables)
    # Beside a blank end, a zero is a formula's, and the repair is open.
    no_end = per_sheet(["end" not in table.columns for table in tables])
    rows = stage.rows(f"""
        SELECT sheet, count(*) FILTER (hours = 0), count(hours) FROM (
            SELECT sheet, {downtime.value} AS hours FROM {cells} AS cells {downtime.joins}
            WHERE wanted AND cells.start IS NOT NULL AND ({no_end} OR cells."end" IS NOT NULL)
                AND coalesce({status}, 'done') = 'done')
        GROUP BY sheet HAVING count(hours) > 0 ORDER BY sheet""")
    throughout = sum(zeros for _, zeros, _ in rows) >= _MOSTLY * sum(filled for *_, filled in rows)
    unrecorded = [False] * len(tables)
    for sheet, zeros, filled in rows:
        if zeros >= _MOSTLY * filled and (throughout or filled >= _TELLING_ROWS):
            unrecorded[sheet - 1] = True
            stage.warnings.append(
                tr(
                    '{place}: "{header}" is 0 in {zeros} of {rows} rows, so it counts as not recorded. A '
                    "duration is known only where an end is given. Enter the downtime or the ends.",
                    place=place(stage.file, tables[sheet - 1].grid.sheet),
                    header=tables[sheet - 1].header("downtime_hours"),
                    zeros=zeros,
                    rows=filled,
                )
            )
    return unrecorded


def warn_of_lost_precision(stage: Stage, reading: Reading, layout: Layout) -> None:
    if coarse := stage.value(f"SELECT count(*) FROM {reading.kept} WHERE coarse AND cancelled IS NOT TRUE"):
        stage.warnings.append(
            trn(
                "{file}: {count} row has a date but no time of day. It is marked as coarse, and starts at "
                "midnight.",
                "{file}: {count} rows have a date but no time of day. They are marked as coarse, and start "
                "at midnight.",
                coarse,
                file=stage.file,
            )
        )
    for table in reading.tables:
        where = place(stage.file, table.grid.sheet)
        dates = [table.headers[index] for index in table.unread if are_dates(table.samples[index])]
        if dates and not has_field([table], layout, *DURATION_FIELDS) and "end" not in layout.columns:
            stage.warnings.append(
                tr(
                    '{place} has no end or downtime column. If "{header}" is the end, say so in a mapping '
                    'file (--mapping): columns.end = "{header}".',
                    place=where,
                    header=dates[0],
                )
            )
        if _counts_in_unnamed_unit(table, layout):
            stage.warnings.append(
                tr(
                    '{place}: the column "{header}" names no unit, and was read as hours. If it counts days '
                    'or minutes, say so in a mapping file (--mapping): downtime_unit = "days".',
                    place=where,
                    header=table.header("downtime_hours"),
                )
            )


def _counts_in_unnamed_unit(table: Table, layout: Layout) -> bool:
    if (
        "downtime_hours" not in table.columns
        or "downtime_hours" in layout.columns
        or downtime_unit(table, layout)
    ):
        return False
    sample = table.samples[table.columns["downtime_hours"]]
    return "end" not in table.columns and any(
        cell.replace(",", "").replace(".", "").isdigit() for cell in sample
    )
