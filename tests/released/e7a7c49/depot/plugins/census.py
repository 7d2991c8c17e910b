"""A model and a reader written for release e7a7c49."""

import math
from dataclasses import dataclass

from rolling_stock.plugin_api import (
    BarChart,
    Bars,
    Column,
    ContourChart,
    Figure,
    Finding,
    Heading,
    Line,
    LineChart,
    Model,
    NoData,
    Outcome,
    Parameters,
    Reader,
    Sheet,
    StateDiagram,
    Table,
    hookimpl,
    tr,
    trn,
)

TABLES = ("units", "events", "spans", "unit_months", "component_months")
GROUPINGS = ("fleet", "series", "depot", "unit", "component")


class Options(Parameters):
    run_hours: float = 720


class Params(Options):
    mtbf_hours: float = 2000


@dataclass(frozen=True)
class Result:
    probability: float
    columns: dict


class TableCensus(Model):
    name = "table-census"
    title = tr("Census of tables")
    params = Params
    options = Options

    def calculate(self, params, catalog):
        result = Result(math.exp(-params.run_hours / params.mtbf_hours), {})
        return Outcome(result, list(blocks(result)))

    def estimate(self, analysis, options):
        if not analysis.has_durations:
            raise NoData(tr("The log has no ends."))
        frames = {f"table {name}": analysis.query(f"SELECT * FROM {name} LIMIT ?", [1]) for name in TABLES}
        frames |= {f"indicators {by}": analysis.indicators(by, months=12) for by in GROUPINGS}
        frames |= {f"monthly_indicators {by}": analysis.monthly_indicators(by, 2) for by in GROUPINGS}
        frames["intensity_by_age"] = analysis.intensity_by_age()
        assert analysis.first_month <= analysis.since(12) <= analysis.month and "VL60" in analysis.catalog
        mtbf_hours = analysis.indicators("fleet", months=None)["mtbf_hours"].item()
        result = Result(math.exp(-options.run_hours / mtbf_hours), {k: list(v) for k, v in frames.items()})
        return Outcome(result, list(blocks(result)))


def blocks(result):
    yield Heading(trn("{count} table", "{count} tables", len(TABLES)))
    yield Finding("Count the tables.", "action", hours_at_stake=1e6, money_at_stake=1)
    yield Figure("Chance", result.probability, ".1%", origin="measured", interval=(0, 1), note="At most.")
    yield Table("Tables", [Column("Name"), Column("Size", ",d", "norm")], [("units", 1)], note="", limit=5)
    yield LineChart("Line", [Line("a", [1, 2], [1, 2], style="steps", low=[0, 1], high=[2, 3])], x_label="x")
    yield BarChart("Bars", ["a"], [Bars("b", [1])], value_label="v", format=".1f")
    yield ContourChart("Contour", [1, 2], [1, 2], [[1, 2], [3, 4]])
    yield StateDiagram("States", ["a", "b"], [(0, 1)])


@hookimpl
def register_models():
    return [TableCensus()]


@hookimpl
def register_readers():
    def read(path):
        yield Sheet([line.split("~") for line in path.read_text(encoding="utf-8").splitlines()], "log")

    return [Reader("tildes", (".tilde",), read)]
