"""Reading one spelling of a kind of repair."""

import re
from collections.abc import Iterable

from rolling_stock.domain.records import KindClass
from rolling_stock.domain.series import Catalog, Series
from rolling_stock.intake.layout.vocabulary import general_kind

_CORE_SPELLING = re.compile(r"(.+?)\s*\((.+)\)")


def identify_kind(catalog: Catalog, series: str, digits: int, text: str) -> tuple[str, KindClass] | None:
    """The code and class of a kind. `digits` is the length of the unit's number, or 0 if it is no number."""
    if series in catalog:
        groups = [[catalog[series]]]
    else:
        alike = [one for one in catalog.values() if one.number_digits == digits]
        groups = [alike or [one for one in catalog.values() if not one.number_digits], list(catalog.values())]
    # "ТО-3 (плановий)" means what its first part does, or else what its second does.
    explained = _CORE_SPELLING.fullmatch(text.strip())
    for spelling in (text, *(explained.groups() if explained else ())):
        if kind := _agreed_kind(groups[0], spelling):
            return kind
        if general := general_kind(spelling):
            return general, general
        if kind := _agreed_kind(groups[-1], spelling):
            return kind
    return None


def is_guess(catalog: Catalog, text: str) -> bool:
    """Whether the series that know this code disagree on its class."""
    return len({one.kinds[code].kind_class for one in catalog.values() if (code := one.find_kind(text))}) > 1


def _agreed_kind(candidates: Iterable[Series], text: str) -> tuple[str, KindClass] | None:
    found = [(code, one.kinds[code].kind_class) for one in candidates if (code := one.find_kind(text))]
    return min(found) if len({kind_class for _, kind_class in found}) == 1 else None
