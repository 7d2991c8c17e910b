"""Ingest and report at 100 thousand, 1 million and 10 million simulated rows."""

import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
from processes import PRODUCT, Cost, run_python, verdict

# Two units in five are wagons, so the largest fleet has 100,000 of them.
FLEETS = (2_500, 25_000, 250_000)
YEARS = 3.25
MEMORY_GB = 4

COUNTS = """
SELECT count(*), count(DISTINCT (series, unit, start)) FILTER (
           kind IN ('unplanned', 'TOV-1', 'TOV-2') AND start >= '2025-12-01'),
       (SELECT count(*) FROM read_csv($fleet) WHERE series = 'wagon')
FROM read_csv($log)
"""


def measure(units: int, folder: Path) -> tuple[int, dict[str, Cost]]:
    run_python(
        *PRODUCT, "simulate", "--units", units, "--years", YEARS, "--seed", 1, "--out", ".", cwd=folder
    )
    costs = {
        "ingest": run_python(*PRODUCT, "ingest", "log.csv", "--fleet", "fleet.csv", cwd=folder),
        "report": run_python(*PRODUCT, "report", "--out", "report.html", "--json", "report.json", cwd=folder),
    }
    # In a child, since a later child's peak memory would otherwise start from this process's.
    run_python(__file__, "check", cwd=folder)
    rows, wagons = json.loads((folder / "size.json").read_text())
    page_mb = (folder / "report.html").stat().st_size / 1e6
    print(f"{rows:,} rows, {units:,} units of which {wagons:,} wagons, a page of {page_mb:.2f} MB")
    return rows, costs


def check() -> None:
    """Hold the report in the current folder against a direct count of the CSV."""
    [(rows, failures, wagons)] = duckdb.execute(COUNTS, {"log": "log.csv", "fleet": "fleet.csv"}).fetchall()
    report = json.loads(Path("report.json").read_bytes())
    assert report["indicators"]["fleet"]["failures"] == failures
    assert {model["status"] for model in report["models"].values()} == {"ok"}
    Path("size.json").write_text(json.dumps([rows, wagons]))


def main() -> None:
    before: tuple[int, dict[str, Cost]] | None = None
    for units in FLEETS:
        with TemporaryDirectory() as scratch:
            rows, costs = measure(units, Path(scratch))
        for step, cost in costs.items():
            line = (
                f"  {step}: {cost.seconds:.1f} s, {cost.peak_gb:.2f} GB ({verdict(cost.peak_gb < MEMORY_GB)})"
            )
            if before:
                growth, allowed = cost.seconds / before[1][step].seconds, rows / before[0]
                line += f", {growth:.1f} times the time for {allowed:.1f} times the rows ({verdict(growth <= allowed)})"
            print(line, flush=True)
        before = rows, costs


if __name__ == "__main__":
    check() if sys.argv[1:] == ["check"] else main()
