"""A table's fields: what the mapping names, what its shape shows, what the rules find, and the choice among rivals."""

from collections.abc import Sequence
from dataclasses import replace
from zlib import crc32

from rolling_stock.domain.codes import fold
from rolling_stock.domain.series import Catalog
from rolling_stock.intake.columns.figures import weighed
from rolling_stock.intake.columns.recognising import SUMMED, Form, recognise
from rolling_stock.intake.columns.rules import FLEET
from rolling_stock.intake.mapping import Layout
from rolling_stock.intake.shape.table import Table
from rolling_stock.intake.text.labels import kind_in, labels_in
from rolling_stock.intake.text.samples import are_plan_or_actual
from rolling_stock.intake.text.vocabulary import concepts_in

# The label that stands in for a field where the table has no column for it.
LABELS = {
    "start": "day",
    "period": "day",
    "failed": "ending",
    **{name: name for name in ("unit", "kind", "depot", "repairer", "component")},
}
_AROUND_A_KIND = {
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
    "run",
    "km",
    "miles",
}


def with_fields(table: Table, form: Form, layout: Layout, catalog: Catalog) -> Table:
    given = _given(table, form, layout, catalog)
    headers = [header * (at not in table.spent) for at, header in enumerate(table.headers)]
    found = recognise(form, headers, table.samples, given)
    if "plan_or_actual" in form.helpers:
        own = [
            *found.get("kind", ()),
            *found.get("status", ()),
            *(at for columns in given.values() for at in columns),
        ]
        rows = [at for at, sample in enumerate(table.samples) if at not in own and are_plan_or_actual(sample)]
        found["plan_or_actual"] = rows[:1]
    table = replace(table, candidates=found)
    if "unit" not in given:
        table = _with_named_units(table, catalog)
    for name in SUMMED:
        if name not in given and found.get(name):
            table = weighed(table, name)
    if "price" not in concepts_in(table.header("cost")) or "cost" in given:
        table = replace(table, candidates={**table.candidates, "quantity": []})
    return table


def _given(table: Table, form: Form, layout: Layout, catalog: Catalog) -> dict[str, Sequence[int]]:
    """The columns that need no rule. A field with none is not looked for."""
    given: dict[str, Sequence[int]] = {name: [] for name in layout.constants}
    given |= {name: [at] for name, at in table.fixed.items() if name in form.fields}
    # A column that the mapping names may be in another of the files, and have a usual header in this one.
    located = {name: table.locate(column) for name, column in layout.columns.items()}
    given |= {name: found for name, found in located.items() if found or layout.columns[name] == ("",)}
    for at, header in enumerate(table.headers) if form is FLEET else ():
        if last := last_repair_in(header, catalog):
            given = {name: [one for one in own if one != at] for name, own in given.items()}
            given.setdefault(last[0] + kind_number(last[1]), [at])
    return given


def last_repair_in(header: str, catalog: Catalog) -> tuple[str, str] | None:
    """The field and the planned kind of a header such as "Дата останнього ПР-3", but not of "Наступний ПР-3"."""
    kind, rest = kind_in(header, catalog) or ("", "")
    is_planned = kind and any(one.find_kind(kind) in one.planned_kinds for one in catalog.values())
    if is_planned and concepts_in(rest) <= _AROUND_A_KIND:
        return "last_km" if concepts_in(rest) & {"run", "km", "miles"} else "last_date", kind
    return None


def kind_number(kind: str) -> str:
    """Digits that stand for a kind in the name of a field, alike in every table."""
    return str(crc32(fold(kind).encode()))


def gives(table: Table, layout: Layout, name: str) -> bool:
    return name in table.columns or name in layout.constants or (name in LABELS and table.says(LABELS[name]))


def _with_named_units(table: Table, catalog: Catalog) -> Table:
    """A bare "number" is the document's, where another column's cells name a known series and a unit of it."""
    if not concepts_in(table.header("unit")) <= {"number", "sign"}:
        return table
    for at in [*table.candidates.get("series", ()), *table.unread]:
        said = [labels_in(cell, catalog) for cell in table.samples[at][:10] if len(cell) < 30]
        named = sum("unit" in one and bool(catalog.find(one.get("series", ""))) for one in said)
        if 2 * named > len(table.samples[at][:10]):
            others = {name: [one for one in own if one != at] for name, own in table.candidates.items()}
            return replace(table, candidates=others | {"unit": [at]})
    return table
