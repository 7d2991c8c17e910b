"""Ingest of a simulated log, checks included, beside DuckDB's bare load of the same rows.

    python benchmarks/ingest_speed.py [--rows N]

Both write a new database file, in this process, with start-up left out.
"""

import argparse
import shutil
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from rolling_stock.domain.series import Catalog
from rolling_stock.intake.staging.stage import literal
from rolling_stock.plugin_api.registry import load_registry
from rolling_stock.runs.ingest import ingest
from rolling_stock.simulation import simulate

YEARS = 10
ROWS_A_UNIT_YEAR = 11
ROUNDS = 3
TOTALS = """
    SELECT count(*), count(DISTINCT (series, unit::BIGINT)), sum(hash(series, kind, component)),
        sum(epoch(start)::BIGINT), sum(epoch("{end}")::BIGINT), sum(round(cost * 100)::BIGINT),
        sum(odometer_km::BIGINT)
    FROM {table}"""


def write_clean(folder: Path, rows: int, catalog: Catalog) -> Path:
    units = max(len(catalog), rows // (YEARS * ROWS_A_UNIT_YEAR))
    simulated = simulate(units, YEARS, seed=1, out=folder, catalog=catalog, language="uk").log
    with simulated.open("rb") as source, (folder / "utf-8.csv").open("wb") as target:
        target.writelines(line for _, line in zip(range(rows + 1), source, strict=False))
    return folder / "utf-8.csv"


def write_ukrainian(clean: Path, catalog: Catalog) -> Path:
    """The same rows as a Ukrainian Excel saves them."""
    names = {one.name: one.labels["uk"] for one in catalog.values()}
    kinds = {code: kind.labels["uk"] for one in catalog.values() for code, kind in one.kinds.items()}
    kinds |= {"unplanned": "НР", "storage": "запас", "idle": "простій", "trial": "обкатка"}
    text, path = clean.with_name("ukrainian.txt"), clean.with_name("cp1251.csv")
    with duckdb.connect() as connection:
        connection.execute(f"""
            COPY (
                SELECT unit AS "Номер", MAP {names}[series] AS "Серія", MAP {kinds}[kind] AS "Вид ремонту",
                    strftime(start, '%d.%m.%Y %H:%M') AS "Початок", strftime("end", '%d.%m.%Y %H:%M') AS "Кінець",
                    component AS "Вузол", depot AS "Депо", note AS "Примітка", odometer_km AS "Пробіг, км",
                    replace(cost::VARCHAR, '.', ',') AS "Вартість, грн"
                FROM read_csv({literal(str(clean))})
            ) TO {literal(str(text))} (DELIMITER ';')""")
    with text.open(encoding="utf-8") as source, path.open("w", encoding="cp1251", newline="\r\n") as target:
        shutil.copyfileobj(source, target)
    return path


def load_bare(log: Path, db: Path) -> None:
    with duckdb.connect(db) as connection:
        connection.execute(f"CREATE TABLE log AS FROM read_csv({literal(str(log))})")


def seconds(load: Callable[..., object], log: Path, db: Path) -> float:
    db.unlink(missing_ok=True)
    began = time.perf_counter()
    load(log, db=db)
    return time.perf_counter() - began


def totals(db: Path, table: str, end: str) -> list[tuple[object, ...]]:
    with duckdb.connect(db, read_only=True) as connection:
        return connection.execute(TOTALS.format(table=table, end=end)).fetchall()


def main(rows: int = 1_000_000) -> None:
    catalog = load_registry().catalog
    with TemporaryDirectory() as name:
        folder = Path(name)
        clean = write_clean(folder, rows, catalog)
        runs = {
            "bare": (load_bare, clean),
            "UTF-8": (ingest, clean),
            "Windows-1251": (ingest, write_ukrainian(clean, catalog)),
        }
        # Taking turns spreads any other load on the machine over all three.
        rounds = [
            {key: seconds(*run, folder / f"{key}.db") for key, run in runs.items()} for _ in range(ROUNDS)
        ]
        best = {key: min(one[key] for one in rounds) for key in runs}
        expected = totals(folder / "bare.db", "log", "end")
        print(f"{expected[0][0]:,} simulated rows; DuckDB's bare load takes {best['bare']:.2f} s")
        for key, target in (("UTF-8", 5), ("Windows-1251", 7)):
            if totals(folder / f"{key}.db", "records", "finish") != expected:
                raise SystemExit(f"{key}: the stored rows differ from the bare load's")
            ratio = best[key] / best["bare"]
            verdict = "met" if ratio <= target else "missed"
            print(
                f"Ingest in {key}: {best[key]:.2f} s, {ratio:.1f} times the bare load (target {target}: {verdict})"
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Time ingest beside DuckDB's bare load.")
    parser.add_argument("--rows", type=int, default=1_000_000)
    main(parser.parse_args().rows)
