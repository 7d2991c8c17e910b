"""A fleet register's tables to clean entries."""

import re
from collections.abc import Sequence

from rolling_stock.intake.columns.cells import Cells, has_error, plain_text, select_cells
from rolling_stock.intake.forms.last_repairs import last_repairs_form, parse_last_repairs
from rolling_stock.intake.forms.verdicts import Parsed, Reading, judge
from rolling_stock.intake.identity.known import Known
from rolling_stock.intake.identity.units import identify_units, unit_fault
from rolling_stock.intake.mapping import Layout
from rolling_stock.intake.shape.table import Table
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.intake.text.dates import read_month
from rolling_stock.intake.text.vocabulary import FOOTER_PATTERN
from rolling_stock.intake.values.blanks import with_blanks_filled
from rolling_stock.intake.values.dates import parse_moments
from rolling_stock.intake.values.swapped_dates import mend_swapped
from rolling_stock.language.sql_text import literal
from rolling_stock.language.text import tr

_WRITTEN_OFF = (
    r"(?i)списан|виключен|исключен|продан|ут[иі]л[іи]з|(?:по|роз|раз)р[іе]зан|на \S*брухт|(?:в|на) металл?олом"
    r"|знищен|уничтожен|вибув|выбыл|withdrawn|retired|scrapped|for scrap|written off|sold|(?:cut|broken) up"
    r"|disposed|destroyed|condemned|decommissioned"
)
_OUT_OF_USE = (
    rf"{_WRITTEN_OFF}|запас|резерв|консерв|зберіган|хранен|оренд|аренд|передан|відставл|отставл|не ?експл|не ?экспл"
    r"|stor(?:ed|age)|reserve|leased|out of (?:use|service)|inactive"
)
_A_DAY = re.compile(r"\d\d?[./]\d\d?[./]\d{2,4}|\d{4}-\d\d-\d\d")
_A_YEAR = re.compile(r"(?:(?:\d\d? )?(?P<word>[^\W\d]+) |\d\d[./])?(?P<year>(?:19|20)\d\d)")
_NO_UNIT = FOOTER_PATTERN + r"|^\D*[A-Za-zÀ-ӿ]{5}\D*$"
REGISTER_VALUES = ("series", "unit", "in_service", "withdrawn", "built", "depot", "strategy", "last_repairs")


def read_register(stage: Stage, tables: Sequence[Table], layout: Layout, known: Known) -> Reading:
    form, kinds = last_repairs_form(tables, known.catalog)
    cells = _with_states(with_blanks_filled(select_cells(stage, tables, form, layout)))
    units = identify_units(cells, known, "regexp_matches(unit, '[0-9]')")
    cells = units.cells
    fields = [
        field for field in form.fields if field.startswith(("in_service", "withdrawn", "built", "last_date"))
    ]
    dates = mend_swapped(cells, parse_moments(cells, fields, periods=True))
    in_service, withdrawn, built = (dates.columns[field] for field in ("in_service", "withdrawn", "built"))
    last = parse_last_repairs(cells, kinds, dates)
    values = ", ".join(REGISTER_VALUES)
    table = stage.table(f"""
        WITH read AS (
            SELECT sheet, row, wanted AND NOT {_out_of_use(cells)} AS wanted, shifted,
                units.series, units.series_read, units.unit, units.doubt AS unit_doubt,
                {in_service.timestamp()} AS in_service, {withdrawn.timestamp()} AS withdrawn,
                {built.timestamp()} AS built, {plain_text("cells.depot")} AS depot,
                regexp_replace({plain_text("cells.strategy")}, '^([0-9]+)[.,]0$', '\\1') AS strategy,
                {in_service.unreadable} OR {withdrawn.unreadable} AS bad_date,
                CASE WHEN {built.unreadable} THEN 'bad-built' END AS built_doubt,
                CASE WHEN {has_error("series", "depot", "strategy")} THEN 'error-cell' END AS error_doubt,
                {last.value} AS last_repairs, CASE WHEN {last.unreadable} THEN 'bad-last-repair' END AS last_doubt,
                cells.unit AS unit_text
            FROM {cells} AS cells {units.join} {dates.joins} {last.joins}),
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
    return judge(Parsed(table, cells, REGISTER_VALUES, "unit", doubts, signs, dates.order))


def _with_states(cells: Cells) -> Cells:
    """A state or a remark may say that the unit is written off, and when."""
    if not cells.has("state", "remark"):
        return cells
    state = f"if(regexp_matches(remark, {literal(_WRITTEN_OFF)}), remark, state)"
    dated = ((text, _date_in(text)) for text in cells.distinct(state) if re.search(_WRITTEN_OFF, text))
    days = cells.stage.lookup(dated, text="VARCHAR", day="VARCHAR")
    # Free words may as well be of a part: "destroyed by fire in 2022, cab renewed".
    by_remark = f"withdrawn IS NULL AND remark IN (SELECT text FROM {days} WHERE day IS NOT NULL)"
    if found := cells.find(f"wanted AND {by_remark}", "unit", "remark"):
        finding = tr(
            'the remark "{remark}" seems to withdraw unit {unit}. Units like it: {count:,d}.',
            remark=found.first[1][:60],
            unit=found.first[0],
            count=found.count,
        )
        readings = {"withdrawn": tr("They are withdrawn from that date"), "read": tr("They are in service")}
        if cells.stage.ask("withdrawn by a remark", found.place, finding, readings, "withdrawn") == "read":
            state = f"if({by_remark}, NULL, {state})"
    day = f"(SELECT day FROM {days} WHERE text = {state})"
    return cells.rewritten({"state": state, "withdrawn": f"coalesce(withdrawn, {day})"})


def _date_in(text: str) -> str | None:
    if day := _A_DAY.search(text):
        return day[0]
    found = _A_YEAR.search(text)
    return found and (found["year"] if found["word"] and not read_month(found["word"]) else found[0])


def _out_of_use(cells: Cells) -> str:
    """SQL for the rows to leave out. With no date, the register cannot say since when a unit has not worked."""
    is_out = f"(regexp_matches(cells.state, {literal(_OUT_OF_USE)}) AND cells.withdrawn IS NULL) IS TRUE"
    if not (
        cells.has("state", "remark")
        and (found := cells.find(f"wanted AND {is_out}", "sheet", "unit", "state"))
    ):
        return "false"
    table = cells.table(found.first[0])
    finding = tr(
        'the column "{header}" calls unit {unit} "{state}", and gives no date. Units like it: {count:,d}. Best give '
        "the date of withdrawal, or a row of storage in the log.",
        header=table.header("state") or table.header("remark"),
        unit=found.first[1],
        state=found.first[2][:40],
        count=found.count,
    )
    readings = {"leave-out": tr("Leave them out"), "read": tr("They are in service")}
    return (
        f"({is_out})"
        if cells.stage.ask("units out of use", found.place, finding, readings, "leave-out") == "leave-out"
        else "false"
    )
