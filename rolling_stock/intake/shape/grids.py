"""A grid of units by days, months or kinds of repair, turned into a row for each of its entries."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

from rolling_stock.domain.series import Catalog
from rolling_stock.intake.shape.table import Path, Table
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.intake.text.dates import read_moment, read_month, read_yearless
from rolling_stock.intake.text.labels import YEAR, is_kind, kind_in
from rolling_stock.intake.text.samples import are_dates, are_numbers
from rolling_stock.intake.text.vocabulary import (
    BLANK_MARKS,
    all_concepts_in,
    concept_of,
    concepts_in,
    words_of,
    yes_or_no,
)
from rolling_stock.language.sql_text import literal, literals

OF_A_RUN = {"run", "km", "miles", "engine", "odometer"}
_MEASURE_WORDS = {*OF_A_RUN, "thousand", "running"}
_AROUND_A_MONTH = {*_MEASURE_WORDS, "filler", "month", "year", "plan", "actual"}
_OF_A_REGISTER = {"service", "built", "last", "withdrawn", "after", "other", "run", "km"}
_CODE_AND_HOURS = re.compile(r"(.+?)\s*[\s/(:=]\s*(\d+(?:[.,:]\d+)?)\s*(?:год|ч|h)?\.?\)?")


@dataclass(frozen=True)
class _Entry:
    """What a column of the grid is headed by."""

    key: str
    rest: str
    """The other words of its path, such as "plan" or "actual"."""


def unpivoted(stage: Stage, table: Table, catalog: Catalog, *, has_kinds: bool) -> Table:
    """`has_kinds` is true where the mapping gives the kind of repair."""
    concepts = [concepts_in(header) for header in table.headers]
    has_kinds = has_kinds or (
        any("kind" in one and one <= {"kind", "repair"} for one in concepts)
        and not any(kind_in(header, catalog) for header in table.headers)
    )
    is_dated = any(
        one & {"date", "month"} and one <= {"date", "month", "start", "time", "failure"} for one in concepts
    )
    if len(days := _days(table)) > 1:
        return _by_days(stage, table, days, catalog)
    if not is_dated and (months := _months(table)) and _is_of_runs(table):
        return _melted(stage, table, months, ("period",), _measure(table))
    kinds = {
        at: _Entry(*kind) for at, header in enumerate(table.headers) if (kind := kind_in(header, catalog))
    }
    is_register = any(
        one & _OF_A_REGISTER for at, one in enumerate(concepts) if at in kinds or one & {"built", "service"}
    )
    if len({one.key for one in kinds.values()}) > 1 and not (has_kinds or is_register):
        return _by_kinds(stage, table, kinds)
    return table


def _days(table: Table) -> dict[int, _Entry]:
    found = {}
    for at, path in enumerate(table.paths):
        figures = [level for level in path if level[0].isdigit()]
        months = [month for level in path if (month := read_month(level))]
        rest = " ".join(level for level in path if level not in figures and _measure_in(level))
        moment = read_moment(figures[-1], "day-first", date.today()) if figures else None
        if moment and moment.day and not figures[-1].isdigit():
            found[at] = _Entry(moment.day.isoformat(), rest)
        elif figures and (day := read_yearless(figures[-1], None)):
            parts = [day[0], day[1]] if day[1] else [day[0], *(months[0] if months else ())]
            found[at] = _Entry(".".join(str(part) for part in parts if part), rest)
    keys = [one.key for one in found.values()]
    are_months = all(key.endswith("-01") for key in keys) or (keys == [str(n) for n in range(1, 13)])
    return {} if are_months or len(set(keys)) < 4 else found


def _months(table: Table) -> dict[int, _Entry]:
    """Months with no year begin in the first that the title names, and pass into the next after December."""
    found, previous = {}, 0
    year = int(next(iter(YEAR.findall(table.about)), 0))
    year *= not any(concepts_in(header) == {"year"} for header in table.headers)
    are_numbered = {str(n) for n in range(1, 13)} <= {path[-1] for path in table.paths if path}
    for at, header in enumerate(table.headers):
        moment = read_moment(table.paths[at][-1] if header else "", "day-first", date.today())
        words = [word for word in words_of(header) if concept_of(word) in _AROUND_A_MONTH]
        bare = re.sub("|".join(rf"\b{re.escape(word)}\b" for word in words) or "$", "", header).strip(" ,.()")
        if moment and moment.day and moment.day.day == 1:
            number, own_year = moment.day.month, moment.day.year
        elif (
            month := (int(bare), None)
            if are_numbered and bare.isdecimal() and int(bare) <= 12
            else read_month(bare)
        ):
            number, own_year = month[0], month[1] or 0
        else:
            continue
        year += bool(year) and number < previous
        previous = number
        key = f"{number:02d}.{own_year or year}" if own_year or year else str(number)
        found[at] = _Entry(
            key, " ".join(word for word in words if concept_of(word) not in ("filler", "month", "year"))
        )
    return found


def _is_of_runs(table: Table) -> bool:
    """A table of failures by month looks the same, but for its words."""
    return bool(OF_A_RUN & concepts_in(table.about).union(*map(concepts_in, table.headers)))


def _measure_in(text: str) -> bool:
    return bool(all_concepts_in(text) & {*_MEASURE_WORDS, "plan", "actual"})


def _measure(table: Table) -> str:
    """The header that the figures would have in a flat table."""
    words = [word for word in words_of(table.about) if concept_of(word) in _MEASURE_WORDS]
    return " ".join(dict.fromkeys(words)) or "km"


def _by_days(stage: Stage, table: Table, days: Mapping[int, _Entry], catalog: Catalog) -> Table:
    cells = [cell for at in days for cell in table.samples[at]]
    in_figures = 2 * sum(cell[0].isdigit() for cell in cells) > len(cells)
    if in_figures and _is_of_runs(table):
        return replace(_melted(stage, table, days, ("period",), _measure(table)), by_days=True)
    table = replace(_melted(stage, table, days, ("start",), "", skips_blanks=True), by_days=True)
    value = max(
        range(table.fixed["start"] + 1, len(table.paths)), key=lambda at: "actual" in _concepts(table, at)
    )
    if in_figures:
        return replace(table, fixed={**table.fixed, "downtime_hours": value})
    timed = [
        (text, match[1], match[2])
        for text in stage.distinct(f"c{value}", table.body)
        if not is_kind(text, catalog)
        and (match := _CODE_AND_HOURS.fullmatch(text.strip()))
        and is_kind(match[1], catalog)
    ]
    fixed = {**table.fixed, "kind": value}
    if timed:
        parts = stage.lookup(timed, text="VARCHAR", code="VARCHAR", hours="VARCHAR")
        fixed["downtime_hours"] = len(table.paths)
        query = f"""SELECT body.* REPLACE (coalesce(code, c{value}) AS c{value}), hours AS c{len(table.paths)}
            FROM {table.body} AS body LEFT JOIN {parts} ON text = c{value}"""
        table = table.rebuilt(stage, query, [("h",)])
    return replace(table, fixed=fixed)


def _concepts(table: Table, at: int) -> frozenset[str | None]:
    return all_concepts_in(table.headers[at])


def _by_kinds(stage: Stage, table: Table, kinds: Mapping[int, _Entry]) -> Table:
    """An entry is a mark, the repair's date or its hours, unless its own header says what."""
    cells = [cell for at in kinds for cell in table.samples[at] if yes_or_no(cell) is not False]
    table = _melted(stage, table, kinds, ("kind",), "", skips_blanks=True)
    value = table.fixed["kind"] + 1
    if len(table.paths) > value + 1 or concepts_in(table.headers[value]) & {"count", "cost", "sum", "money"}:
        return table
    if 2 * sum(bool(yes_or_no(cell)) or (len(cell) == 1 and not cell.isdigit()) for cell in cells) > len(
        cells
    ):
        return replace(table, spent={*table.spent, value})
    name = "start" if are_dates(cells) else "downtime_hours" if are_numbers(cells) else None
    is_taken = name == "start" and any(are_dates(sample) for sample in _others(table, value))
    return replace(table, fixed={**table.fixed, name: value}) if name and not is_taken else table


