"""Date columns to timestamps.

Each cell is cut in two before its hours. Ten years hold few distinct halves, however many rows they have,
so Python reads each half once and SQL joins the answers.
"""

import math
import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from datetime import date

from rolling_stock.intake.staging.stage import Stage, UnsettledError
from rolling_stock.intake.text.dates import (
    DateOrder,
    Moment,
    open_order_mark,
    read_moment,
    read_period,
    read_time,
)
from rolling_stock.intake.text.vocabulary import is_blank, is_open_end, is_unknown
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import tr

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


def parse_moments(
    stage: Stage,
    cells: str,
    fields: Sequence[str],
    order: DateOrder | None,
    *,
    times: Sequence[str] = (),
    periods: bool = False,
) -> Moments:
    """`times` are the fields that have a separate column for the time of day."""
    today = date.today()
    halves = {field: _halves(f'cells."{field}"') for field in fields}
    source = f"{cells} AS cells"
    texts = {text for pair in halves.values() for half in pair for text in stage.distinct(half, source)}
    order = order or _find_order(stage, sorted(texts), today)

    # Among Excel serials with times, a whole one is midnight rather than a bare date.
    serials_have_times = any(re.fullmatch(r"\d{5}[.,]\d*[1-9]\d*", text) for text in texts)

    def read(text: str) -> Moment | None:
        if serials_have_times and re.fullmatch(r"\d{5}", text):
            text += ".0"
        return read_moment(text, order or "day-first", today) or (
            read_period(text, today) if periods else None
        )

    answers = _lookup(stage, list(texts), read)
    columns = {}
    for field, pair in halves.items():
        parts = {f"{field}_clock": (answers, pair[1]), f"{field}_day": (answers, pair[0])}
        if field in times:
            time = f'cells."{field}_time"'
            clocks = _time_lookup(stage, stage.distinct(time, source), order or "day-first", today)
            parts = {f"{field}_apart": (clocks, time)} | parts
        columns[field] = _column(parts)
    return Moments(columns, order, texts)


def _halves(cell: str) -> tuple[str, str]:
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
    return _lookup(stage, texts, lambda text: read_time(text, order, today, fractions=fractions))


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
        raise UnsettledError(
            "date_order",
            tr(
                '{file}: "{text}" could have the year first or last. Choose in a mapping file (--mapping) '
                'with the line date_order = "year-first", "day-first" or "month-first".',
                file=stage.file,
                text=next(iter(marks)).strip(),
            ),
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
    raise _ambiguous(stage.file, examples)


def _lie_closer_year_first(texts: Sequence[str], today: date) -> bool:
    """Read with the day first, 25-03-14 and 25-03-15 would be a year apart."""

    def span(order: DateOrder) -> float:
        days = [moment.day for text in texts if (moment := read_moment(text, order, today)) and moment.day]
        return (max(days) - min(days)).days if len(days) == len(texts) else math.inf

    short_years = not any(re.search(r"\d{4}", text) for text in texts)
    return short_years and span("year-first") < min(span("day-first"), span("month-first"))


def _ambiguous(file: str, examples: dict[DateOrder | None, str]) -> InputError:
    if "day-first" in examples:
        cause = tr(
            '{file} has dates with the day first ("{day}") and dates with the month first ("{month}").',
            file=file,
            day=examples["day-first"],
            month=examples["month-first"],
        )
    else:
        cause = tr(
            '{file}: the dates read both ways. "{text}" could have the day first or the month first.',
            file=file,
            text=examples[None],
        )
    return UnsettledError(
        "date_order",
        tr(
            '{cause} Choose in a mapping file (--mapping) with the line date_order = "day-first" or '
            'date_order = "month-first".',
            cause=cause,
        ),
    )
