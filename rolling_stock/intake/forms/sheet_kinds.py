"""Which of a file's sheets are a log, a register or mileage, told by their content."""

from collections.abc import Callable, Sequence

from rolling_stock.domain.imports import Role
from rolling_stock.domain.series import Catalog
from rolling_stock.intake.columns.header_rows import Table, best_table, has_headers
from rolling_stock.intake.columns.recognising import recognise
from rolling_stock.intake.columns.rules import FLEET, FORMS, LOG, MILEAGE
from rolling_stock.intake.columns.tables import find_tables
from rolling_stock.intake.forms.log import read_log
from rolling_stock.intake.forms.mileage import read_mileage
from rolling_stock.intake.forms.mileage_tables import is_mileage
from rolling_stock.intake.forms.register import read_register
from rolling_stock.intake.forms.verdicts import Reading
from rolling_stock.intake.identity.roster import Roster
from rolling_stock.intake.mapping import Layout, MappingFile
from rolling_stock.intake.staging.grid import Grid, head
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.intake.text.vocabulary import concepts_in

READERS: dict[Role, Callable[[Stage, Sequence[Table], Layout, Catalog, Roster], Reading]] = {
    "log": read_log,
    "fleet": read_register,
    "mileage": read_mileage,
}
# A table with one of these is about repairs, even if it lacks a column that a log needs.
_OF_REPAIRS = {"kind", "component", "fault", "cost", "downtime_hours", "id"}


def sort_sheets(stage: Stage, grids: Sequence[Grid], mapping: MappingFile) -> dict[Role, list[Grid]]:
    """The register first, since it tells the series. What is nothing else is left for the log to judge."""
    found: dict[Role, list[Grid]] = {"fleet": [], "log": [], "mileage": []}
    for grid in grids:
        found["log" if grid.hidden else _role(stage, grid, mapping)].append(grid)
    return {role: sheets for role, sheets in found.items() if sheets} or {"log": []}


def tables_of(stage: Stage, grids: Sequence[Grid], role: Role, layout: Layout) -> list[Table]:
    if role != "fleet":
        return find_tables(stage, grids, FORMS[role], layout)
    heads = (best_table(head(stage, grid), grid, FLEET, layout) for grid in grids if not grid.hidden)
    dated = any(table and {"unit", "in_service"} <= table.columns.keys() for table in heads)

    def is_register(table: Table) -> bool:
        as_log = recognise(LOG, table.headers, table.samples, {})
        return "in_service" in table.columns or not (dated or {"start", "kind"} <= as_log.keys())

    return find_tables(stage, grids, FLEET, layout, is_register)


def _role(stage: Stage, grid: Grid, mapping: MappingFile) -> Role:
    rows, layout = head(stage, grid), mapping.layout("log", stage.file)
    for role in READERS:
        part = mapping.part(role, stage.file)
        if part and (has_headers(rows, part.headers) if part.headers else role != "log"):
            return role
    log = best_table(rows, grid, LOG, layout)
    if log is None or _OF_REPAIRS & log.columns.keys():
        return "log"
    is_log = set(LOG.required) <= {*log.columns, *layout.constants}
    mileage = best_table(rows, grid, MILEAGE, mapping.layout("mileage", stage.file))
    if (
        mileage
        and not is_log
        and is_mileage(stage.file, mileage)
        and ("end" not in log.columns or "km" in mileage.columns)
    ):
        return "mileage"
    fleet = best_table(rows, grid, FLEET, mapping.layout("fleet", stage.file))
    named = (
        concepts_in(fleet.header("in_service")) | concepts_in(fleet.header("built")) if fleet else frozenset()
    )
    return (
        "fleet"
        if fleet and "unit" in fleet.columns and named & {"service", "built"} and not is_log
        else "log"
    )
