"""What can be wrong with a row. The store keeps a code and the row's cells; the wording is added later."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from rolling_stock.language.doors import for_commands
from rolling_stock.language.text import Message, Text, tr


@dataclass(frozen=True)
class _Wording:
    title: Message
    cause: Message
    """Its values are the row's cells, by field."""
    in_a_mapping: Text = ""


_WORDINGS = {
    "shifted": _Wording(
        tr("More cells than headers"),
        tr(
            "the row has more cells than the header, so its values are shifted. Put text that holds the "
            "separator in quotation marks."
        ),
    ),
    "no-unit": _Wording(
        tr("No unit number"),
        tr("the unit is not given. Enter its number."),
        tr('If a blank means "as above", put fill_down = ["unit"] in a mapping file.'),
    ),
    "missing-unit": _Wording(
        tr("Unit not known"),
        tr("the unit is blank, or has a value that counts as missing. Enter its number if you can."),
    ),
    "bad-unit": _Wording(
        tr("Unreadable unit number"), tr('"{unit}" is not a unit number. Enter the number in full.')
    ),
    "no-start": _Wording(tr("No start date"), tr("the start is not given. Enter its date.")),
    "bad-start": _Wording(
        tr("Impossible or unreadable start"),
        tr('the start "{start}" is not a possible date. Write it like 31.03.2025 14:30.'),
    ),
    "bad-end": _Wording(
        tr("Impossible or unreadable end"),
        tr('the end "{end}" is not a possible date. Write it like 31.03.2025 14:30.'),
    ),
    "bad-downtime": _Wording(
        tr("Impossible or unreadable downtime"),
        tr('the downtime "{downtime_hours}" is not a possible duration. Write it like 12.5 or 12:30.'),
    ),
    "end-before-start": _Wording(
        tr("End before start"), tr("the repair ends ({end}) before it starts ({start}). Correct one of them.")
    ),
    "future-start": _Wording(
        tr("Start in the future"), tr("the start ({start}) is in the future. Check the year and month.")
    ),
    "far-end": _Wording(
        tr("End far in the future"), tr("the repair ends more than a year from today. Check its end.")
    ),
    "no-kind": _Wording(tr("No kind of repair"), tr("the kind of repair is not given. Enter it.")),
    "unknown-kind": _Wording(
        tr("Unknown kind of repair"),
        tr('the kind "{kind}" is unknown for this series. Correct it, or say what it means.'),
        tr("Its meaning goes under [values.kind] in a mapping file."),
    ),
    "bad-date": _Wording(
        tr("Impossible or unreadable date in the register"),
        tr('one of the dates "{in_service}", "{withdrawn}" is not possible. Write it like 31.03.2025.'),
    ),
    "withdrawn-early": _Wording(
        tr("Withdrawn before entering service"),
        tr(
            "the unit is withdrawn ({withdrawn}) before it enters service ({in_service}). Correct one of "
            "them."
        ),
    ),
    "listed-twice": _Wording(
        tr("Unit listed twice in the register"),
        tr("unit {unit} is listed above with other details. Keep one row for it."),
    ),
    "bad-built": _Wording(
        tr("Impossible or unreadable build date"),
        tr('the build date "{built}" is not possible, and was left out. Write it like 31.03.1985 or 1985.'),
    ),
    "future-end": _Wording(
        tr("End in the future"),
        tr("the repair ends after today. Leave the end blank until the unit is back."),
    ),
    "long-repair": _Wording(
        tr("Repair of over a year"),
        tr("the repair lasts over a year. Check the year of its start ({start})."),
    ),
    "end-without-time": _Wording(
        tr("End on the same day with no time"),
        tr("the end ({end}) has no time of day, so the duration is unknown. Add the time."),
    ),
    "never-closed": _Wording(
        tr("No end, though the unit has a later visit"),
        tr(
            "the end is blank, but unit {unit} has a later visit, so this one counts without its hours. "
            "Enter the end."
        ),
    ),
    "end-missing": _Wording(
        tr("Open in its file, and never closed"),
        tr(
            "unit {unit} has a later visit, and no file gives this one's end. It keeps its hours up to {end}. "
            "Enter the end."
        ),
    ),
    "unknown-duration": _Wording(
        tr("Error in place of the end or downtime"),
        tr(
            '"{error}" is an error or a formula with no saved value, so the duration is unknown. Correct the '
            "cell, or open the workbook in Excel and save it."
        ),
    ),
    "error-cell": _Wording(
        tr("Error in place of a value"),
        tr(
            '"{error}" is an error or a formula with no saved value, and was left out. Correct the cell, or open '
            "the workbook in Excel and save it."
        ),
    ),
    "done-without-end": _Wording(
        tr("Done, but with no end"),
        tr('the status is "{status}", but the end is blank, so the duration is unknown. Enter the end.'),
    ),
    "bad-cost": _Wording(
        tr("Unreadable cost"), tr('the cost "{cost}" is not a number, and was left out. Correct it.')
    ),
    "negative-cost": _Wording(
        tr("Negative cost"),
        tr(
            "the cost {cost} is negative, and counts as a credit. Check its sign. If it reverses a repair, "
            "delete both rows."
        ),
    ),
    "bad-odometer": _Wording(
        tr("Unreadable odometer"),
        tr('the odometer "{odometer_km}" is not a distance, and was left out. Correct it.'),
    ),
    "bad-meter": _Wording(
        tr("Unreadable run or engine hours"),
        tr('"{km_since_repair}" or "{engine_hours}" is not a possible figure, and was left out. Correct it.'),
    ),
    "bad-repair-start": _Wording(
        tr("Impossible beginning of work"),
        tr(
            'work cannot have begun at "{repair_start}", so no waiting is counted. Put it between the start '
            "and the end."
        ),
    ),
    "bad-last-repair": _Wording(
        tr("Unreadable last repair"),
        tr(
            "a last repair of unit {unit} has an unreadable kind, date or distance, and was left out. Correct it."
        ),
    ),
    "bad-period": _Wording(
        tr("Impossible or unreadable period"),
        tr('"{period}" is not a past month or date. Write it like 03.2025 or 31.03.2025.'),
    ),
    "bad-run": _Wording(
        tr("Impossible or unreadable run"),
        tr(
            "the figure of unit {unit} for {period} is unreadable, negative or more than it can run. Correct it."
        ),
    ),
    "odometer-back": _Wording(
        tr("Odometer going back"),
        tr(
            "the odometer of unit {unit} reads {odometer_km} km, after {before} km earlier. Check both "
            "readings."
        ),
    ),
    "check-digit": _Wording(
        tr("Wrong check digit"), tr("the number {unit} has a wrong check digit. Look for a typing slip.")
    ),
    "number-length": _Wording(
        tr("Number of the wrong length"),
        tr("the number {unit} has the wrong length for its series. Look for a typing slip."),
    ),
    "unclear-series": _Wording(
        tr("Number that several series have"),
        tr("several series have a unit {unit}, so this one counts under no series. Enter its series."),
    ),
    "not-registered": _Wording(
        tr("Unit missing from the register"),
        tr("unit {unit} is not in the fleet register. Add it there, or correct the number."),
    ),
}
_SHOWN_CHARACTERS = 60


class _Cells(dict[str, object]):
    def __missing__(self, field: str) -> str:
        return ""


def problem_title(code: str) -> Text:
    return _WORDINGS[code].title


def problem_cause(code: str, cells: Mapping[str, str | None]) -> Text:
    shown = _Cells(
        {field: " ".join(text.split())[:_SHOWN_CHARACTERS] for field, text in cells.items() if text}
    )
    cause, remedy = replace(_WORDINGS[code].cause, values=shown), _WORDINGS[code].in_a_mapping
    return for_commands(cause, remedy) if remedy else cause


def problem_message(place: Text, code: str, cells: Mapping[str, str | None], *, set_aside: bool) -> Text:
    cause = problem_cause(code, cells)
    if set_aside:
        return tr("{place}: {cause} Row set aside.", place=place, cause=cause)
    return tr("{place}: {cause}", place=place, cause=cause)
