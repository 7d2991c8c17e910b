"""From the log to the page, JSON and workbook as one command: at national sizes, and on logs of awkward shapes."""

import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
from processes import PRODUCT, Cost, run_python, verdict

# The units and years of a million rows. Two units in five are wagons, so the largest fleet has 100,000 of them.
FLEETS = ((8_400, 10), (25_000, 3.25))
MEMORY_GB, GROWTH = 4, 10
REPORT = (*PRODUCT, "report", "log.csv", "--json", "report.json", "--xlsx", "report.xlsx")

COUNTS = """
SELECT count(*), count(DISTINCT (series, unit, start)) FILTER (
           kind IN ('unplanned', 'TOV-1', 'TOV-2') AND start >= '2025-12-01')
FROM read_csv('log.csv')
"""
# Each gives a `unit`, a `component` and the `days` from the row to the log's end.
SHAPES = {
    "20,000 rows, each with a component of its own": """
        SELECT range % 200 AS unit, 'part ' || range || ' x' AS component, 1 + range % 3650 AS days
        FROM range(20000)""",
    "3,000 units, each with a row mistyped as 1931": """
        SELECT range % 3000 AS unit, 'pump' AS component, 1 + if(range < 3000, 34333 + range % 365, range % 730) AS days
        FROM range(15000)""",
    "The same, with the mistyped years anywhere since 1931": """
        SELECT range % 3000 AS unit, 'pump' AS component, 1 + if(range < 3000, hash(range) % 34333, range % 730) AS days
        FROM range(15000)""",
}
SHAPED_LOG = """
COPY (SELECT 1000 + unit AS unit, 'ChME3' AS series, 'unplanned' AS kind, component,
             TIMESTAMP '2026-01-01 08:00' - to_days(days::INTEGER) AS start, start + INTERVAL 5 HOUR AS "end"
      FROM ({rows})) TO 'log.csv'
"""


def measure(units: int, years: float, folder: Path) -> tuple[int, Cost]:
    run_python(
        *PRODUCT, "simulate", "--units", units, "--years", years, "--seed", 1, "--out", ".", cwd=folder
    )
    cost = run_python(*REPORT, "--fleet", "fleet.csv", cwd=folder)
    # In a child, since a later child's peak memory would otherwise start from this process's.
    run_python(Path(__file__).resolve(), "check", cwd=folder)
    return int((folder / "rows.txt").read_text()), cost


def check() -> None:
    """Hold the report in the current folder against a direct count of the CSV."""
    [(rows, failures)] = duckdb.execute(COUNTS).fetchall()
    report = json.loads(Path("report.json").read_bytes())
    assert report["indicators"]["fleet"]["failures"] == failures
    assert {model["status"] for model in report["models"].values()} == {"ok"}
    Path("rows.txt").write_text(str(rows))


def shapes() -> None:
    for label, rows in SHAPES.items():
        with TemporaryDirectory() as scratch:
            run_python(
                "-c", f"import duckdb; duckdb.sql({SHAPED_LOG.format(rows=rows)!r})", cwd=Path(scratch)
            )
            cost = run_python(*REPORT, cwd=Path(scratch))
        print(f"{label}: {cost.seconds:.1f} s, {cost.peak_gb:.2f} GB", flush=True)


def grow(units: int, years: float) -> None:
    costs = []
    for size in (units, 10 * units):
        with TemporaryDirectory() as scratch:
            rows, cost = measure(size, years, Path(scratch))
        costs.append(cost)
        memory = f"{cost.peak_gb:.2f} GB ({verdict(cost.peak_gb < MEMORY_GB)})"
        print(f"{rows:,} rows, {size:,} units: {cost.seconds:.1f} s, {memory}", flush=True)
    growth = costs[1].seconds / costs[0].seconds
    print(f"  {growth:.1f} times as long; target {GROWTH}: {verdict(growth <= GROWTH)}", flush=True)


def main() -> None:
    shapes()
    for units, years in FLEETS:
        grow(units, years)


if __name__ == "__main__":
    check() if sys.argv[1:] == ["check"] else main()
