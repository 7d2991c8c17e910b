"""Telling a grid of units by days, months or kinds of repair, and what its entries are."""

import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import date

from rolling_stock.domain.series import Catalog
from rolling_stock.intake.shape.headers import heads_units
from rolling_stock.intake.shape.melting import Entry, melted
from rolling_stock.intake.shape.table import Table
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.intake.text.dates import read_moment, read_month, read_yearless
from rolling_stock.intake.text.labels import YEAR, is_kind, kind_in
from rolling_stock.intake.text.samples import are_dates, are_numbers
from rolling_stock.intake.text.vocabulary import (
    OF_A_RUN,
    all_concepts_in,
    concept_of,
    concepts_in,
    words_of,
    yes_or_no,
)

_OF_A_MEASURE = {*OF_A_RUN, "thousand", "running"}
_OF_AN_ENTRY = {*_OF_A_MEASURE, "plan", "actual"}
_OF_A_REGISTER = {"service", "built", "last", "withdrawn", "after", "other", "run", "km"}
_OF_A_DATE = {"date", "month", "start", "time", "failure"}
_CODE_AND_HOURS = re.compile(r"(.+?)\s*[\s/(:=]\s*(\d+(?:[.,:]\d+)?)\s*(?:год|ч|h)?\.?\)?")
_FEWEST_DAYS = 4


def unpivoted(stage: Stage, table: Table, catalog: Catalog, *, has_kinds: bool) -> Table:
    """The table as it is, if it is no grid. `has_kinds` is true where the mapping gives the kind of repair."""
    concepts = [concepts_in(header) for header in table.headers]
    if units := heads_units(
        [header * (at in table.span) for at, header in enumerate(table.headers)], catalog
    ):
        return _by_days(stage, table, {at: Entry(table.headers[at]) for at in units}, "unit", catalog)
    if days := _days(table):
        return _by_days(stage, table, days, "", catalog)
    is_dated = any(one & {"date", "month"} and one <= _OF_A_DATE for one in concepts)
    if not is_dated and (months := _months(table)) and (measure := _measure(table)):
        return melted(stage, table, months, "period", measure)
    kinds = {
        at: Entry(*kind) for at, header in enumerate(table.headers) if (kind := kind_in(header, catalog))
    }
    has_kinds |= any(
        "kind" in one and one <= {"kind", "repair"} for at, one in enumerate(concepts) if at not in kinds
    )
    is_register = any(
        one & (_OF_A_REGISTER if at in kinds else {"built", "service"}) for at, one in enumerate(concepts)
    )
    if len({one.key for one in kinds.values()}) > 1 and not (has_kinds or is_register):
        return _by_kinds(stage, table, kinds)
    return table


def _days(table: Table) -> dict[int, Entry]:
    """A day is headed by its date, or by its number under a month or under the sheet's title."""
    found = {}
    for at, path in enumerate(table.paths):
        figure = next((level for level in reversed(path) if level[0].isdigit()), "")
        month = next(filter(None, map(read_month, path)), ())
        rest = " ".join(level for level in path if level != figure and all_concepts_in(level) & _OF_AN_ENTRY)
        moment = None if figure.isdigit() else read_moment(figure, "day-first", date.today())
        if moment and moment.day:
            found[at] = Entry(moment.day.isoformat(), rest)
        elif day := read_yearless(figure, None):
            parts = day[:2] if day[1] else (day[0], *month)
            found[at] = Entry(".".join(str(part) for part in parts if part), rest)
    keys = [one.key for one in found.values()]
    are_months = all(key.endswith("-01") for key in keys) or keys == [str(n) for n in range(1, 13)]
    return {} if are_months or len(set(keys)) < _FEWEST_DAYS else found


def _months(table: Table) -> dict[int, Entry]:
    """Months with no year begin in the first that the title names, and pass into the next after December."""
    has_year_column = any(concepts_in(header) == {"year"} for header in table.headers)
    year = 0 if has_year_column else int(next(iter(YEAR.findall(table.about)), 0))
    are_numbered = {str(n) for n in range(1, 13)} <= {path[-1] for path in table.paths if path}
    found, previous = {}, 0
    for at, path in enumerate(table.paths):
        if path and (month := _month_in(path, are_numbered=are_numbered)):
            number, own_year = month
            year += bool(year) and number < previous
            previous = number
            key = f"{number:02d}.{own_year or year}" if own_year or year else str(number)
            found[at] = Entry(key, _words(table.headers[at], _OF_AN_ENTRY))
    return found


