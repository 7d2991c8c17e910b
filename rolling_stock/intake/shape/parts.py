"""Joining what is written across several columns: a year, a month and a day, or hours and minutes."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from rolling_stock.intake.shape.table import Table
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.intake.text.dates import read_month
from rolling_stock.intake.text.labels import YEAR
from rolling_stock.intake.text.vocabulary import all_concepts_in, concept_of, words_of

_DAY_WORD = re.compile(r"(?i)число|день|day|дата|date|dd")
_NUMBERS = {"year": range(100), "month": range(1, 13), "hours": range(100_000), "minutes": range(60)}

Parts = dict[tuple[str, tuple[str, ...]], int]
"""Columns, by the part that each holds and its header's other words."""


@dataclass(frozen=True)
class _Joined:
    header: str
    cell: str
    columns: Sequence[int]


def with_parts_joined(stage: Stage, table: Table) -> Table:
    parts: Parts = {}
    for index, (header, sample) in enumerate(zip(table.headers, table.samples, strict=True)):
        telling, words = [cell for cell in sample if cell[0].isdigit() or read_month(cell)], words_of(header)
        for word in reversed(words if telling else ()):
            rest = tuple(other for other in words if other != word and concept_of(other) != "date")
            if part := _part(word, rest, telling):
                parts.setdefault((part, rest), index)
                break
    joined = [*_dates(table, parts), *_clocks(table, parts)]
    if not joined:
        return table
    cells = (f"{one.cell} AS c{number}" for number, one in enumerate(joined, len(table.paths)))
    table = table.rebuilt(
        stage, f"SELECT *, {', '.join(cells)} FROM {table.body}", [(one.header,) for one in joined]
    )
    return replace(table, spent={at for one in joined for at in one.columns})


def _part(word: str, rest: Sequence[str], sample: Sequence[str]) -> str | None:
    def within(numbers: range) -> bool:
        return all(len(cell) < 7 and cell.isdecimal() and int(cell) in numbers for cell in sample)

    concept = concept_of(word)
    # "Число відмов" counts failures.
    is_of_a_moment = all_concepts_in(" ".join(rest)) <= {
        "start",
        "end",
        "release",
        "repair",
        "in",
        "from",
        "to",
        "month",
    }
    if _DAY_WORD.fullmatch(word) and is_of_a_moment and within(range(1, 32)):
        return "day"
    # The Russian for a year is the Ukrainian for hours.
    if concept in ("year", "hours") and all(map(YEAR.fullmatch, sample)):
        return "year"
    is_named_month = concept == "month" and all(map(read_month, sample))
    return concept if concept in _NUMBERS and (is_named_month or within(_NUMBERS[concept])) else None


def _dates(table: Table, parts: Parts) -> Iterator[_Joined]:
    """One year or month may serve both the start and the end, and may stand only where it changes."""
    for (name, rest), day in parts.items():
        if name == "day":
            month, year = (parts.get((other, rest), parts.get((other, ()))) for other in ("month", "year"))
            others = [] if month is None else [month] if year is None else [month, year]
            cells = [
                f"trim(c{day})",
                *(f"last_value(trim(c{at}) IGNORE NULLS) OVER (ORDER BY row)" for at in others),
            ]
            header = " ".join(["Date" if table.headers[day].isascii() else "Дата", *rest])
            yield _Joined(
                header, f"if({cells[0]} <> '', concat_ws('.', {', '.join(cells)}), NULL)", [day, *others]
            )


def _clocks(table: Table, parts: Parts) -> Iterator[_Joined]:
    for (name, rest), hours in parts.items():
        minutes = hours + 1
        if name == "hours" and minutes in (parts.get(("minutes", rest)), parts.get(("minutes", ()))):
            clock = f"coalesce(c{hours}, '0') || if(length(c{minutes}) = 1, ':0', ':') || coalesce(c{minutes}, '00')"
            cell = f"if(coalesce(c{hours}, c{minutes}) IS NULL, NULL, {clock})"
            yield _Joined(" ".join(rest) or table.headers[hours], cell, [hours, minutes])
