"""How often the month's verdict on planned work is right: python benchmarks/planned_work.py [FIRST_SEED [DEPOTS]]

Seeds below 100 are for tuning. The default ones are for measuring only.
"""

import sys
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

from rolling_stock import ingest
from rolling_stock.analysis import Analysis
from rolling_stock.plugin_api import Finding
from rolling_stock.plugin_api.registry import load_registry
from rolling_stock.report.sections.planned_work import fleet_work
from rolling_stock.simulation import simulate
from rolling_stock.simulation.planted import Planted
from rolling_stock.store import open_store

UNITS, YEARS, MONTHS = 60, 3, 12
REGISTRY = load_registry()
TRIALS = {
    "To the letter, no failures": Planted(punctual=True, failures=False),
    "To the letter, with failures": Planted(punctual=True),
    "With scatter, no failures": Planted(overrun=1, failures=False),
    "With scatter and failures": Planted(overrun=1),
    "TO-3 at 1.5 norms, the rest to the letter": Planted(punctual=True, slow_kind="TO-3", slow_factor=1.5),
    "TO-3 at 1.5 norms, with scatter": Planted(overrun=1, slow_kind="TO-3", slow_factor=1.5),
}


def tally(planted: Planted, seed: int) -> Counter[str]:
    model, counts = REGISTRY.models["ktu-schedule"], Counter[str]()
    with TemporaryDirectory() as scratch:
        truth = simulate(UNITS, YEARS, seed, Path(scratch), REGISTRY.catalog, planted=planted)
        db = Path(scratch) / "depot.duckdb"
        ingest(truth.log, fleet=truth.fleet, db=db)
        with open_store(db, write=False) as store:
            store.connection.execute("SET threads = 1")
            for back in range(MONTHS):
                analysis = Analysis(store.connection, REGISTRY.catalog, truth.last_month.shifted(-back))
                outcome = model.estimate(analysis, model.options())
                work = fleet_work(outcome.norms)
                cause = str(work.main_cause[0]) if work and work.main_cause else ""
                counts["met"] += bool(work and work.verdict == "met")
                counts["missed for a long TO-3"] += "“Longer than the norm”, TO-3" in cause
                counts["with an action"] += any(
                    isinstance(block, Finding) and block.level == "action" for block in outcome.blocks
                )
    return counts


def main(first_seed: int = 1000, depots: int = 5) -> None:
    print(f"{UNITS} units over {YEARS} years; the last {MONTHS} months of {depots} depots a trial")
    for index, (name, planted) in enumerate(TRIALS.items()):
        total = Counter[str]()
        for depot in range(depots):
            total.update(tally(planted, first_seed + index * depots + depot))
        shares = ", ".join(f"{key} {count}" for key, count in total.items())
        print(f"{name}: of {depots * MONTHS} months, {shares}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
