"""A repair log's tables to clean records."""

from collections.abc import Sequence
from datetime import datetime

from rolling_stock.domain.series import Catalog
from rolling_stock.intake.forms.verdicts import Parsed, Reading, judge
from rolling_stock.intake.layout.cells import per_sheet, plain_text, select_cells
from rolling_stock.intake.layout.headers import LOG, are_dates
from rolling_stock.intake.layout.mapping import DowntimeUnit, Layout
from rolling_stock.intake.layout.tables import Table
from rolling_stock.intake.layout.vocabulary import concepts_in
from rolling_stock.intake.staging.grid import place
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.intake.values.date_columns import parse_moments
from rolling_stock.intake.values.kind_text import identify_kind
from rolling_stock.intake.values.number_columns import NumberColumn, NumberReader
from rolling_stock.intake.values.unit_columns import parse_units, unit_fault
from rolling_stock.intake.values.unit_text import Roster
from rolling_stock.language.text import tr, trn

RECORD_VALUES = (
    "series", "unit", "kind", "kind_class", "start", "finish", "timed", "coarse",
    "component", "depot", "note", "work_order", "odometer_km", "cost", "cancelled",
)  # fmt: skip
_DURATION_FIELDS = {"end", "end_time", "downtime_hours"}
_HOURS_IN: dict[DowntimeUnit, float] = {"hours": 1.0, "days": 24.0, "minutes": 1 / 60}
_EARLIEST_START = "TIMESTAMP '1930-01-01'"
_MOST_HOURS = 1e6


def read_log(
    stage: Stage, tables: Sequence[Table], layout: Layout, catalog: Catalog, roster: Roster
) -> Reading:
    cells = select_cells(stage, tables, LOG, layout)
    times = [field for field in ("start", "end") if _has(tables, layout, f"{field}_time")]
    moments = parse_moments(stage, cells, ("start", "end"), layout.date_order, times=times)
    units = parse_units(stage, cells, tables, catalog, roster)
    downtime, odometer, cost = _parse_numbers(stage, cells, tables, layout)
    start, end = moments.columns["start"], moments.columns["end"]
    has_durations = per_sheet([_has([table], layout, *_DURATION_FIELDS) for table in tables])
    values = f"""
        SELECT sheet, row, wanted, shifted, units.series, units.series_read, units.unit, kinds.kind, kinds.kind_class,
            {start.timestamp()} AS start, {start.seconds} IS NULL AS coarse,
            {end.timestamp(default_day=start.day)} AS end_at, {end.seconds} IS NULL AS coarse_end,
            {downtime.value} AS hours, {odometer.value} AS km, {cost.value} AS cost,
            {plain_text("cells.component")} AS component, {plain_text("cells.depot")} AS depot,
            {plain_text("cells.note")} AS note, {plain_text("cells.id")} AS work_order,
            NULL::BOOLEAN AS cancelled,
            {has_durations} AND NOT ({end.unknown} OR {downtime.unknown}) AS may_be_open,
            {per_sheet(["end" in table.columns for table in tables])} AS has_end_column,
            cells.unit AS unit_text, cells.kind AS kind_text, units.doubt AS unit_doubt,
            {start.unreadable} AS bad_start, {end.unreadable} AS bad_end, {downtime.unreadable} AS bad_hours,
            {odometer.unreadable} AS bad_km, {cost.unreadable} AS bad_cost
        FROM {cells} AS cells {units} {_parse_kinds(stage, cells, units, catalog)} {moments.joins}
            {downtime.joins} {odometer.joins} {cost.joins}"""
    table = stage.table(_checked(values, layout))
    signs = "coalesce(regexp_matches(cells.start, '[0-9]'), false)::INTEGER"
    if "kind" in tables[0].columns:
        signs += " + (parsed.kind IS NOT NULL)::INTEGER"
    doubts = ("unit_doubt", "end_doubt", "odometer_doubt", "cost_doubt")
    parsed = Parsed(
        table, cells, tables, LOG, RECORD_VALUES, "unit, start, component", doubts, signs, moments.order
    )
    reading = judge(stage, parsed, _closed_on_later_sheet(table) if len(tables) > 1 else None)
    _warn_of_lost_precision(stage, reading, layout)
    return reading


