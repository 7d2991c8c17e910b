"""A fleet register's tables to clean entries."""

from collections.abc import Sequence

from rolling_stock.domain.series import Catalog
from rolling_stock.intake.forms.verdicts import Parsed, Reading, judge
from rolling_stock.intake.layout.cells import has_error, plain_text, select_cells
from rolling_stock.intake.layout.header_rows import Table
from rolling_stock.intake.layout.headers import FLEET
from rolling_stock.intake.layout.mapping import Layout
from rolling_stock.intake.layout.vocabulary import FOOTER_PATTERN
from rolling_stock.intake.staging.stage import Stage, literal
from rolling_stock.intake.values.date_columns import parse_moments
from rolling_stock.intake.values.swapped_dates import mend_swapped
from rolling_stock.intake.values.unit_columns import parse_units, unit_fault
from rolling_stock.intake.values.unit_text import Roster

_NO_UNIT = FOOTER_PATTERN + r"|^\D*\pL{5}\D*$"
REGISTER_VALUES = ("series", "unit", "in_service", "withdrawn", "built", "depot", "strategy")


def read_register(
    stage: Stage, tables: Sequence[Table], layout: Layout, catalog: Catalog, roster: Roster
) -> Reading:
    cells = select_cells(stage, tables, FLEET, layout)
    dates = parse_moments(stage, cells, ("in_service", "withdrawn", "built"), layout.date_order, periods=True)
    dates = mend_swapped(stage, cells, dates, tables, FLEET, layout)
    in_service, withdrawn, built = dates.columns.values()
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
                cells.unit AS unit_text
            FROM {cells} AS cells {parse_units(stage, cells, tables, catalog, roster)} {dates.joins}),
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
        SELECT sheet, row, series_read, {values}, unit_doubt, built_doubt, error_doubt, coalesce(own_fault, CASE
            WHEN ({values}) IS DISTINCT FROM
                first(({values})) OVER (PARTITION BY series, unit, own_fault ORDER BY sheet, row)
            THEN 'listed-twice' END) AS fault
        FROM checked""")
    signs = "coalesce(regexp_matches(cells.in_service, '[0-9]'), false)::INTEGER"
    doubts = ("unit_doubt", "built_doubt", "error_doubt")
    return judge(
        stage,
        Parsed(table, cells, tables, FLEET, REGISTER_VALUES, "unit", doubts, signs, dates.order),
        layout,
    )
