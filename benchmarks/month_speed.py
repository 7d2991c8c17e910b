"""Adding one month to a store of a million rows, beside the first release. Whole commands, taking turns."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
from processes import FIRST, PRODUCT, release, run_python, verdict

ROUNDS, TARGET = 3, 1.25
# As a depot exports them: repairs still open at the month's end come again, closed, in the next file.
SPLIT = """
    CREATE TABLE log AS FROM read_csv('simulated/log.csv', all_varchar = true);
    SET VARIABLE cut = (SELECT left(max(start), 7) FROM log);
    COPY (SELECT * REPLACE (if("end" < getvariable('cut'), "end", NULL) AS "end") FROM log
          WHERE start < getvariable('cut')) TO 'history.csv';
    COPY (FROM log WHERE start >= getvariable('cut') OR "end" >= getvariable('cut')) TO 'month.csv';
"""


def main() -> None:
    with TemporaryDirectory() as name:
        folder = Path(name)
        sources = {"first": release(FIRST, folder), "now": None}
        run_python(*PRODUCT, "simulate", "--units", 8400, "--years", 10, cwd=folder, source=sources["first"])
        run_python("-c", f"import duckdb; duckdb.sql({SPLIT!r})", cwd=folder)
        for key, source in sources.items():
            run_python(*PRODUCT, "ingest", "history.csv", "--db", f"{key}.db", cwd=folder, source=source)
        seconds: dict[str, list[float]] = {key: [] for key in sources}
        totals = set()
        for _ in range(ROUNDS):
            for key, source in sources.items():
                shutil.copy(folder / f"{key}.db", folder / "depot.duckdb")
                seconds[key].append(
                    run_python(*PRODUCT, "ingest", "month.csv", cwd=folder, source=source).seconds
                )
                with duckdb.connect(folder / "depot.duckdb", read_only=True) as store:
                    totals |= set(
                        store.sql("SELECT count(*), sum(hash(unit, start, finish)) FROM records").fetchall()
                    )
    if len(totals) != 1:
        raise SystemExit("The two releases stored different records.")
    first, now = min(seconds["first"]), min(seconds["now"])
    print(f"One month into {totals.pop()[0]:,} rows: {now:.2f} s, against the first release's {first:.2f} s")
    print(f"{now / first:.2f} times as long (target {TARGET}: {verdict(now / first <= TARGET)})")


if __name__ == "__main__":
    main()
