"""A value that is written only where it changes, so that a blank means "the same as above"."""

from rolling_stock.domain.names import FIELDS
from rolling_stock.intake.columns.cells import Cells
from rolling_stock.intake.mapping import BLANKS_MAY_REPEAT
from rolling_stock.language.text import Text, tr

_READINGS = {"above": tr("The same as above"), "unknown": tr("That it is not known")}
_FEWEST_BLANKS, _LEAST_SHARE = 2, 0.15


def with_blanks_filled(cells: Cells) -> Cells:
    """The sign is a column whose values never come twice running, though its blanks are many."""
    for name in BLANKS_MAY_REPEAT:
        columns = [(table, table.columns[name]) for table in cells.tables if name in table.columns]
        has_blanks = any(len(table.samples[at]) < len(table.first_rows) for table, at in columns)
        if name not in cells.layout.fill_down and (
            has_blanks or cells.stage.answers.get(f"blank {name}") == "above"
        ):
            cells = _filled(cells, name)
    return cells


def ask_about_blank_units(cells: Cells, place: Text) -> None:
    """For blanks too few to be a habit, whose rows were set aside."""
    finding = tr('some rows have a blank "{field}".', field=FIELDS["unit"])
    cells.stage.ask(
        "blank unit", place, finding, _READINGS, "unknown", question=_question("unit"), is_told=False
    )


def _question(name: str) -> Text:
    return (
        tr("A blank unit number means")
        if name == "unit"
        else tr('A blank "{field}" means', field=FIELDS[name])
    )


def _filled(cells: Cells, name: str) -> Cells:
    def has_digits(*fields: str) -> str:
        known = ", ".join(f'"{one}"' for one in fields if one in cells.form.fields)
        return f"regexp_matches(concat({known or 'NULL'}), '[0-9]')"

    is_record = (
        has_digits("start", "start_time", "period", "km", "in_service")
        if name == "unit"
        else has_digits("unit")
    )
    is_record = f"role IN ('record', 'blank') AND {is_record}" + " AND kind IS NOT NULL" * (name == "start")
    own = f"""if({is_record}, nullif(trim("{name}"), ''), NULL)"""
    rows = f"PARTITION BY {cells.table_number} ORDER BY row, sheet"
    above = f"last_value({own} IGNORE NULLS) OVER ({rows} ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)"
    has_time = "start_time IS NOT NULL" if name == "start" else "false"
    marked = f"""(
        SELECT sheet, row, {own} AS own, {above} AS above, {has_time} AS has_time, {is_record} AS is_record
        FROM {cells} QUALIFY is_record AND sheet <= {len(cells.tables)})"""
    [(records, blanks, timed, repeats, orphans)] = cells.stage.rows(f"""
        SELECT count(*), count(*) - count(own), count(*) FILTER (own IS NULL AND has_time),
            count(*) FILTER (own = above),
            count(*) FILTER (own IS NULL AND above IS NULL)
        FROM {marked}""")
    answer = cells.stage.answers.get(f"blank {name}")
    is_habit = blanks > 0 and not orphans and 10 * repeats < blanks
    # A time of day with no date can only be of the day above.
    if is_habit and timed == blanks and answer is None:
        cells.stage.notes.append(
            tr("{file}: a row with a time and no date was read as of the day above.", file=cells.stage.file)
        )
    elif blanks and (
        answer == "above" or (is_habit and blanks >= max(_FEWEST_BLANKS, _LEAST_SHARE * records))
    ):
        found = cells.find("own IS NULL", source=marked)
        finding = tr('"{field}" is written only where it changes.', field=FIELDS[name])
        place = found.place if found else cells.stage.file
        if (
            cells.stage.ask(f"blank {name}", place, finding, _READINGS, "above", question=_question(name))
            != "above"
        ):
            return cells
    else:
        return cells
    return cells.rewritten({name: f'if({is_record}, coalesce({own}, {above}), "{name}")'})
