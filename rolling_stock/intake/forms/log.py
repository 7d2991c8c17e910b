"""A repair log's tables to clean records."""

from collections.abc import Sequence

from rolling_stock.domain.series import Catalog
from rolling_stock.intake.forms.log_checks import checked, close_open_rows
from rolling_stock.intake.forms.log_durations import (
    DURATION_FIELDS,
    HOURS_IN,
    downtime_unit,
    has_field,
    unrecorded_downtime,
    warn_of_lost_precision,
)
from rolling_stock.intake.forms.verdicts import Parsed, Reading, judge
from rolling_stock.intake.layout.cells import has_error, per_sheet, plain_text, select_cells
from rolling_stock.intake.layout.header_rows import Table
from rolling_stock.intake.layout.headers import LOG
from rolling_stock.intake.layout.mapping import Layout
from rolling_stock.intake.layout.vocabulary import concepts_in
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.intake.values.date_columns import parse_moments
from rolling_stock.intake.values.kind_text import identify_kind
from rolling_stock.intake.values.number_columns import NumberColumn, NumberReader
from rolling_stock.intake.values.status_columns import NO_STATUS, parse_status
from rolling_stock.intake.values.swapped_dates import mend_swapped
from rolling_stock.intake.values.unit_columns import parse_units
from rolling_stock.intake.values.unit_text import Roster
from rolling_stock.language.text import tr, trn

RECORD_VALUES = (
    "series", "unit", "kind", "kind_class", "start", "finish", "timed", "coarse",
    "component", "depot", "note", "work_order", "odometer_km", "cost", "cancelled",
)  # fmt: skip


def read_log(
    stage: Stage, tables: Sequence[Table], layout: Layout, catalog: Catalog, roster: Roster
) -> Reading:
    cells = select_cells(stage, tables, LOG, layout)
    times = [field for field in ("start", "end") if has_field(tables, layout, f"{field}_time")]
    moments = parse_moments(stage, cells, ("start", "end"), layout.date_order, times=times)
    moments = mend_swapped(stage, cells, moments, tables, LOG, layout)
    status = parse_status(stage, cells, layout) if has_field(tables, layout, "status") else NO_STATUS
    units = parse_units(stage, cells, tables, catalog, roster)
    downtime, odometer, cost = _parse_numbers(stage, cells, tables, layout)
    start, end = moments.columns["start"], moments.columns["end"]
    unrecorded = unrecorded_downtime(stage, cells, tables, downtime, status)
    has_durations = per_sheet(
        [
            has_field([table], layout, *(("end", "end_time") if zeros else DURATION_FIELDS))
            for table, zeros in zip(tables, unrecorded, strict=True)
        ]
    )
    no_end, no_hours = has_error("end", "end_time"), has_error("downtime_hours")
    values = f"""
        SELECT sheet, row, wanted, shifted, units.series, units.series_read, units.unit, kinds.kind, kinds.kind_class,
            {start.timestamp()} AS start, {start.seconds} IS NULL AS coarse,
            CASE WHEN NOT {no_end} THEN {end.timestamp(default_day=start.day)} END AS end_as_written,
            {end.seconds} IS NULL AS coarse_end, {end.day} IS NULL AS end_lacks_day,
            CASE WHEN NOT {per_sheet(unrecorded)} THEN {downtime.value} END AS hours,
            {odometer.value} AS km, {cost.value} AS cost,
            {plain_text("cells.component")} AS component, {plain_text("cells.depot")} AS depot,
            {plain_text("cells.note")} AS note, {plain_text("cells.id")} AS work_order,
            {status} AS status, cells.errors, {no_end} OR {no_hours} AS duration_error,
            {has_durations} AND NOT ({end.unknown} OR {downtime.unknown}) AS may_be_open,
            {per_sheet(["end" in table.columns for table in tables])} AS has_end_column,
            cells.unit AS unit_text, cells.kind AS kind_text, units.doubt AS unit_doubt,
            {start.unreadable} AS bad_start, {end.unreadable} AND NOT {no_end} AS bad_end,
            {downtime.unreadable} AND NOT {no_hours} AS bad_hours,
            {odometer.unreadable} AND NOT {has_error("odometer_km")} AS bad_km,
            {cost.unreadable} AND NOT {has_error("cost")} AS bad_cost
        FROM {cells} AS cells {units} {_parse_kinds(stage, cells, units, catalog)} {moments.joins}
            {downtime.joins} {odometer.joins} {cost.joins}"""
    table = stage.table(checked(values, layout))
    superseded = close_open_rows(stage, table)
    signs = "coalesce(regexp_matches(cells.start, '[0-9]'), false)::INTEGER"
    if "kind" in tables[0].columns:
        signs += " + (parsed.kind IS NOT NULL)::INTEGER"
    doubts = ("unit_doubt", "end_doubt", "odometer_doubt", "cost_doubt", "error_doubt")
    parsed = Parsed(
        table, cells, tables, LOG, RECORD_VALUES, "unit, start, component", doubts, signs, moments.order
    )
    reading = judge(stage, parsed, layout, superseded)
    _tell_choices(stage, reading)
    warn_of_lost_precision(stage, reading, layout)
    return reading


