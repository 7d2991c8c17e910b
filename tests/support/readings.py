"""One file as intake understands it, with no store."""

from dataclasses import dataclass

import duckdb

from rolling_stock.intake.columns.rules import FLEET, LOG
from rolling_stock.intake.columns.tables import find_tables
from rolling_stock.intake.files.formats import stage_file
from rolling_stock.intake.forms.log import read_log
from rolling_stock.intake.forms.register import read_register
from rolling_stock.intake.forms.verdicts import Reading
from rolling_stock.intake.identity.roster import Roster
from rolling_stock.intake.mapping import read_mapping
from rolling_stock.intake.staging.stage import OFFLINE, open_stage
from support.logs import registry, said, write


@dataclass
class Understood:
    reading: Reading
    kept: list[dict]
    problems: list[tuple[int, str]]
    notes: str
    warnings: str

    def __getitem__(self, name):
        return [row[name] for row in self.kept]


def understand(path, mapping="", *, register=False, readers=()):
    layout = read_mapping(write("mapping.toml", mapping)).layout("fleet" if register else "log", path.name)
    form, read = (FLEET, read_register) if register else (LOG, read_log)
    catalog = registry().catalog
    with duckdb.connect() as connection, open_stage(connection, path.name) as stage:
        connection.execute(OFFLINE)
        tables = find_tables(stage, stage_file(stage, path, layout.hints, readers), form, layout)
        reading = read(stage, tables, layout, catalog, Roster(catalog, []))
        kept = [row for (row,) in stage.rows(f"SELECT one FROM {reading.kept} AS one ORDER BY sheet, row")]
        assert reading.rows == len(kept) + reading.filtered + reading.repeats + reading.set_aside
        problems = stage.rows(f"SELECT row, code FROM {reading.problems} ORDER BY ALL")
        return Understood(reading, kept, problems, said(stage.notes), said(stage.warnings))
