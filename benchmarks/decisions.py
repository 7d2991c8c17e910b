"""A seeded study of the report's judgements on simulated depots: units named, changes called, ranges held."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from rolling_stock import ingest
from rolling_stock.analysis import Analysis
from rolling_stock.analysis.diagnosis.changes import changes_since
from rolling_stock.analysis.diagnosis.peers import frequent_failers
from rolling_stock.analysis.diagnosis.repeats import repeat_excess
from rolling_stock.plugin_api.registry import load_registry
from rolling_stock.simulation import simulate
from rolling_stock.store import open_store

DEPOTS, UNITS, YEARS = 60, 120, 5
REGISTRY = load_registry()


@contextmanager
def depot(seed: int, **options: float) -> Iterator[tuple[set[tuple[str, str]], Analysis]]:
    """The planted bad units that are still on the books, and the analysis."""
    with TemporaryDirectory() as scratch:
        truth = simulate(UNITS, YEARS, seed, Path(scratch), REGISTRY.catalog, **options)
        db = Path(scratch) / "depot.duckdb"
        ingest(truth.log, fleet=truth.fleet, db=db)
        with open_store(db, write=False) as store:
            analysis = Analysis(store.connection, REGISTRY.catalog, truth.last_month)
            present = analysis.query(
                "SELECT series, unit FROM units WHERE observed_to = ?", [analysis.month.end]
            )
            planted = {(name, unit) for name, series in truth.series.items() for unit in series.bad_units}
            yield planted & set(present.itertuples(index=False, name=None)), analysis


def named(analysis: Analysis) -> set[tuple[str, str]]:
    return set(frequent_failers(analysis)[["series", "unit"]].itertuples(index=False, name=None))


def main() -> None:
    hits: Counter[str] = Counter()
    trials: Counter[str] = Counter()

    def tally(label: str, hit: float, of: int = 1) -> None:
        hits[label] += hit
        trials[label] += of

    model = REGISTRY.models["failure-forecast"]
    for seed in range(DEPOTS):
        with depot(seed) as (planted, analysis):
            found = named(analysis)
            tally("Planted bad units found", len(found & planted), len(planted))
            tally("Named units that were not planted", len(found - planted), len(found))
            for forecast in model.estimate(analysis, model.options()).result.by_component.values():
                tally("Monthly 90 % ranges that held", forecast.backtest.month_coverage)
                tally("Three-month 90 % ranges that held", forecast.backtest.quarter_coverage)
        with depot(DEPOTS + seed, bad_share=0) as (_, analysis):
            tally("Fleets with no bad unit in which one was named", bool(named(analysis)))
            tally("Fleets wrongly told that repairs come back", repeat_excess(analysis) is not None)
            for key, change in changes_since(analysis, analysis.month.shifted(-1))[0].items():
                tally(f"Steady months called a change in {key}", change.verdict != "within-chance")
    print(f"{DEPOTS} depots with bad units and {DEPOTS} without, of {UNITS} units over {YEARS} years")
    for label, count in trials.items():
        print(f"{label}: {hits[label] / count:.1%} of {count}")


if __name__ == "__main__":
    main()
