"""Number columns to numbers. SQL reads the plain forms, and Python each other spelling once."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from rolling_stock.intake.columns.cells import Cells
from rolling_stock.intake.shape.table import Table
from rolling_stock.intake.staging.doubts import Doubt, settings
from rolling_stock.intake.text.numbers import read_hours, read_number
from rolling_stock.intake.text.vocabulary import OF_A_RUN, concepts_in, is_blank, is_open_end, is_unknown
from rolling_stock.language.sql_text import literal
from rolling_stock.language.text import Text, tr

DECIMAL_MARKS: dict[str, Text] = {
    ",": tr("Comma: 1,234 is a little over one"),
    ".": tr("Point: 1.234 is a little over one"),
}
# Exactly three digits after a mark could be thousands, unless what comes before rules that out.
_PLAIN = (
    "-?([0-9]{1,15}([.,]([0-9]{1,2}|[0-9]{4,20}))?|(0|[0-9]{4,15})[.,][0-9]{3}"
    "|[0-9]{1,3}([ \u00a0][0-9]{3}){1,4}([.,][0-9]{1,9})?)"
)
_SIZES = {"million": 1e6, "thousand": 1000, "cents": 0.01}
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
    cells: Cells
    fields: Sequence[str]
    """All the number fields, since one may show the decimal mark of another."""

    def summed(self, field: str, read: Callable[[str], NumberColumn]) -> NumberColumn:
        """The field together with its other parts, in a table that has no total."""
        more = max(len(table.addends.get(field, ())) for table in self.cells.tables)
        parts = [read(field), *(read(f"{field}_{number}") for number in range(1, more + 1))]
        if not more:
            return parts[0]
        unreadable = f"({' OR '.join(one.unreadable for one in parts)})"
        value = f"if({unreadable}, NULL, list_sum([{', '.join(one.value for one in parts)}]))"
        return NumberColumn(" ".join(one.joins for one in parts), value, unreadable, parts[0].unknown)

    def as_headed(self, field: str) -> NumberColumn:
        """In ones and in km, where the header counts thousands or miles."""

        def scale(table: Table) -> str:
            named = concepts_in(table.header(field))
            if field == "km" and not named & {"km", "miles"}:
                named |= concepts_in(table.title)
            if field == "cost" and "money" not in named and "money" in concepts_in(table.title):
                named |= concepts_in(table.title) - {"miles"}
            named |= self._noted_size(table, field, named)
            times = next((size for name, size in _SIZES.items() if name in named), 1) * self._asked_size(
                table, field
            )
            return f"{times * (_KM_IN_A_MILE if 'miles' in named else 1)}::DOUBLE"

        return self.column(field, self.cells.per_table(scale))

    def _noted_size(self, table: Table, field: str, named: frozenset[str | None]) -> frozenset[str | None]:
        """A footnote may give the unit. One with a figure, as "every 200 thousand km", tells something else."""
        is_money = field.startswith("cost")
        if not table.header(field) or not (is_money or "km" in field or field == "opening"):
            return frozenset()
        sizes = {"thousand", "million"} if is_money else {"thousand", "miles"}
        of_another = OF_A_RUN if is_money else {"money", "cost", "sum"}
        for note in table.footnotes:
            said = concepts_in(note)
            if (said & sizes) - named and not (said & of_another or re.search("[1-9]", note)):
                finding = tr(
                    'the note "{note}" may give the unit of "{header}".',
                    note=note[:60],
                    header=table.header(field),
                )
                readings = {"note": tr("As the note says"), "header": tr("As the header says")}
                if self.cells.stage.ask(f"note on {field}", table.place, finding, readings, "note") == "note":
                    return said & sizes
        return frozenset()

    def _asked_size(self, table: Table, field: str) -> float:
        """A header names its unit after a comma or in brackets."""
        header = table.header(field)
        if [concepts_in(part) - {"in"} for part in re.split(r"[,(]", header)[1:]][-1:] != [{None}]:
            return 1
        finding = tr('the unit of "{header}" is not known.', header=header)
        readings = {"1": tr("In ones"), "1000": tr("In thousands"), "0.01": tr("In hundredths")}
        return float(self.cells.stage.ask(f"unit of {header}", table.place, finding, readings, "1"))

    def column(self, field: str, scale: str = "1", *, durations: bool = False) -> NumberColumn:
        """`scale` multiplies bare numbers. With `durations`, text that names its units is read as hours."""
        if not self._has(field):
            return NumberColumn()
        texts = self.other_spellings(field)
        cell, other = f'cells."{field}"', f"{field}_other"
        digits = f"replace(replace(replace({cell}, ',', '.'), ' ', ''), chr(160), '')"
        plain = f"coalesce(try_cast({cell} AS DOUBLE), try_cast({digits} AS DOUBLE)) * {scale}"
        if not texts:
            return NumberColumn(value=plain)
        mark = self.cells.layout.decimal_mark or self._find_mark(field, texts)
        answers = self.cells.stage.lookup(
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

    def other_spellings(self, field: str) -> list[str]:
        """Those that are no plain numbers."""
        return self.cells.distinct(
            f"""CASE WHEN NOT regexp_full_match("{field}", '{_PLAIN}') THEN "{field}" END"""
        )

    def _has(self, field: str) -> bool:
        return self.cells.has(field) or any(table.column_of(field) is not None for table in self.cells.tables)

    def _find_mark(self, field: str, texts: Sequence[str]) -> str | None:
        """The column's decimal mark, if any of its numbers depends on it."""
        doubtful = [text for text in texts if len(set(_readings(text).values())) > 1]
        if not doubtful:
            return None
        separator = self.cells.tables[0].grid.separator
        written = {mark for mark in _MARKS for text in doubtful if mark in text}
        for fields in ([field], self.fields):
            shown = {mark for one in filter(self._has, fields) for mark in self._shown_marks(one)}
            if len(shown) == 1:
                return shown.pop()
        taken = written.pop() if written == {"," if separator == ";" else "."} else None
        if not (taken and separator):
            self._doubt(field, doubtful[0], taken)
        return taken

    def _shown_marks(self, field: str) -> set[str]:
        """The decimal marks of the numbers that read in one way only."""
        # A workbook's true numbers arrive with points, whatever those typed as text have.
        typed = any(table.column_of(field) in table.grid.true_numbers for table in self.cells.tables)
        marks = f"""CASE WHEN regexp_full_match("{field}", '{_PLAIN}') THEN regexp_extract("{field}", '[.,]') END"""
        shown = set(self.cells.distinct(marks)) - {"", "." * typed}
        readings = (_readings(text) for text in self.other_spellings(field))
        return shown | {mark for marks in readings if len(marks) == 1 for mark in marks}

    def _doubt(self, field: str, text: str, taken: str | None) -> None:
        stage, found = self.cells.stage, self.cells.find(f'"{field}" = {literal(text)}')
        finding = tr('the mark in "{text}" could separate decimals or thousands.', text=text)
        remedy = tr("Write the numbers without separators of thousands, or save the table as XLSX.")
        place, choices = found.place if found else stage.file, settings("decimal_mark", DECIMAL_MARKS)
        stage.doubt(
            Doubt(
                place, finding, choices, taken, tr("Decimal mark"), remedy if stage.section is None else None
            )
        )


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
