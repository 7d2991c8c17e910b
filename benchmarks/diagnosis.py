"""Alerts and measures on simulated depots whose truth is known: python benchmarks/diagnosis.py [DEPOTS] [FIRST_SEED]

The method was tuned on seeds below 1,000. Beside it stand two tests that know there is no season or trend, and that
spend the whole 5 % on one question. They show what the data can give.
"""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import rel_entr
from scipy.stats import binomtest, pearsonr

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.changing_depot import CALM, CHANGES, Depot, changing_depot, trial

TARGETS = {"idle measure": ("at most", 0.1), **dict.fromkeys(CALM, ("at most", 0.05))}
CREEPS = ("repair-time", "waiting", "cost")
# The column that names the part, the months since the step, and its direction.
STEPS = {"series": ("series", 6, 1), "component": ("component", 8, 1), "fall": ("component", 12, -1)}
STARTS, STEADY_DRAWS = 24, 2_000


def bounds(change: str, seed: int) -> dict[str, float]:
    """The p-value of each single test that suits the change."""
    if change in CREEPS:
        return {"Told where and when": told_of_a_creep(changing_depot(change, seed), change)}
    if change not in STEPS:
        return {}
    depot, (column, months, sign) = changing_depot(change, seed), STEPS[change]
    counts = pd.crosstab(depot.told[column], depot.told["start"].dt.to_period("M"))
    own = counts.loc[getattr(depot, column)].to_numpy()
    told = binomtest(own[-months:].sum(), own.sum(), months / len(own), "greater" if sign > 0 else "less")

    rng, even = np.random.default_rng(seed), np.full(len(own), 1 / len(own))
    steady = rng.multinomial(counts.sum(axis=1), even, (STEADY_DRAWS, len(counts)))
    searched = (strongest_step(steady, sign).max(axis=1) >= strongest_step(own, sign)).mean()
    return {"Told where and when": told.pvalue, "Searching for both": searched}


def strongest_step(counts: np.ndarray, sign: int) -> np.ndarray:
    """The largest log likelihood ratio of a step in that direction. The last axis is the months."""
    total, late = counts.sum(axis=-1, keepdims=True), counts[..., ::-1].cumsum(axis=-1)[..., :STARTS]
    expected = total * np.arange(1, STARTS + 1) / counts.shape[-1]
    ratios = rel_entr(late, expected) + rel_entr(total - late, total - expected)
    return (ratios * (sign * (late - expected) > 0)).max(axis=-1)


def told_of_a_creep(depot: Depot, column: str) -> float:
    logs, day = np.log(depot.told[column]), depot.told["day"]
    creep = (1 - (day.max() - day) / 365).clip(lower=0)
    return pearsonr(
        creep, logs - logs.groupby(depot.told["part"]).transform("mean"), alternative="greater"
    ).pvalue


def main(depots: int = 100, first_seed: int = 80_000, *names: str) -> None:
    with ProcessPoolExecutor() as pool:
        for number, change in enumerate([*CHANGES, "idle measure", *CALM]):
            if names and change not in names:
                continue
            seeds = range(first_seed + number * depots, first_seed + (number + 1) * depots)
            outcomes = list(pool.map(trial, [change] * depots, seeds))
            hits = sum(one.is_hit for one in outcomes)
            side, target = TARGETS.get(change, ("at least", 0.9))
            met = hits >= target * depots if side == "at least" else hits <= target * depots
            found = (pd.DataFrame(pool.map(bounds, [change] * depots, seeds)) < 0.05).sum()
            print(
                f"{change:14}{hits:4} of {depots}, {side} {target:.0%}: {'met' if met else 'MISSED'}.",
                *(f"{test}: {count}." for test, count in found.items()),
                dict(Counter(said for one in outcomes for said in one.besides).most_common(6)),
                flush=True,
            )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:3]), *sys.argv[3:])
