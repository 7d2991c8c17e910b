"""A mileage sheet's tables to clean entries.

An entry with a `start` is what was run from then until its `finish`. One without is a meter's reading then.
"""

from collections.abc import Sequence
from datetime import datetime

from rolling_stock.domain.records import MOST_KM_A_DAY
from rolling_stock.intake.checks.meters import check_runs
from rolling_stock.intake.checks.totals import check_totals
from rolling_stock.intake.columns.cells import Cells, select_cells
from rolling_stock.intake.columns.rules import MILEAGE
from rolling_stock.intake.forms.verdicts import Parsed, Reading, judge
from rolling_stock.intake.identity.known import Known
from rolling_stock.intake.identity.units import identify_units, unit_fault
from rolling_stock.intake.mapping import Layout
from rolling_stock.intake.shape.table import Table
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.intake.text.dates import read_month
from rolling_stock.intake.text.vocabulary import FOOTER_PATTERN, OF_WHICH_PATTERN, concepts_in
from rolling_stock.intake.values.blanks import with_blanks_filled
from rolling_stock.intake.values.dates import Moments, parse_moments
from rolling_stock.intake.values.numbers import NumberColumn, NumberReader
from rolling_stock.intake.values.statuses import LEAVE_OUT_OR_READ, is_plan_row
from rolling_stock.intake.values.years import ask_for_year, with_whole_dates
from rolling_stock.language.sql_text import literal
from rolling_stock.language.text import Text, tr

MEASURES = ("km", "odometer_km", "engine_hours")
MILEAGE_VALUES = ("series", "unit", "section", "start", "finish", "km", "engine_hours")
# One rise in two is chance, so this many in a row are not.
_TELLING_STEPS = 10
_MEANINGS: dict[str, Text] = {
    "periods": tr("what was run in each period"),
    "running": tr("a running total since the year began"),
    "readings": tr("a meter's readings"),
}


def read_mileage(stage: Stage, tables: Sequence[Table], layout: Layout, known: Known) -> Reading:
    cells = _with_periods(with_blanks_filled(select_cells(stage, tables, MILEAGE, layout)))
    units = identify_units(cells, known, "regexp_matches(unit, '[0-9]')")
    cells = units.cells
    dates = parse_moments(cells, ("period", "period_end"))
    reader = NumberReader(cells, MEASURES)
    # Beside a period's run, the odometer says nothing more.
    measure = "km" if any("km" in table.columns for table in tables) else "odometer_km"
    distance, engine = reader.summed(measure, reader.as_headed), reader.as_headed("engine_hours")
    if is_difference := measure == "odometer_km" and cells.has("opening"):
        opening = reader.as_headed("opening")
        value, unreadable = (
            f"({distance.value}) - ({opening.value})",
            f"({distance.unreadable} OR {opening.unreadable})",
        )
        distance = NumberColumn(f"{distance.joins} {opening.joins}", value, unreadable)
    rows = stage.table(f"""
        SELECT sheet, row, wanted AND NOT {is_plan_row(cells)} AS wanted, shifted,
            units.series, units.series_read, units.unit, units.doubt AS unit_doubt,
            cells.unit AS unit_text, {units.section} AS section, {_dates(stage, cells, dates)},
            {distance.value} AS km, {engine.value} AS engine_hours, {distance.unreadable}
                OR {engine.unreadable} AS bad_run
        FROM {cells} AS cells {units.join} {dates.joins} {distance.joins} {engine.joins}""")
    spans = _with_spans(rows)
    of_km = (
        _meaning(cells, spans, "km", MOST_KM_A_DAY)
        if measure == "km"
        else "periods"
        if is_difference
        else "readings"
    )
    of_engine = _meaning(cells, spans, "engine_hours", 24)
    table = stage.table(_checked(spans, layout, of_km, of_engine))
    _leave_out_parts(cells, table)
    check_totals(cells, table, {"km": "km"}, ("series", "unit", "finish"))
    check_runs(cells, _legs(table, "km", of_km), measure)
    if cells.has("engine_hours"):
        check_runs(cells, _legs(table, "engine_hours", of_engine), "engine_hours")
    signs = "(parsed.finish IS NOT NULL AND parsed.unit IS NOT NULL)::INTEGER"
    values = (*MILEAGE_VALUES, "km_since", "engine_since")
    return judge(Parsed(table, cells, values, "unit, finish", ("unit_doubt",), signs, dates.order))


