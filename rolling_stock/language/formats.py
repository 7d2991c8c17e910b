"""Words, numbers and dates as one language writes them."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import ROUND_HALF_UP, Decimal, localcontext
from numbers import Integral, Real
from string import Formatter

from rolling_stock.domain.month import Month
from rolling_stock.language.text import Message, Name

UNKNOWN = "—"
_SIGNIFICANT = re.compile(r"sig(\d+)")
_PLAIN_RANGE = (1e-6, 1e13)


@dataclass(frozen=True)
class Language:
    """English by default. `translations` maps an English template to its singular and plural forms."""

    code: str = "en"
    translations: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    plural_form: Callable[[int], int] = lambda count: int(count != 1)
    decimal_mark: str = "."
    group_mark: str = ","
    date_format: str = "%Y-%m-%d"

    def say(self, value: object, spec: str = "") -> str:
        """Write any value. `spec` is a Python format, or `sig3` for three significant digits."""
        if value is None:
            return UNKNOWN
        if isinstance(value, Message):
            return self._sentence(value)
        if isinstance(value, Name):
            return value.by_language.get(self.code, value.default)
        if isinstance(value, list | tuple):
            separator = "; " if spec and self.decimal_mark == "," else ", "
            return separator.join(self.say(item, spec) for item in value)
        if isinstance(value, Month | date):
            return self._date(value, spec)
        if isinstance(value, Real):
            return self._number(value, spec)
        return str(value)

    def _sentence(self, message: Message) -> str:
        parts = Formatter().parse(self._template(message))
        return "".join(
            literal + ("" if name is None else self.say(message.values[name], spec or ""))
            for literal, name, spec, _ in parts
        )

    def _template(self, message: Message) -> str:
        forms = self.translations.get(message.template)
        count = message.values.get("count")
        if message.plural is None or not isinstance(count, int):
            return forms[0] if forms else message.template
        if forms:
            return forms[min(self.plural_form(count), len(forms) - 1)]
        return message.template if count == 1 else message.plural

    def _date(self, value: Month | date, spec: str) -> str:
        if isinstance(value, Month):
            from babel.dates import format_date

            return format_date(value.start, spec or "LLLL y", locale=self.code)
        with_time = isinstance(value, datetime) and spec != "date"
        return value.strftime(self.date_format + (" %H:%M" if with_time else ""))

    def _number(self, value: Real, spec: str) -> str:
        if not math.isfinite(value):
            return UNKNOWN
        if isinstance(value, Integral) and not spec:
            return str(value)
        significant = _SIGNIFICANT.fullmatch(spec or "sig4")
        if significant:
            text = _with_significant_digits(float(value), int(significant[1]), trim=not spec)
        else:
            text = _formatted(float(value), spec)
        if not re.search("[1-9]", text):
            text = text.lstrip("+-")
        marks = {".": self.decimal_mark, ",": self.group_mark, "-": "−", "%": "\u00a0%"}
        return text.translate(str.maketrans(marks))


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
