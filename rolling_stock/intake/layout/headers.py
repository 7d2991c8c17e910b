"""Which column holds which field, judged by its header and a few of its cells."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import get_args

from rolling_stock.domain.codes import fold
from rolling_stock.intake.layout.mapping import FleetField, LogField
from rolling_stock.intake.layout.statuses import status_of
from rolling_stock.intake.layout.vocabulary import concepts_in

Sample = Sequence[str]


@dataclass(frozen=True)
class Rule:
    """A header fits if it has every concept of `needs`, where | means or, and no others but `allows`."""

    field: str
    needs: str
    allows: str = ""
    """With ? among them, unknown words are allowed too."""
    cells: Callable[[Sample], bool] | None = None

    def fits(self, header: str, sample: Sample) -> bool:
        named = _has_concepts(concepts_in(header), self.needs, self.allows)
        return named and (self.cells is None or self.cells(sample))


@cache
def _has_concepts(concepts: frozenset[str | None], needs: str, allows: str) -> bool:
    found = {concept or "?" for concept in concepts}
    choices = [set(need.split("|")) for need in needs.split()]
    return all(found & choice for choice in choices) and not found.difference(allows.split(), *choices)


@dataclass(frozen=True)
class Form:
    """A kind of table. Earlier rules take their columns first."""

    fields: tuple[str, ...]
    required: tuple[str, ...]
    rules: tuple[Rule, ...]
    section: str | None = ""
    """The prefix of its keys in a mapping file. None if no mapping applies."""


def _mostly(pattern: str) -> Callable[[Sample], bool]:
    def test(sample: Sample) -> bool:
        numeric = [cell for cell in sample if re.search(r"\d", cell)]
        return 2 * sum(bool(re.fullmatch(pattern, cell, re.I)) for cell in numeric) > len(numeric)

    return test


_are_clocks = _mostly(r"\d{1,2}([:.\-]\d\d?(:[\d.]+)?)?( ?[ap]\.?m\.?)?|0[.,]\d+|[012]?\d[0-5]\d")
_are_numbered = _mostly(r"(.*[\s\-–—№#/])?\d{2,}\D?")
are_dates = _mostly(r"\d{1,4}([./-])\d{1,2}\1\d{2,4}\b.*|\d{4}-\d\d-\d\dT.*")


def _are_not_clocks(sample: Sample) -> bool:
    return not _are_clocks(sample)


def _are_not_dates(sample: Sample) -> bool:
    return not are_dates(sample)


def are_statuses(sample: Sample) -> bool:
    return any(map(status_of, sample))


def _are_not_row_numbers(sample: Sample) -> bool:
    numbers = [int(cell) for cell in sample if re.fullmatch(r"[0-9]{1,9}", cell)]
    steps = [later - earlier for earlier, later in pairwise(numbers)]
    return not numbers or numbers[0] > 99 or 2 * steps.count(1) < len(steps) + (numbers[0] != 1)


_UNIT_RULES = (
    Rule("unit", "vehicle number|sign|id", "series type"),
    Rule("unit", "series number|sign", "vehicle"),
    Rule("unit", "vehicle", cells=_are_numbered),
    Rule("unit", "number", "sign", _are_not_row_numbers),
    Rule("unit", "vehicle"),
    Rule("unit", "vehicle number|sign", "?"),
    Rule("unit", "equipment number|sign|id"),
    Rule("series", "series", "vehicle type"),
    Rule("series", "type vehicle"),
    Rule("series", "vehicle"),
    Rule("depot", "depot home", "vehicle"),
    Rule("depot", "depot|home", "repair"),
)
_LAST_UNIT_RULES = (
    Rule("unit", "number"),
    Rule("unit", "sign", cells=_are_not_row_numbers),
    Rule("series", "type"),
)
_AROUND = "date time repair failure downtime vehicle depot in out from to hours minutes"


def _moment_rules(field: str, needs: str, allows: str) -> tuple[Rule, ...]:
    return (
        Rule(field, f"{needs} date", allows, _are_not_clocks),
        Rule(field, needs, allows, _are_not_clocks),
        Rule(f"{field}_time", f"{needs} time", allows),
        Rule(f"{field}_time", needs, allows, _are_clocks),
    )


LOG = Form(
    get_args(LogField),
    ("unit", "start", "kind"),
    (
        *_UNIT_RULES,
        Rule("kind", "kind|type repair", "to downtime ?"),
        Rule("kind", "kind", "downtime"),
        Rule("kind", "repair", cells=_are_not_dates),
        Rule("kind", "type"),
        *_moment_rules("start", "start", _AROUND),
        *_moment_rules("end", "end|release", f"{_AROUND} service"),
        Rule("downtime_hours", "downtime", "time repair in count hours days minutes", _are_not_dates),
        *_moment_rules("start", "from", "date time repair downtime"),
        *_moment_rules("end", "to", "date time repair downtime"),
        *_moment_rules("start", "in date|time", ""),
        *_moment_rules("end", "out date|time", ""),
        Rule("start", "out service", "date time"),
        Rule("start", "date", "time repair failure", _are_not_clocks),
        Rule("start", "time", "failure", are_dates),
        Rule("start", "start", f"{_AROUND} ?", are_dates),
        Rule("end", "end|release", f"{_AROUND} ?", are_dates),
        Rule("downtime_hours", "hours|days|minutes repair", "time in"),
        Rule("downtime_hours", "time in repair"),
        Rule("downtime_hours", "downtime hours|days|minutes", "time repair in ?"),
        Rule("start_time", "time failure"),
        Rule("component", "component", "failure equipment repair"),
        Rule("component", "equipment", "failure"),
        Rule("id", "order", "sign number id repair in"),
        Rule("id", "id", "repair"),
        Rule("odometer_km", "odometer", "run km thousand"),
        Rule("odometer_km", "run", "km thousand vehicle from start service built"),
        Rule("cost", "cost", "repair money sum thousand in on"),
        Rule("cost", "sum", "money thousand"),
        Rule("cost", "cost", "repair money sum thousand ?"),
        Rule("note", "note", "repair failure ?"),
        Rule("note", "failure", "kind", _are_not_dates),
        Rule("status", "status", "order id repair component ?", are_statuses),
        Rule("status", "status", "order repair"),
        *_LAST_UNIT_RULES,
    ),
)

FLEET = Form(
    get_args(FleetField),
    ("unit", "in_service"),
    (
        *_UNIT_RULES,
        Rule("withdrawn", "withdrawn", "date year hours from out service number ?"),
        Rule("withdrawn", "end|out|to service", "date in"),
        Rule("built", "built|release", "date year hours vehicle"),
        Rule("in_service", "service", "date year hours in from start ?"),
        Rule("in_service", "start date", "in to depot"),
        Rule("strategy", "strategy", "repair to number sign ?"),
        *_LAST_UNIT_RULES,
    ),
    "fleet.",
)


def recognise(
    form: Form, headers: Sequence[str], samples: Sequence[Sample], given: Mapping[str, Sequence[int]]
) -> dict[str, Sequence[int]]:
    """Each field's columns. More than one means that nothing tells them apart."""
    found = dict(given)
    taken = {index for columns in given.values() for index in columns}
    for rule in form.rules:
        if rule.field in found:
            continue
        fitting = [
            index
            for index, header in enumerate(headers)
            if index not in taken and header and rule.fits(header, samples[index])
        ]
        if fitting:
            exact = [index for index in fitting if fold(headers[index]) == fold(rule.field)]
            known = [index for index in fitting if None not in concepts_in(headers[index])]
            found[rule.field] = exact or known or fitting
            taken.update(found[rule.field])
    return found | (_bare_times(headers, found, taken) if "start_time" in form.fields else {})


def _bare_times(
    headers: Sequence[str], found: Mapping[str, Sequence[int]], taken: set[int]
) -> dict[str, Sequence[int]]:
    """A column called just "Time" belongs to the date on its left."""
    bare = [index for index, header in enumerate(headers) if concepts_in(header) == {"time"}]
    dates = sorted((found[field][0], field) for field in ("start", "end") if found.get(field))
    times: dict[str, Sequence[int]] = {}
    for index in bare:
        left = [field for column, field in dates if column < index] or ["start"]
        if index not in taken and f"{left[-1]}_time" not in found:
            times.setdefault(f"{left[-1]}_time", [index])
    return times
