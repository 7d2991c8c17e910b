"""Reading one spelling of a date, a time of day or both."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache
from typing import Literal

DateOrder = Literal["day-first", "month-first", "year-first"]

DAY_SECONDS = 86_400
_EXCEL_EPOCH = date(1899, 12, 30)
_SERIALS = range(10_000, 80_000)  # 1927 to 2118.

_MONTHS = (
    "jan january січ січень січня січні янв январь января январе",
    "feb february лют лютий лютого лютому фев февр февраль февраля феврале",
    "mar march бер берез березень березня березні мар март марта марте",
    "apr april кві квіт квітень квітня квітні апр апрель апреля апреле",
    "may тра трав травень травня травні май мая мае",
    "jun june чер черв червень червня червні июн июнь июня июне",
    "jul july лип липень липня липні июл июль июля июле",
    "aug august сер серп серпень серпня серпні авг август августа августе",
    "sep sept september вер верес вересень вересня вересні сен сент сентябрь сентября сентябре",
    "oct october жов жовт жовтень жовтня жовтні окт октябрь октября октябре",
    "nov november лис лист листоп листопад листопада листопаді ноя нояб ноябрь ноября ноябре",
    "dec december гру груд грудень грудня грудні дек декабрь декабря декабре",
)
_NOISE = re.compile(
    r"(?<![^\W\d])(?:року|рік|года|р|г|о|об|в|at|of|st|nd|rd|th|пн|вт|ср|чт|пт|сб|нд|вс"
    r"|(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?)(?![^\W\d])\.?|['\"«»]"
)
# A zone is dropped, since times are the depot's wall clock. With no seconds, "08:00-12:00" is not one.
_ZONE = r"(?: ?(?:z|utc|gmt|eet|eest))?(?: ?(?(s)[+-]|\+)(?:0\d|1[0-4])(?::?[034][05])?)?"
_HALF = r"(?: ?(?P<half>[ap])\.?m\.?)?"
_CLOCK = re.compile(
    rf"(?:^|[ t])(?P<h>\d\d?):(?P<m>\d\d)(?::(?P<s>\d\d(?:[.,]\d+)?))?{_HALF}{_ZONE}(?=$|[ ,])"
)
# Without a colon, a time is known only by its place after a whole date.
_LOOSE_CLOCK = re.compile(
    r"(?:^|[ t])(?P<h>\d\d?)(?:[.,-]| ?(?:год|ч|h)\.? ?|(?= ?[ap]\.?m)|(?=\d\d(?:\d\d)?$))"
    rf"(?P<m>\d\d)?(?:[.-]?(?P<s>\d\d))?(?: ?(?:хв|мин)\.?)?{_HALF}$"
)
_NUMERIC = re.compile(r"(\d{1,4}) ?([./, -]) ?(\d\d?) ?[./, -] ?(\d{1,4})")
_COMPACT = re.compile(r"((?:19|20)\d\d)([01]\d)([0-3]\d)")
_DAY_COMPACT = re.compile(r"([0-3]\d)([01]\d)((?:19|20)\d\d)")
_YEARLESS = re.compile(
    r"(?:(?P<day>\d\d?)(?:(?P<mark>[./,-])(?P<month>\d\d?)|[ ./-]*(?P<word>[^\W\d]+))?"
    r"|(?P<before>[^\W\d]+)[ .]*(?P<after>\d\d?))[.,]?(?: (?P<clock>\d\d?[.-]\d\d))?"
)
_SERIAL = re.compile(r"(\d{1,5})(?:[.,](\d{1,20}))?")
# The commonest form by far, which needs no tidying.
_PLAIN_DAY = re.compile(r"([0-9]{4})-([0-9]{2})-([0-9]{2}) ?")
_DASHES = str.maketrans("‐‑‒–—−\\", "------/", "\u200b\u200e\u200f")


@dataclass(frozen=True)
class Moment:
    day: date | None = None
    seconds: int | None = None
    """Since midnight. 24:00 is the whole day."""


def read_moment(text: str, order: DateOrder, today: date) -> Moment | None:
    """None if the text is not a date or a time, or names one that does not exist."""
    if plain := _PLAIN_DAY.fullmatch(text):
        day = _date(plain[1], int(plain[2]), plain[3], today)
        return Moment(day) if day else None
    text = _tidy(text)
    if serial := _SERIAL.fullmatch(text):
        if int(serial[1]) not in _SERIALS:
            return None
        return Moment(_EXCEL_EPOCH + timedelta(int(serial[1])), _day_part(serial[2]) if serial[2] else None)
    day_text, clock = _split(text)
    day = _read_day(day_text, order, today) if day_text else None
    seconds = _seconds(clock) if clock else None
    if (day_text and day is None) or (clock and seconds is None) or not text:
        return None
    return Moment(day, seconds)


def read_time(text: str, order: DateOrder, today: date, *, fractions: bool) -> Moment | None:
    """A cell of a time column. With `fractions`, 0.25 is a quarter of a day rather than 00:25."""
    tidy = _tidy(text)
    if fractions and re.fullmatch(r"0[.,]\d{1,20}", tidy):
        return Moment(None, _day_part(tidy[2:]))
    if re.fullmatch(r"\d\d?(?:[.,]\d)?", tidy):  # A number cell drops the zeros of 8.00 and 8.30.
        tidy += ".00" if tidy.isdigit() else "0"
    if not re.fullmatch(r"\d+[.-]\d+[.-]\d{4}", tidy) and (clock := _LOOSE_CLOCK.fullmatch(tidy)):
        seconds = _seconds(clock)
        return None if seconds is None else Moment(None, seconds)
    moment = read_moment(text, order, today)
    if moment and moment.day and moment.day.year <= 1904:  # Office programs' date of a bare time.
        return Moment(None, moment.seconds)
    return moment


def read_period(text: str, today: date) -> Moment | None:
    """A year, or a month and year, as its first day. A register often knows no more."""
    match = re.fullmatch(r"(?:(\d\d?|[^\W\d]+)[ ./-]+)?(\d{4})(?:\.0|-(\d\d))?", _tidy(text))
    if not match:
        return None
    month = match[1] or match[3] or "1"
    day = _date(match[2], int(month) if month.isdigit() else _month_number(month), "1", today)
    return Moment(day) if day else None


def read_month(text: str) -> tuple[int, int | None] | None:
    """The number and the year, if given, of a month such as "Березень", "бер. 25" or "03.2025"."""
    text = _tidy(text)
    if match := re.fullmatch(r"(\d{4})[./-]?(\d\d)|(\d\d?)[ .,/-]+(\d{4})", text):
        number, year = int(match[2] or match[3]), int(match[1] or match[4])
    elif match := re.fullmatch(r"(?:(\d{4})[ ./-]+)?([^\W\d]+)(?:[ .,/-]*(\d{4}|\d\d))?", text):
        number, year = _month_number(match[2]), int(match[1] or match[3] or 0)
        year += 2000 * (0 < year < 100)
    else:
        return None
    return (number, year or None) if 1 <= number <= 12 and (not year or 1930 <= year < 2200) else None


def read_yearless(text: str, order: DateOrder | None) -> tuple[int, int | None, str] | None:
    """The day, the month if given, and the time's text, of a date such as "02.03 8.30", "2 березня" or "2"."""
    match = _YEARLESS.fullmatch(_tidy(text))
    if not match:
        return None
    day, word = int(match["day"] or match["after"]), match["word"] or match["before"]
    month = _month_number(word) if word else int(match["month"]) if match["month"] else None
    if month and match["month"] and (order == "month-first" or (month > 12 and match["mark"] != ".")):
        day, month = month, day
    return (
        (day, month, match["clock"] or "") if 1 <= day <= 31 and (month is None or 1 <= month <= 12) else None
    )


