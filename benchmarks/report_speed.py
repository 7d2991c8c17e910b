"""The whole report and --help, beside importing the libraries that such a tool needs."""

import json
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from processes import PRODUCT, run_python, verdict

ROUNDS = 5
IMPORT = ("-c", "import duckdb, pandas, scipy.stats, matplotlib.pyplot")
REPORT = (*PRODUCT, "report", "log.csv", "--fleet", "fleet.csv")


def main() -> None:
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        run_python(*PRODUCT, "simulate", "--units", 200, "--years", 10, "--seed", 1, "--out", ".", cwd=folder)
        run_python(*REPORT, "--json", "check.json", cwd=folder)
        models = json.loads((folder / "check.json").read_bytes())["models"]
        assert {model["status"] for model in models.values()} == {"ok"}, "a model did not do its work"
        # Taking turns spreads any other load over all three. Each report starts from an empty database.
        rounds = [
            [
                run_python(*command, cwd=folder).seconds
                for command in (IMPORT, (*REPORT, "--db", f"{turn}.duckdb"), (*PRODUCT, "--help"))
            ]
            for turn in range(ROUNDS)
        ]
    imports, report, usage = map(median, zip(*rounds, strict=True))
    print(f"Importing the libraries: {imports:.2f} s (medians of {ROUNDS})")
    for label, seconds, target in [("Report, 200 units over 10 years", report, 4), ("--help", usage, 0.25)]:
        ratio = seconds / imports
        print(f"{label}: {seconds:.2f} s, {ratio:.2f} times; target {target}: {verdict(ratio <= target)}")


if __name__ == "__main__":
    main()
