"""Joining a date or a duration that is written across several columns, such as year, month and day."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from rolling_stock.intake.shape.table import Table
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.intake.text.dates import read_month
from rolling_stock.intake.text.labels import YEAR
from rolling_stock.intake.text.vocabulary import all_concepts_in, concept_of, words_of

_DAY_WORD = re.compile(r"(?i)число|день|day|дата|date|dd")
# A part, with the concepts of its word and the numbers that it may hold.
_PARTS = {
    "month": ({"month"}, range(1, 13)),
    "days": ({"days"}, range(1000)),
    "hours": ({"hours"}, range(100_000)),
    "minutes": ({"minutes"}, range(60)),
}
Rest = tuple[str, ...]
"""A header's other words."""


def with_parts_joined(stage: Stage, table: Table) -> Table:
    parts: dict[tuple[str, Rest], int] = {}
    for index, (header, sample) in enumerate(zip(table.headers, table.samples, strict=True)):
        if part := _part(header, [cell for cell in sample if cell[0].isdigit() or read_month(cell)]):
            parts.setdefault(part, index)
    joined = [*_dates(table, parts), *_durations(table, parts)]
    if not joined:
        return table
    cells = (f"{cell} AS c{len(table.paths) + number}" for number, (_, cell, _) in enumerate(joined))
    query = f"SELECT *, {', '.join(cells)} FROM {table.body}"
    table = table.rebuilt(stage, query, [(header,) for header, _, _ in joined])
    return replace(table, spent={at for *_, columns in joined for at in columns})


def _part(header: str, sample: Sequence[str]) -> tuple[str, Rest] | None:
    words = words_of(header)

    def within(numbers: range) -> bool:
        return all(cell.isascii() and cell.isdigit() and int(cell) in numbers for cell in sample)

    for word in reversed(words if sample else ()):
        rest = tuple(other for other in words if other != word and concept_of(other) != "date")
        if _DAY_WORD.fullmatch(word) and within(range(1, 32)) and None not in all_concepts_in(" ".join(rest)):
            return (
                None
                if all_concepts_in(header) & {"downtime", "failure", "count"} == {"count"}
                else ("day", rest)
            )
        # The Russian for a year is the Ukrainian for hours.
        if concept_of(word) in ("year", "hours") and all(map(YEAR.fullmatch, sample)):
            return "year", rest
        if concept_of(word) == "year" and within(range(100)):
            return "year", rest
        for name, (concepts, numbers) in _PARTS.items():
            if concept_of(word) in concepts and (
                within(numbers) or (name == "month" and all(map(read_month, sample)))
            ):
                return name, rest
    return None


def _dates(table: Table, parts: dict[tuple[str, Rest], int]) -> Iterator[tuple[str, str, list[int]]]:
    """Each with its header, its SQL and its columns. One year or month may serve both the start and the end."""
    for (name, rest), day in parts.items():
        if name != "day" or "downtime" in all_concepts_in(" ".join(rest)):
            continue
        month, year = (parts.get((other, rest), parts.get((other, ()))) for other in ("month", "year"))
        columns = [day] if month is None else [day, month] if year is None else [day, month, year]
        cells = [f"trim(c{at})" for at in columns]
        # A month or year may stand only where it changes.
        cells[1:] = [f"last_value({cell} IGNORE NULLS) OVER (ORDER BY row)" for cell in cells[1:]]
        header = " ".join(["Date" if table.headers[day].isascii() else "Дата", *rest])
        yield header, f"if({cells[0]} <> '', concat_ws('.', {', '.join(cells)}), NULL)", columns


def _durations(table: Table, parts: dict[tuple[str, Rest], int]) -> Iterator[tuple[str, str, list[int]]]:
    for (name, rest), hours in parts.items():
        if name != "hours":
            continue
        days, minutes = (
            at if at in (parts.get((other, rest)), parts.get((other, ()))) else None
            for other, at in (("days", hours - 1), ("minutes", hours + 1))
        )
        # Days beside as many times 24 hours say the same twice.
        if days is not None and any(int(cell) > 23 for cell in table.samples[hours] if cell.isdecimal()):
            days = None
        columns = [at for at in (days, hours, minutes) if at is not None]
        if len(columns) > 1:
            whole = "''" if days is None else f"coalesce(c{days} || ' d ', '')"
            part = (
                "'00'"
                if minutes is None
                else f"coalesce(if(length(c{minutes}) = 1, '0', '') || c{minutes}, '00')"
            )
            any_of = ", ".join(f"c{at}" for at in columns)
            cell = (
                f"if(coalesce({any_of}) IS NULL, NULL, {whole} || coalesce(c{hours}, '0') || ':' || {part})"
            )
            yield " ".join(rest) or table.headers[hours], cell, columns
