"""A repair log's tables to clean records."""

from collections.abc import Sequence
from dataclasses import replace

from rolling_stock.intake.checks.dates import check_dates
from rolling_stock.intake.checks.ends import (
    check_downtimes_of_whole_days,
    check_ends_against_downtimes,
    check_ends_without_days,
    check_open_ends,
)
from rolling_stock.intake.checks.meters import check_last_readings
from rolling_stock.intake.checks.repeats import check_repeats
from rolling_stock.intake.checks.totals import check_totals
from rolling_stock.intake.columns.cells import Cells, has_error, plain_text, select_cells
from rolling_stock.intake.columns.rules import LOG
from rolling_stock.intake.forms.log_checks import checked, close_open_rows
from rolling_stock.intake.forms.verdicts import Parsed, Reading, judge
from rolling_stock.intake.identity.components import find_components
from rolling_stock.intake.identity.further_lines import join_further_lines
from rolling_stock.intake.identity.known import Known
from rolling_stock.intake.identity.leading_zeros import doubt_leading_zeros
from rolling_stock.intake.identity.like_spellings import with_names_mended
from rolling_stock.intake.identity.split_repairs import join_days
from rolling_stock.intake.identity.units import Units, identify_units
from rolling_stock.intake.mapping import Layout
from rolling_stock.intake.shape.table import Table
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.intake.values.blanks import with_blanks_filled
from rolling_stock.intake.values.dates import Moments, parse_moments
from rolling_stock.intake.values.durations import (
    DURATION_FIELDS,
    downtime_unit,
    parse_downtime,
    unrecorded_downtime,
    with_minutes_after_the_point,
    with_units_of_time,
)
from rolling_stock.intake.values.kinds import ask_about_unknown_kinds, parse_kinds
from rolling_stock.intake.values.money import keep_to_one_currency, parse_cost
from rolling_stock.intake.values.numbers import NumberReader
from rolling_stock.intake.values.statuses import parse_status
from rolling_stock.intake.values.swapped_dates import mend_swapped
from rolling_stock.intake.values.years import with_whole_dates
from rolling_stock.language.text import trn

RECORD_VALUES = (
    "series", "unit", "kind", "kind_class", "start", "finish", "timed", "coarse",
    "component", "depot", "note", "work_order", "odometer_km", "cost", "cancelled",
    "repair_start", "section", "fault_text", "cause", "responsible", "km_since_repair", "engine_hours", "repairer",
)  # fmt: skip
_NUMBERS = ("downtime_hours", "odometer_km", "cost", "km_since_repair", "engine_hours")
_ROW_DOUBTS = ("unit_doubt", "end_doubt", "odometer_doubt", "cost_doubt", "waiting_doubt", "error_doubt")


def read_log(stage: Stage, tables: Sequence[Table], layout: Layout, known: Known) -> Reading:
    cells = with_blanks_filled(select_cells(stage, tables, LOG, layout))
    dates = ("start", "end", *["repair_start"] * cells.has("repair_start"))
    cells = with_names_mended(with_minutes_after_the_point(with_units_of_time(cells)), known)
    units = identify_units(
        with_whole_dates(cells, dates), known, "cells.start IS NOT NULL AND cells.kind IS NOT NULL"
    )
    cells = units.cells
    moments = mend_swapped(cells, parse_moments(cells, dates))
    numbers = NumberReader(cells, _NUMBERS)
    table = stage.table(checked(_values(units, moments, numbers, known), layout))

    find_components(stage, table, layout, known.catalog)
    if units.has_respellings:
        doubt_leading_zeros(stage, table)
    join_further_lines(cells, table)
    check_downtimes_of_whole_days(cells, table, known.catalog)
    check_totals(
        cells, table, {"downtime_hours": "hours", "cost": "cost"}, ("kind", "kind_class", "series", "unit")
    )
    keep_to_one_currency(numbers, table, known.currency)
    check_ends_against_downtimes(
        cells, table, cells.per_table(lambda one: 24 * (downtime_unit(one, layout) == "days"))
    )
    superseded = [*join_days(cells, table), *close_open_rows(stage, table)]
    check_ends_without_days(cells, table)
    check_open_ends(cells, table, known.catalog)
    check_dates(cells, table)
    check_repeats(cells, table)
    check_last_readings(cells, table)

    signs = "coalesce(regexp_matches(cells.start, '[0-9]'), false)::INTEGER"
    signs += " + (parsed.kind IS NOT NULL)::INTEGER" * ("kind" in tables[0].columns)
    parsed = Parsed(table, cells, RECORD_VALUES, "unit, start, component", _ROW_DOUBTS, signs, moments.order)
    reading = judge(parsed, " UNION ".join(superseded))
    if reading.set_aside:
        ask_about_unknown_kinds(cells, table, reading.problems, known.catalog)
    _tell_choices(cells, reading)
    return reading


