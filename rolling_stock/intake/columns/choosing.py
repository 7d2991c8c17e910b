"""A table's fields: what the mapping names, what its shape shows, what the rules find, and the choice among rivals."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from zlib import crc32

from rolling_stock.domain.codes import fold
from rolling_stock.domain.series import Catalog
from rolling_stock.intake.columns.recognising import SUMMED, Form, recognise
from rolling_stock.intake.columns.rules import FLEET
from rolling_stock.intake.mapping import Layout
from rolling_stock.intake.shape.table import Table
from rolling_stock.intake.text.labels import kind_in, labels_in
from rolling_stock.intake.text.numbers import any_number, currency_in, read_hours
from rolling_stock.intake.text.samples import are_plan_or_actual
from rolling_stock.intake.text.vocabulary import all_concepts_in, concepts_in

# The label that stands in for a field where the table has no column for it.
LABELS = {
    "start": "day",
    "period": "day",
    **{name: name for name in ("unit", "kind", "depot", "repairer", "component")},
}
_OF_A_PART = {None, "portion", "labour", "waiting", "component"}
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
_WORK = re.compile(r"(?i)роб[іо]т|работ|\bwork")


def with_fields(table: Table, form: Form, layout: Layout, catalog: Catalog) -> Table:
    given: dict[str, Sequence[int]] = {name: [] for name in layout.constants}
    given |= {name: [at] for name, at in table.fixed.items() if name in form.fields}
    # A column that the mapping names may be in another of the files, and have a usual header in this one.
    located = {name: table.locate(column) for name, column in layout.columns.items()}
    given |= {name: found for name, found in located.items() if found or layout.columns[name] == ("",)}
    for at, header in enumerate(table.headers) if form is FLEET else ():
        if last := last_repair_in(header, catalog):
            given = {name: [one for one in own if one != at] for name, own in given.items()}
            given.setdefault(last[0] + kind_number(last[1]), [at])
    headers = [header * (at not in table.spent) for at, header in enumerate(table.headers)]
    found = recognise(form, headers, table.samples, given)
    if "status" in form.fields or "period" in form.fields:
        rows = [at for at, sample in enumerate(table.samples) if are_plan_or_actual(sample)]
        found = {name: [at for at in own if at not in rows or name in given] for name, own in found.items()}
        found |= {"plan_or_actual": rows[:1]} if rows else {}
    table = replace(table, candidates=found)
    if "unit" not in given:
        table = _with_named_units(table, catalog)
    for name in SUMMED:
        if name not in given and len(found.get(name, ())) > 1:
            table = _weighed(table, name)
    if "price" not in concepts_in(table.header("cost")) or "cost" in given:
        table = replace(table, candidates={**table.candidates, "quantity": []})
    return table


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


def _weighed(table: Table, name: str) -> Table:
    """The period's before the running total, the sum before the price, and the total before its parts."""
    columns = list(table.candidates[name])
    for lesser in ("running", "price"):
        columns = [at for at in columns if lesser not in concepts_in(table.headers[at])] or columns
    parts = [at for at in columns if _is_part(table, at, name, columns)]
    totals = (
        [at for at in columns if all_concepts_in(table.headers[at]) & {"total", "sum"} and at not in parts]
        or [at for at in columns if len(columns) > 2 and _adds_up(table, at, columns)]
        or [at for at in columns if at not in parts]
    )
    if len(totals) > 1 and len({_unit_of(table.headers[at]) for at in totals}) == len(totals):
        # One figure in two units, such as hours and days.
        totals = sorted(totals, key=lambda at: "hours" not in concepts_in(table.headers[at]))[:1]
    if not totals:
        return replace(
            table,
            candidates={**table.candidates, name: parts[:1]},
            addends={**table.addends, name: parts[1:]},
        )
    parts = [
        at
        for at in columns
        if at not in totals and _unit_of(table.headers[at]) in (_unit_of(table.headers[totals[0]]), ())
    ]
    is_whole = len(parts) > 1 and not any("portion" in concepts_in(table.headers[at]) for at in parts)
    sums = {**table.sums, totals[0]: parts} if is_whole else table.sums
    return replace(table, candidates={**table.candidates, name: totals}, sums=sums)


def _is_part(table: Table, at: int, name: str, columns: Sequence[int]) -> bool:
    header = table.headers[at]
    concepts = all_concepts_in(header)
    if "total" in concepts and not concepts & _OF_A_PART:
        return False
    # "In repair" is the whole downtime, unless the time spent waiting stands beside it.
    beside_waiting = any(
        {"waiting"} == concepts_in(table.headers[one]) & {"waiting", "portion"} for one in columns
    )
    is_work = _WORK.search(header) if name == "cost" else "repair" in concepts and beside_waiting
    return bool(concepts & _OF_A_PART or is_work)


def _unit_of(header: str) -> tuple[str, ...]:
    units = concepts_in(header) & {"hours", "days", "minutes", "miles", "thousand", "million"}
    return tuple(sorted(filter(None, [*units, currency_in(header)])))


def _adds_up(table: Table, total: int, columns: Sequence[int]) -> bool:
    def value(cell: str) -> float:
        return any_number(cell) or read_hours(cell, ",") or 0

    rows = [[value(row[at]) for at in columns] for row in table.first_rows if value(row[total])]
    whole = [math.isclose(2 * row[columns.index(total)], sum(row), rel_tol=0.01) for row in rows]
    return 2 * sum(whole) > len(rows) and any(sum(map(bool, row)) > 2 for row in rows)
