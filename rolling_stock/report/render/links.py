"""Text in which each unit's name leads to its card."""

import hashlib
import re
from collections.abc import Iterator, Sequence
from typing import Self

from markupsafe import escape

from rolling_stock.language.text import Language, UnitName

UnitKey = tuple[str, str]

_LONGEST_NAME = 40
_LINK = re.compile(r'<a class="unit" href="#(unit-\w+)">([^<]*)</a>')


class Linked(str):
    """Plain text everywhere but in a template, which gets it escaped and with links."""

    html: str
    units: Sequence[UnitKey]

    def __html__(self) -> str:
        return self.html

    def __str__(self) -> Self:
        return self


def linked(
    value: object, language: Language, spec: str = "", *, longest: int = 2000, longest_value: int = 2000
) -> Linked:
    """On the page, each piece is cut to `longest` letters, and a sentence's values to `longest_value`."""
    html, units = [], []
    for part in language.parts(value, spec, lambda text: clipped(text, longest_value)):
        words = language.say(part)
        if isinstance(part, UnitName):
            units.append(part.key)
            html.append(
                f'<a class="unit" href="#{card_id(part.key)}">{escape(clipped(words, _LONGEST_NAME))}</a>'
            )
        else:
            html.append(escape(clipped(words, longest)))
    text = Linked(language.say(value, spec))
    text.html, text.units = "".join(html), units
    return text


def clipped(text: str, longest: int) -> str:
    """The middle goes, since a unit's number stands last."""
    return text if len(text) <= longest else f"{text[: longest * 2 // 3]}…{text[-(longest // 3) :]}"


def card_id(key: UnitKey) -> str:
    return f"unit-{hashlib.sha256(repr(tuple(map(str, key))).encode()).hexdigest()[:12]}"


def named_units(view: object) -> Iterator[UnitKey]:
    if isinstance(view, Linked):
        yield from view.units
    elif isinstance(view, dict | list):
        for item in view.values() if isinstance(view, dict) else view:
            yield from named_units(item)


def without_dead_links(page: str) -> str:
    """A name stays plain where the page has no card, as with a user's own template."""
    cards = set(re.findall(r'<dialog [^>]*?id="(unit-\w+)"', page))
    return _LINK.sub(lambda link: link[0] if link[1] in cards else link[2], page)
