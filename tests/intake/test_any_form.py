"""Random logs, in random combinations of the forms that depots use."""

import random
from datetime import datetime, timedelta

import pytest

from rolling_stock.language.errors import InputError
from support.logs import column, faults, load
from support.table_files import as_html, as_ods, as_text, as_xls, as_xlsx

SERIES = {"ChME3": ["ЧМЕ3", "чмэ-3", "ЧME З", "ChME3"], "M62": ["М62", "M 62", "м-62"]}
KINDS = {
    "unplanned": ["НР", "н/р", "Неплановий", "внеплановый ремонт", "unplanned"],
    "TO-3": ["ТО-3", "то3", "TO-З"],
    "TO-2": ["ТО.2", "to 2"],
    "storage": ["запас", "Storage"],
}
HEADERS = {
    "series": ["Серія", "Серия", "Series"],
    "unit": ["Номер тепловоза", "Номер локомотива", "Unit", "Бортовий номер"],
    "kind": ["Вид ремонту", "Вид ремонта", "Repair type"],
    "start": ["Дата постановки", "Начало ремонта", "Start"],
    "start_time": ["Час постановки", "Время начала", "Start time"],
    "end": ["Дата випуску", "Окончание", "End date"],
    "downtime": ["Простій, год", "Простой, ч", "Downtime (h)"],
    "cost": ["Вартість, грн", "Стоимость", "Cost"],
}
DAYS = ["%Y-%m-%d", "%d.%m.%Y", "%d.%m.%y", "%d/%m/%Y", "%m/%d/%Y", "%d-%b-%y", "%B %d, %Y"]
CLOCKS = ["%H:%M", "%H:%M:%S", "%I:%M %p", "%H.%M"]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "cp1251", "koi8-u", "cp1125"]


def random_records(dice):
    records = []
    for unit in dice.sample(range(100, 9999), dice.randint(1, 12)):
        start = datetime(2024, 1, 1) + timedelta(minutes=dice.randrange(500_000))
        finish = dice.choice([None, *[start + timedelta(minutes=15 * dice.randint(1, 900))] * 4])
        cost = dice.randrange(10**7) / 100
        records.append((dice.choice([*SERIES]), str(unit), dice.choice([*KINDS]), start, finish, cost))
    return records


def spell(records, dice):
    """The records as a table of text, in one clerk's habits."""
    day, clock = dice.choice(DAYS), dice.choice(CLOCKS)
    marks = str.maketrans(",.", dice.choice([" ,", ",.", ".,", " ."]))
    series_apart, time_apart, has_end, with_colon = (dice.random() < 0.5 for _ in range(4))
    rows = []
    for series, unit, kind, start, finish, cost in records:
        name = dice.choice(SERIES[series])
        row = {"kind": dice.choice(KINDS[kind]), "cost": f"{cost:,.2f}".translate(marks)}
        row |= {"series": name, "unit": unit.zfill(4)} if series_apart else {"unit": f"{name}-{unit}"}
        row["start"] = start.strftime(day if time_apart else f"{day} {clock}")
        if time_apart:
            row["start_time"] = start.strftime(clock)
        minutes = int((finish - start).total_seconds() / 60) if finish else 0
        hours = f"{minutes // 60}:{minutes % 60:02d}" if with_colon else str(minutes / 60).translate(marks)
        closing = finish.strftime(f"{day} {clock}") if finish and has_end else hours
        row["end" if has_end else "downtime"] = closing if finish else dice.choice(["", "-"])
        rows.append(row)
    fields = dice.sample(list(rows[0]), len(rows[0]))
    return [
        [dice.choice(HEADERS[field]) for field in fields],
        *([row[field] for field in fields] for row in rows),
    ]


def dress(table, dice):
    header, *rows = table
    if dice.random() < 0.3:
        rows.insert(dice.randint(1, len(rows)), dice.choice([header, []]))
    above = dice.choice([[], [["Журнал ремонтів, 2024"], []]])
    below = dice.choice([[], [["Разом", "", "14"], [], ["Начальник депо ______"]]])
    case = dice.choice([str, str, str.upper, " {} ".format])
    return [list(map(case, row)) for row in (*above, header, *rows, *below)]


@pytest.mark.parametrize("seed", range(24))
def test_the_clean_result_or_a_named_refusal(seed):
    dice = random.Random(seed)
    records = random_records(dice)
    rows = dress(spell(records, dice), dice)
    if dice.random() < 0.6:
        path = as_text(rows, dice.choice(",;\t|"), dice.choice(ENCODINGS), dice.choice(["\n", "\r\n"]))
    else:
        path = dice.choice([as_xlsx, as_xls, as_ods, as_html])(rows)
    try:
        load(path)
    except InputError as refusal:
        assert "date_order" in str(refusal.message)
        assert all(moment.day <= 12 for record in records for moment in record[3:4])
    else:
        assert column("series, unit, kind, start, finish, cost") == records
        assert faults() == []
