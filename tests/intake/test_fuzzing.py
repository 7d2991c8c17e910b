"""Seeded damage. Our parsers give a result or a refusal, and never a traceback."""

import math
import random
import re
from datetime import date

import pytest

from rolling_stock.intake.text.dates import (
    DAY_SECONDS,
    is_placeholder,
    read_moment,
    read_period,
    read_time,
    read_yearless,
)
from rolling_stock.intake.text.labels import labels_in
from rolling_stock.intake.text.numbers import read_hours, read_number
from rolling_stock.language.errors import InputError
from support.clerks import LANGUAGES, Clerk, some_habits
from support.logs import registry
from support.marked_files import html, ods, parts_of, xls, xlsb, xlsx, xml, zipped
from support.readings import understand
from support.table_files import as_dbase, as_parquet, as_text, as_word

FILES = 12
PIECES = [
    *"0123456789.,:-/ ;\"'<>=#&\n\t\0eTpd²٣",
    "99999999999",
    "1900-",
    "2025",
    "бер",
    "год",
    "24:00",
    "<![",
    "</",
]
ROWS = [
    ["unit", "kind", "start", "end", "cost", "status"],
    ["1", "НР", "13.03.2025 08:00", "#N/A", "4.200", "COMP"],
    ["2", "ТО-3", "2025-03-04 22:30", "03:00", "~18.350,5", "CAN"],
]


def damaged(text, chance):
    parts = re.findall(r"\d+|\w+|.", text, re.DOTALL)
    for _ in range(chance.randint(1, 3)):
        at = chance.randrange(len(parts) + 1)
        parts[at : at + chance.randint(0, 2)] = chance.choices(PIECES + parts[:40], k=chance.randint(0, 2))
    return "".join(parts)


def test_dates_and_numbers():
    chance, today = random.Random(1), date(2025, 6, 1)
    seeds = [
        "04.03.2025 20:05:09",
        "4 березня 2025 р. 8 год",
        "45718.25",
        "4 200,50",
        "1 доба 12:30",
        "1900-03-01 06:00",
    ]
    for text in (damaged(seed, chance) for seed in seeds * 700):
        order = chance.choice(["day-first", "month-first", "year-first"])
        moments = (
            read_moment(text, order, today),
            read_time(text, order, today, fractions=True),
            read_period(text, today),
        )
        assert all(0 <= (one.seconds or 0) <= DAY_SECONDS for one in moments if one), text
        day = read_yearless(text, order)
        assert day is None or (1 <= day[0] <= 31 and 1 <= (day[1] or 1) <= 12), text
        assert not (
            is_placeholder(text, epoch=False)
            and moments[0]
            and 1930 < (moments[0].day or date.min).year < 2099
        ), text
        numbers = [read(text, mark) for read in (read_number, read_hours) for mark in ".,"]
        assert all(math.isfinite(number) for number in numbers if number), text


def test_titles():
    chance = random.Random(3)
    seeds = [
        "Журнал ремонтів ЧМЕ3-1101 за березень 2025 р.",
        "Период: 01.03.2025 - 31.03.2025",
        "Депо: ТЧ-1",
        "03.2025",
    ]
    for text in (damaged(seed, chance) for seed in seeds * 300):
        labels = labels_in(text, registry().catalog)
        assert (
            all(labels.values())
            and 1 <= int(labels.get("month", 1)) <= 12
            and int(labels.get("year", 2000)) > 1900
        ), text


@pytest.mark.parametrize("seed", range(12))
def test_sheets_with_cells_out_of_place(seed):
    chance = random.Random(seed)
    clerk = Clerk(LANGUAGES[seed % 3], some_habits(chance) - {"word"}, chance)
    sheets = clerk.sheets()
    rows = [row for own in sheets.values() for row in own[:8] if row]
    for _ in range(6):
        row, other = chance.choices(rows, k=2)
        row[chance.randrange(len(row))] = chance.choice(
            ["", chance.choice(other), re.sub("\0", "", damaged(str(other[0]), chance))]
        )
    try:
        assert all(understand(path := clerk.save(sheets))["unit"])
    except InputError as refusal:
        assert path.name in str(refusal.message)


def damaged_bytes(content, chance, is_text):
    if is_text:
        return damaged(content.decode(), chance).encode()
    content = bytearray(content)
    for _ in range(3):
        content[chance.randrange(len(content))] = chance.choice([0, 1, 127, 255])
    return bytes(content)


def text(sheets):
    return as_text(sheets["log"])


def parquet(sheets):
    return as_parquet(sheets["log"])


def word(sheets):
    return as_word(sheets["log"])


def dbase(sheets):
    return as_dbase(sheets["log"])


@pytest.mark.parametrize("save", [text, html, xml, xlsx, ods, xlsb, xls, parquet, word, dbase])
def test_files(save):
    chance, path = random.Random(2), save({"log": ROWS})
    whole = path.read_bytes()
    parts = parts_of(path) if whole.startswith(b"PK") else {}
    read = [
        name
        for name in parts
        if not re.search("theme|docProps|Content_Types|customXml|word/(?!document.xml)", name)
    ]
    for number in range(FILES):
        if parts and number % 4:
            name = chance.choice(read)
            zipped(path, parts | {name: damaged_bytes(parts[name], chance, not name.endswith(".bin"))})
        else:
            path.write_bytes(damaged_bytes(whole, chance, save in (text, html, xml)))
        try:
            assert all(understand(path)["unit"])
        except InputError as refusal:
            assert path.name in str(refusal.message)
