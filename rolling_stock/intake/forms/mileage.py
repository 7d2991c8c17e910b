"""A mileage sheet's tables to clean entries.

An entry with a `start` is what was run from then until its `finish`. One without is a meter's reading then.
"""

from collections.abc import Sequence
from datetime import datetime

from rolling_stock.domain.records import MOST_KM_A_DAY
from rolling_stock.domain.series import Catalog
from rolling_stock.intake.columns.cells import select_cells
from rolling_stock.intake.columns.header_rows import Table
from rolling_stock.intake.columns.rules import MILEAGE
from rolling_stock.intake.forms.mileage_tables import MEASURES, by_period
from rolling_stock.intake.forms.verdicts import Parsed, Reading, judge
from rolling_stock.intake.identity.roster import Roster
from rolling_stock.intake.identity.units import parse_section, parse_units, unit_fault
from rolling_stock.intake.mapping import Layout
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.intake.text.dates import read_month
from rolling_stock.intake.text.vocabulary import FOOTER_PATTERN, concepts_in
from rolling_stock.intake.values.dates import Moments, parse_moments
from rolling_stock.intake.values.numbers import NumberReader
from rolling_stock.language.sql_text import literal
from rolling_stock.language.text import tr

MILEAGE_VALUES = ("series", "unit", "section", "start", "finish", "km", "engine_hours")
# One rise in two is chance, so this many in a row are not.
_TELLING_STEPS = 10


def read_mileage(
    stage: Stage, tables: Sequence[Table], layout: Layout, catalog: Catalog, roster: Roster
) -> Reading:
    tables = [one for table in tables for one in by_period(stage.file, table)]
    cells = select_cells(stage, tables, MILEAGE, layout)
    dates = parse_moments(stage, cells, ("period", "period_end"), layout.date_order)
    reader = NumberReader.of(stage, cells, tables, MEASURES, layout)
    km, odometer, engine = map(reader.as_headed, MEASURES)
    # Beside a period's run, the odometer says nothing more.
    has_run = any("km" in table.columns for table in tables)
    distance = km if has_run else odometer
    rows = stage.table(f"""
        SELECT sheet, row, wanted, shifted, units.series, units.series_read, units.unit, units.doubt AS unit_doubt,
            cells.unit AS unit_text, {parse_section(stage, cells, tables)} AS section, {_dates(stage, cells, dates)},
            {distance.value} AS km, {engine.value} AS engine_hours, {distance.unreadable}
                OR {engine.unreadable} AS bad_run
        FROM {cells} AS cells {parse_units(stage, cells, tables, layout, catalog, roster)} {dates.joins}
            {distance.joins} {engine.joins}""")
    spans = _with_spans(rows)
    km_read = not has_run or _are_readings(stage, spans, tables, "km", MOST_KM_A_DAY)
    engine_read = _are_readings(stage, spans, tables, "engine_hours", 24)
    table = stage.table(_checked(spans, layout, km_read=km_read, engine_read=engine_read))
    signs = "(parsed.finish IS NOT NULL AND parsed.unit IS NOT NULL)::INTEGER"
    values = (*MILEAGE_VALUES, "km_read", "engine_read")
    parsed = Parsed(
        table, cells, tables, MILEAGE, values, "unit, finish", ("unit_doubt",), signs, dates.order
    )
    return judge(stage, parsed, layout)


def _dates(stage: Stage, cells: str, dates: Moments) -> str:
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


def _are_readings(stage: Stage, spans: str, tables: Sequence[Table], column: str, most_a_day: int) -> bool:
    """A header may say "for the month". If not, readings are too large for a period, or only ever rise."""
    headers = [table.header(column) for table in tables if column in table.columns]
    if not headers or any(concepts_in(header) & {"month", "days"} for header in headers):
        return False
    [(too_large, steps, rising)] = stage.rows(f"""
        SELECT avg(({column} > {most_a_day} * epoch(until - since) / 86400)::INTEGER), count(step),
            count(*) FILTER (step > 0)
        FROM (SELECT *, {column} - lag({column}) OVER (PARTITION BY series, unit, section ORDER BY until) AS step
              FROM {spans} WHERE unit IS NOT NULL AND {column} IS NOT NULL)""")
    readings = bool((too_large or 0) > 0.5 or rising == steps >= _TELLING_STEPS)
    meaning = tr("a meter's readings") if readings else tr("what was run in each period")
    stage.notes.append(
        tr("{file} is a mileage sheet. Its figures were read as {meaning}.", file=stage.file, meaning=meaning)
    )
    return readings


def _checked(spans: str, layout: Layout, *, km_read: bool, engine_read: bool) -> str:
    days = "(epoch(until - since) / 86400)"
    impossible = "bad_run OR km < 0 OR engine_hours < 0"
    impossible += f" OR km > {MOST_KM_A_DAY} * {days}" * (not km_read) + f" OR engine_hours > 24 * {days}" * (
        not engine_read
    )
    return f"""
        SELECT sheet, row, series, series_read, unit, unit_doubt, section, since AS start, until AS finish, read_at,
            km, engine_hours, {km_read} AS km_read, {engine_read} AS engine_read, CASE
                WHEN NOT wanted OR coalesce(km, engine_hours) IS NULL AND NOT bad_run THEN 'filtered'
                WHEN regexp_matches(unit_text, {literal(FOOTER_PATTERN)}) THEN 'filtered'
                WHEN shifted THEN 'shifted'
                WHEN unit IS NULL THEN {unit_fault(layout)}
                WHEN since > TIMESTAMP '{datetime.now():%Y-%m-%d %H:%M}'
                    THEN if(km > 0 OR engine_hours > 0, 'bad-period', 'filtered')
                WHEN (until > since) IS NOT TRUE THEN 'bad-period'
                WHEN {impossible} THEN 'bad-run'
            END AS fault
        FROM {spans}"""


def stored_entries(kept: str) -> str:
    """SQL for the rows as the store keeps them. Distance and engine hours may each be of either sort."""
    entries = (
        f"""SELECT sheet, row, series_read, series, unit, section, if({read}, NULL, start) AS start,
            if({read}, read_at, finish) AS finish, {column} FROM {kept} WHERE {column} IS NOT NULL"""
        for column, read in (("km", "km_read"), ("engine_hours", "engine_read"))
    )
    return f"({' UNION ALL BY NAME '.join(entries)})"
