"""Ingest of a million simulated rows, and the report on them, beside DuckDB's bare load. All are whole processes."""

import shutil
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import duckdb
from processes import PRODUCT, run_python, verdict

from rolling_stock.domain.series import Catalog
from rolling_stock.language.sql_text import literal
from rolling_stock.plugin_api.registry import load_registry

ROUNDS = 3
BARE = """
import duckdb
with duckdb.connect("bare.db") as connection:
    connection.execute("CREATE TABLE log AS FROM read_csv('log.csv')")
"""
# Each command with its target.
COMMANDS = {
    "Ingest": ((*PRODUCT, "ingest", "log.csv", "--fleet", "fleet.csv", "--db", "plain.db"), 3),
    "Ingest in Windows-1251": ((*PRODUCT, "ingest", "cp1251.csv", "--db", "ukrainian.db"), 7),
    "Report": ((*PRODUCT, "report", "--db", "plain.db"), 7),
}
TOTALS = """
    SELECT count(*), count(DISTINCT (series, unit::BIGINT)), sum(hash(series, kind, component)),
        sum(epoch(start)::BIGINT), sum(epoch("{end}")::BIGINT), sum(round(cost * 100)::BIGINT),
        sum(odometer_km::BIGINT)
    FROM {table}"""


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


def totals(db: Path, table: str, end: str) -> list[tuple[object, ...]]:
    with duckdb.connect(db, read_only=True) as connection:
        return connection.execute(TOTALS.format(table=table, end=end)).fetchall()


def one_round(folder: Path) -> list[float]:
    for store in folder.glob("*.db"):
        store.unlink()
    commands = [("-c", BARE), *(command for command, _ in COMMANDS.values())]
    return [run_python(*command, cwd=folder).seconds for command in commands]


def main() -> None:
    with TemporaryDirectory() as name:
        folder = Path(name)
        simulation = ("simulate", "--units", 8400, "--years", 10, "--seed", 1, "--lang", "uk", "--out", ".")
        run_python(*PRODUCT, *simulation, cwd=folder)
        write_ukrainian(folder / "log.csv", load_registry().catalog)
        # Taking turns spreads any other load on the machine over all of them.
        bare, *others = map(median, zip(*(one_round(folder) for _ in range(ROUNDS)), strict=True))
        expected = totals(folder / "bare.db", "log", "end")
        for store in ("plain.db", "ukrainian.db"):
            assert totals(folder / store, "records", "finish") == expected, (
                f"{store} differs from the bare load"
            )
    print(f"{expected[0][0]:,} simulated rows; DuckDB's bare load takes {bare:.2f} s (medians of {ROUNDS})")
    for (label, (_, target)), seconds in zip(COMMANDS.items(), others, strict=True):
        ratio = seconds / bare
        print(f"{label}: {seconds:.2f} s, {ratio:.1f} times; target {target}: {verdict(ratio <= target)}")


if __name__ == "__main__":
    main()
