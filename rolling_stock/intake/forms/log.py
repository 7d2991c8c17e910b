"""A repair log's tables to clean records."""

from collections.abc import Sequence
from dataclasses import replace

from rolling_stock.domain.series import Catalog
from rolling_stock.intake.columns.cells import has_error, per_sheet, plain_text, select_cells
from rolling_stock.intake.columns.header_rows import Table
from rolling_stock.intake.columns.rules import LOG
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
from rolling_stock.intake.identity.components import find_components
from rolling_stock.intake.identity.leading_zeros import warn_of_merged_spellings
from rolling_stock.intake.identity.roster import Roster
from rolling_stock.intake.identity.units import parse_section, parse_units
from rolling_stock.intake.mapping import Layout
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.intake.values.dates import Moments, parse_moments
from rolling_stock.intake.values.kinds import parse_kinds
from rolling_stock.intake.values.numbers import NumberColumn, NumberReader
from rolling_stock.intake.values.statuses import NO_STATUS, parse_status
from rolling_stock.intake.values.swapped_dates import mend_swapped
from rolling_stock.language.text import trn

RECORD_VALUES = (
    "series", "unit", "kind", "kind_class", "start", "finish", "timed", "coarse",
    "component", "depot", "note", "work_order", "odometer_km", "cost", "cancelled",
    "repair_start", "section", "fault_text", "cause", "responsible", "km_since_repair", "engine_hours",
)  # fmt: skip


def read_log(
    stage: Stage, tables: Sequence[Table], layout: Layout, catalog: Catalog, roster: Roster
) -> Reading:
    cells = select_cells(stage, tables, LOG, layout)
    dates = ("start", "end", *["repair_start"] * has_field(tables, layout, "repair_start"))
    times = [field for field in dates if has_field(tables, layout, f"{field}_time")]
    moments = parse_moments(stage, cells, dates, layout.date_order, times=times)
    moments = mend_swapped(stage, cells, moments, tables, LOG, layout)
    status = parse_status(stage, cells, layout) if has_field(tables, layout, "status") else NO_STATUS
    units = parse_units(stage, cells, tables, layout, catalog, roster)
    downtime, odometer, cost, since_repair, engine = _parse_numbers(stage, cells, tables, layout)
    start, end = moments.columns["start"], moments.columns["end"]
    last_start = moments.columns.get("repair_start", start)
    last_start = replace(last_start, day=f"coalesce({last_start.day}, {start.day})")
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
            {_starts(moments)}, coalesce(units.kinds_of, '') AS kinds_of,
                {parse_section(stage, cells, tables)} AS section,
            {_texts(tables)}, {since_repair.value} AS km_since_repair, {engine.value} AS engine_hours,
            CASE WHEN NOT {no_end} THEN {end.timestamp(default_day=last_start.day)} END AS end_as_written,
            {end.seconds} IS NULL AS coarse_end, {end.day} IS NULL AS end_lacks_day,
            CASE WHEN NOT {per_sheet(unrecorded)} THEN {downtime.value} END AS hours,
            {odometer.value} AS km, {cost.value} AS cost,
            {plain_text("cells.component")} AS component, {plain_text("cells.depot")} AS depot,
            {plain_text("cells.id")} AS work_order,
            {status} AS status, cells.errors, {no_end} OR {no_hours} AS duration_error,
            {has_durations} AND NOT ({end.unknown} OR {downtime.unknown}) AS may_be_open,
            {per_sheet(["end" in table.columns for table in tables])} AS has_end_column,
            cells.unit AS unit_text, cells.kind AS kind_text, units.doubt AS unit_doubt,
            {start.unreadable} AS bad_start, {end.unreadable} AND NOT {no_end} AS bad_end,
            {downtime.unreadable} AND NOT {no_hours} AS bad_hours,
            {odometer.unreadable} AND NOT {has_error("odometer_km")} AS bad_km,
            ({since_repair.unreadable} OR {engine.unreadable}) AND cells.errors IS NULL AS bad_meter,
            {cost.unreadable} AND NOT {has_error("cost")} AS bad_cost
        FROM {cells} AS cells {units} {parse_kinds(stage, cells, units, catalog)} {moments.joins}
            {downtime.joins} {odometer.joins} {cost.joins} {since_repair.joins} {engine.joins}"""
    table = stage.table(checked(values, layout))
    find_components(stage, table, layout, catalog)
    warn_of_merged_spellings(stage, table)
    superseded = close_open_rows(stage, table)
    signs = "coalesce(regexp_matches(cells.start, '[0-9]'), false)::INTEGER"
    if "kind" in tables[0].columns:
        signs += " + (parsed.kind IS NOT NULL)::INTEGER"
    doubts = ("unit_doubt", "end_doubt", "odometer_doubt", "cost_doubt", "waiting_doubt", "error_doubt")
    parsed = Parsed(
        table, cells, tables, LOG, RECORD_VALUES, "unit, start, component", doubts, signs, moments.order
    )
    reading = judge(stage, parsed, layout, superseded)
    _tell_choices(stage, reading)
    warn_of_lost_precision(stage, reading, layout)
    return reading


def _starts(moments: Moments) -> str:
    start = moments.columns["start"]
    if "repair_start" not in moments.columns:
        return f"""{start.timestamp()} AS start, {start.seconds} IS NULL AS coarse,
            NULL::TIMESTAMP AS repair_start, false AS bad_repair_start"""
    work = moments.columns["repair_start"]
    began = work.timestamp(default_day=start.day)
    # A planned repair has no date of failure, and a failure dated to the day shows no waiting within that day.
    at_once = f"({start.day} IS NULL OR {start.seconds} IS NULL AND {start.day} = {work.day}) IS TRUE"
    return f"""if({at_once}, {began}, {start.timestamp()}) AS start,
        if({at_once}, {work.seconds}, {start.seconds}) IS NULL AS coarse,
        if({work.seconds} IS NULL AND {work.day} = {start.day}, NULL, {began}) AS repair_start,
        {work.unreadable} AS bad_repair_start"""


def _texts(tables: Sequence[Table]) -> str:
    """`words` is where to look for the component. With no note, the fault or the cause is the note."""
    fault, cause, responsible, note = (
        plain_text(f"cells.{name}") for name in ("fault", "cause", "responsible", "note")
    )
    has_note = per_sheet(["note" in table.columns for table in tables])
    only_note = per_sheet([not {"fault", "component"} & table.columns.keys() for table in tables])
    return f"""{fault} AS fault_text, {cause} AS cause, {responsible} AS responsible,
        if({has_note}, {note}, coalesce({note}, {fault}, {cause})) AS note,
        if({only_note} AND kinds.kind_class = 'unplanned', coalesce({note}, {cause}), {fault}) AS words"""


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


def _parse_numbers(stage: Stage, cells: str, tables: Sequence[Table], layout: Layout) -> list[NumberColumn]:
    fields = ("downtime_hours", "odometer_km", "cost", "km_since_repair", "engine_hours")
    reader = NumberReader.of(stage, cells, tables, fields, layout)
    hours = per_sheet([f"{HOURS_IN[downtime_unit(table, layout) or 'hours']}::DOUBLE" for table in tables])
    return [reader.column(fields[0], hours, durations=True), *map(reader.as_headed, fields[1:])]
