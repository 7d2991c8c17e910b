"""A fleet register's tables to clean entries."""

from collections.abc import Sequence

from rolling_stock.domain.series import Catalog
from rolling_stock.intake.columns.cells import has_error, plain_text, select_cells
from rolling_stock.intake.columns.header_rows import Table
from rolling_stock.intake.forms.last_repairs import parse_last_repairs, with_last_repairs
from rolling_stock.intake.forms.verdicts import Parsed, Reading, judge
from rolling_stock.intake.identity.roster import Roster
from rolling_stock.intake.identity.units import parse_units, unit_fault
from rolling_stock.intake.mapping import Layout
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.intake.text.vocabulary import FOOTER_PATTERN
from rolling_stock.intake.values.dates import parse_moments
from rolling_stock.intake.values.swapped_dates import mend_swapped
from rolling_stock.language.sql_text import literal

_NO_UNIT = FOOTER_PATTERN + r"|^\D*\pL{5}\D*$"
REGISTER_VALUES = ("series", "unit", "in_service", "withdrawn", "built", "depot", "strategy", "last_repairs")


def read_register(
    stage: Stage, tables: Sequence[Table], layout: Layout, catalog: Catalog, roster: Roster
) -> Reading:
    form, tables, kinds = with_last_repairs(tables, catalog)
    cells = select_cells(stage, tables, form, layout)
    fields = [
        field for field in form.fields if field.startswith(("in_service", "withdrawn", "built", "last_date"))
    ]
    dates = parse_moments(stage, cells, fields, layout.date_order, periods=True)
    dates = mend_swapped(stage, cells, dates, tables, form, layout)
    in_service, withdrawn, built = (dates.columns[field] for field in ("in_service", "withdrawn", "built"))
    last = parse_last_repairs(stage, cells, tables, layout, kinds, dates)
    values = ", ".join(REGISTER_VALUES)
    table = stage.table(f"""
        WITH read AS (
            SELECT sheet, row, wanted, shifted, units.series, units.series_read, units.unit, units.doubt AS unit_doubt,
                {in_service.timestamp()} AS in_service, {withdrawn.timestamp()} AS withdrawn,
                {built.timestamp()} AS built, {plain_text("cells.depot")} AS depot,
                regexp_replace({plain_text("cells.strategy")}, '^([0-9]+)[.,]0$', '\\1') AS strategy,
                {in_service.unreadable} OR {withdrawn.unreadable} AS bad_date,
                CASE WHEN {built.unreadable} THEN 'bad-built' END AS built_doubt,
                CASE WHEN {has_error("series", "depot", "strategy")} THEN 'error-cell' END AS error_doubt,
                {last.value} AS last_repairs, CASE WHEN {last.unreadable} THEN 'bad-last-repair' END AS last_doubt,
                cells.unit AS unit_text
            FROM {cells} AS cells {parse_units(stage, cells, tables, layout, catalog, roster)}
                {dates.joins} {last.joins}),
        checked AS (
            SELECT *, CASE
                WHEN NOT wanted THEN 'filtered'
                WHEN shifted THEN 'shifted'
                WHEN unit IS NULL THEN {unit_fault(layout)}
                -- A signature or a total in the unit's column has words, and nothing beside it.
                WHEN coalesce(in_service, built) IS NULL AND regexp_matches(unit, {literal(_NO_UNIT)})
                    THEN 'bad-unit'
                WHEN bad_date THEN 'bad-date'
                WHEN withdrawn < in_service THEN 'withdrawn-early'
            END AS own_fault
            FROM read)
        SELECT sheet, row, series_read, {values}, unit_doubt, built_doubt, error_doubt, last_doubt,
            coalesce(own_fault, CASE
            WHEN ({values}) IS DISTINCT FROM first(({values})) OVER same_day THEN 'listed-twice'
            -- A later row is a transfer if it has another depot, or a return if the unit had left.
            WHEN lag(unit) OVER by_date IS NOT NULL AND in_service IS DISTINCT FROM lag(in_service) OVER by_date
                AND (depot <> lag(depot) OVER by_date OR in_service >= lag(withdrawn) OVER by_date) IS NOT TRUE
            THEN 'listed-twice' END) AS fault
        FROM checked
        WINDOW same_day AS (PARTITION BY series, unit, own_fault, in_service ORDER BY sheet, row),
            by_date AS (PARTITION BY series, unit, own_fault ORDER BY in_service NULLS FIRST, sheet, row)""")
    signs = "coalesce(regexp_matches(cells.in_service, '[0-9]'), false)::INTEGER"
    doubts = ("unit_doubt", "built_doubt", "error_doubt", "last_doubt")
    return judge(
        stage,
        Parsed(table, cells, tables, form, REGISTER_VALUES, "unit", doubts, signs, dates.order),
        layout,
    )
