"""Alerts and measures on simulated depots whose truth is known: python benchmarks/diagnosis.py [DEPOTS] [FIRST_SEED]

The method was tuned on seeds below 1,000.
"""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.changing_depot import CALM, CHANGES, trial

TARGETS = {"idle measure": ("at most", 0.1), **dict.fromkeys(CALM, ("at most", 0.05))}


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
            told = [one for one in outcomes if one.told_where is not None]
            where, when = (
                sum(one.told_where * one.parts**search < 0.05 for one in told) for search in (0, 1)
            )
            print(
                f"{change:14}{hits:4} of {depots}, {side} {target:.0%}: {'met' if met else 'MISSED'}."
                + (f" Told where and when: {where}. Told only when: {when}." if told else ""),
                dict(Counter(said for one in outcomes for said in one.besides).most_common(6)),
                flush=True,
            )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:3]), *sys.argv[3:])
