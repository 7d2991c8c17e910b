"""The series and unit columns to units, each distinct pair once."""

import re
from collections.abc import Sequence
from itertools import islice

from rolling_stock.domain.series import Catalog
from rolling_stock.intake.columns.cells import per_sheet, plain_text
from rolling_stock.intake.columns.header_rows import Table
from rolling_stock.intake.identity.roster import (
    Roster,
    Unit,
    has_wrong_check_digit,
    section_name,
    series_hint,
)
from rolling_stock.intake.mapping import Layout
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.language.sql_text import literal
from rolling_stock.language.text import tr

_SHOWN_VARIANTS = 5


def parse_units(
    stage: Stage, cells: str, tables: Sequence[Table], layout: Layout, catalog: Catalog, roster: Roster
) -> str:
    """The join that gives `units.series`, `.unit`, `.section`, `.digits` and the code of a `.doubt`.

    `series_read` is empty where only other rows or files showed the series. `kinds_of` is the known series
    whose codes apply, which for an unknown series may be the header's.
    """
    hint = per_sheet(
        [literal(series_hint(catalog, table.grid.sheet, table.header("unit"))) for table in tables]
    )
    spellings = stage.rows(f"""
        SELECT series, unit, hint, coalesce({plain_text("series")}, ''), coalesce({plain_text("unit")}, '')
        FROM (SELECT coalesce(series, '') AS series, unit, {hint} AS hint, min(sheet * 1e9 + row) AS first
              FROM {cells} WHERE unit IS NOT NULL GROUP BY ALL)
        ORDER BY first""")
    units = {row[:3]: roster.identify(row[3], _with_prefix(row[4], layout), row[2]) for row in spellings}
    for unit, one, other in islice(roster.merged_variants(), _SHOWN_VARIANTS):
        stage.warnings.append(
            tr(
                '{file}: the number {unit} occurs under both "{one}" and "{other}", and counts as one unit. '
                "If these are two vehicles, add a letter to the number of one, such as М, which names no section.",
                file=stage.file,
                unit=unit.name,
                one=one,
                other=other,
            )
        )
    table = stage.lookup(
        (
            (*key, unit.section, *_settle(unit, key[2], layout, catalog, roster))
            for key, unit in units.items()
            if unit
        ),
        series_text="VARCHAR",
        unit_text="VARCHAR",
        hint="VARCHAR",
        section="VARCHAR",
        series_read="VARCHAR",
        series="VARCHAR",
        kinds_of="VARCHAR",
        unit="VARCHAR",
        digits="INTEGER",
        doubt="VARCHAR",
    )
    return f"""LEFT JOIN {table} AS units ON units.unit_text = cells.unit
        AND units.series_text = coalesce(cells.series, '') AND units.hint = {hint}"""


def parse_section(stage: Stage, cells: str, tables: Sequence[Table]) -> str:
    """SQL for a row's section, from its column or else from its number."""
    if not any("section" in table.columns for table in tables):
        return "units.section"
    names = ((text, section_name(text) or None) for text in stage.distinct("section", cells))
    sections = stage.lookup(names, text="VARCHAR", name="VARCHAR")
    return f"coalesce((SELECT name FROM {sections} WHERE text = cells.section), units.section)"


def unit_fault(layout: Layout) -> str:
    """SQL for why the cell `unit_text` named no unit."""
    blank = "missing-unit" if {"unit", "all"} & layout.missing.keys() else "no-unit"
    return f"if(regexp_matches(unit_text, '[0-9#]'), 'bad-unit', '{blank}')"


def _with_prefix(text: str, layout: Layout) -> str:
    strip, add = layout.strip_prefix.strip(), layout.add_prefix
    if strip and text.casefold().startswith(strip.casefold()):
        text = text[len(strip) :].lstrip(" -_")
    needs_prefix = add and re.search(r"\d", text) and not text.casefold().startswith(add.strip().casefold())
    return add + text if needs_prefix else text


def _settle(
    unit: Unit, hint: str, layout: Layout, catalog: Catalog, roster: Roster
) -> tuple[str, str, str, str, int, str | None]:
    """Runs once every unit has been met, since a later row may show the series of an earlier one."""
    digits = len(unit.name) if unit.name.isascii() and unit.name.isdigit() else 0
    stated, known = unit.series, roster.series_of(unit.name)
    # A header says "wagon" of every type. The register's own word for this one's type is more exact.
    if stated == hint and len(typed := [name for name in known if name not in catalog]) == 1:
        stated = typed[0]
    possible = [stated] if stated else known
    if len(possible) != 1:
        return "", "", "", unit.name, digits, "unclear-series" if possible else None
    series, doubt = catalog.get(possible[0]), None
    if series and layout.check_numbers:
        if series.number_digits and not 0 <= series.number_digits - digits <= 1:
            doubt = "number-length"
        elif series.check_digit and digits and has_wrong_check_digit(unit.name):
            doubt = "check-digit"
    return stated, possible[0], series.name if series else hint, unit.name, digits, doubt
