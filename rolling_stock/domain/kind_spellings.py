"""Reading one spelling of a kind of repair."""

import re
from collections.abc import Iterable

from rolling_stock.domain.codes import fold, folded_words
from rolling_stock.domain.records import KindClass
from rolling_stock.domain.series import Catalog, Series

_KIND_WORDS: dict[KindClass, str] = {
    "unplanned": "НР, МПР, міжпоїзний, межпоездной, НПР, ПНР, непл, неплан, позапл, позаплан, внепл, внеплан, "
    "неплановий, непланові, позаплановий, позапланові, аварійний, "
    "відмова, несправність, неплановый, внеплановый, аварийный, отказ, неисправность, unplanned, "
    "unscheduled, corrective, failure, breakdown, emergency, порча, гарантійний, гарантийный, warranty, CM, EM",
    "planned": "план, плановий, планові, планове, плановый, плановое, ППР, planned, scheduled, preventive, "
    "preventative, PM",
    "storage": "запас, у запасі, в запасі, запас УЗ, резерв, у резерві, резерв УЗ, РУЗ, консервація, "
    "зберігання, в запасе, в резерве, РУД, консервация, хранение, storage, stored, reserve, "
    "резерв залізниці, резерв дороги, оренда, в оренді, аренда, в аренде, очікування списання, "
    "ожидание списания, очікування виключення, ожидание исключения",
    "trial": "обкатка, обкатування, випробування, реостатні випробування, испытания, испытание, "
    "реостатные испытания, trial, trial run, trial running, test run",
    "idle": "простій, простой, очікування роботи, ожидание работы, гарячий простій, горячий простой, idle, "
    "standby",
    "waiting": "очікування, ожидание, пересилка, пересилання, пересылка, waiting, transfer to works",
}
_WAITING = re.compile(
    r"(?i)(?:[ву] |прост[іо]й [ву] )?(?:очік|очик|ожид|чека|(?:a?waiting|wait)\b|пересил|пересыл|transfer to)(?!.*"
    r"(?:робот|работ|спис|виключ|исключ|\bwork\b|scrap))"
)
_REPAIR_WORD = re.compile(r"\b(?:ремонт\w*|рем|обслуговування|обслуживание|repairs?|maintenance)\b", re.I)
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


def general_kind(text: str) -> KindClass | None:
    """The class that a word names in any series."""
    key = fold(_REPAIR_WORD.sub("", text))
    named = next((name for name, words in _KIND_WORDS.items() if key in folded_words(words)), None)
    return named or ("waiting" if _WAITING.match(text.strip()) else None)


def is_guess(catalog: Catalog, text: str) -> bool:
    """Whether the series that know this code disagree on its class."""
    return len({one.kinds[code].kind_class for one in catalog.values() if (code := one.find_kind(text))}) > 1


def _agreed_kind(candidates: Iterable[Series], text: str) -> tuple[str, KindClass] | None:
    found = [(code, one.kinds[code].kind_class) for one in candidates if (code := one.find_kind(text))]
    return min(found) if len({kind_class for _, kind_class in found}) == 1 else None
