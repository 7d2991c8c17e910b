"""The series and unit columns to units, each distinct pair once."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from rolling_stock.domain.series import Catalog
from rolling_stock.intake.columns.cells import Cells, plain_text
from rolling_stock.intake.identity.known import Known
from rolling_stock.intake.identity.odd_numbers import mend_odd_numbers
from rolling_stock.intake.identity.roster import (
    Roster,
    Unit,
    has_wrong_check_digit,
    section_name,
    series_hint,
)
from rolling_stock.intake.mapping import Layout
from rolling_stock.language.sql_text import literal
from rolling_stock.language.text import tr

_SHOWN_VARIANTS = 5


@dataclass(frozen=True)
class Units:
    cells: Cells
    """With a record for each unit of a cell that names several."""
    join: str
    """Gives `units.series`, `.unit`, `.digits` and the code of a `.doubt`.

    `series_read` is empty where only other rows or files showed the series. `kinds_of` is the known series
    whose codes apply, which for an unknown series may be the header's.
    """
    section: str
    """SQL for a row's section, from its column or else from its number."""
    has_respellings: bool
    """Whether any unit is typed in two ways, one of them with a leading nought."""


def identify_units(cells: Cells, known: Known, is_record: str) -> Units:
    """`is_record` is SQL that tells the rows whose spellings count from titles and signatures."""
    stage, layout, catalog = cells.stage, cells.layout, known.catalog
    named = cells.per_table(
        lambda table: literal(series_hint(catalog, table.grid.sheet, table.header("unit")))
    )
    hint = f"coalesce(said_series, {named})"

    def spellings_in(cells: Cells) -> list[tuple[str, str, str, str, str, int]]:
        return stage.rows(f"""
            SELECT series, unit, hint, coalesce({plain_text("series")}, ''), coalesce({plain_text("unit")}, ''), records
            FROM (SELECT coalesce(series, '') AS series, unit, {hint} AS hint, min(sheet * 4294967296 + row) AS first,
                      count(*) FILTER (wanted AND {is_record}) AS records
                  FROM {cells} AS cells WHERE unit IS NOT NULL GROUP BY ALL)
            ORDER BY first""")

    def new_roster() -> Roster:
        return Roster(catalog, known.units, keep_zeros=layout.keep_leading_zeros)

    spellings = spellings_in(cells)
    if (agreed := _with_series_agreed(cells, spellings, catalog)) is not cells:
        spellings = spellings_in(cells := agreed)
    records: Counter[tuple[str, str]] = Counter()
    for _, text, _, series, _, count in spellings if not (layout.strip_prefix or layout.add_prefix) else ():
        records[series, text] += count
    mends = mend_odd_numbers(cells, +records, new_roster(), {name for _, name in known.units})
    if mends.respelt:
        spellings = spellings_in(cells := cells.respelt("unit", mends.respelt))
    roster = new_roster()
    units = {
        row[:3]: unit
        for row in spellings
        if row[1] not in mends.no_units
        and (unit := roster.identify(row[3], _with_prefix(row[4], layout), row[2]))
    }
    _doubt_variants(cells, roster)
    table = stage.lookup(
        (
            (*key, unit.section, *_settle(unit, key[2], layout, catalog, roster))
            for key, unit in units.items()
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
    join = f"""LEFT JOIN {table} AS units ON units.unit_text = cells.unit
        AND units.series_text = coalesce(cells.series, '') AND units.hint = {hint}"""
    typed = Counter(unit for unit, _ in {(unit, key[1]) for key, unit in units.items()})
    has_respellings = any(
        typed[unit] > 1 and re.search(r"(^|[^0-9.,])0[0-9]", key[1]) for key, unit in units.items()
    )
    return Units(cells, join, _section(cells), has_respellings)


def _with_series_agreed(cells: Cells, spellings: Sequence[Sequence[Any]], catalog: Catalog) -> Cells:
    """A row may name its series twice: in its own column, and before the number."""
    clashes, roster = [], Roster(catalog, ())
    for series, text, *_ in (one for one in spellings if one[0] and not one[1].isdecimal()):
        prefix, number = roster.split_series(text)
        own, beside = (catalog.find(one.strip(" -_:/№#")) if one else None for one in (prefix, series))
        if own and beside and own is not beside:
            clashes.append((series, text, number))
    if not clashes:
        return cells
    pairs = cells.stage.lookup(clashes, its_series="VARCHAR", its_unit="VARCHAR", number="VARCHAR")
    join = f"LEFT JOIN {pairs} ON its_series = series AND its_unit = unit"
    found = cells.find("number IS NOT NULL AND wanted", "unit", "series", source=f"(FROM {cells} {join})")
    if not found:
        return cells
    finding = tr(
        'the unit is "{unit}", and its series is "{series}".', unit=found.first[0], series=found.first[1]
    )
    readings = {"unit": tr("The series before the number"), "series": tr("The series in its own column")}
    if cells.stage.ask("two series", found.place, finding, readings, "unit", rows=found.rows) == "unit":
        return cells.rewritten({"series": "if(number IS NULL, series, NULL)"}, join)
    return cells.rewritten({"unit": "coalesce(number, unit)"}, join)


def _doubt_variants(cells: Cells, roster: Roster) -> None:
    for unit, one, other in islice(roster.merged_variants(), _SHOWN_VARIANTS):
        finding = tr(
            'the number {unit} occurs under both "{one}" and "{other}", and counts as one unit. If these are two '
            "vehicles, add a letter to the number of one, such as М, which names no section.",
            unit=unit.name,
            one=one,
            other=other,
        )
        cells.stage.remark(f"one unit {unit.name}", cells.stage.file, finding)


def _section(cells: Cells) -> str:
    if not any("section" in table.columns for table in cells.tables):
        return "units.section"
    names = ((text, section_name(text) or None) for text in cells.distinct("section"))
    sections = cells.stage.lookup(names, text="VARCHAR", name="VARCHAR")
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
    hint = named.name if hint and (named := catalog.find(hint)) else ""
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
