"""Reading one spelling of a number or a duration."""

import math
import re
import unicodedata
from contextlib import suppress
from datetime import date

_CURRENCIES = {
    "UAH": r"грн\.?|грив(?:ень|н[іяю]х?)|uah|₴",
    "EUR": r"euros?|eur|євро|евро|€",
    "USD": r"usd|долл?ар\w*|долл?\.?|\$",
    "RUB": r"руб\.?|rub",
    "GBP": r"gbp|£",
    "PLN": r"pln|zł",
}
_MONEY = "|".join(_CURRENCIES.values())
_LABEL = re.compile(rf"^(?:{_MONEY})|(?<=^-)[$€£]|(?:{_MONEY}|км\.?|km)$")
_SPACED_GROUPS = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_DASHES = str.maketrans("‐‑‒–—−", "------", "\u200b\u200e\u200f")
_CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?$")
_AMOUNT = re.compile(r"(\d[\d.,]*) ?([^\W\d]+)\.?,? ?")
_UNIT_HOURS = (
    (r"d|days?|д|дн|дні|днів|день|дня|дней|діб|доб[аи]?|сут|сутки|суток", 24.0),
    (r"h|hrs?|hours?|г|год|годин[аи]?|ч|час|часа|часов", 1.0),
    (r"m|mins?|minutes?|м|хв|хвилин[аи]?|мин|минут[аы]?", 1 / 60),
    (r"s|secs?|seconds?|с|сек", 1 / 3600),
)


def read_number(text: str, decimal_mark: str) -> float | None:
    """The other of point and comma may group thousands."""
    text = _LABEL.sub("", _tidy(text)).strip()
    text = _SPACED_GROUPS.sub("", re.sub(r"^\((.*)\)$", r"-\1", text))
    group, mark = (",", r"\.") if decimal_mark == "." else (r"\.", ",")
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+"
    if not re.fullmatch(rf"[+-]?(?:(?:{whole})(?:{mark}[0-9]*)?|{mark}[0-9]+)(?:e[+-]?[0-9]+)?", text):
        return None
    number = float(re.sub(group, "", text).replace(",", "."))
    return number if math.isfinite(number) else None


def currency_in(text: str) -> str | None:
    """The code of the currency that a cell, a header or a setting names."""
    named = (
        code
        for code, names in _CURRENCIES.items()
        if re.search(rf"(?i)(?<![^\W\dk])(?:{names})(?![^\W\d])", text)
    )
    return next(named, None)


def any_number(text: str) -> float | None:
    """For a look at a sample, where a mark that reads both ways is the decimal one."""
    return read_number(text, ",") if "," in text and "." not in text else read_number(text, ".")


def read_hours(text: str, decimal_mark: str) -> float | None:
    """A duration that names its own units, such as 36:30, "2 доби 4 год" or P1DT2H."""
    text, hours = _tidy(text), 0.0
    # Excel keeps a duration of a day or more as a date in 1900, a year to which it gives a 29 February.
    if early := re.match(r"1900-\d\d-\d\d(?:[ t]|$)", text):
        with suppress(ValueError):
            day = date.fromisoformat(text[:10])
            text = f"{day.timetuple().tm_yday + (day.month > 2)} d {text[early.end() :]}"
    if re.fullmatch(r"p(?:[\d.]+d)?(?:t[\d.hms]+)?", text):
        text = text[1:].replace("t", "")
    if not text:
        return None
    position = 0
    while amount := _AMOUNT.match(text, position):
        size = next((size for names, size in _UNIT_HOURS if re.fullmatch(names, amount[2])), None)
        number = read_number(amount[1], decimal_mark)
        if size is None or number is None:
            return None
        hours, position = hours + number * size, amount.end()
    if clock := _CLOCK.match(text, position):
        return hours + int(clock[1]) + int(clock[2]) / 60 + float(clock[3] or 0) / 3600
    return hours if position == len(text) else None


def _tidy(text: str) -> str:
    if len(text) > 100:
        return ""
    return " ".join(unicodedata.normalize("NFKC", text).lower().translate(_DASHES).split()).lstrip("'")