def _has(tables: Sequence[Table], layout: Layout, *fields: str) -> bool:
    return any(field in table.columns or field in layout.constants for table in tables for field in fields)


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

    hours = per_sheet([f"{_HOURS_IN[downtime_unit(table, layout) or 'hours']}::DOUBLE" for table in tables])
    return (
        reader.column("downtime_hours", hours, durations=True),
        reader.column("odometer_km", thousands("odometer_km")),
        reader.column("cost", thousands("cost")),
    )


def downtime_unit(table: Table, layout: Layout) -> DowntimeUnit | None:
    """What a bare number in the downtime column counts, if the mapping or the header says."""
    header = table.header("downtime_hours")
    named = concepts_in(header) | ({"hours"} if header.lower().rstrip(".)").endswith("час") else set())
    return layout.downtime_unit or next((unit for unit in _HOURS_IN if unit in named), None)


def _checked(values: str, layout: Layout) -> str:
    now = f"TIMESTAMP '{datetime.now():%Y-%m-%d %H:%M}'"
    return f"""
        WITH timed AS (
            SELECT *,
                (coarse_end AND end_at < start AND end_at = start::DATE) IS TRUE AS end_lacks_time,
                CASE
                    WHEN end_at IS NOT NULL AND NOT (coarse_end AND hours BETWEEN 0 AND {_MOST_HOURS}) IS TRUE
                        THEN CASE WHEN NOT end_lacks_time THEN end_at END
                    -- Beside a blank end, a formula gives a downtime of zero or less.
                    WHEN has_end_column AND end_at IS NULL AND hours <= 0 THEN NULL
                    WHEN hours BETWEEN 0 AND {_MOST_HOURS} THEN start + to_seconds(round(hours * 3600))
                END AS finish
            FROM ({values}))
        SELECT sheet, row, series, series_read, unit, kind, kind_text, kind_class, start, finish, cancelled,
            finish IS NOT NULL OR may_be_open AND NOT end_lacks_time AS timed,
            coarse, component, depot, note, work_order, CASE WHEN km >= 0 THEN km END AS odometer_km, cost,
            CASE
                WHEN NOT wanted THEN 'filtered'
                WHEN shifted THEN 'shifted'
                WHEN unit IS NULL THEN {unit_fault(layout)}
                WHEN bad_start OR start < {_EARLIEST_START} THEN 'bad-start'
                WHEN start IS NULL THEN 'no-start'
                WHEN bad_end THEN 'bad-end'
                WHEN kind IS NULL THEN if(trim(kind_text) <> '', 'unknown-kind', 'no-kind')
                WHEN finish < start THEN 'end-before-start'
                WHEN finish IS NULL
                    AND (bad_hours OR hours > {_MOST_HOURS} OR hours < 0 AND NOT has_end_column)
                    THEN 'bad-downtime'
                WHEN start > {now} + INTERVAL 1 DAY THEN 'future-start'
                WHEN finish > {now} + INTERVAL 1 YEAR THEN 'far-end'
            END AS fault,
            unit_doubt,
            CASE
                WHEN finish > {now} + INTERVAL 1 DAY THEN 'future-end'
                WHEN finish > start + INTERVAL 1 YEAR AND kind_class IN ('planned', 'unplanned') THEN 'long-repair'
                WHEN end_lacks_time AND finish IS NULL THEN 'end-without-time'
            END AS end_doubt,
            CASE WHEN bad_km OR km < 0 THEN 'bad-odometer' END AS odometer_doubt,
            CASE WHEN bad_cost THEN 'bad-cost' WHEN cost < 0 THEN 'negative-cost' END AS cost_doubt
        FROM timed"""


def _closed_on_later_sheet(table: str) -> str:
    """A repair that is open on one month's sheet is often written again, closed, on the next."""
    return f"""
        SELECT sheet, row FROM {table} AS opened
        WHERE fault IS NULL AND finish IS NULL AND EXISTS (
            FROM {table} AS closed
            WHERE closed.fault IS NULL AND closed.finish IS NOT NULL AND closed.sheet <> opened.sheet
                AND closed.series = opened.series AND closed.unit = opened.unit AND closed.kind = opened.kind
                AND closed.start = opened.start AND closed.component IS NOT DISTINCT FROM opened.component
                AND closed.work_order IS NOT DISTINCT FROM opened.work_order)"""


def _warn_of_lost_precision(stage: Stage, reading: Reading, layout: Layout) -> None:
    if coarse := stage.value(f"SELECT count(*) FROM {reading.kept} WHERE coarse"):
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
        if dates and not _has([table], layout, *_DURATION_FIELDS) and "end" not in layout.columns:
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
