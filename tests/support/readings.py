"""One file as intake understands it, with no store."""

from dataclasses import dataclass

import duckdb

from rolling_stock.intake.files.formats import stage_file
from rolling_stock.intake.forms.sheet_kinds import READERS, choose_tables, sort_tables
from rolling_stock.intake.forms.verdicts import Reading
from rolling_stock.intake.identity.known import Known
from rolling_stock.intake.mapping import read_mapping
from rolling_stock.intake.staging.doubts import warnings_of
from rolling_stock.intake.staging.stage import OFFLINE, open_stage
from support.logs import registry, said, write


@dataclass
class Understood:
    reading: Reading
    kept: list[dict]
    problems: list[tuple[int, str]]
    notes: str
    warnings: str
    doubts: list

    def __getitem__(self, name):
        return [row[name] for row in self.kept]


def understand(path, mapping="", *, register=False, readers=()):
    role, mapping = "fleet" if register else "log", read_mapping(write("mapping.toml", mapping))
    layout, catalog = mapping.layout(role, path.name), registry().catalog
    with duckdb.connect(config={"threads": 1}) as connection, open_stage(connection, path.name) as stage:
        connection.execute(OFFLINE)
        stage.answers = mapping.answers_for(path.name)
        flat = sort_tables(stage, stage_file(stage, path, layout.hints, readers), mapping, catalog, role)[
            role
        ]
        reading = READERS[role](
            stage, choose_tables(stage, flat, role, layout, catalog), layout, Known(catalog)
        )
        kept = [row for (row,) in stage.rows(f"SELECT one FROM {reading.kept} AS one ORDER BY sheet, row")]
        assert reading.rows == len(kept) + reading.filtered + reading.repeats + reading.set_aside
        problems = stage.rows(f"SELECT row, code FROM {reading.problems} ORDER BY ALL")
        return Understood(
            reading, kept, problems, said(stage.notes), said(warnings_of(stage.doubts)), stage.doubts
        )
