"""How dates, numbers and the file itself are to be read."""

from collections.abc import Iterator, Mapping
from typing import Any

from rolling_stock.domain.series import Catalog
from rolling_stock.intake.forms.log_durations import downtime_unit
from rolling_stock.intake.forms.survey import Seen
from rolling_stock.language.text import Text, tr
from rolling_stock.runs.guided_import.questions.question import Question, setting

_ENCODINGS = ("utf-8", "cp1251", "cp866", "cp1125", "koi8-u", "cp1252")
_YES_OR_NO: dict[Any, Text] = {True: tr("Yes"), False: tr("No")}
_HEADER_ROWS = 20


def questions(seen: Seen, catalog: Catalog) -> Iterator[Question]:
    table, layout = seen.table, seen.layout

    def about(key: str, label: Text, choices: Mapping[Any, Text], *, pressing: bool = False) -> Question:
        value = getattr(layout, key)
        pressing = value is None and (pressing or key in seen.unsettled)
        blank = tr("Choose…") if pressing else tr("As the program finds")
        return Question(
            "reading",
            label,
            setting(key, meanings={str(one): one for one in choices}),
            {"": blank} | {str(one): text for one, text in choices.items()},
            ["" if value is None else str(value)],
            pressing=pressing,
        )

    orders = {
        "day-first": tr("Day first: 03/04/25 is 3 April"),
        "month-first": tr("Month first: 03/04/25 is 4 March"),
        "year-first": tr("Year first: 25/04/03 is 3 April"),
    }
    yield about("date_order", tr("Order of dates"), orders)
    yield about("swapped_dates", tr("Did Excel swap day and month?"), _YES_OR_NO)
    marks = {",": tr("Comma: 1,234 is a little over one"), ".": tr("Point: 1.234 is a little over one")}
    yield about("decimal_mark", tr("Decimal mark"), marks)
    if "downtime_hours" in table.columns:
        units = {"hours": tr("In hours"), "days": tr("In days"), "minutes": tr("In minutes")}
        is_bare = not downtime_unit(table, layout) and "end" not in table.columns
        yield about("downtime_unit", tr("How downtime is counted"), units, pressing=is_bare)
    if table.grid.struck:
        yield about("keep_struck_out", tr("Read the rows that are struck out?"), _YES_OR_NO)
    if table.grid.encoding and seen.role == "log":
        yield about("encoding", tr("Encoding"), {name: name for name in _ENCODINGS})
    yield about("header_row", tr("Row of the header"), {n: str(n) for n in range(1, _HEADER_ROWS + 1)})
    yield Question(
        "reading",
        tr("A blank unit number means"),
        setting(
            "fill_down", meanings={"above": [*dict.fromkeys([*layout.fill_down, "unit"])], "unknown": []}
        ),
        {"unknown": tr("That it is not known"), "above": tr("The same as above")},
        ["above" if "unit" in layout.fill_down else "unknown"],
        pressing="no-unit" in seen.set_aside and "fill_down" not in seen.stated,
    )
    if "series" not in table.columns:
        yield Question(
            "reading",
            tr("Series of all its units"),
            setting("constants", "series"),
            {"": tr("As the program finds")} | {name: one.label for name, one in sorted(catalog.items())},
            [layout.constants.get("series", "")],
        )
