"""Turning some columns of a table into rows: each of their cells becomes a record, beside the key that headed it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from rolling_stock.intake.shape.table import Table
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.intake.text.samples import are_dates
from rolling_stock.intake.text.vocabulary import BLANK_MARKS, OF_A_RUN, all_concepts_in, concepts_in
from rolling_stock.language.sql_text import literal, literals

_NO_ENTRY = literals([*BLANK_MARKS, "0", "ні", "нет", "no", "false"])


@dataclass(frozen=True)
class Entry:
    """What a column of a grid is headed by."""

    key: str
    rest: str = ""
    """The other words of its path, such as "plan" or "actual"."""


def melted(stage: Stage, table: Table, entries: Mapping[int, Entry], field: str, measure: str = "") -> Table:
    """Adds a column of the keys, which is `field`, and after it one for each `rest`.

    `measure` heads the figures of a grid of distances. In any other grid a nought or a "no" is no entry.
    """
    rests = list(dict.fromkeys(one.rest for one in entries.values()))
    first = len(table.paths)
    values = range(first + 1, first + 1 + len(rests))
    # A row with no entry is kept, to be counted. If it has a date of its own, it is a repair with no kind.
    has_dates = any(are_dates(sample) for at, sample in enumerate(table.samples) if at not in entries)
    query = f"""
        WITH listed AS (
            SELECT *, [one FOR one IN [{_entries(table, entries, rests, skips_noes=not measure)}]
                       IF role = 'record' AND list_count(one) > 1] AS entries
            FROM {table.body}),
        melted AS (
            SELECT *, unnest(if(entries = [], [NULL], entries)) AS entry,
                unnest(range(greatest(1, len(entries)))) AS number
            FROM listed)
        SELECT * EXCLUDE (entries, entry, number) REPLACE (
                number::INTEGER AS piece, 1 / greatest(1, len(entries)) AS share,
                if(entries = [] AND role = 'record' AND NOT {field == "kind" and has_dates}, 'blank', role) AS role),
            {", ".join(f"entry[{at - first + 1}] AS c{at}" for at in (first, *values))}
        FROM melted"""
    span = f"{table.headers[min(entries)]} … {table.headers[max(entries)]}"
    headers = [rest if OF_A_RUN & concepts_in(rest) else f"{measure} {rest}".strip() for rest in rests]
    totals = [at for at in range(min(entries), first) if at not in entries and _is_a_total(table.headers[at])]
    were_numbers = any(at in table.grid.true_numbers for at in entries)
    table = table.rebuilt(stage, query, [(span,), *((header,) if header else () for header in headers)])
    true_numbers = {**table.grid.true_numbers, **dict.fromkeys(values if were_numbers else (), "false")}
    return replace(
        table,
        grid=replace(table.grid, true_numbers=true_numbers),
        spent={*table.spent, *entries, *totals},
        marked={*table.marked, *(values if entries.keys() & set(table.marked) else ())},
        sums={totals[0]: list(entries)} if len(totals) == len(rests) == 1 and measure else {},
        fixed={field: first},
        pieces=stage.value(f"SELECT coalesce(max(piece), 0) + 1 FROM {table.body}"),
    )


def _entries(table: Table, entries: Mapping[int, Entry], rests: Sequence[str], *, skips_noes: bool) -> str:
    """SQL for a list a key, of the key and its cells."""
    columns = {entry: at for at, entry in reversed([*entries.items()])}

    def cell(entry: Entry) -> str:
        text = table.grid.as_number(columns[entry]) if entry in columns else "NULL::VARCHAR"
        return f"if(list_contains({_NO_ENTRY}, lower(trim({text}))), NULL, {text})" if skips_noes else text

    keys = dict.fromkeys(one.key for one in entries.values())
    return ", ".join(
        f"[{literal(key)}, {', '.join(cell(Entry(key, rest)) for rest in rests)}]" for key in keys
    )


def _is_a_total(header: str) -> bool:
    """Beside a grid it is the whole row's, and no figure of each entry."""
    concepts = all_concepts_in(header)
    return bool(concepts & {"total", "year", "running"}) and "cost" not in concepts