def _with_periods(cells: Cells) -> Cells:
    """With the month and the year that the title, the sheet or the file names."""
    cells = with_whole_dates(
        cells,
        ("period",),
        lambda one: one.by_days or one.says("day") or "date" in concepts_in(one.header("period")),
    )
    has_period = cells.per_table(lambda table: "period" in table.columns)
    cells = cells.rewritten(
        {
            "period": f"if({has_period}, period, coalesce(period, said_month))",
            "year": "coalesce(year, said_year)",
        }
    )
    periods = [one for one in cells.distinct("if(wanted, period, NULL)") if one.strip()]
    months = [(1, None) if one.strip().isdecimal() and len(one) < 3 else read_month(one) for one in periods]
    if months and not cells.distinct("year") and all(month and not month[1] for month in months):
        return cells.rewritten({"year": f"'{ask_for_year(cells, cells.tables[0])}'"})
    return cells


def _dates(stage: Stage, cells: Cells, dates: Moments) -> str:
    """SQL for `month` where the period is one, and else for its `moment` and its `last_day`."""

    def month(text: str, year: str) -> str | None:
        number, own_year = (
            (int(text), None) if text.strip() in map(str, range(1, 13)) else read_month(text) or (0, 0)
        )
        its_year = own_year or (int(year) if year.strip().isdecimal() and 1930 <= int(year) < 2200 else None)
        return f"{its_year}-{number:02d}-01" if number and its_year else None

    spellings = stage.rows(
        f"SELECT DISTINCT period, coalesce(year, '') FROM {cells} WHERE period IS NOT NULL"
    )
    months = stage.lookup(
        ((*one, month(*one)) for one in spellings), text="VARCHAR", year_text="VARCHAR", first="DATE"
    )
    period, end = dates.columns["period"], dates.columns["period_end"]
    return f"""(SELECT first::TIMESTAMP FROM {months}
        WHERE text = cells.period AND year_text = coalesce(cells.year, '')) AS month,
        {period.timestamp()} AS moment, {period.seconds} IS NULL AS coarse, {end.timestamp()} AS last_day"""


def _with_spans(rows: str) -> str:
    """Each row as a period, from `since` to `until`, and as the moment that a meter was read."""
    return f"""(
        WITH file AS (
            SELECT bool_and(day(moment) = 1) OR bool_and(moment::DATE = last_day(moment)) AS monthly
            FROM {rows} WHERE unit IS NOT NULL),
        ended AS (
            SELECT *, coalesce(month, if(monthly AND last_day IS NULL, date_trunc('month', moment),
                NULL)) AS whole_month,
                coalesce(whole_month + INTERVAL 1 MONTH,
                    date_trunc('day', coalesce(last_day, moment)) + INTERVAL 1 DAY) AS until
            FROM {rows}, file)
        SELECT *, coalesce(whole_month, if(last_day IS NULL, NULL, moment),
                -- A day that a list of days leaves out had no run.
                max(until) OVER (PARTITION BY series, unit, section ORDER BY until
                    RANGE BETWEEN UNBOUNDED PRECEDING AND INTERVAL 1 SECOND PRECEDING),
                until - INTERVAL 1 DAY) AS since,
            if(month IS NULL AND last_day IS NULL AND NOT (coarse AND moment::DATE = last_day(moment)), moment, until)
                AS read_at
        FROM ended)"""


def _meaning(cells: Cells, spans: str, column: str, most_a_day: int) -> str:
    """A header may say "for the month", or "since the year began". If not, the figures show it.

    A running total grows with the count of months, and readings are too large for a period, or only ever rise.
    """
    headers = [concepts_in(table.header(column)) for table in cells.tables if column in table.columns]
    is_running = any("running" in one for one in headers)
    if not headers or (not is_running and any(one & {"month", "days"} for one in headers)):
        return "periods"
    [(too_large, steps, rising, rising_into_january, like_a_total, months)] = cells.stage.rows(f"""
        WITH steps AS (
            SELECT *, {column} - lag({column}) OVER unit AS step, year(since) > lag(year(since)) OVER unit AS new_year
            FROM {spans} WHERE wanted AND unit IS NOT NULL AND {column} IS NOT NULL
            WINDOW unit AS (PARTITION BY series, unit, section ORDER BY until))
        SELECT avg(({column} > {most_a_day} * epoch(until - since) / 86400)::INTEGER),
            count(step) FILTER (NOT new_year), count(*) FILTER (step > 0 AND NOT new_year), bool_or(step > 0
                AND new_year),
            avg((step * month(since) / {column} BETWEEN 0.75 AND 1.3)::INTEGER)
                FILTER (NOT new_year AND whole_month IS NOT NULL AND {column} > 0) >= 0.7,
            count(DISTINCT whole_month)
        FROM steps""")
    if is_running:
        meaning = "readings" if rising_into_january else "running"
    elif like_a_total and rising >= max(2, 0.9 * steps) and not rising_into_january:
        finding = tr(
            '"{header}" grows from month to month as a running total does.',
            header=cells.tables[0].header(column),
        )
        return cells.stage.ask(
            f"meaning of {column}",
            cells.tables[0].place,
            finding,
            _MEANINGS,
            "running" if months > 2 else "periods",
        )
    else:
        meaning = "readings" if (too_large or 0) > 0.5 or rising == steps >= _TELLING_STEPS else "periods"
    cells.stage.notes.append(
        tr(
            "{file} is a mileage sheet. Its figures were read as {meaning}.",
            file=cells.stage.file,
            meaning=_MEANINGS[meaning],
        )
    )
    return meaning


