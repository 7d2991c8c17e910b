"""A register's columns for each kind's last repair: its date, and the distance run since."""

import re
from collections.abc import Sequence
from dataclasses import replace

from rolling_stock.domain.codes import fold
from rolling_stock.domain.series import Catalog
from rolling_stock.intake.columns.cells import plain_text
from rolling_stock.intake.columns.header_rows import Table
from rolling_stock.intake.columns.recognising import Form
from rolling_stock.intake.columns.rules import FLEET
from rolling_stock.intake.mapping import Layout
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.intake.text.vocabulary import concepts_in
from rolling_stock.intake.values.dates import Moments
from rolling_stock.intake.values.numbers import NumberColumn, NumberReader
from rolling_stock.language.sql_text import literal

_CODE = re.compile(r"[^\W\d_]+(?:[ -]?\d(?!\d))?")
_DISTANCE = {"run", "km", "miles"}
_AROUND = {
    "date",
    "last",
    "repair",
    "from",
    "after",
    "thousand",
    "year",
    "month",
    "end",
    "release",
    *_DISTANCE,
}


def with_last_repairs(tables: Sequence[Table], catalog: Catalog) -> tuple[Form, list[Table], list[str]]:
    """Gives the nth kind that heads a column the fields `last_date{n}` and `last_km{n}`."""
    kinds: dict[str, str] = {}
    extended = []
    for table in tables:
        found = dict(table.candidates)
        for index, header in enumerate(table.headers):
            if code := _kind_in(header, catalog):
                kinds.setdefault(fold(code), code)
                field = "last_km" if concepts_in(header) & _DISTANCE else "last_date"
                found = {name: [one for one in columns if one != index] for name, columns in found.items()}
                found.setdefault(f"{field}{list(kinds).index(fold(code))}", [index])
        extended.append(replace(table, candidates=found))
    fields = [f"{field}{number}" for number in range(len(kinds)) for field in ("last_date", "last_km")]
    return replace(FLEET, fields=(*FLEET.fields, *fields)), extended, list(kinds.values())


def _kind_in(header: str, catalog: Catalog) -> str | None:
    """The planned kind in a header such as "Дата останнього ПР-3", but not in "Наступний ПР-3"."""
    for match in _CODE.finditer(header):
        is_planned = any(one.find_kind(match[0]) in one.planned_kinds for one in catalog.values())
        if is_planned and concepts_in(f"{header[: match.start()]} {header[match.end() :]}") <= _AROUND:
            return match[0]
    return None


def parse_last_repairs(
    stage: Stage, cells: str, tables: Sequence[Table], layout: Layout, kinds: Sequence[str], dates: Moments
) -> NumberColumn:
    """Its value is a list of each kind as typed, its `day` and `km_since`."""
    named = {"": plain_text("cells.last_kind")} | {
        str(number): literal(kind) for number, kind in enumerate(kinds)
    }
    reader = NumberReader.of(stage, cells, tables, [f"last_km{key}" for key in named], layout)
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
