"""Every table of the report in full, as an Excel workbook with real numbers and dates."""

import io
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from numbers import Real
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from rolling_stock.domain.month import Month
from rolling_stock.domain.records import WORKBOOK_MARK
from rolling_stock.language.formats import MONEY
from rolling_stock.language.text import Language, Text, tr
from rolling_stock.plugin_api.blocks import Column, Table
from rolling_stock.report.render.views import ORIGIN_LABELS, Section, is_known

_HEADER_ROW = 2
_ROWS_PER_SHEET = 1_048_576 - _HEADER_ROW - 1


@dataclass(frozen=True)
class PlainSheet:
    title: Text
    headers: Sequence[Text]
    rows: Sequence[Sequence[object]]


def workbook_bytes(
    heading: Sequence[Text], month: Month, sections: Sequence[Section], language: Language
) -> bytes:
    with _writing(buffer := io.BytesIO()) as workbook:
        # A fixed date keeps the file the same from run to run.
        workbook.set_properties({"created": month.end})
        workbook.set_custom_property(WORKBOOK_MARK, True)
        _Writer(workbook, language).write(heading, sections)
    return buffer.getvalue()


def plain_workbook(sheets: Sequence[PlainSheet], language: Language) -> bytes:
    """Tables with nothing around them, which can be read as a log is."""
    with _writing(buffer := io.BytesIO()) as workbook:
        writer = _Writer(workbook, language)
        for sheet in sheets:
            for number, start in enumerate(range(0, len(sheet.rows) or 1, _ROWS_PER_SHEET), 1):
                name = language.say(sheet.title) + f" {number}" * (number > 1)
                writer.plain(name, sheet.headers, sheet.rows[start : start + _ROWS_PER_SHEET])
    return buffer.getvalue()


@contextmanager
def _writing(buffer: io.BytesIO) -> Iterator[Any]:
    """XlsxWriter works in the temporary folder, and wraps what goes wrong there in an error of its own."""
    try:
        with Workbook(buffer, {"constant_memory": True}) as workbook:
            yield workbook
    except FileCreateError as error:
        raise error.args[0] if isinstance(error.args[0], OSError) else OSError(str(error)) from None


class _Writer:
    """Text goes only through `write_string`, so none of it can become a formula or a link."""

    def __init__(self, workbook: Any, language: Language) -> None:
        self._workbook = workbook
        self._language = language
        self._bold = workbook.add_format({"bold": True})
        self._header = workbook.add_format({"bold": True, "text_wrap": True, "valign": "top", "bottom": 1})
        self._number_format = cache(lambda code: workbook.add_format({"num_format": code}))
        self._day = "dd.mm.yyyy" if language.date_format.startswith("%d") else "yyyy-mm-dd"

    def write(self, heading: Sequence[Text], sections: Sequence[Section]) -> None:
        contents = self._workbook.add_worksheet(self._language.say(tr("Contents")))
        contents.set_column(0, 1, 60)
        for row, line in enumerate(heading):
            self._text(contents, row, 0, line, self._bold)
        for number, (section, table, rows) in enumerate(_sheets(sections), start=1):
            title = self._language.say(table.title)
            name = " ".join(re.sub(r"[\[\]:*?/\\'\"\x00-\x1f]", " ", f"{number} {title}").split())[
                :31
            ].strip()
            self._table(self._workbook.add_worksheet(name), table, rows)
            self._text(contents, len(heading) + number, 0, section.title)
            contents.write_url(len(heading) + number, 1, f"internal:'{name}'!A1", string=f"{number}. {title}")

    def plain(self, name: str, headers: Sequence[Text], rows: Sequence[Sequence[object]]) -> None:
        sheet, general = self._workbook.add_worksheet(name), self._number_format("General")
        sheet.set_column(0, len(headers) - 1, 19)
        sheet.freeze_panes(1, 0)
        for index, header in enumerate(headers):
            self._text(sheet, 0, index, header, self._header)
        for number, row in enumerate(rows, 1):
            for index, value in enumerate(row):
                self._cell(sheet, number, index, value, general)

    def _table(self, sheet: Any, table: Table, rows: Sequence[Sequence[object]]) -> None:
        ranges = [any(isinstance(row[index], tuple) for row in rows) for index in range(len(table.columns))]
        columns = [part for pair in zip(table.columns, ranges, strict=True) for part in _split(*pair)]
        formats = [
            self._number_format(_excel_format(column.format, self._language.currency)) for column in columns
        ]
        self._text(sheet, 0, 0, table.title, self._bold)
        self._text(sheet, 1, 0, table.note or "")
        for index, column in enumerate(columns):
            sheet.set_column(index, index, 15 if column.format not in ("", MONEY) else 26)
            self._text(sheet, _HEADER_ROW, index, _title(column), self._header)
        for number, row in enumerate(rows, start=_HEADER_ROW + 1):
            for index, value in enumerate(_flattened(row, ranges)):
                self._cell(sheet, number, index, value, formats[index])
        sheet.freeze_panes(_HEADER_ROW + 1, 0)
        sheet.autofilter(_HEADER_ROW, 0, _HEADER_ROW + len(rows), len(columns) - 1)

    def _cell(self, sheet: Any, row: int, column: int, value: object, number_format: object) -> None:
        if not is_known(value):
            return
        if isinstance(value, Real):
            if math.isfinite(value):
                sheet.write_number(row, column, float(f"{float(value):.12g}"), number_format)
        elif isinstance(value, Month):
            sheet.write_datetime(row, column, value.start, self._number_format("mmmm yyyy"))
        elif isinstance(value, date):
            code = f"{self._day} hh:mm" if isinstance(value, datetime) else self._day
            sheet.write_datetime(row, column, value, self._number_format(code))
        else:
            self._text(sheet, row, column, value)

    def _text(self, sheet: Any, row: int, column: int, value: object, style: object = None) -> None:
        text = self._language.say(value)
        # XlsxWriter takes a string wrapped in <r> for markup of its own and does not escape it.
        sheet.write_string(row, column, f"{text} " if text.endswith("</r>") else text, style)


def _sheets(sections: Sequence[Section]) -> Iterator[tuple[Section, Table, Sequence[Sequence[object]]]]:
    for section in sections:
        for table in (block for block in section.blocks if isinstance(block, Table)):
            for start in range(0, len(table.rows), _ROWS_PER_SHEET):
                yield section, table, table.rows[start : start + _ROWS_PER_SHEET]


def _split(column: Column, is_range: bool) -> list[Column]:
    if not is_range:
        return [column]
    ends = tr("{title}: from", title=column.title), tr("{title}: to", title=column.title)
    return [Column(title, column.format, column.origin) for title in ends]


def _flattened(row: Sequence[object], ranges: Sequence[bool]) -> Iterator[object]:
    for value, is_range in zip(row, ranges, strict=True):
        yield from value if isinstance(value, tuple) else (value, None) if is_range else (value,)


def _title(column: Column) -> Text:
    if column.origin is None:
        return column.title
    return tr("{title} ({origin})", title=column.title, origin=ORIGIN_LABELS[column.origin])


def _excel_format(spec: str, currency: str | None) -> str:
    if spec == MONEY:
        # Escaped letter by letter, so that none is read as a format code.
        return "#,##0.00" + "".join(f"\\{letter}" for letter in (f" {currency}" if currency else ""))
    match = re.fullmatch(r"\+?(,?)(?:d|\.(\d+)([f%]))", spec)
    if not match:
        return "General"
    decimals = "0" * int(match[2] or 0)
    return ("#,##0" if match[1] else "0") + (decimals and f".{decimals}") + ("%" if match[3] == "%" else "")