def _checked(spans: str, layout: Layout, of_km: str, of_engine: str) -> str:
    """`km_since` and `engine_since` are when each figure began to count. A reading has none."""
    since = {"periods": "since", "running": "date_trunc('year', since)", "readings": "NULL::TIMESTAMP"}
    return f"""
        SELECT sheet, row, series, series_read, unit, unit_doubt, section, since AS start, until AS finish, read_at,
            km, engine_hours, {since[of_km]} AS km_since, {since[of_engine]} AS engine_since, CASE
                WHEN NOT wanted OR coalesce(km, engine_hours) IS NULL AND NOT bad_run THEN 'filtered'
                WHEN regexp_matches(unit_text, {literal(FOOTER_PATTERN)}) THEN 'filtered'
                WHEN shifted THEN 'shifted'
                WHEN unit IS NULL THEN {unit_fault(layout)}
                WHEN since > TIMESTAMP '{datetime.now():%Y-%m-%d %H:%M}'
                    THEN if(km > 0 OR engine_hours > 0, 'bad-period', 'filtered')
                WHEN (until > since) IS NOT TRUE THEN 'bad-period'
                WHEN bad_run OR km < 0 OR engine_hours < 0 OR km > {MOST_KM_A_DAY} * epoch(until - km_since) / 86400
                    OR engine_hours > epoch(until - engine_since) / 3600 THEN 'bad-run'
            END AS fault
        FROM {spans}"""


def _leave_out_parts(cells: Cells, table: str) -> None:
    """Rows of one period add up, but one that says "of which" is already in the other."""
    parts = f"""(
        SELECT sheet, row, regexp_matches(array_to_string(original, '|'), {literal(OF_WHICH_PATTERN)}) AS is_part
        FROM (FROM {table} WHERE fault IS NULL) AS one JOIN {cells} AS cells USING (sheet, row)
        QUALIFY is_part AND NOT bool_and(is_part) OVER (PARTITION BY one.series, one.unit, one.finish))"""
    if found := cells.find("true", source=parts):
        finding = tr('rows that say "of which" seem to be a part of another row of their unit.')
        if cells.stage.ask("of which", found.place, finding, LEAVE_OUT_OR_READ, "leave-out") == "leave-out":
            cells.stage.connection.execute(
                f"UPDATE {table} SET fault = 'filtered' WHERE (sheet, row) IN (SELECT (sheet, row) FROM {parts})"
            )


def _legs(table: str, column: str, meaning: str) -> str:
    sound = f"{table} WHERE fault IS NULL AND {column} IS NOT NULL"
    if meaning == "periods":
        return f"(SELECT *, {column} AS run, epoch(finish - start) / 86400 AS days FROM {sound})"
    year = ", year(start)" * (meaning == "running")
    return f"""(
        SELECT *, {column} - lag({column}) OVER meter AS run, epoch(read_at - lag(read_at) OVER meter) / 86400 AS days
        FROM {sound} WINDOW meter AS (PARTITION BY series, unit, section{year} ORDER BY read_at))"""


def stored_entries(kept: str) -> str:
    """SQL for the rows as the store keeps them. Distance and engine hours may each be of either sort."""
    entries = (
        f"""SELECT sheet, row, series_read, series, unit, section, {since} AS start,
            if({since} IS NULL, read_at, finish) AS finish, {column} FROM {kept} WHERE {column} IS NOT NULL"""
        for column, since in (("km", "km_since"), ("engine_hours", "engine_since"))
    )
    return f"({' UNION ALL BY NAME '.join(entries)})"
