"""One simulated log whose truth is known, written out with any combination of clerks' habits, in three languages."""

import random
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from itertools import groupby
from pathlib import Path

import openpyxl

from support.table_files import as_text, as_word

LANGUAGES = ("uk", "ru", "en")
# Ukrainian, Russian and English. A bar parts synonyms.
WORDS = {
    "series": ("Серія|Серія локомотива", "Серия", "Series|Class"),
    "unit": ("Номер|№ тепловоза|Бортовий номер", "Номер|№ локомотива", "Unit|Vehicle No."),
    "vehicle": ("Локомотив|Тепловоз", "Локомотив|Транспортное средство", "Locomotive|Vehicle"),
    "kind": ("Вид ремонту|Вид робіт", "Вид ремонта|Тип ремонта", "Repair type|Kind"),
    "start": ("Дата постановки|Початок", "Дата начала|Начало ремонта", "Start|Date in"),
    "end": ("Дата випуску|Закінчення", "Дата окончания|Окончание", "End|Date out"),
    "date": ("Дата", "Дата", "Date"),
    "time in": ("Час постановки", "Время начала", "Start time"),
    "time out": ("Час випуску", "Время окончания", "End time"),
    "year": ("Рік", "Год", "Year"),
    "month": ("Місяць", "Месяц", "Month"),
    "day": ("Число|День", "Число|День", "Day"),
    "downtime": ("Простій|Тривалість простою", "Простой|Время простоя", "Downtime|Duration"),
    "h": ("год", "ч", "h"),
    "min": ("хв", "мин", "min"),
    "h.min": ("год.хв", "ч.мин", "hh.mm"),
    "norm": ("за нормою|норма", "по норме|норматив", "norm|planned"),
    "plan": ("план|за планом", "план", "plan|scheduled"),
    "actual": ("фактично|факт", "фактически|факт", "actual"),
    "total": ("Разом|Всього", "Итого|Всего", "Total"),
    "waiting": ("в очікуванні", "в ожидании", "waiting"),
    "in repair": ("у ремонті", "в ремонте", "in repair"),
    "component": ("Вузол|Агрегат", "Узел", "Component"),
    "cost": ("Вартість|Витрати", "Стоимость|Затраты", "Cost"),
    "thousands": ("тис. грн", "тыс. грн", "thousand UAH"),
    "quantity": ("Кількість", "Количество|Кол-во", "Quantity|Qty"),
    "price": ("Ціна", "Цена", "Price|Unit cost"),
    "sum": ("Сума", "Сумма", "Amount"),
    "spares": ("запчастин", "материалов", "materials"),
    "labour": ("робіт", "работ", "labour"),
    "man-hours": ("Трудомісткість, люд.-год", "Трудозатраты, чел.-ч", "Man-hours"),
    "document": ("№ з/п", "№ п/п", "#"),
    "deleted": ("Позначка видалення|Видалено", "Пометка удаления", "Deleted"),
    "yes": ("Так", "Да", "Yes"),
    "no": ("Ні", "Нет", "No"),
    "title": (
        "Журнал ремонтів за березень 2025 року",
        "Журнал ремонтов за март 2025 г.",
        "Repairs in March 2025",
    ),
    "plan sheet": ("План|План на квітень", "План|План ремонтов", "Plan"),
    "log sheet": ("Журнал|Факт", "Лист1|Выполнено", "Sheet1|Done"),
    "notes": ("Довідка", "Справка", "Notes"),
    "signed": ("Начальник депо", "Мастер цеха", "Approved by"),
    "ditto": ('-//-|те саме|-"-', '-"-|то же', "ditto|same"),
    "remark": ("(резерв)|повторно", "(резерв)|повторно", "(spare)|again"),
    "locomotives": ("Тепловози", "Тепловозы серии", "Locomotives"),
    "ChME3": ("ЧМЕ3", "ЧМЭ3", "ChME3"),
    "M62": ("М62", "М62", "M62"),
    "unplanned": ("НР|неплановий", "НР|внеплановый", "unplanned"),
    "TO-3": ("ТО-3", "ТО-3", "TO-3"),
    "PR-1": ("ПР-1", "ТР-1", "PR-1"),
    "diesel": ("дизель", "дизель", "diesel"),
    "compressor": ("компресор", "компрессор", "compressor"),
    "brakes": ("гальма", "тормоза", "brakes"),
}
# Habits on one line exclude each other.
HABITS = (
    ("no year", "three columns", "times apart", "day's first row", "true dates"),
    (
        "downtime",
        "norm and actual",
        "hours.minutes",
        "plan and actual",
        "end and downtime",
        "downtime's parts",
        "two columns",
    ),
    ("price and sum", "thousands", "cost's parts"),
    (
        "series bands",
        "grouped",
        "sheet a unit",
        "sheet a series",
        "stacked",
        "side by side",
        "kind bands",
        "kinds as columns",
    ),
    ("joined names", "letters", "remarks", "two units"),
    ("two components", "misspelt"),
    ("split by days", "deleted row"),
    ("csv", "word"),
    *(
        (one,)
        for one in (
            "dittos",
            "title",
            "total",
            "signature",
            "numbering",
            "plan sheet",
            "man-hours",
            "row numbers",
        )
    ),
    *((one,) for one in ("notes sheet", "shuffled")),
)
_UNITS = (("ChME3", "1101"), ("ChME3", "1103"), ("ChME3", "2310"), ("M62", "1101"), ("M62", "1730"))


