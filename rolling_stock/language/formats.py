"""Numbers and dates as one language writes them."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from datetime import date, datetime
from decimal import ROUND_HALF_UP, Decimal, localcontext
from functools import cached_property
from numbers import Integral, Real

UNKNOWN = "—"
MONEY = "money"
_SIGNIFICANT = re.compile(r"sig(\d+)")
_PLAIN_RANGE = (1e-6, 1e13)


class CalendarMonth:
    """A value that is written as a month's name and its year."""

    year: int
    number: int


@dataclass(frozen=True)
class Formats:
    code: str = "en"
    decimal_mark: str = "."
    group_mark: str = ","
    date_format: str = "%Y-%m-%d"
    currency: str | None = None

    def _date(self, value: CalendarMonth | date, spec: str) -> str:
        if isinstance(value, CalendarMonth):
            from babel.dates import format_date

            return format_date(date(value.year, value.number, 1), spec or "LLLL y", locale=self.code)
        with_time = isinstance(value, datetime) and spec != "date"
        return value.strftime(self.date_format + (" %H:%M" if with_time else ""))

    def _number(self, value: Real, spec: str) -> str:
        if not math.isfinite(value):
            return UNKNOWN
        if spec == MONEY:
            # A small sum, such as the cost of an hour, would be lost in whole numbers.
            amount = self._number(value, "" if abs(float(value)) < 100 else ",.0f")
            return f"{amount}\u00a0{self.currency}" if self.currency else amount
        if isinstance(value, Integral) and not spec:
            return str(value)
        significant = _SIGNIFICANT.fullmatch(spec or "sig4")
        if significant:
            text = _with_significant_digits(float(value), int(significant[1]), trim=not spec)
        else:
            text = _formatted(float(value), spec)
        if not re.search("[1-9]", text):
            text = text.lstrip("+-")
        return text.translate(self._marks)

    @cached_property
    def _marks(self) -> dict[int, str]:
        return str.maketrans({".": self.decimal_mark, ",": self.group_mark, "-": "−", "%": "\u00a0%"})


def _formatted(value: float, spec: str) -> str:
    """Halves round away from zero, as in Excel, and the last bits of a parallel sum cannot tip them."""
    if spec.endswith("d"):
        spec = f"{spec[:-1]}.0f"
    if not spec.endswith(("f", "%")) or abs(value) >= _PLAIN_RANGE[1]:
        return format(value, spec)
    with localcontext(rounding=ROUND_HALF_UP):
        return format(Decimal(f"{value:.13g}"), spec)


def _with_significant_digits(value: float, digits: int, *, trim: bool) -> str:
    if value == 0:
        return "0"
    if not _PLAIN_RANGE[0] <= abs(value) < _PLAIN_RANGE[1]:
        return f"{value:.{digits - 1}e}"
    rounded = float(f"{value:.{digits - 1}e}")
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(rounded))))
    text = _formatted(value, f",.{decimals}f")
    return text.rstrip("0").rstrip(".") if trim and decimals else text