def _values(units: Units, moments: Moments, numbers: NumberReader, known: Known) -> str:
    """SQL for whatever can be read of each row."""
    cells = units.cells
    status, downtime, cost = parse_status(cells), parse_downtime(numbers), parse_cost(numbers)
    odometer, since_repair, engine = map(
        numbers.as_headed, ("odometer_km", "km_since_repair", "engine_hours")
    )
    start, end = moments.columns["start"], moments.columns["end"]
    last_start = moments.columns.get("repair_start", start)
    last_start = replace(last_start, day=f"coalesce({last_start.day}, {start.day})")
    unrecorded = unrecorded_downtime(cells, downtime, status)

    def has_durations(table: Table) -> bool:
        given = {*table.columns, *cells.layout.constants} - (
            {"downtime_hours"} if table in unrecorded else set()
        )
        return bool(given.intersection(DURATION_FIELDS)) and not table.by_days

    no_end, no_hours = has_error("end", "end_time"), has_error("downtime_hours")
    return f"""
        SELECT sheet, row, wanted AND kinds.left_out IS NOT TRUE AS wanted, shifted,
            units.series, units.series_read, units.unit, kinds.kind, kinds.kind_class,
            {_starts(moments)}, coalesce(units.kinds_of, '') AS kinds_of, {units.section} AS section,
            {_texts(cells)}, {since_repair.value} AS km_since_repair, {engine.value} AS engine_hours,
            CASE WHEN NOT {no_end} THEN {end.timestamp(default_day=last_start.day)} END AS end_as_written,
            {end.seconds} IS NULL AS coarse_end, {end.day} IS NULL AS end_lacks_day,
            CASE WHEN NOT {cells.per_table(unrecorded.__contains__)} THEN {downtime.value} END AS hours,
            {odometer.value} AS km, {cost.value} AS cost,
            {plain_text("cells.component")} AS component, {plain_text("cells.depot")} AS depot,
            {plain_text("cells.id")} AS work_order, {plain_text("cells.repairer")} AS repairer,
            {status} AS status, cells.errors, {no_end} OR {no_hours} AS duration_error,
            {cells.per_table(has_durations)} AND NOT ({end.unknown} OR {downtime.unknown}) AS may_be_open,
            {cells.per_table(lambda table: "end" in table.columns)} AS has_end_column,
            cells.unit AS unit_text, cells.kind AS kind_text, units.doubt AS unit_doubt,
            {start.unreadable} AS bad_start, {end.unreadable} AND NOT {no_end} AS bad_end,
            {downtime.unreadable} AND NOT {no_hours} AS bad_hours,
            {odometer.unreadable} AND NOT {has_error("odometer_km")} AS bad_km,
            ({since_repair.unreadable} OR {engine.unreadable}) AND cells.errors IS NULL AS bad_meter,
            {cost.unreadable} AND NOT {has_error("cost")} AS bad_cost
        FROM {cells} AS cells {units.join} {parse_kinds(cells, units.join, known.catalog)} {moments.joins}
            {downtime.joins} {odometer.joins} {cost.joins} {since_repair.joins} {engine.joins}"""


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


def _texts(cells: Cells) -> str:
    """`words` is where to look for the component. With no note, the fault or the cause is the note."""
    fault, cause, responsible, note = (
        plain_text(f"cells.{name}") for name in ("fault", "cause", "responsible", "note")
    )
    has_note = cells.per_table(lambda table: "note" in table.columns)
    only_note = cells.per_table(lambda table: not {"fault", "component"} & table.columns.keys())
    return f"""{fault} AS fault_text, {cause} AS cause, {responsible} AS responsible,
        if({has_note}, {note}, coalesce({note}, {fault}, {cause})) AS note,
        if({only_note} AND kinds.kind_class = 'unplanned', coalesce({note}, {cause}), {fault}) AS words"""


def _tell_choices(cells: Cells, reading: Reading) -> None:
    stage = cells.stage
    [(planned, overnight, coarse)] = stage.rows(f"""
        SELECT count(*) FILTER (only_planned), count(*) FILTER (overnight AND fault IS NULL),
            count(*) FILTER (coarse AND fault IS NULL AND cancelled IS NOT TRUE)
        FROM {reading.parsed}""")
    if coarse and not all(table.by_days for table in cells.tables):
        finding = trn(
            "{count} row has a date but no time of day. It is marked as coarse, and starts at midnight.",
            "{count} rows have a date but no time of day. They are marked as coarse, and start at midnight.",
            stage.value(f"SELECT count(*) FROM {reading.kept} WHERE coarse AND cancelled IS NOT TRUE"),
        )
        # The report has its own words for a log of dates alone.
        stage.remark("dates alone", stage.file, finding, moves_figures=False)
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
