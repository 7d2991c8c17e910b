"""Which column holds which field, judged by its header and a few of its cells."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from rolling_stock.domain.codes import fold
from rolling_stock.intake.text.samples import Sample
from rolling_stock.intake.text.vocabulary import concepts_in


@dataclass(frozen=True)
class Rule:
    """A header fits if it has every concept of `needs`, where | means or, and no others but `allows`."""

    field: str
    needs: str = ""
    allows: str = ""
    """With ? among them, unknown words are allowed too."""
    cells: Callable[[Sample], bool] | None = None
    names: str = ""
    """Whole headers of other systems' exports, which fit whatever their words."""

    def fits(self, header: str, sample: Sample) -> bool:
        if self.names:
            named = fold(header) in _folded(self.names)
        else:
            named = _has_concepts(concepts_in(header), self.needs, self.allows)
        return named and (self.cells is None or self.cells(sample))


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


def recognise(
    form: Form, headers: Sequence[str], samples: Sequence[Sample], given: Mapping[str, Sequence[int]]
) -> dict[str, Sequence[int]]:
    """Each field's columns. More than one means that nothing tells them apart."""
    found = dict(given)
    taken = {index for columns in given.values() for index in columns}
    paired = form.first(headers, samples)
    if not (paired.keys() & given.keys() or taken & set(paired.values())):
        found |= {field: [index] for field, index in paired.items()}
        taken.update(paired.values())
    for rule in form.rules:
        if rule.field in found or rule.field not in form.fields:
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
    dates = sorted((found[field][0], field) for field in ("start", "repair_start", "end") if found.get(field))
    times: dict[str, Sequence[int]] = {}
    for index in bare:
        left = [field for column, field in dates if column < index] or ["start"]
        if index not in taken and f"{left[-1]}_time" not in found:
            times.setdefault(f"{left[-1]}_time", [index])
    return times