def is_placeholder(text: str, *, epoch: bool) -> bool:
    """What programs write for "no date". With `epoch`, so is 1 January 1970."""
    numbers = [int(one) for one in re.findall(r"[0-9]{1,8}", text[:40])]
    if not numbers or re.search(r"[^\W\dTt]", text) or any(numbers[3:]):
        return False
    if not any(numbers):
        return ":" not in text
    *day_and_month, year = sorted(numbers[:3])
    if day_and_month == [1, 1]:
        return year in (100, 1753, 1899, 1900, *[1970] * epoch) or year >= 2999 or "0001" in text
    if day_and_month in ([12, 30], [12, 31]):
        return year == 1899 or year >= 2099
    return (day_and_month, year) == ([0, 1], 1900) or numbers == [99991231]


def as_typed_year(day: date) -> date:
    """Excel shows the number 1985 in a date cell as a day of 1905."""
    serial = (day - _EXCEL_EPOCH).days
    return date(serial, 1, 1) if 1930 <= serial <= 2100 else day


def open_order_mark(text: str) -> str | None:
    """The separator of a date whose order of day and month is not shown by its form."""
    match = None if _PLAIN_DAY.fullmatch(text) else _NUMERIC.fullmatch(_split(_tidy(text))[0])
    return match[2] if match and len(match[1]) <= 2 else None


