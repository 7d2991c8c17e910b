"""One simulated log, written with clerks' habits: those that the reader was built for, and those that it was not."""

import random
import sys
from collections import Counter
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support.clerk_outcome import outcome
from support.clerks import HABITS, LANGUAGES, Clerk, some_habits
from support.strange_clerks import STRANGE, write_strangely

COMBINATIONS, FIRST_SEED = 300, 5000


def tally(title: str, trials: list[tuple[str, tuple[str, str]]], expected: set[str]) -> None:
    print(f"{title}: {dict(Counter(verdict for _, (verdict, _) in trials))}")
    for name, (verdict, said) in trials:
        if verdict not in expected:
            print(f"  {name}: {verdict}. {said[:400]}")


def tried(language: str, habits: set[str], seed: int) -> tuple[str, tuple[str, str]]:
    clerk = Clerk(language, habits, random.Random(seed))
    return f"{language} {seed} {sorted(clerk.habits)}", outcome(clerk.write(), clerk.log)


def main(combinations: int = COMBINATIONS, first_seed: int = FIRST_SEED) -> None:
    seeds = range(first_seed, first_seed + combinations)
    with TemporaryDirectory() as folder, chdir(folder):
        alone = [
            tried(language, {one}, first_seed) for line in HABITS for one in line for language in LANGUAGES
        ]
        tally("Each habit alone, in each language", alone, {"right"})
        combined = [tried(LANGUAGES[seed % 3], some_habits(random.Random(seed)), seed) for seed in seeds]
        tally("Habits combined", combined, {"right"})
        strange = [(habit, outcome(*write_strangely(habit, random.Random(first_seed)))) for habit in STRANGE]
        tally("Habits not built for", strange, {"right", "doubted", "refused"})


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
