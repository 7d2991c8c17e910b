"""The reporting period."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from rolling_stock.language.errors import InputError
from rolling_stock.language.formats import CalendarMonth
from rolling_stock.language.text import tr

HOURS_PER_YEAR = 8760.0
HOURS_PER_MONTH = 730.0


@dataclass(frozen=True, order=True)
class Month(CalendarMonth):
    """A calendar month, from its first midnight to the next month's."""

    year: int
    number: int

    @classmethod
    def parse(cls, text: str) -> Month:
        match = re.fullmatch(r"([12][0-9]{3})-(0?[1-9]|1[0-2])", text.strip())
        if not match:
            raise InputError(tr('"{text}" is not a month. Write it as YYYY-MM, such as 2025-03.', text=text))
        return cls(int(match[1]), int(match[2]))

    @classmethod
    def of(cls, day: date) -> Month:
        return cls(day.year, day.month)

    @property
    def start(self) -> datetime:
        return datetime(self.year, self.number, 1)

    @property
    def end(self) -> datetime:
        return self.shifted(1).start

    @property
    def hours(self) -> float:
        return (self.end - self.start).days * 24.0

    def shifted(self, months: int) -> Month:
        year, index = divmod(self.year * 12 + self.number - 1 + months, 12)
        return Month(year, index + 1)

    def months_after(self, earlier: Month) -> int:
        return (self.year - earlier.year) * 12 + self.number - earlier.number

    def __str__(self) -> str:
        return f"{self.year:04d}-{self.number:02d}"


def parse_days(text: str) -> tuple[datetime, datetime]:
    """The first midnight of a month, a day or a range of them, and the midnight after it."""

    def ends(part: str) -> tuple[datetime, datetime]:
        if part.count("-") == 1:
            return Month.parse(part).start, Month.parse(part).end
        day = datetime.strptime(part.strip(), "%Y-%m-%d")
        return day, day + timedelta(1)

    first, _, last = text.partition("..")
    with suppress(ValueError, OverflowError):
        if (start := ends(first)[0]) < (end := ends(last or first)[1]):
            return start, end
    raise InputError(
        tr(
            '"{text}" is not a period. Write it like "2025-03", "2025-03-08" or "2025-03-08..2025-03-20".',
            text=text,
        )
    )
