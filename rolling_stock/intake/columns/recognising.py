"""Which column holds which field, judged by its header and a few of its cells. Every kind of table goes by this."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from rolling_stock.domain.codes import fold
from rolling_stock.intake.text.samples import Sample, have_digits
from rolling_stock.intake.text.vocabulary import all_concepts_in, concept_of, concepts_in, words_of

DATES = (
    "start", "repair_start", "end", "in_service", "withdrawn", "built", "last_date", "period", "period_end",
    "planned_start",
)  # fmt: skip
NUMBERS = (
    "downtime_hours", "odometer_km", "cost", "km_since_repair", "engine_hours", "km", "last_km", "quantity", "opening",
    "time", "left", "right", "entry", "count", "since", "survived",
)  # fmt: skip
SUMMED = ("downtime_hours", "cost", "km")
"""A table may give these as a total, as its parts, or as both, so every column that fits any rule is a candidate."""
# The accountants' number names a unit only where the one painted on it is not given.
_INVENTORY = re.compile(r"(?i)\b[іи]нв")


@dataclass(frozen=True)
class Rule:
    """A header fits if it has every concept of `needs`, where | means or, and no others but `allows`."""

    field: str
    needs: str = ""
    allows: str = ""
    """With ? among them, unknown words are allowed too."""
    cells: Callable[[Sample], bool] | None = None
    names: str = ""
    """Whole headers of other systems' exports, which fit whatever their words, and with those of `allows`."""

    def fits(self, header: str, sample: Sample) -> bool:
        if self.names:
            named = _name_of(header, self.allows) in _folded(self.names)
        else:
            named = _has_concepts(concepts_in(header), self.needs, self.allows)
        return named and (self.cells is None or self.cells(sample))


def _name_of(header: str, allows: str) -> str:
    if not allows or any(map(str.isdigit, header)):
        return fold(header)
    return fold(
        "".join(one for one in words_of(header[:200]) if concept_of(one) not in [*allows.split(), "filler"])
    )


@cache
def _folded(names: str) -> frozenset[str]:
    return frozenset(map(fold, names.split(",")))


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
    first: Callable[[Sequence[str], Sequence[Sample]], Mapping[str, int]] = lambda headers, samples: {}
    """Finds the columns that only show what they are beside each other."""
    helpers: tuple[str, ...] = ()
    """Fields that only help to read the others. They are not stored, and no mapping names them."""


def recognise(
    form: Form, headers: Sequence[str], samples: Sequence[Sample], given: Mapping[str, Sequence[int]]
) -> dict[str, Sequence[int]]:
    """Each field's columns. More than one means that their headers do not tell them apart."""
    found = dict(given)
    taken = {index for columns in given.values() for index in columns}
    paired = form.first(headers, samples)
    if not (paired.keys() & given.keys() or taken & set(paired.values())):
        found |= {field: [index] for field, index in paired.items()}
        taken.update(paired.values())
    for rule in form.rules:
        if rule.field in found:
            continue
        rules = [one for one in form.rules if one.field == rule.field] if rule.field in SUMMED else [rule]
        free = [index for index, header in enumerate(headers) if header and index not in taken]
        if any(_fits(rule, headers[index], samples[index]) for index in free):
            fitting = [at for at in free if any(_fits(one, headers[at], samples[at]) for one in rules)]
            found[rule.field] = _likeliest(rule.field, fitting, headers)
            taken.update(found[rule.field])
    return found | (_bare_times(headers, found, taken) if "start_time" in form.fields else {})


def _fits(rule: Rule, header: str, sample: Sample) -> bool:
    promises_digits = (
        rule.field in (*DATES, *NUMBERS) and rule.field != "period" and fold(header) != fold(rule.field)
    )
    return rule.fits(header, sample) and (not promises_digits or have_digits(sample))


def _likeliest(field: str, fitting: Sequence[int], headers: Sequence[str]) -> Sequence[int]:
    def is_exact(header: str) -> bool:
        return header == field if field in SUMMED else fold(header) == fold(field)

    exact = [index for index in fitting if is_exact(headers[index])]
    actual = [index for index in fitting if "actual" in all_concepts_in(headers[index])]
    painted = [index for index in fitting if field == "unit" and not _INVENTORY.search(headers[index])]
    fitting = exact or actual or painted or fitting
    return (
        fitting
        if field in SUMMED
        else [at for at in fitting if None not in concepts_in(headers[at])] or fitting
    )


def _bare_times(
    headers: Sequence[str], found: Mapping[str, Sequence[int]], taken: set[int]
) -> dict[str, Sequence[int]]:
    """A column called just "Time" belongs to the date on its left."""
    bare = [index for index, header in enumerate(headers) if concepts_in(header) == {"time"}]
    dates = sorted((found[field][0], field) for field in ("start", "repair_start", "end") if found.get(field))
    times: dict[str, Sequence[int]] = {}
    for index in bare:
        left = [field for column, field in dates if column < index] or ["start"]
        if index not in taken and f"{left[-1]}_time" not in found:
            times.setdefault(f"{left[-1]}_time", [index])
    return times
