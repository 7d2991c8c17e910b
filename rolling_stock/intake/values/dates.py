"""Date columns to timestamps.

Each cell is cut in two before its hours. Ten years hold few distinct halves, however many rows they have,
so Python reads each half once and SQL joins the answers.
"""

import math
import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date

from rolling_stock.intake.columns.cells import Cells
from rolling_stock.intake.staging.doubts import Doubt, settings
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.intake.text.dates import (
    DAY_SECONDS,
    DateOrder,
    Moment,
    as_typed_year,
    is_placeholder,
    open_order_mark,
    read_moment,
    read_period,
    read_time,
)
from rolling_stock.intake.text.vocabulary import is_blank, is_open_end, is_unknown
from rolling_stock.language.sql_text import literals
from rolling_stock.language.text import Message, Text, tr

ORDERS: dict[str, Text] = {
    "day-first": tr("Day first: 03/04/25 is 3 April"),
    "month-first": tr("Month first: 03/04/25 is 4 March"),
    "year-first": tr("Year first: 25/04/03 is 3 April"),
}
# No row can do without these, so a placeholder in them is a fault.
_NEEDED = ("start", "period")
_MAY_BE_OF_1970 = ("in_service", "built")
# A few dates in the other order are slips. More mean that the file mixes both orders.
_SLIPS_PER_DATE = 0.25


@dataclass(frozen=True)
class MomentColumn:
    """SQL expressions for one field, valid after `joins`."""

    joins: str
    day: str
    seconds: str
    unreadable: str
    unknown: str

    def timestamp(self, default_day: str = "NULL") -> str:
        day = f"coalesce({self.day}, CASE WHEN {self.seconds} IS NOT NULL THEN {default_day} END)"
        return (
            f"make_timestamp((({day} - DATE '1970-01-01') * 86400 + coalesce({self.seconds}, 0)) * 1000000)"
        )


@dataclass(frozen=True)
class Moments:
    columns: dict[str, MomentColumn]
    order: DateOrder | None
    """None if no date depends on it."""
    spellings: Collection[str]

    @property
    def joins(self) -> str:
        return " ".join(column.joins for column in self.columns.values())


def parse_moments(cells: Cells, fields: Sequence[str], *, periods: bool = False) -> Moments:
    """With `periods`, a year or a month stands for its first day."""
    stage, today = cells.stage, date.today()
    cut = {field: halves(f'cells."{field}"') for field in fields}
    texts = {text for pair in cut.values() for half in pair for text in cells.distinct(half)}
    blanks = {
        field: [
            text for text in cells.distinct(day) if is_placeholder(text, epoch=field not in _MAY_BE_OF_1970)
        ]
        for field, (day, _) in cut.items()
        if field not in _NEEDED
    }
    order = cells.layout.date_order or _find_order(stage, sorted(texts.difference(*blanks.values())), today)

    # Among Excel serials with times, a whole one is midnight rather than a bare date.
    serials_have_times = any(re.fullmatch(r"\d{5}[.,]\d*[1-9]\d*", text) for text in texts)

    def read(text: str) -> Moment | None:
        if serials_have_times and re.fullmatch(r"\d{5}", text):
            text += ".0"
        moment = read_moment(text, order or "day-first", today)
        if periods and moment and moment.day:
            return Moment(as_typed_year(moment.day), moment.seconds)
        return moment or (read_period(text, today) if periods else None)

    answers = _lookup(stage, list(texts), read)
    columns = {}
    for field, (day, clock) in cut.items():
        parts = {f"{field}_clock": (answers, clock), f"{field}_day": (answers, day)}
        if cells.has(f"{field}_time"):
            time = f'cells."{field}_time"'
            parts = {
                f"{field}_apart": (
                    _time_lookup(stage, cells.distinct(time), order or "day-first", today),
                    time,
                )
            } | parts
        columns[field] = _column(parts)
        if blanks.get(field):
            columns[field] = _blanked(
                columns[field], f"list_contains({literals(blanks[field])}, coalesce({day}, ''))"
            )
    return Moments(columns, order, texts)


def _blanked(column: MomentColumn, is_placeholder: str) -> MomentColumn:
    """A placeholder's own time is a day's first moment or its last. Any other is a true time with no date."""
    seconds = f"if({is_placeholder} AND {column.seconds} NOT BETWEEN 1 AND {DAY_SECONDS - 61}, NULL, {column.seconds})"
    day, unreadable = (
        f"if({is_placeholder}, NULL, {column.day})",
        f"({column.unreadable} AND NOT {is_placeholder})",
    )
    return replace(column, day=day, seconds=seconds, unreadable=unreadable)


