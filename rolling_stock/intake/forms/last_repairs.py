"""A register's columns for each kind's last repair: its date, and the distance run since."""

from collections.abc import Sequence
from dataclasses import replace

from rolling_stock.domain.series import Catalog
from rolling_stock.intake.columns.cells import Cells, plain_text
from rolling_stock.intake.columns.choosing import kind_number, last_repair_in
from rolling_stock.intake.columns.recognising import Form
from rolling_stock.intake.columns.rules import FLEET
from rolling_stock.intake.shape.table import Table
from rolling_stock.intake.values.dates import Moments
from rolling_stock.intake.values.numbers import NumberColumn, NumberReader
from rolling_stock.language.sql_text import literal


def last_repairs_form(tables: Sequence[Table], catalog: Catalog) -> tuple[Form, dict[str, str]]:
    """The register's form with two fields for each kind that heads a column, and the kinds by their numbers."""
    found = (last_repair_in(header, catalog) for table in tables for header in table.headers)
    kinds = {kind_number(kind): kind for _, kind in reversed([*filter(None, found)])}
    fields = [f"{field}{ending}" for ending in kinds for field in ("last_date", "last_km")]
    return replace(FLEET, fields=(*FLEET.fields, *fields)), kinds


def parse_last_repairs(cells: Cells, kinds: dict[str, str], dates: Moments) -> NumberColumn:
    """Its value is a list of each kind as typed, its `day` and `km_since`."""
    named = {"": plain_text("cells.last_kind")} | {ending: literal(kind) for ending, kind in kinds.items()}
    reader = NumberReader(cells, [f"last_km{key}" for key in named])
    joins, entries, faults = [], [], []
    for key, kind in named.items():
        day, km = dates.columns[f"last_date{key}"], reader.as_headed(f"last_km{key}")
        joins.append(km.joins)
        entries.append(
            f"{{'kind': {kind}, 'day': {day.timestamp()}, 'km_since': if({km.value} >= 0, {km.value}, NULL)}}"
        )
        faults += [
            day.unreadable,
            km.unreadable,
            f"{km.value} < 0",
            f"{kind} IS NULL AND {day.day} IS NOT NULL",
        ]
    known = "one.kind IS NOT NULL AND (one.day IS NOT NULL OR one.km_since IS NOT NULL)"
    value = f"nullif(list_sort([one FOR one IN [{', '.join(entries)}] IF {known}]), [])"
    return NumberColumn(" ".join(joins), value, f"({' OR '.join(faults)})")
