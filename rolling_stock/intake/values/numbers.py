"""Number columns to numbers. SQL reads the plain forms, and Python each other spelling once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

from rolling_stock.intake.columns.cells import per_sheet
from rolling_stock.intake.columns.header_rows import Table
from rolling_stock.intake.mapping import Layout
from rolling_stock.intake.staging.grid import place
from rolling_stock.intake.staging.stage import Stage, UnsettledError
from rolling_stock.intake.text.numbers import read_hours, read_number
from rolling_stock.intake.text.vocabulary import concepts_in, is_blank, is_open_end, is_unknown
from rolling_stock.language.errors import InputError
from rolling_stock.language.sql_text import literal
from rolling_stock.language.text import Text, tr

# Exactly three digits after a mark could be thousands, unless what comes before rules that out.
_PLAIN = (
    "-?([0-9]{1,15}([.,]([0-9]{1,2}|[0-9]{4,20}))?|(0|[0-9]{4,15})[.,][0-9]{3}"
    "|[0-9]{1,3}([ \u00a0][0-9]{3}){1,4}([.,][0-9]{1,9})?)"
)
_KM_IN_A_MILE = 1.609344
_MARKS = (".", ",")


@dataclass(frozen=True)
class NumberColumn:
    """SQL expressions for one field, valid after `joins`."""

    joins: str = ""
    value: str = "NULL::DOUBLE"
    unreadable: str = "false"
    unknown: str = "false"


@dataclass(frozen=True)
class NumberReader:
    stage: Stage
    cells: str
    tables: Sequence[Table]
    fields: Sequence[str]
    """All the number fields, since one may show the decimal mark of another."""
    decimal_mark: str | None
    remedy: Text

    @classmethod
    def of(
        cls, stage: Stage, cells: str, tables: Sequence[Table], fields: Sequence[str], layout: Layout
    ) -> Self:
        remedy = tr(
            'Choose in a mapping file (--mapping) with the line decimal_mark = "," or decimal_mark = ".".'
        )
        return cls(stage, cells, tables, fields, layout.decimal_mark, remedy)

    def as_headed(self, field: str) -> NumberColumn:
        """In ones and in km, where the header counts thousands or miles."""

        def scale(table: Table) -> str:
            named = concepts_in(table.header(field))
            if field == "km" and not named & {"km", "miles"}:
                named |= concepts_in(table.title)
            return (
                f"{(1000 if 'thousand' in named else 1) * (_KM_IN_A_MILE if 'miles' in named else 1)}::DOUBLE"
            )

        return self.column(field, per_sheet([scale(table) for table in self.tables]))

    def column(self, field: str, scale: str = "1", *, durations: bool = False) -> NumberColumn:
        """`scale` multiplies bare numbers. With `durations`, text that names its units is read as hours."""
        if not self.stage.value(f"SELECT true FROM {self.cells} WHERE {field} IS NOT NULL LIMIT 1"):
            return NumberColumn()
        texts = self._other_spellings(field)
        cell, other = f"cells.{field}", f"{field}_other"
        digits = f"replace(replace(replace({cell}, ',', '.'), ' ', ''), chr(160), '')"
        plain = f"coalesce(try_cast({cell} AS DOUBLE), try_cast({digits} AS DOUBLE)) * {scale}"
        if not texts:
            return NumberColumn(value=plain)
        mark = self.decimal_mark or self._find_mark(field, texts)
        answers = self.stage.lookup(
            (_answer(text, mark, durations) for text in texts),
            text="VARCHAR",
            number="DOUBLE",
            hours="DOUBLE",
            unreadable="BOOLEAN",
            unknown="BOOLEAN",
        )
        return NumberColumn(
            f"LEFT JOIN {answers} AS {other} ON {other}.text = {cell}",
            f"CASE WHEN {other}.text IS NULL THEN {plain}"
            f" ELSE coalesce({other}.number * {scale}, {other}.hours) END",
            f"({other}.unreadable IS TRUE)",
            f"({other}.unknown IS TRUE)",
        )

    def _other_spellings(self, field: str) -> list[str]:
        return self.stage.distinct(field, f"{self.cells} WHERE NOT regexp_full_match({field}, '{_PLAIN}')")

    def _find_mark(self, field: str, texts: Sequence[str]) -> str | None:
        """The column's decimal mark, if any of its numbers depends on it."""
        doubtful = [text for text in texts if len(set(_readings(text).values())) > 1]
        if not doubtful:
            return None
        separator = self.tables[0].grid.separator
        written = {mark for mark in _MARKS for text in doubtful if mark in text}
        for fields in ([field], self.fields):
            shown = {mark for one in fields for mark in self._shown_marks(one)}
            if len(shown) == 1:
                return shown.pop()
        if written == {"," if separator == ";" else "."}:
            if separator is None:
                self._warn_of_guess(field, doubtful[0])
            return written.pop()
        raise self._ambiguous(field, doubtful[0])

    def _shown_marks(self, field: str) -> set[str]:
        """The decimal marks of the numbers that read in one way only."""
        # A workbook's true numbers arrive with points, whatever those typed as text have.
        typed = any(table.columns.get(field) in table.grid.true_numbers for table in self.tables)
        query = f"{self.cells} WHERE regexp_full_match({field}, '{_PLAIN}')"
        shown = set(self.stage.distinct(f"regexp_extract({field}, '[.,]')", query)) - {"", "." * typed}
        readings = (_readings(text) for text in self._other_spellings(field))
        return shown | {mark for marks in readings if len(marks) == 1 for mark in marks}

    def _warn_of_guess(self, field: str, text: str) -> None:
        self.stage.guessed.add("decimal_mark")
        self.stage.warnings.append(
            tr(
                '{place}: the point in the text "{text}" was read as a decimal mark, but could separate '
                "thousands. {remedy}",
                place=self._place(field, text),
                text=text,
                remedy=self.remedy,
            )
        )

    def _ambiguous(self, field: str, text: str) -> InputError:
        return UnsettledError(
            "decimal_mark",
            tr(
                '{place}: the mark in "{text}" could separate decimals or thousands. {remedy}',
                place=self._place(field, text),
                text=text,
                remedy=self.remedy,
            ),
        )

    def _place(self, field: str, text: str) -> Text:
        query = f"SELECT sheet, row FROM {self.cells} WHERE {field} = {literal(text)} ORDER BY ALL LIMIT 1"
        [(sheet, row)] = self.stage.rows(query)
        return place(self.stage.file, self.tables[sheet - 1].grid.sheet, row)


def _readings(text: str) -> dict[str, float]:
    readings = {mark: _first(text, [mark], read_number, read_hours) for mark in _MARKS}
    return {mark: number for mark, number in readings.items() if number is not None}


def _first(text: str, marks: Sequence[str], *readers: Callable[[str, str], float | None]) -> float | None:
    numbers = (read(text, mark) for read in readers for mark in marks)
    return next((number for number in numbers if number is not None), None)


def _answer(
    text: str, mark: str | None, durations: bool
) -> tuple[str, float | None, float | None, bool, bool]:
    marks = sorted(_MARKS, key=lambda one: one != mark)
    number = _first(text, marks, read_number)
    hours = _first(text, marks, read_hours) if durations and number is None else None
    unknown = is_unknown(text)
    readable = number is not None or hours is not None or unknown or is_blank(text) or is_open_end(text)
    return text, number, hours, not readable, unknown