@dataclass(frozen=True)
class Repair:
    series: str
    unit: str
    kind: str
    start: datetime
    end: datetime
    component: str
    cost: float

    @property
    def hours(self):
        return (self.end - self.start).total_seconds() / 3600


def known_log(chance):
    """Two repairs a day, so that habits of repeated values have something to work on."""
    repairs = []
    for number in range(16):
        start = datetime(2025, 3, 1 + 3 * (number // 2), 6 + 6 * (number % 2), 15 * chance.randrange(4))
        kind = ("unplanned", "TO-3", "unplanned", "PR-1")[number % 4]
        component = ("diesel", "compressor", "brakes")[number // 4 % 3] if kind == "unplanned" else ""
        end = start + timedelta(minutes=15 * chance.randrange(8, 200))
        repairs.append(
            Repair(*_UNITS[number % 5], kind, start, end, component, 60.0 * chance.randrange(5, 200))
        )
    both = Repair("ChME3", "1101", "TO-3", datetime(2025, 3, 26, 8), datetime(2025, 3, 26, 20), "", 600)
    twice = Repair(
        "M62", "1730", "unplanned", datetime(2025, 3, 27, 20), datetime(2025, 3, 30, 9), "diesel", 900
    )
    return [*repairs, both, replace(both, unit="1103"), twice, replace(twice, component="compressor")]


def some_habits(chance):
    return {chance.choice(line) for line in HABITS if chance.random() < (0.6 if len(line) > 2 else 0.3)}


@dataclass
class Clerk:
    """Habits that one format or shape cannot have are dropped."""

    language: str
    habits: set
    chance: random.Random
    said: dict = field(default_factory=dict)

    def __post_init__(self):
        self.log, has = known_log(self.chance), self.habits.intersection
        if has({"sheet a unit", "sheet a series"}) or has({"plan sheet", "notes sheet"}):
            self.habits -= {"csv", "word"}
        if has({"grouped", "sheet a unit"}):
            self.habits -= {"joined names", "letters", "remarks", "two units"}
        if has({"grouped"}):
            self.habits -= {
                "norm and actual",
                "plan and actual",
                "downtime's parts",
                "two columns",
                "cost's parts",
            }
            self.habits -= {"numbering", "row numbers", "shuffled", "three columns"}
        if has({"three columns", "times apart", "day's first row"}):
            self.habits -= {"plan and actual", "shuffled"}

    def say(self, word):
        return self.said.setdefault(
            word, self.chance.choice(WORDS[word][LANGUAGES.index(self.language)].split("|"))
        )

    def has(self, *habits):
        return bool(self.habits.intersection(habits))

    def write(self):
        return self.save(self.sheets())

    def sheets(self):
        rows, say = self.rows(), self.say
        if self.has("sheet a unit", "sheet a series"):
            name = self.name if self.has("sheet a unit") else lambda one: say(one.series)
            sheets = {key: self.table(own) for key, own in _grouped(rows, name)}
        elif self.has("stacked"):
            sheets = {say("log sheet"): [*self.table(rows[:8]), [], *self.table(rows[8:], turned=True)]}
        elif self.has("side by side"):
            left, right = self.table(rows[:8]), self.table(rows[8:])
            width = max(map(len, left)) + 1
            left += [[]] * len(right)
            sheets = {
                say("log sheet"): [
                    [*a, *[""] * (width - len(a)), *b] for a, b in zip(left, right, strict=False)
                ]
            }
        else:
            sheets = {say("log sheet"): self.table(rows)}
        if self.has("plan sheet"):
            later = [
                replace(one, start=one.start + timedelta(1), end=one.end + timedelta(1))
                for one in self.log[1:6:2]
            ]
            sheets[say("plan sheet")] = self.table(later)
        if self.has("notes sheet"):
            sheets[say("notes")] = [[say("kind"), say("norm")], [say("TO-3"), 12], [say("PR-1"), 36]]
        return sheets

    def name(self, one):
        return f"{self.say(one.series)}-{one.unit}"

    def rows(self):
        """The repairs as the clerk enters them."""
        *rows, first, second, diesel, compressor = self.log
        rows += [replace(first, unit="1101, 1103", cost=1200)] if self.has("two units") else [first, second]
        last = (
            [replace(diesel, component="diesel, compressor", cost=1800)]
            if self.has("two components")
            else [diesel, compressor]
        )
        if self.has("split by days"):
            edges = [diesel.start, *(datetime(2025, 3, day) for day in (28, 29, 30)), diesel.end]
            last = [
                replace(one, start=edges[n], end=edges[n + 1], cost=one.cost / 4)
                for n in range(4)
                for one in last
            ]
        if self.has("deleted row"):
            last.append(
                replace(rows[0], start=datetime(2025, 3, 31, 1), end=datetime(2025, 3, 31, 9), cost=0)
            )
        return rows + last

    def columns(self):
        """Each as its header's path and a function of a repair."""
        say = self.say
        if self.has("grouped", "sheet a unit"):
            columns = []
        elif self.has("series bands", "sheet a series"):
            columns = [((say("unit"),), self.number)]
        elif self.has("joined names"):
            columns = [((say("vehicle"),), self.name)]
        else:
            columns = [((say("series"),), lambda one: say(one.series)), ((say("unit"),), self.number)]
        if self.has("kinds as columns"):
            kinds = ("TO-3", "PR-1", "unplanned")
            columns += [((say(kind),), lambda one, kind=kind: "+" * (one.kind == kind)) for kind in kinds]
        elif not self.has("kind bands"):
            columns.append(((say("kind"),), lambda one: say(one.kind)))
        blocks = [
            columns,
            self.starts(),
            self.lengths(),
            [((say("component"),), self.component)],
            self.costs(),
        ]
        if self.has("man-hours"):
            blocks.append([((say("man-hours"),), lambda one: round(3 * one.hours))])
        if self.has("deleted row"):
            blocks.append([((say("deleted"),), lambda one: say("no" if one.cost else "yes"))])
        if self.has("shuffled"):
            random.Random(len(self.habits)).shuffle(blocks)
        return blocks

    def number(self, one):
        is_odd = one in self.log[5:8]
        if is_odd and self.has("letters"):
            return one.unit.replace("0", "О").replace("3", "З")
        return f"{one.unit} {self.say('remark')}" if is_odd and self.has("remarks") else one.unit

    def component(self, one):
        name = ", ".join(map(self.say, filter(None, one.component.split(", "))))
        return name[:3] + name[4:] if self.has("misspelt") and one == self.log[6] else name

    def moment(self, when):
        if self.has("true dates") and not self.has("csv", "word"):
            return when
        return when.strftime("%d.%m %H:%M" if self.has("no year") else "%d.%m.%Y %H:%M")

    def starts(self):
        say = self.say
        clock = ((say("time in"),), lambda one: f"{one.start:%H:%M}")
        if self.has("three columns"):
            return [
                *(
                    ((say(part),), lambda one, part=part: getattr(one.start, part))
                    for part in ("year", "month", "day")
                ),
                clock,
            ]
        if self.has("times apart", "day's first row"):
            return [((say("date"),), lambda one: f"{one.start:%d.%m.%Y}"), clock]
        return self.planned_and_actual("start")

    def planned_and_actual(self, edge):
        if not self.has("plan and actual"):
            return [((self.say(edge),), lambda one: self.moment(getattr(one, edge)))]
        return [
            (
                (self.say(edge), self.say("plan")),
                lambda one: self.moment(getattr(one, edge) + timedelta(hours=5)),
            ),
            ((self.say(edge), self.say("actual")), lambda one: self.moment(getattr(one, edge))),
        ]

    def lengths(self):
        say = self.say
        hours, minutes = f"{say('downtime')}, {say('h')}", lambda one: round(one.hours % 1 * 60)
        whole = ((hours,), lambda one: one.hours)
        forms = {
            "downtime": [whole],
            "end and downtime": [*self.planned_and_actual("end"), whole],
            "norm and actual": [((hours, say("norm")), lambda one: 10), ((hours, say("actual")), whole[1])],
            "hours.minutes": [
                ((f"{say('downtime')}, {say('h.min')}",), lambda one: f"{int(one.hours)}.{minutes(one):02d}")
            ],
            "two columns": [
                ((say("downtime"), say("h")), lambda one: int(one.hours)),
                ((say("downtime"), say("min")), minutes),
            ],
            "downtime's parts": [
                ((hours, say("waiting")), lambda one: 1),
                ((hours, say("in repair")), lambda one: one.hours - 1),
                ((hours, say("total").lower()), whole[1]),
            ],
        }
        return next(
            (columns for habit, columns in forms.items() if self.has(habit)), self.planned_and_actual("end")
        )

    def costs(self):
        say = self.say
        if self.has("price and sum"):
            return [
                ((say("quantity"),), lambda one: 3),
                ((say("price"),), lambda one: one.cost / 3),
                ((say("sum"),), lambda one: one.cost),
            ]
        if self.has("cost's parts"):
            shares = (("spares", 0.75), ("labour", 0.25), ("total", 1))
            return [
                ((say("cost"), say(part).lower()), lambda one, share=share: one.cost * share)
                for part, share in shares
            ]
        if self.has("thousands"):
            return [((f"{say('cost')}, {say('thousands')}",), lambda one: round(one.cost / 1000, 4))]
        return [((say("cost"),), lambda one: one.cost)]

    def table(self, repairs, *, turned=False):
        say, blocks = self.say, self.columns()
        columns = [one for block in (blocks[:1] + blocks[:0:-1] if turned else blocks) for one in block]
        if self.has("row numbers"):
            columns.insert(0, ((say("document"),), lambda one: repairs.index(one) + 1))
        headings = {
            "series bands": lambda one: f"{say('locomotives')} {say(one.series)}",
            "grouped": self.name,
            "kind bands": lambda one: say(one.kind),
        }
        heading = next((name for habit, name in headings.items() if self.has(habit)), lambda one: "")
        rows = [[say("title")]] if self.has("title", "no year") else []
        rows += [[say("vehicle")]] * self.has("grouped") + _header([path for path, _ in columns])
        rows += [list(range(1, len(columns) + 1))] * self.has("numbering")
        for name, own in _grouped(repairs, heading):
            rows += [[name]] * bool(name) + self.entered(
                [[cell(one) for _, cell in columns] for one in own], columns
            )
        if self.has("total"):
            money = (say("cost"), say("sum"))
            sums = [
                round(sum(map(cell, repairs)), 4) if path[0].startswith(money) else ""
                for path, cell in columns
            ]
            rows.append([sums[0] or say("total"), *sums[1:]])
        return rows + [[], [f"{say('signed')} ________"]] * self.has("signature")

    def entered(self, rows, columns):
        """With the clerk's short ways of saying "the same as above"."""
        typed = [list(row) for row in rows]
        for at, (path, _) in enumerate(columns):
            is_day = self.has("day's first row") and path == (self.say("date"),)
            is_word = self.has("dittos") and path[0] in map(self.say, ("series", "kind", "component"))
            for number in range(1, len(rows)) if is_day or is_word else ():
                if rows[number][at] and rows[number][at] == rows[number - 1][at]:
                    typed[number][at] = "" if is_day else self.say("ditto")
        return typed

    def save(self, sheets):
        rows = next(iter(sheets.values()))
        texts = [
            [f"{cell:g}".replace(".", ",") if isinstance(cell, float) else str(cell) for cell in row]
            for row in rows
        ]
        width = max(map(len, rows))
        if self.has("csv"):
            return as_text([row + [""] * (width - len(row)) for row in texts])
        if self.has("word"):
            return as_word(texts)
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append([cell if cell != "" else None for cell in row])
        book.save("log.xlsx")
        return Path("log.xlsx")


def _grouped(repairs, key):
    return [(name, list(own)) for name, own in groupby(sorted(repairs, key=key), key)]


def _header(paths):
    """A header over several columns stands in the first of them."""
    upper = [
        path[0] * (not at or len(path) == 1 or paths[at - 1][0] != path[0]) for at, path in enumerate(paths)
    ]
    lower = [path[1] if len(path) > 1 else "" for path in paths]
    return [upper, lower] if any(lower) else [upper]