def _month_in(path: tuple[str, ...], *, are_numbered: bool) -> tuple[int, int | None] | None:
    """ "Пробіг за березень, км" is headed by a month."""
    moment = read_moment(path[-1], "day-first", date.today())
    if moment and moment.day and moment.day.day == 1:
        return moment.day.month, moment.day.year
    if are_numbered and path[-1].isdecimal() and int(path[-1]) <= 12:
        return int(path[-1]), None
    header = " ".join(path)
    for word in _words(header, {*_OF_AN_ENTRY, "filler", "month", "year"}).split():
        header = re.sub(rf"\b{re.escape(word)}\b", "", header)
    return read_month(header.strip(" ,.()"))


def _words(text: str, concepts: set[str]) -> str:
    return " ".join(dict.fromkeys(word for word in words_of(text) if concept_of(word) in concepts))


def _measure(table: Table) -> str:
    """The header that a grid's distances would have in a flat table. A grid of failures has none."""
    if not OF_A_RUN & concepts_in(table.about).union(*map(concepts_in, table.headers)):
        return ""
    return _words(table.about, _OF_A_MEASURE) or "km"


def _by_days(stage: Stage, table: Table, entries: Mapping[int, Entry], field: str, catalog: Catalog) -> Table:
    """An entry is a distance, hours, or a kind with or without its hours. With no `field`, the keys are the days."""
    cells = [cell for at in entries for cell in table.samples[at]]
    in_figures = 2 * sum(cell[0].isdigit() for cell in cells) > len(cells)
    if in_figures and (measure := _measure(table)):
        return replace(melted(stage, table, entries, field or "period", measure), by_days=not field)
    values = len(table.paths) + 1
    table = replace(melted(stage, table, entries, field or "start"), by_days=True)
    value = max(
        range(values, len(table.paths)), key=lambda at: "actual" in all_concepts_in(table.headers[at])
    )
    table = replace(table, fixed={**table.fixed, "downtime_hours" if in_figures else "kind": value})
    return table if in_figures else _with_hours_parted(stage, table, value, catalog)


def _with_hours_parted(stage: Stage, table: Table, value: int, catalog: Catalog) -> Table:
    """ "НР 8" is eight hours of НР, and "ТР 1" is a kind."""
    timed = [
        (text, match[1], match[2])
        for text in stage.distinct(f"c{value}", table.body)
        if (match := _CODE_AND_HOURS.fullmatch(text.strip()))
        and is_kind(match[1], catalog)
        and ("(" in text or not is_kind(text, catalog))
    ]
    if not timed:
        return table
    parts, hours = stage.lookup(timed, text="VARCHAR", code="VARCHAR", hours="VARCHAR"), len(table.paths)
    query = f"""SELECT body.* REPLACE (coalesce(code, c{value}) AS c{value}), hours AS c{hours}
        FROM {table.body} AS body LEFT JOIN {parts} ON text = c{value}"""
    return replace(table.rebuilt(stage, query, [("h",)]), fixed={**table.fixed, "downtime_hours": hours})


def _by_kinds(stage: Stage, table: Table, kinds: Mapping[int, Entry]) -> Table:
    """An entry is a mark, the repair's date or its hours, unless its own header says what."""
    cells = [cell for at in kinds for cell in table.samples[at] if yes_or_no(cell) is not False]
    has_dates = any(are_dates(sample) for at, sample in enumerate(table.samples) if at not in kinds)
    table = melted(stage, table, kinds, "kind")
    value = table.fixed["kind"] + 1
    if len(table.paths) > value + 1 or concepts_in(table.headers[value]) & {"count", "cost", "sum", "money"}:
        return table
    marks = [cell for cell in cells if yes_or_no(cell) or (len(cell) == 1 and not cell.isdigit())]
    if 2 * len(marks) > len(cells):
        return replace(table, spent={*table.spent, value})
    if are_dates(cells):
        return table if has_dates else replace(table, fixed={**table.fixed, "start": value})
    return replace(table, fixed={**table.fixed, "downtime_hours": value}) if are_numbers(cells) else table
