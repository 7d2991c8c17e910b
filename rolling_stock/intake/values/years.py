"""Dates written without their year, or as a bare day, completed from what the sheet says."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby, pairwise

from rolling_stock.intake.columns.cells import Cells
from rolling_stock.intake.shape.table import Table
from rolling_stock.intake.text.dates import read_moment, read_yearless
from rolling_stock.intake.text.labels import YEAR
from rolling_stock.intake.values.dates import halves
from rolling_stock.language.text import tr

_OFFERED_YEARS = 12


@dataclass
class _Row:
    sheet: int
    row: int
    year: int | None
    month: int | None
    texts: list[str | None]
    """Each field's date, without its time."""
    clocks: list[str | None]


def with_whole_dates(
    cells: Cells, fields: Sequence[str], applies: Callable[[Table], bool] = lambda _: True
) -> Cells:
    """The first field dates the row. The others take the year, and the month, that put them next after it."""
    order, parts = cells.layout.date_order, [halves(f'cells."{field}"') for field in fields]
    yearless = [
        {
            text: day
            for text in cells.distinct(half)
            if not YEAR.search(text) and (day := read_yearless(text, order))
        }
        for half, _ in parts
    ]
    for found, (half, _) in zip(yearless, parts, strict=True):
        # Among whole dates a bare number is a slip, and beside a start, 12.10 may be a time of day.
        if 2 * len(found) <= sum(any(map(str.isdigit, text)) for text in cells.distinct(half)):
            for text in [
                text
                for text, day in found.items()
                if not day[1] or (found is not yearless[0] and text == text.strip())
            ]:
                del found[text]
    if not any(yearless) or not any(map(applies, cells.tables)):
        return cells
    query = f"""
        SELECT sheet, row, try_cast(coalesce(year, said_year) AS INTEGER), said_month::INTEGER,
            [{", ".join(day for day, _ in parts)}], [{", ".join(clock for _, clock in parts)}]
        FROM {cells} AS cells WHERE wanted AND {cells.per_table(applies)} ORDER BY {cells.table_number}, row, sheet"""
    completed = []
    for table, its_rows in groupby(
        (_Row(*row) for row in cells.stage.rows(query)), lambda row: cells.table(row.sheet)
    ):
        rows = list(its_rows)
        _give_years(cells, table, rows, yearless[0])
        completed += [(row.sheet, row.row, _completed(row, yearless)) for row in rows]
    whole = cells.stage.lookup(completed, its_sheet="INTEGER", its_row="INTEGER", whole="VARCHAR[]")
    values = {field: f'coalesce(whole[{n}], cells."{field}")' for n, field in enumerate(fields, 1)}
    return cells.rewritten(values, f"LEFT JOIN {whole} ON its_sheet = sheet AND its_row = row")


def ask_for_year(cells: Cells, table: Table) -> int:
    years = {
        str(year): str(year) for year in range(date.today().year, date.today().year - _OFFERED_YEARS, -1)
    }
    # The answer is this file's alone, since next year's will look the same.
    name = f"year of {table.file}"
    years |= {year: year for year in YEAR.findall(cells.stage.answers.get(name, ""))}
    remedy = tr("Write the year in its title, or in the name of the sheet or the file.")
    return int(
        cells.stage.ask(
            name, table.place, tr("it names no year."), years, None, question=tr("Year"), remedy=remedy
        )
    )


def _give_years(
    cells: Cells, table: Table, rows: Sequence[_Row], days: dict[str, tuple[int, int | None, str]]
) -> None:
    """A table that says only its year may pass a New Year, at its beginning or at its end."""
    short = [row for row in rows if row.texts[0] in days]
    if lacking := [row for row in short if not row.year]:
        years = {year for row in rows for year in YEAR.findall(row.texts[0] or "")}
        if len(years) != 1 and 2 * len(short) <= len(rows):
            return
        year = int(years.pop()) if len(years) == 1 else ask_for_year(cells, table)
        for row in lacking:
            row.year = year
    months = [days[row.texts[0] or ""][1] or 0 for row in short if not row.month]
    turns = [at for at, (before, after) in enumerate(pairwise(months), 1) if before - after > 1]
    if len(turns) != 1 or len(months) != len(short) or months[turns[0] - 1] < 10 or not months[turns[0]]:
        return
    before, after, year = short[: turns[0]], short[turns[0] :], short[0].year or 0
    if min(months[: turns[0]]) > min(10, max(months[turns[0] :])) and len({row.year for row in short}) == 1:
        readings = {
            "ends": tr("From {first} into {second}", first=str(year - 1), second=str(year)),
            "begins": tr("From {first} into {second}", first=str(year), second=str(year + 1)),
        }
        finding = tr("its dates have no year, and pass a New Year.")
        taken = "ends" if len(after) >= len(before) else "begins"
        ends = cells.stage.ask(f"New Year in {table.file}", table.place, finding, readings, taken) == "ends"
        for row in before if ends else after:
            row.year = year - 1 if ends else year + 1


def _completed(row: _Row, yearless: Sequence[dict[str, tuple[int, int | None, str]]]) -> list[str | None]:
    found: list[str | None] = []
    first = read_moment(row.texts[0] or "", "day-first", date.today())
    begun = (first.day.year * 12 + first.day.month - 1, first.day.day) if first and first.day else None
    for text, clock, days in zip(row.texts, row.clocks, yearless, strict=True):
        found.append(None)
        if text not in days or not (begun or row.year):
            continue
        day, month, loose_clock = days[text]
        near = begun[0] if begun else (row.year or 0) * 12 + (row.month or month or 0) - 1
        if not (month or begun or row.month):
            continue
        # Months count from the year 0. An end is seldom long before its start, and a start seldom after its sheet's
        # month.
        earliest = near - (1 if begun else 9)
        index = earliest + (month - 1 - earliest) % 12 if month else near + bool(begun and day < begun[1])
        begun = begun or (index, day)
        found[-1] = f"{index // 12}-{index % 12 + 1:02d}-{day:02d} {(clock or loose_clock).strip()}".strip()
    return found
