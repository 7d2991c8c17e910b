"""Giving rows the series that only other rows, or a plugin loaded since, make known.

Otherwise one unit would stand under two names, and an overlapping export would double its rows.
"""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from rolling_stock.domain.kind_spellings import identify_kind
from rolling_stock.domain.series import Catalog
from rolling_stock.intake.identity.roster import split_section
from rolling_stock.intake.staging.stage import Stage, open_stage
from rolling_stock.language.sql_text import literal, literals
from rolling_stock.language.text import Text, first_few, tr
from rolling_stock.store.file.schema import ROW_TABLES
from rolling_stock.store.reconcile.listings import rebuild_listings
from rolling_stock.store.reconcile.merging import STEP

_ROWS = f"""(
    SELECT {STEP} AS step, series_inferred, series, unit FROM log_rows WHERE dropped_by IS NULL AND NOT combined
    UNION ALL SELECT file_id, series_inferred, series, unit FROM fleet_rows
    UNION ALL SELECT file_id, series_inferred, series, unit FROM mileage_rows)"""
_STANDING = "JOIN (SELECT file_id AS step, position FROM files WHERE position IS NOT NULL) USING (step)"

# The unit's only series so far, or else the only one of the first file to give it any.
_INFERRED = f"""
    WITH stated AS (
        SELECT unit, series AS stated, min(position) AS since, min(since) OVER (PARTITION BY unit) AS first
        FROM {_ROWS} {_STANDING} WHERE NOT series_inferred GROUP BY unit, series)
    SELECT step AS its_step, bare.unit AS its_unit, if(count(DISTINCT stated) = 1, min(stated), '') AS its_series
    FROM (SELECT DISTINCT step, position, series, unit FROM {_ROWS} {_STANDING} WHERE series_inferred) AS bare
    LEFT JOIN stated ON stated.unit = bare.unit AND since <= greatest(position, first)
    GROUP BY step, bare.unit HAVING min(series) <> its_series OR max(series) <> its_series"""


def infer_series(stage: Stage, catalog: Catalog) -> set[int]:
    """Gives the steps whose rows changed."""
    if not stage.value(f"SELECT true FROM {_ROWS} WHERE series_inferred LIMIT 1"):
        return set()
    changes = stage.table(_INFERRED)
    steps = {step for (step,) in stage.rows(f"SELECT DISTINCT its_step FROM {changes}")}
    if steps:
        for table in ROW_TABLES.values():
            stage.connection.execute(f"""
                UPDATE {table} SET series = its_series FROM {changes} WHERE series_inferred
                    AND unit = its_unit AND {STEP if table == "log_rows" else "file_id"} = its_step""")
        _read_kinds_again(
            stage,
            catalog,
            f"series_inferred AND ({STEP}, unit) IN (SELECT (its_step, its_unit) FROM {changes})",
        )
    return steps


def adopt_known_names(connection: DuckDBPyConnection, catalog: Catalog) -> list[Text]:
    """A series that was stored as typed takes its proper name once a plugin knows it. Gives warnings."""
    warnings: list[Text] = []
    with open_stage(connection, "") as stage:
        for name in stage.distinct("series", _ROWS):
            if name not in catalog and (series := catalog.find(name)):
                warnings += _shared_numbers(stage, name, series.name)
                for table in (*ROW_TABLES.values(), "register", "mileage"):
                    connection.execute(
                        f"UPDATE {table} SET series = {literal(series.name)} WHERE series = {literal(name)}"
                    )
                _read_kinds_again(stage, catalog, f"series = {literal(series.name)}")
        _adopt_sections(stage, catalog)
    return warnings


def _shared_numbers(stage: Stage, name: str, family: str) -> Iterator[Text]:
    numbers = f"SELECT unit FROM {_ROWS} WHERE series = "
    if shared := stage.distinct("unit", f"({numbers}{literal(name)} INTERSECT {numbers}{literal(family)})"):
        yield (
            tr(
                'The stored series "{name}" now counts as {family}, which has these numbers too: {units}. If they are '
                "other vehicles, read the logs into a new store with a series file of its own for it (new-series).",
                name=name,
                family=family,
                units=first_few(shared, 10),
            )
        )


def _adopt_sections(stage: Stage, catalog: Catalog) -> None:
    """Before its series was known to have sections, 1234Б was stored as a unit."""
    sectioned = literals(name for name, one in catalog.items() if one.sections > 1)
    lettered = f"list_contains({sectioned}, series) AND try_cast(unit AS BIGINT) IS NULL"
    parts = [(unit, *split_section(unit)) for unit in stage.distinct("unit", f"{_ROWS} WHERE {lettered}")]
    if renamed := [
        (old, number.lstrip("0"), section) for old, number, section in parts if section and number.isdigit()
    ]:
        names = stage.lookup(renamed, old_unit="VARCHAR", its_unit="VARCHAR", its_section="VARCHAR")
        for table in ROW_TABLES.values():
            section = "" if table == "fleet_rows" else ", section = coalesce(section, its_section)"
            stage.connection.execute(
                f"UPDATE {table} SET unit = its_unit{section} FROM {names} WHERE unit = old_unit AND {lettered}"
            )
        rebuild_listings(stage)


def _read_kinds_again(stage: Stage, catalog: Catalog, rows: str) -> None:
    """The same letters mean different repairs in different series."""
    digits, text = "if(regexp_full_match(unit, '[0-9]+'), length(unit), 0)", "coalesce(kind_text, kind)"
    spellings = stage.rows(
        f"SELECT DISTINCT series, {digits}, {text} FROM log_rows WHERE {rows} AND kind IS NOT NULL"
    )
    kinds = stage.lookup(
        ((*spelling, *kind) for spelling in spellings if (kind := identify_kind(catalog, *spelling))),
        its_series="VARCHAR",
        its_digits="INTEGER",
        its_text="VARCHAR",
        its_kind="VARCHAR",
        its_class="VARCHAR",
    )
    stage.connection.execute(f"""
        UPDATE log_rows SET kind = its_kind, kind_class = its_class FROM {kinds} AS kinds
        WHERE {rows} AND series = kinds.its_series AND {digits} = its_digits AND {text} = its_text""")
