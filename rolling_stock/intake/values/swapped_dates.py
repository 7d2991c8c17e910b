"""Dates that Excel half converted.

Set to the other order of day and month, it makes 02/03/2025 the wrong date and leaves 14/03/2025 as text.
The sign is a column whose true dates all fall by the 12th, and whose text dates fall after it. A sound sheet
can show the same by chance, so the reading that keeps neighbouring dates together decides.
"""

import re
from dataclasses import dataclass, replace
from datetime import date

from rolling_stock.intake.columns.cells import Cells
from rolling_stock.intake.staging.doubts import Choice, Doubt
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.intake.values.dates import Moments
from rolling_stock.language.sql_text import literals
from rolling_stock.language.text import tr

_TRUE_DATE = r"^[0-9]{4}-[0-9]{2}-[0-9]{2}"
_TEXT_DATE = r"^\s*[0-9]{1,2}[./-][0-9]{1,2}[./-][0-9]"


@dataclass(frozen=True)
class _Fit:
    """How well one reading of a sheet's dates hangs together."""

    path: int
    """The days walked from each date to the next, along the rows."""
    steps_back: int
    """Rows that start before the one above, or after it if the newest come first."""
    impossible: int
    """Dates in the future, or before the one on their left."""


def mend_swapped(cells: Cells, moments: Moments) -> Moments:
    stage, layout = cells.stage, cells.layout
    mixed = all(any(re.match(one, text) for text in moments.spellings) for one in (_TRUE_DATE, _TEXT_DATE))
    if layout.swapped_dates is False or not (mixed or layout.swapped_dates):
        return moments
    dates = _dates(cells, moments)
    suspects = stage.rows(f"""
        SELECT sheet, list(field), sum(texts) > 0 AS has_text FROM (
            SELECT sheet, field, count(*) FILTER (is_text) AS texts FROM {dates} GROUP BY ALL
            HAVING count(*) FILTER (is_true AND day(day) > 12) = 0
                AND 10 * count(*) FILTER (is_text AND day(day) <= 12) <= texts)
        GROUP BY sheet ORDER BY has_text DESC, sheet""")
    columns, mended = dict(moments.columns), False
    for sheet, fields, has_text in suspects:
        swaps = f"is_true AND list_contains({literals(fields)}, field)"
        rows = f"(SELECT *, if({swaps}, {_swapped('day')}, day) AS other FROM {dates} WHERE sheet = {sheet})"
        examples = stage.rows(f"SELECT row, day, other FROM {rows} WHERE day <> other ORDER BY ALL LIMIT 1")
        # A sheet with no date after the 12th shows no sign, but may have had the fate of the others.
        if not examples or not (has_text or mended or layout.swapped_dates):
            continue
        verdict = layout.swapped_dates or _are_swapped(stage, rows)
        if verdict is None and mended:
            verdict = True
        if verdict is not False:
            _doubt(cells, sheet, examples[0], is_sure=bool(verdict))
            mended = True
            for field in fields:
                day = columns[field].day
                is_true = f"""cells.sheet = {sheet} AND regexp_matches(cells."{field}", '{_TRUE_DATE}')"""
                # Each sheet wraps the last, so the date to swap is the column's own.
                swapped = _swapped(moments.columns[field].day)
                columns[field] = replace(columns[field], day=f"if({is_true}, {swapped}, {day})")
    return replace(moments, columns=columns)


def _swapped(day: str) -> str:
    return f"make_date(year({day}), least(day({day}), 12), month({day}))"


def _dates(cells: Cells, moments: Moments) -> str:
    selects = (
        f"""SELECT sheet, row, {position} AS position, '{field}' AS field, {column.day} AS day,
            regexp_matches(cells."{field}", '{_TRUE_DATE}') AS is_true,
            regexp_matches(cells."{field}", '{_TEXT_DATE}') AS is_text
        FROM {cells} AS cells {column.joins}"""
        for position, (field, column) in enumerate(moments.columns.items())
    )
    return cells.stage.table(f"FROM ({' UNION ALL '.join(selects)}) WHERE year(day) > 1904")


def _are_swapped(stage: Stage, rows: str) -> bool | None:
    """None if they read both ways."""
    saved, swapped = _fit(stage, rows, "day"), _fit(stage, rows, "other")
    [(text_share, same_months, all_firsts)] = stage.rows(f"""
        SELECT avg(is_text::INTEGER),
            bool_and(date_trunc('month', other) IN (SELECT date_trunc('month', day) FROM {rows} WHERE is_text)),
            bool_and(day = other OR day(day) = 1)
        FROM {rows}""")
    if swapped.impossible > saved.impossible or swapped.path >= 1.5 * saved.path:
        return False
    if saved.steps_back == 0 < swapped.steps_back and saved.path <= swapped.path:
        return False
    closer = 2 * swapped.path <= saved.path
    tidier = 2 * swapped.steps_back < saved.steps_back or swapped.impossible < saved.impossible
    if (closer and (tidier or same_months)) or (tidier and swapped.path < saved.path and text_share > 1 / 3):
        return True
    # Excel leaves three dates in five as text, and a register often knows only the month.
    return None if closer or (text_share > 1 / 3 and not all_firsts) else False


def _fit(stage: Stage, rows: str, day: str) -> _Fit:
    [fit] = stage.rows(f"""
        SELECT coalesce(sum(abs(step)), 0),
            least(count(*) FILTER (position = 0 AND down < 0), count(*) FILTER (position = 0 AND down > 0)),
            count(*) FILTER (position = 1 AND across < 0 OR {day} > DATE '{date.today()}' + 1)
        FROM (
            SELECT *, {day} - lag({day}) OVER (ORDER BY row, position) AS step,
                {day} - lag({day}) OVER (PARTITION BY position ORDER BY row) AS down,
                {day} - lag({day}) OVER (PARTITION BY row ORDER BY position) AS across
            FROM {rows})""")
    return _Fit(*fit)


def _doubt(cells: Cells, sheet: int, example: tuple[int, date, date], *, is_sure: bool) -> None:
    row, saved, meant = example
    finding = tr(
        "the dates read both ways. Those after the 12th are text, so Excel may have swapped day and month in the "
        "others, and {saved} may mean {meant}.",
        saved=saved,
        meant=meant,
    )
    choices = {
        "swapped": Choice(tr("Day and month are swapped"), ("swapped_dates",), True),
        "sound": Choice(tr("The dates are right as saved"), ("swapped_dates",), False),
    }
    question, is_answered = tr("Did Excel swap day and month?"), bool(cells.layout.swapped_dates)
    taken = "swapped" if is_sure else None
    cells.stage.doubt(
        Doubt(cells.place(sheet, row), finding, choices, taken, question, is_answered=is_answered)
    )
