"""The closed loop of maintenance-strategy: simulate a depot, take the advice, and run on with fresh seeds.

python benchmarks/strategy.py [FIRST_SEED [DEPOTS [TRIAL...]]]. Seeds under 1,000 are for tuning.
"""

import sys
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from rolling_stock import ingest
from rolling_stock.analysis import Analysis
from rolling_stock.domain.month import HOURS_PER_YEAR
from rolling_stock.plugin_api import Catalog, NoData, Peers
from rolling_stock.plugin_api.registry import load_registry
from rolling_stock.simulation import Planted, RenewalRule, simulate
from rolling_stock.simulation.fleet import draw_units
from rolling_stock.simulation.truth import idle_stretch
from rolling_stock.simulation.visits import Visits
from rolling_stock.store import open_store

UNITS, YEARS = 60, 8
# The fleet that runs on is large, so that the real saving has little noise of its own.
FUTURE_UNITS, FUTURE_SEED = 8000, 10**6
REGISTRY = load_registry()
CATALOG, MODEL = REGISTRY.catalog, REGISTRY.models["maintenance-strategy"]
SIMULATED = [series for series in CATALOG.values() if series.simulation]


def pm_hours(series: str, name: str) -> float:
    """What a renewal really takes. The depot states it in its settings."""
    part = CATALOG[series].simulation.components[name]
    return part.repair_hours * (2 if part.law == "power_law" else 0.25)


@cache
def future(series: str):
    scenario, rng = CATALOG[series].simulation, np.random.default_rng(FUTURE_SEED)
    units = draw_units(CATALOG[series], scenario, FUTURE_UNITS, YEARS * HOURS_PER_YEAR, 0, rng)
    visits = Visits(CATALOG[series], scenario, units, rng, Planted(), detailed=False)
    return units, visits, visits.schedule()


@cache
def loss(series: str, name: str, kind: str | None = None, after: float = 0, run: int = 0) -> float:
    """Hours of downtime for each up hour. Another `run` draws the failures afresh."""
    (units, visits, planned), scenario = future(series), CATALOG[series].simulation
    first, last = units["first_clock"].to_numpy(), units["last_clock"].to_numpy()
    rule = RenewalRule(series, name, kind, after, pm_hours(series, name)) if kind else None
    failures, renewals = (
        (one["clock"] >= first[one["unit"]]).sum() for one in visits.lives(name, planned, rule)
    )
    hours = failures * scenario.components[name].repair_hours + renewals * pm_hours(series, name)
    return hours / (last - first).sum() / idle_stretch(scenario)


def gain(series: str, name: str, kind: str, after: float, runs: range = range(1, 3)) -> float:
    today = np.mean([loss(series, name, run=run) for run in range(12)])
    return today - np.mean([loss(series, name, kind, after, run) for run in runs])


@cache
def best_gain(series: str, name: str) -> float:
    """The best rule under the true laws, found by simulation alone and then valued on fresh draws."""
    own, scenario = CATALOG[series], CATALOG[series].simulation
    part = scenario.components[name]
    kinds = [kind for kind in own.chain if kind in scenario.planned and name not in own.kinds[kind].renews]
    if part.law == "exponential" or not kinds:
        return 0.0
    rules = [(kind, share * part.scale_hours) for kind in kinds for share in np.geomspace(0.3, 1.4, 12)]
    best = max(rules, key=lambda rule: gain(series, name, *rule, range(1)))
    return max(0.0, gain(series, name, *best, range(1, 7)))


def without_wear(series):
    parts = {
        name: part.model_copy(update={"law": "exponential"})
        for name, part in series.simulation.components.items()
    }
    return series.model_copy(
        update={"simulation": series.simulation.model_copy(update={"components": parts})}
    )


def advice(catalog: Catalog, seed: int):
    """The model's result, and each series' up hours a month."""
    with TemporaryDirectory() as scratch:
        truth = simulate(UNITS, YEARS, seed, Path(scratch), catalog)
        db = Path(scratch) / "depot.duckdb"
        ingest(truth.log, fleet=truth.fleet, db=db)
        stated = {
            name: {"pm_hours": pm_hours(key, name)}
            for key, one in truth.series.items()
            for name in one.components
        }
        settings = REGISTRY.models["pm-availability"].options(components=stated).model_dump()
        with open_store(db, write=False) as store:
            analysis = Analysis(store.connection, CATALOG, truth.last_month)
            up_hours = analysis.indicators("series", 12).set_index("series")["up_hours"] / 12
            try:
                return MODEL.estimate_among(
                    analysis, MODEL.options(), Peers(options=lambda _: settings)
                ).result, up_hours
            except NoData:
                return None, up_hours


def with_wear(title: str, catalog: Catalog, seeds: range) -> None:
    real, best, promised, shares, held, all_held = 0.0, 0.0, 0.0, [], [], []
    for seed in seeds:
        result, up_hours = advice(catalog, seed)
        rules = result.renewals if result else []
        gains = [up_hours[r.series] * gain(r.series, r.component, r.at_kind, r.after_hours) for r in rules]
        most = sum(
            hours * best_gain(series, name)
            for series, hours in up_hours.items()
            for name in CATALOG[series].simulation.components
        )
        inside = [
            r.hours_saved_ci[0] <= one <= r.hours_saved_ci[1] for r, one in zip(rules, gains, strict=True)
        ]
        real, best = real + sum(gains), best + most
        promised += sum(rule.hours_saved_a_month for rule in rules)
        shares.append(sum(gains) / most)
        held += inside
        if rules:
            low, high = result.hours_saved_ci
            all_held.append((low <= sum(gains) <= high, all(inside)))
    total, each = np.sum(all_held, axis=0)
    print(
        f"{title}: the advice gains {real / best:.1%} of the best (target 90 %); worst depot {min(shares):.0%}"
    )
    print(f"  The total's range held in {total} of {len(all_held)} advised depots (target 90 %)")
    print(f"  Single rules' ranges held in {sum(held)} of {len(held)}, and all of a depot's in {each}")
    print(f"  Promised over real: {promised / real:.2f}", flush=True)


def no_wear(seeds: range) -> None:
    catalog, advised = Catalog(map(without_wear, SIMULATED)), 0
    for seed in seeds:
        if result := advice(catalog, seed)[0]:
            stretches = (one.advised for study in result.by_series.values() for one in study.stretches)
            advised += bool(result.renewals or any(stretches))
    print(f"No wear: {advised} of {len(seeds)} depots get any advice (target at most 5 %)", flush=True)


def main(first: str = "1000", depots: str = "40", *trials: str) -> None:
    seeds = range(int(first), int(first) + int(depots))
    print(f"{UNITS} units over {YEARS} years, seeds {seeds[0]} to {seeds[-1]}")
    if not trials or "one" in trials:
        with_wear("One series (ChME3)", Catalog([CATALOG["ChME3"]]), seeds)
    if not trials or "mixed" in trials:
        with_wear("Four series", Catalog(SIMULATED), seeds)
    if not trials or "no-wear" in trials:
        no_wear(seeds)


if __name__ == "__main__":
    main(*sys.argv[1:])
