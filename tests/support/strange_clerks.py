"""Habits that the reader was not built for. Each changes the plain Ukrainian table of the known log."""

from datetime import datetime

from support.clerks import Clerk

SERIES, UNIT, KIND, START, END, COMPONENT, COST = range(7)


def _moment(text):
    return datetime.strptime(text, "%d.%m.%Y %H:%M")


def _hours(row):
    return (_moment(row[END]) - _moment(row[START])).total_seconds() / 3600


def _column(at, header, cell):
    """Puts one column in the place of another."""
    return lambda head, rows: [
        [*head[:at], header or head[at], *head[at + 1 :]],
        *([*row[:at], cell(row), *row[at + 1 :]] for row in rows),
    ]


def _added(header, cell):
    return lambda head, rows: [[header, *head], *([cell(row), *row] for row in rows)]


def _one_row(number, change):
    return lambda head, rows: [head, *rows[:number], *change(list(rows[number])), *rows[number + 1 :]]


def _with(row, at, cell):
    return [*row[:at], cell, *row[at + 1 :]]


def _two_lines(head, rows):
    return [
        line for row in (head, *rows) for line in ([*row[:END], *row[COMPONENT:]], ["", "", "", row[END]])
    ]


def _in_and_out(head, rows):
    events = (
        [*row[:START], event, row[at], *row[COMPONENT:]]
        for row in rows
        for event, at in (("постановка", START), ("випуск", END))
    )
    return [[*head[:START], "Операція", "Дата", *head[COMPONENT:]], *events]


def _running_cost(head, rows):
    return [head, *(_with(row, COST, sum(one[COST] for one in rows[: n + 1])) for n, row in enumerate(rows))]


def _swapped_midway(head, rows):
    return [head, *rows[:10], *([*row[:COMPONENT], row[COST], row[COMPONENT]] for row in rows[10:])]


STRANGE = {
    "a record a column": lambda head, rows: [list(line) for line in zip(head, *rows, strict=True)],
    "a record on two lines": _two_lines,
    "arrival and release as two rows": _in_and_out,
    "both dates in one cell": lambda head, rows: [
        [*head[:START], "Дата ремонту", *head[COMPONENT:]],
        *([*row[:START], f"{row[START]} – {row[END]}", *row[COMPONENT:]] for row in rows),
    ],
    "unit and kind in one cell": lambda head, rows: [
        [head[SERIES], "Номер, вид ремонту", *head[START:]],
        *([row[SERIES], f"{row[UNIT]} {row[KIND]}", *row[START:]] for row in rows),
    ],
    "downtime in shifts": _column(END, "Простій, змін", lambda row: _hours(row) / 12),
    "downtime in weeks": _column(END, "Простій, тижнів", lambda row: round(_hours(row) / 168, 6)),
    "the end as a count of days later": _column(
        END, None, lambda row: f"+{int(_hours(row) // 24)} {row[END][-5:]}"
    ),
    "the end as a bare time, days later": _column(END, "Час випуску", lambda row: row[END][-5:]),
    "the end under a misspelt header": _column(END, "Дата вииуску", lambda row: row[END]),
    "the end in words": _one_row(3, lambda row: [_with(row, END, "наступного дня")]),
    "a Roman month": _column(START, None, lambda row: row[START].replace(".03.", ".III.")),
    "a twelve-hour clock with no mark": _column(END, None, lambda row: f"{_moment(row[END]):%d.%m.%Y %I:%M}"),
    "one row's day and month swapped": _one_row(
        3, lambda row: [_with(_with(row, START, "03.04.2025 12:00"), END, "03.04.2025 20:00")]
    ),
    "one row's year mistyped": _one_row(3, lambda row: [[str(cell).replace("2025", "2024") for cell in row]]),
    "costs with and without tax": _added("Вартість з ПДВ", lambda row: row[COST] * 1.2),
    "costs in kopecks": _column(COST, "Вартість, коп.", lambda row: row[COST] * 100),
    "costs as a running total, unnamed": _running_cost,
    "a row reversed by a negative one": _one_row(
        3, lambda row: [row, (wrong := _with(row, UNIT, "1730")), _with(wrong, COST, -row[COST])]
    ),
    "a row entered twice, an hour apart": _one_row(
        2, lambda row: [row, _with(row, START, row[START].replace(" 06", " 07"))]
    ),
    "a second component on a bare row": lambda head, rows: [
        head,
        *rows[:-1],
        ["", "", "", "", "", *rows[-1][COMPONENT:]],
    ],
    "columns that change places midway": _swapped_midway,
    "digits swapped in one number": _one_row(7, lambda row: [_with(row, UNIT, "2130")]),
    "a misspelt series": _one_row(5, lambda row: [_with(row, SERIES, "ЧМ3")]),
    "a second series column that disagrees": _added("Тип", lambda row: "маневровий"),
    "the kind as a digit": _column(KIND, None, lambda row: {"ТО-3": 1, "ПР-1": 2}.get(row[KIND], 3)),
    "a question mark after a kind": _one_row(2, lambda row: [_with(row, KIND, f"{row[KIND]}?")]),
    "two kinds in one cell": _one_row(1, lambda row: [_with(row, KIND, "ТО-3, НР")]),
    "another depot's rows under a heading": lambda head, rows: [
        head,
        *rows,
        ["Чужі локомотиви"],
        _with(rows[0], UNIT, "5555"),
    ],
    "a header in the middle only": lambda head, rows: [*rows[:5], head, *rows[5:]],
}


def write_strangely(habit, chance):
    """The file, and its truth."""
    clerk = Clerk("uk", set(), chance)
    head, *rows = clerk.table(clerk.log)
    return clerk.save({"Журнал": STRANGE[habit](head, rows)}), clerk.log
