"""An empty workbook for a depot that starts its records from nothing."""

import io
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from xlsxwriter import Workbook

from rolling_stock.language.text import Language, Text, tr

_ROWS = 5000
_TEXT, _NUMBER, _DAY, _MOMENT, _MONTH = "@", "General", "dd.mm.yyyy", "dd.mm.yyyy hh:mm", "mm.yyyy"
_UNIT = [(tr("Series"), _TEXT), (tr("Number"), _TEXT)]
_SHEETS: dict[Text, list[tuple[Text, str]]] = {
    tr("Log"): [
        *_UNIT,
        (tr("Kind of repair"), _TEXT),
        (tr("Start date and time"), _MOMENT),
        (tr("End date and time"), _MOMENT),
        (tr("Component"), _TEXT),
        (tr("Work order"), _TEXT),
        (tr("Odometer, km"), _NUMBER),
        (tr("Cost"), _NUMBER),
        (tr("Depot"), _TEXT),
        (tr("Note"), _TEXT),
        (tr("Section"), _TEXT),
        (tr("Repair start"), _MOMENT),
        (tr("Fault"), _TEXT),
        (tr("Cause"), _TEXT),
        (tr("Responsible party"), _TEXT),
        (tr("Repairer"), _TEXT),
    ],
    tr("Fleet"): [
        *_UNIT,
        (tr("In service from"), _DAY),
        (tr("Withdrawn"), _DAY),
        (tr("Built"), _DAY),
        (tr("Depot"), _TEXT),
        (tr("Strategy"), _TEXT),
        *((tr("Last {kind}", kind=kind), _DAY) for kind in (tr("TO-3"), tr("PR-1"), tr("PR-3"), tr("KR-1"))),
    ],
    tr("Mileage"): [
        *_UNIT,
        (tr("Month"), _MONTH),
        (tr("Distance for the month, km"), _NUMBER),
        (tr("Engine hours for the month"), _NUMBER),
    ],
}
_ADVICE = (
    tr(
        "Log: one row a repair. The number, the kind and the start are required. Leave the end blank while "
        "the unit is in the shop."
    ),
    tr(
        'Write "unplanned" as the kind of a failure. Two components on one visit are two rows with the same start.'
    ),
    tr("If the unit waited, also give the repair's start."),
    tr(
        "Fleet: every unit on the books. A unit that moves to another depot gets a second row. Give its "
        "last repairs before the log began, and rename those columns for your own kinds."
    ),
    tr("Mileage: one row for each unit and month."),
)


def blank_workbook(language: Language) -> bytes:
    buffer = io.BytesIO()
    with Workbook(buffer) as workbook:
        # A fixed date keeps the file the same from run to run.
        workbook.set_properties({"created": datetime(2026, 1, 1)})
        for title, columns in _SHEETS.items():
            _write_form(workbook, language.say(title), [(language.say(name), code) for name, code in columns])
        advice = workbook.add_worksheet(language.say(tr("How to fill it in")))
        advice.set_column(0, 0, 120, workbook.add_format({"text_wrap": True}))
        advice.write_column(0, 0, map(language.say, _ADVICE))
    return buffer.getvalue()


def _write_form(workbook: Any, title: str, columns: Sequence[tuple[str, str]]) -> None:
    sheet = workbook.add_worksheet(title)
    header = workbook.add_format({"bold": True, "text_wrap": True, "valign": "top", "bottom": 1})
    for index, (name, code) in enumerate(columns):
        sheet.set_column(index, index, 19, workbook.add_format({"num_format": code}))
        sheet.write_string(0, index, name, header)
        if code in (_DAY, _MOMENT, _MONTH):
            sheet.data_validation(
                1, index, _ROWS, index, {"validate": "date", "criteria": ">", "value": datetime(1930, 1, 1)}
            )
    sheet.freeze_panes(1, 2)
