"""How dates, numbers and the file itself are to be read."""

from collections.abc import Iterator, Mapping
from typing import Any

from rolling_stock.domain.series import Catalog
from rolling_stock.intake.columns.tables import READ_OR_NOT
from rolling_stock.intake.forms.survey import Seen
from rolling_stock.intake.values.dates import ORDERS
from rolling_stock.intake.values.durations import UNITS
from rolling_stock.intake.values.numbers import DECIMAL_MARKS
from rolling_stock.language.text import Text, tr
from rolling_stock.runs.guided_import.questions.question import Question, setting

_ENCODINGS = ("utf-8", "cp1251", "cp866", "cp1125", "koi8-u", "cp1252")
_YES_OR_NO: dict[Any, Text] = {True: tr("Yes"), False: tr("No")}
_HEADER_ROWS = 20


def questions(seen: Seen, catalog: Catalog) -> Iterator[Question]:
    table, layout = seen.table, seen.layout

    def about(key: str, label: Text, choices: Mapping[Any, Text]) -> Question:
        value = getattr(layout, key)
        return Question(
            "reading",
            label,
            setting(key, meanings={str(one): one for one in choices}),
            {"": tr("As the program finds")} | {str(one): text for one, text in choices.items()},
            ["" if value is None else str(value)],
            key=(key,),
        )

    for name, (label, answer) in seen.sheets.items():
        choices = {"": tr("As the program finds"), **READ_OR_NOT}
        yield Question(
            "sheets", label or seen.file, setting("answers", name), choices, [answer], key=("answers", name)
        )
    yield about("date_order", tr("Order of dates"), ORDERS)
    yield about("swapped_dates", tr("Did Excel swap day and month?"), _YES_OR_NO)
    yield about("decimal_mark", tr("Decimal mark"), DECIMAL_MARKS)
    if "downtime_hours" in table.columns:
        yield about("downtime_unit", tr("How downtime is counted"), UNITS)
    if layout.keep_struck_out:
        yield about("keep_struck_out", tr("Read the rows that are struck out?"), _YES_OR_NO)
    if table.grid.encoding and seen.role == "log":
        yield about("encoding", tr("Encoding"), {name: name for name in _ENCODINGS})
    yield about("header_row", tr("Row of the header"), {n: str(n) for n in range(1, _HEADER_ROWS + 1)})
    if "series" not in table.columns:
        yield Question(
            "reading",
            tr("Series of all its units"),
            setting("constants", "series"),
            {"": tr("As the program finds")} | {name: one.label for name, one in sorted(catalog.items())},
            [layout.constants.get("series", "")],
        )
