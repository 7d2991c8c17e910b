"""December's programme beside the simulated year that followed: python benchmarks/programme.py [DEPOTS] [FIRST_SEED]

Each depot has 60 units and ten years of log. The method was tuned on seeds below 1,000.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.year_ahead import compare

DEPOTS = {
    "With scatter": {},
    "To the letter": {"punctual": True},
    "In batches": {"batches": True},
    "In batches, to the letter": {"batches": True, "punctual": True},
}


def trial(seed: int, **options: bool):
    with TemporaryDirectory() as folder:
        return compare(Path(folder), seed, **options)


def main(depots: int = 40, first_seed: int = 60_000) -> None:
    with ProcessPoolExecutor() as pool:
        for number, (name, options) in enumerate(DEPOTS.items()):
            seeds = range(first_seed + number * depots, first_seed + (number + 1) * depots)
            found = pd.DataFrame(pool.map(partial(trial, **options), seeds))
            counts = pd.DataFrame(found["count_errors"].tolist())
            print(f"{name}, {depots} depots")
            print(
                f"  Frequent kinds within 8 %: {(counts.abs() <= 0.08).sum().sum()} of {counts.count().sum()}"
            )
            for kind, errors in counts.items():
                print(
                    f"    {kind:12} mean {errors.mean():+.1%}, worst {errors.abs().max():.1%}; "
                    f"within 8 %: {(errors.abs() <= 0.08).sum()} of {errors.count()}"
                )
            drift, ktu = found["heavy_drift"], found["ktu_error"]
            print(f"  Heavy repairs never more than 2 off: {(drift <= 2).sum()}; worst {drift.max():.1f}")
            print(
                f"  Ktu within 0.004: {(ktu.abs() <= 0.004).sum()}; error {ktu.mean():+.4f} ± {np.std(ktu):.4f}"
            )
            print(f"  Ktu within its range: {found['ktu_in_range'].sum()}")
            ours, textbook = found["heavy_error"].mean(), found["textbook_error"].mean()
            print(f"  Error in heavy repairs: {ours:.2f}, which is {ours / textbook:.2f} of the textbook's")
            print(f"  A wave is announced: {(found['waves'] > 0).sum()}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:3]))
