"""Telling a mileage sheet, and turning one with a column for each month into a table for each."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from rolling_stock.intake.columns.header_rows import Table
from rolling_stock.intake.staging.grid import place
from rolling_stock.intake.text.dates import read_moment, read_month
from rolling_stock.intake.text.vocabulary import concept_of, concepts_in, words_of
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import tr

MEASURES = ("km", "odometer_km", "engine_hours")
_OF_A_RUN = {"run", "km", "miles", "engine", "odometer"}
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")


def is_mileage(file: str, table: Table) -> bool:
    """By its own columns. The caller makes sure that it is no log."""
    if "unit" not in table.columns:
        return False
    if "period" in table.columns or not _month_columns(table):
        return bool(table.columns.keys() & MEASURES) and (
            "period" in table.columns or bool(_titled_month(file, table))
        )
    # A table of failures by month looks the same, but for its words.
    return bool(_OF_A_RUN & concepts_in(_about(file, table)).union(*map(concepts_in, table.headers)))


def by_period(file: str, table: Table) -> Iterator[Table]:
    """Tables in which every row has one period, from a column or from `constants`."""
    months = {} if "period" in table.columns else _month_columns(table)
    year = next(iter(_YEAR.findall(_about(file, table))), None)
    years = {"year": year} if year else {}
    if not months:
        yield replace(
            table, constants=years | ({"period": month} if (month := _titled_month(file, table)) else {})
        )
        return
    shared = {field: columns for field, columns in table.candidates.items() if field not in MEASURES}
    passed, previous = 0, 0
    for index, (number, own_year) in months.items():
        if not (own_year or year or "year" in table.columns):
            raise _no_year(file, table)
        passed += number < previous
        previous = number
        named = concepts_in(table.headers[index]) & _OF_A_RUN or concepts_in(_about(file, table))
        measure = "engine_hours" if "engine" in named else "odometer_km" if "odometer" in named else "km"
        its_year = own_year or (year and "year" not in table.columns and int(year) + passed)
        # The other months are read too, by their own tables.
        headers = [
            "" if other != index and other in months else one for other, one in enumerate(table.headers)
        ]
        period = f"{number:02d}.{its_year}" if its_year else str(number)
        yield replace(
            table, headers=headers, candidates={**shared, measure: [index]}, constants={"period": period}
        )


def _about(file: str, table: Table) -> str:
    return f"{table.title[:150]} {table.grid.sheet or ''} {file.rpartition('.')[0]}"


def _month_columns(table: Table) -> dict[int, tuple[int, int | None]]:
    found: dict[int, tuple[int, int | None]] = {}
    for index, header in enumerate(table.headers):
        moment = read_moment(header, "day-first", date.today())
        if moment and moment.day and moment.day.day == 1:
            found[index] = moment.day.month, moment.day.year
        elif month := read_month(_without_measure(header)):
            found[index] = month
    return found


def _without_measure(header: str) -> str:
    """ "Пробіг за березень, км" is headed by a month."""
    for word in words_of(header):
        if concept_of(word) in (*_OF_A_RUN, "filler", "thousand", "month", "year"):
            header = re.sub(rf"\b{re.escape(word)}\b", "", header)
    return header


def _titled_month(file: str, table: Table) -> str | None:
    """The one month that a measure's header, the title, the sheet or the file names."""
    headers: Sequence[str] = [table.header(field) for field in MEASURES]
    for text in (*headers, table.title, table.grid.sheet or "", file):
        pieces = re.findall(r"[^\W\d_]{3,}|(?<![\d.])\d\d[._-]\d{4}|\d{4}-\d\d(?![\d-])", text)
        months = {month for piece in pieces if (month := read_month(piece.replace("_", ".")))}
        if len(months) == 1:
            number, year = months.pop()
            return f"{number:02d}.{year}" if year else str(number)
    return None


def _no_year(file: str, table: Table) -> InputError:
    return InputError(
        tr(
            "{place} has a column for each month, but names no year. Write the year in its title or the file's name.",
            place=place(file, table.grid.sheet),
        )
    )