@lru_cache(maxsize=1 << 14)
def _tidy(text: str) -> str:
    text = unicodedata.normalize("NFKC", text[:100]).lower().translate(_DASHES)
    # Python would read any script's digits, and then fail on some of them.
    text = re.sub(r"(?![0-9])\d", "?", text)
    text = re.sub(r"(?<=\d)[t_](?=\d|$)", " ", text)
    return " ".join(_NOISE.sub(" ", text).split()).strip(" .,;").removesuffix(" -")


def _split(text: str) -> tuple[str, re.Match[str] | None]:
    """The date's text, and the time of day."""
    if clock := _CLOCK.search(text):
        return f"{text[: clock.start()]} {text[clock.end() :]}".strip(" .,;-"), clock
    clock = _LOOSE_CLOCK.search(text)
    day = text[: clock.start()].strip(" .,;") if clock else ""
    if len(re.findall(r"\d+|[^\W\d]+", day)) == 3 or _COMPACT.fullmatch(day):
        return day, clock
    return text, None


def _seconds(clock: re.Match[str]) -> int | None:
    hours, minutes = int(clock["h"]), int(clock["m"] or 0)
    seconds = float((clock["s"] or "0").replace(",", "."))
    if clock["half"]:
        if hours > 12:
            return None
        hours = hours % 12 + 12 * (clock["half"] == "p")
    total = round(hours * 3600 + minutes * 60 + seconds)
    return total if minutes < 60 and seconds < 60 and total <= DAY_SECONDS else None


def _day_part(digits: str) -> int:
    """Seconds in a decimal fraction of a day: a whole minute, if the digits could be a rounding of one."""
    seconds = float(f"0.{digits}") * DAY_SECONDS
    minute = round(seconds / 60) * 60
    return minute if abs(seconds - minute) <= DAY_SECONDS / 2 / 10 ** len(digits) else round(seconds)


def _read_day(text: str, order: DateOrder, today: date) -> date | None:
    if match := _NUMERIC.fullmatch(text):
        first, _, second, third = match.groups()
        if len(first) > 2 or (order == "year-first" and len(third) <= 2):
            return _date(first, int(second), third, today)
        day, month = (second, first) if order == "month-first" else (first, second)
        return _date(third, int(month), day, today)
    if match := _COMPACT.fullmatch(text):
        return _date(match[1], int(match[2]), match[3], today)
    if match := _DAY_COMPACT.fullmatch(text):
        return _read_day(".".join(match.groups()), order, today)
    words, numbers = re.findall(r"[^\W\d]+", text), re.findall(r"\d+", text)
    if len(words) != 1 or len(numbers) != 2 or re.search(r"[^\w ./,-]", text):
        return None
    year, day = numbers if len(numbers[0]) > 2 or order == "year-first" else reversed(numbers)
    return _date(year, _month_number(words[0]), day, today)


def _month_number(word: str) -> int:
    spellings = {word, word.replace("i", "і")}
    return next((number for number, names in enumerate(_MONTHS, 1) if spellings & set(names.split())), 0)


def _date(year: str, month: int, day: str, today: date) -> date | None:
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    number = int(year)
    if len(year) == 2:
        number += 2000 if 2000 + number <= today.year + 10 else 1900
    try:
        return date(number, month, int(day)) if 1899 <= number < 9999 else None
    except ValueError:
        return None
