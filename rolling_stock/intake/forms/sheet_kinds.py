"""Which of a file's tables are a log, a register or mileage, told by their content."""

from collections.abc import Callable, Sequence

from rolling_stock.domain.imports import Role
from rolling_stock.domain.series import Catalog
from rolling_stock.intake.columns.choosing import gives, with_fields
from rolling_stock.intake.columns.rules import FLEET, FORMS, LOG, MILEAGE
from rolling_stock.intake.columns.tables import TableChooser
from rolling_stock.intake.forms.log import read_log
from rolling_stock.intake.forms.mileage import MEASURES, read_mileage
from rolling_stock.intake.forms.register import read_register
from rolling_stock.intake.forms.verdicts import Reading
from rolling_stock.intake.identity.known import Known
from rolling_stock.intake.mapping import Layout, MappingFile
from rolling_stock.intake.shape.flattening import Flattener
from rolling_stock.intake.shape.headers import has_headers
from rolling_stock.intake.shape.table import Table
from rolling_stock.intake.staging.grid import Grid, head
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.intake.text.labels import is_kind
from rolling_stock.intake.text.vocabulary import concepts_in

READERS: dict[Role, Callable[[Stage, Sequence[Table], Layout, Known], Reading]] = {
    "log": read_log,
    "fleet": read_register,
    "mileage": read_mileage,
}
# A table with one of these is about repairs, even if it lacks a column that a log needs.
_OF_REPAIRS = {"kind", "component", "fault", "cost", "downtime_hours", "id"}


def sort_tables(
    stage: Stage, grids: Sequence[Grid], mapping: MappingFile, catalog: Catalog, only: Role | None = None
) -> dict[Role, list[Table]]:
    """The register first, since it tells the series. What is nothing else is left for the log to judge."""
    layouts = {role: mapping.layout(role, stage.file) for role in ([only] if only else READERS)}
    flattener = Flattener(stage, catalog, list(layouts.values()), turns_grids=only != "fleet")
    found: dict[Role, list[Table]] = {"fleet": [], "log": [], "mileage": []}
    for grid in grids:
        # The mapping may give each kind of table its own row of headers.
        tries = [
            [(only or _role(stage, table, mapping, catalog), table) for table in flattener.tables(grid, row)]
            for row in dict.fromkeys(layout.header_row for layout in layouts.values())
        ]
        rows = dict.fromkeys(layout.header_row for layout in layouts.values())
        fitting = (
            tables
            for row, tables in zip(rows, tries, strict=True)
            if any(role != "log" and layouts[role].header_row == row for role, _ in tables)
        )
        for role, table in next(fitting, tries[0]):
            found[role].append(table)
    return {role: tables for role, tables in found.items() if tables} or {only or "log": []}


def choose_tables(
    stage: Stage, flat: Sequence[Table], role: Role, layout: Layout, catalog: Catalog
) -> list[Table]:
    stage.section = FORMS[role].section
    if role != "fleet":
        return TableChooser(stage, FORMS[role], layout, catalog).choose(flat)
    shown = (with_fields(table, FLEET, layout, catalog) for table in flat if not table.grid.hidden)
    dated = any({"unit", "in_service"} <= table.columns.keys() for table in shown)

    def is_register(table: Table) -> bool:
        as_log = with_fields(table, LOG, Layout(), catalog)
        return "in_service" in table.columns or not (dated or {"start", "kind"} <= as_log.columns.keys())

    return TableChooser(stage, FLEET, layout, catalog, is_register).choose(flat)


def _role(stage: Stage, table: Table, mapping: MappingFile, catalog: Catalog) -> Role:
    if table.grid.hidden:
        return "log"
    for role in READERS:
        part = mapping.part(role, stage.file)
        if part and (has_headers(head(stage, table.grid), part.headers) if part.headers else role != "log"):
            return role
    layouts = {role: mapping.layout(role, stage.file) for role in READERS}
    log = with_fields(table, LOG, layouts["log"], catalog)
    of_repairs = _OF_REPAIRS & log.columns.keys()
    # A mileage sheet has kinds of work too, such as shunting, but none of repair.
    if "kind" in of_repairs and not any(is_kind(one, catalog) for one in log.samples[log.columns["kind"]]):
        of_repairs.remove("kind")
    if of_repairs or all(gives(log, layouts["log"], name) for name in LOG.required):
        return "log"
    mileage = with_fields(table, MILEAGE, layouts["mileage"], catalog)
    is_dated = gives(mileage, layouts["mileage"], "period") or mileage.says("month")
    is_measured = mileage.columns.keys() & MEASURES and ("end" not in log.columns or "km" in mileage.columns)
    if gives(mileage, layouts["mileage"], "unit") and is_dated and is_measured:
        return "mileage"
    if "kind" in log.columns:
        return "log"
    fleet = with_fields(table, FLEET, layouts["fleet"], catalog)
    named = concepts_in(f"{fleet.header('in_service')} {fleet.header('built')}") & {"service", "built"}
    is_titled = "in_service" in fleet.columns and "fleet" in concepts_in(f"{table.title} {table.grid.sheet}")
    return "fleet" if "unit" in fleet.columns and (named or is_titled) else "log"
