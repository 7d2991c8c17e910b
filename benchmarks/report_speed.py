"""The report on 200 units, beside release 6af0d6a's and beside importing the libraries that it needs."""

import json
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from processes import PRODUCT, SECOND, release, run_python, verdict

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support.app import Running

ROUNDS = 5
IMPORT = ("-c", "import duckdb, pandas, scipy.stats, matplotlib.pyplot")
REPORT = (*PRODUCT, "report", "log.csv", "--fleet", "fleet.csv")


def in_the_app(app: Running, month: str) -> float:
    """From the click to the page, with the workbook written too."""
    start = time.perf_counter()
    assert app.follow("/reports", {"month": month}).path == f"/reports/{month}"
    return time.perf_counter() - start


def one_round(turn: int, folder: Path, earlier: Path, app: Running) -> list[float]:
    """Each command starts from an empty database."""
    return [
        run_python(*IMPORT, cwd=folder).seconds,
        run_python(*REPORT, "--db", f"earlier-{turn}.duckdb", cwd=folder, source=earlier).seconds,
        run_python(*REPORT, "--db", f"{turn}.duckdb", cwd=folder).seconds,
        in_the_app(app, f"2025-{11 - turn:02}"),
        run_python(*PRODUCT, "--help", cwd=folder).seconds,
    ]


def main() -> None:
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch)
        earlier = release(SECOND, folder)
        run_python(*PRODUCT, "simulate", "--units", 200, "--years", 10, "--seed", 1, "--out", ".", cwd=folder)
        run_python(*REPORT, "--json", "check.json", cwd=folder)
        models = json.loads((folder / "check.json").read_bytes())["models"]
        assert {model["status"] for model in models.values()} == {"ok"}, "a model did not do its work"
        with Running(folder, "--lang", "en") as app:
            # Taking turns spreads any other load over all of them. The first round only compiles the modules.
            rounds = [one_round(turn, folder, earlier, app) for turn in range(ROUNDS + 1)][1:]
    imports, before, report, another, usage = map(median, zip(*rounds, strict=True))
    print(f"Importing the libraries: {imports:.2f} s. Release {SECOND}: {before:.2f} s (medians of {ROUNDS})")
    for label, seconds, beside, target in [
        (f"Report, 200 units over 10 years, beside {SECOND}", report, before, 0.75),
        ("Another month in the running app, beside the same", another, before, 0.5),
        ("Report, beside the imports", report, imports, 4),
        ("--help, beside the imports", usage, imports, 0.25),
    ]:
        ratio = seconds / beside
        print(f"{label}: {seconds:.2f} s, {ratio:.2f} times; target {target}: {verdict(ratio <= target)}")


if __name__ == "__main__":
    main()