def _tell_choices(stage: Stage, reading: Reading) -> None:
    [(planned, overnight)] = stage.rows(
        f"SELECT count(*) FILTER (only_planned), count(*) FILTER (overnight AND fault IS NULL) FROM {reading.parsed}"
    )
    if planned:
        stage.notes.append(
            trn(
                "{file}: {count} order is only planned so far, and was filtered out.",
                "{file}: {count} orders are only planned so far, and were filtered out.",
                planned,
                file=stage.file,
            )
        )
    if overnight:
        stage.notes.append(
            trn(
                "{file}: {count} repair ends at an earlier hour than it starts, which was read as the next day.",
                "{file}: {count} repairs end at an earlier hour than they start, which was read as the next day.",
                overnight,
                file=stage.file,
            )
        )


def _parse_kinds(stage: Stage, cells: str, units: str, catalog: Catalog) -> str:
    """The join that gives `kinds.kind` and `kinds.kind_class`."""
    key = "coalesce(units.series, ''), coalesce(units.digits, 0), cells.kind"
    spellings = stage.rows(
        f"SELECT DISTINCT {key} FROM {cells} AS cells {units} WHERE cells.kind IS NOT NULL"
    )
    kinds = stage.lookup(
        ((*spelling, *kind) for spelling in spellings if (kind := identify_kind(catalog, *spelling))),
        series="VARCHAR",
        digits="INTEGER",
        text="VARCHAR",
        kind="VARCHAR",
        kind_class="VARCHAR",
    )
    return f"""LEFT JOIN {kinds} AS kinds ON kinds.text = cells.kind
        AND kinds.series = coalesce(units.series, '') AND kinds.digits = coalesce(units.digits, 0)"""


def _parse_numbers(
    stage: Stage, cells: str, tables: Sequence[Table], layout: Layout
) -> tuple[NumberColumn, NumberColumn, NumberColumn]:
    remedy = tr(
        'Choose in a mapping file (--mapping) with the line decimal_mark = "," or decimal_mark = ".".'
    )
    fields = ("downtime_hours", "odometer_km", "cost")
    reader = NumberReader(stage, cells, tables, fields, layout.decimal_mark, remedy)

    def thousands(field: str) -> str:
        return per_sheet([1000 if "thousand" in concepts_in(table.header(field)) else 1 for table in tables])

    hours = per_sheet([f"{HOURS_IN[downtime_unit(table, layout) or 'hours']}::DOUBLE" for table in tables])
    return (
        reader.column("downtime_hours", hours, durations=True),
        reader.column("odometer_km", thousands("odometer_km")),
        reader.column("cost", thousands("cost")),
    )