def _others(table: Table, value: int) -> list[list[str]]:
    return [sample for at, sample in enumerate(table.samples) if at != value and at not in table.spent]


def _melted(
    stage: Stage,
    table: Table,
    entries: Mapping[int, _Entry],
    fields: Sequence[str],
    measure: str,
    *,
    skips_blanks: bool = False,
) -> Table:
    """Adds a column of the keys, and one for each `rest`. With `skips_blanks`, a blank or a "no" is no entry."""
    keys, rests = (
        list(dict.fromkeys(getattr(one, name) for one in entries.values())) for name in ("key", "rest")
    )
    columns = {entry: at for at, entry in reversed([*entries.items()])}
    nothing = literals([*BLANK_MARKS, "0", "ні", "нет", "no", "false"])
    first = len(table.paths)

    def entry(key: str) -> str:
        cells = [
            table.grid.as_number(columns[one]) if (one := _Entry(key, rest)) in columns else "NULL"
            for rest in rests
        ]
        cells = (
            [f"if(list_contains({nothing}, lower(trim({cell}))), NULL, {cell})" for cell in cells]
            if skips_blanks
            else cells
        )
        return f"[{literal(key)}, {', '.join(cells)}]::VARCHAR[]"

    added = ", ".join(f"entry[{number + 1}] AS c{first + number}" for number in range(len(rests) + 1))
    # A row with no entry is kept, to be counted. Among rows that have dates of their own, it is one with no kind.
    empty = (
        "'record'" if fields == ("kind",) and any(map(are_dates, _own_samples(table, entries))) else "'blank'"
    )
    query = f"""
        WITH listed AS (
            SELECT *, [one FOR one IN [{", ".join(map(entry, keys))}] IF role = 'record' AND list_count(one) > 1] AS entries
            FROM {table.body}),
        melted AS (
            SELECT *, unnest(if(entries = [], [NULL], entries)) AS entry, unnest(range(greatest(1, len(entries)))) AS number
            FROM listed)
        SELECT * EXCLUDE (entries, entry, number) REPLACE (
            number::INTEGER AS piece, 1 / greatest(1, len(entries)) AS share,
            if(entries = [] AND role = 'record', {empty}, role) AS role), {added}
        FROM melted"""
    span = f"{table.headers[min(entries)]} … {table.headers[max(entries)]}"
    values: list[Path] = [
        (rest if OF_A_RUN & concepts_in(rest) else f"{measure} {rest}".strip(),) if measure or rest else ()
        for rest in rests
    ]
    # A total beside the grid is its rows' own, and no figure of each entry.
    totals = [
        at
        for at, header in enumerate(table.headers)
        if at > min(entries)
        and at not in entries
        and {"total", "year", "running"} & (concepts := all_concepts_in(header))
        and "cost" not in concepts
    ]
    table = table.rebuilt(stage, query, [(span,), *values])
    was_true = any(at in table.grid.true_numbers for at in entries)
    numbers = {
        **table.grid.true_numbers,
        **dict.fromkeys(range(first + 1, len(table.paths)) if was_true else (), "false"),
    }
    return replace(
        table,
        grid=replace(table.grid, true_numbers=numbers),
        spent={*table.spent, *entries, *totals},
        marked={
            *table.marked,
            *(range(first + 1, len(table.paths)) if set(table.marked) & set(entries) else ()),
        },
        sums={totals[0]: list(entries)} if len(totals) == len(rests) == 1 and measure else {},
        fixed=dict.fromkeys(fields, first),
        pieces=stage.value(f"SELECT coalesce(max(piece), 0) + 1 FROM {table.body}"),
    )


def _own_samples(table: Table, entries: Mapping[int, _Entry]) -> list[list[str]]:
    return [sample for at, sample in enumerate(table.samples) if at not in entries]
