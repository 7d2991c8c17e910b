"""What a log's downtime column counts, and doubts where it says less than it seems."""

import re

from rolling_stock.intake.columns.cells import Cells
from rolling_stock.intake.mapping import DowntimeUnit, Layout
from rolling_stock.intake.shape.table import Table
from rolling_stock.intake.staging.doubts import Doubt, settings
from rolling_stock.intake.text.vocabulary import concepts_in
from rolling_stock.intake.values.numbers import NumberColumn, NumberReader
from rolling_stock.language.text import Text, tr

DURATION_FIELDS = ("end", "end_time", "downtime_hours")
UNITS: dict[str, Text] = {"hours": tr("In hours"), "days": tr("In days"), "minutes": tr("In minutes")}
_HOURS_IN: dict[DowntimeUnit, float] = {"hours": 1.0, "days": 24.0, "minutes": 1 / 60}
_MOSTLY = 0.9
_TELLING_ROWS = 5
# Decimals stay under 0.6 six times in ten, so this many in a row are chance once in sixty.
_TELLING_FRACTIONS = 8
_POINTED = r"^\s*([0-9]+)[.,]([0-9][0-9]?)\s*$"


def downtime_unit(table: Table, layout: Layout, column: int | None = None) -> DowntimeUnit | None:
    """What a bare number in the downtime column counts, if the mapping or the header says."""
    header = table.header("downtime_hours") if column is None else table.headers[column]
    named = concepts_in(header) | ({"hours"} if header.lower().rstrip(".)").endswith("час") else set())
    if "downtime" in (titled := concepts_in(table.title)) and not named & _HOURS_IN.keys():
        named |= titled - {"hours"}  # In a Russian title, that word is the year.
    return layout.downtime_unit or next((unit for unit in _HOURS_IN if unit in named), None)


def parse_downtime(reader: NumberReader) -> NumberColumn:
    cells = reader.cells

    def read(name: str) -> NumberColumn:
        def hours(table: Table) -> str:
            return (
                f"{_HOURS_IN[downtime_unit(table, cells.layout, table.column_of(name)) or 'hours']}::DOUBLE"
            )

        return reader.column(name, cells.per_table(hours), durations=True)

    for table in cells.tables:
        _ask_for_unit(cells, table)
    return reader.summed("downtime_hours", read)


def with_units_of_time(cells: Cells) -> Cells:
    """Where a column gives each row's unit, as SAP's does."""
    if not cells.has("unit_of_time"):
        return cells
    return cells.rewritten({"downtime_hours": "downtime_hours || coalesce(' ' || unit_of_time, '')"})


def with_minutes_after_the_point(cells: Cells) -> Cells:
    """7.15 is a quarter past seven if the header says so. If only the figures suggest it, that is a doubt."""

    def is_headed(table: Table) -> bool:
        return {"hours", "minutes"} <= concepts_in(
            table.header("downtime_hours")
        ) and not cells.layout.downtime_unit

    in_hours = [
        one
        for one in cells.tables
        if "downtime_hours" in one.columns and downtime_unit(one, cells.layout) in ("hours", None)
    ]
    applies = cells.per_table(is_headed)
    if not any(map(is_headed, in_hours)):
        if not (in_hours and _have_minutes(cells, in_hours[0])):
            return cells
        applies = "true"
    hours, minutes = (f"regexp_extract(downtime_hours, '{_POINTED}', {part})" for part in (1, 2))
    as_clock = f"{hours} || ':' || rpad({minutes}, 2, '0')"
    return cells.rewritten({"downtime_hours": f"if({applies} AND {hours} <> '', {as_clock}, downtime_hours)"})


def _have_minutes(cells: Cells, table: Table) -> bool:
    sample = table.samples[table.columns["downtime_hours"]]
    if cells.has("end") or any(
        int(one[2].ljust(2, "0")) > 59 for cell in sample if (one := re.match(_POINTED, cell))
    ):
        return False
    pointed = {
        text: int(one[2].ljust(2, "0"))
        for text in cells.distinct("downtime_hours")
        if (one := re.match(_POINTED, text))
    }
    fractions = [one for one in pointed.values() if one not in (0, 25, 50)]
    are_quarters = len(fractions) > 1 and {15, 45} & set(fractions) and not any(one % 5 for one in fractions)
    if max(pointed.values(), default=0) > 59 or not (are_quarters or len(fractions) >= _TELLING_FRACTIONS):
        return False
    finding = tr(
        'in "{header}" no figure after the point is over 59, so they may be minutes.',
        header=table.header("downtime_hours"),
    )
    readings = {"decimal": tr("7.30 is 7.3 hours"), "minutes": tr("7.30 is 7 hours 30 minutes")}
    return cells.stage.ask("after the point", table.place, finding, readings, "decimal") == "minutes"


def _ask_for_unit(cells: Cells, table: Table) -> None:
    layout = cells.layout
    if (
        "downtime_hours" not in table.columns
        or "downtime_hours" in layout.columns
        or downtime_unit(table, layout)
    ):
        return
    sample = table.samples[table.columns["downtime_hours"]]
    if not {"end", "unit_of_time"} & table.columns.keys() and any(
        cell.replace(",", "").replace(".", "").isdigit() for cell in sample
    ):
        finding = tr(
            'the column "{header}" names no unit.', header=table.header("downtime_hours") or tr("Downtime")
        )
        question = tr("How downtime is counted")
        cells.stage.doubt(Doubt(table.place, finding, settings("downtime_unit", UNITS), "hours", question))


def unrecorded_downtime(cells: Cells, downtime: NumberColumn, status: str) -> list[Table]:
    """The tables whose downtime is nearly all zeros: a system's way to say "not recorded"."""
    if not any("downtime_hours" in table.columns for table in cells.tables):
        return []
    # Beside a blank end, a zero is a formula's, and the repair is open.
    no_end = cells.per_table(lambda table: "end" not in table.columns)
    rows = cells.stage.rows(f"""
        SELECT number, count(*) FILTER (hours = 0), count(hours) FROM (
            SELECT {cells.table_number} AS number, {downtime.value} AS hours FROM {cells} AS cells {downtime.joins}
            WHERE wanted AND cells.start IS NOT NULL AND ({no_end} OR cells."end" IS NOT NULL)
                AND coalesce({status}, 'done') = 'done')
        GROUP BY ALL HAVING count(hours) > 0 ORDER BY 1""")
    throughout = sum(zeros for _, zeros, _ in rows) >= _MOSTLY * sum(filled for *_, filled in rows)
    unrecorded = []
    for number, zeros, filled in rows:
        if zeros >= _MOSTLY * filled and (throughout or filled >= _TELLING_ROWS):
            table = cells.table(number)
            finding = tr(
                '"{header}" is 0 in {zeros} of {rows} rows.',
                header=table.header("downtime_hours"),
                zeros=zeros,
                rows=filled,
            )
            readings = {
                "unknown": tr("The downtime is not recorded"),
                "zero": tr("Those repairs took no time"),
            }
            if cells.stage.ask("zero downtime", table.place, finding, readings, "unknown") == "unknown":
                unrecorded.append(table)
    return unrecorded