def halves(cell: str) -> tuple[str, str]:
    """SQL for a cell's date, and for its time."""
    colon = f"instr({cell}, ':')"
    return (
        f"CASE WHEN {colon} > 3 THEN left({cell}, {colon} - 3) ELSE {cell} END",
        f"CASE WHEN {colon} > 3 THEN substr({cell}, {colon} - 2) END",
    )


def _column(parts: dict[str, tuple[str, str]]) -> MomentColumn:
    def first(name: str) -> str:
        return f"coalesce({', '.join(f'{alias}.{name}' for alias in parts)})"

    def any_of(name: str) -> str:
        return f"({' OR '.join(f'{alias}.{name} IS TRUE' for alias in parts)})"

    joins = (f"LEFT JOIN {table} AS {alias} ON {alias}.text = {key}" for alias, (table, key) in parts.items())
    return MomentColumn(
        " ".join(joins), first("day"), first("seconds"), any_of("unreadable"), any_of("unknown")
    )


def _time_lookup(stage: Stage, texts: list[str], order: DateOrder, today: date) -> str:
    decimals = [text.strip() for text in texts if re.fullmatch(r"\s*\d+[.,]\d+\s*", text)]
    fractions = all(text[:2] in ("0.", "0,") for text in decimals)
    # Excel keeps 24:00 as the first day of 1900, on which some programs put every time of day.
    of_1900 = [text for text in texts if text.startswith("1900-01-01")]
    midnights = [text for text in of_1900 if not text[10:].strip("0: ")]

    def read(text: str) -> Moment | None:
        is_day_long = text in midnights == of_1900 or (fractions and decimals and text.strip() == "1")
        return (
            Moment(None, DAY_SECONDS) if is_day_long else read_time(text, order, today, fractions=fractions)
        )

    return _lookup(stage, texts, read)


def _lookup(stage: Stage, texts: list[str], read: Callable[[str], Moment | None]) -> str:
    def answer(text: str) -> tuple[str, date | None, int | None, bool, bool]:
        if moment := read(text):
            return text, moment.day, moment.seconds, False, False
        unknown = is_unknown(text)
        return text, None, None, not (unknown or is_blank(text) or is_open_end(text)), unknown

    return stage.lookup(
        map(answer, texts),
        text="VARCHAR",
        day="DATE",
        seconds="INTEGER",
        unreadable="BOOLEAN",
        unknown="BOOLEAN",
    )


def _find_order(stage: Stage, texts: Sequence[str], today: date) -> DateOrder | None:
    """One order for the whole file, from the dates that exist in only one."""
    marks = {text: mark for text in texts if (mark := open_order_mark(text))}
    if marks and "." not in marks.values() and _lie_closer_year_first(list(marks), today):
        _refuse(
            stage, tr('"{text}" could have the year first or last.', text=next(iter(marks)).strip()), ORDERS
        )
    proofs: Counter[DateOrder] = Counter()
    examples: dict[DateOrder | None, str] = {}
    for text in marks:
        by_day, by_month = read_moment(text, "day-first", today), read_moment(text, "month-first", today)
        if by_day != by_month:
            proof: DateOrder | None = (
                None if by_day and by_month else "day-first" if by_day else "month-first"
            )
            examples.setdefault(proof, text.strip())
            proofs.update([proof] if proof else [])
    if not examples:
        return None
    days, months = proofs["day-first"], proofs["month-first"]
    # Dotted dates are day first wherever they are written, so one slip must not turn the whole file.
    dotted = set(marks.values()) <= {".", ","}
    if months <= days * _SLIPS_PER_DATE + dotted and (days or dotted):
        return "day-first"
    if months and days <= months * _SLIPS_PER_DATE:
        return "month-first"
    if "day-first" in examples:
        finding = tr(
            'it has dates with the day first ("{day}") and dates with the month first ("{month}").',
            day=examples["day-first"],
            month=examples["month-first"],
        )
    else:
        finding = tr(
            'the dates read both ways. "{text}" could have the day first or the month first.',
            text=examples[None],
        )
    _refuse(stage, finding, ("day-first", "month-first"))
    return None


def _lie_closer_year_first(texts: Sequence[str], today: date) -> bool:
    """Read with the day first, 25-03-14 and 25-03-15 would be a year apart."""

    def span(order: DateOrder) -> float:
        days = [moment.day for text in texts if (moment := read_moment(text, order, today)) and moment.day]
        return (max(days) - min(days)).days if len(days) == len(texts) else math.inf

    short_years = not any(re.search(r"\d{4}", text) for text in texts)
    return short_years and span("year-first") < min(span("day-first"), span("month-first"))


def _refuse(stage: Stage, finding: Message, orders: Collection[str]) -> None:
    choices = settings("date_order", {order: ORDERS[order] for order in orders})
    stage.doubt(Doubt(stage.file, finding, choices, None, tr("Order of dates")))
