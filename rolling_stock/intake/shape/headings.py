"""Heading rows among the records, which say a series, a unit, a day or the like of the rows under them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from rolling_stock.domain.series import Catalog
from rolling_stock.intake.shape.headers import Rows, holds_data, is_numbering
from rolling_stock.intake.text.labels import YEAR, Labels, labels_in
from rolling_stock.intake.text.numbers import any_number, read_hours
from rolling_stock.intake.text.samples import are_dates
from rolling_stock.intake.text.vocabulary import TOTAL_PATTERN, concepts_in, is_footer

# The concepts by which a header is plainly a label's own column, and those that may stand beside them.
_OWN_COLUMN: Mapping[str, tuple[set[str | None], set[str | None]]] = {
    "unit": ({"vehicle", "number", "equipment"}, {"sign", "id", "series", "section", None}),
    "series": ({"series"}, {"vehicle", "type"}),
    "kind": ({"kind"}, {"type", "repair"}),
    "day": ({"date"}, {"start", "time", "repair", "failure"}),
    "month": ({"month"}, set()),
    "depot": ({"depot"}, {"home"}),
    "component": ({"component"}, {"equipment"}),
    "repairer": ({"repairer"}, {"repair"}),
}
_WEEKDAY = re.compile(r"(?i)(пн|вт|ср|чт|пт|сб|нд|вс|mon?|tue?|wed?|thu?|fri?|sat?|sun?)\.?")
_MEASURES = {
    "downtime",
    "hours",
    "days",
    "minutes",
    "cost",
    "sum",
    "money",
    "run",
    "km",
    "count",
    "engine",
    "labour",
}

Words = Sequence[tuple[int, str]]
"""A row's filled cells, with their columns."""
Owners = Sequence[str | None]
"""For each column, the label whose own it is."""


@dataclass
class Headings:
    said: dict[int, Labels] = field(default_factory=dict)
    """From each heading row on, all that is said so far."""
    other_rows: list[int] = field(default_factory=list)
    """Repeated headers, the numbers of columns, and signatures."""
    totals: list[int] = field(default_factory=list)
    unclear: list[tuple[int, str]] = field(default_factory=list)
    """Those that say nothing known."""


def label_of(header: str) -> str | None:
    concepts = concepts_in(header)
    return next(
        (name for name, (own, more) in _OWN_COLUMN.items() if concepts & own and concepts <= own | more), None
    )


def group_levels(levels: Sequence[Sequence[str]]) -> list[str]:
    """A grouped report, as from 1C, has a row of the header for each level of groups. Gives what they group by."""
    first = next((at for at in range(len(levels[0])) if any(level[at] for level in levels)), 0)
    groups: list[str] = []
    for upper, lower in pairwise(levels):
        name, below = label_of(upper[first]), lower[first]
        is_its_part = name == "unit" and concepts_in(below) <= {"series", "number", "sign", "type", "id"}
        if (
            not (name and below)
            or below == upper[first]
            or is_its_part
            or concepts_in(below) <= {"start", "repair"}
        ):
            break
        groups.append(name)
    return groups


def find_headings(
    rows: Rows,
    levels: Sequence[Sequence[str]],
    headers: Sequence[str],
    groups: Sequence[str],
    catalog: Catalog,
) -> Headings:
    found, owners = Headings(), [label_of(header) for header in headers]
    measured = [bool(concepts_in(header) & _MEASURES) for header in headers]
    said: Labels = {}
    for number, cells in rows.items():
        words = _without_subtotals(cells, measured)
        if cells in levels or is_numbering(cells) or _are_weekdays(cells) or _is_signature(words, owners):
            found.other_rows.append(number)
        elif _is_total(words, owners):
            found.totals.append(number)
        elif (text := _text_of(words, owners)) and not (len(headers) == 1 and any_number(text) is not None):
            labels, column = _labels(text, owners, groups, catalog), words[0][0]
            if labels and not _is_a_record(labels, text, cells, rows.get(number + 1), owners, column):
                # A new series ends the last unit's rows.
                said = {
                    name: value for name, value in said.items() if name != "unit" or "series" not in labels
                }
                said = found.said[number] = said | labels
            elif not (labels or any(headers[:column])) and _heads_rows(
                text, rows.get(number + 1) or (), levels
            ):
                found.unclear.append((number, text))
    return found


def _without_subtotals(cells: Sequence[str], measured: Sequence[bool]) -> Words:
    words = [(at, cell) for at, cell in enumerate(cells) if cell]
    while (
        words
        and measured[words[-1][0]]
        and (any_number(words[-1][1]), read_hours(words[-1][1], ",")) != (None, None)
    ):
        words.pop()
    return words


def _is_a_record(
    labels: Labels, text: str, cells: Sequence[str], below: Sequence[str] | None, owners: Owners, column: int
) -> bool:
    """A cell in its own column is a record's, unless the rows under it leave that column blank."""
    if "unit" in labels and "unit" in owners:
        return below is None or bool(below[owners.index("unit")])
    is_as_its_column = owners[column] in labels and (below is None or bool(below[column]))
    return (
        is_as_its_column
        and len(text.split()) == 1
        and (owners[column] != "series" or sum(map(bool, cells)) > 1)
    )


def _are_weekdays(cells: Sequence[str]) -> bool:
    days = [cell for cell in cells if _WEEKDAY.fullmatch(cell)]
    return len(days) > 6 and len(days) >= sum(map(bool, cells)) - 2


def _heads_rows(text: str, below: Sequence[str], levels: Sequence[Sequence[str]]) -> bool:
    has_words = bool(re.search(r"[^\W\d]{3}", text)) and not is_footer(text)
    return has_words and (below in levels or (sum(map(bool, below)) > 1 and holds_data(below)))


def _is_signature(words: Words, owners: Owners) -> bool:
    if not 0 < len(words) <= 3 or re.match(TOTAL_PATTERN, words[0][1]) or label_of(words[0][1].split()[0]):
        return False
    return is_footer(words[0][1]) and owners[words[0][0]] in ("unit", "series", "kind", "day")


def _is_total(words: Words, owners: Owners) -> bool:
    """It says so, or it has nothing but figures in a table whose records have more."""
    texts = [text for _, text in words]
    if not texts:
        return "unit" in owners or "kind" in owners
    return any(
        re.match(TOTAL_PATTERN, text) for text in texts[: 1 if any(are_dates([one]) for one in texts) else 2]
    )


def _text_of(words: Words, owners: Owners) -> str:
    """Empty if the row is too full to be a heading."""
    texts = [text for _, text in words]
    if len(texts) == 2 and not are_dates(texts[:1]):
        is_labelled = texts[0].endswith(":") or (label_of(texts[0]) and owners[words[1][0]] != "unit")
        if is_labelled or ("unit" not in owners and texts[1].isdigit()):
            return " ".join(texts)
    return texts[0] if len(texts) == 1 else ""


def _labels(text: str, owners: Owners, groups: Sequence[str], catalog: Catalog) -> Labels:
    if is_footer(text) and not label_of(text.split()[0]):
        return {}
    labels = labels_in(text, catalog)
    if YEAR.fullmatch(text):
        labels.pop("unit" if "unit" in owners else "year", None)
    name, colon, value = text.partition(":")
    if colon and value.strip() and (own := label_of(name)) and own not in labels:
        labels[own] = value.strip()
    free = [one for one in reversed(groups) if one not in ("kind", "day", "month")]
    return labels or ({min(free, key=lambda one: one in ("unit", "series")): text} if free else {})
